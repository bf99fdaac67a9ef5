"""Rounds over all literals, and executions of several rounds.

The PR clauses of one execution come to block each other. Deleting them, and keeping only the units
that they led to, makes room for the next. When that brings no unit, the neighbourhood grows.
"""

from maplesdcl.cdcl.arena import next_clause
from maplesdcl.cdcl.clauses import collect_garbage, discard
from maplesdcl.cdcl.propagate import propagate_root
from maplesdcl.cdcl.search import pause_due
from maplesdcl.cdcl.state import Outcome, Solver
from maplesdcl.jit import entry, kernel
from maplesdcl.literals import FIRST_LITERAL, var
from maplesdcl.prepass.prelearn.batch import MAX_BATCH, batch_size, learn_batch
from maplesdcl.prepass.prelearn.candidates import test_candidates
from maplesdcl.prepass.prelearn.state import Learning, Prelearner
from maplesdcl.sdcl.occurrences import update_occurrences


@kernel
def _learned(solver: Solver) -> int:
    return solver.stats.pr_clauses + solver.stats.failed_literals


@kernel
def _begin_round(solver: Solver, prelearner: Prelearner) -> None:
    prelearner.next_literal = FIRST_LITERAL
    prelearner.learned_before_round = _learned(solver)
    prelearner.rounds += 1


@kernel
def _begin_execution(solver: Solver, prelearner: Prelearner) -> None:
    clause = prelearner.first_learned
    while clause < len(solver.arena):
        discard(solver, clause)
        clause = next_clause(solver.arena, clause)
    collect_garbage(solver)
    prelearner.units_before_execution = len(solver.trail.literals)
    prelearner.executions += 1
    prelearner.rounds = 0
    _begin_round(solver, prelearner)


@kernel
def _go_on(solver: Solver, prelearner: Prelearner) -> bool:
    """After a round, begin the next round or execution. False if there is none."""
    options = solver.options
    if _learned(solver) > prelearner.learned_before_round and prelearner.rounds < options.rounds:
        _begin_round(solver, prelearner)
        return True
    if prelearner.executions == options.executions:
        return False
    if len(solver.trail.literals) == prelearner.units_before_execution:
        if prelearner.reduced or prelearner.depth >= options.max_depth:
            return False
        prelearner.depth += 1
    _begin_execution(solver, prelearner)
    return True


@entry
def set_up(solver: Solver, prelearner: Prelearner) -> None:
    propagate_root(solver)
    update_occurrences(solver, prelearner.search.occurrences)
    prelearner.first_learned, prelearner.depth = len(solver.arena), solver.options.depth
    _begin_execution(solver, prelearner)


@entry
def prelearn(solver: Solver, prelearner: Prelearner) -> Outcome:
    while not solver.inconsistent:
        round_is_over, collected = (
            prelearner.next_literal == len(solver.watches),
            batch_size(prelearner.batch),
        )
        if collected == MAX_BATCH or (round_is_over and collected > 0):
            learn_batch(solver, prelearner.batch, prelearner.learning == Learning.RANDOM)
        elif round_is_over:
            if not _go_on(solver, prelearner):
                return Outcome.EXHAUSTED
        elif pause_due(solver):
            return Outcome.PAUSE
        else:
            if solver.removed[var(prelearner.next_literal)] or not (
                test_candidates(solver, prelearner, prelearner.next_literal) and solver.options.x3
            ):
                prelearner.next_literal += 1
    return Outcome.UNSAT
