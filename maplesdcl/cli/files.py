"""The files that commands read and write, and the guard that keeps an output off an input."""

import os
import re
import stat
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

from maplesdcl.cli import terminal
from maplesdcl.errors import InputError

if TYPE_CHECKING:
    from maplesdcl.formats.dimacs import Dimacs

STANDARD_STREAM = "-"
FORMULA_SUFFIX = re.compile(r"\.(cnf|dimacs)(\.(gz|xz|bz2|lzma))?$", re.IGNORECASE)
FORMULA_HEADER = re.compile(rb"(?:^|[\r\n])\s*p\s+\w*cnf\s")

Relaxed = Annotated[
    bool, typer.Option("--relaxed", help="Accept a formula with fewer clauses than declared.")
]
Force = Annotated[bool, typer.Option("-f", "--force", help="Let a proof or report overwrite a formula.")]
Quiet = Annotated[bool, typer.Option("-q", "--quiet", help="Print no 'c' lines and no progress.")]


def read_formula(path: str, relaxed: bool) -> "Dimacs":
    """Read DIMACS and print its warnings."""
    from maplesdcl.formats.dimacs import read_dimacs

    dimacs = read_dimacs(path, relaxed=relaxed)
    for warning in dimacs.warnings:
        terminal.warn(warning)
    return dimacs


def guard_outputs(inputs: Iterable[str | None], outputs: Iterable[str | None]) -> None:
    """Refuse an output that is also an input, or another output. `--force` does not lift this."""
    taken = {_identity(path, stream=0) for path in inputs if path}
    for path in filter(None, outputs):
        identity = _identity(path, stream=1)
        if identity is not None and identity in taken:
            raise terminal.Failure(f"{path}: this command already reads or writes that file")
        taken.add(identity)


def guard_formula(path: str | None, force: bool) -> None:
    """Refuse to put something that is no formula where a formula is."""
    if path and path != STANDARD_STREAM and not force and _holds_formula(path):
        raise terminal.Failure(f"{path}: this looks like a formula; --force overwrites it")


def guard_writable(path: str | None) -> None:
    """Fail before the work, not after it, if an output cannot be made."""
    if path and path != STANDARD_STREAM:
        target = path if os.path.exists(path) else os.path.dirname(os.path.abspath(path))
        if os.path.isdir(path) or not os.access(target, os.W_OK):
            raise terminal.Failure(f"{path}: cannot write there")


def write_output(path: str, pieces: Iterable[bytes]) -> None:
    """Write a file, or standard output for "-". A file is compressed if its suffix says so."""
    from maplesdcl.formats.sink import Sink

    sys.stdout.flush()
    with Sink(path) as sink:
        for piece in pieces:
            sink.write(piece)


def _identity(path: str, stream: int) -> object:
    """Equal for two names of one regular file. None for devices and pipes."""
    try:
        status = os.fstat(stream) if path == STANDARD_STREAM else os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _holds_formula(path: str) -> bool:
    from maplesdcl.formats.source import Source

    if not os.path.isfile(path) or not os.path.getsize(path):
        return False
    try:
        return bool(FORMULA_SUFFIX.search(path) or FORMULA_HEADER.search(next(Source(path).text_blocks())))
    except InputError:
        return False
