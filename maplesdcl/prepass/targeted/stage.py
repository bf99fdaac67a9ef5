"""Targeted pruning as a stage."""

from maplesdcl.cdcl.state import Outcome
from maplesdcl.formats.proof_file import Track
from maplesdcl.formula import Formula
from maplesdcl.prepass.targeted.schedule import prune, set_up
from maplesdcl.prepass.targeted.state import Pruner
from maplesdcl.prepass.unfold import unfold
from maplesdcl.simplify.state import Simplifier
from maplesdcl.stage import Context, Stage


class TargetedPruning(Stage):
    name = "targeted"

    def __init__(self, context: Context, start: Formula | Stage, track: Track | None) -> None:
        super().__init__(context, start, track)
        self.pruner: Pruner | None = None

    def _run(self) -> Outcome:
        if self.pruner is None:
            self.pruner = Pruner()
            unfold(self.solver, Simplifier())
            set_up(self.solver, self.pruner)
        return prune(self.solver, self.pruner)
