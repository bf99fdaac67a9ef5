"""Solves the equations among the rows, modulo one prime."""

from maplesdcl.techniques.linear.desk import Argument, Desk, Summand, Task
from maplesdcl.techniques.linear.rows import NO_ROW
from maplesdcl.techniques.linear.solving.dense import Matrix, eliminate_dense, pack
from maplesdcl.techniques.linear.solving.sparse import Progress, eliminate_sparse, start_elimination
from maplesdcl.techniques.linear.solving.system import (
    System,
    clear_multipliers,
    gather_equations,
    trace_multipliers,
)


def eliminate(desk: Desk, modulus: int) -> Task[System | None]:
    """The eliminated system, or None if there are no equations, or too many."""
    solver, system = desk.solver, System()
    system.modulus = modulus
    gather_equations(system, desk.rows)
    yield from desk.spend(len(desk.rows.words))
    if not system.equations:
        return None
    start_elimination(solver, system)
    while (progress := eliminate_sparse(solver, system)) == Progress.PAUSED:
        yield
    if progress == Progress.DENSE:
        matrix = Matrix()
        pack(solver, system, matrix)
        yield from desk.repeat(eliminate_dense, system, matrix)
    return None if progress == Progress.TOO_LARGE else system


def traced_argument(desk: Desk, system: System) -> Argument:
    """The rows behind `system.multipliers`."""
    trace_multipliers(system)
    summands = []
    for number in system.used:
        equation = system.equations[number]
        summands.append(Summand(equation.row, system.multipliers[number], equation.opposite))
    desk.solver.stats.ticks += len(system.additions) // 2 + 400 * len(summands)
    return Argument(system.modulus, summands)


def contradiction(desk: Desk, system: System | None) -> Argument | None:
    if system is None or system.contradiction == NO_ROW:
        return None
    clear_multipliers(system)
    system.multipliers[system.contradiction] = 1
    return traced_argument(desk, system)
