"""Logs proof steps in the form that formats/dpr.py encodes. Python drains the log at every pause."""

from maplesdcl.base.algorithms import extend
from maplesdcl.base.literals import var
from maplesdcl.cdcl.arena import NO_CLAUSE
from maplesdcl.cdcl.state import ProofLog, Solver
from maplesdcl.cdcl.trail import size_at
from maplesdcl.jit import Span, kernel
from maplesdcl.proof.encode import DELETION


@kernel
def log_addition(proof: ProofLog, literals: Span) -> None:
    if proof.enabled:
        extend(proof.steps, literals)
        proof.steps.push(0)


@kernel
def log_unit(proof: ProofLog, lit: int) -> None:
    if proof.enabled:
        proof.steps.push(lit)
        proof.steps.push(0)


@kernel
def log_deletion(proof: ProofLog, literals: Span) -> None:
    if proof.enabled:
        proof.steps.push(DELETION)
        log_addition(proof, literals)


@kernel
def _log_pivot_first(proof: ProofLog, literals: Span, pivot: int) -> None:
    proof.steps.push(pivot)
    for lit in literals:
        if lit != pivot:
            proof.steps.push(lit)


@kernel
def log_pr_step(proof: ProofLog, clause: Span, witness: Span, pivot: int) -> None:
    """`pivot` is a literal of both the clause and the witness."""
    if proof.enabled:
        _log_pivot_first(proof, clause, pivot)
        _log_pivot_first(proof, witness, pivot)
        proof.steps.push(0)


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
