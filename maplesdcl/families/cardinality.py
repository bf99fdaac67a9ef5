"""At-most-one constraints as clauses."""

import itertools
from collections.abc import Iterator
from typing import Literal, get_args

from maplesdcl.families.common import ClauseStream, Random, require

Encoding = Literal["pairwise", "sequential", "minimal", "mixed"]


def _pairwise(literals: list[int], fresh: Iterator[int]) -> ClauseStream:
    return ([-first, -second] for first, second in itertools.combinations(literals, 2))


def _sequential(literals: list[int], fresh: Iterator[int]) -> ClauseStream:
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


def _minimal(literals: list[int], fresh: Iterator[int]) -> ClauseStream:
    """A new literal stands in for three at a time (Heule, Kiesl, Seidl and Biere, HVC 2017)."""
    while len(literals) > 4:
        none_of_three = next(fresh)
        yield from _pairwise([*literals[:3], none_of_three], fresh)
        literals = [-none_of_three, *literals[3:]]
    yield from _pairwise(literals, fresh)


ENCODERS = {"pairwise": _pairwise, "sequential": _sequential, "minimal": _minimal}


class AtMostOne:
    """Encodes constraints, with new variables above `variables`. "mixed" draws an encoding for each."""

    def __init__(self, encoding: Encoding, variables: int, random: Random) -> None:
        choices = get_args(Encoding)
        require(encoding in choices, f"encoding must be one of {', '.join(choices)}, not {encoding!r}")
        self._encoders = list(ENCODERS.values()) if encoding == "mixed" else [ENCODERS[encoding]]
        self._fresh = itertools.count(variables + 1)
        self._random = random

    def clauses(self, literals: list[int]) -> ClauseStream:
        return self._encoders[self._random.randint(len(self._encoders))](literals, self._fresh)


def literals_needed(encoding: Encoding, width: float) -> float:
    """An estimate of the size of one constraint."""
    return width * width if encoding in ("pairwise", "mixed") else 6 * width
