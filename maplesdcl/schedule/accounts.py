"""The pruning side of `auto`: stages that race the main search, each paid by its progress.

A rival's weight is the ticks that it gets for each tick of the search. Every rival works on a copy
of its own, so none can hide structure from another or stand in the way of its witnesses.
"""

from maplesdcl.base.formula import Formula
from maplesdcl.cdcl.counters import Counters
from maplesdcl.cdcl.state import Outcome
from maplesdcl.schedule.budget import Budget
from maplesdcl.techniques.autarkies.conditional import ConditionalAutarkies
from maplesdcl.techniques.sdcl.searches import MinimizingSearch
from maplesdcl.techniques.stage import Context, Record, Stage
from maplesdcl.techniques.targeted.pruning import TargetedPruning

# A larger formula is not worth the memory of another copy. Autarkies take quadratic time as well.
MAX_LITERALS = 8_000_000
MAX_AUTARKY_LITERALS = 1_000_000

SET_UP_TICKS_A_LITERAL = 4
FOLLOWER_DELAY = 500_000  # ticks; it has to load PySAT too

# For its first ticks a pruner has a fixed weight, whatever it achieves.
OPENING_TICKS = 1_000_000
TARGETED_OPENING_WEIGHT = 0.5
AUTARKY_OPENING_WEIGHT = 0.05

# The first units are the dearest. But where pruning will pay, PR clauses turn up long before them: in one
# try of five, against one of thousands on everyday formulas. Their rate earns a weight that fades.
PROMISE_WEIGHT = 3.0
FULL_PROMISE_RATE = 0.15
PROMISE_FADE_TICKS = 30_000_000

PROGRESS_WEIGHT = 30.0  # for fixing all variables
FULL_MERIT_SHARE = 0.1  # of PR clauses, against conflicts
MAX_WEIGHT = 20.0
RESTART_SHARE = 0.8  # the follower starts again when a pruner has only this share of its variables left


class Rival:
    """The account of one technique. Its stage is made once the credit covers the cost of that."""

    def __init__(self, kind: type[Stage], set_up: int, opening_weight: float = 0.0) -> None:
        self.kind, self.set_up, self.opening_weight = kind, set_up, opening_weight
        self.stage: Stage | None = None
        self.credit = float(-set_up)
        self.spent = 0
        self.progress = 0.0  # the share of variables fixed; it fades as `spent` grows
        self.first_free = 0
        self.exhausted = False

    def counters(self) -> Counters:
        return self.stage.record.counters if self.stage else Counters()

    def merit(self) -> float:
        """From 0 to 1. A stage that gets on by conflicts alone is only a slower search."""
        counters = self.counters()
        conflicts = counters.conflicts + counters.failed_literals
        return min(counters.pr_clauses / (FULL_MERIT_SHARE * conflicts + 1), 1.0)

    def promise(self) -> float:
        """From 0 to 1."""
        rate = self.counters().pr_clauses / (self.counters().reduct_checks + 1)
        return (min(rate / FULL_PROMISE_RATE, 1.0) / (1 + self.spent / PROMISE_FADE_TICKS)) ** 2

    def fixed_share(self) -> float:
        if self.stage is None or self.first_free == 0:
            return 0.0
        return 1 - self.stage.record.free_variables / self.first_free

    def start(self, stage: Stage) -> None:
        """An empty slice does its set-up, whose units are no progress."""
        self.stage = stage
        stage.advance(0, 0)
        self.first_free = stage.record.free_variables

    def advance(self, budget: Budget) -> Outcome:
        assert self.stage is not None
        record = self.stage.record
        ticks, free = record.counters.ticks, record.free_variables
        outcome = budget.advance(self.stage)
        cost = max(record.counters.ticks - ticks, 1)
        self.credit -= cost
        self.spent += cost
        newly_fixed = (free - record.free_variables) / max(free, 1)
        self.progress = self.progress * (1 - cost / self.spent) + newly_fixed
        self.exhausted = outcome == Outcome.EXHAUSTED
        return outcome

    def drop_stage(self) -> None:
        self.stage = None
        self.credit = min(self.credit, 0) - self.set_up


class Rivals:
    """The pruners, and an SDCL search that follows them: it starts from the one that has got furthest."""

    def __init__(self, formula: Formula, context: Context, records: list[Record]) -> None:
        self.formula, self.context, self.records = formula, context, records
        set_up = SET_UP_TICKS_A_LITERAL * len(formula.literals)
        self.pruners = [Rival(TargetedPruning, set_up, TARGETED_OPENING_WEIGHT)]
        if len(formula.literals) <= MAX_AUTARKY_LITERALS:
            self.pruners.append(Rival(ConditionalAutarkies, set_up, AUTARKY_OPENING_WEIGHT))
        self.follower = Rival(MinimizingSearch, set_up + FOLLOWER_DELAY)
        self.all = [*self.pruners, self.follower]
        self.winner: Stage | None = None
        self.search_ticks = 0
        self.wasted = 0  # by the rivals of earlier calls, which makes these less trusted

    def wasted_by_now(self) -> int:
        """An answer that is owed to pruning clears the record."""
        if self.winner and self._furthest().merit() == 1:
            return 0
        return self.wasted + sum(rival.spent + rival.set_up for rival in self.all if rival.spent)

    def _furthest(self) -> Rival:
        return max(self.pruners, key=Rival.fixed_share)

    def _weight(self, rival: Rival) -> float:
        if rival is self.follower:
            bonus = self._furthest().fixed_share() ** 2 * self._furthest().merit()
        else:
            opening = rival.opening_weight if rival.spent < OPENING_TICKS else 0.0
            bonus = max(opening, PROMISE_WEIGHT * rival.promise())
        earned = min(bonus + PROGRESS_WEIGHT * rival.progress * rival.merit(), MAX_WEIGHT)
        trust = 1 / (1 + self.wasted / (OPENING_TICKS + self.search_ticks)) ** 2
        return self.context.options.pruning_share / len(self.all) + trust * earned

    def pay(self, search_ticks: int) -> None:
        self.search_ticks += search_ticks
        for rival in self.all:
            rival.credit += self._weight(rival) * search_ticks

    def _start(self, rival: Rival) -> None:
        proof, ahead = self.context.proof, self._furthest().stage if rival is self.follower else None
        stage = rival.kind(self.context, ahead or self.formula, proof.track() if proof else None)
        self.records.append(stage.record)
        rival.start(stage)

    def _drop_stale_follower(self, mover: Rival) -> None:
        """Even a small lead can decide. It is taken up at the end, and whenever the effort has doubled."""
        follower = self.follower
        if mover is self._furthest() and mover.stage and follower.stage:
            is_old = follower.counters().ticks > (follower.spent + OPENING_TICKS) / 2
            share = 1.0 if mover.exhausted or (is_old and mover.merit() == 1) else RESTART_SHARE
            if mover.stage.record.free_variables < share * follower.stage.record.free_variables:
                follower.drop_stage()

    def spend(self, budget: Budget) -> Outcome:
        """Give one slice to a rival that has credit. EXHAUSTED if none has."""
        for rival in self.all:
            if rival.credit > 0 and not rival.exhausted:
                if rival.stage is None:
                    self._start(rival)
                outcome = rival.advance(budget)
                if outcome in (Outcome.SAT, Outcome.UNSAT):
                    self.winner = rival.stage
                    return outcome
                self._drop_stale_follower(rival)
                return Outcome.PAUSE
        return Outcome.EXHAUSTED
