"""Takes the level-0 literals out of the clauses."""

from maplesdcl.base.literals import NO_LITERAL, var
from maplesdcl.cdcl.arena import CHECKED, INFO, VIVIFIED, list_clauses, literals_of
from maplesdcl.cdcl.clauses import collect_garbage, derive_at_root, discard
from maplesdcl.cdcl.propagate import propagate_root
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import is_open, is_satisfied
from maplesdcl.jit import Int32, Span, Vec, kernel
from maplesdcl.simplify.state import Simplifier


@kernel
def successor_info(solver: Solver, clause: int) -> int:
    """The header word for a clause that replaces this one."""
    return solver.arena[clause + INFO] & ~(CHECKED | VIVIFIED)


@kernel
def unsettle(simplifier: Simplifier, literals: Span) -> None:
    """These literals lose an occurrence, so their variables are worth another try at elimination."""
    for lit in literals:
        simplifier.settled[var(lit)] = 0


@kernel
def copy_open(solver: Solver, literals: Span, without: int, kept: Vec[Int32]) -> None:
    kept.clear()
    for lit in literals:
        if lit != without and is_open(solver.trail, lit):
            kept.push(lit)


@kernel
def clean_clauses(solver: Solver, simplifier: Simplifier) -> None:
    """At level 0, delete satisfied clauses and strip false literals."""
    trail, arena, kept = solver.trail, solver.arena, simplifier.literals
    if not propagate_root(solver) or simplifier.cleaned_units == len(trail.literals):
        return
    simplifier.cleaned_units = len(trail.literals)
    list_clauses(arena, 0, simplifier.clauses)
    for clause in simplifier.clauses:
        literals = literals_of(arena, clause)
        copy_open(solver, literals, NO_LITERAL, kept)
        if len(kept) < len(literals):
            if not is_satisfied(trail, literals):
                derive_at_root(solver, kept, successor_info(solver, clause))
            unsettle(simplifier, literals)
            discard(solver, clause)
    collect_garbage(solver)
