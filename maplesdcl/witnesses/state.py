"""The state of a witness search."""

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
