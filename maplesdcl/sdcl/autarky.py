"""The autarky decision heuristic (Heule, Kiesl, Seidl and Biere, 2017).

It stays in the part of the formula that the trail has touched, where a reduct is likely to be
satisfiable. Like any decision rule, it has no bearing on soundness.
"""

from maplesdcl.cdcl.arena import LEMMA, has_flag, literals_of
from maplesdcl.cdcl.state import NEVER, Solver
from maplesdcl.cdcl.trail import above_level, is_free, is_open, is_true
from maplesdcl.cdcl.watches import clause_of
from maplesdcl.jit import kernel
from maplesdcl.literals import FIRST_LITERAL, NO_LITERAL, neg, var
from maplesdcl.sdcl.state import Sdcl


@kernel
def open_width(solver: Solver, clause: int) -> int:
    """The number of open literals, or 0 if the clause is satisfied."""
    width = 0
    solver.stats.ticks += 1
    for lit in literals_of(solver.arena, clause):
        if is_true(solver.trail, lit):
            return 0
        width += is_open(solver.trail, lit)
    return width


@kernel
def _weigh_clause(solver: Solver, sdcl: Sdcl, clause: int) -> None:
    width = open_width(solver, clause)
    if width > 0:
        for lit in literals_of(solver.arena, clause):
            if is_open(solver.trail, lit):
                if sdcl.weights[lit] == 0.0:
                    sdcl.weighed.push(lit)
                sdcl.weights[lit] += 1.0 / (width * width)


@kernel
def _most_touched(solver: Solver, sdcl: Sdcl) -> int:
    """The literal that occurs most in clauses that are touched but not satisfied. Short ones weigh more."""
    sdcl.weights.resize(len(solver.watches))
    for lit in above_level(solver.trail, 0):
        for occurrence in sdcl.search.occurrences.lists[neg(lit)]:
            if not has_flag(solver.arena, clause_of(occurrence), LEMMA):
                _weigh_clause(solver, sdcl, clause_of(occurrence))
    best = NO_LITERAL
    for lit in sdcl.weighed:
        if sdcl.weights[lit] > sdcl.weights[best]:
            best = lit
    for lit in sdcl.weighed:
        sdcl.weights[lit] = 0.0
    sdcl.weighed.clear()
    return best


@kernel
def _count_unsatisfied(solver: Solver, sdcl: Sdcl, lit: int, bound: int) -> int:
    """The unsatisfied clauses that hold the literal. Counting stops once it is past `bound`."""
    count = 0
    for occurrence in sdcl.search.occurrences.lists[lit]:
        count += open_width(solver, clause_of(occurrence)) > 0
        if count > bound:
            break
    return count


@kernel
def _least_constrained(solver: Solver, sdcl: Sdcl) -> int:
    """The literal in the fewest unsatisfied clauses; among those, the one whose negation is."""
    best, fewest, fewest_negated = NO_LITERAL, NEVER, NEVER
    for lit in range(FIRST_LITERAL, len(solver.watches)):
        if is_free(solver, var(lit)):
            count = _count_unsatisfied(solver, sdcl, lit, fewest)
            if count <= fewest:
                negated = _count_unsatisfied(
                    solver, sdcl, neg(lit), fewest_negated if count == fewest else NEVER
                )
                if count < fewest or negated < fewest_negated:
                    best, fewest, fewest_negated = lit, count, negated
    return best


@kernel
def autarky_decision(solver: Solver, sdcl: Sdcl) -> int:
    lit = _most_touched(solver, sdcl)
    return lit if lit != NO_LITERAL else _least_constrained(solver, sdcl)
