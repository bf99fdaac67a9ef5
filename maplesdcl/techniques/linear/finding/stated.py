"""Takes the rows that the user has stated, which need no search.

Their encodings are among the clauses, so they hold. But a proof has to derive a row from its clauses, and
for that it is examined like any guess.
"""

from maplesdcl.base.constraints import SHAPE, StatedRows
from maplesdcl.base.literals import from_signed
from maplesdcl.cdcl.search import pause_due
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import is_open, is_true
from maplesdcl.jit import Int32, Span, Vec, entry, kernel, struct
from maplesdcl.techniques.linear.desk import Desk, Task
from maplesdcl.techniques.linear.rows import Kind, Rows, Standing, add_measured_row


@struct
class Reading:
    shapes: Vec[Int32]
    literals: Vec[Int32]
    place: int  # of the next shape
    standing: Standing  # that a bound gets
    members: Vec[Int32]
    helpers: Vec[Int32]
    true: Vec[Int32]  # the signed members that are true at level 0


@kernel
def _sort_out(solver: Solver, signed_literals: Span, kept: Vec[Int32], true: Vec[Int32]) -> None:
    kept.clear()
    true.clear()
    for signed in signed_literals:
        if signed != 0 and is_open(solver.trail, from_signed(signed)):
            kept.push(from_signed(signed))
        elif signed != 0 and is_true(solver.trail, from_signed(signed)):
            true.push(signed)
    solver.stats.ticks += 1 + len(signed_literals)


@kernel
def _read_row(solver: Solver, rows: Rows, reading: Reading, lowerings: Vec[Int32]) -> None:
    shape, members, row = reading.shapes.span(reading.place, SHAPE), reading.members, len(rows.items)
    is_parity, start, size, helpers = shape[0], shape[2], shape[3], shape[4]
    _sort_out(solver, reading.literals.span(start + size, helpers), reading.helpers, reading.true)
    _sort_out(solver, reading.literals.span(start, size), members, reading.true)
    bound = shape[1] - len(reading.true)
    if is_parity and len(members) > 1:
        add_measured_row(rows, Kind.PARITY, members, bound & 1, reading.helpers)
    elif not is_parity and 0 < bound < len(members):
        add_measured_row(rows, Kind.AT_MOST, members, bound, reading.helpers)
        if row < len(rows.items):
            rows.items[row].standing = reading.standing
            for signed in reading.true:
                lowerings.push(row)
                lowerings.push(signed)


@entry
def _read(solver: Solver, rows: Rows, reading: Reading, lowerings: Vec[Int32]) -> bool:
    """False at a pause."""
    while reading.place < len(reading.shapes):
        _read_row(solver, rows, reading, lowerings)
        reading.place += SHAPE
        if pause_due(solver):
            break
    return reading.place == len(reading.shapes)


def take_stated(desk: Desk, stated: StatedRows) -> Task[None]:
    reading = Reading()
    reading.shapes.assign(stated.shapes)
    reading.literals.assign(stated.literals)
    reading.standing = Standing.GUESSED if desk.must_prove else Standing.CONFIRMED
    yield from desk.repeat(_read, desk.rows, reading, desk.lowerings)
