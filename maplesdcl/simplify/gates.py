"""Finds the clauses that define a variable as an AND or an if-then-else of others.

With such a gate, elimination needs only the resolvents of a gate clause with another clause: those
within the gate are tautologies, and those outside it follow from the rest.
"""

from maplesdcl.base.algorithms import contains
from maplesdcl.base.literals import neg
from maplesdcl.cdcl.arena import NO_CLAUSE, literals_of, size_of
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.watches import clause_of, is_binary
from maplesdcl.jit import Int32, Vec, kernel

MAX_TERNARY_SEARCH = 40  # occurrences; the search is cubic


@kernel
def _partner(solver: Solver, binary: int, lit: int) -> int:
    literals = literals_of(solver.arena, binary)
    return literals[0] ^ literals[1] ^ lit


@kernel
def _sign_inputs(solver: Solver, output: int, sign: int) -> None:
    for occurrence in solver.watches[neg(output)]:
        if is_binary(occurrence):
            solver.signs[_partner(solver, clause_of(occurrence), neg(output))] = sign


@kernel
def _all_inputs(solver: Solver, clause: int, output: int) -> bool:
    for lit in literals_of(solver.arena, clause):
        if lit != output and not solver.signs[neg(lit)]:
            return False
    return True


@kernel
def _find_and(solver: Solver, output: int, gate: Vec[Int32]) -> bool:
    """The clause (output, ¬a, ¬b, ...), and (¬output, a), (¬output, b) and so on."""
    base = NO_CLAUSE
    _sign_inputs(solver, output, 1)
    for occurrence in solver.watches[output]:
        if _all_inputs(solver, clause_of(occurrence), output):
            base = clause_of(occurrence)
            break
    _sign_inputs(solver, output, 0)
    if base == NO_CLAUSE:
        return False
    gate.push(base)
    for occurrence in solver.watches[neg(output)]:
        clause = clause_of(occurrence)
        if is_binary(occurrence) and contains(
            literals_of(solver.arena, base), neg(_partner(solver, clause, neg(output)))
        ):
            gate.push(clause)
    return True


@kernel
def _find_ternary(solver: Solver, first: int, second: int, third: int) -> int:
    for occurrence in solver.watches[first]:
        literals = literals_of(solver.arena, clause_of(occurrence))
        if len(literals) == 3 and contains(literals, second) and contains(literals, third):
            return clause_of(occurrence)
    return NO_CLAUSE


@kernel
def _find_branch(solver: Solver, output: int, condition: int, gate: Vec[Int32]) -> bool:
    """The clauses (output, condition, a) and (¬output, condition, ¬a), for some a."""
    for occurrence in solver.watches[output]:
        literals = literals_of(solver.arena, clause_of(occurrence))
        if len(literals) == 3 and contains(literals, condition):
            value = literals[0] ^ literals[1] ^ literals[2] ^ output ^ condition
            twin = _find_ternary(solver, neg(output), condition, neg(value))
            if twin != NO_CLAUSE:
                gate.push(clause_of(occurrence))
                gate.push(twin)
                return True
    return False


@kernel
def _find_if_then_else(solver: Solver, output: int, gate: Vec[Int32]) -> bool:
    """This covers the XOR of two literals too."""
    for occurrence in solver.watches[output]:
        if size_of(solver.arena, clause_of(occurrence)) == 3:
            solver.stats.ticks += len(solver.watches[output])
            for lit in literals_of(solver.arena, clause_of(occurrence)):
                if lit != output and _find_branch(solver, output, neg(lit), gate):
                    if _find_branch(solver, output, lit, gate):
                        return True
                    gate.clear()
    return False


@kernel
def find_gate(solver: Solver, lit: int, gate: Vec[Int32]) -> None:
    """Fill `gate`, or leave it empty. Both occurrence lists must be flushed."""
    gate.clear()
    if _find_and(solver, lit, gate) or _find_and(solver, neg(lit), gate):
        return
    if len(solver.watches[lit]) + len(solver.watches[neg(lit)]) <= MAX_TERNARY_SEARCH:
        _find_if_then_else(solver, lit, gate)
