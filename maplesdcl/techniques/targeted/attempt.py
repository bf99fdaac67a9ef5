"""One attempt of targeted pruning. witnesses/attempts.py says what an attempt is, and why it is sound.

Before each decision it looks for a witness, and a search that fails suggests the decision.
Tier 0 probes: it keeps only decisions that close their branch at once. Higher tiers branch.
"""

from maplesdcl.base.literals import NO_LITERAL
from maplesdcl.cdcl.analyze import raise_highest
from maplesdcl.cdcl.arena import NO_CLAUSE, lemma_info, literals_of
from maplesdcl.cdcl.clauses import add_watched
from maplesdcl.cdcl.propagate import is_propagated, propagate_until
from maplesdcl.cdcl.search import pause_due
from maplesdcl.cdcl.state import Outcome, Solver
from maplesdcl.cdcl.trail import assign, assume, current_level, undo
from maplesdcl.jit import Span, kernel
from maplesdcl.techniques.targeted.choice import NO_GROUP, best_branch, bump_met, next_in_group, rank_probes
from maplesdcl.techniques.targeted.conditions import collect_conditions
from maplesdcl.techniques.targeted.repair import GROUP_NODE
from maplesdcl.techniques.targeted.resume import AFRESH, find_repair
from maplesdcl.techniques.targeted.state import Pruner
from maplesdcl.witnesses.attempts import PROBING, analyze_branch, begin_attempt, close_branch, tier_ticks
from maplesdcl.witnesses.steps import note_clause_used


@kernel
def attack(solver: Solver, pruner: Pruner, target: int, tier: int) -> None:
    options = pruner.options
    ticks = options.probe_ticks if tier == PROBING else tier_ticks(options.branch_ticks, tier - 1)
    pruner.probes.group = NO_GROUP
    pruner.attempts += 1
    begin_attempt(solver, pruner.attempt, target, tier, ticks)


@kernel
def _close_branch(solver: Solver, pruner: Pruner, falsified: Span, witness: Span) -> bool:
    """Learn a lemma and backjump. True if that lemma is the unit."""
    lemma = solver.analysis.lemma
    if analyze_branch(solver, falsified):
        bump_met(solver, pruner)
    if close_branch(solver, pruner.attempt, falsified, witness):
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
    probes = pruner.probes
    if current_level(solver.trail) == 1:
        rank_probes(solver, pruner)
    undo(solver.trail, 1)
    while len(probes.order) > 0:
        probes.group = probes.order.last()
        lit = next_in_group(solver, pruner, probes.group)
        if lit != NO_LITERAL:
            return lit
        probes.order.pop()
    return NO_LITERAL


@kernel
def _follow_up(solver: Solver, pruner: Pruner) -> int:
    """While its probes succeed, a group is cleared without a new search on level 1."""
    probes = pruner.probes
    if probes.group == NO_GROUP or current_level(solver.trail) > 1:
        return NO_LITERAL
    return next_in_group(solver, pruner, probes.group)


@kernel
def _search(solver: Solver, pruner: Pruner) -> bool:
    """Under a probe it need not blame. Once the probes have cleared their group, it finds the next ones."""
    probes = pruner.probes
    if probes.group == NO_GROUP:
        return find_repair(solver, pruner, True, AFRESH)
    dead_end = probes.groups[probes.group + GROUP_NODE] if pruner.options.resume else AFRESH
    cleared = current_level(solver.trail) == 1
    if cleared:
        probes.group = NO_GROUP
    return find_repair(solver, pruner, cleared, dead_end)


@kernel
def continue_attempt(solver: Solver, pruner: Pruner) -> Outcome:
    """UNSAT if the target is refuted, EXHAUSTED if the attempt has failed, or PAUSE."""
    attempt, probing = pruner.attempt, pruner.attempt.tier == PROBING
    while not pause_due(solver):
        conflict = propagate_until(solver, solver.limits.pause_ticks)
        if conflict != NO_CLAUSE:
            if _close_by_conflict(solver, pruner, conflict):
                return Outcome.UNSAT
            continue
        if not is_propagated(solver.trail):
            break
        decision = _follow_up(solver, pruner)
        if decision == NO_LITERAL:
            if _search(solver, pruner):
                if _close_by_witness(solver, pruner):
                    return Outcome.UNSAT
                continue
            decision = _next_probe(solver, pruner) if probing else best_branch(solver, pruner)
            if decision == NO_LITERAL and pruner.repair.resumed:
                pruner.probes.group = NO_GROUP  # a fresh search may blame more
                continue
        if decision == NO_LITERAL or solver.stats.ticks > attempt.deadline:
            return Outcome.EXHAUSTED
        solver.stats.decisions += 1
        assume(solver.trail, decision)
    return Outcome.PAUSE
