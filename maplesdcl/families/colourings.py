"""Colourings of graphs and of numbers. Their colours are interchangeable, and often their vertices too."""

import itertools
import math

import numpy as np

from maplesdcl.base.formula import Formula
from maplesdcl.families.cardinality import Cardinality, Encoding, literals_needed
from maplesdcl.families.common import (
    ClauseStream,
    collect,
    grid,
    require,
    require_count,
    require_room,
    require_share,
    seeded,
    subsets,
)
from maplesdcl.families.graphs import Edge, Graph, mycielski_graph, queen_graph

HARD_BOARDS = (2, 3, 4, 6, 8, 9, 10)  # the queen graphs that need more colours than their side
MAX_MYCIELSKI = 20


def graph_colouring(
    graph: Graph, *, colours: int, encoding: Encoding | None = None, seed: int = 0
) -> Formula:
    """Variable v × `colours` + c + 1 gives vertex v the colour c, and neighbours share none.

    A vertex may have several colours, unless `encoding` says how to forbid that.
    """
    require_count(colours, 1, "the number of colours")
    one_colour = literals_needed(encoding, colours) if encoding else 0
    require_room(graph.vertices * (colours + one_colour) + 2 * len(graph.edges) * colours)
    has = grid(graph.vertices, colours)
    cardinality = Cardinality(encoding or "pairwise", graph.vertices * colours, seeded(seed))

    def clauses() -> ClauseStream:
        for vertex in has:
            yield from cardinality.exactly(vertex, 1) if encoding else [vertex]
        for one, other in graph.edges:
            yield from ([-mine, -yours] for mine, yours in zip(has[one], has[other], strict=True))

    return collect(clauses(), graph.vertices * colours)


