"""Rounds over all literals, and executions of several rounds.

The PR clauses of one execution come to block each other. Deleting them, and keeping only the units
that they led to, makes room for the next. When that brings no unit, more candidates are admitted.
"""

from maplesdcl.base.literals import positive
from maplesdcl.cdcl.arena import next_clause
from maplesdcl.cdcl.clauses import discard
from maplesdcl.cdcl.search import pause_due
from maplesdcl.cdcl.state import Outcome, Solver
from maplesdcl.cdcl.trail import current_level
from maplesdcl.jit import entry, kernel
from maplesdcl.techniques.prelearn.batch import batch_size, is_full, learn_next
from maplesdcl.techniques.prelearn.candidates import begin_candidates, continue_candidates
from maplesdcl.techniques.prelearn.state import Learning, Prelearner
from maplesdcl.techniques.prelearn.sweep import begin_sweep, continue_sweep


@kernel
def _learned(solver: Solver) -> int:
    return solver.stats.pr_clauses + solver.stats.failed_literals


@kernel
def _begin_round(solver: Solver, prelearner: Prelearner) -> None:
    prelearner.next_first = 0
    prelearner.learned_before_round = _learned(solver)
    prelearner.rounds += 1


@entry
def drop_learned(solver: Solver, prelearner: Prelearner) -> bool:
    """Delete the clauses of the last execution. False at a pause. The formula has to be rebuilt then."""
    while prelearner.first_learned < len(solver.arena):
        if solver.stats.ticks >= solver.limits.pause_ticks:
            return False
        solver.stats.ticks += 1
        discard(solver, prelearner.first_learned)
        prelearner.first_learned = next_clause(solver.arena, prelearner.first_learned)
    return True


@entry
def begin_execution(solver: Solver, prelearner: Prelearner) -> None:
    """On a clean formula whose occurrences are listed."""
    begin_sweep(solver, prelearner.sweep)
    prelearner.first_learned = len(solver.arena)
    prelearner.units_before_execution = len(solver.trail.literals)
    prelearner.executions += 1
    prelearner.rounds = 0
    _begin_round(solver, prelearner)


@kernel
def _widen(solver: Solver, prelearner: Prelearner) -> bool:
    """Admit more candidates, if there are any. A batch could not allow for clauses learned beside it."""
    if not prelearner.reduced and prelearner.depth < prelearner.options.max_depth:
        prelearner.depth += 1
    elif not prelearner.takes_implied and prelearner.learning == Learning.INSTANT:
        prelearner.takes_implied = True
    else:
        return False
    return True


@kernel
def _needs_execution(solver: Solver, prelearner: Prelearner) -> bool:
    if prelearner.executions == prelearner.options.executions:
        return False
    return len(solver.trail.literals) > prelearner.units_before_execution or _widen(solver, prelearner)


@kernel
def _try_next(solver: Solver, prelearner: Prelearner) -> None:
    """A literal stays first while that gives clauses: they all hold its negation, so none blocks the next."""
    found = False
    solver.stats.ticks += 1
    if current_level(solver.trail) == 0:
        variable = prelearner.sweep.order[prelearner.next_first >> 1]
        begin_candidates(solver, prelearner, positive(variable) + (prelearner.next_first & 1))
    else:
        found = continue_candidates(solver, prelearner)
    if current_level(solver.trail) == 0 and not (found and prelearner.learning == Learning.INSTANT):
        prelearner.next_first += 1


@entry
def prelearn(solver: Solver, prelearner: Prelearner) -> Outcome:
    """SIMPLIFY means that the next execution is due."""
    batch = prelearner.batch
    while not solver.inconsistent:
        if pause_due(solver) or not continue_sweep(solver, prelearner.sweep, prelearner.search.occurrences):
            return Outcome.PAUSE
        round_is_over = prelearner.next_first == 2 * len(prelearner.sweep.order)
        if is_full(batch) or (round_is_over and batch_size(batch) > 0):
            learn_next(solver, batch, prelearner.learning == Learning.RANDOM)
        elif not round_is_over:
            _try_next(solver, prelearner)
        elif (
            _learned(solver) > prelearner.learned_before_round
            and prelearner.rounds < prelearner.options.rounds
        ):
            _begin_round(solver, prelearner)
        else:
            return Outcome.SIMPLIFY if _needs_execution(solver, prelearner) else Outcome.EXHAUSTED
    return Outcome.UNSAT
