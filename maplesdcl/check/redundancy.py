"""Decides whether one lemma may be added: by unit propagation (RUP), or through a witness (RAT, PR, SR).

A witness gives each literal an image. Let a model of the formula falsify the lemma, and give each literal
the value that its image has in that model. If the image of every clause, and of the lemma, follows by
propagation from the negated lemma, then this new assignment is a model of the formula with the lemma.
In PR, every image is the literal itself, true or false. In RAT, only the pivot changes.

Going backward, only the core has to stay true, since the refutation uses nothing else.
"""

import enum

from maplesdcl.base.literals import NO_LITERAL, neg, var
from maplesdcl.check.candidates import Candidates, find_candidates, find_candidates_nearby
from maplesdcl.check.clauses import (
    ALIVE,
    CORE,
    DEFINES,
    FEW_OPPOSE,
    GIVEN_WITNESS,
    NO_CLAUSE,
    SIZE,
    SUBSTITUTES,
    clear_flag,
    has_flag,
    literals_of,
    witness_of,
)
from maplesdcl.check.core import Core, add_hint, explain, explain_conflict
from maplesdcl.check.propagation import FALSE, OPEN, TRUE, Trail, assign, backtrack, propagate
from maplesdcl.check.store import Store
from maplesdcl.check.witness import Witness, clear_witness, image, is_at_risk, set_witness
from maplesdcl.jit import Int32, Vec, kernel, struct

LONG_CLAUSE = 50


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
    witness: Witness
    candidates: Candidates
    added: Vec[Int32]  # every clause so far, where the forward pass checks lemmas
    holders: Vec[Int32]  # by literal: a long candidate that has it
    lemma: int  # the one in hand
    step: int  # how many steps are in force
    conflict: int  # the clause that is false at the top level
    rejected: int  # the lemma that failed
    broken: int  # the clause that its witness fails, if the witness is well formed


@kernel
def is_refuted(checker: Checker) -> bool:
    """Whether the negated lemma propagates to a conflict. Free once it has said no."""
    trail, arena = checker.trail, checker.store.arena
    conflict = propagate(trail, arena)
    if conflict != NO_CLAUSE:
        explain_conflict(checker.core, trail, arena, conflict, len(trail.literals))
    return conflict != NO_CLAUSE


@kernel
def holds_assumption(checker: Checker, candidate: int) -> bool:
    """A quick yes for a long candidate that was met before, as by each clause that defines a wide gate."""
    trail, arena = checker.trail, checker.store.arena
    checker.holders.resize(len(trail.values))
    for lit in literals_of(arena, checker.lemma):
        is_assumed = trail.assignments[var(lit)].reason == NO_CLAUSE and image(checker.witness, lit) == lit
        if is_assumed and checker.holders[neg(lit)] == candidate:
            return True
    for lit in literals_of(arena, candidate):
        checker.holders[lit] = candidate
    return False


@kernel
def image_is_true(checker: Checker, candidate: int) -> bool:
    """Whether a literal has a true image. An assumption or a constant is best: it needs no reason."""
    trail, arena = checker.trail, checker.store.arena
    is_long = arena[candidate + SIZE] > LONG_CLAUSE + arena[checker.lemma + SIZE]
    if is_long and holds_assumption(checker, candidate):
        return True
    trail.ticks += arena[candidate + SIZE]
    best = NO_LITERAL
    for lit in literals_of(arena, candidate):
        mapped = image(checker.witness, lit)
        if trail.values[mapped] == TRUE:
            best = mapped
            if trail.assignments[var(mapped)].reason == NO_CLAUSE:
                return True
    if best != NO_LITERAL:
        explain(checker.core, trail, arena, best, len(trail.literals))
    return best != NO_LITERAL


