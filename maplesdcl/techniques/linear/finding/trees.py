"""Trees of binary implications.

A counter has a literal for "at least one input is true", and its inputs are the leaves of the tree
of literals that imply this one. A premise of a literal is one that implies it by a binary clause.
"""

from maplesdcl.base.algorithms import sort_key, sort_payloads
from maplesdcl.base.literals import FIRST_LITERAL, neg
from maplesdcl.cdcl.state import Solver
from maplesdcl.jit import Int32, Vec, kernel, struct
from maplesdcl.techniques.linear.index import Index, clause_at, clauses_with, is_marked, mark, unmark_all

MAX_LEAVES = 2048
MAX_INPUT_OCCURRENCES = 16


@struct
class Trees:
    roots: Vec[Int32]  # the literals with several premises, those with most leaves first
    leaves: Vec[Int32]  # by literal: about how many are below it
    waiting: Vec[Int32]  # by literal: the premises that have not been counted
    stack: Vec[Int32]


@kernel
def other_of(index: Index, clause: int, lit: int) -> int:
    """The other literal of a binary clause, and 0 for a longer clause."""
    literals = clause_at(index, clause)
    return literals[0] ^ literals[1] ^ lit if len(literals) == 2 else 0


@kernel
def list_roots(solver: Solver, index: Index, trees: Trees) -> None:
    """Count leaves in topological order. Literals above a cycle are counted only in part."""
    leaves, waiting, ready = trees.leaves, trees.waiting, trees.stack
    leaves.resize(len(index.stamps))
    waiting.resize(len(index.stamps))
    for lit in range(FIRST_LITERAL, len(waiting)):
        for clause in clauses_with(index, lit):
            waiting[lit] += other_of(index, clause, lit) != 0
        if waiting[lit] == 0:
            leaves[lit] = 1
            ready.push(lit)
        elif waiting[lit] > 1:
            trees.roots.push(lit)
    for lit in ready:
        for clause in clauses_with(index, neg(lit)):
            implied = other_of(index, clause, neg(lit))
            if implied != 0:
                leaves[implied] = min(leaves[implied] + leaves[lit], len(waiting))
                waiting[implied] -= 1
                if waiting[implied] == 0:
                    ready.push(implied)
    for lit in trees.roots:
        solver.keys.push(sort_key(-leaves[lit], lit))
    sort_payloads(solver.keys, trees.roots)
    solver.stats.ticks += len(index.occurrences) + 8 * len(trees.roots)


@kernel
def is_premise(index: Index, premise: int, lit: int) -> bool:
    for clause in clauses_with(index, lit):
        if other_of(index, clause, lit) == neg(premise):
            return True
    return False


@kernel
def is_counting_or(index: Index, lit: int) -> bool:
    """Whether two of its premises meet in a clause, which then deals with both being true.

    Otherwise it is likely an input, implied from within several encodings.
    """
    if len(clauses_with(index, lit)) > MAX_INPUT_OCCURRENCES:
        return True
    for clause in clauses_with(index, lit):
        negated = other_of(index, clause, lit)
        if negated != 0:
            for meeting in clauses_with(index, negated):
                for other in clause_at(index, meeting):
                    if other != negated and is_premise(index, neg(other), lit):
                        return True
    return False


@kernel
def _push_premises(solver: Solver, index: Index, lit: int, stack: Vec[Int32]) -> int:
    """Push those that are unmarked, mark them, and count them."""
    before = len(stack)
    solver.stats.ticks += 1 + len(clauses_with(index, lit))
    for clause in clauses_with(index, lit):
        negated = other_of(index, clause, lit)
        if negated != 0 and not is_marked(index, neg(negated)):
            mark(index, neg(negated))
            stack.push(neg(negated))
    return len(stack) - before


@kernel
def list_leaves(solver: Solver, index: Index, trees: Trees, root: int, leaves: Vec[Int32]) -> None:
    """A leaf is a literal that some clause asks for, and below which the tree does not fork again."""
    stack = trees.stack
    stack.clear()
    unmark_all(index)
    mark(index, root)
    _push_premises(solver, index, root, stack)
    while len(stack) > 0 and len(leaves) < MAX_LEAVES:
        branch = stack.pop()
        end, forks = branch, _push_premises(solver, index, branch, stack)
        while forks == 1:
            end = stack.pop()
            forks = _push_premises(solver, index, end, stack)
        if forks == 0 or not is_counting_or(index, end):
            stack.shrink(len(stack) - forks)
            if len(clauses_with(index, branch)) > 0:
                leaves.push(branch)
