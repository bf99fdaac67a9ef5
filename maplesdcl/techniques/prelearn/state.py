"""The state of PReLearn."""

import enum

from maplesdcl.base.settings import settings
from maplesdcl.jit import Int8, Int32, Vec, struct
from maplesdcl.simplify.state import Simplifier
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


@settings
class Settings(PrelearnOptions):
    pass


@struct
class Prelearner:
    options: Settings
    search: WitnessSearch
    simplifier: Simplifier
    learning: Learning
    reduced: bool
    depth: int
    takes_implied: bool  # candidates that propagation refutes are learned too
    first_learned: int  # where the input clauses end in the arena
    firsts: Vec[Int32]
    next_first: int  # an index there
    rounds: int  # of this execution
    executions: int
    learned_before_round: int
    units_before_execution: int
    deadline: int  # in ticks, for the candidates of one first literal
    candidates: Vec[Int32]
    clause: Vec[Int32]
    batch: Batch
