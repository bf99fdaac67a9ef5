"""Logs clauses that may hold constants, and hands out the variables that only the proof has.

A checker pays for the highest variable at every RAT step, so variables are used again once their
clauses are deleted. That is safe as long as none is fixed at the checker's top level, where it
would outlive its clauses. So reuse ends with the first unit clause.
"""

from maplesdcl.base.algorithms import contains, extend
from maplesdcl.base.literals import neg, positive, var
from maplesdcl.cdcl.state import Solver
from maplesdcl.jit import Int32, Span, Vec, entry, kernel, struct
from maplesdcl.proof.log import DELETION

NEVER_TRUE, ALWAYS_TRUE = 0, 1  # the two literals of variable 0
LINE_TICKS = 6


@struct
class Writer:
    enabled: bool
    highest: int  # variable
    spare: Vec[Int32]
    has_unit: bool
    guard: Vec[Int32]  # literals that are added to every clause
    clause: Vec[Int32]  # scratch
    lemmas: Vec[Int32]  # zero-terminated clauses that wait for `delete_lemmas`
    lines: int  # clauses added


def new_writer(solver: Solver, enabled: bool = True) -> Writer:
    writer = Writer()
    writer.enabled, writer.highest = enabled, solver.variable_count
    return writer


@kernel
def fresh_literal(writer: Writer) -> int:
    if len(writer.spare) > 0:
        return positive(writer.spare.pop())
    writer.highest += 1
    return positive(writer.highest)


@kernel
def retire(writer: Writer, lit: int) -> None:
    """No clause of the proof has this variable any more."""
    if not writer.has_unit and lit != ALWAYS_TRUE:
        writer.spare.push(var(lit))


@kernel
def write(solver: Solver, writer: Writer, literals: Span, deleting: bool) -> None:
    """Add or delete a clause, guard included. The first literal is the pivot of a RAT step."""
    solver.stats.ticks += LINE_TICKS
    size = len(literals)
    for lit in writer.guard:
        if contains(literals, neg(lit)):
            return
        size += not contains(literals, lit)
    if not writer.enabled or size == 0 or (deleting and size == 1):
        return
    steps = solver.proof.steps
    if deleting:
        steps.push(DELETION)
    extend(steps, literals)
    for lit in writer.guard:
        if not contains(literals, lit):
            steps.push(lit)
    steps.push(0)
    writer.lines += not deleting
    writer.has_unit |= size == 1


@kernel
def write_lemma(solver: Solver, writer: Writer, literals: Span) -> None:
    write(solver, writer, literals, False)
    extend(writer.lemmas, literals)
    writer.lemmas.push(0)


@entry
def delete_lemmas(solver: Solver, writer: Writer) -> None:
    start = 0
    for end in range(len(writer.lemmas)):
        if writer.lemmas[end] == 0:
            write(solver, writer, writer.lemmas.span(start, end - start), True)
            start = end + 1
    writer.lemmas.clear()


@kernel
def make_clause(writer: Writer, first: int, second: int, third: int) -> bool:
    """Fill `writer.clause` with the literals that are not constants. False if the clause is true."""
    writer.clause.clear()
    for lit in (first, second, third):
        if lit == ALWAYS_TRUE:
            return False
        if lit != NEVER_TRUE:
            writer.clause.push(lit)
    return True
