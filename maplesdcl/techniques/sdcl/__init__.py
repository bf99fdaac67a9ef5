"""The SDCL loop of the paper: CDCL that learns PR clauses where a reduct is satisfiable.

docs/sdcl.md explains it. `loop` tests reducts at the level that `goal` sets, `export` and `maxsat` find the
smallest subtrail, and `learn` draws the clause. `aiming` and `cone` take the same steps under a target.
"""

from typing import Literal

from maplesdcl.base.options import option
from maplesdcl.witnesses.options import WitnessOptions

COUNTERS = {
    "attempts": "Attempts on a target",
    "maxsat_calls": "Calls of RC2",
    "maxsat_cutoffs": "Calls of RC2 that ran out of budget",
    "reduct_seconds": "Time in the reducts of the SDCL loop",
    "maxsat_seconds": "Time in MaxSAT, encoding included",
}


class SdclOptions(WitnessOptions):
    published: bool = option(False, "As published: no targets, and the paper's encoding and goal rule.")
    encoding: Literal["compact", "paper"] = option("compact", "MaxSAT encoding of the smallest subtrail.")
    branching: Literal["lrb", "autarky"] = option("lrb", "Decision heuristic of the SDCL loop.")
    gamma_analysis: bool = option(True, "Run conflict analysis on the negated subtrail.")
    size_limit: int = option(3, "Longest clause that the SDCL loop keeps.", 1, tried=(1, 3, 20))
    goal: int = option(3, "First decision level at which the reduct is tested.", 1, tried=(1, 2, 3))
    adaptive_goal: bool = option(True, "Move the goal level to hold the success ratio.")
    success_ratio: float = option(0.15, "Wanted share of satisfiable reducts.", 0, 1, tried=(0.15, 1.0))
    goal_patience: int = option(10, "Conflicts without a test after which the goal falls.", 1)
    maxsat_conflicts: int = option(
        2_000, "Conflicts for one RC2 call, after which the first witness serves.", 1, tried=(1, 2_000)
    )

    aim: bool = option(True, "In sdcl-min, first aim all witnesses at one target literal after another.")
    probe_first: bool = option(True, "Under a target, first try single decisions that prune at once.")
    near_decisions: bool = option(True, "Under a target, branch on literals that stand in a witness's way.")
    aim_ticks: int = option(
        300_000, "Ticks for branching under a target; each retry gets four times more.", 1, tried=(30, 3_000)
    )
    maxsat_share: float = option(
        0.9, "Under a target, skip RC2 while it has had this share of the ticks.", 0, 1, tried=(0.5, 1.0)
    )
    skip_short: bool = option(False, "Under a target, skip RC2 if the clause fits size_limit without it.")
