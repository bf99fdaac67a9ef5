"""A command in a process of its own, under limits on time and memory."""

import json
import os
import re
import select
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import maplesdcl
from bench.errors import BenchError

BENCH = Path(__file__).resolve().parent
PACKAGE = Path(maplesdcl.__file__).resolve().parent
MAPLESDCL = (sys.executable, "-m", "maplesdcl")
POLL_SECONDS = 0.1
GRACE_SECONDS = 2.0  # from SIGTERM to SIGKILL, in which a solver can write its statistics
COMPILE_SECONDS, COMPILE_MEGABYTES = 1800, 16_000
OUT_OF_MEMORY = re.compile(
    r"out.of.memory|MemoryError|bad_alloc|MEMOUT|allocat\w+ (memory|fail)", re.IGNORECASE
)

stopping = threading.Event()
"""While this is set, every command that a thread of this process waits for is ended."""

_compiling, _compiled = threading.Lock(), threading.Event()


@dataclass(frozen=True)
class Finished:
    exit_code: int
    timed_out: bool
    seconds: float
    cpu_seconds: float
    peak_mb: float
    stdout: str
    stderr: str

    @property
    def out_of_memory(self) -> bool:
        return bool(OUT_OF_MEMORY.search(self.stderr[-2000:] + self.stdout[-2000:]))

    @property
    def last_words(self) -> str:
        lines = (self.stderr.strip() or self.stdout.strip()).splitlines()
        last = [line.strip() for line in lines[-2:] if re.search(r"\w", line)]
        return f"exit {self.exit_code}: {' '.join(last)[-300:]}"


def environment(**extra: str) -> dict[str, str]:
    """What a solver's command sees. It imports the same maplesdcl as this process."""
    path = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]))
    return {**os.environ, "PYTHONPATH": path, "PYTHON": sys.executable, "BENCH": str(BENCH), **extra}


def run_limited(
    command: Sequence[str], folder: Path, seconds: float, megabytes: int, variables: Mapping[str, str] = {}
) -> Finished:
    """Run `command` in `folder`. The limit is on wall time, and ends its children too."""
    limits = map(str, (seconds, GRACE_SECONDS, megabytes))
    with subprocess.Popen(
        [sys.executable, "-I", "-S", BENCH / "launcher.py", *limits, *command],
        cwd=folder,
        env=environment(**variables),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as launcher:
        assert launcher.stdout
        while not select.select([launcher.stdout], [], [], POLL_SECONDS)[0]:
            if stopping.is_set():
                raise BenchError("interrupted")
        if not (used := launcher.stdout.read()):
            raise BenchError(f"the launcher of {command[0]} died")
    stdout, stderr = ((folder / name).read_text(errors="replace") for name in ("stdout", "stderr"))
    return Finished(**json.loads(used), stdout=stdout, stderr=stderr)


def compile_kernels(folder: Path) -> None:
    """Fill the kernel cache, once for each worker, so that no measured run has to."""
    with _compiling:
        if not _compiled.is_set():
            run_limited([*MAPLESDCL, "compile"], folder, COMPILE_SECONDS, COMPILE_MEGABYTES)
            _compiled.set()
