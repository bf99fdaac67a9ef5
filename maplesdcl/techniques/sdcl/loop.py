"""The SDCL loop: CDCL that stops at a goal level to test the reduct of its trail."""

import time

from maplesdcl.base.literals import neg
from maplesdcl.cdcl.branching import decide
from maplesdcl.cdcl.search import search
from maplesdcl.cdcl.state import EVERY_LEVEL, NEVER, Outcome, Solver
from maplesdcl.cdcl.trail import above_level, assume, current_level
from maplesdcl.jit import entry, kernel
from maplesdcl.techniques.sdcl.autarky import autarky_decision
from maplesdcl.techniques.sdcl.state import Sdcl
from maplesdcl.witnesses.occurrences import update_occurrences
from maplesdcl.witnesses.reduct import end_search, find_witness


@kernel
def _deepest_useful_level(sdcl: Sdcl) -> int:
    """Without MaxSAT, the clause has one literal for each level."""
    return NEVER if sdcl.minimizing else sdcl.options.size_limit


@kernel
def _move_goal(solver: Solver, sdcl: Sdcl, change: int) -> None:
    """Left alone, the goal drifts to a level that the search never reaches. So it also falls with time."""
    if sdcl.options.adaptive_goal and not sdcl.autarky:
        sdcl.goal = min(max(sdcl.goal + change, 1), _deepest_useful_level(sdcl))
        sdcl.goal_drops_at = solver.stats.conflicts + sdcl.options.goal_patience
    else:
        sdcl.goal_drops_at = NEVER


@kernel
def _test_reduct(solver: Solver, sdcl: Sdcl) -> bool:
    """On success, the whole trail is γ until MaxSAT finds a smaller one."""
    stats, started = solver.stats, time.time()
    found = find_witness(solver, sdcl.search, sdcl.options.reduct_ticks)
    if found:
        sdcl.blocked.clear()
        for lit in above_level(solver.trail, 0):
            sdcl.blocked.push(neg(lit))
    else:
        end_search(solver, sdcl.search)
    _move_goal(solver, sdcl, 1 if stats.witnesses < sdcl.options.success_ratio * stats.reduct_checks else -1)
    sdcl.reduct_seconds += time.time() - started
    return found


@entry
def decide_next(solver: Solver, sdcl: Sdcl) -> None:
    if sdcl.autarky:
        update_occurrences(solver, sdcl.search.occurrences)
        solver.stats.decisions += 1
        assume(solver.trail, autarky_decision(solver, sdcl))
    else:
        decide(solver)


@entry
def search_for_witness(solver: Solver, sdcl: Sdcl) -> Outcome:
    """Like `search`, but PRUNE means that the reduct is satisfiable."""
    limits, pause = solver.limits, solver.limits.pause
    while True:
        limits.pause = min(pause, sdcl.goal_drops_at)
        limits.prune_level = EVERY_LEVEL if sdcl.autarky else sdcl.goal
        outcome = search(solver)
        limits.pause = pause
        if outcome == Outcome.PRUNE:
            useful = 0 < current_level(solver.trail) <= _deepest_useful_level(sdcl)
            if useful and _test_reduct(solver, sdcl):
                return outcome
            decide_next(solver, sdcl)
        elif outcome == Outcome.PAUSE and solver.stats.conflicts >= sdcl.goal_drops_at:
            _move_goal(solver, sdcl, -1)
        else:
            return outcome
