"""Trying out literals, and learning PR clauses at level 0: shared by PReLearn and conditional autarkies."""

from maplesdcl.base.literals import neg
from maplesdcl.cdcl.arena import NO_CLAUSE
from maplesdcl.cdcl.clauses import add_at_root
from maplesdcl.cdcl.propagate import is_propagated, propagate_root
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import assign, assume, current_level, is_open, is_true, open_level, undo
from maplesdcl.jit import Span, kernel
from maplesdcl.simplify.probe import in_binary, learn_failed_literal
from maplesdcl.witnesses.trails import log_in_order, propagate_briefly


@kernel
def probe_first(solver: Solver, lit: int) -> bool:
    """Decide `lit` on level 1. False, and back on level 0, if it was assigned, failed or implies too much."""
    if solver.inconsistent or not is_open(solver.trail, lit):
        return False
    assume(solver.trail, lit)
    conflict = propagate_briefly(solver)
    if conflict != NO_CLAUSE:
        learn_failed_literal(solver, conflict)
    elif not is_propagated(solver.trail):
        undo(solver.trail, 0)
    return current_level(solver.trail) == 1


@kernel
def is_worth_deciding(solver: Solver, lit: int, both_phases: bool) -> bool:
    """Not if only its negation implies another literal: clauses on such literals mostly block better ones."""
    solver.stats.ticks += 1
    return both_phases or in_binary(solver, neg(lit)) or not in_binary(solver, lit)


@kernel
def is_implied(solver: Solver, clause: Span) -> bool:
    """At level 0: whether unit propagation refutes the negation of the clause, or takes too long to tell."""
    trail, implied = solver.trail, False
    open_level(trail)
    for lit in clause:
        implied |= is_true(trail, lit)
        if is_open(trail, lit):
            assign(trail, neg(lit), NO_CLAUSE)
    implied = implied or propagate_briefly(solver) != NO_CLAUSE or not is_propagated(trail)
    undo(trail, 0)
    return implied


@kernel
def learn_pr_clause(solver: Solver, clause: Span, witness: Span) -> None:
    """At level 0. The clause joins the formula, so every later witness has to respect it."""
    log_in_order(solver, clause, witness)
    solver.stats.pr_clauses += 1
    solver.stats.pruned_units += len(clause) == 1
    add_at_root(solver, clause, 0)
    propagate_root(solver)