@kernel
def image_is_implied(checker: Checker, candidate: int) -> bool:
    """Whether denying the image of a candidate, of which no literal is true, gives a conflict."""
    trail, arena = checker.trail, checker.store.arena
    shared, propagated, implied = len(trail.literals), trail.spare_head, False
    for lit in literals_of(arena, candidate):
        mapped = image(checker.witness, lit)
        if trail.values[mapped] == OPEN:
            assign(trail, neg(mapped), NO_CLAUSE)
        elif trail.values[mapped] == TRUE:
            implied = True  # the image is a tautology
    if not implied:
        conflict = propagate(trail, arena)
        implied = conflict != NO_CLAUSE
        if implied:
            explain_conflict(checker.core, trail, arena, conflict, shared)
    backtrack(trail, shared)
    trail.core_head = trail.spare_head = propagated  # the negated lemma may still be waiting
    return implied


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
        if not image_is_true(checker, candidate):
            if not checker.trail.tiers_abreast and is_refuted(checker):
                return Ground.PROPAGATION
            if not image_is_true(checker, candidate) and not image_is_implied(checker, candidate):
                checker.broken = candidate
                return Ground.NONE
        for clause in core.clauses.span(examined, len(core.clauses) - examined):
            if is_at_risk(checker.witness, literals_of(arena, clause)):
                candidates.found.push(clause)
        examined = len(core.clauses)
    return Ground.WITNESS


@kernel
def list_candidates(checker: Checker, lemma: int, top_level: int) -> None:
    """A PR witness that flips a top-level literal always fails one of the reasons behind that literal.

    Those are put in the core, so that both passes turn such a witness down.
    """
    trail, core, store, witness = checker.trail, checker.core, checker.store, checker.witness
    for lit in witness.moved:
        if trail.values[lit] == FALSE and trail.assignments[var(lit)].position < top_level:
            explain(core, trail, store.arena, lit, top_level)
    if has_flag(store.arena, lemma, DEFINES):
        find_candidates_nearby(checker.candidates, store.arena, witness, lemma, ALIVE | CORE * core.tracing)
    else:
        pool = core.clauses if core.tracing else checker.added
        trail.ticks += find_candidates(checker.candidates, store.arena, witness, pool)
    if has_flag(store.arena, lemma, SUBSTITUTES):
        checker.candidates.found.push(lemma)  # a pair may have given the pivot another image than true


@kernel
def check_witness(checker: Checker, lemma: int, top_level: int) -> Ground:
    checker.core.candidate_hints.clear()
    checker.broken = NO_CLAUSE
    if set_witness(checker.witness, witness_of(checker.store.arena, lemma)):
        list_candidates(checker, lemma, top_level)
        ground = check_candidates(checker)
    else:
        ground = Ground.PROPAGATION if is_refuted(checker) else Ground.NONE
    clear_witness(checker.witness)
    return ground


@kernel
def check_other_pivots(checker: Checker, lemma: int, top_level: int) -> Ground:
    """RAT on each literal but the first. The one that works becomes the pivot."""
    witness = witness_of(checker.store.arena, lemma)
    first, broken = witness[0], checker.broken
    clear_flag(checker.store.arena, lemma, DEFINES)  # which speaks of the first
    for lit in literals_of(checker.store.arena, lemma):
        witness[0] = lit
        if lit != first and check_witness(checker, lemma, top_level) != Ground.NONE:
            return Ground.WITNESS
    witness[0], checker.broken = first, broken
    return Ground.NONE


@kernel
def check_lemma(checker: Checker, lemma: int) -> Ground:
    """The lemma is not alive, not empty and no tautology. The trail is at the top level, and ends there.

    Propagation is tried first, unless the lemma looks like RAT on a variable of the proof's own. Part of a
    definition needs none. Else each of its few candidates tends to conflict within a step or two, over
    clauses outside the core: so neither the negated lemma nor the core is propagated far ahead.
    """
    trail, arena = checker.trail, checker.store.arena
    top_level, checker.lemma = len(trail.literals), lemma
    for lit in literals_of(arena, lemma):
        if trail.values[lit] == TRUE:
            explain(checker.core, trail, arena, lit, top_level)
            return Ground.PROPAGATION
    for lit in literals_of(arena, lemma):
        if trail.values[lit] == OPEN:
            assign(trail, neg(lit), NO_CLAUSE)
    trail.tiers_abreast = has_flag(arena, lemma, FEW_OPPOSE)
    if not has_flag(arena, lemma, GIVEN_WITNESS | DEFINES | FEW_OPPOSE) and is_refuted(checker):
        ground = Ground.PROPAGATION
    else:
        ground = check_witness(checker, lemma, top_level)
    trail.tiers_abreast = False
    if ground == Ground.NONE and not has_flag(arena, lemma, GIVEN_WITNESS):
        ground = check_other_pivots(checker, lemma, top_level)
    backtrack(trail, top_level)
    return ground
