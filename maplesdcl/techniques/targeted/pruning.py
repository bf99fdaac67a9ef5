"""Targeted pruning as a stage."""

from maplesdcl.base.settings import fill_settings
from maplesdcl.cdcl.state import NEVER, Outcome
from maplesdcl.simplify.passes import Passes
from maplesdcl.techniques.pruner import RootPruning
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context, Work
from maplesdcl.techniques.targeted import TargetedOptions
from maplesdcl.techniques.targeted.state import Pruner
from maplesdcl.techniques.targeted.targets import prune, set_up
from maplesdcl.witnesses.occurrences import list_occurrences
from maplesdcl.witnesses.unfold import unfold

# If unfolding had removed all variables; a sequential encoding has half as many. The first ticks earn more.
UNFOLDING_PROMISE, EARLY_UNFOLDING_PROMISE = 0.1, 2.0
EARLY_TICKS = 3_000_000
OPENING_TICKS = 1_000_000


class TargetedPruning(RootPruning):
    name = "targeted"
    options: TargetedOptions
    logs_lemmas = False  # only an attempt that succeeds is logged
    _set_up_at = NEVER  # ticks

    def __init__(self, context: Context, start: Snapshot) -> None:
        super().__init__(context, start)
        self.pruner = Pruner()
        fill_settings(self.pruner.options, self.options)

    def work(self) -> Work:
        passes = Passes(self.solver, self.simplifier)
        yield from self.simplifying(unfold(passes) if self.options.unfold else passes.clean())
        yield from list_occurrences(self.solver, self.pruner.occurrences)
        while not set_up(self.solver, self.pruner):
            yield
        self._set_up_at = self.solver.stats.ticks
        return (yield from super().work())

    def promise(self) -> float:
        """A formula with much to unfold is worth that, and an opening after it."""
        stats = self.solver.stats
        is_opening = stats.ticks - self._set_up_at < OPENING_TICKS
        unfolded = stats.eliminated / max(self.solver.variable_count, 1)
        most = EARLY_UNFOLDING_PROMISE if stats.ticks < EARLY_TICKS else UNFOLDING_PROMISE
        return max(super().promise(), min(is_opening * most * unfolded**2, 1.0))

    def prune(self) -> Outcome:
        return prune(self.solver, self.pruner)

    def own_counts(self) -> dict[str, float]:
        return {"attempts": self.pruner.attempts}
