"""Runs the stages of a mode on one formula, within limits, and says what came of it."""

import threading

import numpy as np

from maplesdcl.cdcl.state import NEVER, Outcome
from maplesdcl.formats.proof_file import Part
from maplesdcl.formula import Formula, Ints
from maplesdcl.jit import Int32, Vec
from maplesdcl.prepass.targeted.stage import TargetedPruning
from maplesdcl.sdcl.stage import MinimizingSearch, SdclSearch
from maplesdcl.simplify.reconstruct import falsified_clause
from maplesdcl.simplify.stage import FullSearch, PlainSearch
from maplesdcl.stage import Context, Record, Stage

SLICE_TICKS = 500_000  # a few milliseconds

SEQUENCES: dict[str, list[type[Stage]]] = {
    "auto": [FullSearch],
    "cdcl": [PlainSearch],
    "targeted": [TargetedPruning, PlainSearch],
    "sdcl": [SdclSearch],
    "sdcl-min": [MinimizingSearch],
}


class Run:
    """One stage after another: each starts from what the last has left."""

    def __init__(self, formula: Formula, context: Context, stop: threading.Event) -> None:
        self.formula, self.context, self.stop = formula, context, stop
        self.records: list[Record] = []
        self.leader: Stage | None = None

    def solve(self, conflicts: int = NEVER) -> Outcome:
        proof = self.context.proof
        track = proof and proof.first_track(certain=True)
        for kind in SEQUENCES[self.context.options.mode]:
            self.leader = kind(self.context, self.leader or self.formula, track)
            self.records.append(self.leader.record)
            outcome = Outcome.PAUSE
            while outcome == Outcome.PAUSE:
                left = conflicts - sum(record.counters.conflicts for record in self.records)
                outcome = self.leader.advance(SLICE_TICKS, left)
                if outcome == Outcome.PAUSE and (left <= 0 or self.stop.is_set()):
                    return outcome
            if outcome != Outcome.EXHAUSTED:
                break
        return outcome

    def parts(self) -> list[Part]:
        return self.leader.parts() if self.leader else []

    def true_variables(self) -> Ints:
        assert self.leader is not None
        values = self.leader.model()
        if number := falsified_clause(values, Vec[Int32].borrow(self.formula.literals)):
            raise RuntimeError(f"internal fault: the model fails clause {number}")
        return self.formula.names[np.flatnonzero(values.view())]
