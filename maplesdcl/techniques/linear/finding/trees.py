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
MAX_COPIES = 16
MAX_INPUT_OCCURRENCES = 16
APART, EXCLUDING, COUNTING = range(3)  # two premises share no clause, a binary one or a longer one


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
def meeting_of(index: Index, lit: int) -> int:
    """How two of its premises meet in a clause. In an encoding, an OR has a clause for both being true."""
    if len(clauses_with(index, lit)) > MAX_INPUT_OCCURRENCES:
        return EXCLUDING
    meeting = APART
    for clause in clauses_with(index, lit):
        negated = other_of(index, clause, lit)
        if negated != 0:
            for shared in clauses_with(index, negated):
                for other in clause_at(index, shared):
                    if other != negated and is_premise(index, neg(other), lit):
                        if len(clause_at(index, shared)) > 2:
                            return COUNTING
                        meeting = EXCLUDING
    return meeting


@kernel
def _push_premises(solver: Solver, index: Index, lit: int, stack: Vec[Int32]) -> None:
    """Push those that are unmarked, and mark them."""
    solver.stats.ticks += 1 + len(clauses_with(index, lit))
    for clause in clauses_with(index, lit):
        negated = other_of(index, clause, lit)
        if negated != 0 and not is_marked(index, neg(negated)):
            mark(index, neg(negated))
            stack.push(neg(negated))


@kernel
def _original_of(index: Index, lit: int) -> int:
    """Go back along copies: literals whose one clause is the only one of its premise."""
    for _ in range(MAX_COPIES):
        negated = (
            other_of(index, clauses_with(index, lit)[0], lit) if len(clauses_with(index, lit)) == 1 else 0
        )
        if negated == 0 or len(clauses_with(index, negated)) > 1:
            break
        lit = neg(negated)
    return lit


@kernel
def list_leaves(solver: Solver, index: Index, trees: Trees, root: int, leaves: Vec[Int32]) -> None:
    """A leaf is a literal that some clause asks for, and that is no OR of the root's kind.

    It may well have premises, within the encodings of other constraints.
    """
    stack, kind = trees.stack, max(meeting_of(index, root), EXCLUDING)
    stack.clear()
    unmark_all(index)
    mark(index, root)
    _push_premises(solver, index, root, stack)
    while len(stack) > 0 and len(leaves) < MAX_LEAVES:
        branch = stack.pop()
        original = _original_of(index, branch)
        solver.stats.ticks += 4
        if meeting_of(index, original) >= kind:
            _push_premises(solver, index, original, stack)
        elif len(clauses_with(index, branch)) > 0:
            leaves.push(branch)
