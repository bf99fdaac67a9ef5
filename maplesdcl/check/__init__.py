"""Checks DRAT, DPR and DSR proofs, and models. It shares no propagation code with the solver.

`reader` fills a `store` with the formula and the proof. `passes` replays it over `propagation`,
and asks `redundancy` about each lemma: that tries a `witness` on the `candidates` which it puts at
risk. `core` records what the answers rest on, and `trimming` writes that out.
"""

from maplesdcl.check.model import check_model
from maplesdcl.check.proof import check_proof
from maplesdcl.check.verdict import Verdict

__all__ = ["Verdict", "check_model", "check_proof"]
