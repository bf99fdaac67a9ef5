"""One small case for each rule and convention, and what a rejection says."""

import pytest
from pysat.formula import CNF

from maplesdcl.base.formula import MAX_VARIABLE, Formula
from maplesdcl.check import check_proof, store
from maplesdcl.check.proof import ProofCheck
from maplesdcl.errors import InputError
from tests.check import samples
from tests.check.samples import SQUARE

both_directions = pytest.mark.parametrize("forward", [False, True])


@both_directions
@pytest.mark.parametrize(
    ("clauses", "proof"),
    [
        pytest.param(SQUARE, "1 0/0", id="RUP"),
        pytest.param(SQUARE, "1 0", id="no empty clause"),
        pytest.param(SQUARE, "1 0/d 1 0/d 7 0/0/8 0", id="steps after the conflict"),
        pytest.param([[1, 2], []], "", id="empty input clause"),
        pytest.param([[1], [-1]], "", id="opposite units"),
        pytest.param([[1, 1, 2], *SQUARE[1:]], "1 0", id="repeat in the formula"),
        pytest.param(SQUARE, "3 -3 0/d -3 3 0/1 0", id="tautology"),
        pytest.param(SQUARE, f"{MAX_VARIABLE} 0/-{MAX_VARIABLE} 1 0", id="highest variable"),
        pytest.param([[1, 2], *SQUARE], "d 2 1 0/1 0", id="one of two copies deleted"),
        pytest.param(SQUARE, "1 1 2 -2 0", id="RUP needs no sound witness"),
        pytest.param([[3], *([-3, *clause] for clause in SQUARE)], "d 3 0/1 0", id="unit deleted"),
    ],
)
def test_verified(clauses, proof, forward):
    assert check_proof(clauses, proof.split("/"), forward=forward).status == "VERIFIED"


@both_directions
@pytest.mark.parametrize(
    ("clauses", "proof", "line"),
    [
        pytest.param([], "0", 1, id="empty formula"),
        pytest.param(SQUARE, "0", 1, id="no conflict"),
        pytest.param(SQUARE[:3], "-1 0/0", 1, id="neither RUP nor RAT"),
        pytest.param(SQUARE, "d 2 1 0/1 0/0", 2, id="needs a deleted clause"),
        pytest.param([[1]], "d 1 0/-1 0/0", 2, id="RAT against a deleted unit"),
        pytest.param([[1], [-1, 2]], "d -1 2 0/-2 0/0", 2, id="RAT against a deleted reason"),
        pytest.param([[1], [-1, 2]], "-2 -2 -1 0/0", 1, id="witness flips the top level"),
        pytest.param(SQUARE[:3], "-1 -1 2 -2 0/0", 1, id="contradictory witness"),
        pytest.param([[1, 1, 2], [-1]], "0", 1, id="repeat in the formula is no witness"),
        pytest.param([], "1 0/-1 0/0", 2, id="RAT against a lemma"),
    ],
)
def test_rejected(clauses, proof, line, forward):
    verdict = check_proof(clauses, proof.split("/"), forward=forward)
    assert (verdict.status, verdict.line, bool(verdict)) == ("NOT VERIFIED", line, False)


@pytest.mark.parametrize(
    ("clauses", "proof", "status"),
    [
        pytest.param([[-1, 2], [1, -2]], "1 1 2 0", "DERIVATION", id="PR"),
        pytest.param([[-1, 2], [1, -2]], "1 0", "NOT VERIFIED", id="PR without its witness"),
        pytest.param([[-1, 2]], "1 3 0", "DERIVATION", id="RAT on the second literal"),
        pytest.param([[-1, 2]], "1 3 1 0", "NOT VERIFIED", id="a given witness is the only one tried"),
        pytest.param([[-1, 2]], "d 2 -1 0/1 0", "DERIVATION", id="RAT after a deletion"),
        pytest.param(
            [[-1, 2], [1, -2]], "1 3 1 2 0/d 1 3 1 2 0/-3 0", "DERIVATION", id="witness in a deletion"
        ),
        pytest.param([[1, 2], [1, 2, 1, 3]], "d 1 2 1 3 0/-3 -3 0", "DERIVATION", id="repeat in a deletion"),
        pytest.param(SQUARE, "", "DERIVATION", id="empty proof"),
    ],
)
def test_forward_tells_a_derivation_from_a_bad_step(clauses, proof, status):
    verdict = check_proof(clauses, proof.split("/"), forward=True)
    assert (verdict.status, verdict.warnings, bool(verdict)) == (status, (), False)


