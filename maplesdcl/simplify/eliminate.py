"""Bounded variable elimination (Eén and Biere, 2005).

Replacing a variable's clauses by all their resolvents on it keeps exactly the models of the other
variables. It is done only where the formula grows by few clauses.
"""

from maplesdcl.base.algorithms import contains, sort_key, sort_payloads
from maplesdcl.base.literals import neg, positive, var
from maplesdcl.cdcl.arena import literals_of
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import is_free
from maplesdcl.cdcl.watches import clause_of
from maplesdcl.jit import Int32, Span, Vec, kernel
from maplesdcl.simplify.gates import find_gate
from maplesdcl.simplify.occurrences import add_connected, flushed, propagate_connected, reconnect, uncount
from maplesdcl.simplify.reconstruct import remove_clause, remove_variable
from maplesdcl.simplify.state import Simplifier
from maplesdcl.simplify.subsume import set_signs, subsume_queued

MAX_OCCURRENCES = 2000
MAX_RESOLVENT_SIZE = 100
ARENA_GROWTH = 1.5  # before its garbage is freed
MAX_GROWTH = 16
MAX_COST = 2**31 - 1


@kernel
def _append_resolvent(solver: Solver, signed: Span, other: Span, pivot: int, resolvents: Vec[Int32]) -> int:
    """Resolve the clause whose signs are set with another. Return the size, or -1 for a tautology."""
    start = len(resolvents)
    solver.stats.ticks += 1
    for lit in other:
        if lit != neg(pivot) and not solver.signs[lit]:
            if solver.signs[neg(lit)]:
                resolvents.shrink(start)
                return -1
            resolvents.push(lit)
    for lit in signed:
        if lit != pivot:
            resolvents.push(lit)
    resolvents.push(0)
    return len(resolvents) - start - 1


@kernel
def _resolve_clause(solver: Solver, simplifier: Simplifier, clause: int, pivot: int, room: int) -> int:
    """Collect the resolvents of one clause. Return the room left for more; negative if they do not fit."""
    gate, literals = simplifier.gate, literals_of(solver.arena, clause)
    in_gate = contains(gate, clause)
    set_signs(solver, literals, 1)
    for occurrence in solver.watches[neg(pivot)]:
        other = clause_of(occurrence)
        if room >= 0 and (len(gate) == 0 or in_gate != contains(gate, other)):
            size = _append_resolvent(
                solver, literals, literals_of(solver.arena, other), pivot, simplifier.resolvents
            )
            room = -1 if size > MAX_RESOLVENT_SIZE else room - (size >= 0)
    set_signs(solver, literals, 0)
    return room


@kernel
def collect_resolvents(solver: Solver, simplifier: Simplifier, pivot: int, growth: int) -> bool:
    """Fill `simplifier.resolvents`, unless they would be `growth` more than the clauses they replace."""
    room = len(flushed(solver, pivot)) + len(flushed(solver, neg(pivot))) + growth
    simplifier.resolvents.clear()
    find_gate(solver, pivot, simplifier.gate)
    for occurrence in solver.watches[pivot]:
        room = _resolve_clause(solver, simplifier, clause_of(occurrence), pivot, room)
        if room < 0:
            return False
    return True


@kernel
def _remove_clauses(solver: Solver, simplifier: Simplifier, lit: int) -> None:
    for occurrence in solver.watches[lit]:
        uncount(solver, simplifier, clause_of(occurrence))
        remove_clause(solver, clause_of(occurrence), lit)
    solver.watches[lit].release()


@kernel
def replace_by_resolvents(solver: Solver, simplifier: Simplifier, pivot: int) -> None:
    resolvents, start = simplifier.resolvents, 0
    for end in range(len(resolvents)):
        if resolvents[end] == 0:
            add_connected(solver, simplifier, resolvents.span(start, end - start))
            start = end + 1
    _remove_clauses(solver, simplifier, pivot)
    _remove_clauses(solver, simplifier, neg(pivot))
    remove_variable(solver, var(pivot))
    solver.stats.eliminated += 1
    propagate_connected(solver, simplifier)


@kernel
def may_remove(solver: Solver, variable: int) -> bool:
    return is_free(solver, variable) and not solver.frozen[variable] and not solver.inconsistent


@kernel
def list_candidates(solver: Solver, simplifier: Simplifier) -> None:
    """The unsettled variables, those with the fewest resolutions first."""
    for variable in range(1, solver.variable_count + 1):
        if may_remove(solver, variable) and not simplifier.settled[variable]:
            ups, downs = simplifier.counts[positive(variable)], simplifier.counts[neg(positive(variable))]
            solver.keys.push(sort_key(min(ups * downs + ups + downs, MAX_COST), variable))
    sort_payloads(solver.keys, simplifier.candidates)


@kernel
def _try_variable(solver: Solver, simplifier: Simplifier, variable: int) -> None:
    pivot, counts = positive(variable), simplifier.counts
    if max(counts[pivot], counts[neg(pivot)]) <= MAX_OCCURRENCES and collect_resolvents(
        solver, simplifier, pivot, simplifier.growth
    ):
        replace_by_resolvents(solver, simplifier, pivot)
        if solver.options.subsume:
            subsume_queued(solver, simplifier)
    simplifier.settled[variable] = 1


@kernel
def eliminate_variables(solver: Solver, simplifier: Simplifier) -> None:
    """Go on until the deadline. Once no variable is left to try, allow more growth next time."""
    room = ARENA_GROWTH * len(solver.arena)
    while not solver.inconsistent:
        list_candidates(solver, simplifier)
        if len(simplifier.candidates) == 0:
            break
        for variable in simplifier.candidates:
            if solver.stats.ticks >= simplifier.deadline:
                return
            if len(solver.arena) > room:
                reconnect(solver, simplifier)
                room = max(room, ARENA_GROWTH * len(solver.arena))
            if may_remove(solver, variable):
                _try_variable(solver, simplifier, variable)
    if simplifier.growth < MAX_GROWTH:
        simplifier.growth = max(2 * simplifier.growth, 1)
        simplifier.settled.clear()
        simplifier.settled.resize(solver.variable_count + 1)
