"""Unit propagation with two watched literals, core clauses first.

Every literal has two watch lists. A spare clause, one outside the core, gets a turn only when the
core has nothing left to say. So conflicts reuse the core, and fewer lemmas need a check.

The trail opens with the top level: what the living clauses imply alone. Assumptions go on top.
"""

from maplesdcl.base.literals import neg, var
from maplesdcl.check.clauses import (
    ALIVE,
    CORE,
    HEADER,
    LAST_WATCH,
    NO_CLAUSE,
    SIZE,
    Arena,
    clear_flag,
    has_flag,
    set_flag,
)
from maplesdcl.jit import Byte, Int8, Int32, Vec, kernel, struct

TRUE, OPEN, FALSE = 1, 0, -1
SPARE_TIER, CORE_TIER = 0, 1

# A watch is one word: the clause, a blocker whose truth saves the visit, and a bit for two literals.
CLAUSE_SHIFT = 32
BLOCKER_MASK = 2**31 - 1
BINARY = 1

LONG_RUN = 500  # watches in one list, or literals in a row
MAX_SEARCH = 256  # watches looked through for one that has to go


@struct
class Assignment:
    reason: Int32  # NO_CLAUSE for an assumption
    position: Int32
    explained: bool  # its reasons, all the way down, are in the core


@struct
class Trail:
    literals: Vec[Int32]
    values: Vec[Int8]  # by literal
    assignments: Vec[Assignment]  # by variable
    watches: Vec[Vec[int]]  # by literal and tier
    stale: Vec[Byte]  # likewise: the list may have watches that should have gone
    core_head: int  # how many literals each tier has finished with
    spare_head: int
    spare_resume: int  # how far the spare tier got in the list at its head
    tiers_abreast: bool  # the core does not run ahead
    ticks: int


@kernel
def assign(trail: Trail, lit: int, reason: int) -> None:
    trail.values[lit], trail.values[neg(lit)] = TRUE, FALSE
    assignment = trail.assignments[var(lit)]
    assignment.reason = reason
    assignment.position = len(trail.literals)
    assignment.explained = False
    trail.literals.push(lit)


@kernel
def backtrack(trail: Trail, size: int) -> None:
    while len(trail.literals) > size:
        lit = trail.literals.pop()
        trail.values[lit] = trail.values[neg(lit)] = OPEN
    trail.core_head = min(trail.core_head, size)
    trail.spare_head = min(trail.spare_head, size)
    trail.spare_resume = 0


@kernel
def pack_watch(clause: int, blocker: int) -> int:
    return clause << CLAUSE_SHIFT | blocker << 1


@kernel
def tier_of(arena: Arena, clause: int) -> int:
    return CORE_TIER if has_flag(arena, clause, CORE) else SPARE_TIER


@kernel
def watch(trail: Trail, arena: Arena, clause: int) -> None:
    """Watch the first two literals, in the clause's tier."""
    size, tier = arena[clause + SIZE], tier_of(arena, clause)
    if size >= 2:
        first, second = arena[clause + HEADER], arena[clause + HEADER + 1]
        kind = BINARY if size == 2 else 0
        trail.watches[2 * first + tier].push(pack_watch(clause, second) | kind)
        trail.watches[2 * second + tier].push(pack_watch(clause, first) | kind)


@kernel
def remove_watch(trail: Trail, which: int, clause: int) -> None:
    """A watch far from the end of a long list is left for `purge`, which takes many at once."""
    watches = trail.watches[which]
    for index in range(len(watches) - 1, max(len(watches) - MAX_SEARCH, 0) - 1, -1):
        if watches[index] >> CLAUSE_SHIFT == clause:
            watches[index] = watches.last()
            watches.pop()
            trail.ticks += len(watches) - index
            return
    trail.stale[which] = 1
    trail.ticks += MAX_SEARCH


@kernel
def unwatch(trail: Trail, arena: Arena, clause: int) -> None:
    if arena[clause + SIZE] >= 2:
        for lit in arena.span(clause + HEADER, 2):
            remove_watch(trail, 2 * lit + tier_of(arena, clause), clause)


@kernel
def purge(trail: Trail, arena: Arena, which: int) -> None:
    """Drop the watches of clauses that have died or changed tier. Within a pass, none comes back."""
    watches, kept = trail.watches[which], 0
    for word in watches:
        clause = word >> CLAUSE_SHIFT
        if has_flag(arena, clause, ALIVE) and tier_of(arena, clause) == which & 1:
            watches[kept] = word
            kept += 1
    trail.ticks += len(watches)
    watches.shrink(kept)
    trail.stale[which] = 0


