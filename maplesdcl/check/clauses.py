"""How a clause lies in the arena: a header, its literals, and for a lemma its witness.

A clause is known by its offset. It is never moved or freed, because the backward pass brings deleted
clauses back. Its literals are distinct, and propagation reorders them. The witness opens with the
pivot, and is only the pivot where the proof gave none. The literals that it makes true may be followed
by the pivot once more, and then by pairs of a literal and its image.
"""

from maplesdcl.jit import Int32, Span, Vec, kernel

Arena = Vec[Int32]

NO_CLAUSE = 0
MAX_ARENA = 2**31 - 1
MAX_MEBIBYTES = 4 * MAX_ARENA >> 20

# The words of the header.
ORIGIN = 0  # the number of an input clause, or the line of a lemma; for a binary one, its step negated
LINK = 1  # the next clause in its hash bucket; while LPR is written, its number there
LAST_WATCH = LINK  # between those uses, where propagation last found a literal to watch
WITNESS_SIZE = 2
FLAGS = 3
SIZE = 4
HEADER = 5

# The bits of FLAGS.
ALIVE = 1  # part of the formula at the current step
CORE = 2  # the refutation depends on it
TAUTOLOGY = 4  # always redundant and never of use, so never alive
GIVEN_WITNESS = 8
REPEATS = 16  # written with some literal twice
SUBSTITUTES = 32  # its witness has pairs
MET = 64  # the search for candidates has looked at it
DEFINES = 128  # the clauses that oppose its pivot lie just before it; the higher bits say how far back
FEW_OPPOSE = 256  # its pivot is no variable of the formula, and few clauses hold the negation
REACH_SHIFT = 9


@kernel
def literals_of(arena: Arena, clause: int) -> Span:
    return arena.span(clause + HEADER, arena[clause + SIZE])


@kernel
def witness_of(arena: Arena, clause: int) -> Span:
    return arena.span(clause + HEADER + arena[clause + SIZE], arena[clause + WITNESS_SIZE])


@kernel
def clause_after(arena: Arena, clause: int) -> int:
    return clause + HEADER + arena[clause + SIZE] + arena[clause + WITNESS_SIZE]


@kernel
def has_flag(arena: Arena, clause: int, flag: int) -> bool:
    return arena[clause + FLAGS] & flag != 0


@kernel
def set_flag(arena: Arena, clause: int, flag: int) -> None:
    arena[clause + FLAGS] |= flag


@kernel
def clear_flag(arena: Arena, clause: int, flag: int) -> None:
    arena[clause + FLAGS] &= ~flag
