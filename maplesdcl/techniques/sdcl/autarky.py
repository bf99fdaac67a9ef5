"""The autarky decision heuristic (Heule, Kiesl, Seidl and Biere, 2017).

It stays in the part of the formula that the trail has touched, where a reduct is likely to be
satisfiable. Like any decision rule, it has no bearing on soundness.
"""

from maplesdcl.base.literals import FIRST_LITERAL, NO_LITERAL, neg, var
from maplesdcl.cdcl.arena import LEMMA, NO_CLAUSE, has_flag, literals_of
from maplesdcl.cdcl.state import NEVER, Solver
from maplesdcl.cdcl.trail import above_level, assume, current_level, is_free, is_open, undo
from maplesdcl.cdcl.watches import clause_of
from maplesdcl.jit import kernel
from maplesdcl.techniques.sdcl.state import Sdcl
from maplesdcl.witnesses.trails import open_width, propagate_briefly, step_deadline


@kernel
def _weight(width: int) -> float:
    return 1.0 / (width * width) if width > 0 else 0.0


@kernel
def _weigh_clause(solver: Solver, sdcl: Sdcl, clause: int) -> None:
    width = open_width(solver, clause)
    if width > 0:
        for lit in literals_of(solver.arena, clause):
            if is_open(solver.trail, lit):
                if sdcl.weights[lit] == 0.0:
                    sdcl.weighed.push(lit)
                sdcl.weights[lit] += _weight(width)


@kernel
def _most_touched(solver: Solver, sdcl: Sdcl) -> int:
    """The literal that occurs most in clauses that are touched but not satisfied. Short ones weigh more."""
    sdcl.weights.resize(len(solver.watches))
    deadline = step_deadline(solver)
    for lit in above_level(solver.trail, 0):
        solver.stats.ticks += 1
        for occurrence in sdcl.search.occurrences.lists[neg(lit)]:
            if solver.stats.ticks > deadline:
                break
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
def _constraint(solver: Solver, sdcl: Sdcl, lit: int, bound: float) -> float:
    """The weight of the unsatisfied clauses that hold the literal. Adding stops once it is past `bound`."""
    weight = 0.0
    for occurrence in sdcl.search.occurrences.lists[lit]:
        weight += _weight(open_width(solver, clause_of(occurrence)))
        if weight > bound:
            break
    return weight


@kernel
def _count_consequences(solver: Solver, lit: int) -> int:
    trail, before = solver.trail, len(solver.trail.literals)
    assume(trail, lit)
    count = len(trail.literals) - before if propagate_briefly(solver) == NO_CLAUSE else 0
    undo(trail, current_level(trail) - 1)
    return count


@kernel
def _least_constrained(solver: Solver, sdcl: Sdcl) -> int:
    """The literal whose clauses weigh least. Among equals, the one that propagates least."""
    best, least, fewest = NO_LITERAL, float(NEVER), NEVER
    deadline = step_deadline(solver)
    solver.stats.ticks += len(solver.watches) >> 3
    for lit in range(FIRST_LITERAL, len(solver.watches)):
        if best != NO_LITERAL and solver.stats.ticks > deadline:
            break
        if is_free(solver, var(lit)):
            solver.stats.ticks += 1
            weight = _constraint(solver, sdcl, lit, least)
            if weight <= least:
                count = _count_consequences(solver, lit)
                if weight < least or count < fewest:
                    best, least, fewest = lit, weight, count
    return best


@kernel
def autarky_decision(solver: Solver, sdcl: Sdcl) -> int:
    lit = _most_touched(solver, sdcl)
    return lit if lit != NO_LITERAL else _least_constrained(solver, sdcl)
