"""What `solve` prints, and its exit status."""

import json
import os
import re
import subprocess
import sys

import pytest

from maplesdcl import __version__, families
from maplesdcl.base.formula import Formula
from maplesdcl.schedule.totals import DESCRIPTIONS
from tests.cli.solving import ROOT, SAT, UNSAT, finish, needs_linux, run_child, save, started
from tests.formats.samples import FOLDER
from tests.reference import satisfies

HARD = families.php(14)


@pytest.mark.parametrize(
    ("formula", "status", "answer"),
    [(SAT, 10, "s SATISFIABLE"), (UNSAT, 20, "s UNSATISFIABLE")],
    ids=["sat", "unsat"],
)
def test_output_follows_the_competition(tmp_path, formula, status, answer):
    with formula.open() as stdin:
        result = run_child(folder=tmp_path, stdin=stdin)
    assert result.status == status
    assert answer in result.lines
    assert re.fullmatch("c+sv+" if status == 10 else "c+s", "".join(line[0] for line in result.lines))
    assert all(line[1:2] in ("", " ") for line in result.lines)
    assert not any(tmp_path.iterdir())


def test_the_model_lists_every_variable_and_satisfies(solve, tmp_path):
    clauses = [[3 * lit for lit in clause] for clause in families.php(8, satisfiable=True).clauses()]
    result = solve(save(Formula.from_clauses(clauses, declared_variables=200), tmp_path / "f"))
    assert list(map(abs, result.model)) == [*range(1, 201), 0]
    assert satisfies(result.model[:-1], clauses)
    assert max(len(line) for line in result.lines if line.startswith("v")) < 80


def test_quiet_and_no_model(solve):
    assert solve(SAT, "-q") == (10, b"s SATISFIABLE\nv 1 -2 3 0\n", "")
    assert solve("-q", "-n", SAT) == (10, b"s SATISFIABLE\n", "")
    assert solve(FOLDER / "empty_formula.cnf", "-q").lines == ["s SATISFIABLE", "v 0"]
    assert {line[0] for line in solve(SAT, "-n").lines} == {"c", "s"}


def test_relaxed_turns_missing_clauses_into_a_warning(solve):
    result = solve(FOLDER / "truncated_at_clause.cnf", "--relaxed", "-qn")
    assert result[:2] == (10, b"s SATISFIABLE\n")
    assert re.fullmatch(r"maplesdcl: warning: .*declares 5 clauses, but the file has 4\n", result.err)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["absent.cnf"], "absent.cnf: No such file"),
        ([FOLDER], "Is a directory"),
        ([SAT, "--time", "-1"], "--time"),
        ([SAT, "--time", "nan"], "--time"),
        ([SAT, "--conflicts", "many"], "--conflicts"),
        ([SAT, "--mode", "magic"], "--mode"),
        ([SAT, "--success-ratio", "2"], "--success-ratio must lie between 0 and 1"),
        ([SAT, "--unheard-of"], "--unheard-of"),
    ],
)
def test_bad_arguments_get_a_message_and_no_answer(solve, arguments, complaint):
    result = solve(*arguments)
    assert result[:2] == (1, b"")
    assert complaint in result.err


def test_statistics_describe_the_run(solve, tmp_path):
    formula, path = save(families.php(6), tmp_path / "f"), tmp_path / "stats.json"
    result = solve(formula, "--mode", "sdcl-min", "--seed", 7, "--stats-json", path)
    stats = json.loads(path.read_text())
    assert (stats["format"], stats["version"], stats["status"]) == (1, __version__, "UNSATISFIABLE")
    assert (stats["mode"], stats["options"]["seed"]) == ("sdcl-min", 7)
    assert min(stats[key] for key in ("seconds", "reduct_checks", "maxsat_calls", "pr_clauses")) > 0
    assert stats["answered_by"] in [stage["name"] for stage in stats["stages"]]
    assert stats["conflicts"] == sum(stage["conflicts"] for stage in stats["stages"])
    assert ["c", "conflicts:", str(stats["conflicts"])] in map(str.split, result.lines)


