"""The limits of one call of the solver, shared by all its stages."""

import threading

from maplesdcl.cdcl.state import NEVER, Outcome
from maplesdcl.techniques.stage import Record, Stage

SLICE_TICKS = 500_000  # a few milliseconds
AMPLE = 10**9  # propagations or decisions
COUNTS_A_CONFLICT = 100


class Budget:
    """Counts from now on, over a list of records that may grow."""

    def __init__(
        self,
        records: list[Record],
        stop: threading.Event,
        conflicts: int = NEVER,
        propagations: int = NEVER,
        decisions: int = NEVER,
    ) -> None:
        self._records, self._stop = records, stop
        given = {"conflicts": conflicts, "propagations": propagations, "decisions": decisions}
        self._limits = {name: self._used(name) + amount for name, amount in given.items()}

    def _used(self, name: str) -> int:
        return sum(getattr(record.counters, name) for record in self._records)

    def _left(self, name: str) -> int:
        return self._limits[name] - self._used(name)

    def is_spent(self) -> bool:
        return min(map(self._left, self._limits)) <= 0 or self._stop.is_set()

    def give_up(self) -> None:
        self._limits["conflicts"] = 0

    def is_ample(self) -> bool:
        """Whether it can afford cubes, which know no limit but their own."""
        return (
            min(
                self._left("conflicts") * COUNTS_A_CONFLICT,
                self._left("propagations"),
                self._left("decisions"),
            )
            > AMPLE
        )

    def advance(self, stage: Stage) -> Outcome:
        """Give the stage one slice. A propagation or a decision costs a tick or more, so ticks limit both."""
        ticks = min(SLICE_TICKS, self._left("propagations"), self._left("decisions"))
        return stage.advance(ticks, self._left("conflicts"))
