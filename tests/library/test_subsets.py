import itertools

from hypothesis import given, settings
from hypothesis import strategies as st

from maplesdcl import enum_mcses, families, find_mus
from tests import reference, strategies


def satisfiable(clauses, indices):
    return reference.is_satisfiable([clauses[index] for index in indices])


@settings(max_examples=120)
@given(strategies.formulas, st.integers(0, 2))
def test_a_mus_is_unsatisfiable_and_minimal(clauses, seed):
    mus = find_mus(clauses, seed=seed)
    assert (mus is None) == reference.is_satisfiable(clauses)
    if mus is not None:
        assert not satisfiable(clauses, mus)
        assert all(satisfiable(clauses, set(mus) - {index}) for index in mus)


@given(st.lists(st.lists(st.integers(-3, 3).filter(bool), max_size=2), max_size=8))
def test_correction_sets_are_those_of_brute_force(clauses):
    everything, expected = set(range(len(clauses))), []
    for size in range(len(clauses) + 1):
        for removed in map(set, itertools.combinations(everything, size)):
            if not any(set(less) <= removed for less in expected) and satisfiable(
                clauses, everything - removed
            ):
                expected.append(sorted(removed))
    assert sorted(enum_mcses(clauses)) == sorted(expected)


def test_rotation_saves_most_calls():
    formula, steps = families.php(6), []
    assert len(find_mus(formula, progress=lambda *counts: steps.append(counts))) == formula.clause_count
    assert steps[-1] == (formula.clause_count, 0)
    assert len(steps) < formula.clause_count / 3
