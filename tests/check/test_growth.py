"""Work stays in step with size. A check pauses after each million ticks, so pauses measure it."""

import pytest

from maplesdcl.base.formula import Formula
from maplesdcl.check.proof import ProofCheck
from tests.check.samples import SQUARE, line

MANY = range(10, 20_010)  # quadratic work would be 200 pauses

CASES = {
    "one long clause": lambda: (
        [list(MANY), *([-v, v - 1] for v in MANY[1:]), [-10, 1], [-10, -1]],
        ["-10 0"],
    ),
    "deletions around one literal": lambda: (
        [*SQUARE, *([3, v] for v in MANY)],
        [*(f"d 3 {v} 0" for v in MANY), "1 0"],
    ),
    "a core around one literal": lambda: (
        [*([-3, v] for v in MANY), [-v for v in MANY], *([3, *clause] for clause in SQUARE)],
        ["-3 0", "1 0"],
    ),
    "many lemmas through one variable": lambda: (
        [list(MANY), *([-v, sign] for v in MANY for sign in (1, -1))],
        [f"{-v} 0" for v in MANY],
    ),
    "a chain of lemmas through one variable": lambda: (
        [[MANY[0]], *([-v, v + 1, sign] for v in MANY[:-1] for sign in (1, -1)), [-MANY[-1]]],
        [f"{v} 0" for v in MANY[1:]],
    ),
    "the definition of a wide gate": lambda: (
        SQUARE,
        [line([9, *MANY]), *(f"-9 {-v} 0" for v in MANY), "1 0"],
    ),
    "a wide substitution": lambda: (
        [list(MANY), *([sign * 3, *clause] for clause in SQUARE for sign in (1, -1))],
        [line([3, 3, 3, *(lit for v in MANY for lit in (v, v ^ 1))]), "1 0"],
    ),
}


@pytest.mark.parametrize("forward", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_work_is_linear(name, forward):
    clauses, proof = CASES[name]()
    reports = []
    check = ProofCheck(Formula.from_clauses(clauses), proof, reports.append)
    assert check.run(forward=forward, core=None, trimmed=None, lpr=None)
    assert len(reports) < 50


def test_a_deleted_clause_is_of_no_use_though_its_watch_is_left_in_a_long_list():
    clauses = [[3, 1, 2], [-3], *SQUARE[1:], *([1, v] for v in MANY[:300]), *([2, v] for v in MANY[:300])]
    for forward in (False, True):
        for proof, rejected in ((["1 0"], None), (["d 3 1 2 0", "1 0"], 2)):
            check = ProofCheck(Formula.from_clauses(clauses), proof)
            assert check.run(forward=forward, core=None, trimmed=None, lpr=None).line == rejected


@pytest.mark.parametrize(
    ("last", "rejected"), [("-9 -12 -9 0", None), ("-9 12 -9 0", 3), ("-9 -12 -9 -12 0", 3)]
)
def test_a_long_candidate_that_was_met_before_is_judged_anew(last, rejected):
    check = ProofCheck(Formula.from_clauses([]), [line([9, *MANY[:99]]), "-9 -11 0", last])
    assert check.run(forward=True, core=None, trimmed=None, lpr=None).line == rejected
