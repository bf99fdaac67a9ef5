"""Turns logged steps into the text or the binary form of a proof file."""

from maplesdcl.base.literals import is_negative, var
from maplesdcl.formats.scanner import LINE_FEED, SPACE, ZERO
from maplesdcl.formats.text import write_number
from maplesdcl.jit import Byte, Int32, Vec, entry, kernel
from maplesdcl.proof.log import DELETION
from maplesdcl.proof.names import Naming, name_of, rename, start_naming

ADD_MARK, DELETE_MARK = b"ad"
GROUP_BITS = 7
MORE_GROUPS = 1 << GROUP_BITS


class Writer:
    """It must be given the steps of one proof in their order, for they change the names."""

    def __init__(self, names: Vec[Int32], binary: bool) -> None:
        self.naming, self.binary, self._out = Naming(), binary, Vec[Byte]()
        start_naming(self.naming, names)

    def encode(self, steps: Vec[Int32]) -> bytes:
        self._out.clear()
        (_encode_binary if self.binary else _encode_text)(steps, self.naming, self._out)
        return bytes(self._out.memory())


@entry
def _encode_text(steps: Vec[Int32], naming: Naming, out: Vec[Byte]) -> None:
    index = rename(naming, steps, 0)
    while index < len(steps):
        if steps[index] == DELETION:
            out.push(DELETE_MARK)
            out.push(SPACE)
            index += 1
        while steps[index] != 0:
            name = name_of(naming, var(steps[index]))
            write_number(out, -name if is_negative(steps[index]) else name)
            out.push(SPACE)
            index += 1
        out.push(ZERO)
        out.push(LINE_FEED)
        index = rename(naming, steps, index + 1)


@kernel
def _write_groups(out: Vec[Byte], code: int) -> None:
    while code >= MORE_GROUPS:
        out.push(MORE_GROUPS | (code & (MORE_GROUPS - 1)))
        code >>= GROUP_BITS
    out.push(code)


@entry
def _encode_binary(steps: Vec[Int32], naming: Naming, out: Vec[Byte]) -> None:
    index = rename(naming, steps, 0)
    while index < len(steps):
        deletes = steps[index] == DELETION
        out.push(DELETE_MARK if deletes else ADD_MARK)
        index += deletes
        while steps[index] != 0:
            _write_groups(out, 2 * name_of(naming, var(steps[index])) + is_negative(steps[index]))
            index += 1
        out.push(0)
        index = rename(naming, steps, index + 1)
