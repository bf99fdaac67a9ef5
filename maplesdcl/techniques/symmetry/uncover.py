"""Removes the parts of an encoding that tell interchangeable things apart without constraining them."""

from maplesdcl.base.literals import FIRST_LITERAL, neg, positive, var
from maplesdcl.cdcl.arena import GARBAGE, has_flag, literals_of
from maplesdcl.cdcl.clauses import collect_garbage
from maplesdcl.cdcl.state import NEVER, Solver
from maplesdcl.cdcl.watches import blocker_of, clause_of, is_binary
from maplesdcl.jit import entry, kernel
from maplesdcl.simplify.eliminate import collect_resolvents, may_remove, replace_by_resolvents
from maplesdcl.simplify.occurrences import connect_all, watch_all
from maplesdcl.simplify.reconstruct import remove_clause
from maplesdcl.simplify.state import Simplifier
from maplesdcl.techniques.symmetry.graph import Graph, mark_literals


@kernel
def _only_in_pairs(graph: Graph, lit: int) -> bool:
    for occurrence in graph.occurrences[lit]:
        if not is_binary(occurrence):
            return False
    return len(graph.occurrences[lit]) > 0


@entry
def has_folded_variables(graph: Graph) -> bool:
    """Whether `unfold` has anything to do."""
    for lit in range(FIRST_LITERAL, graph.literal_count, 2):
        if _only_in_pairs(graph, lit) and _only_in_pairs(graph, neg(lit)):
            return True
    return False


@entry
def has_links(graph: Graph) -> bool:
    for lit in range(FIRST_LITERAL, graph.literal_count, 2):
        if len(graph.occurrences[lit]) == 1 and len(graph.occurrences[neg(lit)]) == 1:
            return True
    return False


@entry
def join_links(solver: Solver, simplifier: Simplifier) -> None:
    """Resolve away the variables that occur once with each sign: they chain the pieces of a long clause."""
    simplifier.deadline = NEVER
    connect_all(solver, simplifier)
    for variable in range(1, solver.variable_count + 1):
        pivot, counts = positive(variable), simplifier.counts
        is_link = counts[pivot] == 1 and counts[neg(pivot)] == 1 and may_remove(solver, variable)
        if is_link and collect_resolvents(solver, simplifier, pivot, 0):
            replace_by_resolvents(solver, simplifier, pivot)
    watch_all(solver, simplifier)
    solver.stats.ticks += len(solver.arena)


@kernel
def _drop_exclusions(solver: Solver, graph: Graph, lit: int, clause: int) -> None:
    """`lit` is in this clause alone. So if another of its literals is true, `lit` may be false."""
    literals = literals_of(solver.arena, clause)
    mark_literals(solver, literals, 1)
    for occurrence in graph.occurrences[neg(lit)]:
        pair = clause_of(occurrence)
        is_blocked = is_binary(occurrence) and solver.signs[neg(blocker_of(occurrence))] != 0
        if is_blocked and not has_flag(solver.arena, pair, GARBAGE):
            remove_clause(solver, pair, neg(lit))
    mark_literals(solver, literals, 0)
    solver.stats.ticks += (len(literals) + len(graph.occurrences[neg(lit)])) // 4


@entry
def drop_blocked_pairs(solver: Solver, graph: Graph) -> None:
    """Remove the blocked clauses that say "at most one" of a clause's literals. A model is mended later."""
    for lit in range(FIRST_LITERAL, graph.literal_count):
        occurrences = graph.occurrences[lit]
        is_unique = len(occurrences) == 1 and not is_binary(occurrences[0])
        if is_unique and len(graph.occurrences[neg(lit)]) > 1 and not solver.frozen[var(lit)]:
            _drop_exclusions(solver, graph, lit, clause_of(occurrences[0]))
    collect_garbage(solver)
