"""PReLearn and conditional autarkies, on the examples of their papers."""

import pytest

from maplesdcl import families
from maplesdcl.cdcl.state import Outcome
from tests import reference
from tests.running import run, run_checked


def pigeonholes(holes):
    """The clauses, and the (pigeon, hole) of each variable."""
    places = {
        pigeon * holes + hole + 1: (pigeon, hole) for pigeon in range(holes + 1) for hole in range(holes)
    }
    somewhere = [[v for v in places if places[v][0] == pigeon] for pigeon in range(holes + 1)]
    alone = [[-u, -v] for u in places for v in places if u < v and places[u][1] == places[v][1]]
    return somewhere + alone, places


@pytest.mark.parametrize("stage", ["prelearn", "cautical"])
def test_the_first_clause_forbids_one_way_to_seat_two_pigeons(stage):
    """Both papers learn ¬x(p, h) ∨ ¬x(q, k), with the witness that swaps the two pigeons."""
    clauses, places = pigeonholes(4)
    result = run(clauses, techniques=[stage], mode="cdcl")
    steps = (reference.split_witness(literals) for deletes, literals in result.steps if not deletes)
    clause, witness = next(step for step in steps if len({places[abs(lit)][0] for lit in step[0]}) == 2)
    (p, h), (q, k) = (places[-lit] for lit in clause)
    assert h != k
    assert {places[lit] for lit in witness if lit > 0} == {(p, k), (q, h)}
    assert set(clause) <= set(witness) and len(witness) == 4


def test_without_set_cover_the_clause_holds_the_whole_conditional_part():
    clauses, places = pigeonholes(4)
    assert not run(clauses, techniques=["cautical"], cover=False, mode="cdcl").pr_clauses
    first = run_checked(clauses, mode="cautical", cover=False, autarky_size=7).pr_clauses[0]
    assert len(first) <= 7 and len(first) > 2
    assert len({places[abs(lit)][1] for lit in first}) <= 2


@pytest.mark.parametrize("formula", [families.php(12), families.mchess(12)], ids=["php12", "mchess12"])
def test_prelearn_needs_no_search(formula):
    stats = run(families.scramble(formula, 1), mode="prelearn", conflicts=1).stats
    assert (stats["status"], stats["answered_by"], stats["conflicts"]) == ("UNSATISFIABLE", "prelearn", 0)


def test_later_executions_delete_the_binaries_and_go_further():
    board = families.mchess(14)
    once = run(board, techniques=["prelearn"], mode="cdcl", executions=1)
    repeated = run(board, techniques=["prelearn"], mode="cdcl")
    assert (once.outcome, repeated.outcome) == (Outcome.EXHAUSTED, Outcome.UNSAT)
    deleted = [set(literals) for deletes, literals in repeated.steps if deletes]
    assert all(clause in deleted for clause in once.pr_clauses if len(clause) == 2)


@pytest.mark.parametrize("learning", ["sorted", "random"])
def test_a_batch_drops_the_clauses_whose_witness_is_spoilt(learning):
    result = run_checked(families.php(5), mode="prelearn", learning=learning)
    assert 0 < result.stats["pr_clauses"] < result.stats["witnesses"]


@pytest.mark.parametrize("size", [1, 2, 3])
def test_candidates_have_the_size_asked_for(size):
    clauses = [*families.mchess(14).clauses(), [400, 1]]
    result = run(clauses, techniques=["prelearn"], mode="cdcl", candidate_size=size, executions=1)
    assert max(map(len, result.pr_clauses)) == size


@pytest.mark.parametrize("options", [{}, {"first_order": "frequency"}, {"second_choice": "neighbours"}])
def test_cautical_proofs_of_pigeonholes_are_cubic(options):
    for holes in (10, 20):
        result = run(families.scramble(families.php(holes), 2), mode="cautical", conflicts=100, **options)
        assert result.outcome == Outcome.UNSAT
        assert len(result.pr_clauses) < holes**3 / 2
