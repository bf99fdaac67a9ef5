"""Turns the steps that kernels log into text or binary DPR.

A logged step is its coded literals and a 0, with `DELETION` in front if it deletes. A PR step is
its clause and then its witness, each opening with the pivot, just as in the file.
"""

from maplesdcl.base.literals import is_negative, var
from maplesdcl.formats.scanner import LINE_FEED, SPACE, ZERO
from maplesdcl.formats.text import write_number
from maplesdcl.jit import Byte, Int32, Vec, entry, kernel

DELETION = -1
ADD_MARK, DELETE_MARK = b"ad"
GROUP_BITS = 7
MORE_GROUPS = 1 << GROUP_BITS


@kernel
def _name(names: Vec[Int32], lit: int) -> int:
    """Variables that the solver has added go on from the last name, which is the highest."""
    return names[var(lit)] if var(lit) < len(names) else names.last() + var(lit) - len(names) + 1


@entry
def encode_text(steps: Vec[Int32], names: Vec[Int32], out: Vec[Byte]) -> None:
    for word in steps:
        if word == DELETION:
            out.push(DELETE_MARK)
        elif word == 0:
            out.push(ZERO)
        else:
            name = _name(names, word)
            write_number(out, -name if is_negative(word) else name)
        out.push(SPACE if word else LINE_FEED)


@entry
def encode_binary(steps: Vec[Int32], names: Vec[Int32], out: Vec[Byte]) -> None:
    opens_step = True
    for word in steps:
        if opens_step:
            out.push(DELETE_MARK if word == DELETION else ADD_MARK)
        opens_step = word == 0
        if word != DELETION:
            code = 2 * _name(names, word) + (word & 1)
            while code >= MORE_GROUPS:
                out.push(MORE_GROUPS | (code & (MORE_GROUPS - 1)))
                code >>= GROUP_BITS
            out.push(code)
