"""The limits of one call of the solver, shared by all its stages."""

import threading

from maplesdcl.cdcl.state import NEVER, Outcome
from maplesdcl.techniques.stage import Record, Stage

SLICE_TICKS = 500_000  # a few milliseconds


class Budget:
    """Counts from now on, over a list of records that may grow."""

    def __init__(
        self, records: list[Record], stop: threading.Event, conflicts: int = NEVER, propagations: int = NEVER
    ) -> None:
        self._records, self._stop = records, stop
        used_conflicts, used_propagations = self._used()
        self._conflicts, self._propagations = used_conflicts + conflicts, used_propagations + propagations

    def _used(self) -> tuple[int, int]:
        counters = [record.counters for record in self._records]
        return sum(each.conflicts for each in counters), sum(each.propagations for each in counters)

    def is_spent(self) -> bool:
        conflicts, propagations = self._used()
        return conflicts >= self._conflicts or propagations >= self._propagations or self._stop.is_set()

    def advance(self, stage: Stage) -> Outcome:
        """Give the stage one slice. A propagation costs at least a tick, so ticks can enforce both."""
        conflicts, propagations = self._used()
        return stage.advance(min(SLICE_TICKS, self._propagations - propagations), self._conflicts - conflicts)
