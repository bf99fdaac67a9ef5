"""Checks the user's literals and packs them for the kernels."""

import ctypes
from array import array
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from maplesdcl.base.formula import checked_literals
from maplesdcl.jit import Int32, Vec

MAX_VARIABLE = 2**27  # a model lists every variable up to the highest
WORD = "i"
WORD_BYTES = 4

Words: TypeAlias = "array[int]"


def pack(literals: Iterable[int]) -> Words:
    """Raises TypeError or ValueError, with the bad literal in the message."""
    if type(literals) is list:
        for lit in literals:
            if type(lit) is not int or not lit or not -MAX_VARIABLE <= lit <= MAX_VARIABLE:
                break
        else:
            return array(WORD, literals)
    if isinstance(literals, np.ndarray) and literals.ndim == 1 and literals.dtype.kind == "i":
        return _pack_array(literals)
    given = checked_literals(literals)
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


class Inbox:
    """Fills a vector that no kernel grows, through a view: that is quicker than a call of ctypes."""

    def __init__(self, vector: Vec[Int32]) -> None:
        self._vector, self._view = vector, memoryview(array(WORD))

    def put(self, words: Words) -> None:
        size = len(words)
        if size > len(self._view):
            self._view = memoryview(array(WORD))  # so that an interrupt leaves no view of freed memory
            self._vector.resize(size)
            self._view = self._vector.view().data.cast("B").cast("i")
        self._view[:size] = words
        self._vector.size = size


def take(vector: Vec[Int32]) -> list[int]:
    return array(WORD, ctypes.string_at(vector.address or 0, vector.size * WORD_BYTES)).tolist()
