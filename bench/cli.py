"""The command line of the harness."""

import contextlib
import fcntl
import functools
import math
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from bench import executors, startup
from bench.errors import BenchError
from bench.job import Limits
from bench.outputs import REPORT_FILE, RESULTS_FILE, guard_report, guard_results
from bench.plan import Choices, Plan, make_plan
from bench.process import BENCH
from bench.report import selected, write_report
from bench.results import Result, read_results
from bench.runner import Runner
from bench.suites import SUITES, Suite
from bench.tables import number, printable
from maplesdcl.schedule.options import Mode

MAX_SECONDS = 10**7
EXIT_INTERRUPTED = 130

app = typer.Typer(
    help="Benchmarks of maplesdcl. See docs/benchmarks.md.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

SuiteName = Annotated[str, typer.Argument(metavar="SUITE", help="A name from 'list'.")]
Out = Annotated[Path | None, typer.Option(help="Folder for the results (bench/results/SUITE).")]
Only = Annotated[str, typer.Option(help="Keep the formulas whose names match this regular expression.")]


@app.command("list")
def list_suites() -> None:
    """Name the suites."""
    for name, suite in SUITES.items():
        print(f"{name:16}{suite.title}")


@app.command()
def run(
    name: SuiteName,
    solvers: Annotated[str, typer.Option(help="Such as 'auto,sdcl-min --size-limit 5,kissat'.")] = "",
    without: Annotated[str, typer.Option(help="Solvers to leave out, such as 'pgpbs,kissat'.")] = "",
    formulas: Annotated[str, typer.Option(help="Such as 'mchess16,php20-minimal,a.cnf,folder'.")] = "",
    folder: Annotated[Path | None, typer.Option(help="A folder of formulas for the suite.")] = None,
    sizes: Annotated[str, typer.Option(help="Sizes for every generated series, such as 10,12,14.")] = "",
    only: Only = "",
    scramble: Annotated[bool | None, typer.Option("--scramble/--plain", help="For all formulas.")] = None,
    seeds: Annotated[str, typer.Option(help="Such as 1,2,3.")] = "",
    time: Annotated[float | None, typer.Option(help="Wall seconds a run.")] = None,
    memory: Annotated[int, typer.Option(min=1, max=10**9, help="MB a run.")] = 8000,
    check_time: Annotated[float, typer.Option(help="Seconds to check a proof; 0 checks none.")] = 3600,
    own_checker: Annotated[
        bool, typer.Option("--own-checker", help="Check with ours, not dpr-trim.")
    ] = False,
    cutoff: Annotated[float | None, typer.Option(help="Stop at this many times the first solver.")] = None,
    skip: Annotated[bool | None, typer.Option("--skip/--no-skip", help="Skip sizes past a timeout.")] = None,
    peers: Annotated[Path | None, typer.Option(help="A TOML file with more peers.")] = None,
    jobs: Annotated[int, typer.Option(min=1, help="Runs at once on this machine.")] = 1,
    scheduler: Annotated[str, typer.Option(help="Run on the Dask cluster at this address.")] = "",
    fresh: Annotated[bool, typer.Option("--fresh", help="Drop the earlier results.")] = False,
    any_version: Annotated[bool, typer.Option("--any-version", help="Keep results of older code.")] = False,
    out: Out = None,
) -> None:
    """Run a suite, or what is left of it, and write its report. Options replace the suite's own choices."""
    suite = _suite(name)
    suite = replace(
        suite,
        seeds=_numbers("--seeds", seeds) or suite.seeds,
        seconds=suite.seconds if time is None else _amount("--time", time, least=0.001),
        cutoff=suite.cutoff if cutoff is None else _amount("--cutoff", cutoff),
        skip=suite.skip if skip is None else skip,
    )
    choices = Choices(
        solvers=_words(solvers),
        without=_words(without),
        formulas=_words(formulas),
        sizes=_numbers("--sizes", sizes),
        only=_pattern(only),
        scrambled=scramble,
        folder=folder,
        peers=peers,
    )
    limits = Limits(suite.seconds, memory, _amount("--check-time", check_time), own_checker)
    plan = make_plan(suite, choices, limits, _say)
    with _owned(out or BENCH / "results" / name) as target:
        guard_results(target)
        if fresh:
            (target / RESULTS_FILE).unlink(missing_ok=True)
        runner = Runner(plan, target / RESULTS_FILE, functools.partial(_show, plan), any_version)
        _say(f"{len(plan.jobs)} runs; results go to {target}")
        with executors.cluster(scheduler, _say) if scheduler else executors.local(jobs) as executor:
            results = runner.run(executor)
        print(write_report(suite, read_results(target / RESULTS_FILE), target, _say))
    if errors := sum(result.status == "error" for result in results):
        raise BenchError(f"{errors} of {len(results)} runs ended in an error; {REPORT_FILE} lists them")


@app.command()
def report(
    name: SuiteName,
    solvers: Annotated[str, typer.Option(help="Show only these, in this order.")] = "",
    only: Only = "",
    out: Out = None,
    to: Annotated[Path | None, typer.Option(help="Write to this folder, not beside the results.")] = None,
) -> None:
    """Write the tables and plots again from the saved results, finished or not."""
    suite, folder = _suite(name), out or BENCH / "results" / name
    results = selected(read_results(folder / RESULTS_FILE), _words(solvers), _pattern(only))
    print(write_report(suite, results, to or folder, _say))


@app.command("startup")
def run_startup(
    clauses: Annotated[int, typer.Option(min=200, max=50_000_000, help="In the large formula.")] = 10_000_000,
    repeats: Annotated[int, typer.Option(min=1, help="Runs for each median.")] = 3,
    mode: Annotated[Mode, typer.Option(help="The mode that loads the large formula.")] = "cdcl",
    compile: Annotated[bool, typer.Option(help="Time a run with an empty kernel cache.")] = True,
    out: Out = None,
) -> None:
    """Measure start-up, the first compile, and reading and loading a large formula."""
    with _owned(out or BENCH / "results" / "startup") as target:
        rows = []
        for name, value, unit in startup.measure_startup(clauses, repeats, mode, compile):
            _say(f"{name}: {number(value)} {unit}")
            rows.append((name, value, unit))
        text = startup.markdown(rows, repeats)
        (target / REPORT_FILE).write_text(text, encoding="utf-8")
    print(text)


def _suite(name: str) -> Suite:
    if name not in SUITES:
        raise BenchError(f"unknown suite {name!r}: choose from {', '.join(SUITES)}")
    return SUITES[name]


def _words(text: str) -> list[str]:
    return list(dict.fromkeys(word.strip() for word in text.split(",") if word.strip()))


def _numbers(option: str, text: str) -> list[int]:
    if not all(word.isdecimal() for word in _words(text)):
        raise BenchError(f"{option} takes whole numbers with commas between them, not {text!r}")
    return [int(word) for word in _words(text)]


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise BenchError(f"--only: {error}") from None


def _amount(option: str, value: float, least: float = 0) -> float:
    if math.isnan(value) or not least <= value <= MAX_SECONDS:
        raise BenchError(f"{option} must lie between {least} and {MAX_SECONDS}, not {value}")
    return value


@contextlib.contextmanager
def _owned(folder: Path) -> Iterator[Path]:
    """Two benchmarks in one folder would overwrite each other's results."""
    folder.mkdir(parents=True, exist_ok=True)
    guard_report(folder)
    with (folder / ".lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BenchError(f"{folder}: another benchmark is writing here") from None
        yield folder


def _say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def _show(plan: Plan, done: int, result: Result) -> None:
    seconds = f"{number(result.seconds)} s" if result.seconds else ""
    outcome = ", ".join(filter(None, [result.status, seconds, result.check, result.note]))
    _say(f"[{done}/{len(plan.jobs)}] {result.label}, seed {result.seed}, {result.solver}: {outcome}")


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        app(arguments, prog_name="python -m bench")
    except BenchError as error:
        _say(f"bench: error: {error}")
    except OSError as error:
        _say(f"bench: error: {error.filename or 'output'}: {error.strerror or error}")
    except SystemExit as leaving:
        if leaving.code == EXIT_INTERRUPTED:
            _say("bench: interrupted; the same command resumes")
        return int(leaving.code or 0)
    return 1
