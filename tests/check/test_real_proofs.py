"""Proofs that solvers wrote. MAPLESDCL_PROOFS names a folder of more: NAME.cnf with NAME.dpr."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from pysat.solvers import Solver

from bench import checker
from maplesdcl import families
from maplesdcl.check import check_proof
from maplesdcl.formats.source import Source
from tests.check import samples
from tests.check.oracles import cake_lpr_verifies, needs, peer_lines

FOLDER = os.environ.get("MAPLESDCL_PROOFS")
NO_FOLDER = pytest.param(None, marks=pytest.mark.skip(reason="MAPLESDCL_PROOFS names no folder of proofs"))
PUBLISHED = sorted(Path(FOLDER).glob("*.cnf*")) if FOLDER else [NO_FOLDER]


def assert_passes_and_trims(formula, proof, folder):
    core, trimmed = folder / "core.cnf", folder / "trimmed.dpr"
    assert check_proof(formula, proof, core=core, trimmed=trimmed)
    assert check_proof(formula, trimmed, forward=True)
    assert check_proof(core, trimmed, forward=True)


def proof_beside(formula):
    return formula.with_name(formula.name.replace(".cnf", ".dpr"))


@pytest.mark.parametrize("formula", PUBLISHED, ids=lambda path: path and path.name)
def test_published_proofs(formula, tmp_path):
    """Some hold invalid lemmas that they never use, so only their trimmed forms must pass forward."""
    assert_passes_and_trims(formula, proof_beside(formula), tmp_path)


@needs("cake_lpr")
@pytest.mark.parametrize("formula", PUBLISHED, ids=lambda path: path and path.name)
def test_published_proofs_as_lpr(formula, tmp_path):
    (tmp_path / "f.cnf").write_bytes(b"".join(Source(formula).blocks()))
    assert check_proof(formula, proof_beside(formula), lpr=tmp_path / "p.lpr")
    assert cake_lpr_verifies(tmp_path / "f.cnf", tmp_path / "p.lpr")


def test_our_own_proof(tmp_path):
    formula, proof = tmp_path / "f.cnf", tmp_path / "p.dpr"
    formula.write_bytes(samples.dimacs(families.mchess(12).clauses()))
    command = [sys.executable, "-m", "maplesdcl", "solve", formula, proof, "--mode", "targeted"]
    assert subprocess.run(command, capture_output=True, cwd=Path(__file__).parents[2]).returncode == 20
    assert check_proof(formula, proof, forward=True)
    assert_passes_and_trims(formula, proof, tmp_path)
    assert not check_proof([clause for clause in families.mchess(12).clauses() if min(clause) < 0], proof)


@pytest.mark.parametrize("name", ["glucose4", "lingeling"])
def test_drat_from_the_solvers_of_pysat(name, tmp_path):
    clauses = families.php(6).clauses()
    with Solver(name=name, bootstrap_with=clauses, with_proof=True) as solver:
        assert not solver.solve()
        assert_passes_and_trims(clauses, solver.get_proof(), tmp_path)


@needs("kissat")
@pytest.mark.parametrize("options", [[], ["--no-binary"]], ids=["binary", "text"])
def test_drat_from_kissat(options, tmp_path):
    formula, proof = tmp_path / "f.cnf", tmp_path / "p.drat"
    formula.write_bytes(samples.dimacs(families.php(7).clauses()))
    assert "s UNSATISFIABLE" in peer_lines("kissat", "-q", *options, formula, proof)
    assert check_proof(formula, proof, forward=True)
    assert_passes_and_trims(formula, proof, tmp_path)


def test_the_benchmark_reports_a_row_for_each_proof(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(checker, "compile_kernels", lambda _: None)
    clauses, steps = samples.pigeons(4)
    (tmp_path / "holes.cnf").write_bytes(samples.dimacs(clauses))
    (tmp_path / "holes.dpr").write_bytes(samples.text(steps))
    assert checker.main(["--folder", str(tmp_path), "--formulas", "php4:cdcl", "--repeats", "1"]) == 0
    rows = [line for line in capsys.readouterr().out.splitlines() if line.startswith("|")]
    assert [row.split()[1] for row in rows[2:]] == ["holes", "php4,"]


def test_the_benchmark_marks_a_stopped_run_as_a_bound():
    ours, peer = checker.Cost(2, 100, stopped=False), checker.Cost(60, 50, stopped=True)
    assert checker.cells(ours, peer) == ["2", ">60", ">30×", "100", ">50", "<2×"]
