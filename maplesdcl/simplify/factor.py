"""Bounded variable addition (Manthey, Heule and Biere, 2012).

If the formula has the clause l ∨ R for each of some literals l and each of some rests R, a fresh variable x
replaces them all by x ∨ l for each l, and ¬x ∨ R for each R. Resolution on x gives the old clauses back,
so a model needs no repair. The first kind is RAT on x, which is new; the second on ¬x, as its resolvents
are the old clauses.
"""

from maplesdcl.base.algorithms import contains, copy_into, move_to, sort_key, sort_payloads
from maplesdcl.base.literals import FIRST_LITERAL, NO_LITERAL, neg, positive, var
from maplesdcl.cdcl.arena import GARBAGE, has_flag, literals_of, size_of
from maplesdcl.cdcl.queue import move_to_back, rewind_cursor
from maplesdcl.cdcl.setup import grow
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.watches import blocker_of, clause_of
from maplesdcl.jit import Span, kernel
from maplesdcl.simplify.occurrences import add_connected, delete_connected, flushed, signature
from maplesdcl.simplify.state import Factoring, Simplifier
from maplesdcl.simplify.subsume import set_signs

MAX_CLAUSE_SIZE = 5
MIN_OCCURRENCES = 3
MATCH = 3  # words in `matches`: the row, the other literal, and its clause


@kernel
def _rarest_of_rest(simplifier: Simplifier, literals: Span, first: int) -> int:
    rarest = NO_LITERAL
    for lit in literals:
        if lit != first and (rarest == NO_LITERAL or simplifier.counts[lit] < simplifier.counts[rarest]):
            rarest = lit
    return rarest


@kernel
def _only_unsigned(solver: Solver, literals: Span) -> int:
    found = NO_LITERAL
    for lit in literals:
        if not solver.signs[lit]:
            if found != NO_LITERAL:
                return NO_LITERAL
            found = lit
    return found


@kernel
def _match_row(solver: Solver, simplifier: Simplifier, first: int, row: int) -> None:
    """Note each clause that has this row's rest and one other literal, once for each such literal."""
    factoring, literals = simplifier.factoring, literals_of(solver.arena, simplifier.factoring.rows[row])
    start, bits = len(factoring.matches), signature(literals)
    set_signs(solver, literals, 1)
    solver.signs[first] = 0
    occurrences = solver.watches[_rarest_of_rest(simplifier, literals, first)]
    solver.stats.ticks += 1 + (len(occurrences) >> 2)
    for occurrence in occurrences:
        clause, foreign = clause_of(occurrence), blocker_of(occurrence) & ~bits
        if foreign & (foreign - 1) == 0:
            solver.stats.ticks += 1
            if size_of(solver.arena, clause) == len(literals) and not has_flag(solver.arena, clause, GARBAGE):
                other = _only_unsigned(solver, literals_of(solver.arena, clause))
                if other != NO_LITERAL and var(other) != var(first) and not factoring.tallies[other]:
                    factoring.tallies[other] = 1
                    factoring.matches.push(row)
                    factoring.matches.push(other)
                    factoring.matches.push(clause)
    set_signs(solver, literals, 0)
    for index in range(start, len(factoring.matches), MATCH):
        factoring.tallies[factoring.matches[index + 1]] = 0


@kernel
def _best_other(solver: Solver, factoring: Factoring) -> int:
    """The unchosen literal that matches most of the rows that are left. Its count stays in `best_count`."""
    matches, best, chosen = factoring.matches, NO_LITERAL, len(factoring.literals)
    factoring.best_count = 0
    solver.stats.ticks += len(matches) >> 2
    for index in range(0, len(matches), MATCH):
        other = matches[index + 1]
        if factoring.widths[matches[index]] == chosen and not solver.signs[other]:
            factoring.tallies[other] += 1
            if factoring.tallies[other] > factoring.best_count:
                best, factoring.best_count = other, factoring.tallies[other]
    for index in range(0, len(matches), MATCH):
        factoring.tallies[matches[index + 1]] = 0
    return best


@kernel
def _saving(literals: int, rows: int) -> int:
    return literals * rows - literals - rows