def test_the_manual_lists_every_key_of_the_statistics(solve):
    stats = json.loads(solve(SAT, "--stats-json", "-").out)
    manual = (ROOT / "docs/command-line.md").read_text()
    assert stats.keys() >= DESCRIPTIONS.keys()
    assert [key for key in stats if f"`{key}`" not in manual] == []


@pytest.mark.parametrize("mode", ["cdcl", "sdcl"])
@pytest.mark.parametrize("limit", [0, 50])
def test_a_conflict_limit_gives_unknown(solve, tmp_path, mode, limit):
    result = solve(
        save(HARD, tmp_path / "f"), "--mode", mode, "--conflicts", limit, "-q", "--stats-json", "-"
    )
    stats = json.loads(result.out)
    assert (result.status, result.err) == (0, "s UNKNOWN\n")
    assert (stats["status"], stats["answered_by"]) == ("UNKNOWN", None)
    assert limit <= stats["conflicts"] <= limit + 10  # a chain of conflicts is followed to its end


def test_limits_too_large_to_reach_change_nothing(solve):
    assert solve(UNSAT, "--conflicts", 10**30, "--time", "inf").status == 20


@needs_linux
@pytest.mark.parametrize(
    ("redirection", "status", "complaint"),
    [
        (">&-", 1, "output is closed"),
        (">/dev/full", 1, "No space"),
        ("<&-", 1, "input is closed"),
        ("- - 2>&-", 20, ""),
    ],
)
def test_closed_and_full_streams(redirection, status, complaint):
    command = ["sh", "-c", f'"$0" -m maplesdcl solve {redirection}', sys.executable]
    result = subprocess.run(command, input=UNSAT.read_text(), capture_output=True, text=True, cwd=ROOT)
    assert result.returncode == status
    assert complaint in result.stderr and "Traceback" not in result.stderr


def read_terminal(screen, until=None):
    text = b""
    while until is None or until not in text:
        try:
            text += os.read(screen, 4096)
        except OSError:  # the child has ended
            break
    return text


@needs_linux
def test_a_terminal_shows_a_live_line_and_erases_it(tmp_path):
    screen, terminal = os.openpty()
    with started(save(HARD, tmp_path / "f"), "--mode", "cdcl", folder=tmp_path, stderr=terminal) as child:
        os.close(terminal)
        shown = read_terminal(screen, until=b" conflicts")
        child.terminate()
        shown += read_terminal(screen)
        result = finish(child)
    os.close(screen)
    assert re.search(rb"\r\x1b\[K[\d.]+ s  [\d,]+ conflicts", shown)
    assert shown.endswith(b"\r\x1b[K")
    assert b"\x1b" not in result.out and result.lines[-1] == "s UNKNOWN"


@needs_linux
def test_quiet_keeps_the_terminal_blank(tmp_path):
    screen, terminal = os.openpty()
    arguments = (save(HARD, tmp_path / "f"), "--mode", "cdcl", "-q", "--time", 1.2)
    result = run_child(*arguments, folder=tmp_path, stderr=terminal)
    os.close(terminal)
    assert (result.lines, read_terminal(screen)) == (["s UNKNOWN"], b"")
    os.close(screen)


def test_an_unwritable_cache_is_named(tmp_path):
    with started(SAT, folder=tmp_path, env={"NUMBA_CACHE_DIR": str(SAT)}) as child:
        warning = child.stderr.readline().decode()
        child.terminate()
        assert finish(child).status == 143
    assert f"at every run: cannot write to {SAT}" in warning


def test_help_imports_no_heavy_package(tmp_path):
    block = "import sys; sys.modules.update(numpy=None, numba=None, llvmlite=None, pysat=None)"
    result = run_child("--help", folder=tmp_path, prelude=block)
    assert result.status == 0 and b"--stats-json" in result.out
