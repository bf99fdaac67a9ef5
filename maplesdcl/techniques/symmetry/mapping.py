"""From a two-sided partition to a symmetry: guess the map, and test it against the clauses.

A literal that is in the same cell on both sides is taken to stay where it is. That keeps symmetries small,
and proofs with them.
"""

from maplesdcl.base.algorithms import sort_key, sort_payloads
from maplesdcl.base.literals import FIRST_LITERAL, NO_LITERAL, is_negative, neg, var
from maplesdcl.cdcl.arena import NO_CLAUSE, literals_of
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import is_open
from maplesdcl.cdcl.watches import blocker_of, clause_of, is_binary
from maplesdcl.jit import Int32, Span, Vec, entry, kernel, struct
from maplesdcl.techniques.symmetry.graph import (
    LITERALS_A_TICK,
    Graph,
    first_visit,
    has_clause,
    mark_literals,
    mark_partners,
    mix,
    slot_of,
)
from maplesdcl.techniques.symmetry.partition import (
    NO_GROUP,
    Partition,
    Side,
    cell_size,
    form_groups,
    touch,
    untouch,
)


@struct
class Mapping:
    moved: Vec[Int32]  # literals; with each, its negation
    images: Vec[Int32]  # by literal; NO_LITERAL if it stays
    touched: Vec[Int32]  # of a symmetry: the clauses with a moved literal
    choice: int  # after a wrong guess: a literal whose image should be chosen next, or NO_LITERAL
    likely: int  # and an image for it that looks right, or NO_LITERAL
    options: Vec[Int32]


@kernel
def image_of(mapping: Mapping, lit: int) -> int:
    return lit if mapping.images[lit] == NO_LITERAL else mapping.images[lit]


@kernel
def _stays(partition: Partition, lit: int) -> bool:
    return partition.left.cells[lit] == partition.right.cells[lit]


@kernel
def _list_moved(partition: Partition, mapping: Mapping, literals: Span) -> None:
    for lit in literals:
        if mapping.images[lit] == NO_LITERAL and not _stays(partition, lit):
            for sign in range(2):
                mapping.moved.push(lit ^ sign)
                mapping.images[lit ^ sign] = lit ^ sign


@kernel
def _look(partition: Partition, side: Side, lit: int) -> int:
    """A literal that stays is known by its name, and any other only by its cell."""
    return mix(2 * lit if _stays(partition, lit) else 2 * side.cells[lit] + 1)


@kernel
def _signature(solver: Solver, graph: Graph, partition: Partition, side: Side, lit: int) -> int:
    signature, work = 1, len(graph.occurrences[lit])
    for occurrence in graph.occurrences[lit]:
        clause = clause_of(occurrence)
        if is_binary(occurrence):
            signature += _look(partition, side, blocker_of(occurrence))
            continue
        if first_visit(graph, clause):
            total = 0
            for member in literals_of(solver.arena, clause):
                total += _look(partition, side, member)
                work += 1
            graph.sums[slot_of(clause)] = mix(total)
            solver.stats.ticks += graph.miss_ticks
        signature += graph.sums[slot_of(clause)]
    solver.stats.ticks += 2 + work // LITERALS_A_TICK
    return signature


@kernel
def _sign_moved(solver: Solver, graph: Graph, partition: Partition, side: Side, moved: Span) -> None:
    graph.stamp += 1
    for lit in moved:
        is_alone = partition.cells[side.cells[lit]].size == 1
        touch(side, lit, 1 if is_alone else _signature(solver, graph, partition, side, lit))


@kernel
def _pair_off(solver: Solver, graph: Graph, partition: Partition, mapping: Mapping) -> bool:
    """Map each moved literal to the one that has the same neighbours, if there is exactly one for each."""
    _sign_moved(solver, graph, partition, partition.left, mapping.moved)
    _sign_moved(solver, graph, partition, partition.right, mapping.moved)
    form_groups(partition)
    untouch(partition.left)
    untouch(partition.right)
    paired = True
    for number in range(NO_GROUP + 1, len(partition.groups)):
        group = partition.groups[number]
        is_pair = group.left_count == 1 and group.right_count == 1
        if is_pair:
            mapping.images[group.left_member] = group.right_member
        is_choice = group.left_count > 0 and partition.cells[group.cell].size > 1
        if is_choice and (mapping.choice == NO_LITERAL or (paired and not is_pair)):
            mapping.choice, mapping.likely = group.left_member, group.right_member
        paired &= is_pair
    return paired


