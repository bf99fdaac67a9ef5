"""How kernels log proof steps. Python drains the log into a track at every pause.

A step is a run of nonzero words and then a 0. An addition is its coded literals. With a witness it is its
clause and then its witness, each opening with the pivot, just as in the file. Every other step opens with one
of the negative words below.

A variable that the solver does not have is fresh: it gets a name of its own in the file.
"""

from maplesdcl.base.algorithms import extend
from maplesdcl.jit import Int32, Span, Vec, kernel, struct

DELETION = -1  # and the clause
SWAP = -2  # and two variables, which exchange their names for the rest of the proof
FORGET = -3  # and a variable. From it upwards, all are fresh again
COMPACT = -4  # and words that only the speller of its track understands


@struct
class ProofLog:
    enabled: bool
    incremental: bool  # more input may follow, so removed clauses stay in the proof
    steps: Vec[Int32]
    units_logged: int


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
def log_swap(proof: ProofLog, one: int, other: int) -> None:
    if proof.enabled:
        proof.steps.push(SWAP)
        proof.steps.push(one)
        proof.steps.push(other)
        proof.steps.push(0)


@kernel
def log_forgetting(proof: ProofLog, first: int) -> None:
    if proof.enabled:
        proof.steps.push(FORGET)
        proof.steps.push(first)
        proof.steps.push(0)
