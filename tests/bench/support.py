"""Drives the harness as a user does, with shell commands standing in for solvers."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pytest

from bench.cli import main
from bench.process import BENCH
from bench.results import Result, read_results

ROOT = BENCH.parent
PATIENCE = 120  # only ends a test that hangs
UNSAT = 'echo "s UNSATISFIABLE"'
COUNTED = 'echo "$SEED" >> "$NOTES/calls"'


@dataclass(frozen=True)
class Outcome:
    code: int
    out: str
    err: str


class Bench:
    def __init__(self, folder: Path, capsys: pytest.CaptureFixture[str]) -> None:
        self.folder, self.out, self._capsys = folder, folder / "out", capsys
        self._peers: dict[str, dict[str, object]] = {}
        self._write_peers()

    def peer(self, name: str, command: str, **more: object) -> None:
        self._peers[name] = {"command": command, **more}
        self._write_peers()

    def _write_peers(self) -> None:
        with (self.folder / "peers.toml").open("w") as file:
            for name, table in self._peers.items():
                print(f"[{name}]", file=file)
                file.writelines(f"{key} = {json.dumps(value)}\n" for key, value in table.items())

    def formula(self, name: str, text: str = "p cnf 2 2\n1 2 0\n-1 0\n") -> str:
        path = self.folder / "formulas" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return str(path)

    def arguments(self, solvers: str, formulas: str, *more: str, suite: str = "ablation-quick") -> list[str]:
        files = ["--peers", str(self.folder / "peers.toml"), "--out", str(self.out)]
        return ["run", suite, "--solvers", solvers, "--formulas", formulas, "--time", "600", *files, *more]

    def run(self, solvers: str, formulas: str, *more: str, suite: str = "ablation-quick") -> Outcome:
        return self.call(*self.arguments(solvers, formulas, *more, suite=suite))

    def call(self, *arguments: str) -> Outcome:
        return Outcome(main(arguments), *self._capsys.readouterr())

    def results(self) -> list[Result]:
        path = self.out / "results.csv"
        return read_results(path) if path.exists() else []

    def statuses(self) -> list[str]:
        return [result.status for result in self.results()]

    def notes(self, name: str = "calls") -> list[str]:
        """The lines that stand-in solvers have left in a file."""
        path = self.folder / name
        return path.read_text().splitlines() if path.exists() else []


class Processes:
    """Python processes in the checkout, which end with the test."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._started: list[subprocess.Popen[bytes]] = []

    def start(self, name: str, *arguments: str) -> subprocess.Popen[bytes]:
        variables = {**os.environ, "TMPDIR": str(self._folder)}
        with (self._folder / f"{name}.log").open("w") as log:
            command = [sys.executable, "-m", *arguments]
            self._started.append(subprocess.Popen(command, cwd=ROOT, env=variables, stdout=log, stderr=log))
        return self._started[-1]

    def log(self, name: str) -> str:
        return (self._folder / f"{name}.log").read_text()

    def end_all(self) -> None:
        for process in self._started:
            process.kill()
            process.wait()


def eventually(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True


def has_ended(pid: str) -> bool:
    """An orphan that nobody reaps has ended too."""
    try:
        os.kill(int(pid), 0)
        return sys.platform == "linux" and ") Z " in Path(f"/proc/{pid}/stat").read_text()
    except (ProcessLookupError, FileNotFoundError):
        return True


def cells(markdown: str, first: str) -> list[str]:
    """The rest of the first table row that starts with the cell `first`."""
    rows = ([cell.strip() for cell in line[2:-2].split(" | ")] for line in markdown.splitlines())
    return next(row[1:] for row in rows if row[0] == first)
