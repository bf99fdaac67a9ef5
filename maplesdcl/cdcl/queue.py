"""Variables in the order in which conflicts last met them: the focused phase's heuristic (VMTF).

Every variable newer than the cursor is assigned or removed.
"""

from maplesdcl.cdcl.state import Queue
from maplesdcl.jit import kernel

RING = 0


@kernel
def enqueue(queue: Queue, variable: int) -> None:
    """Make a variable that is not in the queue the newest."""
    links = queue.links
    link, newest = links[variable], links[RING].older
    queue.stamp += 1
    link.older, link.newer, link.stamp = newest, RING, queue.stamp
    links[newest].newer = variable
    links[RING].older = variable


@kernel
def move_to_front(queue: Queue, variable: int) -> None:
    """For an assigned variable."""
    links = queue.links
    link = links[variable]
    if queue.cursor == variable:
        queue.cursor = link.older
    links[link.older].newer = link.newer
    links[link.newer].older = link.older
    enqueue(queue, variable)


@kernel
def note_unassigned(queue: Queue, variable: int) -> None:
    if queue.links[variable].stamp > queue.links[queue.cursor].stamp:
        queue.cursor = variable


@kernel
def rewind_cursor(queue: Queue) -> None:
    queue.cursor = queue.links[RING].older
