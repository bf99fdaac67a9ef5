"""Small steps between a trail, a clause and a witness, which several techniques take."""

from maplesdcl.base.algorithms import contains
from maplesdcl.base.literals import neg
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import decision_at, is_open, is_true
from maplesdcl.jit import Int32, Span, Vec, kernel
from maplesdcl.proof.log import log_pr_step
from maplesdcl.witnesses.occurrences import read_clause


@kernel
def open_width(solver: Solver, clause: int) -> int:
    """The number of open literals, or 0 if the clause is satisfied."""
    width = 0
    for lit in read_clause(solver, clause):
        if is_true(solver.trail, lit):
            return 0
        width += is_open(solver.trail, lit)
    return width


@kernel
def negated_decisions(solver: Solver, top: int, clause: Vec[Int32]) -> None:
    clause.clear()
    for level in range(top, 0, -1):
        clause.push(neg(decision_at(solver.trail, level)))


@kernel
def log_in_order(solver: Solver, clause: Span, witness: Span) -> None:
    for lit in clause:
        if contains(witness, lit):
            log_pr_step(solver.proof, clause, witness, lit)
            return
