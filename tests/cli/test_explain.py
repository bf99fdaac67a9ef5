"""`--explain`, whichever technique answers."""

from maplesdcl import families
from tests.cli.solving import save


def test_an_argument_is_sought_after_another_technique_has_answered(solve, tmp_path):
    result = solve(save(families.php(9), tmp_path / "f.cnf"), "--explain", "--mode", "targeted", "-q")
    assert result.lines[0] == "c counting: 19 constraints need 10 and allow 9"
    assert (len(result.lines), result.lines[-1]) == (21, "s UNSATISFIABLE")


def test_the_summary_is_printed_once(solve, tmp_path):
    result = solve(save(families.php(9), tmp_path / "f.cnf"), "--explain", "--mode", "linear")
    assert sum(line.startswith("c counting:") for line in result.lines) == 1


def test_without_an_argument_it_says_so(solve, tmp_path):
    result = solve(save(families.random_ksat(60, ratio=6, seed=1), tmp_path / "f.cnf"), "--explain", "-q")
    assert result.status == 20 and "no counting or parity argument" in result.lines[0]
