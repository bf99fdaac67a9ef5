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


def require_count(count: int, least: int, what: str) -> None:
    """The upper bound keeps the arithmetic of size estimates small."""
    require(count >= least, f"{what} must be {least} or more, not {count}")
    require_room(count)


def require_share(density: float) -> None:
    require(0 < density <= 1, f"density must be above 0 and at most 1, not {density}")


def subsets(items: float, size: int) -> float:
    """The binomial coefficient, or something above `MAX_LITERALS` if that is."""
    count = float(size <= items)
    for taken in range(int(min(size, items - size))):
        count *= (items - taken) / (taken + 1)
        if count > MAX_LITERALS:
            break
    return count


def grid(rows: int, columns: int, after: int = 0) -> list[list[int]]:
    """The next `rows` × `columns` variables above `after`, row by row."""
    return [
        list(range(start, start + columns)) for start in range(after + 1, after + 1 + rows * columns, columns)
    ]


def seeded(seed: int) -> Random:
    """NumPy keeps the streams of RandomState, unlike those of Generator, the same in every release."""
    require(seed >= 0, f"a seed must be 0 or more, not {seed}")
    return Random(np.random.PCG64(seed))


def collect(clauses: Iterable[list[int]], variables: int) -> Formula:
    flat = np.fromiter((lit for clause in clauses for lit in (*clause, 0)), np.int32)
    return Formula.from_flat(flat, variables)
