"""What a consistent system of XORs says: its solutions, and the units and equivalences that they share."""

from maplesdcl.base.algorithms import payload, sort, sort_key
from maplesdcl.base.literals import neg, positive, var
from maplesdcl.cdcl.arena import NO_CLAUSE
from maplesdcl.cdcl.propagate import propagate
from maplesdcl.cdcl.randomness import RANDOM_RANGE, random_below
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import FALSE, TRUE, assume, is_open, is_true, undo
from maplesdcl.jit import Int8, Int32, Vec, entry, kernel, struct
from maplesdcl.techniques.linear.solving.system import System, clear_multipliers, variable_of


@struct
class Solutions:
    values: Vec[int]  # by variable: its value in each of 64 random solutions
    variables: Vec[Int32]  # those of the system
    goals: Vec[Int32]  # pairs of literals: clauses that all these solutions satisfy. A unit has 0 second
    residue: Vec[Int8]  # by variable; scratch


@kernel
def _random_word(solver: Solver) -> int:
    word = 0
    for _ in range(3):
        word = word << 22 ^ random_below(solver, RANDOM_RANGE)
    return word


@entry
def draw_solutions(solver: Solver, system: System, solutions: Solutions) -> None:
    """Choose the free variables at random, and work out the pivots from the last to the first."""
    values, seen = solutions.values, solutions.residue
    values.resize(solver.variable_count + 1)
    seen.resize(solver.variable_count + 1)
    for place in range(len(system.pivoted) - 1, -1, -1):
        equation = system.equations[system.pivoted[place]]
        value = -equation.constant
        for term in equation.terms:
            variable = variable_of(term)
            if not seen[variable]:
                seen[variable], values[variable] = 1, _random_word(solver)
                solutions.variables.push(variable)
            if variable != equation.pivot:
                value ^= values[variable]
        values[equation.pivot] = value
        solver.stats.ticks += 4 + len(equation.terms)
    for variable in solutions.variables:
        seen[variable] = 0


@kernel
def _in_first_solution(solutions: Solutions, variable: int) -> int:
    """The literal that is true there."""
    return positive(variable) ^ (~solutions.values[variable] & 1)


@entry
def save_as_phases(solver: Solver, solutions: Solutions) -> None:
    for variable in solutions.variables:
        solver.phases.saved[variable] = TRUE if solutions.values[variable] & 1 else FALSE


@kernel
def _hold(solver: Solver, lit: int) -> bool:
    """Make a literal true and propagate. After False, the caller must undo."""
    if is_open(solver.trail, lit):
        assume(solver.trail, lit)
    return is_true(solver.trail, lit) and propagate(solver) == NO_CLAUSE


@entry
def extend_to_model(solver: Solver, solutions: Solutions) -> bool:
    """Take the first solution, and give each other variable a value that propagation accepts."""
    for variable in solutions.variables:
        if not _hold(solver, _in_first_solution(solutions, variable)):
            undo(solver.trail, 0)
            return False
    for variable in range(1, solver.variable_count + 1):
        if is_open(solver.trail, positive(variable)) and not solver.removed[variable]:
            level = len(solver.trail.starts)
            if not _hold(solver, neg(positive(variable))):
                undo(solver.trail, level)
                if not _hold(solver, positive(variable)):
                    undo(solver.trail, 0)
                    return False
    return True


def gives_a_model(solver: Solver, system: System) -> bool:
    """If so, it is on the solver's trail."""
    solutions = Solutions()
    draw_solutions(solver, system, solutions)
    return extend_to_model(solver, solutions)


@kernel
def _changes(solutions: Solutions, variable: int) -> int:
    """In which solutions the variable differs from the first."""
    return solutions.values[variable] ^ -(solutions.values[variable] & 1)


@kernel
def _add_goal(solutions: Solutions, first: int, second: int) -> None:
    solutions.goals.push(first)
    solutions.goals.push(second)


@entry
def list_goals(solver: Solver, solutions: Solutions) -> None:
    """First the variables that never change, then the pairs that change together."""
    keys = solver.keys
    keys.clear()
    for variable in solutions.variables:
        if _changes(solutions, variable) == 0:
            _add_goal(solutions, _in_first_solution(solutions, variable), 0)
        else:
            keys.push(sort_key(_changes(solutions, variable) >> 32, variable))
    sort(keys)
    for place in range(1, len(keys)):
        one, other = payload(keys[place - 1]), payload(keys[place])
        if _changes(solutions, one) == _changes(solutions, other):
            first, second = _in_first_solution(solutions, one), _in_first_solution(solutions, other)
            _add_goal(solutions, first, neg(second))
            _add_goal(solutions, neg(first), second)
    solver.stats.ticks += 8 * len(keys)
    keys.clear()


@kernel
def _is_news(solver: Solver, first: int, second: int) -> bool:
    """Whether the solver lacks the unit, or does not get the binary clause by propagation."""
    if second == 0 or not is_open(solver.trail, first) or not is_open(solver.trail, second):
        return second == 0 and not is_true(solver.trail, first)
    news = _hold(solver, neg(first)) and not is_true(solver.trail, second)
    undo(solver.trail, 0)
    return news


@entry
def reduce_goal(solver: Solver, system: System, solutions: Solutions, first: int, second: int) -> bool:
    """Set the multipliers of the equations that add up to the goal. False if it is known, or not implied."""
    if not _is_news(solver, first, second):
        return False
    residue, odd = solutions.residue, 1 ^ first & 1 ^ second & 1
    clear_multipliers(system)
    residue[var(first)] = residue[var(second)] = 1
    for number in system.pivoted:
        equation = system.equations[number]
        if residue[equation.pivot]:
            system.multipliers[number] = 1
            odd ^= equation.constant
            for term in equation.terms:
                residue[variable_of(term)] ^= 1
            solver.stats.ticks += len(equation.terms) >> 1
    for variable in solutions.variables:
        odd |= residue[variable]
        residue[variable] = 0
    solver.stats.ticks += len(solutions.variables)
    return odd == 0
