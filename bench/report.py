"""Writes the tables and plots of a results file next to it."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from bench.errors import BenchError
from bench.results import read_results
from bench.suites import Suite
from bench.tables import markdown

RESULTS_FILE = "results.csv"
REPORT_FILE = "report.md"


def write_report(suite: Suite, folder: Path, warn: Callable[[str], None]) -> str:
    """Returns the Markdown."""
    results = read_results(folder / RESULTS_FILE)
    if not results:
        raise BenchError(f"{folder / RESULTS_FILE}: no results")
    plots = []
    if find_spec("matplotlib"):
        from bench.plots import draw_all

        plots = draw_all(suite, results, folder)
    else:
        warn("no plots without matplotlib: pip install -e '.[plot]'")
    text = markdown(suite, results, plots)
    (folder / REPORT_FILE).write_text(text, encoding="utf-8")
    return text
