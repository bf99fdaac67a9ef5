"""Runs the stages of a mode on one formula, within limits, and says what came of it."""

import threading
from collections.abc import Sequence

import numpy as np

from maplesdcl.base.formula import Formula, Ints
from maplesdcl.cdcl.state import NEVER, Outcome
from maplesdcl.jit import Int32, Vec
from maplesdcl.proof.tracks import Part
from maplesdcl.schedule.accounts import MAX_LITERALS, Rivals
from maplesdcl.schedule.budget import Budget
from maplesdcl.schedule.race import by_turns, side_by_side
from maplesdcl.simplify.reconstruct import falsified_clause
from maplesdcl.techniques.autarkies.conditional import ConditionalAutarkies
from maplesdcl.techniques.prelearn.prelearning import PreLearning
from maplesdcl.techniques.sdcl.searches import MinimizingSearch, SdclSearch
from maplesdcl.techniques.search.searches import FullSearch, PlainSearch
from maplesdcl.techniques.stage import Context, Record, Stage
from maplesdcl.techniques.targeted.pruning import TargetedPruning

PREPASSES: dict[str, type[Stage]] = {
    kind.name: kind for kind in (TargetedPruning, PreLearning, ConditionalAutarkies)
}
SEQUENCES: dict[str, list[type[Stage]]] = {
    "auto": [FullSearch],
    "cdcl": [PlainSearch],
    "sdcl": [SdclSearch],
    "sdcl-min": [MinimizingSearch],
    **{name: [kind, PlainSearch] for name, kind in PREPASSES.items()},
}


class Run:
    """One stage after another, each from what the last has left. In `auto`, the one stage has rivals."""

    def __init__(self, formula: Formula, context: Context, stop: threading.Event) -> None:
        self.formula, self.context, self.stop = formula, context, stop
        self.records: list[Record] = []
        self.leader: Stage | None = None
        self.outcome = Outcome.PAUSE
        self.waiting = list(SEQUENCES[context.options.mode])
        options = context.options
        racing = options.mode == "auto" and options.pruning_share and len(formula.literals) <= MAX_LITERALS
        self.rivals = Rivals(formula, context, self.records) if racing else None

    def use_stages(self, kinds: Sequence[type[Stage]]) -> None:
        """Run these, and not the mode's."""
        self.waiting, self.rivals = list(kinds), None

    def use_search(self, search: Stage, wasted: int) -> None:
        """Go on with a search that is under way, after pruning has `wasted` ticks in earlier runs."""
        if self.rivals:
            self.rivals.wasted = wasted
        self.waiting, self.leader = [], search
        self.records.append(search.record)

    def _start_next(self) -> Stage:
        proof, track = self.context.proof, self.leader.track if self.leader else None
        if proof and not track:
            track = proof.first_track(certain=self.rivals is None)
        self.leader = self.waiting.pop(0)(self.context, self.leader or self.formula, track)
        self.records.append(self.leader.record)
        return self.leader

    def solve(self, conflicts: int = NEVER, propagations: int = NEVER) -> Outcome:
        """After PAUSE it can be called again. EXHAUSTED means that the last stage was no search."""
        budget = Budget(self.records, self.stop, conflicts, propagations)
        stage = self.leader or self._start_next()
        if self.rivals:
            race = side_by_side if self.context.options.threads > 1 else by_turns
            self.outcome, self.leader = race(stage, self.rivals, budget)
        else:
            self.outcome = self._in_sequence(stage, budget)
        return self.outcome

    def _in_sequence(self, stage: Stage, budget: Budget) -> Outcome:
        while True:
            outcome = budget.advance(stage)
            if outcome == Outcome.EXHAUSTED and self.waiting:
                stage = self._start_next()
            elif outcome != Outcome.PAUSE or budget.is_spent():
                return outcome

    def parts(self) -> list[Part]:
        return self.leader.parts() if self.leader else []

    def true_variables(self) -> Ints:
        assert self.leader is not None
        values = self.leader.model()
        if number := falsified_clause(values, Vec[Int32].borrow(self.formula.literals)):
            raise RuntimeError(f"internal fault: the model fails clause {number}")
        return self.formula.names[np.flatnonzero(values.view()[: len(self.formula.names)])]
