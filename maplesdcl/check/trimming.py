"""Writes what the backward pass kept: the core as DIMACS, the trimmed proof, and LPR.

Both proofs delete each clause after its last use, and the unused input clauses before anything else.
So at every lemma, the living clauses are just those that its witness was checked against.
"""

from collections.abc import Callable, Iterator

from maplesdcl.base.formula import Formula
from maplesdcl.base.lazy import np
from maplesdcl.base.literals import NO_LITERAL, is_negative, var
from maplesdcl.check.clauses import (
    CORE,
    FLAGS,
    LINK,
    NO_CLAUSE,
    ORIGIN,
    REPEATS,
    SIZE,
    has_flag,
    literals_of,
    witness_of,
)
from maplesdcl.check.redundancy import Checker
from maplesdcl.check.tables import ANY_FLAGS, ClauseTable, insert_clause, take_clause
from maplesdcl.formats.scanner import LINE_FEED, SPACE, ZERO
from maplesdcl.formats.text import dimacs_text, write_number
from maplesdcl.jit import Byte, Int32, Span, Vec, entry, kernel, struct
from maplesdcl.proof.writer import DELETE_MARK

INPUTS_AT_ONCE = 1000
LEMMAS_AT_ONCE = 200


@struct
class Writer:
    text: Vec[Byte]
    last_number: int  # of a clause in the LPR proof
    core_inputs: ClauseTable
    spare_copies: Vec[Int32]  # by input number: the unused input clauses that equal this one


Part = Callable[[Writer, Checker, int, int], None]


def core_text(checker: Checker, formula: Formula) -> Iterator[bytes]:
    """The input clauses of the core, as they were given."""
    store = checker.store
    kept = store.arena.view()[store.steps.view()[: store.inputs] + FLAGS] & CORE != 0
    lengths = np.diff(np.flatnonzero(formula.literals == 0), prepend=-1)
    literals = formula.literals[np.repeat(kept, lengths)]
    return dimacs_text(Formula(literals, formula.names, formula.highest_variable))


def trimmed_text(checker: Checker) -> Iterator[bytes]:
    writer = Writer()
    unused_matter = start_trimmed(writer, checker)
    if unused_matter:
        yield from _pieces(writer, checker, write_unused, checker.store.inputs, INPUTS_AT_ONCE)
    yield from _pieces(writer, checker, write_trimmed, len(checker.core.checked), LEMMAS_AT_ONCE)


def lpr_text(checker: Checker) -> Iterator[bytes]:
    writer = Writer()
    writer.last_number = checker.store.inputs
    yield from _pieces(writer, checker, write_lpr_inputs, checker.store.inputs, INPUTS_AT_ONCE)
    yield from _pieces(writer, checker, write_lpr, len(checker.core.checked), LEMMAS_AT_ONCE)


def _pieces(writer: Writer, checker: Checker, part: Part, count: int, stride: int) -> Iterator[bytes]:
    for start in range(0, count, stride):
        part(writer, checker, start, min(stride, count - start))
        yield bytes(writer.text.memory())
        writer.text.clear()


@kernel
def put_number(writer: Writer, number: int) -> None:
    write_number(writer.text, number)
    writer.text.push(SPACE)


@kernel
def put_literal(writer: Writer, checker: Checker, lit: int) -> None:
    name = checker.store.numbering.names[var(lit)]
    put_number(writer, -name if is_negative(lit) else name)


@kernel
def put_literals(writer: Writer, checker: Checker, literals: Span, omitted: int) -> None:
    for lit in literals:
        if lit != omitted:
            put_literal(writer, checker, lit)


@kernel
def put_delete_mark(writer: Writer) -> None:
    writer.text.push(DELETE_MARK)
    writer.text.push(SPACE)


@kernel
def end_line(writer: Writer) -> None:
    writer.text.push(ZERO)
    writer.text.push(LINE_FEED)


@kernel
def put_lemma(writer: Writer, checker: Checker, index: int) -> None:
    """The pivot comes first. A witness is left out if it is of no use, or only the pivot."""
    checked, arena = checker.core.checked[index], checker.store.arena
    if checked.lemma != NO_CLAUSE:
        witness = witness_of(arena, checked.lemma)
        put_literal(writer, checker, witness[0])
        put_literals(writer, checker, literals_of(arena, checked.lemma), witness[0])
        if checked.needs_witness and len(witness) > 1:
            put_literals(writer, checker, witness, NO_LITERAL)


