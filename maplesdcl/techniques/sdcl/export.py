"""Writes out the reduct of the trail for the MaxSAT encoding, right after a witness was found."""

from maplesdcl.base.literals import neg, positive, var
from maplesdcl.cdcl.analyze import clear_marks
from maplesdcl.cdcl.arena import NO_CLAUSE, literals_of
from maplesdcl.cdcl.minimize import MET
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import above_level, current_level, is_true, level_of, reason_of, undo
from maplesdcl.cdcl.watches import clause_of
from maplesdcl.jit import Span, entry, kernel
from maplesdcl.techniques.sdcl.state import Export, Sdcl
from maplesdcl.witnesses.reduct import FIXED, is_filtered, negate_open_literals


@kernel
def _number(solver: Solver, export: Export, lit: int) -> int:
    """Of an assigned literal: negative if that is false."""
    true = is_true(solver.trail, lit)
    if export.numbers[var(lit)] == 0:
        export.members.push(lit if true else neg(lit))
        export.numbers[var(lit)] = len(export.members)
    return export.numbers[var(lit)] if true else -export.numbers[var(lit)]


@kernel
def _is_first_visit(solver: Solver, export: Export, literals: Span, number: int) -> bool:
    """Whether no member before this one satisfies the clause, and no level-0 literal does."""
    for lit in literals:
        if is_true(solver.trail, lit) and (
            level_of(solver.trail, lit) == 0 or 0 < export.numbers[var(lit)] < number
        ):
            return False
    return True


@kernel
def _export_cone(solver: Solver, export: Export, clause: int, level: int) -> None:
    """Queue the clause's variables above `level`, and add its others to the excuse."""
    analysis, trail = solver.analysis, solver.trail
    for lit in literals_of(solver.arena, clause):
        if not analysis.marks[var(lit)] and level_of(trail, lit) > 0:
            analysis.marks[var(lit)] = MET
            analysis.met.push(var(lit))
            if level_of(trail, lit) <= level:
                export.excuses.push(abs(_number(solver, export, lit)))


@kernel
def _export_excuse(solver: Solver, export: Export, clause: int) -> None:
    """The trail literals that the filter's conflict rests on."""
    trail, level = solver.trail, current_level(solver.trail)
    export.excuses.push(export.clause_count)
    _export_cone(solver, export, negate_open_literals(solver, clause), level)
    for variable in solver.analysis.met:
        lit = positive(variable)
        if level_of(trail, lit) > level and reason_of(trail, lit) != NO_CLAUSE:
            _export_cone(solver, export, reason_of(trail, lit), level)
    export.excuses.push(0)
    clear_marks(solver.analysis)
    undo(trail, level)


@kernel
def _export_clause(solver: Solver, sdcl: Sdcl, clause: int) -> None:
    export, trail = sdcl.export, solver.trail
    for lit in literals_of(solver.arena, clause):
        if is_true(trail, lit) or (export.numbers[var(lit)] != 0 and not sdcl.search.pure):
            export.clauses.push(_number(solver, export, lit))
    export.clauses.push(0)
    export.clause_count += 1
    if is_filtered(solver, sdcl.search, clause):
        _export_excuse(solver, export, clause)


@entry
def export_reduct(solver: Solver, sdcl: Sdcl, whole_trail: bool) -> int:
    """Return how many members may flip. Unless `whole_trail`, only their clauses are written."""
    export, search = sdcl.export, sdcl.search
    export.numbers.resize(solver.variable_count + 1)
    export.members.clear()
    export.clauses.clear()
    export.excuses.clear()
    export.clause_count = 0
    for lit in above_level(solver.trail, 0):
        if (whole_trail and not solver.frozen[var(lit)]) or search.states[neg(lit)] != FIXED:
            _number(solver, export, lit)
    flippable = len(export.members)
    for number in range(1, flippable + 1):
        for occurrence in search.occurrences.lists[export.members[number - 1]]:
            solver.stats.ticks += 1
            if _is_first_visit(solver, export, literals_of(solver.arena, clause_of(occurrence)), number):
                _export_clause(solver, sdcl, clause_of(occurrence))
    for lit in export.members:
        export.numbers[var(lit)] = 0
    return flippable