def test_only_forward_sees_a_bad_lemma_that_is_never_used():
    clauses, proof = [*SQUARE, [-3, 4]], ["3 0", "1 0", "0"]
    assert check_proof(clauses, proof).message.endswith("using 4 of 5 clauses and 1 of 3 lemmas")
    assert check_proof(clauses, proof, forward=True).line == 1


def test_backward_does_not_vouch_for_a_derivation():
    verdict = check_proof(SQUARE, ["3 0"])
    assert (verdict.status, verdict.line) == ("NOT VERIFIED", None)
    assert "cut short" in verdict.message


@pytest.mark.parametrize(
    ("proof", "line", "clause", "cause"),
    [
        ("c note/10 10 -30 0", 2, "(10)", "its witness (10 -30) fails input clause 2, (-10 20)"),
        ("10 0", 1, "(10)", "is RAT on no literal: the pivot 10 fails input clause 2, (-10 20)"),
        ("5 6 0//-5 -5 0", 3, "(-5)", "its witness (-5) fails the lemma of line 1, (5 6)"),
        ("5 5 6 -6 0", 1, "(5)", "its witness (5 6 -6) holds a literal and its negation"),
    ],
)
def test_a_rejection_names_the_line_its_clause_and_the_clause_that_fails(proof, line, clause, cause):
    verdict = check_proof([[40, 50], [-10, 20]], proof.split("/"), forward=True)
    opening = f"<proof>: line {line}: the clause {clause} does not follow by unit propagation"
    assert verdict.message == f"{opening}, and {cause}"


def test_a_long_clause_is_cut_short_in_a_message():
    verdict = check_proof([[-1, *range(2, 101)]], ["1 0"], forward=True)
    assert verdict.message.endswith(" 39 40 and 60 more)")


@pytest.mark.parametrize("padding", [0, 30])
def test_a_definition_answers_to_every_clause_of_its_variable_since_that_was_last_free(padding):
    between = ["1 2 0"] * padding
    opening = ["-7 1 0", *between, "d -7 1 0", "-7 2 0", *between]
    for lemma, line in (("7 -2 0", None), ("7 -1 0", len(opening) + 1)):
        assert check_proof([[1, 2], [1, 3], [3, 4]], [*opening, lemma], forward=True).line == line


def test_absent_deletions_give_one_warning():
    verdict = check_proof(SQUARE, ["d 1 2 3 0", "d 9 0", "1 0"])
    assert verdict
    assert verdict.warnings == (
        "<proof>: line 1: ignored the deletion of a clause that is not there (2 in all)",
    )


def test_a_formula_may_come_in_any_form(tmp_path):
    path = tmp_path / "f.cnf"
    path.write_bytes(samples.dimacs(SQUARE))
    for formula in (path, str(path), Formula.from_clauses(SQUARE), CNF(from_clauses=SQUARE), iter(SQUARE)):
        assert check_proof(formula, iter(["1 0\n"]))


def test_a_formula_beyond_the_offsets_is_refused(monkeypatch):
    monkeypatch.setattr(store, "MAX_ARENA", 20)
    with pytest.raises(InputError, match="the formula is too large"):
        check_proof(SQUARE, ["1 0"])


@both_directions
def test_a_long_check_pauses_to_report_and_goes_on(forward):
    clauses, steps = samples.pigeons(6)
    padding = [(False, [1, 100]), (True, [1, 100])] * 40_000
    reports = []
    check = ProofCheck(Formula.from_clauses(clauses), samples.lines(padding + steps), reports.append)
    assert check.run(forward=forward, core=None, trimmed=None, lpr=None)
    assert any(report.startswith("checking: " if forward else "checking backward: ") for report in reports)
