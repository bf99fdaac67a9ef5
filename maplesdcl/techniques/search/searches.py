"""The two CDCL searches as stages: the paper's plain one, and the one for everyday formulas."""

from maplesdcl.base.formula import MAX_VARIABLE, Formula
from maplesdcl.cdcl.search import search
from maplesdcl.cdcl.state import Heuristic, Outcome
from maplesdcl.proof.tracks import Track
from maplesdcl.simplify.rounds import simplify
from maplesdcl.simplify.state import Simplifier
from maplesdcl.techniques.stage import Context, Stage

ADDED_FOR_EACH_VARIABLE = 4


class PlainSearch(Stage):
    name = "cdcl"

    def _run(self) -> Outcome:
        return search(self.solver)


class FullSearch(Stage):
    name = "search"
    heuristic = Heuristic.FOCUSED

    def __init__(self, context: Context, start: Formula | Stage, track: Track | None) -> None:
        super().__init__(context, start, track)
        self.simplifier = Simplifier()
        if isinstance(start, Formula):  # new variables need names
            spare_names = MAX_VARIABLE - int(start.names[-1])
            added = min(spare_names, start.variable_count * ADDED_FOR_EACH_VARIABLE)
            self.simplifier.factoring.most_variables = start.variable_count + added
        self.solver.limits.simplify = context.options.simplify_interval

    def _run(self) -> Outcome:
        while (outcome := search(self.solver)) == Outcome.SIMPLIFY:
            simplify(self.solver, self.simplifier)
        return outcome
