"""Tells the harness's own files from others of the same name, which it must never replace or delete."""

import re
from pathlib import Path

from bench.errors import BenchError

RESULTS_FILE = "results.csv"
REPORT_FILE = "report.md"
HEAD_BYTES = 1 << 20

# What every release has written into these files.
RESULTS_MARK = re.compile(rb'\A(\xef\xbb\xbf)?(?=.*\bscrambled\b)(?=.*\bsolver\b)"?format\b|\A\s*\Z')
REPORT_MARK = re.compile(rb"\A# (.*\s+Medians over the seeds\. |Start-up, reading and loading\s+\| Measure)")
PLOT_MARK = "python -m bench of maplesdcl"  # older plots lack it, and are known by their report


def guard_results(folder: Path) -> None:
    _guard(folder / RESULTS_FILE, RESULTS_MARK)


def guard_report(folder: Path) -> None:
    _guard(folder / REPORT_FILE, REPORT_MARK)


def may_replace_plot(path: Path) -> bool:
    if _is_free(path) or PLOT_MARK.encode() in _head(path):
        return True
    report = _head(path.with_name(REPORT_FILE))
    is_linked = bool(REPORT_MARK.match(report)) and f"![{path.name}]({path.name})".encode() in report
    return is_linked and b"Matplotlib" in _head(path)


def _guard(path: Path, mark: re.Pattern[bytes]) -> None:
    if not _is_free(path) and not (path.is_file() and mark.match(_head(path))):
        raise BenchError(f"{path}: no benchmark wrote this file: move it, or choose another folder")


def _is_free(path: Path) -> bool:
    return not path.exists() and not path.is_symlink()


def _head(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)
