"""Solves the equations among the rows, modulo one prime."""

from maplesdcl.techniques.linear.desk import Argument, Desk, Summand, Task
from maplesdcl.techniques.linear.rows import NO_ROW
from maplesdcl.techniques.linear.solving.dense import Matrix, eliminate_dense, pack
from maplesdcl.techniques.linear.solving.sparse import (
    MAX_MATRIX_BITS,
    Progress,
    eliminate_sparse,
    start_elimination,
)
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
    gather_equations(system, desk.rows, False)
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


def reduce_in_order(desk: Desk, order: list[int]) -> Task[System | None]:
    """The XORs that are spelled out, in reduced echelon form. Pivots are as early in the order as can be."""
    system, matrix = System(), Matrix()
    system.modulus, matrix.reduced = 2, True
    gather_equations(system, desk.rows, True)
    if len(system.equations) * len(order) > MAX_MATRIX_BITS:
        return None
    matrix.variables.assign([lit >> 1 for lit in order])
    start_elimination(desk.solver, system)
    pack(desk.solver, system, matrix)
    yield from desk.repeat(eliminate_dense, system, matrix)
    return system if system.contradiction == NO_ROW else None


def traced_argument(desk: Desk, system: System) -> Argument:
    """The rows behind `system.multipliers`."""
    trace_multipliers(system)
    summands = []
    for number in system.used:
        equation = system.equations[number]
        summands.append(Summand(equation.row, system.multipliers[number], equation.opposite))
    desk.solver.stats.ticks += len(system.additions) // 2 + 400 * len(summands)
    return Argument(system.modulus, summands)


def summands_of(desk: Desk, system: System, number: int) -> Argument:
    """The rows that add up to one equation, as it is now."""
    clear_multipliers(system)
    system.multipliers[number] = 1
    return traced_argument(desk, system)


def contradiction(desk: Desk, system: System | None) -> Argument | None:
    if system is None or system.contradiction == NO_ROW:
        return None
    return summands_of(desk, system, system.contradiction)
