"""Rows in random encodings among random clauses. Each answer, and each step of each proof, is checked."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.random import RandomState

from maplesdcl.cdcl.state import Outcome
from maplesdcl.families.cardinality import Cardinality
from tests import reference
from tests.running import DEPTH, hurry, run
from tests.techniques.linear.planting import scrambled, shifts, xor

ENCODINGS = ("pairwise", "pairwise", "any")


def random_xors(draw):
    count = draw.randint(6, 16)
    rows = (draw.sample(range(1, count + 1), draw.randint(2, 5)) for _ in range(count + draw.randint(-4, 2)))
    return [clause for row in rows for clause in xor(row, draw.getrandbits(1))]


def random_bounds(draw):
    """Variables occur in several rows with either sign, so multipliers vary and literals are left over."""
    count, clauses = draw.randint(6, 10), []
    encode = Cardinality(draw.choice(ENCODINGS), count, RandomState(draw.getrandbits(16)))
    for _ in range(draw.randint(3, 9)):
        literals = [v * draw.choice((1, -1)) for v in draw.sample(range(1, count + 1), draw.randint(4, 6))]
        bound = draw.randint(2, len(literals) - 2)
        clauses += draw.choice((encode.at_most, encode.at_most, encode.exactly))(literals, bound)
    return clauses


def random_partition(draw):
    """Exact covers by sets of one size, which is counting modulo that size."""
    size, points = draw.choice((2, 3)), draw.randint(5, 7)
    sets = [draw.sample(range(points), size) for _ in range(2 * points)]
    encode = Cardinality(draw.choice(ENCODINGS), len(sets), RandomState(draw.getrandbits(16)))
    rows = ([v for v, each in enumerate(sets, 1) if point in each] for point in range(points))
    return [clause for row in rows if row for clause in encode.exactly(row, 1)]


def random_shifts(draw):
    need, seed = draw.choice((1, 1, 2)), draw.getrandbits(16)
    return shifts("any", 3 + need - 1, draw.randint(1, 2), need, None, draw.random() < 0.3, seed & 1, seed)


def planted(kind, seed):
    draw = random.Random(seed)
    clauses = kind(draw)
    variables = sorted({abs(lit) for clause in clauses for lit in clause})
    for _ in range(draw.choice((0, 0, 2, 6))):
        clauses.append(
            [v * draw.choice((1, -1)) for v in draw.sample(variables, draw.choice((1, 2, 3, 3, 4)))]
        )
    return scrambled(clauses, seed)


KINDS = (random_xors, random_bounds, random_partition, random_shifts)


@settings(max_examples=int(80 * DEPTH), deadline=None, derandomize=True)
@given(
    kind=st.sampled_from(KINDS),
    seed=st.integers(0, 2**32),
    max_modulus=st.sampled_from((7, 7, 0)),
    hurried=st.booleans(),
)
def test_answers_and_proofs(kind, seed, max_modulus, hurried):
    clauses = planted(kind, seed)
    with pytest.MonkeyPatch.context() as patch:
        if hurried:
            hurry(patch)
        result = run(clauses, mode="linear", max_modulus=max_modulus)
    is_satisfiable = reference.is_satisfiable(clauses)
    assert result.outcome == (Outcome.SAT if is_satisfiable else Outcome.UNSAT)
    assert reference.check_proof(clauses, result.steps) == ("derivation" if is_satisfiable else "refutation")
    assert not is_satisfiable or reference.satisfies(result.model, clauses)
