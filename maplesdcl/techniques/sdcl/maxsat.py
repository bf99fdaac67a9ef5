"""Runs RC2 under a budget that does not depend on the clock."""

from typing import Any

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from maplesdcl.maxsat_encode import Encoding

# What RC2 costs in the solver's ticks, fitted to its running time.
TICKS_A_CALL = 10_000
TICKS_A_CLAUSE = 150
TICKS_A_CORE = 2_000
TICKS_AN_ASSUMPTION = 10
TICKS_A_PROPAGATION = 5


class _OutOfBudget(Exception):
    pass


def to_wcnf(encoding: Encoding) -> Any:
    formula = WCNF()
    formula.hard, formula.nv = encoding.hard, encoding.variables
    formula.soft = [[r] for r in range(1, encoding.size + 1)]
    formula.wght, formula.topw = [1] * encoding.size, encoding.size + 1
    return formula


class Minimizer(RC2):  # type: ignore[misc]
    """`conflicts` bounds the conflicts of all oracle calls together, and also their number."""

    def __init__(self, encoding: Encoding, conflicts: int) -> None:
        super().__init__(to_wcnf(encoding), solver="m22")
        self.ticks = TICKS_A_CALL + TICKS_A_CLAUSE * len(encoding.hard)
        self._encoding, self._calls_left = encoding, conflicts
        self.oracle.conf_budget(conflicts)

    def _call_oracle(self, assumptions: list[int], expect_interrupt: bool = False) -> bool:
        """RC2 would take a spent budget for UNSAT. With `expect_interrupt`, PySAT leaves SIGINT alone."""
        self.ticks += TICKS_A_CORE + TICKS_AN_ASSUMPTION * len(assumptions)
        self._calls_left -= 1
        answer = (
            self.oracle.solve_limited(assumptions, expect_interrupt=True) if self._calls_left >= 0 else None
        )
        if answer is None:
            raise _OutOfBudget
        return bool(answer)

    def smallest(self) -> tuple[list[int], list[int]] | None:
        """γ and its flipped literals, as numbers. None if there is no γ, or the budget ran out."""
        try:
            return self._encoding.decode(self.oracle.get_model()) if self.compute_() else None
        except _OutOfBudget:
            return None
        finally:
            self.ticks += TICKS_A_PROPAGATION * self.oracle.accum_stats()["propagations"]
            self.delete()
