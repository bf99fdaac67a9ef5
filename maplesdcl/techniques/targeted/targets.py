"""Which target is attempted next: narrow clauses first, cheap tiers first, near the latest unit first.

That finishes one pigeon, or one corner of a board, before the next. No rule reads a variable's number.
"""

from maplesdcl.base.literals import FIRST_LITERAL, NO_LITERAL, neg, positive, var
from maplesdcl.cdcl.analyze import clear_marks
from maplesdcl.cdcl.arena import NO_CLAUSE, literals_of
from maplesdcl.cdcl.heap import TOP, heap_insert, heap_pop, set_score
from maplesdcl.cdcl.minimize import MET
from maplesdcl.cdcl.propagate import propagate_root
from maplesdcl.cdcl.state import Outcome, Solver
from maplesdcl.cdcl.trail import assign, is_free, is_satisfied
from maplesdcl.cdcl.watches import clause_of, is_binary
from maplesdcl.jit import entry, kernel
from maplesdcl.techniques.targeted.attempt import PROBING, begin_attempt, continue_attempt, end_attempt
from maplesdcl.techniques.targeted.state import Pruner, Schedule
from maplesdcl.techniques.targeted.widths import SLOT_SHIFT, forget_widths, width_of
from maplesdcl.witnesses.occurrences import update_occurrences

LAST_TIER = 9
HOPELESS_GLUE = 10.0  # stands for an attempt that closed no branch
LEANING_RATIO = 4.0
WIDTH_WEIGHT = 0.6  # in tiers, as are the next two
GLUE_WEIGHT = 0.5
RECENCY_WEIGHT = 1e-9  # it only breaks ties
RIVAL_DELAY = 1_000_000  # ticks without a unit before the schedule that did not win the last one gets any
RIVAL_SHARE = 0.25


@kernel
def _enter(pruner: Pruner, schedule: Schedule, lit: int, tier: int) -> None:
    schedule.tiers[lit] = tier
    cost = tier + WIDTH_WEIGHT * pruner.root_widths[lit] + GLUE_WEIGHT * schedule.glues[lit]
    set_score(schedule.heap, lit, RECENCY_WEIGHT * pruner.touched[lit] - cost)
    heap_insert(schedule.heap, lit)


@kernel
def _enter_again(pruner: Pruner, schedule: Schedule, lit: int) -> None:
    """After a failure. Lemmas of low glue mean that it was close. A unit nearby earns only a new probe."""
    attempt = pruner.attempt
    if attempt.tier != PROBING:
        schedule.glues[lit] = attempt.glue_sum / attempt.closed if attempt.closed else HOPELESS_GLUE
    schedule.reached[lit] = max(attempt.tier + 1, schedule.reached[lit])
    _enter(pruner, schedule, lit, schedule.reached[lit])


@kernel
def _refresh(solver: Solver, pruner: Pruner, lit: int) -> None:
    """A target is a literal that propagates at least as much as its negation."""
    if is_free(solver, var(lit)) and not solver.frozen[var(lit)] and pruner.leaning[lit] >= 0:
        pruner.root_widths[lit] = width_of(solver, pruner, lit)
        pruner.touched[lit] = solver.stats.pruned_units
        _enter(pruner, pruner.plain, lit, PROBING)
        _enter(pruner, pruner.filtered, lit, PROBING)


@kernel
def _count_binaries(pruner: Pruner, lit: int) -> int:
    count = 0
    for occurrence in pruner.occurrences.lists[lit]:
        count += is_binary(occurrence)
    return count


@kernel
def _leaning(pruner: Pruner, lit: int) -> int:
    """Binary clauses decide. Without a difference there, only a large one in all occurrences does."""
    excess = _count_binaries(pruner, neg(lit)) - _count_binaries(pruner, lit)
    if excess != 0:
        return 1 if excess > 0 else -1
    shortened, satisfied = len(pruner.occurrences.lists[neg(lit)]), len(pruner.occurrences.lists[lit])
    return int(shortened > LEANING_RATIO * satisfied > 0) - int(satisfied > LEANING_RATIO * shortened > 0)


@kernel
def _size_schedule(schedule: Schedule, literals: int) -> None:
    schedule.heap.items.resize(TOP)
    schedule.heap.scores.resize(literals)
    schedule.heap.places.resize(literals)
    schedule.tiers.resize(literals)
    schedule.reached.resize(literals)
    schedule.glues.resize(literals)


