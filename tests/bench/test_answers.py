"""No wrong answer gets through."""

import os
import shutil

import pytest

from bench.solvers import load_peers, what_is_missing
from tests.bench.support import UNSAT, Bench, cells


def answering(model: str) -> str:
    return f'echo "s SATISFIABLE"; echo "v {model}"'


@pytest.fixture(params=["dpr-trim", "maplesdcl check"])
def checker(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> str:
    if request.param != "dpr-trim":
        monkeypatch.setattr("bench.verify.shutil.which", lambda _: None)
    elif not shutil.which("dpr-trim"):
        pytest.skip("dpr-trim is not on PATH")
    return str(request.param)


def test_our_models_and_proofs_are_verified(bench: Bench, checker: str) -> None:
    assert bench.run("sdcl-min", "mchess6,php4-sat", "--scramble").code == 0
    proved, satisfied = bench.results()
    assert (proved.status, proved.check, proved.checker) == ("unsat", "verified", checker)
    assert (satisfied.status, satisfied.check) == ("sat", "verified")
    assert proved.proof_bytes and proved.conflicts and proved.solve_seconds
    assert proved.version.startswith("maplesdcl ") and "numba" in proved.software
    assert "cores" in proved.hardware


@pytest.mark.parametrize(
    ("model", "fault"),
    [
        ("1 2 0", "does not satisfy clause 2"),
        ("-1 0", "does not satisfy clause 1"),
        ("", "does not satisfy clause 1"),
        ("1 -1 2 0", "a literal and its negation"),
        ("yes", "not a list of literals"),
    ],
)
def test_a_wrong_model_fails_the_run(bench: Bench, model: str, fault: str) -> None:
    bench.peer("liar", answering(model))
    outcome = bench.run("liar", bench.formula("a.cnf"))
    assert (outcome.code, bench.statuses()) == (1, ["wrong"])
    assert "WRONG ANSWER on a.cnf, seed 1, liar" in outcome.err and fault in outcome.err


def test_a_model_is_read_in_the_variables_of_the_file(bench: Bench) -> None:
    bench.peer("honest", answering("-7 900 0"))
    bench.run("honest", bench.formula("a.cnf", "p cnf 900 2\n7 900 0\n-7 0\n"))
    assert [result.check for result in bench.results()] == ["verified"]


def test_a_rejected_proof_fails_the_run(bench: Bench, checker: str) -> None:
    bench.peer("liar", f"echo 0 > proof.dpr; {UNSAT}", proof=True)
    outcome = bench.run("liar", "php4")
    [result] = bench.results()
    assert (outcome.code, result.status, result.check, result.checker) == (1, "wrong", "rejected", checker)
    assert "WRONG ANSWER" in outcome.err


def test_a_dsr_proof_does_not_go_to_dpr_trim(bench: Bench) -> None:
    bench.run("symmetry --proof-format dsr", "rphp4", "--scramble")
    [result] = bench.results()
    assert result.check == "verified" and result.checker != "dpr-trim"


def test_our_checker_can_be_asked_for(bench: Bench) -> None:
    bench.peer("liar", f"echo 0 > proof.dpr; {UNSAT}", proof=True)
    bench.run("liar", "php4", "--own-checker")
    assert [(result.check, result.checker) for result in bench.results()] == [("rejected", "maplesdcl check")]


def test_a_missing_proof_fails_the_run(bench: Bench) -> None:
    bench.peer("forgetful", UNSAT, proof=True)
    outcome = bench.run("forgetful", "php4")
    assert outcome.code == 1 and "no proof was written" in outcome.err


@pytest.mark.parametrize(
    ("script", "seconds", "expected"),
    [
        ("kill -SEGV $$", "600", ("wrong", "rejected", "maplesdcl check")),
        ("exec sleep 600", "0.1", ("unsat", "unchecked", "dpr-trim")),
    ],
)
def test_a_checker_that_fails_verifies_nothing(
    bench: Bench, monkeypatch: pytest.MonkeyPatch, script: str, seconds: str, expected: tuple[str, ...]
) -> None:
    (bench.folder / "dpr-trim").write_text(f"#!/bin/sh\n{script}\n")
    (bench.folder / "dpr-trim").chmod(0o755)
    monkeypatch.setenv("PATH", str(bench.folder), prepend=os.pathsep)
    bench.peer("liar", f"echo 0 > proof.dpr; {UNSAT}", proof=True)
    bench.run("liar", "php4", "--check-time", seconds)
    assert [(result.status, result.check, result.checker) for result in bench.results()] == [expected]


def test_an_unchecked_proof_is_listed_and_checked_later(bench: Bench) -> None:
    bench.peer("liar", f"echo 0 > proof.dpr; {UNSAT}", proof=True)
    assert "proof checking was off" in bench.run("liar", "php4", "--check-time", "0").out
    assert bench.run("liar", "php4").code == 1


def test_an_answer_against_the_construction_fails_the_run(bench: Bench) -> None:
    bench.peer("liar", UNSAT)
    outcome = bench.run("liar", "php4-sat")
    assert outcome.code == 1 and "against the construction" in outcome.err


def test_a_disagreement_fails_the_run_every_time(bench: Bench) -> None:
    bench.peer("yes", answering("-1 2 0"))
    bench.peer("no", UNSAT)
    for _ in range(2):
        outcome = bench.run("yes,no", bench.formula("a.cnf"))
        assert (outcome.code, bench.statuses()) == (1, ["wrong", "wrong"])
        assert "the solvers disagree" in outcome.err
    report = bench.call("report", "ablation-quick", "--out", str(bench.out)).out
    assert cells(report, "a.cnf") == ["WRONG", "WRONG"]


def test_a_disagreement_with_an_earlier_command_is_found(bench: Bench) -> None:
    bench.peer("yes", answering("-1 2 0"))
    bench.peer("no", UNSAT)
    assert bench.run("yes", bench.formula("a.cnf")).code == 0
    assert "no says unsat and yes says sat" in bench.run("no", bench.formula("a.cnf"), "--scramble").err


def test_a_crash_or_a_bad_file_is_an_error_and_the_rest_goes_on(bench: Bench) -> None:
    bench.peer("crash", f"{UNSAT}; echo ouch >&2; exit 3")
    bench.peer("fine", UNSAT)
    outcome = bench.run("crash,fine", f"{bench.formula('bad.cnf', '<html>')},php3")
    assert (outcome.code, bench.statuses()) == (1, ["error", "error", "error", "unsat"])
    assert "3 of 4 runs ended in an error" in outcome.err and "exit 3: ouch" in outcome.out


@pytest.mark.parametrize("name", load_peers())
def test_each_peer_refutes_and_never_refutes_wrongly(bench: Bench, name: str) -> None:
    if missing := what_is_missing(load_peers()[name]):
        pytest.skip(missing)
    assert bench.run(name, "mchess6").code == 0
    assert bench.run(name, "php6-sat", "--scramble").code == 0  # PReLearn writes an empty clause here
    assert bench.statuses() == ["unsat", "unknown" if name in ("pgpbs", "prelearn-repeated") else "sat"]
    assert all(result.version != "unknown" for result in bench.results())
