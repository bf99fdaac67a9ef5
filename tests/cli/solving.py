"""Two ways to run the command: in this process, which is quick, and as a child, for pipes and signals."""

import contextlib
import gc
import io
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest

from maplesdcl.cli import app, terminal
from maplesdcl.formats.text import dimacs_text
from tests.formats.samples import FOLDER

ROOT = Path(__file__).parents[2]
SAT, UNSAT = FOLDER / "clean_sat.cnf", FOLDER / "clean_unsat.cnf"
HUNG_SECONDS = 300  # not a speed test: it keeps a fault from hanging the suite

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and /dev/full")


class Result(NamedTuple):
    status: int
    out: bytes
    err: str

    @property
    def lines(self):
        return self.out.decode().splitlines()

    @property
    def model(self):
        """The numbers on the `v` lines, with the closing 0."""
        return [int(word) for line in self.lines if line.startswith("v ") for word in line.split()[1:]]


def in_process(capture, command="solve"):
    """A function that runs the command, and then undoes what that does to its process."""

    def solve(*arguments, stdin=b""):
        handlers = {number: signal.getsignal(number) for number in terminal.stop_signals()}
        argv = ["maplesdcl", *command.split(), *map(str, arguments)]
        with (
            mock.patch.multiple(sys, argv=argv, stdin=io.TextIOWrapper(io.BytesIO(stdin)), stdout=sys.stdout),
            mock.patch.object(terminal, "STARTED", time.perf_counter()),
            mock.patch("maplesdcl.jit.on_compile"),
            mock.patch.object(gc, "freeze"),
        ):
            try:
                status = app._status()
            finally:
                threading.stack_size(0)
                for number, handler in handlers.items():
                    signal.signal(number, handler)
        out, err = capture.readouterr()
        return Result(status, out, err.decode())

    return solve


@contextlib.contextmanager
def started(*arguments, folder, prelude="", env=None, **streams):
    """`maplesdcl solve` as a child, with `folder` as its working and temporary directory."""
    program = f"{prelude}\nfrom maplesdcl.cli import main\nmain()"
    command = [sys.executable, "-c", program, "solve", *map(str, arguments)]
    env = {**os.environ, "PYTHONPATH": str(ROOT), "TMPDIR": str(folder), **(env or {})}
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    with subprocess.Popen(command, cwd=folder, env=env, bufsize=0, **streams) as child:
        watchdog = threading.Timer(HUNG_SECONDS, child.kill)
        watchdog.start()
        try:
            yield child
        finally:
            watchdog.cancel()
            child.kill()


def finish(child):
    out, err = child.communicate()
    return Result(child.returncode, out or b"", (err or b"").decode())


def run_child(*arguments, **settings):
    with started(*arguments, **settings) as child:
        return finish(child)


def save(formula, path):
    path.write_bytes(b"".join(dimacs_text(formula)))
    return path
