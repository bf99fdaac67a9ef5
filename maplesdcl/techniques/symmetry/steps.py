"""The compact proof steps of this technique. `spelling` turns them into plain ones.

After `COMPACT` comes the kind of step, and then lists of literals, each closed by `END`.
"""

from maplesdcl.base.algorithms import extend
from maplesdcl.jit import Int32, Span, Vec, kernel
from maplesdcl.proof.log import COMPACT

END = 1  # no literal has this code

CUT = 1  # the cut, target first; each moved variable and its image; for DPR, each clause that those touch
ENTER = 2  # the decision; for each variable of the branch, that of its parent; each clause of the branch
LEAVE = 3  # nothing. The steps since ENTER were in the branch's own variables, and have refuted it


@kernel
def open_step(steps: Vec[Int32], kind: int) -> None:
    steps.push(COMPACT)
    steps.push(kind)


@kernel
def push_list(steps: Vec[Int32], literals: Span) -> None:
    extend(steps, literals)
    steps.push(END)


@kernel
def list_at(steps: Vec[Int32], start: int) -> Span:
    """The words up to the next `END` or 0."""
    end = start
    while steps[end] > END:
        end += 1
    return steps.span(start, end - start)
