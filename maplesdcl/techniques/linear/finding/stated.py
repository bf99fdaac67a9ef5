"""Takes the rows that the user has stated, which need no search.

Their encodings are among the clauses, so they hold. But a proof has to derive a row from its clauses, and
then it is examined like any guess.
"""

from maplesdcl.base.constraints import SHAPE, StatedRows
from maplesdcl.base.literals import from_signed
from maplesdcl.cdcl.search import pause_due
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import is_open, is_true
from maplesdcl.jit import Int32, Span, Vec, entry, kernel, struct
from maplesdcl.techniques.linear.desk import Desk, Task, vector
from maplesdcl.techniques.linear.rows import Kind, Rows, Standing, add_measured_row


@struct
class Reading:
    shape: int  # the next one
    members: Vec[Int32]
    helpers: Vec[Int32]


@kernel
def _copy_open(solver: Solver, signed_literals: Span, kept: Vec[Int32]) -> int:
    """Return how many are true."""
    kept.clear()
    true = 0
    for signed in signed_literals:
        if signed != 0:
            true += is_true(solver.trail, from_signed(signed))
            if is_open(solver.trail, from_signed(signed)):
                kept.push(from_signed(signed))
    solver.stats.ticks += 1 + len(signed_literals)
    return true


@entry
def _read(solver: Solver, rows: Rows, shapes: Vec[Int32], literals: Vec[Int32], at: Reading) -> bool:
    """False at a pause."""
    while at.shape < len(shapes):
        shape = shapes.span(at.shape, SHAPE)
        is_parity, start, size, helpers = shape[0], shape[2], shape[3], shape[4]
        bound = shape[1] - _copy_open(solver, literals.span(start, size), at.members)
        _copy_open(solver, literals.span(start + size, helpers), at.helpers)
        if is_parity and len(at.members) > 1:
            add_measured_row(rows, Kind.PARITY, at.members, bound & 1, at.helpers)
        elif not is_parity and 0 < bound < len(at.members):
            row = len(rows.items)
            add_measured_row(rows, Kind.AT_MOST, at.members, bound, at.helpers)
            if row < len(rows.items) and not solver.proof.enabled:
                rows.items[row].standing = Standing.CONFIRMED
        at.shape += SHAPE
        if pause_due(solver):
            break
    return at.shape == len(shapes)


def take_stated(desk: Desk, stated: StatedRows) -> Task[None]:
    yield from desk.repeat(_read, desk.rows, vector(stated.shapes), vector(stated.literals), Reading())
