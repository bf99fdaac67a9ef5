"""The formula and the proof in memory, as one list of steps that add or delete a clause."""

from collections.abc import Callable

from maplesdcl.base.formula import Formula
from maplesdcl.base.literals import from_signed, neg
from maplesdcl.check.clauses import (
    FLAGS,
    GIVEN_WITNESS,
    HEADER,
    MAX_ARENA,
    MAX_MEBIBYTES,
    NO_CLAUSE,
    ORIGIN,
    REPEATS,
    SIZE,
    SUBSTITUTES,
    TAUTOLOGY,
    WITNESS_SIZE,
    Arena,
)
from maplesdcl.check.tables import (
    ANY_FLAGS,
    ClauseTable,
    Numbering,
    dense_variable,
    insert_clause,
    take_clause,
)
from maplesdcl.errors import InputError
from maplesdcl.jit import Byte, Int32, Span, Vec, entry, kernel, struct


@struct
class Store:
    arena: Arena
    steps: Vec[Int32]  # a clause to add, or a negated one to delete; the input clauses come first
    inputs: int
    lemmas: int
    input_variables: int  # those of the proof alone count from here
    is_closed: bool  # by the empty clause; later steps are read, and not kept
    numbering: Numbering
    table: ClauseTable  # the clauses that no step so far deletes
    seen: Vec[Byte]  # by literal; all zero between calls
    coded: Vec[Int32]  # the literals of the step in hand
    absent_deletions: int
    first_absent_place: int


def store_formula(store: Store, formula: Formula, progress: Callable[[str], None]) -> None:
    if len(formula.literal_vector) + (HEADER - 1) * formula.clause_count >= MAX_ARENA:
        raise InputError(f"the formula is too large: the limit is {MAX_MEBIBYTES} MiB of clauses")
    open_store(store, formula.name_vector)
    for batch in formula.vector_batches():
        add_inputs(store, batch)
        progress(f"loading the formula: {store.inputs} clauses")


@entry
def open_store(store: Store, names: Vec[Int32]) -> None:
    for name in names:
        store.numbering.names.push(name)
    store.input_variables = len(names)
    store.arena.resize(NO_CLAUSE + 1)


@kernel
def cover_variables(store: Store) -> None:
    if len(store.seen) < 2 * len(store.numbering.names):
        store.seen.resize(2 * len(store.numbering.names))
        store.table.wanted.resize(len(store.seen))


@kernel
def append_distinct(store: Store, literals: Span) -> int:
    """Copy literals to the arena, each once. Return the flags that they call for."""
    flags = 0
    for lit in literals:
        if store.seen[lit]:
            flags |= REPEATS
        else:
            store.seen[lit] = 1
            store.arena.push(lit)
            if store.seen[neg(lit)]:
                flags |= TAUTOLOGY
    for lit in literals:
        store.seen[lit] = 0
    return flags


@kernel
def append_clause(store: Store, literals: Span, origin: int) -> int:
    arena = store.arena
    clause = len(arena)
    arena.resize(clause + HEADER)
    flags = append_distinct(store, literals)
    arena[clause + FLAGS] = flags
    arena[clause + SIZE] = len(arena) - clause - HEADER
    arena[clause + ORIGIN] = origin
    return clause


@kernel
def record_addition(store: Store, clause: int) -> None:
    store.steps.push(clause)
    insert_clause(store.table, store.arena, clause)


@entry
def add_inputs(store: Store, signed: Vec[Int32]) -> None:
    """Take whole clauses over dense variables, each followed by a 0."""
    cover_variables(store)
    for lit in signed:
        if lit != 0:
            store.coded.push(from_signed(lit))
        else:
            store.inputs += 1
            record_addition(store, append_clause(store, store.coded, store.inputs))
            store.coded.clear()


@kernel
def add_literal(store: Store, name: int, negative: bool) -> None:
    """Take the next literal of a step, in the user's numbering."""
    store.coded.push(2 * dense_variable(store.numbering, name) + negative)


@kernel
def clause_length(step: Span) -> int:
    """The witness starts where the first literal comes again, and its pairs where that comes a third time."""
    for index in range(1, len(step)):
        if step[index] == step[0]:
            return index
    return len(step)


@kernel
def append_witness(store: Store, lemma: int, step: Vec[Int32], first: int) -> None:
    """The witness is what `step` has from `first` on."""
    arena, given = store.arena, step.span(first, len(step) - first)
    start = len(arena)
    if len(given) > 0:
        arena[lemma + FLAGS] |= GIVEN_WITNESS
        made_true = clause_length(given)
        append_distinct(store, step.span(first, made_true))
        if made_true + 1 < len(given):
            arena[lemma + FLAGS] |= SUBSTITUTES
            for lit in step.span(first + made_true, len(given) - made_true):
                arena.push(lit)
    elif arena[lemma + SIZE] > 0:
        arena.push(arena[lemma + HEADER])
    arena[lemma + WITNESS_SIZE] = len(arena) - start


@kernel
def record_deletion(store: Store, step: Vec[Int32], place: int) -> None:
    """A first literal that comes again opens a witness, which a deletion may carry and does not need.

    But a DRAT solver quotes an input clause as it stands, repeats and all, so that is tried first.
    Deleting the wrong clause could only fail a proof, never pass one.
    """
    length, clause = clause_length(step), NO_CLAUSE
    if length < len(step):
        clause = take_clause(store.table, store.arena, step, REPEATS)
    if clause == NO_CLAUSE:
        clause = take_clause(store.table, store.arena, step.span(0, length), ANY_FLAGS)
    if clause != NO_CLAUSE:
        store.steps.push(-clause)
        return
    if store.absent_deletions == 0:
        store.first_absent_place = place
    store.absent_deletions += 1


@kernel
def record_lemma(store: Store, step: Vec[Int32], place: int) -> None:
    length = clause_length(step)
    lemma = append_clause(store, step.span(0, length), place)
    append_witness(store, lemma, step, length)
    record_addition(store, lemma)
    store.lemmas += 1
    store.is_closed = length == 0


@kernel
def finish_step(store: Store, deletes: bool, place: int) -> None:
    """Make a step of the literals taken since the last one."""
    cover_variables(store)
    if deletes and not store.is_closed:
        record_deletion(store, store.coded, place)
    elif not store.is_closed:
        record_lemma(store, store.coded, place)
    store.coded.clear()
