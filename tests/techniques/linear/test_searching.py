"""Elimination under the trail: its answers, its proofs, and what happens when a proof would be too long."""

import pytest

from maplesdcl import Solver
from maplesdcl.cdcl.state import Outcome
from tests import reference
from tests.running import dpr_trim_verifies, needs_dpr_trim, run, run_checked, write_dimacs
from tests.techniques.linear.planting import reason, scrambled, xors_among_clauses


def mixture(xors, seed):
    return scrambled(xors_among_clauses(22, xors, 6, 2.5, seed))


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
@pytest.mark.parametrize(("xors", "outcome"), [(6, Outcome.SAT), (14, Outcome.UNSAT)])
def test_it_answers_with_a_model_or_a_proof(xors, outcome, seed):
    result = run_checked(mixture(xors, seed), mode="linear", reduce_interval=2)
    assert (result.outcome, result.stats["answered_by"]) == (outcome, "linear")
    assert result.stats["xor_reasons"] > 0 or outcome == Outcome.SAT


@needs_dpr_trim
def test_dpr_trim_accepts_its_proof(tmp_path):
    clauses = scrambled(xors_among_clauses(40, 27, 5, 2))
    result = run(clauses, mode="linear")
    (tmp_path / "proof").write_text(result.proof)
    assert result.stats["answered_by"] == "linear" and result.stats["xor_reasons"] > 20
    assert dpr_trim_verifies(write_dimacs(tmp_path / "formula", clauses), tmp_path / "proof")


def test_long_xors_cost_it_few_steps():
    """They leave 2^12 solutions, and each takes a reason or two."""
    stage, outcome = reason(scrambled(xors_among_clauses(70, 58, 35, 2)))
    assert outcome == Outcome.UNSAT
    assert 0 < stage.own_counts()["xor_reasons"] < 2**13


def test_its_conflicts_count_against_a_limit():
    result = run(scrambled(xors_among_clauses(90, 58, 45, 2)), conflicts=100, proved=False, mode="linear")
    assert (result.outcome, result.stats["conflicts"]) == (Outcome.PAUSE, 100)
    assert result.stats["xor_reasons"] > 0


def test_a_refutation_that_is_too_long_to_prove_is_left_to_the_search():
    result = run_checked(mixture(14, 0), mode="linear", max_sum_lines=0)
    assert (result.outcome, result.stats["answered_by"]) == (Outcome.UNSAT, "search")
    assert result.stats["xor_reasons"] > 0


def test_a_model_needs_no_record():
    result = run_checked(scrambled(xors_among_clauses(50, 28, 25, 2)), mode="linear", max_sum_lines=0)
    assert (result.outcome, result.stats["answered_by"]) == (Outcome.SAT, "linear")


def test_it_does_not_start_on_xors_without_cycles():
    clauses = xors_among_clauses(60, 1, 40, 6)
    stage, outcome = reason(clauses)
    assert stage.own_counts()["xor_rows"] > 10
    assert (outcome, stage.own_counts()["xor_reasons"]) == (Outcome.EXHAUSTED, 0)


@pytest.mark.parametrize(("variables", "xors", "width"), [(20, 8, 5), (50, 26, 25)])
def test_cores_hold_with_a_record_and_without(variables, xors, width):
    clauses = xors_among_clauses(variables, xors, width, 2)
    assumptions = list(range(1, 9))
    with Solver(bootstrap_with=clauses, mode="linear") as solver:
        assert not solver.solve(assumptions)
        core = solver.get_core()
        assert solver.solve() and reference.satisfies(solver.get_model(), clauses)
    assert set(core) <= set(assumptions)
    assert reason(clauses + [[lit] for lit in core])[1] == Outcome.UNSAT
