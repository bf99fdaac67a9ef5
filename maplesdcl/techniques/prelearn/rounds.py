"""Rounds over all literals, and executions of several rounds.

The PR clauses of one execution come to block each other. Deleting them, and keeping only the units
that they led to, makes room for the next. When that brings no unit, more candidates are admitted.
"""

from maplesdcl.cdcl.arena import next_clause
from maplesdcl.cdcl.clauses import collect_garbage, discard
from maplesdcl.cdcl.search import pause_due
from maplesdcl.cdcl.state import NEVER, Outcome, Solver
from maplesdcl.jit import entry, kernel
from maplesdcl.simplify.clean import prepare
from maplesdcl.techniques.prelearn.batch import MAX_BATCH, batch_size, learn_batch
from maplesdcl.techniques.prelearn.candidates import try_candidates
from maplesdcl.techniques.prelearn.state import Learning, Prelearner
from maplesdcl.witnesses.neighbours import sweep_order
from maplesdcl.witnesses.occurrences import update_occurrences


@kernel
def _learned(solver: Solver) -> int:
    return solver.stats.pr_clauses + solver.stats.failed_literals


@kernel
def _begin_round(solver: Solver, prelearner: Prelearner) -> None:
    prelearner.next_first = 0
    prelearner.learned_before_round = _learned(solver)
    prelearner.rounds += 1


@kernel
def _begin_execution(solver: Solver, prelearner: Prelearner) -> None:
    clause = prelearner.first_learned
    while clause < len(solver.arena):
        discard(solver, clause)
        clause = next_clause(solver.arena, clause)
    collect_garbage(solver)
    prepare(solver, prelearner.simplifier)
    update_occurrences(solver, prelearner.search.occurrences, NEVER)
    sweep_order(solver, prelearner.search.occurrences, prelearner.firsts)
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
def _go_on(solver: Solver, prelearner: Prelearner) -> bool:
    """After a round, begin the next round or execution. False if there is none."""
    options = prelearner.options
    if _learned(solver) > prelearner.learned_before_round and prelearner.rounds < options.rounds:
        _begin_round(solver, prelearner)
        return True
    if prelearner.executions == options.executions:
        return False
    if len(solver.trail.literals) == prelearner.units_before_execution and not _widen(solver, prelearner):
        return False
    _begin_execution(solver, prelearner)
    return True


@entry
def set_up(solver: Solver, prelearner: Prelearner) -> None:
    prelearner.first_learned, prelearner.depth = len(solver.arena), prelearner.options.depth
    _begin_execution(solver, prelearner)


@kernel
def _try_next(solver: Solver, prelearner: Prelearner) -> None:
    """A literal stays first while that gives clauses: they all hold its negation, so none blocks the next."""
    lit = prelearner.firsts[prelearner.next_first]
    found = try_candidates(solver, prelearner, lit)
    if not found or prelearner.learning != Learning.INSTANT:
        prelearner.next_first += 1


@entry
def prelearn(solver: Solver, prelearner: Prelearner) -> Outcome:
    while not solver.inconsistent:
        round_is_over = prelearner.next_first == len(prelearner.firsts)
        if batch_size(prelearner.batch) >= (1 if round_is_over else MAX_BATCH):
            learn_batch(solver, prelearner.batch, prelearner.learning == Learning.RANDOM)
        elif round_is_over:
            if not _go_on(solver, prelearner):
                return Outcome.EXHAUSTED
        elif pause_due(solver):
            return Outcome.PAUSE
        else:
            _try_next(solver, prelearner)
    return Outcome.UNSAT
