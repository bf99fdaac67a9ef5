"""Installed elsewhere, the package solves a formula. Dependencies and the kernel cache are shared."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.cli.solving import ROOT, UNSAT

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", "--no-cache-dir"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]
# Ends an editable install's hold on the package, so that a module left out is not found in the checkout.
PROGRAM = """
import runpy, sys
sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in repr(finder).lower()]
import maplesdcl
print("c", maplesdcl.__file__)
runpy.run_path(sys.argv.pop(1), run_name="__main__")
"""


def call(*command, cwd=None):
    env = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.fixture
def source(tmp_path):
    """A copy of the project, as a build leaves files in its source."""
    copy = tmp_path / "source"
    for name in ("maplesdcl", "bench"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__", "results"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        if (ROOT / name).exists():
            shutil.copy(ROOT / name, copy)
    return copy


def assert_installs_and_solves(requirement, folder):
    site = folder / "site"
    call(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, requirement)
    command = [
        sys.executable,
        "-c",
        PROGRAM,
        site / "bin/maplesdcl",
        "solve",
        UNSAT,
        "proof",
        "--check",
        "-q",
    ]
    env = {**os.environ, "PYTHONPATH": str(site)}
    result = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert result.stdout == f"c {site / 'maplesdcl/__init__.py'}\ns UNSATISFIABLE\n", result.stderr
    assert result.returncode == 20


def test_from_a_wheel(source, tmp_path):
    wanted = {str(path.relative_to(source)) for path in source.glob("maplesdcl/**/*") if path.is_file()}
    call(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == wanted
    assert_installs_and_solves(wheel, tmp_path)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")
def test_from_a_git_url(source, tmp_path):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    call("git", "init", cwd=source)
    call("git", "add", ".", cwd=source)
    call("git", *identity, "commit", "-m", "Copy the project", cwd=source)
    assert_installs_and_solves(f"git+{source.as_uri()}", tmp_path)
