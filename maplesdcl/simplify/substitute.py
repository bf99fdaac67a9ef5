"""Equivalent literals: a cycle of binary implications makes its literals equal, so one can stand for all.

Each rewritten clause follows by unit propagation as long as the old binary clauses are there, so
all additions come before the first deletion.
"""

from maplesdcl.base.literals import FIRST_LITERAL, neg, positive, var
from maplesdcl.cdcl.arena import GARBAGE, list_clauses, literals_of
from maplesdcl.cdcl.clauses import collect_garbage, derive_at_root, derive_unit, discard
from maplesdcl.cdcl.propagate import propagate_root
from maplesdcl.cdcl.setup import drop_repeats
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import is_free
from maplesdcl.cdcl.watches import blocker_of, is_binary
from maplesdcl.jit import Int32, Span, Vec, kernel
from maplesdcl.proof.log import log_addition
from maplesdcl.simplify.clean import successor_info, unsettle
from maplesdcl.simplify.occurrences import mentions_removed
from maplesdcl.simplify.reconstruct import push_removed, remove_variable
from maplesdcl.simplify.state import Components, Simplifier

SETTLED = 2**31 - 1  # the reach of a literal whose component is complete


@kernel
def _precedes(solver: Solver, lit: int, other: int) -> bool:
    """Frozen variables make the best representatives. The order ignores signs, so mirror components agree."""
    if solver.frozen[var(lit)] != solver.frozen[var(other)]:
        return solver.frozen[var(lit)] != 0
    return var(lit) < var(other)


@kernel
def _settle_component(solver: Solver, graph: Components, root: int) -> None:
    start, best = len(graph.unsettled) - 1, root
    while graph.unsettled[start] != root:
        if _precedes(solver, graph.unsettled[start], best):
            best = graph.unsettled[start]
        start -= 1
    while len(graph.unsettled) > start:
        lit = graph.unsettled.pop()
        graph.representative[lit] = best
        graph.reach[lit] = SETTLED


@kernel
def _explore(solver: Solver, graph: Components, root: int, visited: int) -> int:
    """Depth first from `root`. Return the new count of visited literals."""
    graph.path.push(root)
    while len(graph.path) > 0:
        lit = graph.path.last()
        if graph.order[lit] == 0:
            visited += 1
            graph.order[lit] = graph.reach[lit] = visited
            graph.unsettled.push(lit)
        edges = solver.watches[neg(lit)]
        if graph.next_edge[lit] == len(edges):
            graph.path.pop()
            if graph.reach[lit] == graph.order[lit]:
                _settle_component(solver, graph, lit)
            continue
        edge = edges[graph.next_edge[lit]]
        if is_binary(edge):
            if graph.order[blocker_of(edge)] == 0:
                graph.path.push(blocker_of(edge))
                continue
            graph.reach[lit] = min(graph.reach[lit], graph.reach[blocker_of(edge)])
        graph.next_edge[lit] += 1
    return visited


@kernel
def _zeroed(table: Vec[Int32], size: int) -> None:
    table.clear()
    table.resize(size)


@kernel
def _find_components(solver: Solver, graph: Components) -> None:
    size, visited = len(solver.watches), 0
    _zeroed(graph.order, size)
    _zeroed(graph.reach, size)
    _zeroed(graph.next_edge, size)
    _zeroed(graph.representative, size)
    for lit in range(FIRST_LITERAL, size):
        if graph.order[lit] == 0:
            visited = _explore(solver, graph, lit, visited)
    graph.order.release()
    graph.reach.release()
    graph.next_edge.release()


@kernel
def _push_implication(solver: Solver, pivot: int, other: int) -> None:
    clause = solver.buffer
    clause.clear()
    clause.push(pivot)
    clause.push(other)
    push_removed(solver, clause, pivot)
    if solver.proof.incremental:
        log_addition(solver.proof, clause)


@kernel
def _remove_represented(solver: Solver, representative: Vec[Int32]) -> None:
    for variable in range(1, solver.variable_count + 1):
        lit = positive(variable)
        if is_free(solver, variable) and representative[lit] != lit and not solver.frozen[variable]:
            _push_implication(solver, lit, neg(representative[lit]))
            _push_implication(solver, neg(lit), representative[lit])
            remove_variable(solver, variable)
            solver.stats.substituted += 1


@kernel
def _rewrite(solver: Solver, representative: Vec[Int32], literals: Span, info: int) -> None:
    rewritten = solver.buffer
    rewritten.clear()
    for lit in literals:
        rewritten.push(representative[lit] if solver.removed[var(lit)] else lit)
    if drop_repeats(solver, rewritten) and not solver.inconsistent:
        derive_at_root(solver, rewritten, info)


@kernel
def substitute_equivalents(solver: Solver, simplifier: Simplifier) -> None:
    """On a clean formula."""
    representative, before = simplifier.components.representative, solver.removed_count
    _find_components(solver, simplifier.components)
    for lit in range(FIRST_LITERAL, len(representative)):
        if representative[lit] == representative[neg(lit)]:
            derive_unit(solver, lit)  # each sign implies the other
            propagate_root(solver)
            return
    _remove_represented(solver, representative)
    if solver.removed_count == before:
        return
    list_clauses(solver.arena, GARBAGE, simplifier.clauses)
    simplifier.candidates.clear()
    for clause in simplifier.clauses:
        if mentions_removed(solver, literals_of(solver.arena, clause)):
            _rewrite(
                solver, representative, literals_of(solver.arena, clause), successor_info(solver, clause)
            )
            simplifier.candidates.push(clause)
    for clause in simplifier.candidates:
        unsettle(simplifier, literals_of(solver.arena, clause))
        discard(solver, clause)
    collect_garbage(solver)
    propagate_root(solver)
