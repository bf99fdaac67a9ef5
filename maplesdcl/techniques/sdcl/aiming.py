"""The SDCL loop under a target: the first decision is fixed, and only witnesses that flip it count.

The steps are the paper's: positive reduct, smallest γ, analysis of ¬γ, adaptive goal. But the clauses
all hold the negated target, so none blocks a later witness, and they can be dropped once it is a unit.
witnesses/attempts.py says why that is sound. The first attempt on a target probes: it takes back each
decision that does not close its branch at once. Later attempts branch.
"""

import time

from maplesdcl.base.literals import NO_LITERAL, neg
from maplesdcl.cdcl.analyze import clear_marks
from maplesdcl.cdcl.arena import NO_CLAUSE, literals_of
from maplesdcl.cdcl.branching import backtrack, bump_conflict, decide
from maplesdcl.cdcl.propagate import is_propagated, propagate_until
from maplesdcl.cdcl.search import all_assigned, backjump_and_assert, pause_due
from maplesdcl.cdcl.state import Outcome, Solver
from maplesdcl.cdcl.trail import current_level
from maplesdcl.jit import Span, entry, kernel
from maplesdcl.techniques.sdcl.border import branch, probe_next
from maplesdcl.techniques.sdcl.cone import complete_gamma, find_aimed_witness
from maplesdcl.techniques.sdcl.goal import move_goal, note_test
from maplesdcl.techniques.sdcl.state import Sdcl
from maplesdcl.witnesses.attempts import (
    PROBING,
    analyze_branch,
    begin_attempt,
    close_branch,
    end_attempt,
    take_unit,
    tier_ticks,
)
from maplesdcl.witnesses.reduct import end_search, mark_witness
from maplesdcl.witnesses.state import Attempt
from maplesdcl.witnesses.steps import note_clause_used
from maplesdcl.witnesses.survey import grow_survey, is_surveyed, survey_next
from maplesdcl.witnesses.targets import enter, enter_again, has_target, pop_target, size_schedule

DEPTH_UNIT = 4  # an attempt may go this many levels deep, doubled for each tier


@entry
def set_up_aiming(solver: Solver, sdcl: Sdcl) -> bool:
    """On a formula without lemmas, after propagation. False if it has to be called again."""
    aim = sdcl.aim
    is_done = grow_survey(solver, aim.survey)
    size_schedule(aim.schedule, aim.survey)
    aim.probed_in.resize(len(aim.survey.is_near))
    sdcl.cone.seen.resize(len(aim.survey.is_near))
    return is_done


@kernel
def _leave_target(solver: Solver, sdcl: Sdcl) -> int:
    target = sdcl.aim.attempt.target
    backtrack(solver, 0)
    end_attempt(solver, sdcl.aim.attempt)
    return target


@entry
def end_aiming(solver: Solver, sdcl: Sdcl) -> None:
    """Leave the units, and nothing else. The occurrence lists lack the clauses that these satisfy."""
    if sdcl.aim.attempt.target != NO_LITERAL:
        _leave_target(solver, sdcl)
    sdcl.search.occurrences.scanned = 0


@kernel
def _next_target(solver: Solver, sdcl: Sdcl) -> bool:
    """Take a step of the survey, or else begin an attempt. False if no target is left."""
    aim = sdcl.aim
    if not is_surveyed(solver, aim.survey):
        target = survey_next(solver, aim.survey, sdcl.search.occurrences)
        if target != NO_LITERAL:
            enter(aim.survey, aim.schedule, target, PROBING if sdcl.options.probe_first else PROBING + 1)
    elif has_target(solver, aim.schedule):
        target = pop_target(aim.schedule)
        tier, options = aim.schedule.tiers[target], sdcl.options
        ticks = options.probe_ticks if tier == PROBING else tier_ticks(options.aim_ticks, tier - 1)
        aim.attempts += 1
        begin_attempt(solver, aim.attempt, target, tier, ticks)
    else:
        return False
    return True


@kernel
def _learn(solver: Solver, sdcl: Sdcl, falsified: Span, witness: Span) -> None:
    """After `analyze_branch`. A pruned branch counts as a conflict, and so steers LRB."""
    analysis = solver.analysis
    solver.stats.conflicts += 1
    if len(analysis.lemma) > 0:
        bump_conflict(solver)
    if close_branch(solver, sdcl.aim.attempt, falsified, witness):
        take_unit(solver, neg(_leave_target(solver, sdcl)))
    else:
        backjump_and_assert(solver, analysis.lemma, analysis.glue)


