import random

import pytest

from maplesdcl.base import formula
from maplesdcl.check import check_model, values
from maplesdcl.errors import InputError
from tests import reference
from tests.check import samples

CLAUSES = [[1, 2], [-1, 30], [-2, -30]]


@pytest.fixture
def check(tmp_path):
    def check_bytes(data):
        (tmp_path / "model").write_bytes(data)
        return check_model(CLAUSES, tmp_path / "model")

    return check_bytes


def test_random_assignments_get_the_verdict_of_the_reference():
    rng, passed = random.Random(1), 0
    for _ in range(500):
        clauses = samples.random_formula(rng)[: rng.randint(0, 9)]
        model = samples.random_clause(rng, 11, rng.randint(8, 11))
        verdict = check_model(clauses, model)
        assert bool(verdict) == reference.satisfies(model, clauses), (clauses, model)
        passed += bool(verdict)
    assert 100 < passed < 400


@pytest.mark.parametrize(
    "data",
    [
        b"c 4 0\ns SATISFIABLE\nv 1 -2\nv 30 0\nc done\n",
        b"v 1 -2 30 99\r\nv 0",
        b"v 1 -2 30 0\x1a",
        b"SAT\n1 -2 30 0\n",
        b"12 restarts\nv 1 -2 30 0\n",
        "v 1 -2 30 0\n".encode("utf-16"),
    ],
)
def test_the_forms_of_solver_output(check, data):
    assert check(data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"v 1 -2\nv 30\n", "line 2: the model has no closing 0"),
        (b"v 1 -2 30 0\nv 1 0\n", "line 2: more values after the closing 0"),
        (b"v 1 x2 0\n", "line 1: not a literal"),
        (b"v 2147483648 0\n", "line 1: not a literal"),
        (b"c\ns UNSATISFIABLE\n", "line 2: the solver answered UNSATISFIABLE"),
        (b"s SATISFIABLE\n", "there are no 'v' lines"),
        (b"p cnf 1 1\n1 0\n", "line 1: this is a formula"),
        (b"SAT\n1 -2 x 0\n", "line 2: not a literal"),
        (b"a\x02\0", "line 1: binary data"),
    ],
)
def test_output_that_holds_no_whole_model(check, data, message):
    with pytest.raises(InputError, match=message):
        check(data)


@pytest.mark.parametrize(
    ("clauses", "model", "message"),
    [
        (CLAUSES, [1, 2, 30], "the model does not satisfy clause 3, (-2 -30)"),
        (CLAUSES, [1, -2], "the model does not satisfy clause 2, (-1 30)"),
        (CLAUSES, [1, -2, 30, -1], "the model holds both 1 and -1"),
        ([[1], []], [1], "the model does not satisfy clause 2, ()"),
    ],
)
def test_a_rejection_names_its_cause(monkeypatch, clauses, model, message):
    monkeypatch.setattr(formula, "CHUNK", 2)
    verdict = check_model(clauses, model)
    assert (verdict.status, verdict.message) == ("NOT VERIFIED", message)


def test_a_tautology_needs_no_value():
    assert check_model([[1, -1], [2]], [2])


@pytest.mark.parametrize("junk", [b"\n", b" ", b"c\n", b"v\n", b"v 1 1 1\n", b"s\n", b"1 x\n", b"x"])
def test_junk_is_refused_by_a_limit(check, monkeypatch, junk):
    for limit, value in {"SPARE_MEBIBYTES": 1, "SPARE_VALUES": 1000, "MAX_INSPECTED_LINES": 10}.items():
        monkeypatch.setattr(values, limit, value)
    with pytest.raises(InputError, match="too large: the limit is"):
        check(junk * (2**21 // len(junk)) + b"\nv 1 -2 30 0\n")
