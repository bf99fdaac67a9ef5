"""Finds the assumptions that a refutation has used, whichever technique made it.

To a technique an assumption is a unit clause like any other. But each logs a proof, and a backward check
marks the input clauses that the proof rests on. The check itself shows that the marked clauses are
unsatisfiable, so the marked units are a core, whatever the witnesses have leaned on.

A technique whose proof would cost far more than its answer may name the literals that it has refuted instead.
"""

import threading
from collections.abc import Iterable, Iterator

from maplesdcl.base.formula import Formula, Ints
from maplesdcl.base.lazy import np
from maplesdcl.check.clauses import CORE, FLAGS
from maplesdcl.check.proof import ProofCheck
from maplesdcl.errors import InputError
from maplesdcl.proof.tracks import Part, plain_steps
from maplesdcl.proof.writer import Writer

MAX_PROOF_BYTES = 1 << 28  # the checker holds a proof in memory, at a few times its size


class _GivenUp(Exception):
    """The check is interrupted, or not worth its memory."""


def used_units(formula: Formula, units: int, parts: Iterable[Part], stop: threading.Event) -> Ints | None:
    """Which of the last so many clauses the proof needs, as indices among them. None if it gave up."""

    def heed_stop(_: str) -> None:
        if stop.is_set():
            raise _GivenUp

    check = ProofCheck(formula, (), heed_stop)
    check.reader.blocks = _binary_blocks(formula, parts)
    try:
        if not check.run(forward=False, core=None, trimmed=None, lpr=None):
            return None
    except (_GivenUp, InputError):
        return None
    store = check.store
    clauses = store.steps.view()[store.inputs - units : store.inputs]
    return np.flatnonzero(store.arena.view()[clauses + FLAGS] & CORE).astype(np.int32)


def units_behind(premises: list[int], formula: Formula, units: int, stop: threading.Event) -> Ints | None:
    """Likewise, where the clauses refute these literals, and propagation gets them from the units."""
    denial = np.array([*(-lit for lit in premises), 0], np.int32)
    extended = Formula(
        np.concatenate([denial, formula.literals]), formula.name_vector, formula.highest_variable
    )
    return used_units(extended, units, (), stop)


def _binary_blocks(formula: Formula, parts: Iterable[Part]) -> Iterator[bytes]:
    size = 0
    for block in map(Writer(formula.name_vector, binary=True).encode, plain_steps(parts)):
        size += len(block)
        if size > MAX_PROOF_BYTES:
            raise _GivenUp
        yield block


def opposed_units(formula: Formula, units: int) -> Ints:
    """A coarse core: the units whose negation occurs somewhere. Making any other true harms no model."""
    literals = formula.literals
    return np.flatnonzero(np.isin(-literals[len(literals) - 2 * units :: 2], literals)).astype(np.int32)
