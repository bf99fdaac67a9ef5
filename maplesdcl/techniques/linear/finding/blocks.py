"""Splits the clauses into blocks, each of which may be the encoding of one constraint.

Two constraints of a design seldom share more than one variable, while the clauses of an encoding are
knit closely. So three clauses that are linked in a triangle go into one block, and then so do two
blocks that share two variables. Some encodings are looser than that. For those a second pass also
joins triangles of blocks, and the binary clauses between them.
"""

from maplesdcl.base.literals import positive, var
from maplesdcl.cdcl.search import pause_due
from maplesdcl.cdcl.state import Solver
from maplesdcl.jit import Int32, Vec, entry, kernel, struct
from maplesdcl.techniques.linear.index import (
    Index,
    clause_at,
    clauses_on,
    is_marked,
    mark,
    mark_variables,
    unmark_all,
)

MAX_TRIANGLE_OCCURRENCES = 200
DENSE_OCCURRENCES = 20
MAX_TRIANGLE_CLAUSE = 6
MAX_LOOSE_CLAUSES = 200
VISIT_SHIFT, EXPLORED = 32, 1 << 31  # `Blocks.met` has a variable below these


@struct
class Sighting:
    """How the clause in hand reaches a variable."""

    origin: Int32
    through: Int32  # one of its variables
    clause: Int32


@struct
class Blocks:
    parents: Vec[Int32]  # by clause, in a union-find forest; 0 at a root, which names the block
    following: Vec[Int32]  # by clause: the next of its block, in a ring
    sizes: Vec[Int32]  # by block: its clauses when it was measured
    done: int  # clauses of this round
    knitting: bool  # the first round, of triangles, is over
    loose: bool  # triangles of blocks are joined too
    changed: bool
    sightings: Vec[Sighting]  # by variable
    met: Vec[int]  # by block: the last visit that met it, and through which variable
    visits: int
    neighbours: Vec[Int32]
    clauses: Vec[Int32]  # of the block in hand
    border: Vec[Int32]  # its variables that other blocks have too, as positive literals
    helpers: Vec[Int32]  # the others


@kernel
def _block_of(blocks: Blocks, clause: int) -> int:
    parents = blocks.parents
    while parents[clause] != 0:
        if parents[parents[clause]] != 0:
            parents[clause] = parents[parents[clause]]
        clause = parents[clause]
    return clause


@kernel
def _is_block(blocks: Blocks, clause: int) -> bool:
    """Whether it names a block of several clauses."""
    return blocks.parents[clause] == 0 and blocks.following[clause] != clause


@kernel
def _join(blocks: Blocks, first: int, second: int) -> None:
    first, second = _block_of(blocks, first), _block_of(blocks, second)
    if first != second:
        blocks.parents[max(first, second)] = min(first, second)
        following = blocks.following
        following[first], following[second] = following[second], following[first]
        blocks.changed = True


@entry
def start_blocks(solver: Solver, index: Index, blocks: Blocks) -> None:
    blocks.parents.resize(len(index.arena))
    blocks.following.resize(len(index.arena))
    blocks.sizes.resize(len(index.arena))
    blocks.met.resize(len(index.arena))
    blocks.sightings.resize(solver.variable_count + 1)
    for clause in index.clauses:
        blocks.following[clause] = clause
    solver.stats.ticks += len(index.arena)


@kernel
def _join_triangles(solver: Solver, index: Index, blocks: Blocks, clause: int) -> None:
    """Among dense clauses, one that has joined a block is left to the next rounds."""
    literals = clause_at(index, clause)
    is_joined = blocks.following[clause] != clause
    unmark_all(index)
    mark_variables(index, literals)
    for lit in literals:
        neighbours = clauses_on(index, var(lit))
        if len(neighbours) > (DENSE_OCCURRENCES if is_joined else MAX_TRIANGLE_OCCURRENCES):
            continue
        solver.stats.ticks += len(neighbours)
        for other in neighbours:
            if other <= clause or len(clause_at(index, other)) > MAX_TRIANGLE_CLAUSE:
                continue
            for far in clause_at(index, other):
                sighting = blocks.sightings[var(far)]
                if is_marked(index, far):
                    if var(far) != var(lit):
                        _join(blocks, clause, other)
                elif sighting.origin != clause:
                    sighting.origin, sighting.through, sighting.clause = clause, var(lit), other
                elif sighting.through != var(lit):
                    _join(blocks, clause, other)
                    _join(blocks, clause, sighting.clause)


@kernel
def _list_clauses(blocks: Blocks, block: int) -> None:
    blocks.clauses.clear()
    blocks.clauses.push(block)
    while blocks.following[blocks.clauses.last()] != block:
        blocks.clauses.push(blocks.following[blocks.clauses.last()])


