"""Formulas that fail by counting: what their constraints need is more than they allow, or is odd."""

import itertools
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from maplesdcl.base.formula import Formula
from maplesdcl.families.cardinality import Cardinality, Encoding, literals_needed
from maplesdcl.families.common import (
    ClauseStream,
    collect,
    require,
    require_count,
    require_room,
    require_share,
    seeded,
    subsets,
)
from maplesdcl.families.graphs import (
    Graph,
    bipartite_graph,
    regular_bipartite_graph,
    regular_graph,
    require_regular,
)


def rooms(
    size: int,
    *,
    capacity: int = 3,
    density: float = 1,
    encoding: Encoding = "seqcounter",
    satisfiable: bool = False,
    seed: int = 0,
) -> Formula:
    """Give each person one of `size` rooms of `capacity` beds. There is one person too many, but in the twin.

    A random share `density` of the pairs of a person and a room is allowed, and can fill every bed.
    """
    require_count(size, 1, "the number of rooms")
    require_count(capacity, 1, "capacity")
    require_share(density)
    people = size * capacity + (not satisfiable)
    require_room(people * size)
    require_room(size * literals_needed(encoding, density * people, capacity))
    require_room(people * literals_needed(encoding, density * size))
    random = seeded(seed)
    by_person, by_room, variables = _numbered(bipartite_graph(people, size, density, random))
    cardinality = Cardinality(encoding, variables, random)
    placed = (cardinality.exactly(person, 1) for person in by_person)
    return _joined(
        itertools.chain(placed, (cardinality.at_most(room, capacity) for room in by_room)), variables
    )


def assignment(
    size: int,
    *,
    capacity: int = 3,
    density: float = 0.5,
    encoding: Encoding = "totalizer",
    satisfiable: bool = False,
    seed: int = 0,
) -> Formula:
    """Staff `size` jobs with `size` workers, who each take at most 1 to `capacity` jobs.

    The jobs need one worker more in all than there are. In the twin they need just those of a planted
    solution. Besides the pairs of that solution, a random share `density` is allowed.
    """
    require_count(capacity, 1, "capacity")
    require_count(size, capacity + 1, "the number of workers")
    require_share(density)
    require_room(size * size)
    random = seeded(seed)
    capacities = random.randint(capacity, size=size) + 1
    planted = np.array([random.permutation(size) < jobs for jobs in capacities])
    allowed, demands = planted | (random.random_sample(planted.shape) < density), planted.sum(axis=0)
    if not satisfiable:
        worker, job = divmod(random.choice(np.flatnonzero(~planted)), size)
        allowed[worker, job] = True
        demands[job] += 1
    by_worker, by_job, variables = _numbered(allowed)
    widths = [*allowed.sum(axis=1).tolist(), *allowed.sum(axis=0).tolist()]
    bounds = [*capacities.tolist(), *(allowed.sum(axis=0) - demands).tolist()]
    require_room(sum(map(literals_needed, itertools.repeat(encoding), widths, bounds)))
    cardinality = Cardinality(encoding, variables, random)
    limited = map(cardinality.at_most, by_worker, capacities.tolist())
    return _joined(itertools.chain(limited, map(cardinality.at_least, by_job, demands.tolist())), variables)


def subset_cardinality(
    size: int, *, encoding: Encoding = "pairwise", satisfiable: bool = False, seed: int = 0
) -> Formula:
    """Choose at least half of the entries in each row of a sparse matrix, and at most half in each column.

    The matrix has `size` rows and columns of four entries each, and one entry more, which the twin lacks
    (Van Gelder and Spence, SAT 2010).
    """
    require_count(size, 5, "the number of rows")
    require_room(2 * size * literals_needed(encoding, 4, 2))
    random = seeded(seed)
    graph = regular_bipartite_graph(size, 4, random)
    if not satisfiable:
        graph.edges.append(min({(0, size + column) for column in range(5)} - set(graph.edges[:4])))
    entries, cardinality = graph.incidence(), Cardinality(encoding, len(graph.edges), random)
    rows = (cardinality.at_least(row, (len(row) + 1) // 2) for row in entries[:size])
    columns = (cardinality.at_most(column, len(column) // 2) for column in entries[size:])
    return _joined(itertools.chain(rows, columns), len(graph.edges))


def counting_principle(
    size: int, *, width: int = 3, encoding: Encoding = "pairwise", satisfiable: bool = False, seed: int = 0
) -> Formula:
    """Split `size` × `width` + 1 elements into parts of `width`. The twin lacks the one element."""
    require_count(size, 1, "the number of parts")
    require_count(width, 2, "width")
    elements = size * width + (not satisfiable)
    parts_each = subsets(elements - 1, width - 1)
    require_room(elements * (parts_each + literals_needed(encoding, parts_each)))
    holders: list[list[int]] = [[] for _ in range(elements)]
    for variable, part in enumerate(itertools.combinations(holders, width), 1):
        for element in part:
            element.append(variable)
    cardinality = Cardinality(encoding, variable, seeded(seed))
    return _joined((cardinality.exactly(parts, 1) for parts in holders), variable)


def even_colouring(
    size: int, *, degree: int = 4, encoding: Encoding = "pairwise", satisfiable: bool = False, seed: int = 0
) -> Formula:
    """Choose half of the edges at each vertex of a connected random regular graph (Markström, JSAT 2006).

    That takes an even number of edges. Where needed, a further vertex splits an edge, so that their
    number is odd, or even in the twin.
    """
    require_regular(size, degree)
    require(degree % 2 == 0, f"degree must be even, not {degree}")
    require_count(size, 3, "the number of vertices")
    require_room(size * (degree + 2 * literals_needed(encoding, degree, degree // 2)))
    random = seeded(seed)
    graph = regular_graph(size, degree, random, with_cycle=True)
    if len(graph.edges) % 2 == satisfiable:
        graph = Graph(size + 1, [*graph.edges[1:], *((end, size) for end in graph.edges[0])])
    cardinality = Cardinality(encoding, len(graph.edges), random)
    return _joined((cardinality.exactly(at, len(at) // 2) for at in graph.incidence()), len(graph.edges))


def perfect_matching(
    size: int, *, degree: int = 4, encoding: Encoding = "pairwise", satisfiable: bool = False, seed: int = 0
) -> Formula:
    """Pair off the 2 × `size` + 1 vertices of a random regular graph. The twin has one vertex less."""
    require_count(size, 1, "the number of pairs")
    require(degree % 2 == 0, f"degree must be even, not {degree}")
    vertices = 2 * size + (not satisfiable)
    require_regular(vertices, degree)
    require_room(vertices * (degree + literals_needed(encoding, degree)))
    random = seeded(seed)
    graph = regular_graph(vertices, degree, random, with_cycle=True)
    cardinality = Cardinality(encoding, len(graph.edges), random)
    return _joined((cardinality.exactly(at, 1) for at in graph.incidence()), len(graph.edges))


def _numbered(allowed: NDArray[np.bool_]) -> tuple[list[list[int]], list[list[int]], int]:
    """A variable for each entry that is set: those of each row, those of each column, and their number."""
    variables = np.cumsum(allowed, dtype=np.int32).reshape(allowed.shape) * allowed
    rows, columns = ([line[line > 0].tolist() for line in lines] for lines in (variables, variables.T))
    return rows, columns, int(variables.max())


def _joined(constraints: Iterable[ClauseStream], variables: int) -> Formula:
    return collect(itertools.chain.from_iterable(constraints), variables)
