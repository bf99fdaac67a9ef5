"""Reads DIMACS CNF, also with XOR lines, cardinality lines or cubes.

A harmless slip is a warning; whatever could change the answer is an error.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from maplesdcl.base.flat import highest_of
from maplesdcl.base.formula import MAX_VARIABLE, Formula
from maplesdcl.errors import InputError
from maplesdcl.formats import diagnosis
from maplesdcl.formats.marks import OPENERS, Marks, scan_marked
from maplesdcl.formats.scanner import Scanner, scan
from maplesdcl.formats.source import BLOCK_BYTES, PathLike, Source
from maplesdcl.jit import Byte, Vec

MAX_CLAUSES = 250_000_000
MAX_LITERALS = 800_000_000
MAX_BYTES = 16 << 30
MAX_BYTES_WITHOUT_LITERAL = 256 << 20
MAX_BYTES_AFTER_END_MARK = 4 << 20
COMMENTS_INSPECTED = 10_000  # before the header, for the ones that mislead dpr-trim

REST_OF_LINE = re.compile(rb"[^\r\n]*")
HEADER = rb"p\s+(cnf\+?|knf)\s+\+?(\d{1,30})\s+\+?(\d{1,30})\s*(c.*)?"
INCREMENTAL_HEADER = rb"p\s+inccnf\s*(\s\d+\s+\d+\s*)?(\sc.*)?"
END_MARKS = (b"%", b"\x1a")  # SATLIB's trailer, and the DOS end of file
TRAILER = rb"(?:[\s\x1a]+|0(?![^\s\x1a])|c[^\r\n]*)*+"
UNICODE_BLANKS = re.compile(rb"\xc2\xa0|\xef\xbb\xbf|\xe2\x80[\x80-\x8b\xaf]")
LONGEST_WORD = 4096


class Dimacs(NamedTuple):
    """A file that was read. `misread` says why dpr-trim would see another formula in it, or none."""

    formula: Formula
    warnings: list[str]
    misread: list[str]


def read_dimacs(path: PathLike, *, relaxed: bool = False) -> Dimacs:
    """Read a file, or standard input for "-". `relaxed` accepts fewer clauses than declared."""
    return _Reader(Source(path), relaxed).read()


def whole_words(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """The same text, cut after a line where there is one, and else after a word."""
    carried = b""
    for block in blocks:
        text = carried + block
        cut = max(text.rfind(b"\n"), text.rfind(b"\r")) + 1
        if not cut and len(text) > BLOCK_BYTES:
            cut = _word_boundary(text)
        yield text[:cut]
        carried = text[cut:]
    yield carried


def _word_boundary(text: bytes) -> int:
    """The end of the last blank of any kind. A very long word is a comment or an error, cut anywhere."""
    tail = text[-LONGEST_WORD:]
    blank = re.match(rb"(?s).*(?:\s|%s)" % UNICODE_BLANKS.pattern, tail)
    return len(text) - len(tail) + blank.end() if blank else len(text)


def with_plain_blanks(text: bytes) -> bytes:
    """Spaces for Unicode's blanks. Replacing kind by kind is quick even in a text of nothing else."""
    while not text.isascii() and (blank := UNICODE_BLANKS.search(text)):
        text = text.replace(blank[0], b" ")
    return text


