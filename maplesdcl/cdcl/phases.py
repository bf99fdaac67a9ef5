"""Target phases and rephasing (Biere and Fleury, 2020), both for the stable phase only.

The target is the longest trail without a conflict since the last reset. Phases only steer the
search, so nothing here bears on soundness.
"""

from maplesdcl.base.literals import is_negative, var
from maplesdcl.cdcl.branching import backtrack
from maplesdcl.cdcl.restart import slow_growth
from maplesdcl.cdcl.state import NEVER, Heuristic, Solver
from maplesdcl.cdcl.trail import FALSE, TRUE, current_level, size_at
from maplesdcl.jit import Int8, Span, Vec, kernel

BEST, WALK, FIXED = range(3)  # the order of resets; the fixed phase is false and true by turns
CYCLE = 3


@kernel
def _record(phases: Vec[Int8], literals: Span) -> None:
    for lit in literals:
        phases[var(lit)] = FALSE if is_negative(lit) else TRUE


@kernel
def note_consistent_trail(solver: Solver) -> None:
    """At a conflict: all levels but the last were free of one."""
    phases, trail = solver.phases, solver.trail
    size = size_at(trail, current_level(trail) - 1)
    if size > phases.target_size and solver.options.target_phases:
        phases.target_size = size
        _record(phases.target, trail.literals.span(0, size))
    if size > phases.best_size:
        phases.best_size = size
        _record(phases.best, trail.literals.span(0, size))


@kernel
def rephase_due(solver: Solver) -> bool:
    return solver.heuristic == Heuristic.STABLE and solver.stats.conflicts >= solver.limits.rephase


@kernel
def rephase(solver: Solver) -> None:
    """A walk is left to whoever simplifies for this search."""
    phases, stats = solver.phases, solver.stats
    backtrack(solver, 0)
    kind = stats.rephasings % CYCLE
    fixed = TRUE if stats.rephasings // CYCLE & 1 else FALSE
    phases.walk_due = kind == WALK and solver.options.walk and solver.limits.simplify != NEVER
    for variable in range(1, solver.variable_count + 1):
        if kind == FIXED:
            phases.saved[variable] = fixed
        elif kind == BEST and phases.best[variable]:
            phases.saved[variable] = phases.best[variable]
        phases.target[variable] = 0
    phases.target_size = 0
    if kind == BEST:
        phases.best_size = 0
    stats.rephasings += 1
    interval = solver.options.rephase_interval * stats.rephasings * slow_growth(stats.rephasings) ** 3
    solver.limits.rephase = stats.conflicts + int(interval)
