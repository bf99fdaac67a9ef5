"""Hands the formula that one solver has reached to another."""

from maplesdcl.algorithms import copy_into
from maplesdcl.cdcl.arena import LEMMA, NO_CLAUSE, list_clauses, literals_of
from maplesdcl.cdcl.clauses import add_at_root
from maplesdcl.cdcl.proof import log_root_units
from maplesdcl.cdcl.setup import grow
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import assign, is_satisfied_at_root, size_at
from maplesdcl.jit import entry
from maplesdcl.simplify.reconstruct import copy_removed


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
def count_free(solver: Solver) -> int:
    """The variables that are neither fixed nor removed."""
    return solver.variable_count - solver.removed_count - size_at(solver.trail, 0)
