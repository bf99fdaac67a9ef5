"""Resolves away the variables that occur only in binary clauses.

That turns the sequential and other compact at-most-one encodings into the pairwise one, where a
witness needs no auxiliary variable. It is plain variable elimination, with more room to grow.
"""

from maplesdcl.base.literals import neg, positive
from maplesdcl.cdcl.state import NEVER, Solver
from maplesdcl.cdcl.watches import is_binary
from maplesdcl.jit import entry, kernel
from maplesdcl.simplify.eliminate import (
    collect_resolvents,
    list_candidates,
    may_remove,
    replace_by_resolvents,
)
from maplesdcl.simplify.occurrences import connect_all, flushed, watch_all
from maplesdcl.simplify.rounds import prepare
from maplesdcl.simplify.state import Simplifier
from maplesdcl.simplify.subsume import subsume_queued

MAX_RESOLUTIONS = 20_000  # for one variable
TOTAL_RESOLUTIONS = 2_000_000
RESOLUTIONS_A_WORD = 30  # of the arena, so that a small formula stays small


@kernel
def _only_in_binaries(solver: Solver, lit: int) -> bool:
    for occurrence in flushed(solver, lit):
        if not is_binary(occurrence):
            return False
    return True


@entry
def unfold(solver: Solver, simplifier: Simplifier, wanted: bool) -> None:
    """Clean the formula, and unfold it if that is wanted."""
    prepare(solver, simplifier)
    if solver.inconsistent or not wanted:
        return
    room, counts = min(TOTAL_RESOLUTIONS, RESOLUTIONS_A_WORD * len(solver.arena)), simplifier.counts
    simplifier.deadline = NEVER
    connect_all(solver, simplifier)
    list_candidates(solver, simplifier)
    for variable in simplifier.candidates:
        pivot = positive(variable)
        cost = counts[pivot] * counts[neg(pivot)]
        affordable = may_remove(solver, variable) and cost <= min(MAX_RESOLUTIONS, room)
        if affordable and _only_in_binaries(solver, pivot) and _only_in_binaries(solver, neg(pivot)):
            room -= cost
            collect_resolvents(solver, simplifier, pivot, cost)
            replace_by_resolvents(solver, simplifier, pivot)
            subsume_queued(solver, simplifier)
    watch_all(solver, simplifier)
