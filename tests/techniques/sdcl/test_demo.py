"""`make demo`, with the Python that runs the tests."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.mark.skipif(not shutil.which("make"), reason="make is not on PATH")
def test_the_demo_verifies_two_proofs_and_calls_rc2(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    command = ["make", "-f", ROOT / "Makefile", "demo", "VENV=unused", f"RUN={sys.executable}"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("s UNSATISFIABLE") == done.stdout.lower().count("verified") == 2
    assert int(re.search(r"RC2 calls +(\d+)", done.stdout)[1]) > 100
    assert 1 < float(re.search(r"the clause learned +([\d.]+)", done.stdout)[1]) <= 3
