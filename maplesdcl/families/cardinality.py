"""Cardinality constraints as clauses: three encodings of at-most-one, and all those of `pysat.card`."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Literal, get_args

from maplesdcl.families.common import ClauseStream, Random, require, subsets

Encoding = Literal[
    "pairwise", "sequential", "minimal", "mixed",
    "seqcounter", "sortnetwrk", "cardnetwrk", "bitwise", "ladder", "totalizer", "mtotalizer", "kmtotalizer",
    "any",
]  # fmt: skip

PYSAT_ENCODINGS = get_args(Encoding)[4:-1]
DRAWN_FROM = {
    "mixed": ("pairwise", "sequential", "minimal"),
    "any": ("sequential", "minimal", *PYSAT_ENCODINGS),
}
AT_MOST_ONE_ONLY = ("sequential", "minimal", "bitwise", "ladder")


def _direct(literals: Sequence[int], bound: int = 1) -> ClauseStream:
    return map(list, itertools.combinations([-lit for lit in literals], bound + 1))


def _sequential(literals: Sequence[int], fresh: Iterator[int]) -> ClauseStream:
    """Sinz's counter: a new variable says that one of the literals so far is true."""
    earlier = 0
    for lit in literals[:-1]:
        so_far = next(fresh)
        yield [-lit, so_far]
        if earlier:
            yield [-lit, -earlier]
            yield [-earlier, so_far]
        earlier = so_far
    if earlier:
        yield [-literals[-1], -earlier]


def _minimal(literals: Sequence[int], fresh: Iterator[int]) -> ClauseStream:
    """A new literal stands in for three at a time (Heule, Kiesl, Seidl and Biere, HVC 2017)."""
    head, start = literals[:1], 1
    while len(literals) - start > 3:
        none_of_three = next(fresh)
        yield from _direct([*head, *literals[start : start + 2], none_of_three])
        head, start = [-none_of_three], start + 2
    yield from _direct([*head, *literals[start:]])


class Cardinality:
    """Encodes constraints, with new variables above `variables`.

    "mixed" and "any" draw an encoding for each constraint. An encoding that has only at-most-one gives
    way to "seqcounter" for a higher bound, and "pairwise" forbids each set that is one too large.
    """

    def __init__(self, encoding: Encoding, variables: int, random: Random) -> None:
        choices = get_args(Encoding)
        require(encoding in choices, f"encoding must be one of {', '.join(choices)}, not {encoding!r}")
        self._encodings = DRAWN_FROM.get(encoding, (encoding,))
        self._fresh = itertools.count(variables + 1)
        self._random = random

    def at_most(self, literals: Sequence[int], bound: int = 1) -> ClauseStream:
        encoding = self._encodings[self._random.randint(len(self._encodings))]
        if encoding == "pairwise" or not 0 < bound < len(literals):
            return _direct(literals, max(bound, -1))
        if bound > 1 and encoding in AT_MOST_ONE_ONLY:
            encoding = "seqcounter"
        if encoding in PYSAT_ENCODINGS:
            return self._by_pysat(literals, bound, encoding)
        return (_sequential if encoding == "sequential" else _minimal)(literals, self._fresh)

    def at_least(self, literals: Sequence[int], bound: int) -> ClauseStream:
        if bound == 1:
            return iter([list(literals)])
        return self.at_most([-lit for lit in literals], len(literals) - bound)

    def exactly(self, literals: Sequence[int], bound: int) -> ClauseStream:
        yield from self.at_least(literals, bound)
        yield from self.at_most(literals, bound)

    def _by_pysat(self, literals: Sequence[int], bound: int, encoding: str) -> ClauseStream:
        from pysat.card import CardEnc, EncType

        top = next(self._fresh) - 1
        encoded = CardEnc.atmost(list(literals), bound, top_id=top, encoding=getattr(EncType, encoding))
        self._fresh = itertools.count(max(top, encoded.nv) + 1)
        return map(list, encoded.clauses)


def literals_needed(encoding: Encoding, width: float, bound: int = 1) -> float:
    """An estimate of the size of one constraint."""
    if encoding in DRAWN_FROM:
        return max(_literals_needed(drawn, width, bound) for drawn in DRAWN_FROM[encoding])
    return _literals_needed(encoding, width, bound)


def _literals_needed(encoding: str, width: float, bound: int) -> float:
    depth = math.log2(width + 2)
    if encoding == "pairwise":
        return subsets(width, bound + 1) * (bound + 1)
    if encoding == "totalizer":
        return 3 * width * (width / 2 + depth)
    if encoding in ("mtotalizer", "kmtotalizer"):
        return 6 * width * (math.sqrt(width) + depth)
    if encoding in ("sortnetwrk", "cardnetwrk"):
        return 4 * width * depth * depth
    return width * max(6 * min(bound, width), 2 * depth * (encoding == "bitwise"))
