import pytest

from maplesdcl import families
from tests.cli.solving import in_process, save
from tests.running import write_dimacs

CLAUSES = [[10], [2, 3], [-10, 2], [-2]]


@pytest.fixture
def mus(capfdbinary):
    return in_process(capfdbinary, "mus")


def test_it_prints_clause_numbers_and_writes_the_clauses(mus, tmp_path):
    result = mus(write_dimacs(tmp_path / "f.cnf", CLAUSES), "-o", tmp_path / "mus.cnf")
    assert (result.status, result.lines) == (20, ["c 3 of 4 clauses", "s UNSATISFIABLE", "v 1 3 4 0"])
    assert (tmp_path / "mus.cnf").read_text() == "p cnf 10 3\n10 0\n-10 2 0\n-2 0\n"


def test_a_correction_set(mus):
    result = mus("--mcs", "-q", stdin=b"p cnf 2 5\n1 0\n1 0\n-1 0\n-1 0\n2 0\n")
    assert result.status == 20 and result.model in ([1, 2, 0], [3, 4, 0])


@pytest.mark.parametrize("flags", [[], ["--mcs"]])
def test_a_satisfiable_formula_has_neither(mus, flags, tmp_path):
    result = mus(write_dimacs(tmp_path / "f.cnf", CLAUSES[1:]), "-o", tmp_path / "mus.cnf", *flags)
    assert (result.status, result.lines) == (10, ["s SATISFIABLE"])
    assert not (tmp_path / "mus.cnf").exists()


def test_pruning_serves_it_too(mus, tmp_path):
    formula = families.php(14)
    result = mus(save(formula, tmp_path / "f.cnf"))
    assert result.model == [*range(1, formula.clause_count + 1), 0]


def test_bad_input_names_its_line(mus):
    result = mus(stdin=b"p cnf 1 1\n1 x 0\n")
    assert result.status == 1 and "line 2" in result.err
