"""When machine code is built, and when it is found again."""

import os
import subprocess
import sys

import pytest

from maplesdcl import cache
from maplesdcl.jit import processor
from maplesdcl.jit.kernels import INTERPRETED
from maplesdcl.jit.toolchain import toolchain
from tests.cli.solving import ROOT

pytestmark = pytest.mark.skipif(INTERPRETED, reason="nothing is compiled under NUMBA_DISABLE_JIT")

KEY = cache.digest("")
SOURCE = '''
import enum
from maplesdcl.jit import Int32, entry, kernel, struct

STEP = 1

class Kind(enum.IntEnum):
    ONLY = 0

@struct
class Box:
    first: int
    second: int

@kernel
def step(number: int) -> int:
    return number + STEP

@entry
def advance(box: Box) -> int:
    """The docstring."""
    return step(box.second) + Kind.ONLY + STEP + 100
'''
PROGRAM = """
import sys, toy
from maplesdcl.jit import on_compile
on_compile(lambda: print("compiling"))
{}
print(toy.advance(toy.Box()), bool({{"numba", "numpy", "llvmlite.binding"}} & set(sys.modules)))
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "maplesdcl"


@pytest.fixture
def run(tmp_path):
    def run(source, meanwhile="", flags=(), **variables):
        (tmp_path / "toy.py").write_text(source)
        command = [sys.executable, "-B", "-P", *flags, "-c", PROGRAM.format(meanwhile)]
        env = {**os.environ, "PYTHONPATH": f"{ROOT}{os.pathsep}{tmp_path}", "PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.run(command, env=env | variables, capture_output=True, text=True)

    return run


def fingerprint(source):
    scope = {"__name__": "toy"}
    exec(source.replace("@entry", "@kernel"), scope)
    return scope["advance"].fingerprint


@pytest.mark.parametrize(
    ("old", "new", "stale"),
    [
        ("+ 100", "+ 101", True),
        ("+ 100", "- 100", True),
        ("STEP = 1", "STEP = 2", True),
        ("ONLY = 0", "ONLY = 1", True),
        ("first: int", "first: Int32", True),
        ("box.second", "box.first", True),
        ("number: int", "number: float", True),
        ("number + STEP", "number - STEP", False),
        ("The docstring", "Another one", False),
        ("@entry", "# A comment.\n@entry", False),
    ],
)
def test_what_makes_a_kernel_stale(old, new, stale):
    assert (fingerprint(SOURCE.replace(old, new)) != fingerprint(SOURCE)) == stale


def test_code_is_reused_until_a_callee_changes(run, folder):
    assert run(SOURCE).stdout == "compiling\n102 False\n"
    assert run(SOURCE).stdout == "102 False\n"
    assert run(SOURCE.replace("number + STEP", "number - STEP")).stdout == "compiling\n100 False\n"
    assert len(list(folder.glob("*.ir"))) == 3


def test_an_edit_after_the_import_cannot_spoil_the_cache(run):
    edit = f"open(toy.__file__, 'w').write({SOURCE.replace('+ 100', '+ 200')!r})"
    assert "changed on disk" in run(SOURCE, meanwhile=edit).stderr
    assert run(SOURCE).stdout == "compiling\n102 False\n"


def test_a_kernel_that_cannot_compile_is_named(run):
    result = run(SOURCE.replace("box.second", "box.third"))
    assert result.returncode == 1
    assert "Unknown attribute 'third'" in result.stderr and "toy.py" in result.stderr


def test_without_a_writable_cache_code_still_runs(run, folder):
    folder.write_text("a file is in the way")
    assert run(SOURCE).stdout == "compiling\n102 False\n"
    assert not cache.is_writable()


def test_a_damaged_file_counts_as_missing(folder):
    cache.write(f"{KEY}-code.o", b"\x00machine\ncode\xff")
    assert cache.read(f"{KEY}-code.o") == b"\x00machine\ncode\xff"
    [path] = folder.iterdir()
    path.write_bytes(path.read_bytes()[:-1])
    assert cache.read(f"{KEY}-code.o") is None


def test_only_files_long_unused_are_pruned(folder):
    for name in (f"{KEY}-used.o", f"{KEY}-unused.o"):
        cache.write(name, b"code")
    for path in folder.iterdir():
        os.utime(path, (0, 0))
    cache.read(f"{KEY}-used.o")
    cache.prune()
    assert (cache.read(f"{KEY}-used.o"), cache.read(f"{KEY}-unused.o")) == (b"code", None)


def test_pruning_spares_all_that_the_cache_did_not_write(folder, tmp_path):
    cache.write(f"{KEY}-ours.o", b"code")
    [ours] = folder.iterdir()
    outside = tmp_path / "outside"
    outside.write_bytes(ours.read_bytes())
    (folder / "notes.txt").write_text("mine")
    (folder / "copy.o").write_bytes(ours.read_bytes())
    (folder / f"{'0' * 24}-mine.o").write_text("named like ours")
    (folder / f"{'0' * 24}-link.o").symlink_to(outside)
    (folder / f"{'0' * 24}-folder.o").mkdir()
    before = set(folder.iterdir())
    for path in before:
        os.utime(path, (0, 0))
        os.utime(path, (0, 0), follow_symlinks=False)
    cache.prune()
    assert set(folder.iterdir()) == before - {ours} and outside.exists()


def test_python_may_print_as_it_starts_and_may_strip_docstrings(run, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('banner')")
    assert run(SOURCE, flags=["-OO"]).stdout == "banner\ncompiling\n102 False\n"


def test_generic_code_serves_another_processor_but_not_another_system(run):
    assert run(SOURCE, NUMBA_CPU_NAME="generic").stdout == "compiling\n102 False\n"
    elsewhere = "import maplesdcl.jit.processor as p; p.ABILITIES = (b'flags', b'Features')"
    assert run(SOURCE, elsewhere, NUMBA_CPU_NAME="generic").stdout == "102 False\n"


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [(sys, "platform", "plan9"), (processor, "NAME", "generic"), (processor, "FEATURES", "-avx")],
)
def test_what_else_the_key_covers(monkeypatch, owner, name, value):
    monkeypatch.setattr(processor, "NAME", None)
    before = toolchain.__wrapped__()
    monkeypatch.setattr(owner, name, value)
    assert toolchain.__wrapped__() != before


def test_a_process_without_standard_streams_can_compile(run):
    detach = "import os; sys.stdout = open(os.dup(1), 'w'); os.closerange(0, 3)"
    assert run(SOURCE, detach).stdout == "compiling\n102 False\n"


def test_too_little_memory_for_the_compiler_is_named(run):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_AS, (150 << 20, 150 << 20))"
    assert "MemoryError: compiling" in run(SOURCE, limit).stderr
