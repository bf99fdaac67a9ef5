"""A real Dask scheduler and worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
from dataclasses import dataclass
from importlib.util import find_spec

import pytest

from tests.bench.support import COUNTED, PATIENCE, UNSAT, Bench, Processes, eventually, has_ended

needs_dask = pytest.mark.skipif(not find_spec("distributed"), reason="Dask is not installed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
HANG = 'echo $$ > "$NOTES/hung"; exec sleep 600'


@dataclass(frozen=True)
class Scheduler:
    process: subprocess.Popen[bytes]
    address: str


@pytest.fixture
def scheduler(bench: Bench, processes: Processes) -> Scheduler:
    options = ["--port", "0", "--scheduler-file", str(bench.folder / "scheduler.json"), *LOOPBACK]
    process = processes.start("scheduler", "distributed.cli.dask_scheduler", *options)
    assert eventually(lambda: "}" in bench.notes("scheduler.json")), processes.log("scheduler")
    return Scheduler(process, json.loads("".join(bench.notes("scheduler.json")))["address"])


def start_worker(
    name: str, scheduler: Scheduler, processes: Processes, monkeypatch: pytest.MonkeyPatch
) -> subprocess.Popen[bytes]:
    monkeypatch.setenv("WORKER", name)
    options = [scheduler.address, "--nthreads", "1", "--no-nanny", *LOOPBACK]
    return processes.start(name, "distributed.cli.dask_worker", *options)


@needs_dask
def test_a_killed_worker_loses_and_doubles_no_result(
    bench: Bench, processes: Processes, scheduler: Scheduler, monkeypatch: pytest.MonkeyPatch
) -> None:
    # The victim finishes one run and hangs in its second. The survivor waits for that to happen.
    script = f"""
        if [ $WORKER = victim ] && ! mkdir "$NOTES/once"; then {HANG}; fi
        until [ $WORKER = victim ] || [ -e "$NOTES/hung" ]; do sleep 0.02; done
        {COUNTED}; {UNSAT}"""
    bench.peer("solver", script)
    victim, _ = (start_worker(name, scheduler, processes, monkeypatch) for name in ("victim", "survivor"))
    seeds = [str(seed) for seed in range(1, 9)]
    arguments = bench.arguments(
        "solver", "php3", "--seeds", ",".join(seeds), "--scheduler", scheduler.address
    )
    harness = processes.start("harness", "bench", *arguments)

    assert eventually(lambda: bench.notes("hung") and bench.results()), processes.log("harness")
    assert len(bench.results()) < len(seeds)
    victim.kill()

    assert harness.wait(PATIENCE) == 0, processes.log("harness")
    assert [(str(run.seed), run.status) for run in bench.results()] == [(seed, "unsat") for seed in seeds]
    assert set(bench.notes()) == set(seeds)
    assert processes.log("harness").count("solver: unsat") == len(seeds)
    assert eventually(lambda: has_ended(bench.notes("hung")[0]))

    monkeypatch.delenv("WORKER")
    assert bench.run("cdcl,pysat-cadical", "php4", "--scheduler", scheduler.address).code == 0
    assert [(run.status, run.check) for run in bench.results()[-2:]] == [("unsat", "verified"), ("unsat", "")]


@needs_dask
def test_a_lost_scheduler_is_an_error_that_keeps_the_results(
    bench: Bench, processes: Processes, scheduler: Scheduler, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "2s")
    bench.peer("solver", f'if ! mkdir "$NOTES/once"; then {HANG}; fi; {UNSAT}')
    start_worker("worker", scheduler, processes, monkeypatch)
    arguments = bench.arguments("solver", "php3,php4,php5", "--scheduler", scheduler.address)
    harness = processes.start("harness", "bench", *arguments)
    assert eventually(lambda: bench.notes("hung") and bench.results()), processes.log("harness")
    scheduler.process.kill()

    assert harness.wait(PATIENCE) == 1
    assert "lost the scheduler" in processes.log("harness") and "Traceback" not in processes.log("harness")
    assert bench.statuses() == ["unsat"]


@needs_dask
def test_an_address_without_a_scheduler_is_an_error(bench: Bench) -> None:
    import dask

    with socket.socket() as unused, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        unused.bind(("127.0.0.1", 0))
        outcome = bench.run("cdcl", "php3", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert outcome.code == 1 and "cannot reach a scheduler" in outcome.err


def test_only_a_cluster_needs_dask(bench: Bench, monkeypatch: pytest.MonkeyPatch) -> None:
    for module in ("dask", "distributed", "distributed.client"):
        monkeypatch.setitem(sys.modules, module, None)
    bench.peer("solver", UNSAT)
    assert bench.run("solver", "php3").code == 0
    assert "needs Dask" in bench.run("solver", "php3", "--scheduler", "unused").err
