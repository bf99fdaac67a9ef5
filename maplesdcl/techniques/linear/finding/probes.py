"""Unit propagation as a test of whether some literals can be true together.

A probe ignores every clause that asks for a member of the row in hand. Such a clause belongs to
another constraint, and in a tight formula it would end each test in a conflict that says nothing.
"""

from maplesdcl.base.literals import NO_LITERAL, neg
from maplesdcl.cdcl.arena import NO_CLAUSE
from maplesdcl.cdcl.assumptions import add_deciding_literals
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import assign, assume, is_false, is_open, undo
from maplesdcl.jit import Int32, Span, Vec, kernel
from maplesdcl.techniques.linear.index import Index, clause_at, clauses_with

NOT_UNIT = -1


@kernel
def start_probing(index: Index, members: Span, is_shallow: bool) -> None:
    """Shallow probes do not go on from the literals that they imply."""
    index.probing, index.is_shallow = index.probing + 1, is_shallow
    for lit in members:
        index.members[lit] = index.probing


@kernel
def add_member(index: Index, lit: int) -> None:
    index.members[lit] = index.probing


@kernel
def _last_open(solver: Solver, index: Index, clause: int) -> int:
    """The literal that a clause implies, `NO_LITERAL` if it is false, or else `NOT_UNIT`."""
    last = NO_LITERAL
    for lit in clause_at(index, clause):
        if index.members[lit] == index.probing:
            return NOT_UNIT
        if not is_false(solver.trail, lit):
            if last != NO_LITERAL or not is_open(solver.trail, lit):
                return NOT_UNIT
            last = lit
    return last


@kernel
def conflict_after(solver: Solver, index: Index, lit: int) -> int:
    """Make a literal true that is not false, and propagate."""
    trail, place = solver.trail, len(solver.trail.literals)
    if is_open(trail, lit):
        assume(trail, lit)
    while place < len(trail.literals):
        falsified = neg(trail.literals[place])
        if index.members[falsified] != index.probing:
            solver.stats.ticks += 1 + len(clauses_with(index, falsified))
            for clause in clauses_with(index, falsified):
                last = _last_open(solver, index, clause)
                if last == NO_LITERAL:
                    return clause
                if last != NOT_UNIT:
                    assign(trail, last, clause)
        place = len(trail.literals) if index.is_shallow else place + 1
    return NO_CLAUSE


@kernel
def hold(solver: Solver, index: Index, lit: int) -> bool:
    """After False, the caller must undo."""
    solver.stats.ticks += 2
    return not is_false(solver.trail, lit) and conflict_after(solver, index, lit) == NO_CLAUSE


@kernel
def hold_window(solver: Solver, index: Index, literals: Span, start: int, count: int) -> bool:
    """From level 0, hold `count` of the literals, going round from the place `start`."""
    undo(solver.trail, 0)
    for place in range(start, start + count):
        if not hold(solver, index, literals[place % len(literals)]):
            return False
    return True


@kernel
def find_core(solver: Solver, index: Index, literals: Span, core: Vec[Int32]) -> int:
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
        conflict = conflict_after(solver, index, lit)
        if conflict != NO_CLAUSE:
            last = lit
            add_deciding_literals(solver, clause_at(index, conflict), core)
            break
    undo(solver.trail, 0)
    return last
