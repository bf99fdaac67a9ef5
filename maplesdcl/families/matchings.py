"""Formulas that ask for a matching in a bipartite graph: chessboards, pigeonholes and random graphs."""

import itertools

import numpy as np

from maplesdcl.base.formula import Formula
from maplesdcl.families.cardinality import Cardinality, Encoding, literals_needed
from maplesdcl.families.common import (
    ClauseStream,
    collect,
    require_count,
    require_room,
    require_share,
    seeded,
)
from maplesdcl.families.graphs import bipartite_graph

Square = tuple[int, int]


def mchess(
    size: int, *, encoding: Encoding = "pairwise", satisfiable: bool = False, seed: int = 0
) -> Formula:
    """Cover a `size` × `size` board that lacks two opposite corners with dominoes.

    The satisfiable twin is the whole board, less one corner if `size` is odd.
    """
    require_count(size, 2, "a board's size")
    require_room(size * size * (4 + literals_needed(encoding, 4)))
    corners = [(0, 0), (size - 1, size - 1)]
    removed = corners[: size % 2] if satisfiable else corners
    variables = 2 * size * (size - 1)
    return collect(_board_clauses(size, removed, Cardinality(encoding, variables, seeded(seed))), variables)


def _dominoes(size: int, row: int, column: int) -> list[int]:
    """The variables of the dominoes on a square. Horizontal ones come first, by row; the rest by column."""
    right = row * (size - 1) + column + 1
    down = (size + column) * (size - 1) + row + 1
    sides = ((row > 0, down - 1), (column > 0, right - 1), (row < size - 1, down), (column < size - 1, right))
    return [variable for on_board, variable in sides if on_board]


def _board_clauses(size: int, removed: list[Square], cardinality: Cardinality) -> ClauseStream:
    impossible = {variable for square in removed for variable in _dominoes(size, *square)}
    for row, column in itertools.product(range(size), repeat=2):
        dominoes = _dominoes(size, row, column)
        if (row, column) in removed:
            yield from ([-variable] for variable in sorted(dominoes))
        else:
            possible = [variable for variable in dominoes if variable not in impossible]
            yield possible
            yield from cardinality.at_most(possible)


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
    require_count(size, 1, "the number of holes")
    require_share(density)
    require_room(size * size)
    require_room(size * (size + literals_needed(encoding, density * size)))
    random = seeded(seed)
    allowed = bipartite_graph(size if satisfiable else size + 1, size, density, random)
    variables = np.arange(1, allowed.size + 1).reshape(allowed.shape) * allowed
    cardinality = Cardinality(encoding, allowed.size, random)
    placed = (pigeon[pigeon > 0].tolist() for pigeon in variables)
    alone = (clause for hole in variables.T for clause in cardinality.at_most(hole[hole > 0].tolist()))
    return collect(itertools.chain(placed, alone), allowed.size)
