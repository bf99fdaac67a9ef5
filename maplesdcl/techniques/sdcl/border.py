"""Decisions under a target, taken from the border of the cone. They have no bearing on soundness."""

from maplesdcl.base.algorithms import sort_key, sort_payloads
from maplesdcl.base.literals import neg, var
from maplesdcl.cdcl.branching import backtrack, decide
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import assume, current_level
from maplesdcl.jit import kernel
from maplesdcl.techniques.sdcl.state import Aim, Sdcl
from maplesdcl.witnesses.attempts import TARGET_LEVEL
from maplesdcl.witnesses.widths import forget_widths, width_of

# A lower rank is better. Its unit is one literal of clause width.
ACTIVITY_WEIGHT = 5.0  # for an LRB score of 1
DISTANCE_WEIGHT = 1.0  # for the far end of the border
PROBED_WEIGHT = 3.0
MAX_RANK = 1e5
RANK_PRECISION = 10_000


@kernel
def _rank_border(solver: Solver, sdcl: Sdcl) -> None:
    """Fill `aim.choices` with the border, each variable in the phase that propagates more.

    The best is in a narrow clause, active in LRB, near the target, and not yet probed in this attempt.
    """
    aim, border, heap = sdcl.aim, sdcl.cone.border, solver.heap
    deadline = solver.stats.ticks + sdcl.options.reduct_ticks
    forget_widths(aim.survey)
    for index in range(len(border)):
        lit = border[index] if aim.survey.leaning[border[index]] > 0 else neg(border[index])
        rank = DISTANCE_WEIGHT * index / len(border) - ACTIVITY_WEIGHT * heap.scores[var(lit)] / heap.scale
        rank += width_of(solver, aim.survey, sdcl.search.occurrences, lit)
        rank += PROBED_WEIGHT * (aim.probed_in[var(lit)] == aim.attempts)
        solver.keys.push(sort_key(-int(min(rank, MAX_RANK) * RANK_PRECISION), lit))
        if solver.stats.ticks > deadline:
            break
    sort_payloads(solver.keys, aim.choices)


@kernel
def _take_choice(solver: Solver, aim: Aim) -> None:
    solver.stats.decisions += 1
    assume(solver.trail, aim.choices.pop())


@kernel
def probe_next(solver: Solver, sdcl: Sdcl) -> bool:
    """After a test that failed: take back the last probe, and decide the next. False if none is left."""
    aim = sdcl.aim
    if current_level(solver.trail) == TARGET_LEVEL:
        _rank_border(solver, sdcl)
    backtrack(solver, TARGET_LEVEL)
    if len(aim.choices) == 0:
        return False
    aim.probed_in[var(aim.choices.last())] = aim.attempts
    _take_choice(solver, aim)
    return True


@kernel
def branch(solver: Solver, sdcl: Sdcl) -> None:
    """After a test that failed: decide one more literal."""
    if sdcl.options.near_decisions and len(sdcl.cone.border) > 0:
        _rank_border(solver, sdcl)
        _take_choice(solver, sdcl.aim)
    else:
        decide(solver)
