"""Finds the clauses that a witness puts at risk: those that it changes and does not satisfy.

The occurrence lists are filled only when a witness asks. A proof of RUP steps and definitions never
pays for them, as the clauses of a new variable lie together in the arena.
"""

from maplesdcl.base.literals import neg, var
from maplesdcl.check.clauses import (
    ALIVE,
    FLAGS,
    MET,
    NO_CLAUSE,
    Arena,
    clause_after,
    clear_flag,
    has_flag,
    literals_of,
    set_flag,
)
from maplesdcl.check.store import Store
from maplesdcl.check.witness import TRUE_LITERAL, Witness, image, is_at_risk
from maplesdcl.jit import Int32, Vec, kernel, struct

NEARBY = 100  # words of the arena: about ten short clauses


@struct
class Candidates:
    occurrences: Vec[Vec[Int32]]  # by literal; a dead clause leaves a list when it is next met there
    indexed: int  # how many clauses of the pool are in the lists
    met: Vec[Int32]
    found: Vec[Int32]


@kernel
def is_newborn(store: Store, lemma: int, lit: int) -> bool:
    """Whether the proof brought in the variable just before this lemma, or with it."""
    birth = store.births[var(lit)]
    return birth != NO_CLAUSE and lemma - birth <= NEARBY


@kernel
def find_candidates_nearby(
    candidates: Candidates, store: Store, witness: Witness, lemma: int, flags: int
) -> None:
    """For a witness that moves just one newborn variable. A candidate has all of `flags`."""
    candidates.found.clear()
    clause = store.births[var(witness.moved[0])]
    while clause < lemma:
        if store.arena[clause + FLAGS] & flags == flags and is_at_risk(
            witness, literals_of(store.arena, clause)
        ):
            candidates.found.push(clause)
        clause = clause_after(store.arena, clause)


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
    for clause in candidates.met:
        clear_flag(arena, clause, MET)
        if is_at_risk(witness, literals_of(arena, clause)):
            candidates.found.push(clause)
    return len(candidates.met)


@kernel
def forget_pool(candidates: Candidates) -> None:
    candidates.indexed = 0
    for clauses in candidates.occurrences:
        clauses.release()
