"""Targeted pruning as a stage."""

from maplesdcl.base.settings import fill_settings
from maplesdcl.cdcl.state import Outcome
from maplesdcl.simplify.state import Simplifier
from maplesdcl.techniques.pruner import RootPruning
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context, Work
from maplesdcl.techniques.targeted import TargetedOptions
from maplesdcl.techniques.targeted.state import Pruner
from maplesdcl.techniques.targeted.targets import prune, set_up
from maplesdcl.witnesses.occurrences import list_occurrences
from maplesdcl.witnesses.unfold import unfold


class TargetedPruning(RootPruning):
    name = "targeted"
    options: TargetedOptions
    logs_lemmas = False  # only an attempt that succeeds is logged

    def __init__(self, context: Context, start: Snapshot) -> None:
        super().__init__(context, start)
        self.pruner = Pruner()
        fill_settings(self.pruner.options, self.options)

    def work(self) -> Work:
        unfold(self.solver, Simplifier(), self.options.unfold)
        yield from list_occurrences(self.solver, self.pruner.occurrences)
        while not set_up(self.solver, self.pruner):
            yield
        return (yield from super().work())

    def prune(self) -> Outcome:
        return prune(self.solver, self.pruner)

    def own_counts(self) -> dict[str, float]:
        return {"attempts": self.pruner.attempts}