@entry
def set_up(solver: Solver, pruner: Pruner) -> None:
    """On a formula without lemmas, after propagation. From here on it only gains units."""
    literals = len(solver.watches)
    update_occurrences(solver, pruner.occurrences)
    pruner.leaning.resize(literals)
    pruner.touched.resize(literals)
    pruner.root_widths.resize(literals)
    pruner.repair.marks.resize(literals)
    pruner.activity.resize(solver.variable_count + 1)
    pruner.widths.resize((len(solver.arena) >> SLOT_SHIFT) + 1)
    _size_schedule(pruner.plain, literals)
    _size_schedule(pruner.filtered, literals)
    pruner.bump, solver.analysis.floor = 1.0, 1
    forget_widths(pruner)
    for lit in range(FIRST_LITERAL, literals):
        pruner.leaning[lit] = _leaning(pruner, lit)
        _refresh(solver, pruner, lit)


@kernel
def _meet_neighbours(solver: Solver, pruner: Pruner, lit: int) -> None:
    analysis = solver.analysis
    for occurrence in pruner.occurrences.lists[lit]:
        solver.stats.ticks += 1
        for other in literals_of(solver.arena, clause_of(occurrence)):
            if not analysis.marks[var(other)]:
                analysis.marks[var(other)] = MET
                analysis.met.push(var(other))


@kernel
def _drop_satisfied(solver: Solver, pruner: Pruner, lit: int) -> None:
    """A clause that a unit satisfies is safe under every witness."""
    occurrences, kept = pruner.occurrences.lists[lit], 0
    solver.stats.ticks += len(occurrences) >> 1
    for occurrence in occurrences:
        if not is_satisfied(solver.trail, literals_of(solver.arena, clause_of(occurrence))):
            occurrences[kept] = occurrence
            kept += 1
    occurrences.shrink(kept)


@kernel
def _take_unit(solver: Solver, pruner: Pruner, unit: int) -> None:
    """Propagate it, and give the targets near the new units a fresh start."""
    trail, start = solver.trail, len(solver.trail.literals)
    solver.stats.pruned_units += 1
    pruner.plain.stalled = pruner.filtered.stalled = 0
    pruner.filter_leads = pruner.repair.filtered
    assign(trail, unit, NO_CLAUSE)
    if not propagate_root(solver):
        return
    for position in range(start, len(trail.literals)):
        _meet_neighbours(solver, pruner, trail.literals[position])
        _meet_neighbours(solver, pruner, neg(trail.literals[position]))
    forget_widths(pruner)
    for variable in solver.analysis.met:
        if is_free(solver, variable):
            for lit in range(positive(variable), positive(variable + 1)):
                _drop_satisfied(solver, pruner, lit)
                _refresh(solver, pruner, lit)
    clear_marks(solver.analysis)


@kernel
def _has_target(solver: Solver, schedule: Schedule) -> bool:
    heap = schedule.heap
    while len(heap.items) > TOP and not is_free(solver, var(heap.items[TOP])):
        heap_pop(heap)
    return len(heap.items) > TOP


@kernel
def _filter_is_due(solver: Solver, pruner: Pruner) -> bool:
    if not pruner.options.filter or not _has_target(solver, pruner.filtered):
        return False
    if not _has_target(solver, pruner.plain):
        return True
    if pruner.filter_leads:
        return pruner.plain.stalled >= RIVAL_SHARE * (pruner.filtered.stalled - RIVAL_DELAY)
    return pruner.filtered.stalled < RIVAL_SHARE * (pruner.plain.stalled - RIVAL_DELAY)


@kernel
def _active(pruner: Pruner) -> Schedule:
    return pruner.filtered if pruner.repair.filtered else pruner.plain


@kernel
def _begin_next(solver: Solver, pruner: Pruner) -> bool:
    pruner.repair.filtered = _filter_is_due(solver, pruner)
    schedule = _active(pruner)
    if not _has_target(solver, schedule):
        return False
    target = schedule.heap.items[TOP]
    heap_pop(schedule.heap)
    begin_attempt(solver, pruner, target, schedule.tiers[target])
    return True


@entry
def prune(solver: Solver, pruner: Pruner) -> Outcome:
    """Make attempts until the formula is refuted, no target is left, or a pause is due."""
    attempt, stats = pruner.attempt, solver.stats
    while not solver.inconsistent:
        if attempt.target == NO_LITERAL and not _begin_next(solver, pruner):
            return Outcome.EXHAUSTED
        target, before = attempt.target, stats.ticks
        outcome = continue_attempt(solver, pruner)
        _active(pruner).stalled += stats.ticks - before
        if outcome == Outcome.PAUSE:
            return outcome
        end_attempt(solver, pruner)
        if outcome == Outcome.UNSAT:
            _take_unit(solver, pruner, neg(target))
        elif attempt.tier < LAST_TIER:
            _enter_again(pruner, _active(pruner), target)
    return Outcome.UNSAT
