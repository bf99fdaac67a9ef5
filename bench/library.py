"""Times the library beside PySAT, in one process: the cost of a call, many calls, and MUS extraction.

    python -m bench.library [--folder FOLDER] [--seeds N]

The two take turns on each seed, so that a change in the machine's load falls on both.
"""

import argparse
import random
import statistics
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from pysat.examples.musx import MUSX
from pysat.formula import CNF
from pysat.solvers import Minisat22

import maplesdcl
from bench import machine
from bench.errors import BenchError
from bench.instances import in_folder
from bench.tables import escaped, number, table
from maplesdcl import InputError, Solver, families, find_mus
from maplesdcl.base.formula import Formula
from maplesdcl.jit import compile_package

CALLS = 10_000
HEADINGS = ("Task", "Ours, s", "PySAT, s", "Ours / PySAT")

Maker = Callable[[int], Formula]
Task = Callable[[Formula, int, bool], object]  # the formula, the seed, and whether it is our turn

# A formula, and the number of assumptions in each call.
UNDER_ASSUMPTIONS: dict[str, tuple[Maker, int]] = {
    "10 variables": (lambda seed: families.random_ksat(10, ratio=2, seed=seed), 2),
    "random, 100 variables": (lambda seed: families.random_ksat(100, ratio=3.5, seed=seed), 5),
    "random, 200 variables": (lambda seed: families.random_ksat(200, ratio=3.8, seed=seed), 15),
    "random, 2000 variables": (lambda seed: families.random_ksat(2000, ratio=2, seed=seed), 20),
    "8 pigeons in 8 holes": (lambda seed: families.php(8, satisfiable=True), 5),
}
FOR_MUS: dict[str, Maker] = {
    "random, 130 variables": lambda seed: families.random_ksat(130, ratio=5, seed=seed),
    "mchess10": lambda seed: families.scramble(families.mchess(10), seed),
    "php8": lambda seed: families.scramble(families.php(8), seed),
}


def many_calls(width: int, formula: Formula, seed: int, ours: bool) -> list[bool | None]:
    generator, variables = random.Random(seed), range(1, formula.highest_variable + 1)
    calls = [[generator.choice((v, -v)) for v in generator.sample(variables, width)] for _ in range(CALLS)]
    solver: Any = (Solver if ours else Minisat22)(bootstrap_with=formula.clauses())
    with solver, Stopwatch():
        return [solver.solve(assumptions=assumptions) for assumptions in calls]


def extract_mus(formula: Formula, seed: int, ours: bool) -> bool:
    clauses = formula.clauses()
    with Stopwatch():
        if ours:
            return find_mus(clauses) is not None
        with MUSX(CNF(from_clauses=clauses).weighted(), verbosity=0) as musx:
            return musx.compute() is not None


class Stopwatch:
    """Keeps the processor time of the last block that it timed."""

    seconds = 0.0

    def __enter__(self) -> None:
        self._started = time.process_time()

    def __exit__(self, *_: object) -> None:
        Stopwatch.seconds = time.process_time() - self._started


def compare(name: str, make: Maker, task: Task, seeds: int) -> list[str]:
    seconds: dict[bool, list[float]] = {True: [], False: []}
    for seed in range(1, seeds + 1):
        formula, answers = make(seed), []
        for ours, times in seconds.items():
            answers.append(task(formula, seed, ours))
            times.append(Stopwatch.seconds)
        if answers[0] != answers[1]:
            raise BenchError(f"{name}, seed {seed}: the two solvers disagree")
    mine, theirs = (statistics.median(times) for times in seconds.values())
    return [name, number(mine), number(theirs), number(mine / theirs) + "×"]


def tasks(folder: Path | None) -> Iterator[tuple[str, Maker, Task]]:
    for name, (make, width) in UNDER_ASSUMPTIONS.items():
        yield f"{CALLS:,} calls with {width} assumptions: {name}", make, partial(many_calls, width)
    for name, make in FOR_MUS.items():
        yield f"MUS: {name}", make, extract_mus
    for instance in in_folder(folder) if folder else ():
        yield f"MUS: {escaped(instance.name)}", instance.build, extract_mus


def report(folder: Path | None, seeds: int) -> str:
    compile_package(maplesdcl)
    find_mus(families.php(8))  # loads the kernels
    rows: list[Sequence[str]] = [HEADINGS]
    for name, make, task in tasks(folder):
        rows.append(compare(name, make, task, seeds))
        print("  ".join(rows[-1]), file=sys.stderr, flush=True)
    method = [
        f"Medians of {seeds} seeds, in CPU time. PySAT is MiniSat 2.2, and MUSX over it",
        machine.hardware(),
        machine.software(),
    ]
    return f"# The library\n\n{table(rows)}\n\n" + "".join(f"- {line}\n" for line in method)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m bench.library", description="Time the library and PySAT.")
    parser.add_argument("--folder", type=Path, help="also extract a MUS of each formula here")
    parser.add_argument("--seeds", type=int, default=3, help="runs of each task (default: 3)")
    options = parser.parse_args(arguments)
    if options.seeds < 1:
        parser.error("--seeds must be positive")
    try:
        print(report(options.folder, options.seeds), end="")
    except (BenchError, InputError, OSError) as error:
        print(f"bench: error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
