"""What the stages that run ahead of a search have in common."""

from maplesdcl.cdcl.state import Outcome
from maplesdcl.techniques.stage import Stage


class Prepass(Stage):
    """Subclasses give `_set_up` and `_prune`. Unless it is a rival in `auto`, one that stalls gives up."""

    _ready = False
    _last_unit_at = 0  # ticks

    def _set_up(self) -> None:
        raise NotImplementedError

    def _prune(self) -> Outcome:
        raise NotImplementedError

    def _run(self) -> Outcome:
        options, stats = self.context.options, self.solver.stats
        if not self._ready:
            self._set_up()
            self._ready = True
        units = stats.pruned_units + stats.failed_literals
        outcome = self._prune()
        if stats.pruned_units + stats.failed_literals > units:
            self._last_unit_at = stats.ticks
        stalled = options.mode != "auto" and stats.ticks - self._last_unit_at > options.patience
        return Outcome.EXHAUSTED if stalled and outcome == Outcome.PAUSE else outcome
