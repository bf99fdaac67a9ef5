"""Targeted pruning as a stage."""

from maplesdcl.cdcl.state import Outcome
from maplesdcl.simplify.state import Simplifier
from maplesdcl.techniques.pruner import Prepass
from maplesdcl.techniques.targeted.state import Pruner
from maplesdcl.techniques.targeted.targets import prune, set_up
from maplesdcl.witnesses.unfold import unfold


class TargetedPruning(Prepass):
    name = "targeted"

    def _set_up(self) -> None:
        self.pruner = Pruner()
        unfold(self.solver, Simplifier())
        set_up(self.solver, self.pruner)

    def _prune(self) -> Outcome:
        return prune(self.solver, self.pruner)
