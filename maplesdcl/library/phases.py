"""Mends a model that was found without regard to the user's phases.

A search that obeys the phases gives up a preferred literal only when it must. Programs count on that to get
minimal models. Pruning and the other techniques know nothing of phases, so their model is improved until
no further preferred literal can be made true without losing another.
"""

from array import array
from collections.abc import Iterable

from maplesdcl.cdcl.state import Outcome
from maplesdcl.library.engine import Engine, Limits
from maplesdcl.library.packing import WORD, Words


class Improvement:
    """It can be resumed after a pause, as long as the clauses and the phases stay the same."""

    def __init__(self, assumptions: Words, preferred: Iterable[int], model: list[int]) -> None:
        self.assumptions = assumptions
        self._kept = array(WORD, assumptions)
        self._missing = list(preferred)
        self._adopt(model)

    def _adopt(self, model: list[int]) -> None:
        self.model = model
        self._kept.extend([lit for lit in self._missing if model[abs(lit) - 1] == lit])
        self._missing = [lit for lit in self._missing if model[abs(lit) - 1] != lit]

    def resume(self, engine: Engine, limits: Limits) -> Outcome:
        """SAT or PAUSE."""
        while self._missing:
            if engine.stop.is_set():
                return Outcome.PAUSE
            outcome = engine.solve(self._kept + array(WORD, self._missing[-1:]), limits, near_model=True)
            if outcome == Outcome.PAUSE:
                return outcome
            if outcome == Outcome.SAT:
                self._adopt(engine.model())
            else:
                implied = set(engine.implied(len(self._kept)))
                self._missing = [lit for lit in self._missing[:-1] if -lit not in implied]
        return Outcome.SAT
