"""A small solver for questions about a few clauses. It numbers their variables afresh."""

from maplesdcl.base.literals import positive, var
from maplesdcl.cdcl.branching import backtrack
from maplesdcl.cdcl.clauses import add_at_root
from maplesdcl.cdcl.search import search
from maplesdcl.cdcl.setup import grow
from maplesdcl.cdcl.state import Outcome, Solver
from maplesdcl.cdcl.trail import is_true
from maplesdcl.jit import Int32, Span, Vec, entry, kernel, struct
from maplesdcl.techniques.linear.index import Index, clause_at

MIN_SLICE = 1000


@struct
class Names:
    inner: Vec[Int32]  # by variable of the formula or the proof; 0 if the small solver lacks it
    outer: Vec[Int32]  # by variable of the small solver
    clause: Vec[Int32]  # scratch
    charged: int  # the small solver's ticks that the main one has paid


@entry
def forget_names(names: Names) -> None:
    for variable in names.outer:
        if variable != 0:
            names.inner[variable] = 0
    names.outer.clear()
    names.outer.push(0)
    names.charged = 0


@entry
def to_inner(small: Solver, names: Names, lit: int) -> int:
    if var(lit) >= len(names.inner):
        names.inner.resize(var(lit) + 1)
    if names.inner[var(lit)] == 0:
        names.inner[var(lit)] = len(names.outer)
        names.outer.push(var(lit))
        grow(small, len(names.outer) - 1)
    return positive(names.inner[var(lit)]) | lit & 1


@kernel
def to_outer(names: Names, lit: int) -> int:
    return positive(names.outer[var(lit)]) | lit & 1


@entry
def holds_locally(small: Solver, names: Names, lit: int) -> bool:
    """After SAT: the value of a literal that the small solver has."""
    return is_true(small.trail, to_inner(small, names, lit))


@kernel
def add_locally(small: Solver, names: Names, literals: Span) -> None:
    backtrack(small, 0)
    names.clause.clear()
    for lit in literals:
        names.clause.push(to_inner(small, names, lit))
    small.stats.ticks += 2 * len(literals)
    if not small.inconsistent:
        add_at_root(small, names.clause, 0)


@entry
def load_locally(small: Solver, names: Names, index: Index, clauses: Vec[Int32], start: int) -> None:
    for clause in clauses.span(start, len(clauses) - start):
        add_locally(small, names, clause_at(index, clause))


@entry
def load_new_units(solver: Solver, small: Solver, names: Names, index: Index) -> None:
    """Those that the index does not know, and on which probes may have relied."""
    for place in range(index.fixed, len(solver.trail.literals)):
        add_locally(small, names, solver.trail.literals.span(place, 1))


@entry
def assume_locally(small: Solver, names: Names, literals: Vec[Int32]) -> None:
    backtrack(small, 0)
    small.assumptions.clear()
    small.core.clear()
    for lit in literals:
        small.assumptions.push(to_inner(small, names, lit))


@entry
def search_locally(solver: Solver, small: Solver, names: Names) -> Outcome:
    """Search until the main solver is due to pause, and charge it the effort."""
    small.limits.pause_ticks = small.stats.ticks + max(
        solver.limits.pause_ticks - solver.stats.ticks, MIN_SLICE
    )
    outcome = search(small)
    solver.stats.ticks += small.stats.ticks - names.charged
    names.charged = small.stats.ticks
    return outcome
