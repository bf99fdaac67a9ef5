"""The graphs behind the families. Vertices count from 0, and an edge has its lower end first."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maplesdcl.families.common import Random, require

MAX_DEGREE = 20
SWITCHES_AN_EDGE = 20

Edge = tuple[int, int]


class Graph(NamedTuple):
    vertices: int
    edges: list[Edge]

    def incidence(self) -> list[list[int]]:
        """The edges at each vertex, as variables: they count from 1."""
        incident: list[list[int]] = [[] for _ in range(self.vertices)]
        for variable, ends in enumerate(self.edges, 1):
            for vertex in ends:
                incident[vertex].append(variable)
        return incident


def edge(first: int, second: int) -> Edge:
    return (first, second) if first < second else (second, first)


def require_regular(size: int, degree: int) -> None:
    require(2 <= degree <= MAX_DEGREE, f"degree must lie between 2 and {MAX_DEGREE}, not {degree}")
    require(size > degree, f"a graph of degree {degree} needs more than {degree} vertices, not {size}")
    require(size * degree % 2 == 0, "a graph of odd degree needs an even number of vertices")


def regular_graph(size: int, degree: int, random: Random, *, with_cycle: bool = False) -> Graph:
    """A random simple graph. `with_cycle`, it has the cycle 0, 1, 2 ... through all vertices."""
    steps = [*range(1, degree // 2 + 1), *[size // 2] * (degree % 2)]
    circulant = {edge(vertex, (vertex + step) % size) for vertex in range(size) for step in steps}
    kept = {edge(vertex, (vertex + 1) % size) for vertex in range(size * with_cycle)}
    return Graph(size, _switched(circulant, kept, random, ends=2))


def regular_bipartite_graph(side: int, degree: int, random: Random) -> Graph:
    """A random simple graph between the first `side` vertices and as many others."""
    band = {(left, side + (left + step) % side) for left in range(side) for step in range(degree)}
    return Graph(2 * side, _switched(band, set(), random, ends=1))


def _switched(present: set[Edge], kept: set[Edge], random: Random, ends: int) -> list[Edge]:
    """Swap the ends of two edges wherever the graph stays simple. With one end to choose, sides stay."""
    edges = sorted(present - kept)
    for _ in range(SWITCHES_AN_EDGE if edges else 0):
        for one, draw in enumerate(random.randint(ends * len(edges), size=len(edges)).tolist()):
            other, end = divmod(draw, 2) if ends == 2 else (draw, 1)
            first = edge(edges[one][0], edges[other][end])
            second = edge(edges[other][1 - end], edges[one][1])
            if first not in present and second not in present and len({*first, *second}) == 4:
                present ^= {edges[one], edges[other], first, second}
                edges[one], edges[other] = first, second
    return sorted(present)


def bipartite_graph(rows: int, columns: int, density: float, random: Random) -> NDArray[np.bool_]:
    """A random matrix with a share `density` of entries set. One in each row fills the columns evenly."""
    allowed = np.zeros((rows, columns), bool)
    allowed[random.permutation(rows), np.resize(random.permutation(columns), rows)] = True
    missing = max(round(density * allowed.size) - rows, 0)
    allowed.flat[random.permutation(np.flatnonzero(~allowed))[:missing]] = True
    return allowed


def queen_graph(side: int) -> Graph:
    """The squares of a board, joined where a queen moves between them."""
    lines: dict[tuple[int, int], list[int]] = {}
    for square, (row, column) in enumerate(itertools.product(range(side), repeat=2)):
        for line in enumerate((row, column, row + column, row - column)):
            lines.setdefault(line, []).append(square)
    return Graph(
        side * side, sorted(pair for line in lines.values() for pair in itertools.combinations(line, 2))
    )


def mycielski_graph(colours: int) -> Graph:
    """A graph without a triangle that needs `colours` colours: an edge, a pentagon, Grötzsch's graph ..."""
    size, edges = 2, [(0, 1)]
    for _ in range(colours - 2):
        edges += [(one, size + other) for ends in edges for one, other in (ends, ends[::-1])]
        edges += [(size + vertex, 2 * size) for vertex in range(size)]
        size = 2 * size + 1
    return Graph(size, sorted(edges))
