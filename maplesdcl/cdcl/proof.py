"""The proof steps that follow from the trail at level 0."""

from maplesdcl.base.literals import var
from maplesdcl.cdcl.arena import NO_CLAUSE
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import size_at
from maplesdcl.jit import kernel
from maplesdcl.proof.log import log_unit


@kernel
def log_root_units(solver: Solver) -> None:
    """Make each level-0 literal a unit clause of the proof, after which its reason may be deleted."""
    trail, proof = solver.trail, solver.proof
    while proof.units_logged < size_at(trail, 0):
        lit = trail.literals[proof.units_logged]
        proof.units_logged += 1
        if trail.assignments[var(lit)].reason != NO_CLAUSE:
            trail.assignments[var(lit)].reason = NO_CLAUSE
            log_unit(proof, lit)


@kernel
def refute(solver: Solver) -> None:
    """Record that unit propagation has reached a conflict at level 0."""
    if solver.proof.enabled and not solver.inconsistent:
        solver.proof.steps.push(0)
    solver.inconsistent = True
