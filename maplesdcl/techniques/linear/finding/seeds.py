"""Finds cardinality rows by unit propagation: this module says where to start, and `growth` goes on.

A seed is a list of literals that may belong to one row. They are tried in this order:

1. The literals of each clause that is not binary: what must happen once may often happen only once.
2. The leaves of each tree of binary implications. A counter has a literal for "at least one input
   is true", and the inputs are the leaves of the tree that implies it. Whole trees go before their
   branches, most of which are then known to be inside an encoding.
3. The negated literals of each clause, which finds direct encodings.
"""

from maplesdcl.base.algorithms import copy_into, move_to
from maplesdcl.base.literals import FIRST_LITERAL, NO_LITERAL, neg, var
from maplesdcl.cdcl.search import pause_due
from maplesdcl.cdcl.state import Solver
from maplesdcl.jit import Int32, Span, Vec, entry, kernel, struct
from maplesdcl.techniques.linear.finding.growth import Growth, start_growth, try_candidate
from maplesdcl.techniques.linear.finding.probes import find_core
from maplesdcl.techniques.linear.index import Index, clause_at, clauses_with, is_marked, mark, unmark_all
from maplesdcl.techniques.linear.rows import (
    HELPER,
    MEMBER,
    NO_ROW,
    WIDE,
    Kind,
    Rows,
    add_row,
    covering_row,
    give_role,
    has_helper,
)

CLAUSES, TOP_TREES, OTHER_TREES, NEGATED_CLAUSES, SWEEPS = range(5)
CORES_A_TREE = 3
MAX_LEAVES = 256
MAX_DIRECT_CLAUSE = 12


@struct
class Seeds:
    sweep: int
    done: int  # clauses or literals of this sweep
    offered: Vec[Int32]
    stack: Vec[Int32]
    growth: Growth
    growing: bool
    started: int  # the ticks when this seed was taken up
    fruitful_ticks: int  # those that have gone into large rows


@kernel
def _is_top(index: Index, lit: int) -> bool:
    """Whether it implies nothing by a binary clause."""
    for clause in clauses_with(index, neg(lit)):
        if len(clause_at(index, clause)) == 2:
            return False
    return True


@kernel
def _push_premises(solver: Solver, index: Index, lit: int, stack: Vec[Int32]) -> int:
    """Push the unmarked literals that imply `lit` by a binary clause, mark them, and count them."""
    before = len(stack)
    solver.stats.ticks += 1 + len(clauses_with(index, lit))
    for clause in clauses_with(index, lit):
        literals = clause_at(index, clause)
        premise = neg(literals[0] ^ literals[1] ^ lit)
        if len(literals) == 2 and not is_marked(index, premise):
            mark(index, premise)
            stack.push(premise)
    return len(stack) - before


@kernel
def _offer_leaves(solver: Solver, index: Index, seeds: Seeds, root: int) -> None:
    """A leaf is a literal below which the tree does not fork again."""
    stack = seeds.stack
    stack.clear()
    unmark_all(index)
    mark(index, root)
    if _push_premises(solver, index, root, stack) < 2:
        return
    while len(stack) > 0 and len(seeds.offered) < MAX_LEAVES:
        branch = stack.pop()
        forks = _push_premises(solver, index, branch, stack)
        while forks == 1:
            forks = _push_premises(solver, index, stack.pop(), stack)
        if forks == 0:
            seeds.offered.push(branch)


@kernel
def _grow_from_core(solver: Solver, index: Index, seeds: Seeds, rows: Rows) -> bool:
    """False if the core leads nowhere."""
    core = seeds.growth.members
    if len(core) < 2 or has_helper(rows, core):
        return False
    if covering_row(rows, core, 0, len(core) - 1) != NO_ROW:
        return True
    start_growth(solver, index, seeds.growth, seeds.offered)
    seeds.growing = len(seeds.growth.candidates) > 0
    return seeds.growing


@kernel
def _try_tree(solver: Solver, index: Index, seeds: Seeds, rows: Rows, root: int) -> None:
    """A core that leads nowhere may be due to a stray clause, so try again without its last literal."""
    if rows.roles[var(root)] == HELPER or _is_top(index, root) != (seeds.sweep == TOP_TREES):
        return
    offered = seeds.offered
    _offer_leaves(solver, index, seeds, root)
    for _ in range(CORES_A_TREE):
        last = find_core(solver, offered, seeds.growth.members) if len(offered) > 1 else NO_LITERAL
        if last == NO_LITERAL or _grow_from_core(solver, index, seeds, rows):
            return
        move_to(offered, last, len(offered) - 1)
        offered.pop()


@kernel
def _try_clause(solver: Solver, index: Index, seeds: Seeds, rows: Rows, clause: Span) -> None:
    solver.stats.ticks += len(clause)
    core = seeds.growth.members
    if has_helper(rows, clause):
        return
    if seeds.sweep == CLAUSES:
        copy_into(seeds.offered, clause)
        if len(clause) > 2 and find_core(solver, seeds.offered.span(0, 2), core) != NO_LITERAL:
            _grow_from_core(solver, index, seeds, rows)
    elif len(clause) <= MAX_DIRECT_CLAUSE:
        core.clear()
        for lit in clause:
            core.push(neg(lit))
        _grow_from_core(solver, index, seeds, rows)


@kernel
def _next_seed(solver: Solver, index: Index, seeds: Seeds, rows: Rows) -> None:
    of_trees = TOP_TREES <= seeds.sweep <= OTHER_TREES
    if seeds.done == (len(index.stamps) - FIRST_LITERAL if of_trees else len(index.clauses)):
        seeds.sweep, seeds.done = seeds.sweep + 1, 0
        return
    seeds.offered.clear()
    seeds.started = solver.stats.ticks
    if of_trees:
        _try_tree(solver, index, seeds, rows, FIRST_LITERAL + seeds.done)
    else:
        _try_clause(solver, index, seeds, rows, clause_at(index, index.clauses[seeds.done]))
    solver.stats.ticks += 1
    seeds.done += 1


@kernel
def _keep_row(solver: Solver, seeds: Seeds, rows: Rows) -> None:
    members, bound = seeds.growth.members, seeds.growth.bound
    if len(members) > bound + 1:
        add_row(rows, Kind.AT_MOST, members, bound, rows.no_helpers)
        if len(members) >= WIDE:
            give_role(rows, members, MEMBER)
        if len(members) >= 2 * WIDE:
            give_role(rows, seeds.growth.derived, HELPER)
            seeds.fruitful_ticks += solver.stats.ticks - seeds.started


@entry
def find_cardinalities(solver: Solver, index: Index, seeds: Seeds, rows: Rows) -> bool:
    """Go on until a pause is due. True once all seeds have been tried."""
    while seeds.sweep != SWEEPS and not pause_due(solver):
        if not seeds.growing:
            _next_seed(solver, index, seeds, rows)
        elif len(seeds.growth.candidates) > 0:
            try_candidate(solver, seeds.growth)
        else:
            seeds.growing = False
            _keep_row(solver, seeds, rows)
    return seeds.sweep == SWEEPS
