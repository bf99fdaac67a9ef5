"""Finds the units that an argument rests on. That is all that a core needs, and far cheaper than a proof.

Rows are about the clauses as they stand at level 0. So they lean on each unit that has shortened one of
their clauses, or has lowered the bound of a stated row.
"""

from maplesdcl.base.literals import neg, to_signed
from maplesdcl.cdcl.arena import literals_of
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import is_false
from maplesdcl.jit import Int32, Vec, entry
from maplesdcl.techniques.linear.desk import Argument, Desk, Task, vector
from maplesdcl.techniques.linear.proving.evidence import Examiner


@entry
def _add_shortening_units(solver: Solver, clauses: Vec[Int32], units: Vec[Int32]) -> None:
    for clause in clauses:
        solver.stats.ticks += 1
        for lit in literals_of(solver.arena, clause):
            if is_false(solver.trail, lit):
                units.push(to_signed(neg(lit)))


def find_premises(desk: Desk, examiner: Examiner, argument: Argument) -> Task[list[int]]:
    """Signed dense literals that cannot all be true."""
    units, used = Vec[Int32](), set[int]()
    for summand in argument.summands:
        _add_shortening_units(desk.solver, vector(examiner.evidence(summand).clauses), units)
        used.update((summand.row, summand.opposite))
        yield from desk.spend()
    pairs = desk.lowerings.memory().tolist()
    lowering = (unit for row, unit in zip(pairs[::2], pairs[1::2], strict=True) if row in used)
    return list(dict.fromkeys([*units.memory(), *lowering]))
