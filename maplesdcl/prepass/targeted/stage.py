"""Targeted pruning as a stage."""

from maplesdcl.cdcl.state import Outcome
from maplesdcl.prepass.stage import Prepass
from maplesdcl.prepass.targeted.schedule import prune, set_up
from maplesdcl.prepass.targeted.state import Pruner
from maplesdcl.prepass.unfold import unfold
from maplesdcl.simplify.state import Simplifier


class TargetedPruning(Prepass):
    name = "targeted"

    def _set_up(self) -> None:
        self.pruner = Pruner()
        unfold(self.solver, Simplifier())
        set_up(self.solver, self.pruner)

    def _prune(self) -> Outcome:
        return prune(self.solver, self.pruner)
