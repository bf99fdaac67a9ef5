"""Literals inside kernels: variable v >= 1 is 2v, and its negation is 2v + 1."""

from maplesdcl.base.formula import Ints
from maplesdcl.base.lazy import np
from maplesdcl.jit import kernel

NO_LITERAL = 0
FIRST_LITERAL = 2


@kernel
def neg(lit: int) -> int:
    return lit ^ 1


@kernel
def var(lit: int) -> int:
    return lit >> 1


@kernel
def positive(variable: int) -> int:
    return variable << 1


@kernel
def is_negative(lit: int) -> bool:
    return lit & 1 != 0


@kernel
def from_signed(signed: int) -> int:
    return 2 * signed if signed > 0 else 1 - 2 * signed


@kernel
def to_signed(lit: int) -> int:
    return -var(lit) if is_negative(lit) else var(lit)


def signed_array(literals: Ints) -> Ints:
    """The same literals with DIMACS signs. Zeros stay."""
    return np.where(literals & 1, -(literals >> 1), literals >> 1)


def coded_array(signed: Ints) -> Ints:
    """The inverse of `signed_array`."""
    return np.where(signed < 0, 1 - 2 * signed, 2 * signed)
