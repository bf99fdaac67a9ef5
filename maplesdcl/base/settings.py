"""Options as kernels read them."""

from typing import Any, TypeVar

from maplesdcl.base.options import declared
from maplesdcl.jit import struct

T = TypeVar("T")


def settings(group: type[T]) -> type[T]:
    """Turn a subclass of a group into a struct of its switches and numbers, for kernels to read."""
    numeric = {name: kind for name, (kind, _) in declared(group).items() if kind in (bool, int, float)}
    return struct(type(group.__name__, (), {"__annotations__": numeric, "__module__": group.__module__}))


def fill_settings(target: Any, options: object) -> None:
    for name, _ in target._fields_:
        setattr(target, name, getattr(options, name))
