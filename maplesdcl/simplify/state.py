"""What simplification remembers from one round to the next, and its scratch space."""

from maplesdcl.cdcl.state import Solver
from maplesdcl.jit import Int8, Int32, Vec, struct


@struct
class Components:
    """Tarjan's algorithm, without recursion. All but the two stacks are by literal."""

    order: Vec[Int32]
    reach: Vec[Int32]
    next_edge: Vec[Int32]
    representative: Vec[Int32]
    path: Vec[Int32]
    unsettled: Vec[Int32]


@struct
class Sweeper:
    inner: Solver
    members: Vec[Int32]  # by its variables: ours
    numbers: Vec[Int32]  # the inverse, while an environment is loaded
    copied: Vec[Int32]  # clauses
    candidates: Vec[Int32]  # by its variables: a literal that may be a unit, or equal to another
    histories: Vec[int]  # likewise: a hash of the models in which that literal was false
    pairs: Vec[Int32]  # of equivalent literals
    merged: Vec[Int8]  # by variable: equal to another, as found in this round
    follow_ups: Vec[Int32]
    cursor: int
    depth: int
    credit: float  # ticks
    misses: int  # rounds in a row that found little


@struct
class Factoring:
    most_variables: int  # that the solver may come to have
    rows: Vec[Int32]  # the short clauses of the first literal
    widths: Vec[Int32]  # by row: how many of `literals`, from the first on, occur with its rest
    matches: Vec[Int32]
    literals: Vec[Int32]
    tallies: Vec[Int32]  # by literal; all zero between uses
    best_count: int


@struct
class Simplifier:
    rounds: int
    search_ticks: int  # at the end of the last round
    deadline: int  # in ticks, for the running technique
    cleaned_units: int  # no clause holds one of the first so many literals of the trail
    clauses: Vec[Int32]
    candidates: Vec[Int32]
    literals: Vec[Int32]
    counts: Vec[Int32]  # by literal
    settled: Vec[Int8]  # by variable: elimination failed, and none of its clauses has gone since
    growth: int  # clauses that one elimination may add
    gate: Vec[Int32]  # the clauses that define the variable being eliminated
    resolvents: Vec[Int32]  # each followed by 0
    unchecked: Vec[Int32]  # clauses yet to be tried for subsumption
    next_probe: int
    components: Components
    sweeper: Sweeper
    factoring: Factoring