@kernel
def attach(trail: Trail, arena: Arena, clause: int) -> int:
    """Bring a clause to life at the top level. Return how many literals are not false, up to two.

    Those come first. A false literal is watched only if the clause is unit or false. The backward
    pass removes such a clause before it takes back anything that was assigned earlier.
    """
    first, found = clause + HEADER, 0
    for index in range(first, first + arena[clause + SIZE]):
        if trail.values[arena[index]] != FALSE:
            arena[first + found], arena[index] = arena[index], arena[first + found]
            found += 1
            if found == 2:
                break
    set_flag(arena, clause, ALIVE)
    watch(trail, arena, clause)
    return found


@kernel
def detach(trail: Trail, arena: Arena, clause: int) -> None:
    clear_flag(arena, clause, ALIVE)
    unwatch(trail, arena, clause)


@kernel
def find_not_false(trail: Trail, arena: Arena, start: int, end: int) -> int:
    index = start
    while index < end and trail.values[arena[index]] == FALSE:
        index += 1
    trail.ticks += index - start
    return index


@kernel
def move_watch(trail: Trail, arena: Arena, clause: int, false_lit: int, other: int, tier: int) -> bool:
    """Watch a literal that is not false in place of `false_lit`, if there is one.

    The search goes round from where the last one ended. From the start, a long clause would be quadratic.
    """
    first = clause + HEADER
    middle, end = arena[clause + LAST_WATCH], first + arena[clause + SIZE]
    if not first + 2 <= middle < end:
        middle = first + 2
    index = find_not_false(trail, arena, middle, end)
    if index == end:
        index = find_not_false(trail, arena, first + 2, middle)
        if index == middle:
            return False
    lit, arena[clause + LAST_WATCH] = arena[index], index
    arena[first], arena[first + 1], arena[index] = other, lit, false_lit
    trail.watches[2 * lit + tier].push(pack_watch(clause, other))
    return True


@kernel
def _visit(trail: Trail, arena: Arena, tier: int) -> int:
    """Go through the watches at the head of a tier. Return a false clause, or `NO_CLAUSE`.

    The spare tier stops at its first unit, and resumes there.
    """
    false_lit = neg(trail.literals[trail.core_head if tier == CORE_TIER else trail.spare_head])
    if trail.stale[2 * false_lit + tier]:
        purge(trail, arena, 2 * false_lit + tier)
    watches = trail.watches[2 * false_lit + tier]
    index = 0 if tier == CORE_TIER else trail.spare_resume
    trail.ticks += 1 + len(watches) - index
    while index < len(watches):
        word = watches[index]
        index += 1
        other = word >> 1 & BLOCKER_MASK
        if trail.values[other] == TRUE:
            continue
        clause = word >> CLAUSE_SHIFT
        if not word & BINARY:
            other = arena[clause + HEADER] ^ arena[clause + HEADER + 1] ^ false_lit
            if trail.values[other] == TRUE:
                watches[index - 1] = pack_watch(clause, other)
                continue
            if move_watch(trail, arena, clause, false_lit, other, tier):
                index -= 1
                watches[index] = watches.last()
                watches.pop()
                continue
        if trail.values[other] == FALSE:
            return clause
        assign(trail, other, clause)
        if tier == SPARE_TIER:
            trail.spare_resume = index
            return NO_CLAUSE
    if tier == CORE_TIER:
        trail.core_head += 1
    else:
        trail.spare_head += 1
        trail.spare_resume = 0
    return NO_CLAUSE


@kernel
def next_tier(trail: Trail) -> int:
    """The core leads, unless that gets long while a conflict may be a few spare watches away."""
    if trail.core_head <= trail.spare_head:
        return CORE_TIER
    if trail.tiers_abreast or trail.core_head == len(trail.literals):
        return SPARE_TIER
    if trail.spare_resume > 0 and trail.core_head - trail.spare_head > LONG_RUN:
        return SPARE_TIER
    watches = trail.watches[2 * neg(trail.literals[trail.core_head]) + CORE_TIER]
    return CORE_TIER if len(watches) < LONG_RUN else SPARE_TIER


@kernel
def propagate(trail: Trail, arena: Arena) -> int:
    """Return a clause that has become false, or `NO_CLAUSE` at the fixpoint."""
    conflict = NO_CLAUSE
    while conflict == NO_CLAUSE and trail.spare_head < len(trail.literals):
        conflict = _visit(trail, arena, next_tier(trail))
    return conflict
