"""The two CDCL searches as stages: the paper's plain one, and the one for everyday formulas."""

from maplesdcl.cdcl.search import search
from maplesdcl.cdcl.state import Heuristic, Outcome
from maplesdcl.simplify.state import Simplifier
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context, Stage, Work

ADDED_FOR_EACH_VARIABLE = 4


class PlainSearch(Stage):
    name = "cdcl"
    takes_lemmas = keeps_models = True

    def work(self) -> Work:
        while (outcome := search(self.solver)) == Outcome.PAUSE:
            yield
        return outcome


class FullSearch(Stage):
    name = "search"
    heuristic = Heuristic.FOCUSED
    takes_lemmas = keeps_models = True

    def __init__(self, context: Context, start: Snapshot) -> None:
        super().__init__(context, start)
        self.simplifier = Simplifier()
        self.simplifier.factoring.most_variables = start.variable_count * (1 + ADDED_FOR_EACH_VARIABLE)
        self.solver.limits.simplify = context.options.simplify_interval

    def work(self) -> Work:
        while (outcome := search(self.solver)) in (Outcome.PAUSE, Outcome.SIMPLIFY):
            if outcome == Outcome.SIMPLIFY:
                from maplesdcl.simplify.rounds import simplify  # an easy formula never gets here

                simplify(self.solver, self.simplifier)
            else:
                yield
        return outcome
