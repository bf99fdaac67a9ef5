"""Gaussian elimination on lists of terms, modulo any prime.

The shortest equation goes first, with its rarest variable as the pivot, which keeps the others
short. Chains of XORs and Tseitin formulas vanish this way in nearly linear time.
"""

import enum

from maplesdcl.cdcl.heap import TOP, heap_insert, heap_pop, set_score
from maplesdcl.cdcl.search import pause_due
from maplesdcl.cdcl.state import Solver
from maplesdcl.jit import Vec, entry, kernel
from maplesdcl.techniques.linear.rows import NO_ROW
from maplesdcl.techniques.linear.solving.system import (
    System,
    coefficient_of,
    make_term,
    note_addition,
    variable_of,
)

MAX_TERMS = 1 << 23
MAX_ADDITIONS = 1 << 23
MAX_MATRIX_BITS = 1 << 25
DENSE_SHARE = 64  # packed words are faster once the shortest equation has one variable in this many


class Progress(enum.IntEnum):
    PAUSED = 0
    FINISHED = 1
    DENSE = 2  # the rest is for packed words
    TOO_LARGE = 3


@kernel
def _find_coefficient(terms: Vec[int], variable: int) -> int:
    low, high = 0, len(terms)
    while low < high:
        middle = (low + high) >> 1
        if variable_of(terms[middle]) < variable:
            low = middle + 1
        else:
            high = middle
    return coefficient_of(terms[low]) if low < len(terms) and variable_of(terms[low]) == variable else 0


@kernel
def _enter(system: System, variable: int, equation: int) -> None:
    system.width += system.counts[variable] == 0
    system.counts[variable] += 1
    system.columns[variable].push(equation)


@kernel
def _leave(system: System, variable: int) -> None:
    system.counts[variable] -= 1
    system.width -= system.counts[variable] == 0


@kernel
def _hurry_last_holder(system: System, variable: int) -> None:
    """An equation with a variable of its own can be set aside at no cost."""
    if system.counts[variable] == 1:
        for holder in system.columns[variable]:
            equation = system.equations[holder]
            if equation.pivot == 0 and _find_coefficient(equation.terms, variable) != 0:
                set_score(system.waiting, holder + 1, 0.0)


@entry
def start_elimination(solver: Solver, system: System) -> None:
    system.contradiction = NO_ROW
    system.columns.resize(solver.variable_count + 1)
    system.counts.resize(solver.variable_count + 1)
    waiting = system.waiting
    waiting.items.resize(TOP)
    waiting.scores.resize(len(system.equations) + 1)
    waiting.places.resize(len(system.equations) + 1)
    for number in range(len(system.equations)):
        for term in system.equations[number].terms:
            _enter(system, variable_of(term), number)
        waiting.scores[number + 1] = -float(len(system.equations[number].terms))
        heap_insert(waiting, number + 1)
    for variable in range(len(system.counts)):
        _hurry_last_holder(system, variable)
    solver.stats.ticks += 8 * system.size + len(system.counts)


@kernel
def _add_multiple(system: System, target: int, source: int, factor: int) -> None:
    terms, merged, place = system.equations[target].terms, system.merged, 0
    merged.clear()
    for term in system.equations[source].terms:
        variable, coefficient = variable_of(term), factor * coefficient_of(term)
        while place < len(terms) and variable_of(terms[place]) < variable:
            merged.push(terms[place])
            place += 1
        if place < len(terms) and variable_of(terms[place]) == variable:
            coefficient += coefficient_of(terms[place])
            place += 1
        else:
            _enter(system, variable, target)
        if coefficient % system.modulus != 0:
            merged.push(make_term(variable, coefficient % system.modulus))
        else:
            _leave(system, variable)
    for rest in range(place, len(terms)):
        merged.push(terms[rest])
    system.size += len(merged) - len(terms)
    terms.clear()
    for term in merged:
        terms.push(term)
    note_addition(system, target, source, factor)
    set_score(system.waiting, target + 1, -float(len(terms)))


@kernel
def _rarest_term(system: System, terms: Vec[int]) -> int:
    best = terms[0]
    for term in terms:
        if system.counts[variable_of(term)] < system.counts[variable_of(best)]:
            best = term
    return best


@kernel
def _eliminate(solver: Solver, system: System, source: int, pivot: int) -> None:
    variable, terms = variable_of(pivot), system.equations[source].terms
    system.equations[source].pivot = variable
    system.pivoted.push(source)
    for target in system.columns[variable]:
        equation = system.equations[target]
        coefficient = _find_coefficient(equation.terms, variable) if equation.pivot == 0 else 0
        if coefficient != 0:
            factor = 1
            while (coefficient + factor * coefficient_of(pivot)) % system.modulus != 0:
                factor += 1
            solver.stats.ticks += 8 + 2 * len(terms) + (len(equation.terms) >> 2)
            _add_multiple(system, target, source, factor)
    system.columns[variable].release()
    for term in terms:
        _leave(system, variable_of(term))
        _hurry_last_holder(system, variable_of(term))
    solver.stats.ticks += 8 + len(terms)


@kernel
def _is_dense(system: System, length: int, pivot: int) -> bool:
    fits = system.width * len(system.waiting.items) <= MAX_MATRIX_BITS
    crowded = system.counts[variable_of(pivot)] > 2 and length * DENSE_SHARE >= system.width
    return system.modulus == 2 and fits and crowded


@entry
def eliminate_sparse(solver: Solver, system: System) -> Progress:
    while len(system.waiting.items) > TOP and system.contradiction == NO_ROW:
        if pause_due(solver):
            return Progress.PAUSED
        if system.size > MAX_TERMS or len(system.additions) > MAX_ADDITIONS:
            return Progress.TOO_LARGE
        number = system.waiting.items[TOP] - 1
        equation = system.equations[number]
        if len(equation.terms) == 0:
            heap_pop(system.waiting)
            if equation.constant != 0:
                system.contradiction = number
            continue
        pivot = _rarest_term(system, equation.terms)
        if _is_dense(system, len(equation.terms), pivot):
            return Progress.DENSE
        heap_pop(system.waiting)
        _eliminate(solver, system, number, pivot)
    return Progress.FINISHED