@kernel
def _choose_literals(solver: Solver, factoring: Factoring) -> int:
    """Add literals while that saves more clauses, and return the saving. A row is left if it matches all."""
    rows, matches, literals = len(factoring.rows), factoring.matches, factoring.literals
    while True:
        other = _best_other(solver, factoring)
        gain = _saving(len(literals) + 1, factoring.best_count) - _saving(len(literals), rows)
        if other == NO_LITERAL or gain <= 0:
            set_signs(solver, literals, 0)
            return _saving(len(literals), rows)
        for index in range(0, len(matches), MATCH):
            if matches[index + 1] == other and factoring.widths[matches[index]] == len(literals):
                factoring.widths[matches[index]] += 1
        literals.push(other)
        solver.signs[other], rows = 1, factoring.best_count


@kernel
def _fresh_literal(solver: Solver, simplifier: Simplifier) -> int:
    """The search is to meet it in conflicts before it decides on it."""
    grow(solver, solver.variable_count + 1)
    move_to_back(solver.queue, solver.variable_count)
    rewind_cursor(solver.queue)
    simplifier.counts.resize(len(solver.watches))
    simplifier.factoring.tallies.resize(len(solver.watches))
    simplifier.settled.resize(solver.variable_count + 1)
    solver.stats.factored += 1
    return positive(solver.variable_count)


@kernel
def _add_factors(solver: Solver, simplifier: Simplifier, fresh: int) -> None:
    """Each clause opens with the literal on which it is RAT."""
    factoring, clause = simplifier.factoring, simplifier.literals
    for lit in factoring.literals:
        clause.clear()
        clause.push(fresh)
        clause.push(lit)
        add_connected(solver, simplifier, clause)
    for row in range(len(factoring.rows)):
        if factoring.widths[row] == len(factoring.literals):
            copy_into(clause, literals_of(solver.arena, factoring.rows[row]))
            move_to(clause, factoring.literals[0], 0)
            clause[0] = neg(fresh)
            add_connected(solver, simplifier, clause)


@kernel
def _delete_products(solver: Solver, simplifier: Simplifier) -> None:
    """Repeated clauses can make two rows match the same one."""
    factoring, matches = simplifier.factoring, simplifier.factoring.matches
    for index in range(0, len(matches), MATCH):
        row, other, clause = matches[index], matches[index + 1], matches[index + 2]
        is_product = factoring.widths[row] == len(factoring.literals) and contains(factoring.literals, other)
        if is_product and not has_flag(solver.arena, clause, GARBAGE):
            delete_connected(solver, simplifier, clause)
    for row in range(len(factoring.rows)):
        is_left = factoring.widths[row] == len(factoring.literals)
        if is_left and not has_flag(solver.arena, factoring.rows[row], GARBAGE):
            delete_connected(solver, simplifier, factoring.rows[row])


@kernel
def _factor_literal(solver: Solver, simplifier: Simplifier, first: int) -> None:
    """It must save more clauses than elimination may add, or that would undo it."""
    factoring = simplifier.factoring
    factoring.rows.clear()
    factoring.widths.clear()
    factoring.matches.clear()
    for occurrence in flushed(solver, first):
        is_short = size_of(solver.arena, clause_of(occurrence)) <= MAX_CLAUSE_SIZE
        if is_short and solver.stats.ticks < simplifier.deadline:
            factoring.rows.push(clause_of(occurrence))
            factoring.widths.push(1)
            _match_row(solver, simplifier, first, len(factoring.rows) - 1)
    factoring.literals.clear()
    factoring.literals.push(first)
    if _choose_literals(solver, factoring) > simplifier.growth:
        fresh = _fresh_literal(solver, simplifier)
        _add_factors(solver, simplifier, fresh)
        _delete_products(solver, simplifier)
        simplifier.candidates.push(first)
        simplifier.candidates.push(fresh)
        simplifier.candidates.push(neg(fresh))


@kernel
def factor(solver: Solver, simplifier: Simplifier) -> None:
    """On occurrence lists, until the deadline: the commonest literals first."""
    factoring = simplifier.factoring
    factoring.tallies.resize(len(solver.watches))
    for lit in range(FIRST_LITERAL, len(solver.watches)):
        if simplifier.counts[lit] >= MIN_OCCURRENCES:
            solver.keys.push(sort_key(simplifier.counts[lit], lit))
    sort_payloads(solver.keys, simplifier.candidates)
    while len(simplifier.candidates) > 0 and solver.stats.ticks < simplifier.deadline:
        if solver.variable_count >= factoring.most_variables:
            return
        _factor_literal(solver, simplifier, simplifier.candidates.pop())
