"""Values that look like clauses, and copies of a solver."""

import copy
import multiprocessing
import pickle
from array import array

import numpy as np
import pytest

import maplesdcl
from maplesdcl import Solver, check_proof, families

MASKED = np.ma.masked_equal([[1, 2, 3], [-1, 3, 3]], 3)
NO_CLAUSES = [
    b"1 2",
    b"",
    bytearray(b"\1"),
    memoryview(b"\1"),
    "",
    {1: False},
    MASKED[1],
    [MASKED[1][1]],
    [np.ma.array(1, mask=True)],
    [np.array([1])],
    [np.True_],
    np.array([True]),
    np.array([1], "timedelta64[ns]"),
    np.array(1),
    np.ones((1, 1), int),
    np.ones((0, 2), int),
]
TAKING_LITERALS = [
    *(getattr(Solver(), name) for name in ("add_clause", "add_xor_clause", "solve", "solve_limited")),
    *(getattr(Solver(), name) for name in ("propagate", "set_phases", "freeze", "enum_models")),
    lambda literals: Solver().add_atmost(literals, 1),
    lambda literals: Solver().add_atmost([1], 1, literals),
    lambda literals: Solver().enum_models(projection=literals),
    lambda literals: maplesdcl.positive_reduct([[1]], literals),
    lambda literals: maplesdcl.smallest_subtrail([[1]], literals),
]
TAKING_CLAUSES = [
    Solver().append_formula,
    maplesdcl.find_mus,
    lambda clauses: next(maplesdcl.enum_mcses(clauses)),
    lambda clauses: maplesdcl.check_model(clauses, [1]),
    lambda clauses: maplesdcl.check_proof(clauses, ["0"]),
    lambda clauses: maplesdcl.filtered_positive_reduct(clauses, [1]),
    lambda clauses: maplesdcl.purely_positive_reduct(clauses, [1]),
    lambda clauses: maplesdcl.maxsat_encoding(clauses, [1]),
]


@pytest.mark.parametrize("value", NO_CLAUSES, ids=lambda value: type(value).__name__)
def test_what_only_looks_like_a_clause_is_refused_everywhere(value):
    for call in [*TAKING_LITERALS, *(lambda bad, call=call: call([bad]) for call in TAKING_CLAUSES)]:
        with pytest.raises(TypeError, match=r"expected a sequence|must be an integer"):
            call(value)


@pytest.mark.parametrize("value", [MASKED, b"", {(1, 2): 5}, np.ones((0, 1, 1), int), 7], ids=repr)
def test_what_only_looks_like_a_formula_is_refused_everywhere(value):
    for call in TAKING_CLAUSES:
        with pytest.raises(TypeError, match="expected a sequence of clauses"):
            call(value)


@pytest.mark.parametrize(
    "clauses",
    [
        np.ma.array([[1, 2], [-1, 2]]),
        np.array([[1, -1], [2, 2]], ">i8").T,
        np.array([[1, 2], [-1, 2]], object),
        [array("b", [1, 2]), memoryview(array("i", [-1, 2]))],
        [{1: 0, 2: 0}.keys(), np.ma.masked_equal([-1, 0, 2], 0).compressed()],
    ],
)
def test_honest_relatives_are_taken(clauses):
    assert Solver(bootstrap_with=clauses).get_clauses() == [[1, 2], [-1, 2]]


def test_an_error_names_the_limit_of_the_library():
    with pytest.raises(ValueError, match=f"0 is not a literal: variables run from 1 to {2**27}$"):
        Solver().add_clause([1, 0])


@pytest.mark.parametrize("no_return", [True, False])
@pytest.mark.parametrize("assumptions", [[], [-1]])
@pytest.mark.parametrize(
    "add",
    [
        lambda solver, no_return: solver.add_clause([-2], no_return),
        lambda solver, no_return: solver.append_formula([[]], no_return),
        lambda solver, no_return: solver.add_atmost([1, 2], 1, no_return=no_return),
        lambda solver, no_return: solver.add_xor_clause([1, 2]),
    ],
)
def test_a_refuting_clause_ends_the_last_answer(add, assumptions, no_return):
    solver = Solver(bootstrap_with=[[1], [-1, 2]], with_proof=True)
    solver.solve(assumptions)
    assert not add(solver, no_return)
    assert (solver.get_model(), solver.get_core(), solver.get_status()) == (None, None, False)
    assert check_proof(solver.get_clauses(), solver.get_proof())


@pytest.mark.parametrize("copier", [copy.copy, copy.deepcopy, lambda old: pickle.loads(pickle.dumps(old))])
def test_a_copy_has_the_answer_and_then_goes_its_own_way(copier):
    pigeons = families.php(4).clauses()
    solver = Solver(bootstrap_with=pigeons[1:], with_proof=True, mode="targeted")
    solver.add_atmost(range(100, 130), 3)
    assumptions = [-lit for lit in pigeons[0][1:]] + list(range(100, 104))
    assert solver.solve(assumptions) is False
    twin = copier(solver)
    for name in ("get_core", "get_proof", "get_clauses", "nof_vars", "nof_clauses", "accum_stats"):
        assert getattr(twin, name)() == getattr(solver, name)()
    twin.add_atmost([-lit for lit in range(100, 130)], 20)
    solver.interrupt()
    assert (twin.solve_limited(), solver.solve()) == (False, True)


def test_a_solver_goes_to_another_process():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(Solver.solve, (Solver(bootstrap_with=[[1, 2], [-1]]), [-2])) is False


def test_a_model_after_a_pause_covers_new_variables():
    solver = Solver(bootstrap_with=families.random_ksat(60, seed=1, ratio=3.8).clauses(), mode="targeted")
    solver.conf_budget(1)
    assert solver.solve_limited() is None
    solver.propagate([2000])
    solver.set_phases(range(1000, 1500))
    assert solver.solve() and solver.get_model()[999:1499] == list(range(1000, 1500))
    assert len(solver.get_model()) == 2000
