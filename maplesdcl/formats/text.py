"""Writes numbers as text: DIMACS clauses, and the `v` lines of a model."""

from collections.abc import Iterator

import numpy as np

from maplesdcl.base.formula import CHUNK, Formula, Ints
from maplesdcl.formats.scanner import LINE_FEED, MINUS, SPACE, ZERO
from maplesdcl.jit import Byte, Int32, Vec, entry, kernel

VALUE_MARK = ord("v")
MODEL_LINE_WIDTH = 66  # a line is closed once it is this long, so it stays under 80


@kernel
def write_number(out: Vec[Byte], number: int) -> None:
    if number < 0:
        out.push(MINUS)
        number = -number
    low = len(out)
    out.push(ZERO + number % 10)
    while number >= 10:
        number //= 10
        out.push(ZERO + number % 10)
    high = len(out) - 1
    while low < high:
        out[low], out[high] = out[high], out[low]
        low += 1
        high -= 1


@entry
def write_clauses(out: Vec[Byte], literals: Vec[Int32]) -> None:
    for lit in literals:
        write_number(out, lit)
        out.push(SPACE if lit else LINE_FEED)


@entry
def write_values(out: Vec[Byte], literals: Vec[Int32]) -> None:
    index = 0
    while index < len(literals):
        line_start = len(out)
        out.push(VALUE_MARK)
        while index < len(literals) and len(out) - line_start < MODEL_LINE_WIDTH:
            out.push(SPACE)
            write_number(out, literals[index])
            index += 1
        out.push(LINE_FEED)


def dimacs_text(formula: Formula) -> Iterator[bytes]:
    """The formula as plain DIMACS, one clause a line, in pieces."""
    yield f"p cnf {formula.highest_variable} {formula.clause_count}\n".encode()
    for batch in formula.batches():
        out = Vec[Byte]()
        write_clauses(out, Vec[Int32].borrow(formula.named(batch)))
        yield out.view().tobytes()


def model_text(true_variables: Ints, highest_variable: int) -> Iterator[bytes]:
    """`v` lines for 1..`highest_variable`, in pieces. `true_variables` ascends."""
    for start in range(1, highest_variable + 2, CHUNK):
        end = min(start + CHUNK, highest_variable + 2)
        literals = -np.arange(start, end)
        low, high = np.searchsorted(true_variables, [start, end])
        literals[true_variables[low:high] - start] *= -1
        if end == highest_variable + 2:
            literals[-1] = 0
        out = Vec[Byte]()
        write_values(out, Vec[Int32].borrow(literals.astype(np.int32)))
        yield out.view().tobytes()
