"""Formulas that ask for a matching in a bipartite graph: chessboards, pigeonholes and random graphs."""

import itertools

import numpy as np
from numpy.typing import NDArray

from maplesdcl.base.formula import Formula
from maplesdcl.families.cardinality import AtMostOne, Encoding, literals_needed
from maplesdcl.families.common import ClauseStream, Random, collect, require, require_room, seeded

Square = tuple[int, int]


def mchess(
    size: int, *, encoding: Encoding = "pairwise", satisfiable: bool = False, seed: int = 0
) -> Formula:
    """Cover a `size` × `size` board that lacks two opposite corners with dominoes.

    The satisfiable twin is the whole board, less one corner if `size` is odd.
    """
    require(size >= 2, f"a board's size must be 2 or more, not {size}")
    require_room(size * size * (4 + literals_needed(encoding, 4)))
    corners = [(0, 0), (size - 1, size - 1)]
    removed = corners[: size % 2] if satisfiable else corners
    variables = 2 * size * (size - 1)
    return collect(_board_clauses(size, removed, AtMostOne(encoding, variables, seeded(seed))), variables)


def _dominoes(size: int, row: int, column: int) -> list[int]:
    """The variables of the dominoes on a square. Horizontal ones come first, by row; the rest by column."""
    right = row * (size - 1) + column + 1
    down = (size + column) * (size - 1) + row + 1
    sides = ((row > 0, down - 1), (column > 0, right - 1), (row < size - 1, down), (column < size - 1, right))
    return [variable for on_board, variable in sides if on_board]


def _board_clauses(size: int, removed: list[Square], at_most_one: AtMostOne) -> ClauseStream:
    impossible = {variable for square in removed for variable in _dominoes(size, *square)}
    for row, column in itertools.product(range(size), repeat=2):
        dominoes = _dominoes(size, row, column)
        if (row, column) in removed:
            yield from ([-variable] for variable in sorted(dominoes))
        else:
            possible = [variable for variable in dominoes if variable not in impossible]
            yield possible
            yield from at_most_one.clauses(possible)


def php(size: int, *, encoding: Encoding = "pairwise", satisfiable: bool = False, seed: int = 0) -> Formula:
    """Put `size` + 1 pigeons in `size` holes, one to a hole. The satisfiable twin has `size` pigeons."""
    return matching(size, density=1, encoding=encoding, satisfiable=satisfiable, seed=seed)


def matching(
    size: int,
    *,
    density: float = 0.5,
    encoding: Encoding = "pairwise",
    satisfiable: bool = False,
    seed: int = 0,
) -> Formula:
    """`php`, with only a random share `density` of the pairs of a pigeon and a hole allowed.

    The graph always has a matching that fills every hole, and an edge at every pigeon.
    """
    require(size >= 1, f"the number of holes must be 1 or more, not {size}")
    require(0 < density <= 1, f"density must be above 0 and at most 1, not {density}")
    require_room(size * size)
    require_room(size * (size + literals_needed(encoding, density * size)))
    random = seeded(seed)
    allowed = _bipartite_graph(size if satisfiable else size + 1, size, density, random)
    variables = np.arange(1, allowed.size + 1).reshape(allowed.shape) * allowed
    at_most_one = AtMostOne(encoding, allowed.size, random)
    placed = (pigeon[pigeon > 0].tolist() for pigeon in variables)
    alone = (clause for hole in variables.T for clause in at_most_one.clauses(hole[hole > 0].tolist()))
    return collect(itertools.chain(placed, alone), allowed.size)


def _bipartite_graph(pigeons: int, holes: int, density: float, random: Random) -> NDArray[np.bool_]:
    allowed = np.zeros((pigeons, holes), bool)
    allowed[random.permutation(pigeons), np.resize(random.permutation(holes), pigeons)] = True
    missing = max(round(density * allowed.size) - pigeons, 0)
    allowed.flat[random.permutation(np.flatnonzero(~allowed))[:missing]] = True
    return allowed
