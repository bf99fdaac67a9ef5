"""Turns the log of this technique into plain proof steps. It runs only if they are part of the answer."""

from collections.abc import Iterator

from maplesdcl.base.literals import NO_LITERAL, neg
from maplesdcl.jit import Int32, Span, Vec, entry, kernel
from maplesdcl.proof.log import COMPACT, DELETION, FORGET
from maplesdcl.techniques.symmetry.frames import (
    Spelling,
    guard_of,
    named,
    note_unit,
    outside,
    spare_variable,
    unused_variable,
    write_plain,
    write_short,
)
from maplesdcl.techniques.symmetry.spell_cuts import write_by_copies, write_substitution
from maplesdcl.techniques.symmetry.steps import CUT, ENTER, list_at

BLOCK_WORDS = 500_000


def spell(
    variable_count: int, substitutes: bool, keeps_names: bool, blocks: Iterator[Vec[Int32]]
) -> Iterator[Vec[Int32]]:
    spelling = Spelling()
    spelling.substitutes, spelling.keeps_names, spelling.highest = substitutes, keeps_names, variable_count
    spelling.renamed.resize(variable_count + 1)
    for steps in blocks:
        done = 0
        while done < len(steps):
            done = _spell_block(spelling, steps, done)
            yield spelling.out


@kernel
def _spell_cut(spelling: Spelling, steps: Vec[Int32], start: int) -> int:
    cut = list_at(steps, start)
    pairs = list_at(steps, start + len(cut) + 1)
    end = start + len(cut) + len(pairs) + 2
    if len(cut) == 1:
        note_unit(spelling, cut[0])
    if not spelling.substitutes:
        return write_by_copies(spelling, cut, pairs, steps, end)
    write_substitution(spelling, cut, pairs)
    return end


@kernel
def _write_links(
    spelling: Spelling, deletes: bool, guard: int, decision: int, outer: Span, first: int
) -> None:
    """In the parent's frame. The guard implies the decision, and the part's variables equal the parent's."""
    if decision != NO_LITERAL:
        write_short(spelling, deletes, neg(guard), decision, NO_LITERAL)
    if guard_of(spelling) != NO_LITERAL:
        write_short(spelling, deletes, neg(guard), guard_of(spelling), NO_LITERAL)
    for index in range(len(outer)):
        copy, original = spelling.names[first + index], named(spelling, outer[index])
        write_short(spelling, deletes, copy, neg(original), NO_LITERAL)
        write_short(spelling, deletes, neg(copy), original, NO_LITERAL)


@kernel
def _push_frame(spelling: Spelling, guard: int, first_name: int) -> None:
    spelling.frames.resize(len(spelling.frames) + 1)
    frame = spelling.frames[len(spelling.frames) - 1]
    frame.guard, frame.first_name, frame.first_unit = guard, first_name, len(spelling.units)


@kernel
def _enter(spelling: Spelling, steps: Vec[Int32], start: int) -> int:
    """Derive the part's clauses. One link stays: the decision implies the guard, in the parent's part."""
    decisions = list_at(steps, start)
    outer = list_at(steps, start + len(decisions) + 1)
    place, first = start + len(decisions) + len(outer) + 2, len(spelling.names)
    guard, decision = unused_variable(spelling), NO_LITERAL
    for lit in decisions:
        decision = named(spelling, lit)
    for _ in outer:
        spelling.names.push(spare_variable(spelling))
    write_short(
        spelling, False, guard, neg(decision) if len(decisions) > 0 else NO_LITERAL, outside(spelling)
    )
    _write_links(spelling, False, guard, decision, outer, first)
    _push_frame(spelling, guard, first)
    while steps[place] != 0:
        write_plain(spelling, False, list_at(steps, place))
        place += len(list_at(steps, place)) + 1
    spelling.frames.shrink(len(spelling.frames) - 1)
    _write_links(spelling, True, guard, decision, outer, first)
    _push_frame(spelling, guard, first)
    return place


@kernel
def _leave(spelling: Spelling) -> None:
    frame = spelling.frames[len(spelling.frames) - 1]
    while len(spelling.units) > frame.first_unit:
        write_short(spelling, True, spelling.units.pop(), neg(frame.guard), NO_LITERAL)
    while len(spelling.names) > frame.first_name:
        spelling.spare.push(spelling.names.pop())
    spelling.frames.shrink(len(spelling.frames) - 1)


@kernel
def _spell_step(spelling: Spelling, steps: Vec[Int32], start: int) -> int:
    """Return the place of its closing 0."""
    if steps[start] == COMPACT:
        if steps[start + 1] == CUT:
            return _spell_cut(spelling, steps, start + 2)
        if steps[start + 1] == ENTER:
            return _enter(spelling, steps, start + 2)
        _leave(spelling)
        return start + 2
    if steps[start] == FORGET:
        spelling.out.push(FORGET)
        write_short(spelling, False, steps[start + 1], NO_LITERAL, NO_LITERAL)
        return start + 2
    deletes = steps[start] == DELETION
    literals = list_at(steps, start + deletes)
    write_plain(spelling, deletes, literals)
    if (
        not deletes
        and len(literals) > 0
        and literals[0] == literals[len(literals) - 1]
        and len(literals) <= 2
    ):
        note_unit(spelling, literals[0])
    return start + deletes + len(literals)


@entry
def _spell_block(spelling: Spelling, steps: Vec[Int32], start: int) -> int:
    spelling.out.clear()
    while start < len(steps) and len(spelling.out) < BLOCK_WORDS:
        start = _spell_step(spelling, steps, start) + 1
    return start
