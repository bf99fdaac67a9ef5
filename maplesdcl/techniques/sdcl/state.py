"""The state of a witness search and of the SDCL loop."""

from maplesdcl.cdcl.state import ProofLog
from maplesdcl.jit import Int8, Int32, Vec, struct


@struct
class Occurrences:
    lists: Vec[Vec[int]]  # by literal; the entries have the layout of watches
    with_lemmas: bool
    scanned: int  # the arena is listed up to here
    collections: int


@struct
class WitnessSearch:
    occurrences: Occurrences
    filtered: bool
    pure: bool
    states: Vec[Int8]  # by literal
    flippable: Vec[Int32]  # trail literals that are not known to be stuck
    witness: Vec[Int32]  # the negations of the flipped literals
    broken: Vec[Int32]
    pinned: Vec[Int32]
    judged: Vec[Int32]  # clauses that carry the filter's verdict
    deadline: int


@struct
class Export:
    """A reduct in the numbering of maxsat_encode.py."""

    members: Vec[Int32]  # α_1, α_2, ...: the flippable ones first
    numbers: Vec[Int32]  # by variable
    clauses: Vec[Int32]  # each followed by 0
    excuses: Vec[Int32]  # each is 1 + the clause's index, the literals, and 0
    clause_count: int


@struct
class Sdcl:
    search: WitnessSearch
    export: Export
    hoisted: bool
    autarky: bool
    minimizing: bool
    goal: int
    goal_drops_at: int  # conflicts
    blocked: Vec[Int32]  # ¬γ
    step: Vec[Int32]
    pr_log: ProofLog
    asserting_size: int
    decisions_size: int
    weights: Vec[float]  # by literal
    weighed: Vec[Int32]
