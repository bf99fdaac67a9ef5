import numpy as np
import pytest

from maplesdcl.base.formula import CHUNK, Formula
from maplesdcl.formats.text import dimacs_text, model_text


def test_a_formula_is_written_in_its_own_numbering():
    formula = Formula.from_clauses([[7, -2147483647], [], [-10, 7, 7]])
    assert b"".join(dimacs_text(formula)) == b"p cnf 2147483647 3\n7 -2147483647 0\n0\n-10 7 7 0\n"


@pytest.mark.parametrize("highest", [0, 1, 100, CHUNK - 1, CHUNK, CHUNK + 1])
def test_value_lines_cover_every_variable_and_wrap(highest):
    expected = np.append(-np.arange(1, highest + 1), 0)
    expected[::3] *= -1
    text = b"".join(model_text(expected[expected > 0].astype(np.int32), highest)).decode()
    assert all(line.startswith("v ") and len(line) < 80 for line in text.splitlines())
    assert np.array_equal(np.fromstring(text.replace("v", ""), int, sep=" "), expected)
