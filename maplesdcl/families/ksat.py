"""Uniform random k-SAT."""

import math

import numpy as np

from maplesdcl.base.formula import MAX_VARIABLE, Formula, Ints
from maplesdcl.families.common import Random, require, require_room, seeded

MAX_WIDTH = 64
THRESHOLDS = {1: 0.5, 2: 1.0, 3: 4.26, 4: 9.93}  # from width 5 on, the asymptotic formula is close


def random_ksat(
    size: int, *, width: int = 3, ratio: float | None = None, satisfiable: bool = False, seed: int = 0
) -> Formula:
    """`ratio` × `size` clauses, each over `width` different variables of `size`.

    The default ratio is the threshold of satisfiability. With `satisfiable`, a model is planted.
    """
    require(1 <= width <= MAX_WIDTH, f"width must lie between 1 and {MAX_WIDTH}, not {width}")
    require(width <= size <= MAX_VARIABLE, f"size must lie between {width} and {MAX_VARIABLE}, not {size}")
    if ratio is None:
        ratio = THRESHOLDS.get(width, 2**width * math.log(2) - (1 + math.log(2)) / 2)
    require(ratio > 0, f"ratio must be above 0, not {ratio}")
    require_room(max(ratio * size * width, size * satisfiable))
    random = seeded(seed)
    rows = np.zeros((round(ratio * size), width + 1), np.int32)
    clauses = rows[:, :width]
    draw_variables(clauses, size, random)
    clauses *= _signs(clauses.shape, random)
    if satisfiable:
        _plant(clauses, _signs((size + 1,), random), random)
    return Formula.from_flat(rows.ravel(), size)


def _signs(shape: tuple[int, ...], random: Random) -> Ints:
    return 2 * random.randint(2, size=shape, dtype=np.int32) - 1


def draw_variables(clauses: Ints, size: int, random: Random) -> None:
    """Floyd's sampling without replacement, for all clauses at once."""
    for column, highest in enumerate(range(size - clauses.shape[1] + 1, size + 1)):
        drawn = random.randint(highest, size=len(clauses), dtype=np.int32) + 1
        drawn[(clauses[:, :column] == drawn[:, None]).any(axis=1)] = highest
        clauses[:, column] = drawn


def _plant(clauses: Ints, model: Ints, random: Random) -> None:
    """Draw the signs of each clause again until `model`, a sign for each variable, satisfies it."""
    rows = np.arange(len(clauses))
    while len(rows := rows[(clauses[rows] * model[abs(clauses[rows])] < 0).all(axis=1)]):
        clauses[rows] *= _signs((len(rows), clauses.shape[1]), random)
