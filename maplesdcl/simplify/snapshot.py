"""Hands the formula that one solver has reached to another, or to the user."""

from maplesdcl.base.algorithms import copy_into, extend
from maplesdcl.base.formula import Ints
from maplesdcl.base.literals import signed_array
from maplesdcl.cdcl.arena import LEMMA, NO_CLAUSE, list_clauses, literals_of
from maplesdcl.cdcl.clauses import add_at_root
from maplesdcl.cdcl.proof import log_root_units
from maplesdcl.cdcl.propagate import propagate_root
from maplesdcl.cdcl.setup import grow
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import assign, is_satisfied_at_root, size_at, undo
from maplesdcl.jit import Int32, Vec, entry
from maplesdcl.simplify.reconstruct import copy_removed, restore_removed


@entry
def copy_formula(source: Solver, target: Solver) -> None:
    """Give an empty solver the units, clauses and removed variables of another, but not its lemmas."""
    log_root_units(source)
    grow(target, source.variable_count)
    copy_removed(source, target)
    target.inconsistent = source.inconsistent
    for lit in source.trail.literals.span(0, size_at(source.trail, 0)):
        assign(target.trail, lit, NO_CLAUSE)
    list_clauses(source.arena, LEMMA, source.buffer)
    for clause in source.buffer:
        if not is_satisfied_at_root(source.trail, literals_of(source.arena, clause)):
            copy_into(target.buffer, literals_of(source.arena, clause))
            add_at_root(target, target.buffer, 0)


@entry
def _export_formula(solver: Solver, flat: Vec[Int32]) -> None:
    undo(solver.trail, 0)
    restore_removed(solver)
    if not propagate_root(solver):
        flat.push(0)
        return
    log_root_units(solver)
    for lit in solver.trail.literals:
        flat.push(lit)
        flat.push(0)
    list_clauses(solver.arena, LEMMA, solver.buffer)
    for clause in solver.buffer:
        if not is_satisfied_at_root(solver.trail, literals_of(solver.arena, clause)):
            extend(flat, literals_of(solver.arena, clause))
            flat.push(0)


def current_formula(solver: Solver) -> Ints:
    """Signed, zero-terminated clauses that imply the input. It spends the solver.

    Removed variables come back for that, so the proof log must be drained afterwards.
    """
    flat = Vec[Int32]()
    _export_formula(solver, flat)
    return signed_array(flat.view())


@entry
def count_free(solver: Solver) -> int:
    """The variables that are neither fixed nor removed."""
    return solver.variable_count - solver.removed_count - size_at(solver.trail, 0)
