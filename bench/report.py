"""Writes the tables and plots of some results into a folder."""

import re
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path

from bench.errors import BenchError
from bench.outputs import REPORT_FILE, guard_report
from bench.results import Result
from bench.suites import Suite
from bench.tables import markdown


def selected(results: list[Result], solvers: Sequence[str], only: re.Pattern[str]) -> list[Result]:
    """The runs of `solvers`, in that order, or of all, on the formulas whose names match."""
    if absent := [name for name in solvers if all(result.solver != name for result in results)]:
        raise BenchError(f"no results of the solver {absent[0]!r}")
    if solvers:
        results = [result for name in solvers for result in results if result.solver == name]
    return [result for result in results if only.search(result.formula)]


def write_report(suite: Suite, results: list[Result], folder: Path, warn: Callable[[str], None]) -> str:
    """Returns the Markdown."""
    if not results:
        raise BenchError("no results to report")
    folder.mkdir(parents=True, exist_ok=True)
    guard_report(folder)
    plots = []
    if find_spec("matplotlib"):
        from bench.plots import draw_all

        plots = draw_all(suite, results, folder, warn)
    else:
        warn("no plots without matplotlib: pip install -e '.[plot]'")
    text = markdown(suite, results, plots)
    (folder / REPORT_FILE).write_text(text, encoding="utf-8")
    return text