@kernel
def _visit_neighbours(solver: Solver, index: Index, blocks: Blocks, block: int) -> None:
    """Sort the block's variables into border and helpers, and list the blocks that share two of them."""
    _list_clauses(blocks, block)
    blocks.border.clear()
    blocks.helpers.clear()
    blocks.neighbours.clear()
    blocks.visits += 1
    unmark_all(index)
    for clause in blocks.clauses:
        for lit in clause_at(index, clause):
            if is_marked(index, positive(var(lit))):
                continue
            mark(index, positive(var(lit)))
            solver.stats.ticks += 1 + len(clauses_on(index, var(lit)))
            shared = False
            for other in clauses_on(index, var(lit)):
                neighbour = _block_of(blocks, other)
                if neighbour != block:
                    shared, visit = True, blocks.visits << VISIT_SHIFT | var(lit)
                    if (
                        blocks.met[neighbour] >> VISIT_SHIFT == blocks.visits
                        and blocks.met[neighbour] != visit
                    ):
                        blocks.neighbours.push(neighbour)
                    blocks.met[neighbour] = visit
            (blocks.border if shared else blocks.helpers).push(positive(var(lit)))


@kernel
def _join_wire(index: Index, blocks: Blocks, clause: int) -> None:
    """Join a lone binary clause to a block that has all the other clauses of one of its variables."""
    for lit in clause_at(index, clause):
        owner = 0
        for other in clauses_on(index, var(lit)):
            if other != clause:
                if owner != 0 and owner != _block_of(blocks, other):
                    owner = 0
                    break
                owner = _block_of(blocks, other)
        if owner != 0 and _is_block(blocks, owner):
            _join(blocks, clause, owner)
            return


@kernel
def _list_triangles(solver: Solver, index: Index, blocks: Blocks, block: int) -> None:
    """After a visit: list the neighbours that share a variable with this block, and another between them."""
    for lit in blocks.border:
        for start in clauses_on(index, var(lit)):
            neighbour = _block_of(blocks, start)
            if neighbour == block or blocks.met[neighbour] != blocks.visits << VISIT_SHIFT | var(lit):
                continue
            if not _is_block(blocks, neighbour):
                continue
            blocks.met[neighbour] |= EXPLORED
            clause = start
            for _ in range(MAX_LOOSE_CLAUSES):
                for far in clause_at(index, clause):
                    if not is_marked(index, positive(var(far))):
                        _list_third(solver, index, blocks, neighbour, var(far))
                clause = blocks.following[clause]
                if clause == start:
                    break


@kernel
def _list_third(solver: Solver, index: Index, blocks: Blocks, neighbour: int, variable: int) -> None:
    solver.stats.ticks += len(clauses_on(index, variable))
    for clause in clauses_on(index, variable):
        third = _block_of(blocks, clause)
        sighting = blocks.met[third] | EXPLORED
        if (
            sighting >> VISIT_SHIFT == blocks.visits
            and sighting != blocks.met[neighbour]
            and _is_block(blocks, third)
        ):
            blocks.neighbours.push(neighbour)
            blocks.neighbours.push(third)
            return


@entry
def form_blocks(solver: Solver, index: Index, blocks: Blocks) -> bool:
    """Go on until a pause is due. True once no two blocks share two variables."""
    while not pause_due(solver):
        if blocks.done == len(index.clauses):
            blocks.done = 0
            if blocks.knitting and not blocks.changed:
                return True
            blocks.knitting, blocks.changed = True, False
            continue
        clause = index.clauses[blocks.done]
        blocks.done += 1
        solver.stats.ticks += 1
        if not blocks.knitting:
            if len(clause_at(index, clause)) <= MAX_TRIANGLE_CLAUSE:
                _join_triangles(solver, index, blocks, clause)
        elif _is_block(blocks, clause):
            _visit_neighbours(solver, index, blocks, clause)
            if blocks.loose and len(blocks.neighbours) == 0:
                _list_triangles(solver, index, blocks, clause)
            for neighbour in blocks.neighbours:
                _join(blocks, clause, neighbour)
        elif blocks.loose and blocks.parents[clause] == 0 and len(clause_at(index, clause)) == 2:
            _join_wire(index, blocks, clause)
    return False


@entry
def next_block(solver: Solver, index: Index, blocks: Blocks) -> bool:
    """Take the next block of several clauses in hand. False if there is none."""
    while blocks.done < len(index.clauses):
        clause = index.clauses[blocks.done]
        blocks.done += 1
        if _is_block(blocks, clause):
            _visit_neighbours(solver, index, blocks, clause)
            if len(blocks.helpers) > 0 and len(blocks.border) > 1:
                return True
    return False


@entry
def is_new(blocks: Blocks) -> bool:
    """Whether the block in hand has grown since this was last asked."""
    grown = blocks.sizes[blocks.clauses[0]] != len(blocks.clauses)
    blocks.sizes[blocks.clauses[0]] = len(blocks.clauses)
    return grown


@entry
def orient_border(index: Index, blocks: Blocks) -> bool:
    """Turn each border variable into the literal that the block holds back. False if one has both signs."""
    unmark_all(index)
    for clause in blocks.clauses:
        for lit in clause_at(index, clause):
            mark(index, lit)
    for place in range(len(blocks.border)):
        lit = blocks.border[place]
        if is_marked(index, lit):
            if is_marked(index, lit ^ 1):
                return False
            blocks.border[place] = lit ^ 1
    return True
