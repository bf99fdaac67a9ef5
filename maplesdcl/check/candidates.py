"""Finds the clauses that a witness puts at risk: those that it changes and does not satisfy.

The occurrence lists are filled only when a witness asks. A proof of RUP steps and definitions never
pays for them, as the clauses of a definition lie together in the arena.
"""

from maplesdcl.base.literals import neg, var
from maplesdcl.check.clauses import (
    ALIVE,
    DEFINES,
    FEW_OPPOSE,
    FLAGS,
    MET,
    REACH_SHIFT,
    Arena,
    clause_after,
    clear_flag,
    has_flag,
    literals_of,
    set_flag,
    witness_of,
)
from maplesdcl.check.store import Store
from maplesdcl.check.witness import TRUE_LITERAL, Witness, image, is_at_risk
from maplesdcl.jit import Int32, Vec, kernel, struct

FEW = 3  # clauses
NEARBY = 100  # words of the arena: about ten short clauses


@struct
class Usage:
    """The living clauses with one literal, in the forward pass."""

    clauses: Int32
    since: Int32  # none lies before this one


@struct
class Candidates:
    usage: Vec[Usage]  # by literal, for the variables that the proof brings in
    occurrences: Vec[Vec[Int32]]  # by literal; a dead clause leaves a list when it is next met there
    indexed: int  # how many clauses of the pool are in the lists
    met: Vec[Int32]
    found: Vec[Int32]


@kernel
def count_usage(candidates: Candidates, store: Store, clause: int, change: int) -> None:
    for lit in literals_of(store.arena, clause):
        if var(lit) >= store.input_variables:
            usage = candidates.usage[lit]
            if usage.clauses == 0:
                usage.since = clause
            usage.clauses += change


@kernel
def note_definition(candidates: Candidates, store: Store, lemma: int) -> None:
    """Flag a lemma whose pivot is the proof's own, if the clauses that oppose it are nearby, or few."""
    witness = witness_of(store.arena, lemma)
    if len(witness) == 1 and var(witness[0]) >= store.input_variables:
        opposed = candidates.usage[neg(witness[0])]
        reach = lemma - opposed.since if opposed.clauses > 0 else 0
        if reach <= NEARBY:
            set_flag(store.arena, lemma, DEFINES | reach << REACH_SHIFT)
        if opposed.clauses <= FEW:
            set_flag(store.arena, lemma, FEW_OPPOSE)


@kernel
def find_candidates_nearby(
    candidates: Candidates, arena: Arena, witness: Witness, lemma: int, flags: int
) -> None:
    """For the first pivot of a lemma that `DEFINES`. A candidate has all of `flags`."""
    candidates.found.clear()
    clause = lemma - (arena[lemma + FLAGS] >> REACH_SHIFT)
    while clause < lemma:
        if arena[clause + FLAGS] & flags == flags and is_at_risk(witness, literals_of(arena, clause)):
            candidates.found.push(clause)
        clause = clause_after(arena, clause)


@kernel
def index_pool(candidates: Candidates, arena: Arena, pool: Vec[Int32]) -> None:
    for clause in pool.span(candidates.indexed, len(pool) - candidates.indexed):
        if has_flag(arena, clause, ALIVE):
            for lit in literals_of(arena, clause):
                candidates.occurrences[lit].push(clause)
    candidates.indexed = len(pool)


@kernel
def meet_occurrences(candidates: Candidates, arena: Arena, lit: int) -> None:
    clauses, kept = candidates.occurrences[lit], 0
    for clause in clauses:
        if has_flag(arena, clause, ALIVE):
            clauses[kept] = clause
            kept += 1
            if not has_flag(arena, clause, MET):
                set_flag(arena, clause, MET)
                candidates.met.push(clause)
    clauses.shrink(kept)


@kernel
def find_candidates(candidates: Candidates, arena: Arena, witness: Witness, pool: Vec[Int32]) -> int:
    """List each living clause of `pool` that is at risk, once. Return the effort. `pool` only grows."""
    candidates.occurrences.resize(2 * len(witness.moves))
    index_pool(candidates, arena, pool)
    candidates.met.clear()
    for lit in witness.moved:
        meet_occurrences(candidates, arena, neg(lit))
        if image(witness, lit) != TRUE_LITERAL:
            meet_occurrences(candidates, arena, lit)
    candidates.found.clear()
    is_rat = len(witness.moved) == 1 and image(witness, witness.moved[0]) == TRUE_LITERAL
    for clause in candidates.met:
        clear_flag(arena, clause, MET)
        if is_rat or is_at_risk(witness, literals_of(arena, clause)):
            candidates.found.push(clause)
    return len(candidates.met)


@kernel
def forget_pool(candidates: Candidates) -> None:
    candidates.indexed = 0
    for clauses in candidates.occurrences:
        clauses.release()
