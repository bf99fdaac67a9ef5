"""Finds the clauses that a witness puts at risk: those that it shortens and does not satisfy.

The occurrence lists are filled only when a witness asks, so a proof of RUP steps never pays for them.
"""

from maplesdcl.base.literals import NO_LITERAL, neg
from maplesdcl.check.clauses import ALIVE, Arena, has_flag, literals_of
from maplesdcl.check.propagation import FALSE, OPEN, TRUE
from maplesdcl.jit import Int8, Int32, Span, Vec, kernel, struct


@struct
class Candidates:
    witness: Vec[Int8]  # values by literal; all open between checks
    occurrences: Vec[Vec[Int32]]  # by literal; a dead clause leaves a list when it is next met there
    indexed: int  # how many clauses of the pool are in the lists
    found: Vec[Int32]


@kernel
def set_witness(candidates: Candidates, witness: Span) -> bool:
    """False if it holds a literal and its negation."""
    for lit in witness:
        if candidates.witness[lit] == FALSE:
            return False
        candidates.witness[lit], candidates.witness[neg(lit)] = TRUE, FALSE
    return True


@kernel
def clear_witness(candidates: Candidates, witness: Span) -> None:
    for lit in witness:
        candidates.witness[lit] = candidates.witness[neg(lit)] = OPEN


@kernel
def first_lost_literal(candidates: Candidates, literals: Span) -> int:
    """The first literal that the witness makes false, or `NO_LITERAL` if the clause is not at risk."""
    lost = NO_LITERAL
    for lit in literals:
        value = candidates.witness[lit]
        if value == TRUE:
            return NO_LITERAL
        if value == FALSE and lost == NO_LITERAL:
            lost = lit
    return lost


@kernel
def index_pool(candidates: Candidates, arena: Arena, pool: Vec[Int32]) -> None:
    candidates.occurrences.resize(len(candidates.witness))
    for clause in pool.span(candidates.indexed, len(pool) - candidates.indexed):
        if has_flag(arena, clause, ALIVE):
            for lit in literals_of(arena, clause):
                candidates.occurrences[lit].push(clause)
    candidates.indexed = len(pool)


@kernel
def find_candidates(candidates: Candidates, arena: Arena, pool: Vec[Int32], witness: Span) -> int:
    """List each living clause of `pool` that is at risk, once. Return the effort. `pool` only grows."""
    index_pool(candidates, arena, pool)
    candidates.found.clear()
    effort = 0
    for lit in witness:
        clauses, kept = candidates.occurrences[neg(lit)], 0
        effort += len(clauses)
        for clause in clauses:
            if has_flag(arena, clause, ALIVE):
                clauses[kept] = clause
                kept += 1
                if first_lost_literal(candidates, literals_of(arena, clause)) == neg(lit):
                    candidates.found.push(clause)
        clauses.shrink(kept)
    return effort


@kernel
def forget_pool(candidates: Candidates) -> None:
    candidates.indexed = 0
    for clauses in candidates.occurrences:
        clauses.release()
