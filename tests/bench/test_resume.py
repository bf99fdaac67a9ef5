import signal

import pytest

from tests.bench.support import COUNTED, PATIENCE, UNSAT, Bench, Processes, cells, eventually, has_ended

HANG_ON_SEED_3 = 'if [ $SEED = 3 ] && mkdir "$NOTES/once"; then echo $$ > "$NOTES/hung"; exec sleep 600; fi'


@pytest.mark.parametrize(
    "number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda each: each.name
)
def test_an_interrupted_benchmark_resumes(bench: Bench, processes: Processes, number: signal.Signals) -> None:
    bench.peer("solver", f"{COUNTED}; {HANG_ON_SEED_3}; {UNSAT}")
    arguments = bench.arguments("solver", "php3", "--seeds", "1,2,3,4")
    harness = processes.start("harness", "bench", *arguments)
    assert eventually(lambda: bench.notes("hung") and len(bench.results()) == 2)
    assert "another benchmark is writing here" in bench.call(*arguments).err

    harness.send_signal(number)
    code = harness.wait(PATIENCE)
    assert eventually(lambda: has_ended(bench.notes("hung")[0]))
    if number != signal.SIGKILL:
        assert code == 130 and processes.log("harness").endswith("interrupted; the same command resumes\n")
        assert not list(bench.folder.glob("maplesdcl-bench-*"))
    before = bench.results()

    outcome = bench.call(*arguments)
    assert outcome.code == 0 and "[3/4] php3, seed 3, solver: unsat" in outcome.err
    assert bench.notes() == ["1", "2", "3", "3", "4"]
    assert bench.results()[:2] == before and bench.statuses() == ["unsat"] * 4


@pytest.mark.parametrize(
    ("version", "text", "options", "calls"),
    [
        ("1", "1 0", [], 1),
        ("1", "1 0", ["--time", "900"], 1),
        ("1", "1 0", ["--fresh"], 2),
        ("1", "1 0", ["--memory", "500"], 2),
        ("1", "-1 0", [], 2),
        ("2", "1 0", [], 2),
        ("2", "1 0", ["--any-version"], 1),
    ],
)
def test_a_result_stands_until_its_conditions_change(
    bench: Bench, version: str, text: str, options: list[str], calls: int
) -> None:
    bench.peer("solver", f"{COUNTED}; {UNSAT}", version="echo 1")
    bench.run("solver", bench.formula("a.cnf", "p cnf 1 1\n1 0\n"))
    bench.peer("solver", f"{COUNTED}; {UNSAT}", version=f"echo {version}")
    bench.run("solver", bench.formula("a.cnf", f"p cnf 1 1\n{text}\n"), *options)
    assert (len(bench.notes()), len(bench.results())) == (calls, 1)


def test_a_timeout_is_repeated_only_under_another_limit(bench: Bench) -> None:
    bench.peer("solver", "sleep 600")
    bench.run("solver", "php3,php4", "--time", "0.1")
    bench.peer("solver", UNSAT)
    bench.run("solver", "php3,php4", "--time", "0.1")
    assert bench.statuses() == ["timeout", "skipped"]
    bench.run("solver", "php3,php4")
    assert bench.statuses() == ["unsat", "unsat"]


def test_a_part_that_is_run_later_keeps_the_tables_in_order(bench: Bench) -> None:
    bench.peer("one", "exit 1")
    bench.peer("two", UNSAT)
    bench.run("one,two", "php5,mchess4")
    bench.peer("one", UNSAT)
    report = bench.run("one", "php3,php5,mchess4").out
    assert bench.statuses() == ["unsat"] * 5
    assert cells(report, "Formula") == ["one", "two"]
    assert report.index("| php3") < report.index("| php5") < report.index("| mchess4")
