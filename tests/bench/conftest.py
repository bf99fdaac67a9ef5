from collections.abc import Iterator
from pathlib import Path

import pytest

from tests.bench.support import Bench, Processes


@pytest.fixture
def bench(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]) -> Bench:
    """The harness in this process, as it runs without matplotlib. Stand-in solvers see $NOTES."""
    monkeypatch.setattr("bench.report.find_spec", lambda _: None)
    monkeypatch.setattr("bench.job.compile_kernels", lambda _: None)  # a run that compiles is repeated
    monkeypatch.setenv("NOTES", str(tmp_path))
    return Bench(tmp_path, capsys)


@pytest.fixture
def processes(tmp_path: Path) -> Iterator[Processes]:
    started = Processes(tmp_path)
    yield started
    started.end_all()
