"""One attempt: CDCL under the target x, where a witness closes a branch just as a conflict does.

A witness makes x false, and needs some conditions on the trail. So "¬x, or a condition fails" is
PR, and so is the lemma that analysis draws from it, whose negation propagates the conditions. Every
lemma holds ¬x. Hence each later witness satisfies them all, and only input clauses constrain it.

Tier 0 probes: it keeps only decisions that close their branch at once. Higher tiers branch.
"""

from maplesdcl.base.literals import NO_LITERAL, neg
from maplesdcl.cdcl.analyze import analyze, clear_marks, raise_highest
from maplesdcl.cdcl.arena import NO_CLAUSE, lemma_info, literals_of, next_clause
from maplesdcl.cdcl.clauses import add_watched
from maplesdcl.cdcl.propagate import propagate
from maplesdcl.cdcl.search import pause_due
from maplesdcl.cdcl.state import Outcome, Solver
from maplesdcl.cdcl.trail import assign, assume, current_level, highest_level, undo
from maplesdcl.cdcl.watches import drop_watches
from maplesdcl.jit import Span, kernel
from maplesdcl.techniques.targeted.choice import NO_GROUP, best_branch, bump_met, next_in_group, rank_probes
from maplesdcl.techniques.targeted.conditions import collect_conditions
from maplesdcl.techniques.targeted.repair import GROUP_NODE
from maplesdcl.techniques.targeted.resume import AFRESH, find_repair
from maplesdcl.techniques.targeted.state import Pruner
from maplesdcl.techniques.targeted.steps import log_attempt, note_clause_used, record_step

PROBING = 0
TIER_BITS = 2  # each tier gets four times the ticks of the last


@kernel
def begin_attempt(solver: Solver, pruner: Pruner, target: int, tier: int) -> None:
    attempt, options = pruner.attempt, pruner.options
    budget = options.probe_ticks if tier == PROBING else options.branch_ticks << TIER_BITS * (tier - 1)
    attempt.target, attempt.tier, attempt.deadline = target, tier, solver.stats.ticks + budget
    attempt.first_lemma, attempt.group = len(solver.arena), NO_GROUP
    attempt.closed = attempt.glue_sum = 0
    attempt.steps.clear()
    attempt.step_starts.clear()
    attempt.step_starts.push(0)
    pruner.attempts += 1
    assume(solver.trail, target)


@kernel
def end_attempt(solver: Solver, pruner: Pruner) -> None:
    """Go back to level 0 and forget the lemmas."""
    arena, first = solver.arena, pruner.attempt.first_lemma
    undo(solver.trail, 0)
    clause = first
    while clause < len(arena):
        drop_watches(solver.watches[literals_of(arena, clause)[0]], first, len(arena))
        drop_watches(solver.watches[literals_of(arena, clause)[1]], first, len(arena))
        clause = next_clause(arena, clause)
    arena.shrink(first)
    pruner.attempt.target = NO_LITERAL


@kernel
def _close_branch(solver: Solver, pruner: Pruner, falsified: Span, witness: Span) -> bool:
    """Learn a lemma and backjump. True if that lemma is the unit."""
    attempt, lemma, top = pruner.attempt, solver.analysis.lemma, highest_level(solver.trail, falsified)
    lemma.clear()
    if top > 1:
        analyze(solver, falsified, top)
        bump_met(solver, pruner)
        clear_marks(solver.analysis)
    lemma.push(neg(attempt.target))
    attempt.closed += 1
    attempt.glue_sum += solver.analysis.glue
    record_step(solver, attempt, falsified, lemma, witness)
    if top <= 1:
        log_attempt(solver, attempt, lemma)
        return True
    undo(solver.trail, raise_highest(solver, lemma, 1))
    assign(solver.trail, lemma[0], add_watched(solver, lemma, lemma_info(solver.analysis.glue)))
    return False


@kernel
def _close_by_conflict(solver: Solver, pruner: Pruner, conflict: int) -> bool:
    solver.stats.conflicts += 1
    note_clause_used(solver, pruner.attempt, conflict)
    return _close_branch(solver, pruner, literals_of(solver.arena, conflict), solver.buffer.span(0, 0))


@kernel
def _close_by_witness(solver: Solver, pruner: Pruner) -> bool:
    solver.stats.pr_clauses += 1
    collect_conditions(solver, pruner)
    return _close_branch(solver, pruner, pruner.repair.conditions, pruner.repair.witness)


@kernel
def _next_probe(solver: Solver, pruner: Pruner) -> int:
    """After a probe that left its branch open, or a failed search on level 1."""
    attempt = pruner.attempt
    if current_level(solver.trail) == 1:
        rank_probes(solver, pruner)
    undo(solver.trail, 1)
    while len(attempt.probes) > 0:
        attempt.group = attempt.probes.last()
        lit = next_in_group(solver, pruner, attempt.group)
        if lit != NO_LITERAL:
            return lit
        attempt.probes.pop()
    return NO_LITERAL


@kernel
def _follow_up(solver: Solver, pruner: Pruner) -> int:
    """While its probes succeed, a group is cleared without a new search on level 1."""
    attempt = pruner.attempt
    if attempt.group == NO_GROUP or current_level(solver.trail) > 1:
        return NO_LITERAL
    return next_in_group(solver, pruner, attempt.group)


@kernel
def _search(solver: Solver, pruner: Pruner) -> bool:
    """Under a probe it need not blame. Once the probes have cleared their group, it finds the next ones."""
    attempt = pruner.attempt
    if attempt.group == NO_GROUP:
        return find_repair(solver, pruner, True, AFRESH)
    dead_end = attempt.groups[attempt.group + GROUP_NODE] if pruner.options.resume else AFRESH
    cleared = current_level(solver.trail) == 1
    if cleared:
        attempt.group = NO_GROUP
    return find_repair(solver, pruner, cleared, dead_end)


@kernel
def continue_attempt(solver: Solver, pruner: Pruner) -> Outcome:
    """UNSAT if the target is refuted, EXHAUSTED if the attempt has failed, or PAUSE."""
    attempt, probing = pruner.attempt, pruner.attempt.tier == PROBING
    while not pause_due(solver):
        conflict = propagate(solver)
        if conflict != NO_CLAUSE:
            if _close_by_conflict(solver, pruner, conflict):
                return Outcome.UNSAT
            continue
        decision = _follow_up(solver, pruner)
        if decision == NO_LITERAL:
            if _search(solver, pruner):
                if _close_by_witness(solver, pruner):
                    return Outcome.UNSAT
                continue
            decision = _next_probe(solver, pruner) if probing else best_branch(solver, pruner)
            if decision == NO_LITERAL and pruner.repair.resumed:
                attempt.group = NO_GROUP  # a fresh search may blame more
                continue
        if decision == NO_LITERAL or solver.stats.ticks > attempt.deadline:
            return Outcome.EXHAUSTED
        solver.stats.decisions += 1
        assume(solver.trail, decision)
    return Outcome.PAUSE
