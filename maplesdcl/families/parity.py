"""Tseitin's parity formulas on random regular graphs."""

import itertools

from maplesdcl.base.formula import Formula
from maplesdcl.families.common import ClauseStream, Random, collect, require, require_room, seeded

MAX_DEGREE = 20
SWITCHES_AN_EDGE = 20

Edge = tuple[int, int]


def tseitin(size: int, *, degree: int = 4, satisfiable: bool = False, seed: int = 0) -> Formula:
    """Each of `size` vertices fixes the parity of its edges. Their sum is odd, or even in the twin."""
    require(2 <= degree <= MAX_DEGREE, f"degree must lie between 2 and {MAX_DEGREE}, not {degree}")
    require(size > degree, f"a graph of degree {degree} needs more than {degree} vertices, not {size}")
    require(size * degree % 2 == 0, "a graph of odd degree needs an even number of vertices")
    require_room(size * degree * 2 ** (degree - 1))
    random = seeded(seed)
    edges = _regular_graph(size, degree, random)
    incident: list[list[int]] = [[] for _ in range(size)]
    charges = [0] * size
    # Charges read off an assignment are even in every component, so the twin needs no connected graph.
    for variable, edge in enumerate(edges, 1):
        value = random.randint(2)
        for vertex in edge:
            incident[vertex].append(variable)
            charges[vertex] ^= value
    charges[0] ^= not satisfiable
    return collect(itertools.chain.from_iterable(map(_parity_clauses, incident, charges)), len(edges))


def _parity_clauses(variables: list[int], charge: int) -> ClauseStream:
    for values in itertools.product((0, 1), repeat=len(variables)):
        if sum(values) % 2 != charge:
            yield [
                -variable if value else variable for variable, value in zip(variables, values, strict=True)
            ]


def _edge(first: int, second: int) -> Edge:
    return min(first, second), max(first, second)


def _regular_graph(size: int, degree: int, random: Random) -> list[Edge]:
    """A circulant graph, mixed by swapping the ends of two edges wherever the graph stays simple."""
    steps = [*range(1, degree // 2 + 1), *[size // 2] * (degree % 2)]
    present = {_edge(vertex, (vertex + step) % size) for vertex in range(size) for step in steps}
    edges = sorted(present)
    for _ in range(SWITCHES_AN_EDGE):
        for one, draw in enumerate(random.randint(2 * len(edges), size=len(edges)).tolist()):
            other, end = divmod(draw, 2)
            first = _edge(edges[one][0], edges[other][end])
            second = _edge(edges[one][1], edges[other][1 - end])
            if len({*first, *second}) == 4 and first not in present and second not in present:
                present ^= {edges[one], edges[other], first, second}
                edges[one], edges[other] = first, second
    return sorted(edges)
