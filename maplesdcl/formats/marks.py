"""Scans the lines that are no clauses: XORs, cardinality constraints and cubes.

The literals of such a line are read like a clause's. A mark says what they mean.
"""

import enum

from maplesdcl.base.formula import MAX_VARIABLE
from maplesdcl.formats.scanner import (
    CARRIAGE_RETURN,
    COMMENT,
    LINE_FEED,
    MINUS,
    NINE,
    PLUS,
    ZERO,
    Scanner,
    is_blank,
    scan,
    take_literal,
)
from maplesdcl.jit import Byte, Int32, Vec, entry, kernel, struct

OPENERS = b"xka<>="
XOR_LINE, BOUND_LINE, CUBE_LINE, LESS, MORE, EQUAL = OPENERS
NO_MARK = -1


class Kind(enum.IntEnum):
    XOR = 0
    AT_LEAST = 1
    AT_MOST = 2
    EXACTLY = 3
    CUBE = 4


@struct
class Mark:
    kind: Int32
    bound: Int32
    start: Int32  # of its literals, in the scanner's
    line: Int32


@struct
class Marks:
    found: Vec[Mark]
    allows_cubes: bool
    bound: int  # the latest that was read


@kernel
def _ends_line(text: Vec[Byte], place: int) -> bool:
    return (
        place == len(text)
        or text[place] == LINE_FEED
        or text[place] == CARRIAGE_RETURN
        or text[place] == COMMENT
    )


@kernel
def _after_blanks(text: Vec[Byte], place: int) -> int:
    while not _ends_line(text, place) and is_blank(text[place]):
        place += 1
    return place


@kernel
def _scan_bound(marks: Marks, text: Vec[Byte], place: int) -> int:
    """Read the next number on this line into `marks.bound`. Return its end, or `NO_MARK`."""
    start = _after_blanks(text, place)
    if _ends_line(text, start):
        return NO_MARK
    digits = start + (text[start] == MINUS or text[start] == PLUS)
    end, number = digits, 0
    while end < len(text) and ZERO <= text[end] <= NINE:
        number = min(10 * number + text[end] - ZERO, MAX_VARIABLE - 1)  # no line has more literals
        end += 1
    marks.bound = -number if text[start] == MINUS else number
    return end if end > digits and (_ends_line(text, end) or is_blank(text[end])) else NO_MARK


@kernel
def _add_mark(marks: Marks, scanner: Scanner, kind: Kind, bound: int) -> None:
    marks.found.resize(len(marks.found) + 1)
    mark = marks.found.last()
    mark.kind, mark.bound, mark.start, mark.line = kind, bound, scanner.clause_start, scanner.line


@kernel
def _scan_prefix(marks: Marks, scanner: Scanner, text: Vec[Byte], place: int) -> int:
    """`x`, `k BOUND` or `a`, before the literals."""
    letter, end = text[place], place + 1
    if scanner.clause_start < len(scanner.literals) or end == len(text):
        return NO_MARK
    touches = ZERO < text[end] <= NINE or text[end] == MINUS or text[end] == PLUS
    if letter == XOR_LINE and (touches or is_blank(text[end])):
        _add_mark(marks, scanner, Kind.XOR, 0)
    elif letter == CUBE_LINE and is_blank(text[end]) and marks.allows_cubes:
        _add_mark(marks, scanner, Kind.CUBE, 0)
    elif letter == BOUND_LINE and is_blank(text[end]):
        end = _scan_bound(marks, text, end)
        if end != NO_MARK:
            _add_mark(marks, scanner, Kind.AT_LEAST, marks.bound)
    else:
        return NO_MARK
    return end


@kernel
def _scan_relation(marks: Marks, scanner: Scanner, text: Vec[Byte], place: int) -> int:
    """`<= BOUND` and the like, after the literals. It ends the line, but for a needless 0."""
    sign = text[place]
    or_equal = place + 1 < len(text) and text[place + 1] == EQUAL
    end = _scan_bound(marks, text, place + 1 + or_equal)
    if end == NO_MARK:
        return NO_MARK
    end = _after_blanks(text, end)
    if end < len(text) and text[end] == ZERO:
        end = _after_blanks(text, end + 1)
    if not _ends_line(text, end):
        return NO_MARK
    if sign == LESS:
        _add_mark(marks, scanner, Kind.AT_MOST, marks.bound - 1 + or_equal)
    elif sign == MORE:
        _add_mark(marks, scanner, Kind.AT_LEAST, marks.bound + 1 - or_equal)
    else:
        _add_mark(marks, scanner, Kind.EXACTLY, marks.bound)
    take_literal(scanner, 0)
    return end


@entry
def scan_marked(marks: Marks, scanner: Scanner, text: Vec[Byte], place: int) -> int:
    """Go on from where `scan` has stopped, and stop only at a word that is no mark either."""
    while place < len(text) and (len(marks.found) == 0 or marks.found.last().start < scanner.clause_start):
        if text[place] == LESS or text[place] == MORE or text[place] == EQUAL:
            end = _scan_relation(marks, scanner, text, place)
        else:
            end = _scan_prefix(marks, scanner, text, place)
        if end == NO_MARK:
            break
        place = scan(scanner, text, end)
    return place
