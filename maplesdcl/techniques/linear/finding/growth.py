"""Grows a core, k + 1 literals that cannot all be true, into a row "at most k of these".

With k members of such a row true, propagation makes all others false, in most encodings. So the
candidates are the literals that several sets of k members make false, and a candidate joins if it
can stand in for a member. Only a few sets are tried, so the row is a guess.

Auxiliary literals pass these tests too: "one of x and y is true" behaves much like x. They would
keep the real members out, so candidates that follow from other candidates are dropped first.
"""

from maplesdcl.base.algorithms import copy_into
from maplesdcl.base.literals import NO_LITERAL, neg
from maplesdcl.cdcl.randomness import random_below
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import above_level, is_false, undo
from maplesdcl.jit import Int32, Span, Vec, kernel, struct
from maplesdcl.techniques.linear.finding.probes import add_member, hold, hold_window
from maplesdcl.techniques.linear.finding.trees import APART, COUNTING, is_premise, meeting_of, other_of
from maplesdcl.techniques.linear.index import (
    Index,
    clause_at,
    clauses_with,
    is_marked,
    mark,
    mark_variables,
    unmark,
    unmark_all,
)

CORE_SAMPLES = 6
MEMBER_SAMPLES = 4
PATIENCE = 8


@struct
class Growth:
    members: Vec[Int32]
    bound: int
    candidates: Vec[Int32]  # the best one last
    survivors: Vec[Int32]
    derived: Vec[Int32]  # candidates that were dropped as auxiliary
    patience: int  # how many more candidates may fail


@kernel
def _keep_false(solver: Solver, literals: Vec[Int32]) -> None:
    kept = 0
    for lit in literals:
        if is_false(solver.trail, lit):
            literals[kept] = lit
            kept += 1
    solver.stats.ticks += len(literals) >> 2
    literals.shrink(kept)


@kernel
def _keep_marked(index: Index, literals: Vec[Int32]) -> None:
    kept = 0
    for lit in literals:
        if is_marked(index, lit):
            literals[kept] = lit
            kept += 1
    literals.shrink(kept)


@kernel
def _list_falsified(solver: Solver, index: Index, growth: Growth) -> None:
    """A literal that no clause asks for would be of no use in a row."""
    unmark_all(index)
    mark_variables(index, growth.members)
    for lit in above_level(solver.trail, 0):
        if not is_marked(index, lit) and len(clauses_with(index, neg(lit))) > 0:
            growth.candidates.push(neg(lit))


