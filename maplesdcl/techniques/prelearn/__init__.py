"""PReLearn: tests short candidate clauses for a witness, ahead of a search. See docs/toolbox.md."""

from typing import Literal

from maplesdcl.base.options import option
from maplesdcl.witnesses.options import WitnessOptions


class PrelearnOptions(WitnessOptions):
    candidate_size: int = option(2, "Longest candidate clause.", 1, 3, tried=(1, 2, 3))
    candidates: Literal["neighbours", "reduced"] = option("neighbours", "Where further literals come from.")
    depth: int = option(1, "Depth of the neighbourhood in the first execution.", 1, 1000)
    max_depth: int = option(
        6, "Depth that it may reach; it grows when an execution finds no unit.", 1, 1000, tried=(1, 3)
    )
    learning: Literal["instant", "sorted", "random"] = option("instant", "Learn at once, or in batches.")
    rounds: int = option(50, "Most rounds over all literals in one execution.", 1, tried=(1, 50))
    executions: int = option(1000, "Most executions. Each keeps only the units of the last.", 1, tried=(1, 4))
