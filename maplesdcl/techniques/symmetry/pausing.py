"""The Python side of this technique is generators, which yield when the solver's slice is used up."""

from collections.abc import Generator
from typing import TypeVar

from maplesdcl.cdcl.state import Solver

T = TypeVar("T")
Pausable = Generator[None, None, T]

CALL_TICKS = 1000  # what Python spends around a call of a kernel


def pause_if_due(solver: Solver) -> Pausable[None]:
    """It also pays for one step of Python."""
    stats, limits = solver.stats, solver.limits
    stats.ticks += CALL_TICKS
    if stats.ticks >= limits.pause_ticks or stats.conflicts >= limits.pause:
        yield
