"""Variants of the pigeonhole principle. Each has one pigeon too many, and its twin has not."""

import itertools

from maplesdcl.base.formula import Formula
from maplesdcl.families.cardinality import Cardinality, Encoding, literals_needed
from maplesdcl.families.common import ClauseStream, collect, grid, require_count, require_room, seeded


def two_to_a_hole(
    size: int, *, encoding: Encoding = "pairwise", satisfiable: bool = False, seed: int = 0
) -> Formula:
    """Put 2 × `size` + 1 pigeons in `size` holes, two to a hole."""
    require_count(size, 1, "the number of holes")
    pigeons = 2 * size + (not satisfiable)
    require_room(size * (pigeons + literals_needed(encoding, pigeons, 2)))
    sits, cardinality = grid(pigeons, size), Cardinality(encoding, pigeons * size, seeded(seed))
    limits = (clause for hole in zip(*sits, strict=True) for clause in cardinality.at_most(hole, 2))
    return collect(itertools.chain(sits, limits), pigeons * size)


def relativised_php(
    size: int,
    *,
    places: int | None = None,
    encoding: Encoding = "pairwise",
    satisfiable: bool = False,
    seed: int = 0,
) -> Formula:
    """`size` + 1 pigeons each take a resting place of their own, and from there one of `size` holes.

    By default there are twice as many places as pigeons (Atserias, Lauria and Nordström, CCC 2014).
    """
    require_count(size, 1, "the number of holes")
    places = 2 * (size + 1) if places is None else places
    require_count(places, size, "the number of places")
    pigeons = size + (not satisfiable)
    require_room(places * (2 * places * size + 3 * pigeons + literals_needed(encoding, pigeons)))
    rests, flies = grid(pigeons, places), grid(places, size, pigeons * places)
    (taken,) = grid(1, places, flies[-1][-1])
    cardinality = Cardinality(encoding, taken[-1], seeded(seed))

    def clauses() -> ClauseStream:
        yield from rests
        for place, visitors in enumerate(zip(*rests, strict=True)):
            yield from cardinality.at_most(visitors)
            yield from ([-visitor, taken[place]] for visitor in visitors)
            yield [-taken[place], *flies[place]]
        for one, other in itertools.combinations(range(places), 2):
            for hole in range(size):
                yield [-taken[one], -taken[other], -flies[one][hole], -flies[other][hole]]

    return collect(clauses(), taken[-1])


def binary_php(size: int, *, satisfiable: bool = False) -> Formula:
    """Put `size` + 1 pigeons in `size` holes. Each pigeon's variables spell its hole in binary."""
    require_count(size, 2, "the number of holes")
    pigeons, bits = size + (not satisfiable), (size - 1).bit_length()
    require_room(pigeons * pigeons * size * bits)
    codes = grid(pigeons, bits)

    def clauses() -> ClauseStream:
        for hole in range(2**bits):
            elsewhere = [[-v if hole >> bit & 1 else v for bit, v in enumerate(code)] for code in codes]
            if hole < size:
                yield from (one + other for one, other in itertools.combinations(elsewhere, 2))
            else:
                yield from elsewhere

    return collect(clauses(), pigeons * bits)
