"""Tries pairs of decisions, in rounds, until a round learns nothing."""

from maplesdcl.base.algorithms import sort_key, sort_payloads
from maplesdcl.base.literals import FIRST_LITERAL, neg, var
from maplesdcl.cdcl.arena import NO_CLAUSE
from maplesdcl.cdcl.propagate import propagate
from maplesdcl.cdcl.randomness import shuffle
from maplesdcl.cdcl.search import pause_due
from maplesdcl.cdcl.state import NEVER, Outcome, Solver
from maplesdcl.cdcl.trail import assume, current_level, is_free, is_open, undo
from maplesdcl.jit import Int32, Vec, entry, kernel
from maplesdcl.simplify.clean import prepare
from maplesdcl.techniques.autarkies.clause import shrink_clause, split_trail
from maplesdcl.techniques.autarkies.state import Autarkies
from maplesdcl.witnesses.learning import is_implied, is_worth_deciding, learn_pr_clause, probe_first
from maplesdcl.witnesses.neighbours import push_neighbours
from maplesdcl.witnesses.occurrences import update_occurrences


@kernel
def _push_free_literals(solver: Solver, literals: Vec[Int32]) -> None:
    solver.stats.ticks += len(solver.watches) >> 3
    for lit in range(FIRST_LITERAL, len(solver.watches)):
        if is_free(solver, var(lit)):
            literals.push(lit)


@kernel
def _begin_round(solver: Solver, autarkies: Autarkies) -> None:
    """By frequency, a literal comes early if it shortens many clauses."""
    autarkies.learned_before_round = solver.stats.pr_clauses
    _push_free_literals(solver, autarkies.firsts)
    shuffle(solver, autarkies.firsts)
    if autarkies.by_frequency:
        for lit in autarkies.firsts:
            solver.keys.push(sort_key(len(autarkies.occurrences.lists[neg(lit)]), lit))
        sort_payloads(solver.keys, autarkies.firsts)


@kernel
def _learn_pure_literals(solver: Solver, autarkies: Autarkies) -> None:
    """A pure literal is an autarky by itself. Left open, it would draw useless clauses."""
    for lit in range(FIRST_LITERAL, len(solver.watches)):
        is_pure = len(autarkies.occurrences.lists[neg(lit)]) == 0
        if is_pure and is_free(solver, var(lit)) and not solver.frozen[var(lit)]:
            autarkies.clause.clear()
            autarkies.clause.push(lit)
            learn_pr_clause(solver, autarkies.clause, autarkies.clause)


@kernel
def _clean(solver: Solver, autarkies: Autarkies) -> None:
    prepare(solver, autarkies.simplifier)
    update_occurrences(solver, autarkies.occurrences, NEVER)
    if not solver.inconsistent:
        _learn_pure_literals(solver, autarkies)


@kernel
def _next_first(solver: Solver, autarkies: Autarkies) -> None:
    """A literal stays first while that gives clauses, so that its part of the formula is finished."""
    if not (autarkies.first_paid and autarkies.options.skip_trivial):
        autarkies.first = autarkies.firsts.pop()
    autarkies.first_paid = False
    if len(solver.trail.literals) > autarkies.simplifier.cleaned_units:
        _clean(solver, autarkies)
    if probe_first(solver, autarkies.first) and is_worth_deciding(
        solver, autarkies.first, autarkies.options.both_phases
    ):
        if autarkies.near_only:
            push_neighbours(solver, autarkies.occurrences, len(solver.arena), 1, autarkies.seconds)
        else:
            _push_free_literals(solver, autarkies.seconds)


@kernel
def _learn_from_split(solver: Solver, autarkies: Autarkies) -> None:
    clause = autarkies.clause
    solver.stats.witnesses += 1
    undo(solver.trail, 0)
    if shrink_clause(solver, autarkies) and not (
        autarkies.options.skip_trivial and is_implied(solver, clause)
    ):
        for lit in clause:
            autarkies.suspects.push(neg(lit))
        learn_pr_clause(solver, clause, autarkies.autarky)
        autarkies.first_paid = True
        update_occurrences(solver, autarkies.occurrences, NEVER)


@kernel
def _try_second(solver: Solver, autarkies: Autarkies) -> None:
    """The first literal stays on level 1 from one pair to the next, unless an autarky turns up."""
    trail, second = solver.trail, autarkies.seconds.pop()
    if current_level(trail) == 0 and not probe_first(solver, autarkies.first):
        autarkies.seconds.clear()
    elif is_open(trail, second) and is_worth_deciding(solver, second, autarkies.options.both_phases):
        assume(trail, second)
        if propagate(solver) == NO_CLAUSE:
            solver.stats.reduct_checks += 1
            split_trail(solver, autarkies)
            if len(autarkies.autarky) > 0:
                _learn_from_split(solver, autarkies)
        undo(trail, 1)


@entry
def set_up(solver: Solver, autarkies: Autarkies) -> None:
    _clean(solver, autarkies)
    _begin_round(solver, autarkies)


@entry
def learn_from_autarkies(solver: Solver, autarkies: Autarkies) -> Outcome:
    while not solver.inconsistent:
        if pause_due(solver):
            return Outcome.PAUSE
        if len(autarkies.seconds) > 0:
            _try_second(solver, autarkies)
            continue
        undo(solver.trail, 0)
        if len(autarkies.suspects) > 0:
            probe_first(solver, autarkies.suspects.pop())
        elif len(autarkies.firsts) > 0:
            _next_first(solver, autarkies)
        elif solver.stats.pr_clauses > autarkies.learned_before_round and autarkies.options.skip_trivial:
            _begin_round(solver, autarkies)
        else:
            return Outcome.EXHAUSTED
    return Outcome.UNSAT