def colouring(
    size: int,
    *,
    colours: int | None = None,
    density: float = 0.5,
    encoding: Encoding | None = None,
    satisfiable: bool = False,
    seed: int = 0,
) -> Formula:
    """Colour a random graph of `size` vertices that hides a clique of `colours` + 1. The twin lacks it.

    A colouring is planted, and a share `density` of the edges that it allows is drawn. By default there
    is a colour for every four vertices.
    """
    colours = max(size // 4, 1) if colours is None else colours
    require_count(colours, 1, "the number of colours")
    require_count(size, colours + 1, "the number of vertices")
    require_share(density)
    require_room(size * size * max(density * colours, 1))
    random = seeded(seed)
    planted, edges = random.permutation(size) % colours, set[Edge]()
    for vertex in range(size):
        joined = (random.random_sample(vertex) < density) & (planted[:vertex] != planted[vertex])
        edges.update((earlier, vertex) for earlier in np.flatnonzero(joined).tolist())
    if not satisfiable:
        edges.update(itertools.combinations(sorted(random.permutation(size)[: colours + 1].tolist()), 2))
    return graph_colouring(Graph(size, sorted(edges)), colours=colours, encoding=encoding, seed=seed)


def queen(
    size: int,
    *,
    colours: int | None = None,
    encoding: Encoding | None = None,
    satisfiable: bool = False,
    seed: int = 0,
) -> Formula:
    """Colour a `size` × `size` board so that no queen's move joins two squares of one colour.

    By default there are as many colours as are known to be too few. The twin has the next number from
    `size` on that is prime to 6, which is enough (Pólya).
    """
    require_count(size, 2, "a board's size")
    enough = next(count for count in itertools.count(size) if math.gcd(count, 6) == 1)
    colours = _colours(colours, satisfiable, enough if satisfiable else size - (size not in HARD_BOARDS))
    require_room(3 * size**3 * colours)
    return graph_colouring(queen_graph(size), colours=colours, encoding=encoding, seed=seed)


def mycielski(
    size: int,
    *,
    colours: int | None = None,
    encoding: Encoding | None = None,
    satisfiable: bool = False,
    seed: int = 0,
) -> Formula:
    """Colour Mycielski's graph that needs `size` colours. There is one less by default, but in the twin."""
    require_count(size, 2, "size")
    colours = _colours(colours, satisfiable, size - (not satisfiable))
    require_room(3 ** min(size, MAX_MYCIELSKI) * colours)
    return graph_colouring(mycielski_graph(size), colours=colours, encoding=encoding, seed=seed)


def _colours(given: int | None, satisfiable: bool, default: int) -> int:
    require(given is None or not satisfiable, "the satisfiable twin chooses its own number of colours")
    colours = default if given is None else given
    require_count(colours, 1, "the number of colours")
    return colours


def clique_colouring(
    size: int,
    *,
    colours: int | None = None,
    encoding: Encoding = "pairwise",
    satisfiable: bool = False,
    seed: int = 0,
) -> Formula:
    """Find a graph of `size` vertices with a colouring, and with a clique of `colours` + 1.

    The twin's clique has `colours` vertices. By default there is a colour for every two vertices.
    """
    colours = max(size // 2, 1) if colours is None else colours
    require_count(colours, 1, "the number of colours")
    require_count(size, colours + 1, "the number of vertices")
    members = colours + (not satisfiable)
    require_room(
        1.5 * size * size * (members * members + colours) + members * literals_needed(encoding, size)
    )
    edges = {pair: variable for variable, pair in enumerate(itertools.combinations(range(size), 2), 1)}
    is_at = grid(members, size, len(edges))
    has = grid(size, colours, is_at[-1][-1])
    cardinality = Cardinality(encoding, has[-1][-1], seeded(seed))

    def clauses() -> ClauseStream:
        for choices in is_at + has:
            yield from cardinality.exactly(choices, 1)
        for visitors in zip(*is_at, strict=True):
            yield from cardinality.at_most(visitors)
        for (one, other), joined in edges.items():
            yield from (
                [joined, -first[one], -second[other]] for first, second in itertools.permutations(is_at, 2)
            )
            yield from ([-joined, -mine, -yours] for mine, yours in zip(has[one], has[other], strict=True))

    return collect(clauses(), has[-1][-1])


def ramsey(size: int, *, clique: int = 4, independent: int = 4) -> Formula:
    """Find a graph of `size` vertices without a clique, and without an independent set, of these sizes.

    There is one below Ramsey's number: 6 for sizes 3 and 3, 14 for 3 and 5, and 18 for 4 and 4.
    """
    require_count(size, 2, "the number of vertices")
    require_count(clique, 2, "the size of a clique")
    require_count(independent, 2, "the size of an independent set")
    require_room(
        size * size + sum(subsets(size, count) * subsets(count, 2) for count in (clique, independent))
    )
    edges = {pair: variable for variable, pair in enumerate(itertools.combinations(range(size), 2), 1)}
    clauses = (
        [sign * edges[pair] for pair in itertools.combinations(vertices, 2)]
        for sign, count in ((-1, clique), (1, independent))
        if count <= size
        for vertices in itertools.combinations(range(size), count)
    )
    return collect(clauses, len(edges))


def van_der_waerden(size: int, *, colours: int = 3, width: int = 3) -> Formula:
    """Colour the numbers 1 to `size` so that no colour holds an arithmetic progression of `width` terms.

    That is possible below van der Waerden's number: for three terms, 9, 27 and 76 with two, three and
    four colours. With two colours, a number has one variable.
    """
    require_count(size, 1, "size")
    require_count(colours, 2, "the number of colours")
    require_count(width, 2, "width")
    require_room(size * size * colours)
    has = [[number, -number] for number in range(1, size + 1)] if colours == 2 else grid(size, colours)
    progressions = (
        [-has[start + term * step][colour] for term in range(width)]
        for step in range(1, (size - 1) // (width - 1) + 1)
        for start in range(size - (width - 1) * step)
        for colour in range(colours)
    )
    return collect(itertools.chain(has if colours > 2 else [], progressions), max(has[-1]))
