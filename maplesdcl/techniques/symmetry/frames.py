"""The state of the speller: which variable of the proof stands for each variable of the present part.

dpr-trim walks over all variables and clauses at each RAT step. So a variable is used again as soon as its
last clause is deleted, and a part leaves no clause behind.
"""

from maplesdcl.base.literals import NO_LITERAL, is_negative, neg, positive, var
from maplesdcl.jit import Int8, Int32, Span, Vec, kernel, struct
from maplesdcl.proof.log import DELETION


@struct
class Frame:
    guard: int  # true in this part, and negated in each of its clauses. NO_LITERAL for the whole formula
    first_name: int  # where its entries in `names` and `units` begin
    first_unit: int


@struct
class Spelling:
    substitutes: bool  # the proof is DSR
    keeps_names: bool  # each variable has its own name again after each cut
    out: Vec[Int32]
    frames: Vec[Frame]  # the open parts, the innermost last
    names: Vec[Int32]  # for each variable of each open part, its positive literal in the proof
    units: Vec[Int32]  # of the open parts, as in the proof
    highest: int  # variable
    spare: Vec[Int32]  # positive literals of variables that are in no live clause
    copies: Vec[Int32]  # by variable of the proof, during one cut: the positive literal of its copy
    renamed: Vec[Int8]  # by variable of the whole formula


@kernel
def guard_of(spelling: Spelling) -> int:
    return spelling.frames[len(spelling.frames) - 1].guard if len(spelling.frames) > 0 else NO_LITERAL


@kernel
def named(spelling: Spelling, lit: int) -> int:
    if len(spelling.frames) == 0:
        return lit
    first = spelling.frames[len(spelling.frames) - 1].first_name
    return spelling.names[first + var(lit) - 1] ^ is_negative(lit)


@kernel
def unused_variable(spelling: Spelling) -> int:
    """Its positive literal."""
    spelling.highest += 1
    return positive(spelling.highest)


@kernel
def spare_variable(spelling: Spelling) -> int:
    return spelling.spare.pop() if len(spelling.spare) > 0 else unused_variable(spelling)


@kernel
def write_short(spelling: Spelling, deletes: bool, first: int, second: int, third: int) -> None:
    """A clause of literals of the proof. Each may be NO_LITERAL."""
    if deletes:
        spelling.out.push(DELETION)
    for place in range(3):
        lit = first if place == 0 else second if place == 1 else third
        if lit != NO_LITERAL:
            spelling.out.push(lit)
    spelling.out.push(0)


@kernel
def outside(spelling: Spelling) -> int:
    """The literal that each clause of the present part has in the proof, or NO_LITERAL."""
    return neg(guard_of(spelling)) if len(spelling.frames) > 0 else NO_LITERAL


@kernel
def push_guard(spelling: Spelling) -> None:
    if len(spelling.frames) > 0:
        spelling.out.push(outside(spelling))


@kernel
def write_plain(spelling: Spelling, deletes: bool, literals: Span) -> None:
    """A step of the present part. The guard comes second, before any witness."""
    if deletes:
        spelling.out.push(DELETION)
    for index in range(len(literals)):
        spelling.out.push(named(spelling, literals[index]))
        if index == 0:
            push_guard(spelling)
    if len(literals) == 0:
        push_guard(spelling)
    spelling.out.push(0)


@kernel
def note_unit(spelling: Spelling, lit: int) -> None:
    if len(spelling.frames) > 0:
        spelling.units.push(named(spelling, lit))
