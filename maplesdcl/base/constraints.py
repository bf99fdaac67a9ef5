"""XOR and cardinality constraints as clauses, for files that have such lines and for the library.

`fresh` gives unused variables. Each encoding lets unit propagation find all that the constraint
implies, and is one that the linear technique recognises. A proof for a file with such lines speaks of
these clauses, so a change here makes stored proofs invalid.
"""

import itertools
import math
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

XOR_WIDTH = 4  # most variables in a piece of an XOR, which takes 2 ** (XOR_WIDTH - 1) clauses
DIRECT_CLAUSES = 200  # up to this many, a bound is written as one clause for each set that breaks it
COUNTER_WIDTH = 12  # a counter needs this many variables for each literal before a network is smaller

SHAPE = 5  # numbers that describe a stated row

ClauseStream = Iterator[list[int]]


class StatedRows(NamedTuple):
    """Constraints whose encoding is among the clauses, so that no technique has to search for them."""

    shapes: "array[int]"  # of each: whether it is an XOR, its parity or upper bound, start, size, helpers
    literals: (
        "array[int]"  # of each: its own, and then the helpers, the variables of its encoding. 0 is no helper
    )

    def add(self, is_xor: bool, bound: int, literals: Sequence[int], helpers: Sequence[int]) -> None:
        start = len(self.literals)
        self.literals.extend([*literals, *helpers])
        self.shapes.extend([is_xor, bound, start, len(literals), len(helpers)])


def xor_clauses(literals: Sequence[int], fresh: Iterator[int], odd: bool = True) -> ClauseStream:
    """An odd, or else an even, number of the literals is true. A long XOR becomes a chain of short ones."""
    odd ^= sum(lit < 0 for lit in literals) % 2 == 1
    variables = [variable for variable, count in Counter(map(abs, literals)).items() if count % 2]
    carried, start = variables[:1], 1
    while len(variables) - start >= XOR_WIDTH:
        total = next(fresh)
        yield from _direct_xor([*carried, *variables[start : start + XOR_WIDTH - 2], total], odd=False)
        carried, start = [total], start + XOR_WIDTH - 2
    yield from _direct_xor(carried + variables[start:], odd)


def _direct_xor(variables: list[int], odd: bool) -> ClauseStream:
    """Each clause forbids the assignment in which its negative literals' variables are the true ones."""
    for signs in itertools.product((1, -1), repeat=len(variables)):
        if signs.count(-1) % 2 != odd:
            yield [sign * variable for sign, variable in zip(signs, variables, strict=True)]


def at_least_clauses(literals: Sequence[int], bound: int, fresh: Iterator[int]) -> ClauseStream:
    return at_most_clauses([-lit for lit in literals], len(literals) - bound, fresh)


def at_most_clauses(
    literals: Sequence[int], bound: int, fresh: Iterator[int], counter_width: int = COUNTER_WIDTH
) -> ClauseStream:
    """At most `bound` of the literals are true. A repeated literal counts each time."""
    count = len(literals)
    if bound >= count:
        return iter(())
    if (
        bound <= 0
        or bound == count - 1
        or (count <= DIRECT_CLAUSES and math.comb(count, bound + 1) <= DIRECT_CLAUSES)
    ):
        return map(list, itertools.combinations([-lit for lit in literals], max(bound + 1, 0)))
    return (_counter if min(bound, count - bound) <= counter_width else _network)(literals, bound, fresh)


def literals_needed(count: int, bound: int) -> float:
    """About the most that a bound on `count` literals takes, either way round."""
    width = min(bound, count - bound)
    return count * (5 * max(width, 1) if width <= COUNTER_WIDTH else 3 * math.log2(2 * width) ** 2)


def _counter(literals: Sequence[int], bound: int, fresh: Iterator[int]) -> ClauseStream:
    """Sinz's sequential counter, without the variables that cannot matter. PySAT's takes quadratic time.

    In round j, `reached[i]` says that at least j + 1 of the first i + j + 1 literals are true.
    """
    slack = len(literals) - bound
    earlier: list[list[int]] = [[]] * slack
    for j in range(bound):
        reached = [next(fresh) for _ in range(slack)]
        for i, variable in enumerate(reached):
            yield [-literals[i + j], *earlier[i], variable]
        yield from ([-before, after] for before, after in itertools.pairwise(reached))
        earlier = [[-variable] for variable in reached]
    yield from ([-literals[i + bound], *earlier[i]] for i in range(slack))


def _network(literals: Sequence[int], bound: int, fresh: Iterator[int]) -> ClauseStream:
    """PySAT's cardinality network, built over 1, 2, 3 ... and then renamed."""
    from pysat.card import CardEnc, EncType

    encoded = CardEnc.atmost(list(range(1, len(literals) + 1)), bound, encoding=EncType.cardnetwrk)
    names = [0, *literals, *(next(fresh) for _ in range(encoded.nv - len(literals)))]
    return ([names[lit] if lit > 0 else -names[-lit] for lit in clause] for clause in encoded.clauses)
