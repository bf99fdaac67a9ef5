"""Blocks the models that enumeration has found, in few and short clauses.

Some of a model's literals, its decisions, imply all the others. So the clause that negates the decisions
blocks that model and no other. The search then flips the last decision and goes on, as a walk of a tree
would. When it leaves a subtree, the new clause subsumes all those of the subtree, and they are deleted.
So the time for a model does not grow with the number found before it. None of this is logged in a proof.
"""

from maplesdcl.base.literals import from_signed, is_negative, neg, var
from maplesdcl.cdcl.arena import GARBAGE, NO_CLAUSE, has_flag, literals_of, next_clause
from maplesdcl.cdcl.branching import backtrack
from maplesdcl.cdcl.clauses import add_watched, delete
from maplesdcl.cdcl.proof import refute
from maplesdcl.cdcl.propagate import propagate, propagate_root
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import (
    above_level,
    assign,
    assume,
    current_level,
    is_false,
    is_open,
    level_of,
    reason_of,
)
from maplesdcl.jit import Int32, Span, Vec, entry, kernel
from maplesdcl.library.session import Session, take_inbox
from maplesdcl.simplify.state import Simplifier
from maplesdcl.simplify.subsume import count_marked, set_signs


@kernel
def _levels_within(solver: Solver, model: Span) -> int:
    """How many levels, from the first on, have decided literals of the model."""
    trail, levels = solver.trail, current_level(solver.trail)
    set_signs(solver, model, 1)
    for lit in above_level(trail, 0):
        if reason_of(trail, lit) == NO_CLAUSE and not solver.signs[lit]:
            levels = level_of(trail, lit) - 1
            break
    set_signs(solver, model, 0)
    return levels


@kernel
def _decide_all(solver: Solver, model: Span) -> bool:
    """Make its literals true. False if propagation shows that it is no model."""
    trail = solver.trail
    if current_level(trail) == 0 and not propagate_root(solver):
        return False
    for lit in model:
        if propagate(solver) != NO_CLAUSE or is_false(trail, lit):
            return False
        if is_open(trail, lit):
            assume(trail, lit)
    return True


@kernel
def _negate_decisions(solver: Solver, clause: Vec[Int32]) -> None:
    """The latest comes first."""
    literals = above_level(solver.trail, 0)
    clause.clear()
    for index in range(len(literals) - 1, -1, -1):
        if reason_of(solver.trail, literals[index]) == NO_CLAUSE:
            clause.push(neg(literals[index]))


@kernel
def _drop_subsumed(solver: Solver, session: Session, literals: Span) -> None:
    """One of the literals is open, so no clause that holds them all is a reason."""
    arena, blockers = solver.arena, session.blockers
    if session.blockers_collections != solver.collections:
        session.blockers_collections = solver.collections
        blockers.clear()
    set_signs(solver, literals, 1)
    while len(blockers) > 0:
        clause = blockers.last().clause
        if has_flag(arena, clause, GARBAGE) or count_marked(solver, literals_of(arena, clause)) < len(
            literals
        ):
            break
        delete(solver, clause)
        if next_clause(arena, clause) == len(arena):
            arena.shrink(clause)
        session.clauses.shrink(blockers.last().start)
        blockers.shrink(len(blockers) - 1)
    set_signs(solver, literals, 0)


@kernel
def _add_blocker(solver: Solver, session: Session, literals: Span) -> None:
    """Add a falsified clause, jump back and propagate its first literal."""
    trail, blockers = solver.trail, session.blockers
    backtrack(solver, level_of(trail, literals[1]) if len(literals) > 1 else 0)
    if len(literals) > 1:
        _drop_subsumed(solver, session, literals)
        blockers.resize(len(blockers) + 1)
        blockers.last().clause, blockers.last().start = add_watched(solver, literals, 0), len(session.clauses)
        assign(trail, literals[0], blockers.last().clause)
    elif len(literals) == 1:
        _drop_subsumed(solver, session, literals)
        blockers.clear()
        assign(trail, literals[0], NO_CLAUSE)
    else:
        blockers.clear()
        refute(solver)
    for lit in literals:
        session.clauses.push(-var(lit) if is_negative(lit) else var(lit))
    session.clauses.push(0)


@entry
def block_inbox(solver: Solver, simplifier: Simplifier, session: Session, warm: bool) -> None:
    """Forbid that all its literals are true. If `warm`, the next search goes on from here."""
    take_inbox(solver, simplifier, session, True)
    model = session.inbox
    for index in range(len(model)):
        model[index] = from_signed(model[index])
    kept = _levels_within(solver, model)
    backtrack(solver, kept)
    if not _decide_all(solver, model):
        backtrack(solver, 0)
        return
    _negate_decisions(solver, solver.buffer)
    _add_blocker(solver, session, solver.buffer)
    if kept < len(solver.assumptions):  # the first levels are for the assumptions
        backtrack(solver, kept)
    session.is_warm = warm
