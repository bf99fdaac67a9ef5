"""A seeded linear congruential generator, with Knuth's MMIX constants."""

from maplesdcl.cdcl.state import Solver
from maplesdcl.jit import Int32, Vec, kernel

MULTIPLIER = 6364136223846793005
INCREMENT = 1442695040888963407
RANDOM_BITS = 31
RANDOM_RANGE = 1 << RANDOM_BITS


@kernel
def random_below(solver: Solver, bound: int) -> int:
    solver.random_state = solver.random_state * MULTIPLIER + INCREMENT
    high_bits = (solver.random_state >> 33) & (RANDOM_RANGE - 1)
    return (high_bits * bound) >> RANDOM_BITS


@kernel
def random_fraction(solver: Solver) -> float:
    return random_below(solver, RANDOM_RANGE) / RANDOM_RANGE


@kernel
def shuffle(solver: Solver, items: Vec[Int32]) -> None:
    for index in range(1, len(items)):
        other = random_below(solver, index + 1)
        items[index], items[other] = items[other], items[index]