@kernel
def _learn_from_conflict(solver: Solver, sdcl: Sdcl, conflict: int) -> None:
    note_clause_used(solver, sdcl.aim.attempt, conflict)
    analyze_branch(solver, literals_of(solver.arena, conflict))
    _learn(solver, sdcl, literals_of(solver.arena, conflict), solver.buffer.span(0, 0))


@kernel
def _analyze_gamma(solver: Solver, sdcl: Sdcl) -> None:
    complete_gamma(solver, sdcl)
    analyze_branch(solver, sdcl.blocked)
    sdcl.asserting_size, sdcl.decisions_size = len(solver.analysis.lemma) + 1, current_level(solver.trail)


@kernel
def _prune(solver: Solver, sdcl: Sdcl) -> None:
    solver.stats.pr_clauses += 1
    end_search(solver, sdcl.search)
    _learn(solver, sdcl, sdcl.blocked, sdcl.search.witness)


@entry
def learn_under_target(solver: Solver, sdcl: Sdcl) -> None:
    """Learn from the γ and the witness that RC2 has left."""
    mark_witness(sdcl.search)
    _analyze_gamma(solver, sdcl)
    _prune(solver, sdcl)


@kernel
def _is_worth_minimizing(solver: Solver, sdcl: Sdcl) -> bool:
    """A call of RC2 costs as much as some dozens of prunings without it."""
    options = sdcl.options
    if options.skip_short and sdcl.asserting_size <= options.size_limit:
        return False
    return sdcl.maxsat_ticks < options.maxsat_share * solver.stats.ticks


@kernel
def _give_up(solver: Solver, sdcl: Sdcl) -> None:
    enter_again(sdcl.aim.survey, sdcl.aim.schedule, sdcl.aim.attempt, _leave_target(solver, sdcl))


@kernel
def _is_hopeless(solver: Solver, attempt: Attempt) -> bool:
    """A trail that has grown deep without a witness has lost its way."""
    return solver.stats.ticks > attempt.deadline or current_level(solver.trail) > DEPTH_UNIT << attempt.tier


@kernel
def _test_reduct(solver: Solver, sdcl: Sdcl) -> bool:
    """Prune, or else decide. True if that has to wait for RC2."""
    started = time.time()
    found = find_aimed_witness(solver, sdcl)
    sdcl.reduct_seconds += time.time() - started
    if sdcl.aim.attempt.tier != PROBING:
        note_test(solver, sdcl, found)
    if not found:
        end_search(solver, sdcl.search)
        if sdcl.aim.attempt.tier != PROBING:
            branch(solver, sdcl)
        elif not probe_next(solver, sdcl):
            _give_up(solver, sdcl)
        return False
    sdcl.blocked.clear()
    _analyze_gamma(solver, sdcl)
    if _is_worth_minimizing(solver, sdcl):
        clear_marks(solver.analysis)
        return True
    _prune(solver, sdcl)
    return False


@entry
def search_under_targets(solver: Solver, sdcl: Sdcl) -> Outcome:
    """PRUNE means that there is a witness for RC2 to improve on; EXHAUSTED, that no target is left."""
    attempt = sdcl.aim.attempt
    while not solver.inconsistent:
        if pause_due(solver):
            return Outcome.PAUSE
        if attempt.target == NO_LITERAL:
            if not _next_target(solver, sdcl):
                return Outcome.EXHAUSTED
            continue
        conflict = propagate_until(solver, solver.limits.pause_ticks)
        if conflict != NO_CLAUSE:
            _learn_from_conflict(solver, sdcl, conflict)
        elif not is_propagated(solver.trail):
            return Outcome.PAUSE
        elif all_assigned(solver):
            return Outcome.SAT
        elif _is_hopeless(solver, attempt):
            _give_up(solver, sdcl)
        elif solver.stats.conflicts >= sdcl.goal_drops_at:
            move_goal(solver, sdcl, -1)
        elif attempt.tier != PROBING and current_level(solver.trail) < sdcl.goal:
            decide(solver)
        elif _test_reduct(solver, sdcl):
            return Outcome.PRUNE
    return Outcome.UNSAT
