"""The files in `stored/` were written by release 0.1.0. Never write them again: they must go on opening."""

import json
import shutil
from pathlib import Path

import pytest

from bench.cli import main
from bench.results import read_results
from maplesdcl import check_proof
from tests import reference

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("name", ["dpr.txt", "dpr.bin"])
@pytest.mark.parametrize("forward", [False, True])
def test_a_stored_proof_is_verified(name, forward):
    verdict = check_proof(STORED / "formula.cnf", STORED / name, forward=forward)
    assert verdict and not verdict.warnings


def test_the_stored_proofs_are_one_proof_with_witnesses():
    steps = reference.parse_text_proof((STORED / "dpr.txt").read_text())
    assert steps == reference.parse_binary_proof((STORED / "dpr.bin").read_bytes())
    assert any(reference.split_witness(literals)[1] for _, literals in steps)


def test_statistics_keep_every_stored_key_and_its_type(solve, tmp_path):
    solve(STORED / "formula.cnf", "--mode", "targeted", "--stats-json", tmp_path / "statistics.json")
    old, new = (json.loads((folder / "statistics.json").read_text()) for folder in (STORED, tmp_path))
    assert new["format"] == old["format"] == 1
    for before, now in ((old, new), (old["stages"][0], new["stages"][0]), (old["options"], new["options"])):
        assert {key: type(now.get(key)) for key in before} == {key: type(before[key]) for key in before}


def test_stored_results_are_read_and_reported(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("bench.report.find_spec", lambda _: None)
    first, *others = read_results(STORED / "results.csv")
    assert (first.key, first.status, first.seconds) == (("php4", False, 1, "targeted"), "unsat", 0.437551)
    assert len(others) == 3 and not first.other_columns
    shutil.copy(STORED / "results.csv", tmp_path)
    assert main(["report", "ablation-quick", "--out", str(tmp_path)]) == 0
    assert "| php4-sat" in capsys.readouterr().out
