"""The free variables near the trail: where a second decision is likely to complete a witness."""

from maplesdcl.base.algorithms import sort_key, sort_payloads
from maplesdcl.base.literals import neg, positive, var
from maplesdcl.cdcl.analyze import clear_marks
from maplesdcl.cdcl.arena import literals_of
from maplesdcl.cdcl.minimize import MET
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import above_level, is_free, is_open, is_satisfied, is_satisfied_at_root
from maplesdcl.cdcl.watches import clause_of
from maplesdcl.jit import Int32, Vec, kernel
from maplesdcl.witnesses.state import Occurrences

REDUCED = 0  # as a depth: only through the clauses that the trail touches and does not satisfy


@kernel
def _meet_clauses(solver: Solver, occurrences: Vec[int], end: int, unsatisfied_only: bool) -> None:
    analysis, trail = solver.analysis, solver.trail
    for occurrence in occurrences:
        if clause_of(occurrence) >= end:
            break
        solver.stats.ticks += 1
        literals = literals_of(solver.arena, clause_of(occurrence))
        if not (is_satisfied(trail, literals) if unsatisfied_only else is_satisfied_at_root(trail, literals)):
            for lit in literals:
                if is_open(trail, lit) and not analysis.marks[var(lit)]:
                    analysis.marks[var(lit)] = MET
                    analysis.met.push(var(lit))


@kernel
def _expand(solver: Solver, occurrences: Occurrences, end: int, start: int) -> int:
    """Meet the neighbours of the variables that were met from `start` on. Return where the new ones start."""
    met, stop = solver.analysis.met, len(solver.analysis.met)
    for variable in met.span(start, stop - start):
        _meet_clauses(solver, occurrences.lists[positive(variable)], end, False)
        _meet_clauses(solver, occurrences.lists[neg(positive(variable))], end, False)
    return stop


@kernel
def _push_met(solver: Solver, found: Vec[Int32]) -> None:
    for variable in solver.analysis.met:
        found.push(positive(variable))
        found.push(neg(positive(variable)))
    clear_marks(solver.analysis)


@kernel
def push_neighbours(
    solver: Solver, occurrences: Occurrences, end: int, depth: int, found: Vec[Int32]
) -> None:
    """Append both literals of each variable within `depth` clauses of the trail, the nearest first.

    Only the clauses before the offset `end` count, so learned clauses open no short cuts.
    """
    for lit in above_level(solver.trail, 0):
        _meet_clauses(solver, occurrences.lists[neg(lit)], end, depth == REDUCED)
        _meet_clauses(solver, occurrences.lists[lit], end, depth == REDUCED)
    start = 0
    for _ in range(1, depth):
        start = _expand(solver, occurrences, end, start)
    _push_met(solver, found)


@kernel
def sweep_order(solver: Solver, occurrences: Occurrences, literals: Vec[Int32]) -> None:
    """List the free literals breadth first, from a variable in the fewest clauses.

    A board is then swept from one corner, however its variables are numbered.
    """
    analysis, lists = solver.analysis, occurrences.lists
    for variable in range(1, solver.variable_count + 1):
        if is_free(solver, variable):
            count = len(lists[positive(variable)]) + len(lists[neg(positive(variable))])
            solver.keys.push(sort_key(count, variable))
    sort_payloads(solver.keys, literals)
    for variable in literals:
        if not analysis.marks[variable]:
            start = len(analysis.met)
            analysis.marks[variable] = MET
            analysis.met.push(variable)
            while start < len(analysis.met):
                start = _expand(solver, occurrences, len(solver.arena), start)
    literals.clear()
    _push_met(solver, literals)
