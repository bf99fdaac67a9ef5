"""Unit propagation as a test of whether some literals can be true together."""

from maplesdcl.base.literals import NO_LITERAL
from maplesdcl.cdcl.arena import NO_CLAUSE, literals_of
from maplesdcl.cdcl.assumptions import add_deciding_literals
from maplesdcl.cdcl.propagate import propagate
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import assume, is_false, is_open, undo
from maplesdcl.jit import Int32, Span, Vec, kernel


@kernel
def conflict_after(solver: Solver, lit: int) -> int:
    """Make a literal true that is not false, and propagate."""
    if is_open(solver.trail, lit):
        assume(solver.trail, lit)
    return propagate(solver)


@kernel
def hold(solver: Solver, lit: int) -> bool:
    """Make a literal true and propagate. After False, the caller must undo."""
    solver.stats.ticks += 2
    return not is_false(solver.trail, lit) and conflict_after(solver, lit) == NO_CLAUSE


@kernel
def hold_window(solver: Solver, literals: Span, start: int, count: int) -> bool:
    """From level 0, hold `count` of the literals, going round from the place `start`."""
    undo(solver.trail, 0)
    for place in range(start, start + count):
        if not hold(solver, literals[place % len(literals)]):
            return False
    return True


@kernel
def find_core(solver: Solver, literals: Span, core: Vec[Int32]) -> int:
    """Hold one literal after another until they clash, and fill `core` with those that are to blame.

    Return the last literal that was tried, or `NO_LITERAL` if there was no clash.
    """
    core.clear()
    last = NO_LITERAL
    for lit in literals:
        solver.stats.ticks += 2
        if is_false(solver.trail, lit):
            last = lit
            core.push(lit)
            add_deciding_literals(solver, core.span(0, 1), core)
            break
        conflict = conflict_after(solver, lit)
        if conflict != NO_CLAUSE:
            last = lit
            add_deciding_literals(solver, literals_of(solver.arena, conflict), core)
            break
    undo(solver.trail, 0)
    return last
