"""Finds or builds the machine code of an entry, and loads it.

A unit is the entries of one subpackage with all that they call, as one object file. numba runs in
worker processes only. So a warm start never imports it, a first run compiles on several cores,
and a signal or a time limit never has to wait for the compiler.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from maplesdcl.jit.kernels import ENTRIES, Entry, Kernel, digest

MAX_WORKERS = 4

_building = threading.RLock()
_engines: list[Any] = []
_objects: dict[str, bytes] = {}
_workers: list["subprocess.Popen[bytes]"] = []
_listeners: list[Callable[[], None]] = []


def on_compile(listener: Callable[[], None]) -> None:
    """Call `listener` before the next compilation starts."""
    _listeners.append(listener)


def stop_compiling() -> None:
    """End the workers and bar further writes to the cache. For a process that is about to exit."""
    if _workers:
        from maplesdcl.jit import cache

        cache.writing.acquire(timeout=0.1)
        for worker in _workers:
            worker.kill()


class Unit:
    def __init__(self, name: str) -> None:
        self.entries = [entry for entry in ENTRIES if entry.unit == name]
        reached: dict[Kernel, None] = {}
        pending: list[Kernel] = list(self.entries)
        while pending:
            if (kernel := pending.pop()) not in reached:
                reached[kernel] = None
                pending += kernel.callees
        self.kernels = sorted(reached, key=lambda kernel: kernel.symbol)
        contents = [(kernel.fingerprint, kernel in self.entries) for kernel in self.kernels]
        self.file = f"{name}-{digest(repr(contents))}.o"

    def machine_code(self) -> bytes | None:
        from maplesdcl.jit import cache

        return _objects.get(self.file) or cache.read(self.file)


def load(entry: Entry) -> None:
    """Bind every entry of this one's unit. A miss builds all imported units that are missing."""
    from maplesdcl.jit.native import load_object

    with _building:
        if entry.native is not None:
            return
        unit = Unit(entry.unit)
        if (code := unit.machine_code()) is None:
            units = map(Unit, sorted({other.unit for other in ENTRIES}))
            _build([other for other in units if other.machine_code() is None])
            code = _objects[unit.file]
        engine = load_object(code)
        _engines.append(engine)
        for member in unit.entries:
            member.bind(engine.get_function_address(member.symbol))


def _build(units: list[Unit]) -> None:
    from maplesdcl.jit import cache

    while _listeners:
        _listeners.pop()()
    kernels = {kernel: f"{kernel.fingerprint}.ir" for unit in units for kernel in unit.kernels}
    lowered = {file: code for file in kernels.values() if (code := cache.read(file))}
    to_lower = {
        file: ("lower", k.symbol, k.fingerprint) for k, file in kernels.items() if file not in lowered
    }
    lowered |= _run_jobs(to_lower)
    to_link = {
        unit.file: ("link", [lowered[kernels[k]] for k in unit.kernels], [e.symbol for e in unit.entries])
        for unit in sorted(units, key=lambda unit: -len(unit.kernels))
    }
    _objects.update(_run_jobs(to_link))
    cache.prune()


def _run_jobs(jobs: dict[str, Any]) -> dict[str, bytes]:
    """Share out the jobs, and cache each result under its key as it comes."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(len(jobs), cores, MAX_WORKERS)
    queue, results = iter(list(jobs.items())), dict[str, bytes]()
    workers = [_start_worker() for _ in range(count)]
    _workers.extend(workers)
    with ThreadPoolExecutor(MAX_WORKERS) as pool:
        try:
            for feeder in [pool.submit(_feed, worker, queue, results) for worker in workers]:
                feeder.result()
        finally:
            for worker in workers:
                worker.kill()
            pool.shutdown()
            for worker in workers:
                worker.communicate()
                _workers.remove(worker)
    return results


def _start_worker() -> "subprocess.Popen[bytes]":
    program = (
        f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; import maplesdcl.jit.worker as w; w.serve()"
    )
    return subprocess.Popen(
        [sys.executable, "-c", program],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,
    )


def _feed(
    worker: "subprocess.Popen[bytes]", queue: Iterator[tuple[str, Any]], results: dict[str, bytes]
) -> None:
    from maplesdcl.jit import cache

    assert worker.stdin is not None and worker.stdout is not None
    for file, job in queue:
        try:
            pickle.dump(job, worker.stdin)
            worker.stdin.flush()
            answer = pickle.load(worker.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            answer = "the compiler process ended early"
        if isinstance(answer, str):
            raise RuntimeError(f"cannot compile the kernels: {answer}")
        results[file] = answer
        cache.write(file, answer)
