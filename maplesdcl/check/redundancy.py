"""Decides whether one lemma may be added: by unit propagation (RUP), or through a witness (RAT, PR).

Let a model of the formula falsify the lemma. Overwriting it with the witness satisfies the lemma, as
the witness holds the pivot. A clause at risk stays true as well if the rest of it, the literals that
the witness leaves alone, follows by propagation from the negated lemma. So the formula with the
lemma has a model too. RAT is the case where the witness is the pivot alone.

Going backward, only the core has to stay true, since the refutation uses nothing else.
"""

import enum

from maplesdcl.base.literals import NO_LITERAL, neg, var
from maplesdcl.check.candidates import (
    Candidates,
    clear_witness,
    find_candidates,
    first_lost_literal,
    set_witness,
)
from maplesdcl.check.clauses import GIVEN_WITNESS, NO_CLAUSE, has_flag, literals_of, witness_of
from maplesdcl.check.core import Core, add_hint, explain, explain_conflict
from maplesdcl.check.propagation import FALSE, OPEN, TRUE, Trail, assign, backtrack, propagate
from maplesdcl.check.store import Store
from maplesdcl.jit import Int32, Span, Vec, kernel, struct


class Ground(enum.IntEnum):
    """Why a lemma may be added."""

    NONE = 0
    PROPAGATION = 1
    WITNESS = 2


@struct
class Checker:
    store: Store
    trail: Trail
    core: Core
    candidates: Candidates
    added: Vec[Int32]  # every clause so far, where the forward pass checks lemmas
    step: int  # how many steps are in force
    conflict: int  # the clause that is false at the top level
    rejected: int  # the lemma that failed
    broken: int  # the clause that its witness fails, if the witness is consistent


@kernel
def is_refuted(checker: Checker) -> bool:
    """Whether the negated lemma propagates to a conflict. Free once it has said no."""
    trail, arena = checker.trail, checker.store.arena
    conflict = propagate(trail, arena)
    if conflict != NO_CLAUSE:
        explain_conflict(checker.core, trail, arena, conflict, len(trail.literals))
    return conflict != NO_CLAUSE


@kernel
def rest_is_true(checker: Checker, candidate: int) -> bool:
    """Whether the witness leaves a true literal alone. An assumption is best: it needs no reason."""
    trail, arena = checker.trail, checker.store.arena
    best = NO_LITERAL
    for lit in literals_of(arena, candidate):
        if trail.values[lit] == TRUE and checker.candidates.witness[lit] == OPEN:
            best = lit
            if trail.assignments[var(lit)].reason == NO_CLAUSE:
                return True
    if best != NO_LITERAL:
        explain(checker.core, trail, arena, best, len(trail.literals))
    return best != NO_LITERAL


@kernel
def rest_is_implied(checker: Checker, candidate: int) -> bool:
    """Whether denying the rest of a candidate, of which no literal is true, gives a conflict."""
    trail, arena = checker.trail, checker.store.arena
    shared = len(trail.literals)
    for lit in literals_of(arena, candidate):
        if trail.values[lit] == OPEN and checker.candidates.witness[lit] == OPEN:
            assign(trail, neg(lit), NO_CLAUSE)
    conflict = propagate(trail, arena)
    if conflict != NO_CLAUSE:
        explain_conflict(checker.core, trail, arena, conflict, shared)
    backtrack(trail, shared)
    return conflict != NO_CLAUSE


@kernel
def check_candidates(checker: Checker) -> Ground:
    """The negated lemma is propagated only once a candidate needs it: many witnesses never do.

    A clause that joins the core on the way is alive at this step of a trimmed proof, so it is a
    candidate like any other.
    """
    core, candidates, arena = checker.core, checker.candidates, checker.store.arena
    examined = len(core.clauses)
    for candidate in candidates.found:
        add_hint(core, -candidate, True)
        if not rest_is_true(checker, candidate):
            if is_refuted(checker):
                return Ground.PROPAGATION
            if not rest_is_true(checker, candidate) and not rest_is_implied(checker, candidate):
                checker.broken = candidate
                return Ground.NONE
        for clause in core.clauses.span(examined, len(core.clauses) - examined):
            if first_lost_literal(candidates, literals_of(arena, clause)) != NO_LITERAL:
                candidates.found.push(clause)
        examined = len(core.clauses)
    return Ground.WITNESS


@kernel
def check_witness(checker: Checker, witness: Span, top_level: int) -> Ground:
    """A witness that flips a top-level literal always fails one of the reasons behind that literal.

    Those are put in the core, so that both passes turn such a witness down.
    """
    trail, core, arena = checker.trail, checker.core, checker.store.arena
    core.candidate_hints.clear()
    checker.broken = NO_CLAUSE
    if set_witness(checker.candidates, witness):
        for lit in witness:
            if trail.values[lit] == FALSE and trail.assignments[var(lit)].position < top_level:
                explain(core, trail, arena, lit, top_level)
        pool = core.clauses if core.tracing else checker.added
        trail.ticks += find_candidates(checker.candidates, arena, pool, witness)
        ground = check_candidates(checker)
    else:
        ground = Ground.PROPAGATION if is_refuted(checker) else Ground.NONE
    clear_witness(checker.candidates, witness)
    return ground


@kernel
def check_any_pivot(checker: Checker, lemma: int, top_level: int) -> Ground:
    """RAT on the first literal, and then on each other one. The one that works becomes the pivot."""
    witness = witness_of(checker.store.arena, lemma)
    first = witness[0]
    if check_witness(checker, witness, top_level) != Ground.NONE:
        return Ground.WITNESS
    broken = checker.broken
    for lit in literals_of(checker.store.arena, lemma):
        witness[0] = lit
        if lit != first and check_witness(checker, witness, top_level) != Ground.NONE:
            return Ground.WITNESS
    witness[0], checker.broken = first, broken
    return Ground.NONE


@kernel
def check_lemma(checker: Checker, lemma: int) -> Ground:
    """The lemma is not alive, not empty and no tautology. The trail is at the top level, and ends there."""
    trail, arena = checker.trail, checker.store.arena
    top_level = len(trail.literals)
    for lit in literals_of(arena, lemma):
        if trail.values[lit] == TRUE:
            explain(checker.core, trail, arena, lit, top_level)
            return Ground.PROPAGATION
    for lit in literals_of(arena, lemma):
        if trail.values[lit] == OPEN:
            assign(trail, neg(lit), NO_CLAUSE)
    if has_flag(arena, lemma, GIVEN_WITNESS):
        ground = check_witness(checker, witness_of(arena, lemma), top_level)
    elif is_refuted(checker):
        ground = Ground.PROPAGATION
    else:
        ground = check_any_pivot(checker, lemma, top_level)
    backtrack(trail, top_level)
    return ground
