"""Reads a text or binary DPR proof into a store.

All of it is read before any of it is checked, so a proof that is cut or malformed never passes.
"""

import enum
import itertools
import os
import re
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from maplesdcl.base.formula import MAX_VARIABLE
from maplesdcl.check.clauses import HEADER, MAX_ARENA, MAX_MEBIBYTES
from maplesdcl.check.store import Store, add_literal, finish_step
from maplesdcl.errors import InputError
from maplesdcl.formats import diagnosis
from maplesdcl.formats.dimacs import MAX_BYTES_WITHOUT_LITERAL, REST_OF_LINE, UNICODE_BLANKS, whole_words
from maplesdcl.formats.scanner import COMMENT, NO_NUMBER, Scanner, count_lines, is_blank, scan_number
from maplesdcl.formats.source import PathLike, Source
from maplesdcl.jit import Byte, Vec, entry, kernel, struct
from maplesdcl.proof.writer import ADD_MARK, DELETE_MARK, GROUP_BITS, MORE_GROUPS

ProofLike = PathLike | Iterable[str]

MAX_LINES = 2**31 - 1
MAX_SHIFT = 4 * GROUP_BITS  # five groups hold any literal
LINES_AT_ONCE = 10_000

# A binary proof opens with a mark. Then comes a NUL, or before any line ends, some other non-text.
BINARY_START = re.compile(rb"[ad](?:[^\0]*+\0|[\t -~]*+[^\t-\r -~])")
# A solver's answer, where its proof went to standard output too; and the DOS end of file.
HARMLESS_LINE = re.compile(rb"s\s+(UNSATISFIABLE|SATISFIABLE|UNKNOWN)\s*|\x1a\s*")
FOREIGN_LINES = (
    (rb"p\s+\w*cnf", "this is a formula, not a proof: are the arguments swapped?"),
    (rb"v\s", "a 'v' line belongs to a model, not a proof: --model checks those"),
    (rb"pseudo-Boolean", "this is a VeriPB proof, not DPR"),
    (rb"[aofr]\s+\d", "this line belongs to a FRAT proof, not DPR"),
    (rb"d(\s|$)", "a 'd' inside a step: the step before it lacks its 0, or this is LRAT, not DPR"),
    (rb".*[\x00-\x08]", "binary data in a text proof"),
)


class Fault(enum.IntEnum):
    NONE = 0
    BAD_MARK = 1
    BAD_LITERAL = 2


@struct
class Cursor:
    """What survives from one block of the proof to the next."""

    scanner: Scanner
    line: int  # where the latest step began; in a binary proof, its number
    in_step: bool
    deletes: bool
    code: int  # the groups so far of a binary literal
    shift: int


@kernel
def take_number(cursor: Cursor, store: Store, signed: int) -> None:
    if signed != 0:
        add_literal(store, signed)
    else:
        finish_step(store, cursor.deletes, cursor.line)
        cursor.in_step = cursor.deletes = False


@entry
def scan_text(cursor: Cursor, store: Store, text: Vec[Byte], position: int) -> int:
    """Read on from `position`. Return the end of `text`, or the start of a word left to the caller."""
    scanner = cursor.scanner
    while position < len(text):
        byte = text[position]
        count_lines(scanner, byte)
        if scanner.in_comment or is_blank(byte):
            position += 1
        elif byte == COMMENT:
            scanner.in_comment = True
        elif byte == DELETE_MARK and not cursor.in_step:
            if position + 1 < len(text) and not is_blank(text[position + 1]):
                break
            cursor.line = scanner.line
            cursor.in_step = cursor.deletes = True
            position += 1
        else:
            end = scan_number(scanner, text, position)
            if end == NO_NUMBER:
                break
            if not cursor.in_step:
                cursor.line = scanner.line
                cursor.in_step = True
            scanner.clause_start = 0
            take_number(cursor, store, scanner.literals.pop())
            position = end
    return position


@entry
def scan_binary(cursor: Cursor, store: Store, data: Vec[Byte]) -> Fault:
    for byte in data:
        if not cursor.in_step:
            cursor.line += 1
            if byte != ADD_MARK and byte != DELETE_MARK:
                return Fault.BAD_MARK
            cursor.in_step, cursor.deletes = True, byte == DELETE_MARK
            continue
        code = cursor.code | (byte & (MORE_GROUPS - 1)) << cursor.shift
        if byte >= MORE_GROUPS:
            if cursor.shift == MAX_SHIFT:
                return Fault.BAD_LITERAL
            cursor.code, cursor.shift = code, cursor.shift + GROUP_BITS
            continue
        name = code >> 1
        if name > MAX_VARIABLE or (name == 0 and (code != 0 or cursor.shift != 0)):
            return Fault.BAD_LITERAL
        cursor.code = cursor.shift = 0
        take_number(cursor, store, -name if code & 1 else name)
    return Fault.NONE


