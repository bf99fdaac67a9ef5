"""Conditional autarkies: PR clauses read off a trail of two decisions. See docs/toolbox.md."""

from typing import Literal

from maplesdcl.base.options import option
from maplesdcl.witnesses.options import WitnessOptions


class AutarkyOptions(WitnessOptions):
    cover: bool = option(True, "Shrink the clause of an autarky by greedy set cover.")
    skip_trivial: bool = option(True, "Drop such a clause if unit propagation implies it.")
    autarky_size: int = option(2, "Longest such clause that is kept.", 1, tried=(1, 2, 6))
    first_order: Literal["random", "frequency"] = option("random", "Order of the first decisions.")
    second_choice: Literal["all", "neighbours"] = option("all", "Which second decisions are tried.")
