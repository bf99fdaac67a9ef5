"""Targeted pruning: all witnesses aim at one literal until its negation is a unit.

docs/targeted-pruning.md explains the method and why it is sound. `targets` is the outer loop, `attempt`
runs CDCL under one target, and `repair` looks for witnesses. The choice of targets and the proof of an
attempt are in witnesses/.
"""

from maplesdcl.base.options import option
from maplesdcl.witnesses.options import WitnessOptions

COUNTERS = {"attempts": "Attempts on a target"}


class TargetedOptions(WitnessOptions):
    unfold: bool = option(True, "First resolve away the variables that occur only in binary clauses.")
    filter: bool = option(True, "Turn to the filter when plain attempts stall.")
    resume: bool = option(
        True, "While probing, go on from the last witness search instead of starting afresh."
    )
    branch_ticks: int = option(
        30_000,
        "Ticks for the first attempt that branches; each next gets four times more.",
        1,
        tried=(10, 2_000),
    )
