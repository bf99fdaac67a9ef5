"""Checks the user's literals and packs them for the kernels, at the speed of C where it can."""

import ctypes
from array import array
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from maplesdcl.formula import checked_literals
from maplesdcl.jit import Int32, Vec

MAX_VARIABLE = 2**27  # a model lists every variable up to the highest
WORD = "i"
WORD_BYTES = 4

Words: TypeAlias = "array[int]"

_ONLY_INT = {int}


def pack(literals: Iterable[int]) -> Words:
    """Raises TypeError or ValueError, with the bad literal in the message."""
    if isinstance(literals, np.ndarray) and literals.ndim == 1 and literals.dtype.kind == "i":
        return _pack_array(literals)
    plain = type(literals) is list and _ONLY_INT.issuperset(map(type, literals)) and 0 not in literals
    given: Any = literals if plain else checked_literals(literals)
    if given and (max(given) > MAX_VARIABLE or min(given) < -MAX_VARIABLE):
        raise ValueError(f"{max(given, key=abs)} is out of range: variables run from 1 to {MAX_VARIABLE}")
    return array(WORD, given)


def _pack_array(literals: Any) -> Words:
    if literals.size and (
        not literals.all() or max(int(literals.max()), -int(literals.min())) > MAX_VARIABLE
    ):
        pack(literals.tolist())  # raises
    return array(WORD, literals.astype(np.int32).tobytes())


def pack_clauses(clauses: Iterable[Iterable[int]]) -> tuple[Words, int]:
    """The clauses, each followed by a 0, and their number."""
    if getattr(clauses, "atmosts", None):
        raise NotImplementedError("at-most constraints are not supported: encode them with pysat.card")
    if isinstance(clauses, np.ndarray) and clauses.ndim == 2 and clauses.dtype.kind == "i":
        _pack_array(clauses.ravel())
        return array(WORD, np.pad(clauses.astype(np.int32), ((0, 0), (0, 1))).tobytes()), len(clauses)
    words, count = array(WORD), 0
    for clause in clauses:
        words += pack(clause)
        words.append(0)
        count += 1
    return words, count


def put(vector: Vec[Int32], words: Words) -> None:
    address, size = words.buffer_info()
    if size > vector.capacity:
        vector.resize(size)
    vector.size = size
    if size:
        ctypes.memmove(vector.address, address, size * WORD_BYTES)


def take(vector: Vec[Int32]) -> list[int]:
    return array(WORD, ctypes.string_at(vector.address or 0, vector.size * WORD_BYTES)).tolist()
