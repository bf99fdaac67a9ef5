"""The state of targeted pruning."""

from maplesdcl.base.settings import settings
from maplesdcl.cdcl.state import Heap
from maplesdcl.jit import Int8, Int32, Vec, struct
from maplesdcl.techniques.targeted import TargetedOptions
from maplesdcl.witnesses.state import Occurrences


@struct
class Repair:
    """The witness search."""

    filtered: bool
    marks: Vec[Int8]  # by literal
    witness: Vec[Int32]
    failed: Vec[Int32]
    pending: Vec[Int32]  # linked lists of broken clauses: a clause, then the index of the next
    options: Vec[Int32]
    blaming: bool
    blamed: Vec[Int32]  # groups of literals worth deciding: a size, a node of `tree`, then the literals
    node: int  # in `tree`, of the witness's last literal
    # What the last blaming search has left, for later ones to resume from:
    tree: Vec[Int32]  # the witnesses that it tried. A node is a literal, then the index of its parent
    settled: int  # how many of `failed` it knew
    resumed: bool  # it was no fresh search itself, so it has not blamed all that it could
    conditions: Vec[Int32]  # negated, so that they form a falsified clause


@struct
class Attempt:
    target: int  # NO_LITERAL between attempts
    tier: int
    deadline: int
    closed: int  # branches
    glue_sum: int
    first_lemma: int  # where the input clauses end in the arena
    probes: Vec[Int32]  # places in `groups`, the next one last
    groups: Vec[Int32]
    group: int  # the start of the group whose probes are succeeding, or -1
    steps: Vec[Int32]
    step_starts: Vec[Int32]


@struct
class Schedule:
    """The targets, for attempts either with or without the filter."""

    heap: Heap  # of literals
    tiers: Vec[Int8]  # by literal, as are the next two: of its next attempt
    reached: Vec[Int8]  # the lowest tier on which it has not yet failed
    glues: Vec[float]  # the mean in its last attempt that branched
    stalled: int  # ticks spent here since the last unit


@settings
class Settings(TargetedOptions):
    pass


@struct
class Pruner:
    options: Settings
    occurrences: Occurrences
    leaning: Vec[Int8]  # by literal: 1 if making it true propagates more than making it false, or -1, or 0
    widths: Vec[int]  # cache, by clause
    width_stamp: int
    activity: Vec[float]  # by variable
    bump: float
    repair: Repair
    attempt: Attempt
    plain: Schedule
    filtered: Schedule
    filter_leads: bool  # it won the last unit
    touched: Vec[Int32]  # by literal: the number of the last unit found near it
    root_widths: Vec[Int32]  # by literal
    seen_units: int
    near: Vec[Int32]
    attempts: int
