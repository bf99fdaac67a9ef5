"""Vivification (Piette, Hamadi and Saïs, 2008; Luo et al., 2017).

Negate a clause's literals one by one, and propagate. At a conflict, or when a later literal turns
true, the decisions that were really needed form a shorter clause, which is RUP by construction.
Common literals go first, so that one clause can reuse the decisions of the last.
"""

from maplesdcl.base.algorithms import sort_key, sort_payloads
from maplesdcl.base.literals import FIRST_LITERAL, NO_LITERAL, neg
from maplesdcl.cdcl.arena import (
    LEMMA,
    NO_CLAUSE,
    VIVIFIED,
    clear_flag,
    glue_of,
    has_flag,
    list_clauses,
    literals_of,
    lower_glue,
    set_flag,
    size_of,
)
from maplesdcl.cdcl.assumptions import add_deciding_literals
from maplesdcl.cdcl.clauses import delete, derive_at_root
from maplesdcl.cdcl.propagate import propagate, propagate_root
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import (
    assume,
    current_level,
    decision_at,
    is_false,
    is_true,
    level_of,
    reason_of,
    undo,
)
from maplesdcl.jit import Span, kernel
from maplesdcl.simplify.clean import successor_info, unsettle
from maplesdcl.simplify.state import Simplifier

RANK_BITS = 15
MAX_RANK = (1 << RANK_BITS) - 1
INPUT_CLAUSES = -1  # in place of a glue


@kernel
def _rank_literals(solver: Solver, simplifier: Simplifier) -> None:
    """Leave in `counts` each literal's place in the order by occurrences among the candidates."""
    counts = simplifier.counts
    counts.clear()
    counts.resize(len(solver.watches))
    for clause in simplifier.candidates:
        for lit in literals_of(solver.arena, clause):
            counts[lit] += 1
    for lit in range(FIRST_LITERAL, len(counts)):
        if counts[lit]:
            solver.keys.push(sort_key(-counts[lit], lit))
    sort_payloads(solver.keys, simplifier.literals)
    for rank in range(len(simplifier.literals)):
        counts[simplifier.literals[rank]] = rank


@kernel
def _order_key(simplifier: Simplifier, literals: Span) -> int:
    """The ranks of the two commonest literals."""
    first = second = MAX_RANK
    for lit in literals:
        rank = simplifier.counts[lit]
        first, second = min(first, rank), min(second, max(first, rank))
    return first << RANK_BITS | second


@kernel
def _list_candidates(solver: Solver, simplifier: Simplifier, low: int, high: int) -> None:
    """The untried clauses with a glue in this range. When there are none, all are untried again."""
    arena, candidates = solver.arena, simplifier.candidates
    list_clauses(arena, 0, simplifier.clauses)
    candidates.clear()
    for sweep in range(2):
        if len(candidates) == 0:
            for clause in simplifier.clauses:
                glue = glue_of(arena, clause) if has_flag(arena, clause, LEMMA) else INPUT_CLAUSES
                if low <= glue <= high and size_of(arena, clause) > 2:
                    if sweep == 1:
                        clear_flag(arena, clause, VIVIFIED)
                    if not has_flag(arena, clause, VIVIFIED):
                        candidates.push(clause)
    _rank_literals(solver, simplifier)
    for clause in candidates:
        solver.keys.push(sort_key(_order_key(simplifier, literals_of(arena, clause)), clause))
    sort_payloads(solver.keys, candidates)


@kernel
def _negate_literals(solver: Solver, literals: Span) -> int:
    """Stop at a conflict, which is returned, or at a true literal."""
    trail, level = solver.trail, 0
    for lit in literals:
        if level < current_level(trail) and decision_at(trail, level + 1) == neg(lit):
            level += 1
        elif not is_false(trail, lit) or level_of(trail, lit) > level:
            undo(trail, level)
            if is_true(trail, lit):
                return NO_CLAUSE
            level += 1
            assume(trail, neg(lit))
            conflict = propagate(solver)
            if conflict != NO_CLAUSE:
                return conflict
    undo(trail, level)
    return NO_CLAUSE


@kernel
def _earliest_true(solver: Solver, literals: Span) -> int:
    trail, earliest = solver.trail, NO_LITERAL
    for lit in literals:
        if is_true(trail, lit) and (
            earliest == NO_LITERAL or level_of(trail, lit) < level_of(trail, earliest)
        ):
            earliest = lit
    return earliest


@kernel
def _replace(solver: Solver, simplifier: Simplifier, clause: int, shorter: Span) -> None:
    undo(solver.trail, 0)
    if has_flag(solver.arena, clause, LEMMA):
        lower_glue(solver.arena, clause, max(len(shorter) - 1, 0))
    else:
        unsettle(simplifier, literals_of(solver.arena, clause))
    derive_at_root(solver, shorter, successor_info(solver, clause) | VIVIFIED)
    delete(solver, clause)
    solver.stats.vivified += 1
    propagate_root(solver)


@kernel
def _vivify(solver: Solver, simplifier: Simplifier, clause: int) -> None:
    trail, literals, shorter = solver.trail, simplifier.literals, solver.analysis.lemma
    set_flag(solver.arena, clause, VIVIFIED)
    for lit in literals_of(solver.arena, clause):
        solver.keys.push(sort_key(simplifier.counts[lit], lit))
    sort_payloads(solver.keys, literals)
    conflict = _negate_literals(solver, literals)
    implied = _earliest_true(solver, literals) if conflict == NO_CLAUSE else NO_LITERAL
    if implied != NO_LITERAL and level_of(trail, implied) == 0:
        return
    shorter.clear()
    if implied != NO_LITERAL:
        shorter.push(neg(implied))
    cause = conflict if implied == NO_LITERAL else reason_of(trail, implied)
    add_deciding_literals(solver, literals_of(solver.arena, cause), shorter)
    for index in range(len(shorter)):
        shorter[index] = neg(shorter[index])
    if len(shorter) < len(literals):
        _replace(solver, simplifier, clause, shorter)
    elif conflict != NO_CLAUSE:
        undo(trail, current_level(trail) - 1)


@kernel
def vivify_clauses(solver: Solver, simplifier: Simplifier, low: int, high: int) -> None:
    """Vivify the lemmas with a glue from `low` to `high`. Deleted clauses wait for the next collection."""
    _list_candidates(solver, simplifier, low, high)
    for clause in simplifier.candidates:
        if solver.inconsistent or solver.stats.ticks >= simplifier.deadline:
            break
        _vivify(solver, simplifier, clause)
    undo(solver.trail, 0)
