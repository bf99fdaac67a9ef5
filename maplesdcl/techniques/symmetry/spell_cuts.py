"""Writes a cut: as one substitution step for DSR, or as RAT and RUP steps for DPR.

DPR has no substitutions, so the proof carries the symmetry out. A switch is true exactly where the cut is
false. Each moved variable gets a copy, which equals its image if the switch is on, and else itself. The
clauses hold for the copies in both cases, and so does the cut. The copies then take over from the variables.
"""

from maplesdcl.base.literals import NO_LITERAL, is_negative, neg, var
from maplesdcl.jit import Int32, Span, Vec, kernel
from maplesdcl.proof.log import DELETION, SWAP
from maplesdcl.techniques.symmetry.frames import (
    Spelling,
    guard_of,
    named,
    push_guard,
    spare_variable,
    write_plain,
    write_short,
)
from maplesdcl.techniques.symmetry.steps import list_at


@kernel
def write_substitution(spelling: Spelling, cut: Span, pairs: Span) -> None:
    """The pivot opens the clause, the literals made true, and the pairs. Its variable is in no pair."""
    out, target = spelling.out, cut[0]
    for lit in cut:
        out.push(named(spelling, lit))
    push_guard(spelling)
    out.push(named(spelling, target))
    for index in range(0, len(pairs), 2):
        lit, image = pairs[index], pairs[index + 1]
        if var(image) == var(target) and var(lit) != var(target):
            out.push(named(spelling, neg(lit) if image == target else lit))
    is_first = True
    for index in range(0, len(pairs), 2):
        lit, image = pairs[index], pairs[index + 1]
        if var(image) != var(target) and var(lit) != var(target):
            if is_first:
                out.push(named(spelling, target))
            out.push(named(spelling, lit))
            out.push(named(spelling, image))
            is_first = False
    out.push(0)


@kernel
def _copy_of(spelling: Spelling, lit: int) -> int:
    """Or the literal itself, if it does not move."""
    name = named(spelling, lit)
    copy = spelling.copies[var(name)]
    return name if copy == NO_LITERAL else copy ^ is_negative(name)


@kernel
def _define(spelling: Spelling, deletes: bool, copy: int, case: int, source: int) -> None:
    """A name of the input may still be in a tautology. That is in the way of RAT, but not of a witness."""
    write_short(spelling, deletes, copy, case, source)
    if spelling.keeps_names and not deletes:
        spelling.out[len(spelling.out) - 1] = copy
        spelling.out.push(0)


@kernel
def _write_definitions(spelling: Spelling, deletes: bool, switch: int, cut: Span, pairs: Span) -> None:
    if deletes:
        spelling.out.push(DELETION)
    spelling.out.push(switch)
    write_plain(spelling, False, cut)
    for lit in cut:
        write_short(spelling, deletes, neg(switch), neg(named(spelling, lit)), NO_LITERAL)
    if guard_of(spelling) != NO_LITERAL:
        write_short(spelling, deletes, neg(switch), guard_of(spelling), NO_LITERAL)
    for index in range(0, len(pairs), 2):
        copy = _copy_of(spelling, pairs[index])
        itself, image = named(spelling, pairs[index]), named(spelling, pairs[index + 1])
        _define(spelling, deletes, copy, neg(switch), neg(image))
        _define(spelling, deletes, copy, switch, neg(itself))
        _define(spelling, deletes, neg(copy), neg(switch), image)
        _define(spelling, deletes, neg(copy), switch, itself)


@kernel
def _push_copies(spelling: Spelling, literals: Span) -> int:
    """Return how many of them move."""
    moved = 0
    for lit in literals:
        spelling.out.push(_copy_of(spelling, lit))
        moved += spelling.out.last() != named(spelling, lit)
    push_guard(spelling)
    return moved


@kernel
def _derive_copy(spelling: Spelling, switch: int, literals: Span, is_new: bool) -> None:
    """First for the case that the switch is on. An old clause with one moved literal needs no such help."""
    out = spelling.out
    start = len(out)
    if (_push_copies(spelling, literals) > 1 or is_new) and switch != NO_LITERAL:
        size = len(out) - start
        out.push(neg(switch))
        out.push(0)
        for index in range(start, start + size):
            out.push(out[index])
        out.push(0)
        out.push(DELETION)
        for index in range(start, start + size + 1):
            out.push(out[index])
    out.push(0)


@kernel
def _replace_clauses(spelling: Spelling, switch: int, steps: Vec[Int32], first_clause: int) -> int:
    """Derive the clauses for the copies, and then delete them for the variables. Return where they end."""
    place = first_clause
    for sweep in range(2):
        place = first_clause
        while steps[place] != 0:
            literals = list_at(steps, place)
            place += len(literals) + 1
            if sweep == 0:
                _derive_copy(spelling, switch, literals, False)
            else:
                write_plain(spelling, True, literals)
    return place


@kernel
def _swap_names(spelling: Spelling, pairs: Span) -> None:
    for index in range(0, len(pairs), 2):
        name = named(spelling, pairs[index])
        spelling.out.push(SWAP)
        write_short(spelling, False, var(name), var(spelling.copies[var(name)]), NO_LITERAL)


@kernel
def _write_equivalences(spelling: Spelling, deletes: bool, pairs: Span) -> None:
    for index in range(0, len(pairs), 2):
        copy, itself = _copy_of(spelling, pairs[index]), named(spelling, pairs[index])
        write_short(spelling, deletes, copy, neg(itself), NO_LITERAL)
        write_short(spelling, deletes, neg(copy), itself, NO_LITERAL)


@kernel
def _vacate_names(spelling: Spelling, pairs: Span, steps: Vec[Int32], first_clause: int) -> None:
    """Move the clauses to plain copies. The cut then moves them back to the names that they had."""
    _write_equivalences(spelling, False, pairs)
    _replace_clauses(spelling, NO_LITERAL, steps, first_clause)
    _write_equivalences(spelling, True, pairs)
    _swap_names(spelling, pairs)


@kernel
def _free_copy(spelling: Spelling, variable: int) -> None:
    """It has the variable's old name. A name of the input is not used again: a tautology may hold it."""
    copy = spelling.copies[variable]
    spelling.copies[variable] = NO_LITERAL
    if spelling.keeps_names or variable >= len(spelling.renamed) or spelling.renamed[variable]:
        spelling.spare.push(copy)
    else:
        spelling.renamed[variable] = 1


@kernel
def write_by_copies(spelling: Spelling, cut: Span, pairs: Span, steps: Vec[Int32], first_clause: int) -> int:
    """Return where the step ends. The cut comes after the old clauses go, so no old name gets a value."""
    switch = spare_variable(spelling)
    spelling.copies.resize(spelling.highest + 1)
    for index in range(0, len(pairs), 2):
        spelling.copies[var(named(spelling, pairs[index]))] = spare_variable(spelling)
    if spelling.keeps_names:
        _vacate_names(spelling, pairs, steps, first_clause)
    _write_definitions(spelling, False, switch, cut, pairs)
    end = _replace_clauses(spelling, switch, steps, first_clause)
    _derive_copy(spelling, switch, cut, True)
    _write_definitions(spelling, True, switch, cut, pairs)
    _swap_names(spelling, pairs)
    for index in range(0, len(pairs), 2):
        _free_copy(spelling, var(named(spelling, pairs[index])))
    spelling.spare.push(switch)
    return end
