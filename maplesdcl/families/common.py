"""What every generator needs: checked parameters, random numbers, and a Formula at the end."""

from collections.abc import Iterable, Iterator

import numpy as np

from maplesdcl.base.formula import Formula

MAX_LITERALS = 200_000_000

Random = np.random.RandomState
ClauseStream = Iterator[list[int]]


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def require_room(literals: float) -> None:
    """Refuse a formula that is too large before any of it is built."""
    require(literals <= MAX_LITERALS, f"too large: generators stop at about {MAX_LITERALS:,} literals")


def seeded(seed: int) -> Random:
    """NumPy keeps the streams of RandomState, unlike those of Generator, the same in every release."""
    require(seed >= 0, f"a seed must be 0 or more, not {seed}")
    return Random(np.random.PCG64(seed))


def collect(clauses: Iterable[list[int]], variables: int) -> Formula:
    flat = np.fromiter((lit for clause in clauses for lit in (*clause, 0)), np.int32)
    return Formula.from_flat(flat, variables)
