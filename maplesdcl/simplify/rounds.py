"""One round of simplification: which technique runs when, and for how long.

Each gets a share of the ticks that the search has spent since the last round.
"""

from maplesdcl.cdcl.branching import backtrack
from maplesdcl.cdcl.clauses import collect_garbage
from maplesdcl.cdcl.restart import slow_growth
from maplesdcl.cdcl.state import Solver
from maplesdcl.jit import entry, kernel
from maplesdcl.simplify.clean import clean_clauses
from maplesdcl.simplify.eliminate import eliminate_variables
from maplesdcl.simplify.factor import factor
from maplesdcl.simplify.occurrences import connect_all, watch_all
from maplesdcl.simplify.probe import probe_literals
from maplesdcl.simplify.snapshot import count_free
from maplesdcl.simplify.state import Simplifier
from maplesdcl.simplify.substitute import substitute_equivalents
from maplesdcl.simplify.subsume import queue_unchecked, subsume_queued
from maplesdcl.simplify.sweep import sweep
from maplesdcl.simplify.vivify import INPUT_CLAUSES, vivify_clauses

SWEEP_SHARE = 0.5
GOOD_SWEEP_YIELD = 0.01  # of the free variables
MAX_SWEEP_MISSES = 4
SWEEP_WORDS = 50_000  # for each so many words of the arena, it saves up `sweep_ticks` once more
PROBE_SHARE = 0.03
VIVIFY_CORE_SHARE = 0.08
VIVIFY_MIDDLE_SHARE = 0.08
VIVIFY_INPUT_SHARE = 0.03
ELIMINATE_SHARE = 0.3
FACTOR_SHARE = 0.3  # of elimination's ticks
MIN_SEARCH_TICKS = 3_000_000  # early rounds are paid in advance
ELIMINATE_TICKS_A_WORD = 20  # and elimination by the size of the arena as well


@kernel
def prepare(solver: Solver, simplifier: Simplifier) -> None:
    """Go to level 0 and clean the formula."""
    backtrack(solver, 0)
    simplifier.settled.resize(solver.variable_count + 1)
    clean_clauses(solver, simplifier)


@kernel
def _allow(solver: Solver, simplifier: Simplifier, ticks: float) -> bool:
    """Set the deadline, unless the formula is refuted."""
    simplifier.deadline = solver.stats.ticks + int(ticks)
    return not solver.inconsistent


@kernel
def _sweep(solver: Solver, simplifier: Simplifier) -> None:
    """It saves up until that is worth a change to occurrence lists. Finding little halves its share."""
    sweeper, found = simplifier.sweeper, solver.stats.swept
    share = SWEEP_SHARE / (1 << min(sweeper.misses, MAX_SWEEP_MISSES))
    sweeper.credit += share * (solver.stats.ticks - simplifier.search_ticks)
    due = sweeper.credit > solver.options.sweep_ticks * (1 + len(solver.arena) / SWEEP_WORDS)
    if due and _allow(solver, simplifier, sweeper.credit):
        sweeper.credit = 0.0
        connect_all(solver, simplifier)
        sweep(solver, simplifier)
        watch_all(solver, simplifier)
        paid = solver.stats.swept - found > GOOD_SWEEP_YIELD * count_free(solver)
        sweeper.misses = 0 if paid else sweeper.misses + 1


@kernel
def _probe_and_vivify(solver: Solver, simplifier: Simplifier, effort: int) -> None:
    options = solver.options
    if options.substitute and not solver.inconsistent:
        substitute_equivalents(solver, simplifier)
    if options.probe and _allow(solver, simplifier, PROBE_SHARE * effort):
        probe_literals(solver, simplifier)
    if options.vivify:
        if _allow(solver, simplifier, VIVIFY_CORE_SHARE * effort):
            vivify_clauses(solver, simplifier, 0, options.core_glue)
        if _allow(solver, simplifier, VIVIFY_MIDDLE_SHARE * effort):
            vivify_clauses(solver, simplifier, options.core_glue + 1, options.middle_glue)
        if _allow(solver, simplifier, VIVIFY_INPUT_SHARE * effort):
            vivify_clauses(solver, simplifier, INPUT_CLAUSES, INPUT_CLAUSES)
    clean_clauses(solver, simplifier)


@kernel
def _subsume_and_eliminate(solver: Solver, simplifier: Simplifier, ticks: float) -> None:
    connect_all(solver, simplifier)
    if solver.options.subsume and _allow(solver, simplifier, ticks / 2):
        queue_unchecked(solver, simplifier)
        subsume_queued(solver, simplifier)
        simplifier.unchecked.clear()
    if solver.options.eliminate and _allow(solver, simplifier, ticks):
        eliminate_variables(solver, simplifier)
    if solver.options.factor and _allow(solver, simplifier, FACTOR_SHARE * ticks):
        factor(solver, simplifier)
    watch_all(solver, simplifier)


@entry
def simplify(solver: Solver, simplifier: Simplifier) -> None:
    options, stats = solver.options, solver.stats
    effort = max(stats.ticks - simplifier.search_ticks, MIN_SEARCH_TICKS)
    prepare(solver, simplifier)
    if options.sweep:
        _sweep(solver, simplifier)
    _probe_and_vivify(solver, simplifier, effort)
    rewriting = options.subsume or options.eliminate or options.factor
    if rewriting and simplifier.rounds % 2 == 0 and not solver.inconsistent:
        advance = ELIMINATE_TICKS_A_WORD * len(solver.arena) / (simplifier.rounds + 1)
        _subsume_and_eliminate(solver, simplifier, ELIMINATE_SHARE * effort + advance)
    collect_garbage(solver)
    simplifier.rounds += 1
    simplifier.search_ticks = stats.ticks
    interval = options.simplify_interval * simplifier.rounds * slow_growth(simplifier.rounds) ** 2
    solver.limits.simplify = stats.conflicts + int(interval)
