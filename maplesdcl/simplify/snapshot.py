"""Hands the formula that one solver has reached to another, or to the user."""

from maplesdcl.base.algorithms import extend
from maplesdcl.base.formula import Ints
from maplesdcl.base.literals import signed_array, to_signed
from maplesdcl.cdcl.arena import (
    FIRST_CLAUSE,
    GARBAGE,
    LEMMA,
    glue_of,
    has_flag,
    lemma_info,
    list_clauses,
    literals_of,
    next_clause,
)
from maplesdcl.cdcl.clauses import add_at_root
from maplesdcl.cdcl.proof import log_root_units
from maplesdcl.cdcl.propagate import propagate_root
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import is_satisfied_at_root, size_at, undo
from maplesdcl.jit import Int8, Int32, Span, Vec, entry, kernel, struct
from maplesdcl.proof.log import ProofLog, log_deletion, log_forgetting
from maplesdcl.simplify.reconstruct import remove_variable, restore_removed

SHORT_GLUE = 2  # a lemma is handed on if it has at most this glue, or at most three literals
SHORT_SIZE = 3


@struct
class Extras:
    """What a snapshot holds besides its clauses. The input has none of it."""

    present: bool
    lemmas: Vec[Int32]  # short implied clauses: coded literals, with a 0 after each
    leftovers: ProofLog  # the deletions of the other lemmas
    extension: Vec[Int32]
    removed: Vec[Int32]  # variables
    phases: Vec[Int8]  # by variable; empty if none are worth knowing


@kernel
def _push_signed(flat: Vec[Int32], literals: Span) -> None:
    for lit in literals:
        flat.push(to_signed(lit))
    flat.push(0)


@kernel
def _export_lemma(solver: Solver, extras: Extras, clause: int) -> None:
    literals = literals_of(solver.arena, clause)
    if len(literals) <= SHORT_SIZE or glue_of(solver.arena, clause) <= SHORT_GLUE:
        extend(extras.lemmas, literals)
        extras.lemmas.push(0)
    else:
        log_deletion(extras.leftovers, literals)


@entry
def export_solver(
    solver: Solver, flat: Vec[Int32], extras: Extras, with_lemmas: bool, with_phases: bool
) -> None:
    """Clauses that a unit satisfies are left out. They stay in the proof, where no witness can break them.

    A checker never forgets a unit that a lemma has propagated. So until level 0 is propagated, lemmas count
    as clauses.
    """
    trail, units = solver.trail, size_at(solver.trail, 0)
    log_root_units(solver)
    extras.present, extras.leftovers.enabled = True, solver.proof.enabled
    if solver.inconsistent:
        flat.push(0)
    for index in range(units):
        _push_signed(flat, trail.literals.span(index, 1))
    clause = FIRST_CLAUSE
    while clause < len(solver.arena):
        literals, is_lemma = literals_of(solver.arena, clause), has_flag(solver.arena, clause, LEMMA)
        is_live = not has_flag(solver.arena, clause, GARBAGE) and (with_lemmas or not is_lemma)
        if is_live and not is_satisfied_at_root(trail, literals):
            if is_lemma and trail.propagated >= units:
                _export_lemma(solver, extras, clause)
            else:
                _push_signed(flat, literals)
        clause = next_clause(solver.arena, clause)
    extend(extras.extension, solver.extension)
    for variable in range(solver.variable_count + 1):
        if solver.removed[variable]:
            extras.removed.push(variable)
        if with_phases:
            extras.phases.push(solver.phases.saved[variable])


@entry
def log_leftovers(extras: Extras, variable_count: int, keeps_lemmas: bool, proof: ProofLog) -> None:
    """The steps that turn the giver's proof into one of the snapshot alone."""
    extend(proof.steps, extras.leftovers.steps)
    start = 0
    for index in range(0 if keeps_lemmas else len(extras.lemmas)):
        if extras.lemmas[index] == 0:
            log_deletion(proof, extras.lemmas.span(start, index - start))
            start = index + 1
    log_forgetting(proof, variable_count + 1)


@entry
def import_extras(solver: Solver, extras: Extras, with_lemmas: bool) -> None:
    extend(solver.extension, extras.extension)
    for variable in extras.removed:
        remove_variable(solver, variable)
    for variable in range(len(extras.phases)):
        solver.phases.saved[variable] = extras.phases[variable]
    clause = solver.buffer
    clause.clear()
    for index in range(len(extras.lemmas) if with_lemmas else 0):
        if extras.lemmas[index] != 0:
            clause.push(extras.lemmas[index])
        elif not solver.inconsistent:
            add_at_root(solver, clause, lemma_info(SHORT_GLUE))
            clause.clear()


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
