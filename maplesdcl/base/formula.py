"""A CNF formula as one flat array, over densely numbered variables."""

import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_VARIABLE = 2**31 - 1
CHUNK = 1 << 20  # literals handled at once, which bounds temporary arrays

Ints = NDArray[np.int32]
Clauses = Iterable[Iterable[int]]


@dataclass(frozen=True, eq=False)
class Formula:
    """Clauses exactly as given, repeats and tautologies included.

    `literals` holds signed dense variables, with a 0 after each clause. `names[v]` is the user's
    number for dense variable v; the names ascend, and `names[0]` is 0. So memory follows the
    variables used, not the highest number. A model covers 1..`highest_variable`.
    """

    literals: Ints
    names: Ints
    highest_variable: int

    @classmethod
    def from_flat(cls, literals: Ints, declared_variables: int = 0) -> "Formula":
        """Take over an array of zero-terminated DIMACS clauses, and renumber it in place."""
        highest = max(int(literals.max(initial=0)), -int(literals.min(initial=0)))
        compact = highest <= 2 * len(literals)
        names = _marked_names(literals, highest) if compact else _sorted_names(literals)
        if len(names) <= highest:
            table = np.zeros(highest + 1 if compact else 0, np.int32)
            if compact:
                table[names] = np.arange(len(names))
            for part in _chunks(literals):
                part[:] = np.sign(part) * (table[abs(part)] if compact else np.searchsorted(names, abs(part)))
        return cls(literals, names, max(highest, declared_variables))

    @classmethod
    def from_clauses(cls, clauses: Clauses, declared_variables: int = 0) -> "Formula":
        return cls.from_flat(flatten(clauses), declared_variables)

    @property
    def variable_count(self) -> int:
        return len(self.names) - 1

    @property
    def clause_count(self) -> int:
        return len(self.literals) - int(np.count_nonzero(self.literals))

    def named(self, dense: Ints) -> Ints:
        """Signed dense literals in the user's numbering."""
        return np.sign(dense) * self.names[abs(dense)]

    def clauses(self) -> list[list[int]]:
        """The clauses in the user's numbering."""
        return split_clauses(self.named(self.literals))

    def subset(self, indices: list[int]) -> "Formula":
        """The clauses with these indices, in their old order."""
        ends = self.literals == 0
        chosen = np.isin(np.cumsum(ends) - ends, indices)
        return Formula(self.literals[chosen], self.names, self.highest_variable)

    def without_repeated_firsts(self) -> "Formula":
        """Each clause with its first literal only once. dpr-trim takes a repeat for a witness."""
        pieces = [self.literals[:0]]
        for batch in self.batches():
            opens = np.concatenate([[True], batch[:-1] == 0])
            firsts = batch[opens][np.cumsum(opens) - 1]
            pieces.append(batch[opens | (batch != firsts)])
        return Formula(np.concatenate(pieces), self.names, self.highest_variable)

    def batches(self) -> Iterator[Ints]:
        """`literals` in pieces that end with a clause."""
        start = 0
        while start < len(self.literals):
            end = min(start + CHUNK, len(self.literals))
            while self.literals[end - 1]:
                end += 1
            yield self.literals[start:end]
            start = end


def checked_literals(literals: Iterable[Any]) -> list[int]:
    """The literals as Python integers. Raises if one is no integer, 0 or out of range."""
    try:
        given = literals.tolist() if isinstance(literals, np.ndarray) else list(literals)
        iter(given)
    except TypeError:
        raise TypeError(f"expected a sequence of literals, not {literals!r}") from None
    for index, lit in enumerate(given):
        if type(lit) is not int:
            if isinstance(lit, bool | np.bool_) or not hasattr(lit, "__index__"):
                raise TypeError(f"a literal must be an integer, not {lit!r}")
            given[index] = lit = operator.index(lit)
        if not 0 < abs(lit) <= MAX_VARIABLE:
            raise ValueError(f"{lit} is not a literal: variables run from 1 to {MAX_VARIABLE}")
    return given


def flatten(clauses: Clauses) -> Ints:
    """Checked clauses, each followed by a 0."""
    flat: list[int] = []
    for clause in clauses:
        flat += checked_literals(clause)
        flat.append(0)
    return np.array(flat, np.int32)


def split_clauses(flat: Ints) -> list[list[int]]:
    """The inverse of `flatten`."""
    literals, ends = flat.tolist(), np.flatnonzero(flat == 0).tolist()
    return [literals[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)]


def _chunks(literals: Ints) -> Iterator[Ints]:
    return (literals[start : start + CHUNK] for start in range(0, len(literals), CHUNK))


def _marked_names(literals: Ints, highest: int) -> Ints:
    used = np.zeros(highest + 1, bool)
    used[0] = True
    for part in _chunks(literals):
        used[abs(part)] = True
    return np.flatnonzero(used).astype(np.int32)


def _sorted_names(literals: Ints) -> Ints:
    parts = [np.unique(abs(part)) for part in _chunks(literals)]
    return np.unique(np.concatenate([np.zeros(1, np.int32), *parts]))