class _Reader:
    def __init__(self, source: Source, relaxed: bool) -> None:
        self.source, self.relaxed = source, relaxed
        self.scanner = Scanner()
        self.scanner.line = 1
        self.scanner.stop_at_comments = True
        self.marks = Marks()
        self.header: tuple[int, int] | None = None
        self.may_lack_a_bound = False  # in `p cnf+`, a line without its end need not be a clause
        self.end_mark_line = self.bytes_after_end_mark = 0
        self.warnings: list[str] = []
        self.misread: list[str] = []

    def error(self, cause: str, line: int = 0) -> InputError:
        return InputError.at(self.source.name, line or self.scanner.line, cause)

    def warn(self, cause: str) -> None:
        self.warnings.append(f"{self.source.name}: {cause}")

    def read(self) -> Dimacs:
        self.check_size(self.source.stored_bytes(), barren=0)
        total = barren = 0
        for text in whole_words(self.source.text_blocks()):
            before = len(self.scanner.literals)
            self.read_text(text)
            total += len(text)
            barren = barren + len(text) if len(self.scanner.literals) == before else 0
            self.check_size(total, barren)
        self.close_last_clause()
        self.check_clause_count()
        declared = self.header[0] if self.header else 0
        highest = highest_of(self.scanner.literals)
        if self.is_counted and highest > declared:
            self.warn(f"the header declares {declared} variables, but {highest} occurs")
            self.misread.append("a variable exceeds the header")
        formula = self.formula(max(highest, declared))
        return Dimacs(formula, self.warnings, self.misread + list(self.misread_forms()))

    @property
    def is_counted(self) -> bool:
        """There is a header with counts, which that of iCNF lacks."""
        return bool(self.header) and not self.marks.allows_cubes

    def formula(self, variables: int) -> Formula:
        if not self.marks.found:
            return Formula.from_flat(self.scanner.literals, variables)
        from maplesdcl.formats.extended import Extended, encoded

        self.misread.insert(0, "it has lines that are no clauses, and a proof is for their encoding")
        return encoded(Extended(self.source.name, self.scanner.literals, self.marks, variables), MAX_LITERALS)

    def read_text(self, text: bytes) -> None:
        if (plain := with_plain_blanks(text)) is not text:
            text = plain
            if "it has Unicode blanks" not in self.misread:
                self.misread.append("it has Unicode blanks")
        if b"\x1a" in text:
            text = text.replace(b"\x1a", b" \x1a")
        buffer = Vec[Byte].borrow(text)
        position = 0
        while not self.end_mark_line and (position := scan(self.scanner, buffer, position)) < len(text):
            if text[position] in OPENERS:
                position = scan_marked(self.marks, self.scanner, buffer, position)
                if position == len(text):
                    break
            line = REST_OF_LINE.match(text, position)
            assert line is not None
            self.read_special_line(line[0])
            position = line.end() if line[0][:1] != b"\x1a" else position + 1
        self.bytes_after_end_mark += len(text) - position if self.end_mark_line else 0
        if self.end_mark_line and not re.fullmatch(TRAILER, text[position:]):
            raise self.error("this end mark is followed by more text: delete the line", self.end_mark_line)

    def read_special_line(self, line: bytes) -> None:
        scanner = self.scanner
        if line.startswith(b"c"):
            scanner.in_comment = True
            scanner.stop_at_comments = scanner.line < COMMENTS_INSPECTED and not scanner.literals
            if re.search(rb"cnf\s*\d+\s+\d+", line) and not self.header:
                self.misread.append(f"the comment on line {scanner.line} looks like a header")
        elif re.match(rb"p(\s|$)", line):
            self.read_header(line)
        elif line.startswith(END_MARKS) and (self.header or scanner.literals):
            self.end_mark_line = scanner.line
        else:
            raise self.error(diagnosis.bad_word(line, self.open_line()))

    def open_line(self) -> int:
        """The line of the last word of a clause or a constraint that still lacks its 0. Else 0."""
        scanner, found = self.scanner, self.marks.found
        if scanner.clause_start < len(scanner.literals):
            return scanner.literal_line
        return found.last().line if found and found.last().start == scanner.clause_start else 0

    def read_header(self, line: bytes) -> None:
        if self.header:
            raise self.error("a second header: were two files joined?")
        match = re.fullmatch(HEADER, line)
        if not match and not re.fullmatch(INCREMENTAL_HEADER, line):
            raise self.error(diagnosis.bad_header(line))
        if self.scanner.literals or self.marks.found:
            raise self.error("the header comes after the first clause")
        if not match or match[1] != b"cnf":
            self.misread.append("its header is not 'p cnf'")
        self.marks.allows_cubes = not match
        self.may_lack_a_bound = bool(match and match[1] == b"cnf+")
        variables, clauses = self.header = (int(match[2]), int(match[3])) if match else (0, 0)
        if variables > MAX_VARIABLE:
            raise self.error(f"too large: {variables} variables, and the limit is {MAX_VARIABLE}")
        if clauses > MAX_CLAUSES:
            raise self.error(f"too large: {clauses} clauses, and the limit is {MAX_CLAUSES}")
        self.scanner.stop_at_comments = False

    def check_size(self, total: int, barren: int) -> None:
        clauses = self.scanner.clauses
        for amount, limit, unit in (
            (clauses, MAX_CLAUSES, "clauses"),
            (len(self.scanner.literals) - clauses, MAX_LITERALS, "literals"),
            (total, MAX_BYTES, "bytes of text"),
            (barren, MAX_BYTES_WITHOUT_LITERAL, "bytes in a row without a literal"),
            (self.bytes_after_end_mark, MAX_BYTES_AFTER_END_MARK, "bytes after the end mark"),
        ):
            if amount > limit:
                raise self.error(f"too large: the limit is {limit} {unit}")

    def close_last_clause(self) -> None:
        """A last clause without its 0 counts only if nothing suggests that the file was cut."""
        scanner = self.scanner
        if not (line := self.open_line()):
            return
        number = scanner.clauses + 1
        declared = self.header[1] if self.header and self.is_counted else None
        line_is_whole = scanner.line > line
        if scanner.clauses == 0 and declared != 1 and line_is_whole:
            raise self.error("clauses are not terminated by 0", line)
        if number != declared or not line_is_whole or self.marks.found or self.may_lack_a_bound:
            expected = f"the header declares {declared} clauses, and " if self.is_counted else ""
            raise self.error(f"truncated: {expected}the file ends inside clause {number}, before its 0", line)
        scanner.literals.push(0)
        scanner.clauses += 1
        self.warn(f"line {line}: the last clause does not end in 0")
        self.misread.append("the last clause does not end in 0")

    def check_clause_count(self) -> None:
        scanner, found = self.scanner, self.scanner.clauses
        if not self.header and not found:
            raise self.error("no header and no clauses: the input is empty")
        if self.marks.allows_cubes:
            return
        declared = self.header[1] if self.header else 0
        mismatch = f"the header declares {declared} clauses, but the file has {found}"
        if found > declared and scanner.empty_clause_line:
            count = mismatch if self.header else "there is no header to count it"
            cause = f"an empty clause or a stray 0, and {count} (variables are numbered from 1)"
            raise self.error(cause, scanner.empty_clause_line)
        if found < declared and not self.relaxed:
            raise self.error(f"truncated: {mismatch} (--relaxed accepts that)", max(scanner.literal_line, 1))
        if found != declared:
            cause = mismatch if self.header else "there is no 'p cnf' header"
            self.warn(cause)
            self.misread.append(cause)

    def misread_forms(self) -> Iterator[str]:
        scanner, source = self.scanner, self.source
        if source.compression:
            yield f"it is compressed with {source.compression}"
        if source.encoding:
            yield f"it is in {source.encoding.upper()}"
        if scanner.repeated_first_line:
            yield f"a clause on line {scanner.repeated_first_line} repeats its first literal"
        if scanner.leading_zero_line:
            yield f"a number on line {scanner.leading_zero_line} has a leading zero"
        if scanner.lone_carriage_return_line:
            yield f"line {scanner.lone_carriage_return_line} ends in a lone carriage return"
