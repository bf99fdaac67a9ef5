"""Everything but the kernels that machine code depends on."""

import functools
import os
import sys

from maplesdcl.cache import bytes_of, digest
from maplesdcl.jit import processor
from maplesdcl.jit.kernels import CHECKED

CODE_GENERATORS = ("compiler.py", "lowering.py", "scalars.py", "native.py")


@functools.cache
def toolchain() -> str:
    sources = [bytes_of(os.path.join(os.path.dirname(__file__), name)) for name in CODE_GENERATORS]
    system = (sys.platform, os.uname().machine, sys.maxsize, sys.implementation.cache_tag)
    return digest(repr(([digest(source) for source in sources], system, processor.identity(), CHECKED)))
