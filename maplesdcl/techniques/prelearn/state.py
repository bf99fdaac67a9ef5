"""The state of PReLearn."""

import enum

from maplesdcl.base.settings import settings
from maplesdcl.cdcl.state import Heap
from maplesdcl.jit import Int8, Int32, Vec, struct
from maplesdcl.techniques.prelearn import PrelearnOptions
from maplesdcl.witnesses.state import WitnessSearch


class Learning(enum.IntEnum):
    INSTANT = 0
    SORTED = 1
    RANDOM = 2


@struct
class Batch:
    words: Vec[Int32]  # for each entry: its clause, its trail and its witness
    starts: Vec[Int32]  # of these parts in `words`, and then the end
    blocks: Vec[Int8]  # a square matrix: learning the row's entry spoils the column's witness
    victims: Vec[Int32]  # by entry: how many of the waiting entries it blocks
    waiting: Vec[Int32]


@struct
class Sweep:
    order: Vec[Int32]  # variables
    listed: Vec[Int8]  # by variable
    read: Vec[Int8]  # by clause
    expanded: int  # so many of `order` have had their neighbours listed
    starts: Heap  # the variable in the fewest clauses is on top
    ranked: int  # the variables up to this one have been put there


@settings
class Settings(PrelearnOptions):
    pass


@struct
class Prelearner:
    options: Settings
    search: WitnessSearch
    learning: Learning
    reduced: bool
    depth: int
    takes_implied: bool  # candidates that propagation refutes are learned too
    first_learned: int  # where the input clauses end in the arena
    sweep: Sweep
    next_first: int  # twice an index in the sweep's order, plus the sign
    rounds: int  # of this execution
    executions: int
    learned_before_round: int
    units_before_execution: int
    deadline: int  # in ticks, for the candidates of one first literal
    size: int  # of the candidates that are being tried
    longest: int
    candidates: Vec[Int32]  # for each level, the neighbours that are left: the next one last
    starts: Vec[Int32]  # where those of each level begin
    clause: Vec[Int32]
    batch: Batch
