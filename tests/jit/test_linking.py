"""How the call graph is cut into units, and that both linkers join them again."""

import dis
import os
import subprocess
import sys

import pytest

from maplesdcl.cdcl.search import search
from maplesdcl.jit import units
from maplesdcl.jit.kernels import INTERPRETED
from tests.cli.solving import ROOT

pytestmark = pytest.mark.skipif(INTERPRETED, reason="nothing is compiled under NUMBA_DISABLE_JIT")

SOURCE = """
import math
from maplesdcl.jit import entry, kernel

@kernel
def is_even(n: int) -> bool:
    return n == 0 or is_odd(n - 1)

@kernel
def is_odd(n: int) -> bool:
    return n != 0 and is_even(n - 1)

@entry
def first(n: int) -> float:
    return math.exp(n) * 0.25 if is_even(n) else 1.5

@entry
def second(n: int) -> float:
    return first(n) + is_odd(n)
"""
PROGRAM = """
import sys, toy
from maplesdcl.jit import elf, units
units.LARGE = 0  # every call crosses from one unit to another
{}
print(round(toy.first(2), 4), toy.second(3), "llvmlite.binding" in sys.modules)
"""


def test_both_linkers_join_units_that_call_each_other(tmp_path):
    (tmp_path / "toy.py").write_text(SOURCE)
    env = {**os.environ, "PYTHONPATH": f"{ROOT}{os.pathsep}{tmp_path}", "NUMBA_CACHE_DIR": str(tmp_path)}
    own_linker_serves = (sys.platform, os.uname().machine) == ("linux", "x86_64")
    for change, uses_llvm in (("", not own_linker_serves), ("elf.X86_64 = None", True)):
        command = [sys.executable, "-c", PROGRAM.format(change)]
        result = subprocess.run(command, env=env, capture_output=True, text=True)
        assert (result.stdout, result.stderr) == (f"1.8473 2.5 {uses_llvm}\n", "")


def test_the_globals_found_are_those_that_dis_finds():
    for unit in units.units_needed([search]):
        for member in unit.members:
            loaded = {
                step.argval for step in dis.get_instructions(member.function) if step.opname == "LOAD_GLOBAL"
            }
            assert set(member.used_globals) == loaded & set(member.function.__globals__)


def test_every_call_stays_in_its_unit_or_goes_to_a_root():
    needed = units.units_needed([search])
    roots = {unit.root for unit in needed}
    assert len(roots) > 1
    for unit in needed:
        assert all(set(member.callees) <= {*unit.members, *roots} for member in unit.members)
        assert not roots & set(unit.members[1:])
