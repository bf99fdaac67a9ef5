"""The formula and the proof in memory, as one list of steps that add or delete a clause."""

from maplesdcl.check.clauses import (
    FLAGS,
    GIVEN_WITNESS,
    HEADER,
    NO_CLAUSE,
    ORIGIN,
    REPEATS,
    SIZE,
    TAUTOLOGY,
    WITNESS_SIZE,
    Arena,
    literals_of,
)
from maplesdcl.check.tables import ClauseTable, Numbering, dense_variable, insert_clause, take_clause
from maplesdcl.formula import Formula
from maplesdcl.jit import Byte, Int32, Span, Vec, entry, kernel, struct
from maplesdcl.literals import from_signed, neg


@struct
class Store:
    arena: Arena
    steps: Vec[Int32]  # a clause to add, or a negated one to delete; the input clauses come first
    inputs: int
    lemmas: int
    numbering: Numbering
    table: ClauseTable  # the clauses that no step so far deletes
    seen: Vec[Byte]  # by literal; all zero between calls
    coded: Vec[Int32]  # the literals of the step in hand
    absent_deletions: int
    first_absent_line: int


def store_formula(store: Store, formula: Formula) -> None:
    store.numbering.names.assign(formula.names)
    store.arena.resize(NO_CLAUSE + 1)
    for batch in formula.batches():
        add_inputs(store, Vec[Int32].borrow(batch))


@kernel
def cover_variables(store: Store) -> None:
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
def add_literal(store: Store, signed: int) -> None:
    """Take the next literal of a step, in the user's numbering."""
    store.coded.push(2 * dense_variable(store.numbering, abs(signed)) + (signed < 0))


@kernel
def clause_length(step: Span) -> int:
    """The witness starts where the first literal comes again."""
    for index in range(1, len(step)):
        if step[index] == step[0]:
            return index
    return len(step)


@kernel
def append_witness(store: Store, lemma: int, given: Span) -> None:
    arena = store.arena
    start = len(arena)
    if len(given) > 0:
        arena[lemma + FLAGS] |= GIVEN_WITNESS
        append_distinct(store, given)
    elif arena[lemma + SIZE] > 0:
        arena.push(arena[lemma + HEADER])
    arena[lemma + WITNESS_SIZE] = len(arena) - start


@kernel
def record_deletion(store: Store, literals: Span, line: int) -> None:
    clause = take_clause(store.table, store.arena, literals)
    if clause != NO_CLAUSE:
        store.steps.push(-clause)
        return
    if store.absent_deletions == 0:
        store.first_absent_line = line
    store.absent_deletions += 1


@kernel
def finish_step(store: Store, deletes: bool, line: int) -> None:
    """Make a step of the literals taken since the last one."""
    cover_variables(store)
    step = store.coded
    length = clause_length(step)
    clause = append_clause(store, step.span(0, length), line)
    if deletes:
        record_deletion(store, literals_of(store.arena, clause), line)
        store.arena.shrink(clause)
    else:
        append_witness(store, clause, step.span(length, len(step) - length))
        record_addition(store, clause)
        store.lemmas += 1
    step.clear()
