"""Turns the bytes of a proof into steps of a store.

Each step is text or binary on its own, as the proofs of two tools are often joined. The `c` and `s`
lines of a solver that wrote its proof to standard output are passed over. A wrong guess about the
form can fail a proof, but never pass one: whatever is read gets checked.
"""

from maplesdcl.base.formula import MAX_VARIABLE
from maplesdcl.check.store import Store, add_literal, finish_step
from maplesdcl.formats.scanner import (
    CARRIAGE_RETURN,
    COMMENT,
    LINE_FEED,
    MINUS,
    NINE,
    PLUS,
    SPACE,
    ZERO,
    is_blank,
)
from maplesdcl.jit import Byte, Vec, entry, kernel, struct
from maplesdcl.proof.writer import ADD_MARK, DELETE_MARK, GROUP_BITS, MORE_GROUPS

DSR_ADD_MARK, DSR_DELETE_MARK = 1, 2  # dsr-trim's own; it takes the usual ones too
ANSWER, DOS_END_OF_FILE = b"s\x1a"
MAX_WORD = 11  # a sign and ten digits
MAX_SHIFT = 4 * GROUP_BITS  # five groups hold any literal

NO_FAULT, BAD_MARK, BAD_LITERAL, BAD_WORD = range(4)


@struct
class Cursor:
    """What survives from one block of the proof to the next."""

    line: int
    steps: int
    place: int  # of the latest step: its first line, or for a binary one, its number negated
    in_step: bool
    in_comment: bool
    deletes: bool
    after_return: bool  # the block before ended in a carriage return
    may_be_binary: bool  # this block is not plain text
    number: int  # the digits or groups so far
    shift: int  # of the next group
    has_digits: bool
    sign: int  # 0 until a word has one
    word_start: int  # in this block
    fault: int


@kernel
def is_digit(byte: int) -> bool:
    return ZERO <= byte <= NINE


@kernel
def ends_line(byte: int) -> bool:
    return byte == LINE_FEED or byte == CARRIAGE_RETURN


@kernel
def count_line(cursor: Cursor, data: Vec[Byte], position: int) -> None:
    """LF, CR LF and a lone CR each end a line."""
    if ends_line(data[position]):
        after_return = data[position - 1] == CARRIAGE_RETURN if position > 0 else cursor.after_return
        cursor.line += data[position] == CARRIAGE_RETURN or not after_return


@kernel
def stands_alone(data: Vec[Byte], position: int) -> bool:
    return position + 1 == len(data) or is_blank(data[position + 1])


@kernel
def fail(cursor: Cursor, fault: int) -> int:
    cursor.fault = fault
    return 0


@kernel
def _take_number(cursor: Cursor, store: Store, name: int, negative: bool) -> None:
    if name != 0:
        add_literal(store, name, negative)
    else:
        finish_step(store, cursor.deletes, cursor.place)
        cursor.in_step = False


@kernel
def skip_comment(cursor: Cursor, data: Vec[Byte], start: int) -> int:
    for position in range(start, len(data)):
        if ends_line(data[position]):
            count_line(cursor, data, position)
            cursor.in_comment = False
            return position + 1
    return len(data)


@kernel
def _scan_word(cursor: Cursor, store: Store, data: Vec[Byte], position: int) -> int:
    """Take digits, and the byte after them.

    Kissat flushes its proof by the megabyte, so its `c` lines fall in the middle of a word, which goes
    on after them. No literal starts with 0, so there a comment ends the word.
    """
    start, number = position, cursor.number
    while position < len(data) and is_digit(data[position]) and number <= MAX_VARIABLE:
        number = 10 * number + data[position] - ZERO
        position += 1
    cursor.number, cursor.has_digits = number, cursor.has_digits or position > start
    if number > MAX_VARIABLE:
        return fail(cursor, BAD_WORD)
    if position == len(data):
        return position
    byte, is_empty = data[position], not cursor.has_digits and cursor.sign == 0
    if is_blank(byte) or byte == DOS_END_OF_FILE or (byte == COMMENT and cursor.has_digits and number == 0):
        if number == 0 and not is_empty and (cursor.sign < 0 or not cursor.has_digits):
            return fail(cursor, BAD_WORD)
        if not is_empty:
            _take_number(cursor, store, number, cursor.sign < 0)
        cursor.number, cursor.has_digits, cursor.sign, cursor.word_start = 0, False, 0, position + 1
        cursor.in_comment = byte == COMMENT
        count_line(cursor, data, position)
    elif is_empty and (byte == MINUS or byte == PLUS):
        cursor.sign = -1 if byte == MINUS else 1
    elif byte == COMMENT and (is_empty or stands_alone(data, position)):
        cursor.in_comment = True
    else:
        return fail(cursor, BAD_WORD)
    return position + 1


