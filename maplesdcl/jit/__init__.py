"""Compiled kernels over C structs: the only package that knows numba and LLVM.

State is declared with `@struct`, growing arrays with `Vec`, and code with `@kernel` and `@entry`.
docs/kernels.md lists what a kernel may contain.
"""

from maplesdcl.jit.build import on_compile, stop_compiling
from maplesdcl.jit.kernels import entry, kernel
from maplesdcl.jit.memory import Byte, Int8, Int32, Span, Vec, struct

__all__ = [
    "Byte",
    "Int8",
    "Int32",
    "Span",
    "Vec",
    "entry",
    "kernel",
    "on_compile",
    "stop_compiling",
    "struct",
]