@kernel
def last_used_by(checker: Checker, index: int) -> Span:
    """The clauses to delete after a checked lemma. Nothing follows the empty clause, at index 0."""
    core = checker.core
    start = core.checked[max(index - 1, 0)].clauses_end
    return core.clauses.span(start, core.checked[index].clauses_end - start)


@kernel
def put_deletion(writer: Writer, checker: Checker, clause: int) -> None:
    if checker.store.arena[clause + SIZE] > 1:
        put_delete_mark(writer)
        put_literals(writer, checker, literals_of(checker.store.arena, clause), NO_LITERAL)
        end_line(writer)


@entry
def start_trimmed(writer: Writer, checker: Checker) -> bool:
    """Return whether unused input clauses have to go: only a witness can stumble over them."""
    store = checker.store
    writer.spare_copies.resize(store.inputs + 1)
    writer.core_inputs.wanted.resize(len(checker.trail.values))
    for checked in checker.core.checked:
        if checked.needs_witness:
            for clause in store.steps.span(0, store.inputs):
                if has_flag(store.arena, clause, CORE):
                    insert_clause(writer.core_inputs, store.arena, clause)
            return True
    return False


@entry
def write_unused(writer: Writer, checker: Checker, start: int, count: int) -> None:
    """An unused copy of a core clause goes later, along with it. So the proof fits the core as well."""
    arena = checker.store.arena
    for clause in checker.store.steps.span(start, count):
        if not has_flag(arena, clause, CORE):
            twin = take_clause(writer.core_inputs, arena, literals_of(arena, clause), ANY_FLAGS)
            if twin == NO_CLAUSE:
                put_deletion(writer, checker, clause)
            else:
                writer.spare_copies[arena[twin + ORIGIN]] += 1
                insert_clause(writer.core_inputs, arena, twin)


@entry
def write_trimmed(writer: Writer, checker: Checker, start: int, count: int) -> None:
    store = checker.store
    last_input = store.steps[store.inputs - 1]
    for position in range(start, start + count):
        index = len(checker.core.checked) - 1 - position
        put_lemma(writer, checker, index)
        end_line(writer)
        for clause in last_used_by(checker, index):
            spare = writer.spare_copies[store.arena[clause + ORIGIN]] if clause <= last_input else 0
            for _ in range(1 + spare):
                put_deletion(writer, checker, clause)


@kernel
def put_new_number(writer: Writer) -> int:
    writer.last_number += 1
    put_number(writer, writer.last_number)
    return writer.last_number


@kernel
def open_lpr_deletion(writer: Writer) -> None:
    put_number(writer, writer.last_number)
    put_delete_mark(writer)


@entry
def write_lpr_inputs(writer: Writer, checker: Checker, start: int, count: int) -> None:
    """An LPR checker may not see a unit in a clause that repeats a literal: a clean copy replaces it."""
    arena = checker.store.arena
    clauses = checker.store.steps.span(start, count)
    for clause in clauses:
        arena[clause + LINK] = arena[clause + ORIGIN]
        if has_flag(arena, clause, CORE) and has_flag(arena, clause, REPEATS):
            arena[clause + LINK] = put_new_number(writer)
            put_literals(writer, checker, literals_of(arena, clause), NO_LITERAL)
            put_number(writer, 0)
            put_number(writer, arena[clause + ORIGIN])
            end_line(writer)
    open_lpr_deletion(writer)
    for clause in clauses:
        if not has_flag(arena, clause, CORE) or has_flag(arena, clause, REPEATS):
            put_number(writer, arena[clause + ORIGIN])
    end_line(writer)


@entry
def write_lpr(writer: Writer, checker: Checker, start: int, count: int) -> None:
    core, arena = checker.core, checker.store.arena
    for position in range(start, start + count):
        index = len(core.checked) - 1 - position
        checked = core.checked[index]
        number = put_new_number(writer)
        if checked.lemma != NO_CLAUSE:
            arena[checked.lemma + LINK] = number
        put_lemma(writer, checker, index)
        put_number(writer, 0)
        first_hint = core.checked[index - 1].hints_end if index > 0 else 0
        for hint in core.hints.span(first_hint, checked.hints_end - first_hint):
            put_number(writer, arena[hint + LINK] if hint > 0 else -arena[LINK - hint])
        end_line(writer)
        if len(last_used_by(checker, index)) > 0:
            open_lpr_deletion(writer)
            for clause in last_used_by(checker, index):
                put_number(writer, arena[clause + LINK])
            end_line(writer)
