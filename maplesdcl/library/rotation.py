"""Recursive model rotation.

A clause is critical if some assignment fails it and no other clause of the working set. Flipping one
of its variables satisfies it. If just one other clause fails then, that one is critical too. Rotation
goes on through clauses that are known to be critical, and leaves each once by each of its literals.
"""

from maplesdcl.base.literals import from_signed
from maplesdcl.jit import Int8, Int32, Span, Vec, entry, kernel, struct

DROPPED, UNKNOWN, CRITICAL = range(3)
NONE, SEVERAL = -1, -2
FRAME = 3  # words on the stack: a clause, the next place in it, and the variable flipped to get there


@struct
class Rotation:
    literals: Vec[Int32]  # signed, with a 0 after each clause
    starts: Vec[Int32]  # of each clause, and then the end
    occurrences: Vec[Vec[Int32]]  # by coded literal
    states: Vec[Int8]  # by clause
    values: Vec[Int8]  # by variable
    stack: Vec[Int32]
    visits: Vec[Int32]  # by place in `literals`: the last rotation that flipped that literal to true
    count: int


@entry
def index_clauses(rotation: Rotation) -> None:
    rotation.occurrences.resize(2 * len(rotation.values))
    rotation.visits.resize(len(rotation.literals))
    rotation.starts.push(0)
    for place in range(len(rotation.literals)):
        if rotation.literals[place] != 0:
            rotation.occurrences[from_signed(rotation.literals[place])].push(len(rotation.states))
        else:
            rotation.starts.push(place + 1)
            rotation.states.push(UNKNOWN)


@kernel
def _clause(rotation: Rotation, index: int) -> Span:
    return rotation.literals.span(
        rotation.starts[index], rotation.starts[index + 1] - rotation.starts[index] - 1
    )


@kernel
def _fails(rotation: Rotation, index: int) -> bool:
    for signed in _clause(rotation, index):
        if rotation.values[abs(signed)] == (signed > 0):
            return False
    return True


@kernel
def _only_failure(rotation: Rotation, falsified: int) -> int:
    found = NONE
    for index in rotation.occurrences[from_signed(falsified)]:
        if index != found and rotation.states[index] != DROPPED and _fails(rotation, index):
            if found != NONE:
                return SEVERAL
            found = index
    return found


@kernel
def _enter(rotation: Rotation, index: int, flipped: int) -> None:
    rotation.states[index] = CRITICAL
    rotation.stack.push(index)
    rotation.stack.push(0)
    rotation.stack.push(flipped)


@entry
def rotate(rotation: Rotation, failed: int) -> None:
    """Mark as critical this clause, the only one that `values` fails, and all that rotation reaches."""
    stack = rotation.stack
    rotation.count += 1
    _enter(rotation, failed, 0)
    while len(stack) > 0:
        top = len(stack) - FRAME
        clause, place = _clause(rotation, stack[top]), stack[top + 1]
        if place == len(clause):
            rotation.values[stack.last()] ^= 1
            stack.shrink(top)
            continue
        stack[top + 1] += 1
        if rotation.visits[rotation.starts[stack[top]] + place] == rotation.count:
            continue
        rotation.visits[rotation.starts[stack[top]] + place] = rotation.count
        variable = abs(clause[place])
        rotation.values[variable] ^= 1
        other = _only_failure(rotation, -clause[place])
        if other >= 0 and variable != stack.last():
            _enter(rotation, other, variable)
        else:
            rotation.values[variable] ^= 1
