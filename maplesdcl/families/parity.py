"""Systems of parity constraints: Tseitin's formulas, random XORs, and one sum in two orders."""

import itertools
from collections.abc import Iterable

import numpy as np

from maplesdcl.base.formula import Formula
from maplesdcl.families.common import ClauseStream, collect, require, require_count, require_room, seeded
from maplesdcl.families.graphs import regular_graph, require_regular
from maplesdcl.families.ksat import draw_variables

MAX_WIDTH = 20


def tseitin(size: int, *, degree: int = 4, satisfiable: bool = False, seed: int = 0) -> Formula:
    """Each of `size` vertices fixes the parity of its edges. Their sum is odd, or even in the twin."""
    require_regular(size, degree)
    require_room(size * degree * 2 ** (degree - 1))
    random = seeded(seed)
    graph = regular_graph(size, degree, random)
    charges = [0] * size
    # Charges read off an assignment are even in every component, so the twin needs no connected graph.
    for ends in graph.edges:
        value = random.randint(2)
        for vertex in ends:
            charges[vertex] ^= value
    charges[0] ^= not satisfiable
    return _system(graph.incidence(), charges, len(graph.edges))


def random_xor(
    size: int, *, width: int = 3, ratio: float = 1.1, satisfiable: bool = False, seed: int = 0
) -> Formula:
    """`ratio` × `size` random parity constraints, each over `width` different variables of `size`.

    Above a ratio of 1 there is almost never a model. With `satisfiable`, one is planted.
    """
    require(1 <= width <= MAX_WIDTH, f"width must lie between 1 and {MAX_WIDTH}, not {width}")
    require_count(size, width, "size")
    require(ratio > 0, f"ratio must be above 0, not {ratio}")
    require_room(ratio * size * width * 2 ** (width - 1))
    random = seeded(seed)
    rows = np.zeros((round(ratio * size), width), np.int32)
    draw_variables(rows, size, random)
    model = random.randint(2, size=size + 1, dtype=np.int8)
    charges = model[rows].sum(axis=1) % 2 if satisfiable else random.randint(2, size=len(rows))
    return _system(rows.tolist(), charges.tolist(), size)


def parity_chains(size: int, *, satisfiable: bool = False, seed: int = 0) -> Formula:
    """The sum of `size` variables is odd in one order, and even in a random other (Chew and Heule, SAT 2020).

    Each sum is a chain of constraints over three variables. In the twin, both sums are odd.
    """
    require_count(size, 3, "the number of variables")
    require_room(24 * size)
    links = size - 3
    rows = _chain(list(range(1, size + 1)), size)
    rows += _chain((seeded(seed).permutation(size) + 1).tolist(), size + links)
    return _system(rows, [*[0] * links, 1, *[0] * links, int(satisfiable)], size + 2 * links)


def _chain(variables: list[int], after: int) -> list[list[int]]:
    """Rows that add up to `variables`, linked by new variables above `after`."""
    sums = [variables[0], *range(after + 1, after + len(variables) - 2), variables[-1]]
    return [[sums[index], variable, sums[index + 1]] for index, variable in enumerate(variables[1:-1])]


def _system(rows: Iterable[list[int]], charges: Iterable[int], variables: int) -> Formula:
    return collect(itertools.chain.from_iterable(map(_parity_clauses, rows, charges)), variables)


def _parity_clauses(variables: list[int], charge: int) -> ClauseStream:
    for values in itertools.product((0, 1), repeat=len(variables)):
        if sum(values) % 2 != charge:
            yield [
                -variable if value else variable for variable, value in zip(variables, values, strict=True)
            ]
