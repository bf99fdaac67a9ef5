"""Local search over the saved phases (ProbSAT, Balint and Schöning, 2012).

It leaves behind the assignment that falsified the fewest clauses. If that is a model, the search
that follows finds it without a conflict.
"""

from maplesdcl.base.literals import is_negative, neg, var
from maplesdcl.cdcl.arena import FIRST_CLAUSE, GARBAGE, LEMMA, has_flag, literals_of, next_clause
from maplesdcl.cdcl.randomness import random_below, random_fraction
from maplesdcl.cdcl.state import Solver, Walker
from maplesdcl.cdcl.trail import FALSE, TRUE, is_open, is_satisfied
from maplesdcl.jit import Int8, Span, Vec, kernel

EFFORT = 0.05  # of the ticks since the last walk
MIN_TICKS = 100_000
MAX_BREAKS = 64


@kernel
def _holds(saved: Vec[Int8], lit: int) -> bool:
    return saved[var(lit)] == (FALSE if is_negative(lit) else TRUE)


@kernel
def _is_walked(solver: Solver, clause: int) -> bool:
    arena = solver.arena
    return not has_flag(arena, clause, GARBAGE | LEMMA) and not is_satisfied(
        solver.trail, literals_of(arena, clause)
    )


@kernel
def _index_clauses(solver: Solver) -> None:
    """Number the clauses, count their true literals, and list them by literal in one array."""
    walker, arena = solver.walker, solver.arena
    walker.starts.resize(len(solver.watches) + 1)
    clause = FIRST_CLAUSE
    while clause < len(arena):
        if _is_walked(solver, clause):
            walker.clauses.push(clause)
            for lit in literals_of(arena, clause):
                walker.starts[lit] += 1
        clause = next_clause(arena, clause)
    for lit in range(1, len(walker.starts)):
        walker.starts[lit] += walker.starts[lit - 1]
    walker.occurrences.resize(walker.starts.last())
    walker.true_counts.resize(len(walker.clauses))
    walker.places.resize(len(walker.clauses))
    for number in range(len(walker.clauses)):
        for lit in literals_of(arena, walker.clauses[number]):
            walker.starts[lit] -= 1
            walker.occurrences[walker.starts[lit]] = number
            if is_open(solver.trail, lit) and _holds(solver.phases.saved, lit):
                walker.true_counts[number] += 1
        if walker.true_counts[number] == 0:
            _break(walker, number)


@kernel
def _break(walker: Walker, number: int) -> None:
    walker.places[number] = len(walker.broken)
    walker.broken.push(number)


@kernel
def _mend(walker: Walker, number: int) -> None:
    last = walker.broken.pop()
    if last != number:
        walker.broken[walker.places[number]] = last
        walker.places[last] = walker.places[number]


@kernel
def _clauses_with(walker: Walker, lit: int) -> Span:
    return walker.occurrences.span(walker.starts[lit], walker.starts[lit + 1] - walker.starts[lit])


@kernel
def _pick_literal(solver: Solver, clause: int) -> int:
    """A literal of a broken clause, exponentially less likely the more clauses its flip breaks."""
    walker, chosen, total = solver.walker, 0, 0.0
    for lit in literals_of(solver.arena, clause):
        if is_open(solver.trail, lit):
            breaks, clauses = 0, _clauses_with(walker, neg(lit))
            for number in clauses:
                breaks += walker.true_counts[number] == 1
            solver.stats.ticks += 1 + (len(clauses) >> 1)
            weight = walker.weights[min(breaks, MAX_BREAKS)]
            total += weight
            if random_fraction(solver) * total <= weight:
                chosen = lit
    return chosen


@kernel
def _flip(solver: Solver, lit: int) -> None:
    walker = solver.walker
    solver.phases.saved[var(lit)] *= -1
    solver.stats.walk_flips += 1
    for number in _clauses_with(walker, lit):
        walker.true_counts[number] += 1
        if walker.true_counts[number] == 1:
            _mend(walker, number)
    for number in _clauses_with(walker, neg(lit)):
        walker.true_counts[number] -= 1
        if walker.true_counts[number] == 0:
            _break(walker, number)
    solver.stats.ticks += 1 + ((len(_clauses_with(walker, lit)) + len(_clauses_with(walker, neg(lit)))) >> 1)


@kernel
def _set_weights(walker: Walker) -> None:
    """The best base rises with the length of clauses: about 2.5 for three literals, and 5.5 for seven."""
    length = len(walker.occurrences) / max(len(walker.clauses), 1)
    base = min(max(0.75 * length + 0.25, 2.0), 7.5)
    walker.weights.clear()
    for breaks in range(MAX_BREAKS + 1):
        walker.weights.push(base ** -float(breaks))


@kernel
def walk(solver: Solver) -> None:
    """At level 0, after propagation."""
    walker, stats, since_best = solver.walker, solver.stats, solver.buffer
    _index_clauses(solver)
    _set_weights(walker)
    deadline = stats.ticks + max(MIN_TICKS, int(EFFORT * (stats.ticks - solver.phases.walked_at)))
    fewest = len(walker.broken)
    since_best.clear()
    while len(walker.broken) > 0 and stats.ticks < deadline:
        number = walker.broken[random_below(solver, len(walker.broken))]
        lit = _pick_literal(solver, walker.clauses[number])
        _flip(solver, lit)
        since_best.push(lit)
        if len(walker.broken) < fewest:
            fewest = len(walker.broken)
            since_best.clear()
    for lit in since_best:
        solver.phases.saved[var(lit)] *= -1
    solver.phases.walked_at = stats.ticks
    _release(walker)


@kernel
def _release(walker: Walker) -> None:
    walker.clauses.release()
    walker.starts.release()
    walker.occurrences.release()
    walker.true_counts.release()
    walker.places.release()
    walker.broken.release()
