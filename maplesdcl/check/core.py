"""Marks the clauses that each check rests on, and keeps what a trimmed or LPR proof needs.

Going backward, a clause joins the core at its last use. So the clauses that one check adds to
`Core.clauses` are just those that a trimmed proof deletes after that lemma.
"""

from maplesdcl.base.literals import var
from maplesdcl.check.clauses import CORE, NO_CLAUSE, Arena, has_flag, literals_of, set_flag
from maplesdcl.check.propagation import Trail, unwatch, watch
from maplesdcl.jit import Int32, Vec, kernel, struct


@struct
class Checked:
    """A lemma of the core. Its share of a list starts where that of the one before it ends."""

    lemma: Int32  # NO_CLAUSE for the empty clause
    needs_witness: bool
    clauses_end: int
    hints_end: int


@struct
class Core:
    tracing: bool  # off in the forward pass
    hinting: bool
    clauses: Vec[Int32]
    checked: Vec[Checked]
    # For each lemma: the reasons under its negation, then for each candidate its negated offset and
    # the reasons under its own negation. A reason comes after those that make it unit.
    hints: Vec[Int32]
    candidate_hints: Vec[Int32]  # the second part, for the lemma in hand
    hinted: Vec[Int32]  # the variables that this lemma's hints explain
    stack: Vec[Int32]


@kernel
def add_to_core(core: Core, trail: Trail, arena: Arena, clause: int) -> None:
    if not has_flag(arena, clause, CORE):
        unwatch(trail, arena, clause)
        set_flag(arena, clause, CORE)
        watch(trail, arena, clause)
        core.clauses.push(clause)


@kernel
def add_hint(core: Core, hint: int, for_candidate: bool) -> None:
    if core.hinting:
        if for_candidate:
            core.candidate_hints.push(hint)
        else:
            core.hints.push(hint)


@kernel
def explain(core: Core, trail: Trail, arena: Arena, lit: int, shared: int) -> None:
    """Put the reasons behind an assigned literal in the core, depth first.

    The first `shared` literals of the trail do not depend on a candidate. On the stack, a negated
    variable is one whose antecedents are done.
    """
    if not core.tracing:
        return
    core.stack.push(var(lit))
    while len(core.stack) > 0:
        variable = core.stack.pop()
        assignment = trail.assignments[abs(variable)]
        if variable < 0:
            add_hint(core, assignment.reason, assignment.position >= shared)
        elif not assignment.explained and assignment.reason != NO_CLAUSE:
            assignment.explained = True
            add_to_core(core, trail, arena, assignment.reason)
            if core.hinting:
                core.hinted.push(variable)
                core.stack.push(-variable)
            for other in literals_of(arena, assignment.reason):
                if not trail.assignments[var(other)].explained:
                    core.stack.push(var(other))


@kernel
def explain_conflict(core: Core, trail: Trail, arena: Arena, conflict: int, shared: int) -> None:
    if core.tracing:
        add_to_core(core, trail, arena, conflict)
        for lit in literals_of(arena, conflict):
            explain(core, trail, arena, lit, shared)
        add_hint(core, conflict, shared < len(trail.literals))


@kernel
def close_lemma(core: Core, trail: Trail, lemma: int, needs_witness: bool) -> None:
    """Record a lemma that passed. Hints stand alone, so the next ones explain the top level anew."""
    if needs_witness:
        for hint in core.candidate_hints:
            core.hints.push(hint)
    core.candidate_hints.clear()
    for variable in core.hinted:
        trail.assignments[variable].explained = False
    core.hinted.clear()
    core.checked.resize(len(core.checked) + 1)
    checked = core.checked.last()
    checked.lemma, checked.needs_witness = lemma, needs_witness
    checked.clauses_end, checked.hints_end = len(core.clauses), len(core.hints)
