"""Starts a witness search: afresh, or from a dead end of the last search that blamed.

A probe mostly changes the trail at the one dead end that was blamed for it. So a resumed search keeps
all repairs failed but those on the path to that dead end. It walks straight there, and explores only
what is new. It still checks every clause along the way: stale marks can hide a witness, never forge one.
"""

from maplesdcl.base.literals import neg
from maplesdcl.cdcl.state import Solver
from maplesdcl.jit import Span, kernel
from maplesdcl.techniques.targeted.repair import END, FAILED, extend_witness
from maplesdcl.techniques.targeted.state import Pruner, Repair
from maplesdcl.witnesses.trails import step_deadline

AFRESH = END


@kernel
def _mark_all(repair: Repair, literals: Span, mark: int) -> None:
    for lit in literals:
        repair.marks[lit] = mark


@kernel
def _reopen_path(repair: Repair, node: int) -> None:
    while node != END:
        repair.marks[repair.tree[node]] = 0
        node = repair.tree[node + 1]


@kernel
def _drop_reopened(repair: Repair) -> None:
    kept = 0
    for lit in repair.failed:
        if repair.marks[lit] == FAILED:
            repair.failed[kept] = lit
            kept += 1
    repair.failed.shrink(kept)


@kernel
def _reset_marks(solver: Solver, repair: Repair, dead_end: int) -> None:
    """What failed under a probe is forgotten along with that probe."""
    _mark_all(repair, repair.witness, 0)
    _mark_all(repair, repair.failed, 0)
    repair.witness.clear()
    if dead_end == AFRESH:
        repair.settled = 0
    repair.failed.shrink(repair.settled)
    solver.stats.ticks += len(repair.failed) >> 3
    _mark_all(repair, repair.failed, FAILED)
    _reopen_path(repair, dead_end)


@kernel
def find_repair(solver: Solver, pruner: Pruner, blaming: bool, dead_end: int) -> bool:
    """Look for a witness that makes the target false. It stays marked until the next search."""
    repair = pruner.repair
    _reset_marks(solver, repair, dead_end)
    if blaming:
        _drop_reopened(repair)
        repair.tree.clear()
        repair.resumed = dead_end != AFRESH
    repair.pending.clear()
    repair.options.clear()
    repair.blamed.clear()
    repair.blaming, repair.node, repair.deadline = blaming, END, step_deadline(solver)
    found = extend_witness(solver, pruner, neg(pruner.attempt.target), END)
    if blaming:
        repair.settled = len(repair.failed)
    solver.stats.reduct_checks += 1
    solver.stats.witnesses += found
    return found
