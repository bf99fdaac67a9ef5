"""Two hash tables: from a variable's name to its dense number, and from literals to their clause."""

from maplesdcl.check.clauses import FLAGS, LINK, NO_CLAUSE, SIZE, Arena, literals_of
from maplesdcl.jit import Byte, Int32, Span, Vec, kernel, struct

LOW_WORD = 2**32 - 1
GOLDEN = 0x9E3779B1  # 2^32 over the golden ratio
STIR = 0x2C1B3C6D
FIRST_SIZE = 16  # sizes are powers of two
ANY_FLAGS = 0
NAMES_A_VARIABLE = 8  # bounds `by_name`


@struct
class Numbering:
    """Keeps memory in step with the variables used, however high a proof numbers them."""

    names: Vec[Int32]  # by dense variable, as in `Formula`
    by_name: Vec[Int32]  # a short cut past the slots, for names that are not too sparse; 0 is unknown
    slots: Vec[Int32]  # dense variables, with linear probing; 0 is free


@struct
class ClauseTable:
    buckets: Vec[Int32]  # chained through LINK
    count: int
    wanted: Vec[Byte]  # by literal; all zero between calls


@kernel
def scrambled(number: int) -> int:
    mixed = number * GOLDEN & LOW_WORD
    mixed = (mixed ^ mixed >> 15) * STIR & LOW_WORD
    return mixed ^ mixed >> 13


@kernel
def slot_of(numbering: Numbering, name: int) -> int:
    """Where `name` is, or would go."""
    mask = len(numbering.slots) - 1
    slot = scrambled(name) & mask
    while numbering.slots[slot] != 0 and numbering.names[numbering.slots[slot]] != name:
        slot = (slot + 1) & mask
    return slot


@kernel
def spread_names(numbering: Numbering) -> None:
    size = FIRST_SIZE
    while size < 3 * len(numbering.names):
        size *= 2
    numbering.slots.clear()
    numbering.slots.resize(size)
    for variable in range(1, len(numbering.names)):
        numbering.slots[slot_of(numbering, numbering.names[variable])] = variable


@kernel
def hashed_variable(numbering: Numbering, name: int) -> int:
    """Formulas mostly use the names 1, 2, 3 ..., and proofs go on from there. Those need no slot."""
    names = numbering.names
    if name < len(names) and names[name] == name:
        return name
    if name == len(names) and len(numbering.slots) == 0 and names.last() == name - 1:
        names.push(name)
        return name
    if len(numbering.slots) < 2 * len(names):
        spread_names(numbering)
    slot = slot_of(numbering, name)
    if numbering.slots[slot] == 0:
        numbering.slots[slot] = len(names)
        names.push(name)
    return numbering.slots[slot]


@kernel
def dense_variable(numbering: Numbering, name: int) -> int:
    """The variable with this name. A new name gets the next number."""
    if name < len(numbering.by_name) and numbering.by_name[name] != 0:
        return numbering.by_name[name]
    variable = hashed_variable(numbering, name)
    if name < NAMES_A_VARIABLE * len(numbering.names):
        numbering.by_name.resize(max(len(numbering.by_name), name + 1))
        numbering.by_name[name] = variable
    return variable


@kernel
def bucket_of(table: ClauseTable, literals: Span) -> int:
    """A sum, so that the order of the literals does not matter."""
    total = 0
    for lit in literals:
        total += scrambled(lit)
    return total & (len(table.buckets) - 1)


@kernel
def link_clause(table: ClauseTable, arena: Arena, clause: int) -> None:
    bucket = bucket_of(table, literals_of(arena, clause))
    arena[clause + LINK] = table.buckets[bucket]
    table.buckets[bucket] = clause


@kernel
def double_buckets(table: ClauseTable, arena: Arena) -> None:
    """Each chain is shared out between its own bucket and one in the new half."""
    size = len(table.buckets)
    table.buckets.resize(max(2 * size, FIRST_SIZE))
    for bucket in range(size):
        clause = table.buckets[bucket]
        table.buckets[bucket] = NO_CLAUSE
        while clause != NO_CLAUSE:
            following = arena[clause + LINK]
            link_clause(table, arena, clause)
            clause = following


@kernel
def insert_clause(table: ClauseTable, arena: Arena, clause: int) -> None:
    if table.count == len(table.buckets):
        double_buckets(table, arena)
    table.count += 1
    link_clause(table, arena, clause)


@kernel
def is_wanted(table: ClauseTable, arena: Arena, clause: int, size: int, flags: int) -> bool:
    if arena[clause + SIZE] != size or arena[clause + FLAGS] & flags != flags:
        return False
    for lit in literals_of(arena, clause):
        if not table.wanted[lit]:
            return False
    return True


@kernel
def take_clause(table: ClauseTable, arena: Arena, literals: Span, flags: int) -> int:
    """Remove and return one clause with just these literals and all of `flags`, or `NO_CLAUSE`."""
    if table.count == 0:
        return NO_CLAUSE
    size = total = 0
    for lit in literals:
        if not table.wanted[lit]:
            table.wanted[lit] = 1
            size, total = size + 1, total + scrambled(lit)
    bucket = total & (len(table.buckets) - 1)
    previous, clause = NO_CLAUSE, table.buckets[bucket]
    while clause != NO_CLAUSE:
        if is_wanted(table, arena, clause, size, flags):
            if previous == NO_CLAUSE:
                table.buckets[bucket] = arena[clause + LINK]
            else:
                arena[previous + LINK] = arena[clause + LINK]
            table.count -= 1
            break
        previous, clause = clause, arena[clause + LINK]
    for lit in literals:
        table.wanted[lit] = 0
    return clause
