"""Replays a proof: forward to its first top-level conflict, then backward over the core.

Each pass returns after a slice of work, so that Python can take a signal or show progress.
"""

import enum

from maplesdcl.base.literals import var
from maplesdcl.check.candidates import count_usage, forget_pool, note_definition
from maplesdcl.check.clauses import (
    ALIVE,
    CORE,
    HEADER,
    NO_CLAUSE,
    SIZE,
    TAUTOLOGY,
    has_flag,
    literals_of,
)
from maplesdcl.check.core import close_lemma, explain_conflict
from maplesdcl.check.propagation import FALSE, OPEN, TRUE, assign, attach, backtrack, detach, propagate, purge
from maplesdcl.check.redundancy import Checker, Ground, check_lemma
from maplesdcl.check.witness import FALSE_LITERAL, TRUE_LITERAL
from maplesdcl.jit import entry, kernel

SLICE_TICKS = 1_000_000
STEP_TICKS = 20


class Outcome(enum.IntEnum):
    PAUSED = 0
    REFUTED = 1
    REJECTED = 2
    NO_CONFLICT = 3


@entry
def start_forward(checker: Checker) -> None:
    variables = len(checker.store.numbering.names)
    checker.trail.assignments.resize(variables)
    checker.trail.values.resize(2 * variables)
    checker.trail.watches.resize(4 * variables)
    checker.trail.stale.resize(4 * variables)
    checker.trail.values[TRUE_LITERAL], checker.trail.values[FALSE_LITERAL] = TRUE, FALSE
    checker.candidates.usage.resize(2 * variables)
    checker.witness.moves.resize(variables)


@kernel
def add_clause(checker: Checker, clause: int) -> int:
    """Return the conflict that this gives at the top level, or `NO_CLAUSE`."""
    trail, arena = checker.trail, checker.store.arena
    count_usage(checker.candidates, checker.store, clause, 1)
    not_false = attach(trail, arena, clause)
    if not_false == 0:
        return clause
    if not_false == 1 and trail.values[arena[clause + HEADER]] == OPEN:
        assign(trail, arena[clause + HEADER], clause)
    return propagate(trail, arena)


@kernel
def delete_clause(checker: Checker, clause: int) -> None:
    """A clause that is unit at the top level stays, as solvers go on using the literal it implies.

    That is sound, for it stays in every respect: witnesses have to answer to it as well.
    """
    not_false = 0
    for lit in literals_of(checker.store.arena, clause):
        not_false += checker.trail.values[lit] != FALSE
    if not_false > 1:
        detach(checker.trail, checker.store.arena, clause)
        count_usage(checker.candidates, checker.store, clause, -1)


@entry
def run_forward(checker: Checker, checks: bool) -> Outcome:
    """Apply steps until the top level has a conflict. `checks` has each lemma checked first."""
    store, arena = checker.store, checker.store.arena
    checker.trail.ticks = 0
    while checker.step < len(store.steps):
        if checker.trail.ticks > SLICE_TICKS:
            return Outcome.PAUSED
        checker.trail.ticks += STEP_TICKS
        clause = store.steps[checker.step]
        checker.step += 1
        if has_flag(arena, abs(clause), TAUTOLOGY):
            continue
        if clause < 0:
            delete_clause(checker, -clause)
            continue
        is_lemma = checker.step > store.inputs
        note_definition(checker.candidates, store, clause)
        if is_lemma and (
            arena[clause + SIZE] == 0 or (checks and check_lemma(checker, clause) == Ground.NONE)
        ):
            checker.rejected = clause
            return Outcome.REJECTED
        if checks:
            checker.added.push(clause)
        checker.conflict = add_clause(checker, clause)
        if checker.conflict != NO_CLAUSE:
            return Outcome.REFUTED
    return Outcome.NO_CONFLICT


@entry
def start_backward(checker: Checker) -> None:
    """Seed the core with the clauses behind the conflict."""
    trail, core = checker.trail, checker.core
    checker.added.release()
    checker.candidates.usage.release()
    forget_pool(checker.candidates)
    for which in range(len(trail.stale)):
        if trail.stale[which]:
            purge(trail, checker.store.arena, which)
    core.tracing = True
    explain_conflict(core, trail, checker.store.arena, checker.conflict, len(trail.literals))
    close_lemma(core, trail, NO_CLAUSE, False)


@kernel
def retract(checker: Checker, lemma: int) -> None:
    """Remove the latest lemma. If it implied a literal, all that follows on the trail came from it."""
    trail, arena = checker.trail, checker.store.arena
    detach(trail, arena, lemma)
    for lit in literals_of(arena, lemma):
        if trail.values[lit] == TRUE and trail.assignments[var(lit)].reason == lemma:
            backtrack(trail, trail.assignments[var(lit)].position)


@entry
def run_backward(checker: Checker) -> Outcome:
    """Undo steps, and check each lemma of the core against the clauses that were alive before it."""
    store, trail, arena = checker.store, checker.trail, checker.store.arena
    trail.ticks = 0
    while checker.step > store.inputs:
        if trail.ticks > SLICE_TICKS:
            return Outcome.PAUSED
        trail.ticks += STEP_TICKS
        checker.step -= 1
        clause = store.steps[checker.step]
        if has_flag(arena, abs(clause), TAUTOLOGY):
            continue
        if clause < 0:
            if not has_flag(arena, -clause, ALIVE):
                attach(trail, arena, -clause)
            continue
        retract(checker, clause)
        if has_flag(arena, clause, CORE):
            ground = check_lemma(checker, clause)
            if ground == Ground.NONE:
                checker.rejected = clause
                return Outcome.REJECTED
            close_lemma(checker.core, trail, clause, ground == Ground.WITNESS)
    return Outcome.REFUTED
