"""Times `maplesdcl check` beside dpr-trim, each as a whole process.

    python -m bench.checker [--folder FOLDER] [--formulas NAME...] [--repeats N] [--time SECONDS]

The two take turns, so that a change in the machine's load falls on both.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from bench import machine
from bench.errors import BenchError
from bench.instances import generated, in_folder, stem, write_formula
from bench.process import MAPLESDCL, Finished, compile_kernels, run_limited
from bench.solvers import FORMULA, PROOF
from bench.tables import escaped, number, table
from maplesdcl.errors import InputError
from maplesdcl.formats.source import Source

PEER = "dpr-trim"
OURS = (*MAPLESDCL, "check")
DEFAULT_FORMULAS = ("mchess50:targeted", "random260:cdcl", "subsetcard100:linear", "rphp12:symmetry")
PROOF_SUFFIXES = (".dpr", ".drat", ".pr")
SEED = 1
SOLVE_SECONDS, MEGABYTES = 900, 16_000
UNSATISFIABLE = 20
HEADINGS = (
    "Proof",
    "MB",
    "Ours, s",
    f"{PEER}, s",
    "Speed-up",
    "Ours, MB",
    f"{PEER}, MB",
    "Memory ratio",
    "Solving, s",
)


@dataclass(frozen=True)
class Cost:
    """Medians. If a run was stopped at the time limit, both are lower bounds."""

    seconds: float
    megabytes: float
    stopped: bool

    @classmethod
    def of(cls, runs: Sequence[Finished]) -> "Cost":
        return cls(
            statistics.median(run.cpu_seconds for run in runs),
            statistics.median(run.peak_mb for run in runs),
            any(run.timed_out for run in runs),
        )


def own_proofs(words: Sequence[str], scratch: Path) -> Iterator[tuple[str, str]]:
    """Put each formula and our proof of it in `scratch` in turn, and yield its name and solving time."""
    for word in words:
        name, _, mode = word.partition(":")
        write_formula(generated(name).build(SEED), scratch / FORMULA)
        command = [*MAPLESDCL, "solve", FORMULA, PROOF, "--mode", mode or "auto"]
        finished = run_limited(command, scratch, SOLVE_SECONDS, MEGABYTES)
        if finished.exit_code != UNSATISFIABLE:
            raise BenchError(f"{word}: no refutation to check: {finished.last_words}")
        yield f"{name}, by `--mode {mode or 'auto'}`", number(finished.cpu_seconds)


def given_proofs(folder: Path, scratch: Path) -> Iterator[tuple[str, str]]:
    """The same for each formula in `folder` with a proof beside it. dpr-trim needs them unpacked."""
    for instance in in_folder(folder):
        assert instance.path is not None
        name = stem(instance.name)
        starts = tuple(name + suffix for suffix in PROOF_SUFFIXES)
        proofs = sorted(path for path in instance.path.parent.iterdir() if path.name.startswith(starts))
        if not proofs:
            raise BenchError(f"{instance.path}: no proof beside it, such as {starts[0]}")
        for source, target in ((instance.path, FORMULA), (proofs[0], PROOF)):
            with (scratch / target).open("wb") as file:
                file.writelines(Source(source).blocks())
        yield escaped(name), "-"


def run_checker(command: Sequence[str], name: str, scratch: Path, seconds: float) -> Finished:
    """The verdict line counts, as dpr-trim's exit status says nothing."""
    finished = run_limited([*command, FORMULA, PROOF], scratch, seconds, MEGABYTES)
    if not finished.timed_out and "s VERIFIED" not in finished.stdout.splitlines():
        raise BenchError(f"{name}: {' '.join(command)} does not verify it: {finished.last_words}")
    return finished


def measure(name: str, scratch: Path, repeats: int, seconds: float) -> list[Cost]:
    """Our cost, then dpr-trim's if it is on PATH. A checker that was stopped is not run again."""
    commands = [OURS, (PEER,)] if shutil.which(PEER) else [OURS]
    runs: list[list[Finished]] = [[] for _ in commands]
    for _ in range(repeats):
        for command, done in zip(commands, runs, strict=True):
            if not any(run.timed_out for run in done):
                done.append(run_checker(command, name, scratch, seconds))
    return [Cost.of(done) for done in runs]


def _figure(value: float, lower_bound: bool) -> str:
    return ">" * lower_bound + number(value)


def _ratio(top: float, bottom: float, top_stopped: bool, bottom_stopped: bool) -> str:
    if top_stopped and bottom_stopped:
        return "-"
    return "<" * bottom_stopped + _figure(top / bottom, top_stopped) + "×"


def cells(ours: Cost, peer: Cost | None = None) -> list[str]:
    seconds, megabytes = _figure(ours.seconds, ours.stopped), _figure(ours.megabytes, ours.stopped)
    if peer is None:
        return [seconds, "-", "-", megabytes, "-", "-"]
    return [
        seconds,
        _figure(peer.seconds, peer.stopped),
        _ratio(peer.seconds, ours.seconds, peer.stopped, ours.stopped),
        megabytes,
        _figure(peer.megabytes, peer.stopped),
        _ratio(ours.megabytes, peer.megabytes, ours.stopped, peer.stopped),
    ]


def report(folder: Path | None, formulas: Sequence[str], repeats: int, seconds: float) -> str:
    rows: list[Sequence[str]] = [HEADINGS]
    with tempfile.TemporaryDirectory(prefix="maplesdcl-bench-") as path:
        scratch = Path(path)
        compile_kernels(scratch)
        for proofs in (given_proofs(folder, scratch) if folder else (), own_proofs(formulas, scratch)):
            for name, solving in proofs:
                size = number((scratch / PROOF).stat().st_size / 1e6)
                rows.append([name, size, *cells(*measure(name, scratch, repeats, seconds)), solving])
                print("  ".join(rows[-1]), file=sys.stderr, flush=True)
    method = [
        f"Medians of {repeats}: CPU time and peak resident memory of the whole process, with a warm cache",
        f"`>` and `<` mark a bound, from a run that was stopped after {seconds:g} s",
        *([] if shutil.which(PEER) else [f"{PEER} is not on PATH, so it was left out"]),
        machine.hardware(),
        machine.software(),
    ]
    return f"# Proof checking\n\n{table(rows)}\n\n" + "".join(f"- {line}\n" for line in method)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m bench.checker", description=f"Time the checker and {PEER}.")
    parser.add_argument("--folder", type=Path, help="also check each NAME.cnf here against its NAME.dpr")
    parser.add_argument(
        "--formulas",
        nargs="*",
        default=DEFAULT_FORMULAS,
        metavar="NAME[:MODE]",
        help=f"formulas to generate and refute (default: {' '.join(DEFAULT_FORMULAS)})",
    )
    parser.add_argument("--repeats", type=int, default=3, help="runs of each checker (default: 3)")
    parser.add_argument("--time", type=float, default=300, help="seconds for one run (default: 300)")
    options = parser.parse_args(arguments)
    if options.repeats < 1 or not options.time > 0:
        parser.error("--repeats and --time must be positive")
    try:
        print(report(options.folder, options.formulas, options.repeats, options.time), end="")
    except (BenchError, InputError, OSError) as error:
        print(f"bench: error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
