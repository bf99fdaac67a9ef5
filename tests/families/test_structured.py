"""The counting, parity and colouring families, against PySAT, brute force and known numbers."""

import itertools
import math
from inspect import signature
from typing import get_args

import pytest
from pysat.solvers import Solver

from maplesdcl import families
from maplesdcl.families import GENERATORS, graphs
from maplesdcl.families.cardinality import Cardinality
from maplesdcl.families.common import seeded
from tests.reference import is_satisfiable

ENCODINGS = get_args(families.Encoding)
SMALL = {
    "php": [3],
    "tph": [1, 3],
    "rphp": [1, 3],
    "bphp": [2, 3, 4, 5],
    "rooms": [1, 2],
    "assignment": [4, 5],
    "subsetcard": [5, 8],
    "count": [1, 2],
    "evencolouring": [5, 8],
    "perfectmatching": [3, 5],
    "parity": [3, 4, 12],
    "colouring": [2, 14],
    "queen": [2, 3, 4, 5],
    "mycielski": [2, 3, 4],
    "cliquecolouring": [2, 5],
}


def count_models(formula):
    """Over all variables, so only for encodings that add none."""
    with Solver(name="m22", bootstrap_with=formula.clauses()) as solver:
        return sum(1 for _ in solver.enum_models())


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_constraint_allows_just_the_assignments_within_its_bound(encoding):
    for width, bound in [(0, 0), (1, 1), (2, 1), (3, 0), (3, 4), (5, 2), (5, 4), (6, 1), (7, 3)]:
        literals = [variable * (-1) ** variable for variable in range(1, width + 1)]
        for kind, holds in (("at_most", int.__le__), ("at_least", int.__ge__), ("exactly", int.__eq__)):
            clauses = getattr(Cardinality(encoding, width, seeded(bound)), kind)(literals, bound)
            with Solver(name="m22") as solver:
                solver.append_formula(list(clauses))
                for signs in itertools.product((1, -1), repeat=width):
                    chosen = [sign * lit for sign, lit in zip(signs, literals, strict=True)]
                    assert solver.solve(chosen) == holds(signs.count(1), bound), (kind, bound, chosen)


@pytest.mark.parametrize("name", SMALL)
def test_only_the_twin_has_a_model(name):
    takes_encoding = "encoding" in signature(GENERATORS[name]).parameters
    variants = [{"encoding": encoding, "seed": seed} for seed, encoding in enumerate(ENCODINGS)]
    for size, options in itertools.product(SMALL[name], [{}, *variants * takes_encoding]):
        assert not is_satisfiable(GENERATORS[name](size, **options).clauses()), (size, options)
        assert is_satisfiable(GENERATORS[name](size, satisfiable=True, **options).clauses()), (size, options)


@pytest.mark.parametrize(
    ("name", "size", "options"),
    [
        ("rooms", 4, {"capacity": 2, "density": 0.4}),
        ("assignment", 6, {"capacity": 2, "density": 0.1}),
        ("count", 3, {"width": 2}),
        ("evencolouring", 7, {"degree": 6}),
        ("evencolouring", 8, {"degree": 6}),
        ("evencolouring", 5, {"degree": 2}),
        ("perfectmatching", 4, {"degree": 6}),
        ("rphp", 3, {"places": 3}),
        ("colouring", 12, {"colours": 5, "density": 1}),
        ("cliquecolouring", 4, {"colours": 3}),
        ("xor", 14, {"width": 4, "ratio": 3}),
    ],
)
def test_other_shapes_keep_their_answers(name, size, options):
    for seed, twin in itertools.product(range(4), (False, True)):
        assert (
            is_satisfiable(GENERATORS[name](size, satisfiable=twin, seed=seed, **options).clauses()) == twin
        )


@pytest.mark.parametrize(
    ("name", "size", "options", "models"),
    [
        ("tph", 3, {}, 90),
        ("rooms", 2, {"encoding": "pairwise"}, math.comb(6, 3)),
        ("bphp", 5, {}, math.factorial(5)),
        ("count", 3, {}, 280),
        ("perfectmatching", 3, {"degree": 4}, 8),  # the octahedron
        ("evencolouring", 5, {}, 12),  # the pentagons in a clique of five
        ("parity", 7, {}, 2**6),
        ("mycielski", 3, {"encoding": "pairwise"}, 30),
        ("queen", 5, {}, 240),
    ],
)
def test_a_twin_has_the_known_number_of_models(name, size, options, models):
    assert count_models(GENERATORS[name](size, satisfiable=True, **options)) == models


@pytest.mark.parametrize(
    ("name", "options", "number"),
    [
        ("ramsey", {"clique": 3, "independent": 3}, 6),
        ("ramsey", {"clique": 3, "independent": 4}, 9),
        ("ramsey", {"clique": 5, "independent": 2}, 5),
        ("vdw", {"colours": 2}, 9),
        ("vdw", {"colours": 2, "width": 4}, 35),
        ("vdw", {}, 27),
    ],
)
def test_models_end_at_the_known_number(name, options, number):
    answers = [is_satisfiable(GENERATORS[name](size, **options).clauses()) for size in (number - 1, number)]
    assert answers == [True, False]


def test_graphs_have_the_sizes_of_the_dimacs_files():
    found = [graphs.queen_graph(8), graphs.mycielski_graph(4), graphs.mycielski_graph(6)]
    assert [(graph.vertices, len(set(graph.edges))) for graph in found] == [(64, 728), (11, 20), (47, 236)]


def test_random_graphs_are_simple_and_regular():
    bipartite = graphs.regular_bipartite_graph(30, 4, seeded(1))
    cyclic = graphs.regular_graph(60, 4, seeded(1), with_cycle=True)
    for graph in (bipartite, cyclic):
        assert len(set(graph.edges)) == 120 and set(map(len, graph.incidence())) == {4}
        assert len({other - one for one, other in graph.edges}) > 20
    assert all(one < 30 <= other for one, other in bipartite.edges)
    assert set(itertools.pairwise(range(60))) < set(cyclic.edges)


@pytest.mark.parametrize("name", GENERATORS)
def test_each_number_out_of_range_is_refused_at_once(name):
    build = GENERATORS[name]
    numbers = set(signature(build).parameters) - {"encoding", "satisfiable", "seed"}
    for option, value in itertools.product(numbers, (-1, 0, 10**9, 10**400)):
        with pytest.raises(ValueError):
            build(**{"size": 10, option: value})
