"""What the pruning techniques share: how they judge their own work, and when they give up."""

from maplesdcl.cdcl.state import Outcome
from maplesdcl.simplify.snapshot import count_free
from maplesdcl.techniques.stage import Stage, Work
from maplesdcl.witnesses.options import WitnessOptions

# The first units are the dearest. But where pruning will pay, PR clauses turn up long before them: in one
# try of five, against one of thousands on everyday formulas. Their rate is a promise that fades.
RATE_PROMISE = 0.15
FULL_RATE = 0.15
FADE_TICKS = 30_000_000

PACE_PROMISE = 1.5  # for fixing all variables
FULL_MERIT_SHARE = 0.1  # of PR clauses, against conflicts
FULL_PROGRESS = 0.05  # what pruning leaves of a formula is often as hard for a search as the whole


class PruningStage(Stage):
    """A stage that learns PR clauses, and whose success shows in the variables that it fixes."""

    options: WitnessOptions
    _first_free = _last_free = _last_ticks = 0
    _pace = 0.0  # the share of variables fixed; it fades as the ticks grow

    def take_stock(self) -> None:
        """Call after the set-up, whose units are no success, and then before each pause."""
        ticks, free = self.solver.stats.ticks, count_free(self.solver)
        if self._first_free:
            self._pace *= self._last_ticks / max(ticks, 1)
            self._pace += (self._last_free - free) / max(self._last_free, 1)
        self._first_free = self._first_free or free
        self._last_ticks, self._last_free = ticks, free

    def _merit(self) -> float:
        """From 0 to 1. A stage that gets on by conflicts alone is only a slower search."""
        stats = self.solver.stats
        return min(stats.pr_clauses / (FULL_MERIT_SHARE * (stats.conflicts + stats.failed_literals) + 1), 1.0)

    def pace_promise(self) -> float:
        return min(PACE_PROMISE * self._pace * self._merit(), 1.0)

    def promise(self) -> float:
        stats = self.solver.stats
        rate = min(stats.pr_clauses / (stats.reduct_checks + 1) / FULL_RATE, 1.0)
        return min(RATE_PROMISE * (rate / (1 + stats.ticks / FADE_TICKS)) ** 2 + self.pace_promise(), 1.0)

    def progress(self) -> float:
        fixed = 1 - self._last_free / self._first_free if self._first_free else 0.0
        return FULL_PROGRESS * fixed**2 * self._merit()


class RootPruning(PruningStage):
    """Prunes ahead of a search. A subclass gives `prune`, and sets up in `work` before it calls this one."""

    def prune(self) -> Outcome:
        """Work until an answer, the end of the technique, or a pause."""
        raise NotImplementedError

    def work(self) -> Work:
        """Unless others run beside it, it gives up when it has long found no unit."""
        stats, units, last_unit_at = self.solver.stats, 0, 0
        self.take_stock()
        while (outcome := self.prune()) == Outcome.PAUSE:
            self.take_stock()
            if stats.pruned_units + stats.failed_literals > units:
                units, last_unit_at = stats.pruned_units + stats.failed_literals, stats.ticks
            if not self.context.racing and stats.ticks - last_unit_at > self.options.patience:
                return Outcome.EXHAUSTED
            yield
        self.take_stock()
        return outcome
