"""The clauses of a solver, indexed for the search for symmetries.

The index is a picture of one moment. It does not follow the solver, and dies when clauses move.
"""

from maplesdcl.cdcl.arena import NO_CLAUSE, list_clauses, literals_of
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.watches import blocker_of, is_binary, make_watch
from maplesdcl.jit import Int32, Span, Vec, entry, kernel, struct
from maplesdcl.simplify.subsume import count_marked

MULTIPLIER = 0x2545F4914F6CDD1D
WORD_MASK = (1 << 62) - 1
HASH_SHIFT = 24  # leaves 38 bits, so that no sum of hashes overflows
SLOT_SHIFT = 2  # a clause takes more than four words of the arena
WEIGHT_BITS = 36
PAIR_WEIGHT = 1 << (WEIGHT_BITS - 2)
LITERALS_A_TICK = 3
CACHED_WORDS = 500_000
MISS_TICKS = 4


@struct
class Graph:
    clauses: Vec[Int32]
    occurrences: Vec[Vec[int]]  # by literal, as watches. The blocker of a binary clause is its other literal
    weights: Vec[int]  # by literal: each of its clauses counts 2 to the power of minus its size
    literal_count: int  # of the tables that are by literal
    size: int  # the sum of the sizes of the clauses
    long_count: int
    miss_ticks: int  # what it costs to read a clause, beyond its literals
    table: Vec[Int32]  # the clauses of three or more literals by their hash, with open addressing
    stamps: Vec[int]  # by the slot of a clause: equal to `stamp` if the present walk has met it
    sums: Vec[int]  # likewise: what that walk has worked out for it
    stamp: int


@kernel
def mix(value: int) -> int:
    """A positive hash."""
    value = (value + 1) * MULTIPLIER & WORD_MASK
    value = (value ^ value >> 31) * MULTIPLIER & WORD_MASK
    return (value >> HASH_SHIFT) + 1


@kernel
def table_size(count: int) -> int:
    size = 4
    while size < 2 * count:
        size *= 2
    return size


@kernel
def slot_of(clause: int) -> int:
    return clause >> SLOT_SHIFT


@kernel
def first_visit(graph: Graph, clause: int) -> bool:
    """A walk over clauses begins by raising `graph.stamp`."""
    is_new = graph.stamps[slot_of(clause)] != graph.stamp
    graph.stamps[slot_of(clause)] = graph.stamp
    return is_new


@entry
def list_occurrences(solver: Solver, graph: Graph) -> None:
    graph.literal_count, graph.size, graph.long_count = len(solver.trail.values), 0, 0
    graph.occurrences.resize(max(len(graph.occurrences), graph.literal_count))
    for lit in range(graph.literal_count):
        graph.occurrences[lit].clear()
    graph.weights.clear()
    graph.weights.resize(graph.literal_count)
    list_clauses(solver.arena, 0, graph.clauses)
    for clause in graph.clauses:
        literals = literals_of(solver.arena, clause)
        both, weight = literals[0] ^ literals[1], 1 << max(WEIGHT_BITS - len(literals), 0)
        graph.size += len(literals)
        graph.long_count += len(literals) > 2
        for lit in literals:
            is_pair = len(literals) == 2
            graph.occurrences[lit].push(make_watch(both ^ lit if is_pair else lit, clause, is_pair))
            graph.weights[lit] += weight
    graph.miss_ticks = MISS_TICKS if len(solver.arena) > CACHED_WORDS else 0
    graph.stamps.resize(slot_of(len(solver.arena)) + 1)
    graph.sums.resize(len(graph.stamps))
    solver.stats.ticks += (2 * graph.size + graph.literal_count) // LITERALS_A_TICK


@kernel
def mark_literals(solver: Solver, literals: Span, mark: int) -> None:
    for lit in literals:
        solver.signs[lit] = mark


@kernel
def mark_partners(solver: Solver, graph: Graph, lit: int, mark: int) -> None:
    """The literals that share a binary clause with `lit`."""
    for occurrence in graph.occurrences[lit]:
        if is_binary(occurrence):
            solver.signs[blocker_of(occurrence)] = mark
    solver.stats.ticks += 1 + len(graph.occurrences[lit]) // LITERALS_A_TICK


@kernel
def place_in_table(solver: Solver, graph: Graph, literals: Span) -> int:
    """Where the clause of exactly these literals stands, or else the gap for it."""
    place, mask = 0, len(graph.table) - 1
    for lit in literals:
        place += mix(lit)
    mark_literals(solver, literals, 1)
    while graph.table[place & mask] != NO_CLAUSE:
        stored = literals_of(solver.arena, graph.table[place & mask])
        if len(stored) == len(literals) and count_marked(solver, stored) == len(literals):
            break
        place += 1
    mark_literals(solver, literals, 0)
    solver.stats.ticks += 3 + 3 * graph.miss_ticks + len(literals) // 2
    return place & mask


@kernel
def has_clause(solver: Solver, graph: Graph, literals: Span) -> bool:
    return graph.table[place_in_table(solver, graph, literals)] != NO_CLAUSE