@kernel
def _scan_plain_words(cursor: Cursor, store: Store, data: Vec[Byte], position: int) -> int:
    """The fast path: whole literals, each with one space after it. Return where they end."""
    while position + MAX_WORD < len(data):
        negative = data[position] == MINUS
        end, number = position + negative, 0
        while is_digit(data[end]) and end < position + MAX_WORD:
            number = 10 * number + data[end] - ZERO
            end += 1
        if data[end] != SPACE or not 0 < number <= MAX_VARIABLE:
            break
        add_literal(store, number, negative)
        position = cursor.word_start = end + 1
    return position


@kernel
def _scan_groups(cursor: Cursor, store: Store, data: Vec[Byte], position: int) -> int:
    """Read on in a binary step."""
    code, shift = cursor.number, cursor.shift
    while position < len(data) and cursor.in_step:
        byte = data[position]
        position += 1
        code |= (byte & (MORE_GROUPS - 1)) << shift
        if byte >= MORE_GROUPS:
            shift += GROUP_BITS
            if shift > MAX_SHIFT:
                return fail(cursor, BAD_LITERAL)
            continue
        name = code >> 1
        if name > MAX_VARIABLE or (name == 0 and (code != 0 or shift != 0)):
            return fail(cursor, BAD_LITERAL)
        _take_number(cursor, store, name, code & 1 != 0)
        code = shift = 0
    cursor.number, cursor.shift = code, shift
    return position


@kernel
def is_text_line(data: Vec[Byte], mark: int) -> bool:
    """Whether numbers and a 0 follow a mark. As binary, their spaces would repeat the literal 16."""
    position, spaces = mark + 1, 0
    while position < len(data) and (
        is_digit(data[position]) or data[position] == MINUS or data[position] == SPACE
    ):
        spaces += data[position] == SPACE
        position += 1
    return spaces > 1 and position < len(data) and (ends_line(data[position]) or data[position] == COMMENT)


@kernel
def opens_binary_step(cursor: Cursor, data: Vec[Byte], position: int) -> bool:
    byte = data[position]
    if not cursor.may_be_binary and cursor.place >= 0:
        return False
    if byte == DELETE_MARK:
        return not is_text_line(data, position)
    return byte == ADD_MARK or byte == DSR_ADD_MARK or byte == DSR_DELETE_MARK


@kernel
def _open_step(cursor: Cursor, data: Vec[Byte], position: int) -> int:
    """Look at one byte between steps."""
    byte, cursor.word_start = data[position], position
    if opens_binary_step(cursor, data, position):
        cursor.steps += 1
        cursor.in_step, cursor.place = True, -cursor.steps
        cursor.deletes = byte == DELETE_MARK or byte == DSR_DELETE_MARK
    elif is_blank(byte) or byte == DOS_END_OF_FILE:
        count_line(cursor, data, position)
    elif byte == COMMENT or (byte == ANSWER and stands_alone(data, position)):
        cursor.in_comment = True
    else:
        cursor.steps += 1
        cursor.deletes = byte == DELETE_MARK and (
            stands_alone(data, position) or data[position + 1] == COMMENT
        )
        if cursor.place < 0 and not (cursor.deletes or is_digit(byte) or byte == MINUS):
            cursor.place = -cursor.steps
            return fail(cursor, BAD_MARK)
        cursor.in_step, cursor.place = True, cursor.line
        cursor.word_start = position + cursor.deletes
        return cursor.word_start
    return position + 1


@entry
def scan_block(cursor: Cursor, store: Store, data: Vec[Byte]) -> None:
    """Read to the end of `data`, or until `cursor.fault` is set."""
    position = cursor.word_start = 0
    while position < len(data) and cursor.fault == NO_FAULT:
        if cursor.in_comment:
            position = cursor.word_start = skip_comment(cursor, data, position)
        elif not cursor.in_step:
            position = _open_step(cursor, data, position)
        elif cursor.place < 0:
            position = _scan_groups(cursor, store, data, position)
        else:
            if not cursor.has_digits and cursor.sign == 0:
                position = _scan_plain_words(cursor, store, data, position)
            position = _scan_word(cursor, store, data, position)
