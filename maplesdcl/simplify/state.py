"""The state that the techniques of simplification share. Each keeps the rest in a struct of its own."""

import enum

from maplesdcl.jit import Int8, Int32, Vec, struct


class Lists(enum.IntEnum):
    """What `solver.watches` holds. From `STALE` on, these are the steps of a rebuild, in their order."""

    WATCHES = 0
    OCCURRENCES = 1
    STALE = 2
    RELEASING = 3
    PACKING = 4
    RESERVING = 5
    FILLING_BINARY = 6
    FILLING_LONG = 7
    PROPAGATING = 8


@struct
class Rebuild:
    lists: Lists
    wants_occurrences: bool
    cursor: int  # the next literal or clause
    packed: int  # the end of the clauses that have moved to their new places
    lemmas: Vec[Int32]  # an arena in which they wait until all others have moved


@struct
class Simplifier:
    in_round: bool  # the search must not run, nor the formula change, before `wind_up` has ended it
    is_cut_short: bool  # by `wind_up`: its techniques must not go on
    pause: int  # ticks, at which a pass returns to Python
    deadline: int  # ticks, at which the running technique ends
    cursor: int  # the next clause, literal or variable of the running pass
    end: int  # of that pass
    rebuild: Rebuild
    cleaned_units: int  # no clause holds one of the first so many literals of the trail
    clauses: Vec[Int32]
    candidates: Vec[Int32]
    agenda: Vec[int]  # a heap of sort keys
    literals: Vec[Int32]
    counts: Vec[Int32]  # by literal
    settled: Vec[Int8]  # by variable: elimination failed, and none of its clauses has gone since
    growth: int  # clauses that one elimination may add
    gate: Vec[Int32]  # the clauses that define the variable being eliminated
    resolvents: Vec[Int32]  # each followed by 0
    unchecked: Vec[Int32]  # clauses yet to be tried for subsumption
