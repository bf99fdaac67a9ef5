"""A checkpoint folder: going on after a kill, and what is refused."""

import json
import os
import shutil
import signal
from pathlib import Path

import pytest

from maplesdcl import check_proof, families
from maplesdcl.schedule.cubes.checkpoint import MANIFEST, UNFINISHED, Checkpoint
from tests.cli.solving import run_child, save

HARD = families.random_ksat(170, ratio=4.6, seed=1)
SMALL_CUBES = ("--cube-ticks", 100_000)
SAMPLE = Path(__file__).parent / "checkpoint-1"


@pytest.fixture
def formula(tmp_path):
    return save(HARD, tmp_path / "f.cnf")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    assert (
        run_child(save(HARD, folder / "f.cnf"), "--checkpoint", "kept", *SMALL_CUBES, folder=folder).status
        == 20
    )
    assert (folder / "kept/3.zip").exists()
    return folder / "kept"


@pytest.fixture
def finished(original, tmp_path):
    return shutil.copytree(original, tmp_path / "kept")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def stats_of(solve, *arguments):
    return json.loads(solve(*arguments, *SMALL_CUBES, "--stats-json", "-").out)


@pytest.mark.parametrize("renames", [0, 1, 4])
def test_the_same_command_goes_on_after_a_kill(solve, formula, tmp_path, renames):
    """It is killed with a file written but not yet named: the manifest, the root, or a task's."""
    prelude = f"""
import itertools, os
replace, count = os.replace, itertools.count()
def dying(source, target):
    if "kept" in str(target) and next(count) == {renames}:
        os.kill(os.getpid(), 9)
    replace(source, target)
os.replace = dying"""
    arguments = (formula, tmp_path / "p.dpr", "--checkpoint", tmp_path / "kept", "--threads", 2)
    assert run_child(*arguments, *SMALL_CUBES, folder=tmp_path, prelude=prelude).status == -signal.SIGKILL
    before = contents(tmp_path / "kept")
    assert len(before) == renames + 1 and before.pop(UNFINISHED)
    assert stats_of(solve, *arguments)["status"] == "UNSATISFIABLE"
    assert check_proof(formula, tmp_path / "p.dpr")
    assert before.items() <= contents(tmp_path / "kept").items()


def test_finished_cubes_are_not_solved_again_and_keep_their_proofs(solve, formula, finished, tmp_path):
    stats = stats_of(solve, formula, tmp_path / "p.dpr", "--checkpoint", finished)
    assert (stats["answered_by"], stats["conflicts"]) == ("cubes", 0) and stats["cubes"] > 5
    assert check_proof(formula, tmp_path / "p.dpr")


def test_one_thread_repeats_its_cubes_byte_for_byte(solve, formula, tmp_path):
    for name in "ab":
        solve(formula, tmp_path / f"{name}.dpr", "--checkpoint", tmp_path / name, *SMALL_CUBES)
    assert (tmp_path / "a.dpr").read_bytes() == (tmp_path / "b.dpr").read_bytes() != b""


def test_a_folder_of_format_1_opens(solve, tmp_path):
    folder = shutil.copytree(SAMPLE / "kept", tmp_path / "kept")
    stats = stats_of(
        solve, SAMPLE / "f.cnf", tmp_path / "p.dpr", "--checkpoint", folder, "--pruning-share", 0
    )
    assert stats["answered_by"] == "cubes" and check_proof(SAMPLE / "f.cnf", tmp_path / "p.dpr")
    assert contents(SAMPLE / "kept").items() < contents(folder).items()


def flip_a_byte(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 3] ^= 0x10
    path.write_bytes(data)


def edit_manifest(folder, **changes):
    (folder / MANIFEST).write_text(json.dumps(json.loads((folder / MANIFEST).read_text()) | changes))


DAMAGE = {
    "flipped": (lambda folder: flip_a_byte(folder / "0.zip"), "damaged: 0.zip"),
    "cut": (lambda folder: os.truncate(folder / "2.zip", 40), "damaged: 2.zip"),
    "gap": (lambda folder: (folder / "1.zip").unlink(), "damaged: 1.zip: it is missing"),
    "copied": (lambda folder: shutil.copy(folder / "1.zip", folder / "2.zip"), "2.zip: it belongs elsewhere"),
    "mixed": (lambda folder: edit_manifest(folder, run="other"), "0.zip: it belongs elsewhere"),
    "manifest": (lambda folder: (folder / MANIFEST).write_text("[1"), f"damaged: {MANIFEST}"),
    "foreign": (lambda folder: (folder / MANIFEST).unlink(), f"not empty, and has no {MANIFEST}"),
    "later": (lambda folder: edit_manifest(folder, format=2), "has format 2, and this release reads 1"),
    "dsr": (lambda folder: edit_manifest(folder, proof_format="dsr"), "holds dsr proofs, not dpr"),
    "formula": (lambda folder: save(families.php(3), folder.parent / "f.cnf"), "is of another formula"),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_bad_folder_is_refused_and_left_as_it_is(solve, formula, finished, tmp_path, kind):
    spoil, words = DAMAGE[kind]
    spoil(finished)
    (tmp_path / "p.dpr").write_text("0\n")
    before = contents(finished)
    result = solve(formula, tmp_path / "p.dpr", "--checkpoint", finished)
    assert result.status == 1 and words in result.err and str(finished) in result.err
    assert contents(finished) == before and (tmp_path / "p.dpr").read_text() == "0\n"


def test_two_runs_cannot_share_a_folder(solve, formula, tmp_path):
    other = Checkpoint(tmp_path / "kept", HARD, "dpr")
    result = solve(formula, "--checkpoint", tmp_path / "kept")
    other.close()
    assert result.status == 1 and "another run is using" in result.err


def test_it_needs_a_folder_and_the_default_mode(solve, formula, tmp_path):
    assert "is no folder" in solve(formula, "--checkpoint", formula).err
    assert "needs the mode auto" in solve(formula, "--checkpoint", tmp_path / "kept", "--mode", "cdcl").err
