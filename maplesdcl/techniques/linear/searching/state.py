"""What the search under XORs works on, besides its solver."""

from maplesdcl.jit import Int8, Int32, Vec, struct
from maplesdcl.techniques.linear.searching.echelon import Echelon


@struct
class Origins:
    """How the first lines of the echelon form were made of rows."""

    rows: Vec[Int32]
    sizes: Vec[Int32]  # of each of these
    uses: Vec[int]  # for each of these, a bit for every first line that has it as a summand
    width: int  # words in such a set
    wanted: Vec[int]  # scratch: a set of first lines
    found: Vec[Int32]  # places in `rows`


@struct
class Hybrid:
    echelon: Echelon
    origins: Origins
    slot_size: int  # the arena begins with a slot for each line, which holds its latest reason
    is_recorded: Vec[Int8]  # by line: that reason has taken part in a conflict
    stamps: Vec[int]  # by variable: the last conflict in which it was met
    waiting: Vec[Int32]  # reasons that have yet to be looked at
    clause: Vec[Int32]  # scratch
    reasons: int  # sums that have taken part in conflicts
    cyclic_reasons: int  # an estimate of those that propagation on the XORs' clauses does not find
    proof_lines: int  # an estimate of what proving them all takes
