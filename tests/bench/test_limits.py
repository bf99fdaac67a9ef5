import sys

import pytest

from tests.bench.support import COUNTED, UNSAT, Bench, cells, eventually, has_ended


def test_a_timeout_ends_the_solver_and_its_children(bench: Bench) -> None:
    bench.peer("slow", 'sleep 600 & echo $! > "$NOTES/child"; wait')
    outcome = bench.run("slow", "php3", "--time", "1")
    assert (outcome.code, bench.statuses()) == (0, ["timeout"])
    assert cells(outcome.out, "php3") == ["> 1"]
    assert eventually(lambda: has_ended(bench.notes("child")[0]))


def test_a_solver_that_ignores_sigterm_is_killed_and_its_answer_does_not_count(
    bench: Bench, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr("bench.process.GRACE_SECONDS", 0.1)
    bench.peer("deaf", f"trap '' TERM; {UNSAT}; sleep 600")
    bench.run("deaf", "php3", "--time", "0.2")
    assert bench.statuses() == ["timeout"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the memory limit")
def test_the_memory_limit_holds_and_the_peak_is_measured(bench: Bench) -> None:
    bench.peer("greedy", f'"$PYTHON" -c "b\'x\' * 150_000_000" && {UNSAT}')
    bench.run("greedy", "php3", "--memory", "100")
    assert bench.statuses() == ["memout"]
    bench.run("greedy", "php3", "--memory", "1000")
    [result] = bench.results()
    assert result.status == "unsat"
    assert result.peak_mb and 150 < result.peak_mb < 200


def test_sizes_past_a_timeout_are_skipped_unless_asked_for(bench: Bench) -> None:
    bench.peer("slow", "sleep 600")
    outcome = bench.run("slow", "php4,php3,mchess4", "--time", "0.1")
    assert bench.statuses() == ["skipped", "timeout", "timeout"]
    assert cells(outcome.out, "slow") == ["3", "0", "1", "0", "0.6"]
    bench.run("slow", "php4,php3,mchess4", "--time", "0.1", "--no-skip")
    assert bench.statuses() == ["timeout"] * 3


def test_a_cutoff_limits_the_others_to_a_multiple_of_the_first_solver(bench: Bench) -> None:
    bench.peer("fast", UNSAT)
    bench.peer("slow", "sleep 600")
    outcome = bench.run("fast,slow", "php3", "--cutoff", "10", suite="encoding")
    fast, slow = bench.results()[:3], bench.results()[3:]
    middle = sorted(result.par2 for result in fast)[1]
    assert [result.time_limit for result in slow] == [pytest.approx(10 * middle, abs=0.001)] * 3
    assert cells(outcome.out, "php3")[-1].startswith("> ")


def test_jobs_run_at_once(bench: Bench) -> None:
    meet = 'until [ "$(wc -l < "$NOTES/calls")" -ge 2 ]; do sleep 0.02; done'
    bench.peer("sociable", f"{COUNTED}; {meet}; {UNSAT}")
    bench.run("sociable", "php3", "--seeds", "1,2", "--jobs", "2", "--time", "60")
    assert bench.statuses() == ["unsat", "unsat"]


@pytest.mark.parametrize(
    ("compiling", "status"), [('sleep 1.2; touch "$NOTES/cache"', "unsat"), ("true", "error")]
)
def test_a_run_that_compiles_is_no_measurement(
    bench: Bench, monkeypatch: pytest.MonkeyPatch, compiling: str, status: str
) -> None:
    script = f'if [ ! -e "$NOTES/cache" ]; then echo compiling >&2; {compiling}; fi; {UNSAT}'
    monkeypatch.setattr("bench.solvers.MAPLESDCL", ("sh", "-c", script))
    bench.run("auto --no-proof", bench.formula("a.cnf", "p cnf 1 2\n1 0\n-1 0\n"), "--time", "1")
    assert bench.statuses() == [status]
