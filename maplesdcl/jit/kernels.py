"""The `@kernel` and `@entry` decorators, and the fingerprint that says when machine code is stale."""

import ctypes
import enum
import functools
import hashlib
import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

from maplesdcl.jit.memory import Aggregate, Span, Vec, storage_type

F = TypeVar("F", bound=Callable[..., Any])

INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
CHECKED = os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")

# What compiled code returns beside its result. The first two are numba's.
RETURNED_VALUE = 0
RETURNED_NONE = -2
OUT_OF_MEMORY = 101
OUT_OF_BOUNDS = 102


class Kernel:
    """A function that only compiled code calls. Its annotations are its one signature."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.symbol = f"{function.__module__}.{function.__name__}"
        hints = dict(function.__annotations__)
        self.result = hints.pop("return")
        self.parameters = list(hints.values())

    def __call__(self, *args: Any) -> Any:
        raise TypeError(f"{self.symbol} is a kernel: only an entry can be called from Python")

    def used_globals(self) -> dict[str, Any]:
        scope = self.function.__globals__
        return {name: scope[name] for name in self.function.__code__.co_names if name in scope}

    @functools.cached_property
    def callees(self) -> list["Kernel"]:
        return [value for value in self.used_globals().values() if isinstance(value, Kernel)]

    @functools.cached_property
    def interface(self) -> str:
        return " ".join([self.symbol, *map(_layout, [self.result, *self.parameters])])

    @functools.cached_property
    def fingerprint(self) -> str:
        """Covers the body, the constants and layouts that it uses, and its callees' signatures."""
        code = self.function.__code__
        constants = [None if value is self.function.__doc__ else value for value in code.co_consts]
        used = [(name, _describe(value)) for name, value in self.used_globals().items()]
        return digest(repr((self.interface, code.co_code, code.co_names, constants, used)))


class Entry(Kernel):
    """A kernel that Python calls too. The call releases the GIL."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.unit = function.__module__.rpartition(".")[0]
        self.native: Callable[..., int] | None = None
        self._box = storage_type(self.result or int)
        self._convert = self.result or (lambda _: None)
        ENTRIES.append(self)

    def bind(self, address: int) -> None:
        kinds = map(storage_type, self.parameters)
        passed = [ctypes.POINTER(kind) if issubclass(kind, Aggregate) else kind for kind in kinds]
        result, exception = ctypes.POINTER(self._box), ctypes.POINTER(ctypes.c_int64)
        self.native = ctypes.CFUNCTYPE(ctypes.c_int32, result, exception, *passed)(address)

    def __call__(self, *args: Any) -> Any:
        native = self.native or self._load()
        box = self._box()
        status = native(box, ctypes.c_int64(), *args)
        if status in (RETURNED_VALUE, RETURNED_NONE):
            return self._convert(box.value)
        if status == OUT_OF_MEMORY:
            raise MemoryError
        if status == OUT_OF_BOUNDS:
            raise IndexError(f"index out of bounds under {self.symbol}")
        raise RuntimeError(f"{self.symbol} failed with status {status}")

    def _load(self) -> Callable[..., int]:
        from maplesdcl.jit.build import load

        load(self)
        assert self.native is not None
        return self.native


ENTRIES: list[Entry] = []


def kernel(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return function if INTERPRETED else cast(F, Kernel(function))


def entry(function: F) -> F:
    """Compile a function that Python calls. It takes scalars, structs and vectors."""
    return function if INTERPRETED else cast(F, Entry(function))


def digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=12).hexdigest()


@functools.cache
def _layout(hint: Any) -> str:
    if hint is None or hint is Span:
        return str(hint)
    kind = storage_type(hint)
    if issubclass(kind, Vec):
        return f"[{_layout(kind.element)}]"
    if issubclass(kind, Aggregate):
        fields = [(name, _layout(member)) for name, member, *_ in kind._fields_]
        return digest(repr((kind.__module__, kind.__name__, fields)))
    return str(kind.__name__)


def _describe(value: Any) -> str:
    if isinstance(value, Kernel):
        return value.interface
    if isinstance(value, enum.EnumType):
        return repr(dict(value.__members__))
    return repr(value) if isinstance(value, int | float) else ""