@kernel
def _collect_candidates(solver: Solver, index: Index, growth: Growth) -> None:
    """There are none if a part of the core clashes already."""
    core = growth.members
    samples = min(len(core), CORE_SAMPLES)
    growth.candidates.clear()
    for sample in range(samples):
        if not hold_window(solver, index, core, sample * len(core) // samples, growth.bound):
            growth.candidates.clear()
        elif sample == 0:
            _list_falsified(solver, index, growth)
        else:
            _keep_false(solver, growth.candidates)
        if len(growth.candidates) == 0:
            break
    undo(solver.trail, 0)


@kernel
def _follows_from_marked(index: Index, clause: Span, head: int) -> bool:
    for lit in clause:
        if lit != head and not is_marked(index, neg(lit)):
            return False
    return True


@kernel
def _is_derived(solver: Solver, index: Index, lit: int, bound: int) -> bool:
    """Whether it is an AND of marked literals, or an OR of some that a row with this bound counts apart."""
    first = second = NO_LITERAL
    for clause in clauses_with(index, lit):
        if _follows_from_marked(index, clause_at(index, clause), lit):
            if len(clause_at(index, clause)) > 2:
                return True
            first, second = neg(other_of(index, clause, lit)), first
    if second == NO_LITERAL:
        return False
    meeting = meeting_of(index, lit)
    if bound > 1 or meeting != APART:
        return bound == 1 or meeting == COUNTING
    compatible = hold(solver, index, first) and hold(solver, index, second)
    undo(solver.trail, 0)
    return not compatible


@kernel
def _marked_consequence(index: Index, lit: int) -> int:
    for clause in clauses_with(index, neg(lit)):
        implied = other_of(index, clause, neg(lit))
        if implied != NO_LITERAL and is_marked(index, implied):
            return implied
    return NO_LITERAL


@kernel
def _has_weaker(index: Index, lit: int) -> bool:
    """Among the marked literals. Of two that are equivalent, the lower counts as weaker."""
    for clause in clauses_with(index, neg(lit)):
        implied = other_of(index, clause, neg(lit))
        is_candidate = implied != NO_LITERAL and is_marked(index, implied)
        if is_candidate and (implied < lit or not is_premise(index, implied, lit)):
            return True
    return False


@kernel
def _drop_auxiliaries(solver: Solver, index: Index, growth: Growth) -> None:
    """Drop what is derived, and what that implies. Of a chain of implications keep the weakest end."""
    unmark_all(index)
    for lit in growth.members:
        mark(index, lit)
    for lit in growth.candidates:
        mark(index, lit)
    for lit in growth.candidates:
        solver.stats.ticks += len(clauses_with(index, lit)) + len(clauses_with(index, neg(lit)))
        if _is_derived(solver, index, lit, growth.bound):
            growth.derived.push(lit)
    for lit in growth.derived:
        unmark(index, lit)
        while _marked_consequence(index, lit) != NO_LITERAL:
            growth.derived.push(_marked_consequence(index, lit))
            unmark(index, growth.derived.last())
    derived = len(growth.derived)
    for lit in growth.candidates:
        if is_marked(index, lit) and _has_weaker(index, lit):
            growth.derived.push(lit)
    while len(growth.derived) > derived:
        unmark(index, growth.derived.pop())
    _keep_marked(index, growth.candidates)


@kernel
def start_growth(solver: Solver, index: Index, growth: Growth, offered: Span) -> None:
    """`growth.members` holds a core. Candidates that are `offered` are trusted, and come first."""
    growth.bound, growth.patience = len(growth.members) - 1, PATIENCE
    growth.derived.clear()
    _collect_candidates(solver, index, growth)
    if len(growth.candidates) == 0:
        return
    unmark_all(index)
    for lit in growth.candidates:
        mark(index, lit)
    copy_into(growth.survivors, offered)
    _keep_marked(index, growth.survivors)
    _drop_auxiliaries(solver, index, growth)
    for lit in growth.survivors:
        unmark(index, lit)
    _keep_marked(index, growth.candidates)
    while len(growth.survivors) > 0:
        growth.candidates.push(growth.survivors.pop())


@kernel
def _others_are_false(solver: Solver, members: Span, start: int, held: int) -> bool:
    solver.stats.ticks += len(members) >> 2
    for place in range(start + held, start + len(members)):
        if not is_false(solver.trail, members[place % len(members)]):
            return False
    return True


@kernel
def try_candidate(solver: Solver, index: Index, growth: Growth) -> None:
    """A set that clashes early says nothing: another constraint may be at work."""
    candidate, members, held = growth.candidates.pop(), growth.members, growth.bound - 1
    samples = min(len(members), MEMBER_SAMPLES) if held > 0 else 1
    offset, passed = random_below(solver, len(members)), 0
    copy_into(growth.survivors, growth.candidates)
    for sample in range(samples):
        start = offset + sample * len(members) // samples
        if hold_window(solver, index, members, start, held) and hold(solver, index, candidate):
            if not _others_are_false(solver, members, start, held):
                passed = 0
                break
            _keep_false(solver, growth.survivors)
            passed += 1
    undo(solver.trail, 0)
    if passed > 0:
        members.push(candidate)
        add_member(index, candidate)
        copy_into(growth.candidates, growth.survivors)
    growth.patience += 1 if passed > 0 else -1
    if growth.patience == 0:
        growth.candidates.clear()
