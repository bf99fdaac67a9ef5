"""Minimal unsatisfiable subsets and minimal correction sets.

Each clause gets a selector: a fresh variable which, when it is assumed, switches the clause on.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from maplesdcl.base.formula import Formula, split_clauses
from maplesdcl.check.inputs import FormulaLike, as_formula
from maplesdcl.library.rotation import CRITICAL, DROPPED, UNKNOWN, Rotation, index_clauses, rotate
from maplesdcl.library.solver import Solver

Indices = NDArray[np.intp]

REFINEMENT_CONFLICTS = 1000  # for a core that does not lean on the negated clause

# Each step pays for all the clauses that the solver has. So a small first core gets a solver of its own.
SMALL_CORE_SHARE = 0.25
SMALL_FORMULA = 1000  # clauses


class Selectable:
    """A solver in which any subset of the clauses can be switched on."""

    def __init__(self, formula: Formula, seed: int) -> None:
        self.formula, self.first_selector = formula, formula.variable_count + 1
        self.clauses = clauses = split_clauses(formula.literals)
        selected = ([*clause, -self.first_selector - index] for index, clause in enumerate(clauses))
        self.solver = Solver(bootstrap_with=selected, seed=seed)

    def solve(self, indices: Indices, failing: int | None = None) -> bool:
        """If one more clause is known to make these unsatisfiable, assuming its negation saves search."""
        negated = np.array([] if failing is None else self.clauses[failing], np.intp)
        return bool(self.solver.solve(np.append(indices + self.first_selector, -negated)))

    def prefer_all(self) -> None:
        """Let the search switch on as many clauses as it can."""
        selectors = range(self.first_selector, self.first_selector + len(self.clauses))
        self.solver.set_phases(selectors)

    def refutes_quickly(self, indices: Indices) -> bool:
        self.solver.conf_budget(REFINEMENT_CONFLICTS)
        return self.solver.solve_limited(indices + self.first_selector) is False

    def core(self) -> Indices:
        """Literals of the `failing` clause show as negative indices."""
        return abs(np.array(self.solver.get_core() or [], np.intp)) - self.first_selector

    def fix(self, indices: Indices, sign: int) -> None:
        self.solver.append_formula(sign * (indices[:, None] + self.first_selector))

    def values(self) -> NDArray[np.bool_]:
        """The model, by variable."""
        model = self.solver.get_model() or []
        return np.array([0, *model[: self.first_selector - 1]], np.int32) > 0

    def satisfied(self) -> NDArray[np.bool_]:
        """By clause, whether the model satisfies it."""
        literals = self.formula.literals
        true = (self.values()[abs(literals)] == (literals > 0)) & (literals != 0)
        true_counts: Indices = np.diff(np.cumsum(true)[literals == 0], prepend=0)
        return true_counts > 0


def find_mus(
    formula: FormulaLike, *, seed: int = 0, progress: Callable[[int, int], object] | None = None
) -> list[int] | None:
    """The indices, from 0, of a minimal unsatisfiable subset of the clauses. None if they are satisfiable.

    >>> find_mus([[1], [2, 3], [-1, 2], [-2]])
    [0, 2, 3]

    `progress` is called before each step with the numbers of critical and of undecided clauses.
    """
    part = as_formula(formula)[0]
    indices = np.arange(part.clause_count)
    while not (clauses := Selectable(part, seed)).solve(np.arange(len(indices))):
        core = np.sort(clauses.core())
        if len(core) > SMALL_CORE_SHARE * len(indices) or len(indices) < SMALL_FORMULA:
            return [int(index) for index in indices[_minimise(clauses, progress)]]
        part, indices = Formula.from_flat(part.subset(core.tolist()).literals), indices[core]
    return None


def _minimise(clauses: Selectable, progress: Callable[[int, int], object] | None) -> Indices:
    """The solver has just refuted all its clauses."""
    rotation = Rotation()
    rotation.literals.assign(clauses.formula.literals)
    rotation.values.resize(clauses.first_selector)
    index_clauses(rotation)
    states = rotation.states.view()
    unknown, critical = np.arange(len(states)), 0
    _keep_core(clauses, states, unknown)
    while True:
        clauses.fix(unknown[states[unknown] == DROPPED], -1)
        clauses.fix(found := unknown[states[unknown] == CRITICAL], 1)
        unknown, critical = unknown[states[unknown] == UNKNOWN], critical + len(found)
        if progress:
            progress(critical, len(unknown))
        if not len(unknown):
            return np.flatnonzero(states == CRITICAL)
        if clauses.solve(unknown[:-1], failing=int(unknown[-1])):
            rotation.values.assign(clauses.values())
            rotate(rotation, int(unknown[-1]))
        elif min(clauses.core(), default=0) >= 0 or clauses.refutes_quickly(unknown[:-1]):
            _keep_core(clauses, states, unknown)
        else:
            states[unknown[-1]] = DROPPED


def _keep_core(clauses: Selectable, states: NDArray[np.int8], unknown: Indices) -> None:
    states[unknown] = DROPPED
    states[clauses.core()] = UNKNOWN


def enum_mcses(formula: FormulaLike, *, seed: int = 0) -> Iterator[list[int]]:
    """Yield each minimal set of clauses whose removal leaves the rest satisfiable, as indices from 0.

    >>> sorted(enum_mcses([[1], [2, 3], [-1, 2], [-2]]))
    [[0], [2], [3]]
    """
    clauses = Selectable(as_formula(formula)[0], seed)
    clauses.prefer_all()
    while clauses.solver.solve():
        while True:  # one clause asks for a better model, and in the end blocks the set
            kept = clauses.satisfied()
            clauses.solver.add_clause(np.flatnonzero(~kept) + clauses.first_selector)
            if not clauses.solve(np.flatnonzero(kept)):
                break
        yield [int(index) for index in np.flatnonzero(~kept)]
