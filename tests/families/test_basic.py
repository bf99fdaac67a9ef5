from collections import Counter

import pytest

from maplesdcl.base.formula import Formula
from maplesdcl.families import assignment, matching, mchess, php, random_ksat, scramble, tseitin
from tests.reference import all_models, is_satisfiable

ENCODINGS = ["pairwise", "sequential", "minimal", "mixed"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("family", [mchess, php, matching])
@pytest.mark.parametrize("size", [2, 3, 4, 5, 6])
def test_only_the_twin_has_a_matching(family, size, encoding):
    assert not is_satisfiable(family(size, encoding=encoding, seed=size).clauses())
    assert is_satisfiable(family(size, encoding=encoding, seed=size, satisfiable=True).clauses())


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_hole_takes_any_one_pigeon_and_no_two(encoding):
    holes = 7
    clauses = php(holes, encoding=encoding).clauses()[holes + 1 :]
    for hole in range(1, holes + 1):
        pigeons = range(hole, holes * (holes + 1) + 1, holes)
        for first in pigeons:
            assert [second for second in pigeons if is_satisfiable(clauses, [first, second])] == [first]


@pytest.mark.parametrize(
    ("formula", "variables", "clauses"),
    [(mchess(15), 420, 1391), (mchess(16), 480, 1596), (php(20), 420, 4221)],
)
def test_sizes_are_those_of_the_competition_files(formula, variables, clauses):
    assert (formula.highest_variable, formula.clause_count) == (variables, clauses)


def test_the_minimal_encoding_has_the_published_clause_counts():
    assert [php(size, encoding="minimal").clause_count for size in (10, 11, 50)] == [281, 342, 7401]


def test_mixed_lies_between_the_encodings():
    counts = [php(20, encoding=name).clause_count for name in ("sequential", "mixed", "pairwise")]
    assert counts[0] < counts[1] < counts[2]


@pytest.mark.parametrize(("density", "edges"), [(0.5, 210), (0.25, 105), (0.001, 21)])
def test_density_fixes_the_number_of_edges(density, edges):
    pigeons = matching(20, density=density).clauses()[:21]
    assert all(pigeons)
    assert sum(map(len, pigeons)) == edges


@pytest.mark.parametrize(("size", "degree"), [(3, 2), (12, 2), (10, 3), (5, 4), (11, 4), (6, 5)])
def test_tseitin_is_a_parity_formula_on_a_simple_regular_graph(size, degree):
    clauses = tseitin(size, degree=degree, seed=1).clauses()
    vertices = Counter(frozenset(map(abs, clause)) for clause in clauses)
    assert list(vertices.values()) == [2 ** (degree - 1)] * size
    assert set(Counter(edge for vertex in vertices for edge in vertex).values()) == {2}
    assert all(len(one & other) <= 1 for one in vertices for other in vertices if one != other)
    assert not is_satisfiable(clauses)
    assert is_satisfiable(tseitin(size, degree=degree, seed=1, satisfiable=True).clauses())


@pytest.mark.parametrize(("size", "width"), [(50, 3), (5, 5), (9, 1)])
def test_random_clauses_have_distinct_variables(size, width):
    clauses = random_ksat(size, width=width, ratio=40).clauses()
    assert [len(set(map(abs, clause))) for clause in clauses] == [width] * 40 * size
    assert {lit for clause in clauses for lit in clause} == set(range(-size, size + 1)) - {0}
    assert not is_satisfiable(clauses)
    assert is_satisfiable(random_ksat(size, width=width, ratio=40, satisfiable=True).clauses())


def test_random_defaults_to_the_threshold():
    assert random_ksat(250).clause_count == 1065


@pytest.mark.parametrize("family", [matching, tseitin, random_ksat])
def test_the_seed_decides(family):
    assert family(12, seed=1).clauses() == family(12, seed=1).clauses() != family(12, seed=2).clauses()


@pytest.mark.parametrize("seed", range(5))
def test_scrambling_keeps_the_number_of_models(seed):
    formula = random_ksat(8, ratio=2, seed=seed)
    assert len(all_models(scramble(formula, seed).clauses(), 8)) == len(all_models(formula.clauses(), 8))


def test_scrambling_moves_variables_polarities_clauses_and_literals():
    staircase = Formula.from_clauses(range(1, end) for end in range(2, 22))
    clauses = scramble(staircase, 1).clauses()
    ordered = sorted(clauses, key=len)
    images = [
        (set(longer) - set(shorter)).pop() for shorter, longer in zip([[], *ordered], ordered, strict=False)
    ]
    assert sorted(map(abs, images)) == list(range(1, 21)) != list(map(abs, images))
    assert min(images) < 0 < max(images)
    assert clauses != ordered
    assert ordered[-1] != images
    assert clauses == scramble(staircase, 1).clauses() != scramble(staircase, 2).clauses()


@pytest.mark.parametrize("clauses", [[], [[]], [[2_000_000_000, -7], [], [7, 7]]])
def test_scrambling_keeps_odd_formulas_whole(clauses):
    formula = Formula.from_clauses(clauses)
    scrambled = scramble(formula, 3)
    assert sorted(map(len, scrambled.clauses())) == sorted(map(len, clauses))
    assert scrambled.highest_variable == formula.highest_variable


@pytest.mark.parametrize(
    ("family", "size", "options", "complaint"),
    [
        (mchess, 1, {}, "2 or more"),
        (mchess, 10**6, {}, "too large"),
        (mchess, 4, {"encoding": "abacus"}, "encoding must be one of"),
        (assignment, 300, {"encoding": "pairwise"}, "too large"),
        (php, 0, {}, "1 or more"),
        (php, 5000, {}, "too large"),
        (matching, 5, {"density": float("nan")}, "density"),
        (matching, 5, {"seed": -1}, "seed"),
        (tseitin, 4, {}, "more than 4 vertices"),
        (tseitin, 7, {"degree": 3}, "even number"),
        (random_ksat, 2, {}, "size must lie"),
        (random_ksat, 9, {"ratio": float("inf")}, "too large"),
    ],
)
def test_bad_parameters_are_refused(family, size, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        family(size, **options)