class ProofReader:
    """`name` and `unit` tell a message how to point into the proof."""

    def __init__(self, store: Store, proof: ProofLike) -> None:
        self.store, self.cursor = store, Cursor()
        self.cursor.scanner.line = 1
        self.unit = "line"
        if isinstance(proof, str | os.PathLike):
            source = Source(proof)
            self.name, self.blocks = source.name, source.text_blocks()
        else:
            self.name, self.blocks = "<proof>", _joined(proof)

    def read(self, progress: Callable[[str], None]) -> None:
        first = next(self.blocks, b"")
        blocks = itertools.chain([first], self.blocks)
        binary = BINARY_START.match(first) is not None
        self.unit = "step" if binary else "line"
        barren = 0
        for block in blocks if binary else whole_words(blocks):
            before = self.cursor.line, len(self.store.coded)
            self.check_room(len(block))
            (self.read_binary if binary else self.read_text)(block)
            barren = barren + len(block) if (self.cursor.line, len(self.store.coded)) == before else 0
            if barren > MAX_BYTES_WITHOUT_LITERAL:
                raise self.error(f"too large: {barren} bytes in a row without a literal")
            progress(f"reading the proof: {self.store.lemmas} lemmas")
        if self.cursor.in_step:
            raise self.error("the proof ends inside a step, with no closing 0: was it cut short?")

    def error(self, cause: str, line: int = 0) -> InputError:
        return InputError(f"{self.name}: {self.unit} {line or self.cursor.line or 1}: {cause}")

    def check_room(self, size: int) -> None:
        """Offsets and lines have 32 bits. No byte of a proof takes more room than a header."""
        if len(self.store.arena) + len(self.store.coded) + HEADER * (size + 2) > MAX_ARENA:
            raise self.error(f"too large: the limit is {MAX_MEBIBYTES} MiB of clauses")
        if self.cursor.scanner.line + self.cursor.line * (self.unit == "step") + size > MAX_LINES:
            raise self.error(f"too large: the limit is {MAX_LINES} {self.unit}s")

    def read_binary(self, data: bytes) -> None:
        fault = scan_binary(self.cursor, self.store, _borrowed(data))
        if fault == Fault.BAD_MARK:
            raise self.error("a step of a binary proof must open with 'a' or 'd'")
        if fault == Fault.BAD_LITERAL:
            raise self.error(f"not a literal: variables run from 1 to {MAX_VARIABLE}")

    def read_text(self, text: bytes) -> None:
        if not text.isascii():
            text = UNICODE_BLANKS.sub(b" ", text)
        buffer, position = _borrowed(text), 0
        while (position := scan_text(self.cursor, self.store, buffer, position)) < len(text):
            rest = REST_OF_LINE.match(text, position)
            assert rest is not None
            if self.cursor.in_step or not HARMLESS_LINE.fullmatch(rest[0]):
                raise self.error(_bad_word(rest[0]), self.cursor.scanner.line)
            position = rest.end()


def _borrowed(data: bytes) -> Vec[Byte]:
    return Vec[Byte].borrow(np.frombuffer(data, np.uint8))


def _joined(lines: Iterable[str]) -> Iterator[bytes]:
    remaining = iter(lines)
    while batch := list(itertools.islice(remaining, LINES_AT_ONCE)):
        for line in batch:
            if not isinstance(line, str):
                raise TypeError(f"a proof is a path or lines of text, and {line!r} is no line of text")
        yield "".join(line.rstrip("\r\n") + "\n" for line in batch).encode(errors="replace")


def _bad_word(rest_of_line: bytes) -> str:
    for pattern, cause in FOREIGN_LINES:
        if re.match(pattern, rest_of_line):
            return cause
    word = rest_of_line.split(maxsplit=1)[0]
    if word == b"-":
        return "a '-' with no number: was the proof cut short?"
    if re.fullmatch(rb"[-+]?\d+", word):
        return diagnosis.bad_word(word)
    return f"not an integer: {diagnosis.shown(word)}"