@kernel
def _is_permutation(solver: Solver, mapping: Mapping) -> bool:
    """Whether the moved literals map onto themselves, and negations to negations."""
    is_right = True
    mark_literals(solver, mapping.moved, 1)
    for lit in mapping.moved:
        image = mapping.images[lit]
        is_right &= solver.signs[image] != 0 and mapping.images[neg(lit)] == neg(image) and image != lit
        solver.signs[image] = 0
    mark_literals(solver, mapping.moved, 0)
    return is_right


@kernel
def _pair_without_image(solver: Solver, graph: Graph, mapping: Mapping, lit: int) -> int:
    missing = NO_CLAUSE
    mark_partners(solver, graph, mapping.images[lit], 1)
    for occurrence in graph.occurrences[lit]:
        if is_binary(occurrence):
            partner = blocker_of(occurrence)
            if not solver.signs[image_of(mapping, partner)]:
                missing = clause_of(occurrence)
            if mapping.images[partner] == NO_LITERAL or partner > lit:
                mapping.touched.push(clause_of(occurrence))
    mark_partners(solver, graph, mapping.images[lit], 0)
    return missing


@kernel
def _clause_without_image(solver: Solver, graph: Graph, mapping: Mapping) -> int:
    """If there is none, it has listed the touched clauses, each once."""
    graph.stamp += 1
    mapping.touched.clear()
    for lit in mapping.moved:
        missing = _pair_without_image(solver, graph, mapping, lit)
        if missing != NO_CLAUSE:
            return missing
        for occurrence in graph.occurrences[lit]:
            clause = clause_of(occurrence)
            if not is_binary(occurrence) and first_visit(graph, clause):
                mapping.touched.push(clause)
                solver.buffer.clear()
                for member in literals_of(solver.arena, clause):
                    solver.buffer.push(image_of(mapping, member))
                if not has_clause(solver, graph, solver.buffer):
                    return clause
    return NO_CLAUSE


@entry
def guess_symmetry(solver: Solver, graph: Graph, partition: Partition, mapping: Mapping) -> bool:
    """True only if `mapping` is now a symmetry of the clauses in `graph`. Soundness rests on this test."""
    for lit in mapping.moved:
        mapping.images[lit] = NO_LITERAL
    mapping.moved.clear()
    mapping.images.resize(graph.literal_count)
    mapping.choice = mapping.likely = NO_LITERAL
    _list_moved(partition, mapping, partition.left.moves)
    _list_moved(partition, mapping, partition.right.moves)
    solver.stats.ticks += len(partition.left.moves) // LITERALS_A_TICK
    if not _pair_off(solver, graph, partition, mapping) or not _is_permutation(solver, mapping):
        return False
    clause = _clause_without_image(solver, graph, mapping)
    if clause != NO_CLAUSE and mapping.choice == NO_LITERAL:
        for lit in literals_of(solver.arena, clause):
            if cell_size(partition, lit) > 1:
                mapping.choice = mapping.likely = lit
    return clause == NO_CLAUSE


@entry
def is_usable(solver: Solver, mapping: Mapping, target: int, other: int) -> bool:
    """Whether the symmetry takes `target` to `other`, and leaves assigned and frozen variables alone."""
    for lit in mapping.moved:
        if not is_negative(lit) and (solver.frozen[var(lit)] or not is_open(solver.trail, lit)):
            return False
    return mapping.images[target] == other


@entry
def list_options(solver: Solver, graph: Graph, partition: Partition, mapping: Mapping) -> None:
    """The possible images of `mapping.choice`. First come those that let it be exchanged with its image."""
    left, right, choice = partition.left.cells, partition.right.cells, mapping.choice
    for lit in range(FIRST_LITERAL, graph.literal_count):
        if right[lit] == left[choice]:
            exchanges = left[lit] == right[choice]
            solver.keys.push(sort_key(-2 * int(exchanges) - int(lit == mapping.likely), lit))
    solver.stats.ticks += graph.literal_count // 8 + 4 * len(solver.keys)
    sort_payloads(solver.keys, mapping.options)
