"""The pruning side of `auto`: stages that race the main search, each paid by its progress.

A rival's weight is the ticks that it gets for each tick of the search. Every rival works on a copy
of its own, so none can hide structure from another or stand in the way of its witnesses.
"""

from maplesdcl.budget import Budget
from maplesdcl.cdcl.state import Outcome
from maplesdcl.formula import Formula
from maplesdcl.prepass.targeted.stage import TargetedPruning
from maplesdcl.sdcl.stage import MinimizingSearch
from maplesdcl.stage import Context, Record, Stage
from maplesdcl.stats import Counters

MAX_LITERALS = 8_000_000  # a larger formula is not worth the memory of a second copy
SET_UP_TICKS_A_LITERAL = 4
FOLLOWER_DELAY = 500_000  # ticks; it has to load PySAT too

# The first units are the dearest. But where pruning will pay, witnesses turn up long before them: hundreds
# in a million ticks, against a few on everyday formulas. Their rate earns a weight that fades.
OPENING_TICKS = 1_500_000  # with the weight of the search, whatever they achieve
WITNESS_WEIGHT = 3.0
FULL_WITNESS_RATE = 1 / 2000  # for each tick
WITNESS_FADE_TICKS = 30_000_000

PROGRESS_WEIGHT = 30.0  # for fixing all variables
FULL_MERIT_SHARE = 0.1  # of PR clauses, against conflicts
MAX_WEIGHT = 20.0
HEAD_START_WEIGHT = 1.0  # of the follower, for starting with all variables fixed
RESTART_SHARE = 0.8  # the follower starts again when the pruner has only this share of its variables left


class Rival:
    """The account of one technique. Its stage is made once the credit covers the cost of that."""

    def __init__(self, kind: type[Stage], set_up: int) -> None:
        self.kind, self.set_up = kind, set_up
        self.stage: Stage | None = None
        self.credit = float(-set_up)
        self.spent = 0
        self.progress = 0.0  # the share of variables fixed; it fades as `spent` grows
        self.exhausted = False

    def merit(self) -> float:
        """From 0 to 1. A stage that gets on by conflicts alone is only a slower search."""
        counters = self.stage.record.counters if self.stage else Counters()
        return min(counters.pr_clauses / (FULL_MERIT_SHARE * counters.conflicts + 1), 1.0)

    def promise(self) -> float:
        """From 0 to 1, by its rate of witnesses."""
        rate = self.stage.record.counters.pr_clauses / self.spent if self.stage and self.spent else 0.0
        return min(rate / FULL_WITNESS_RATE, 1.0) / (1 + self.spent / WITNESS_FADE_TICKS) ** 2

    def advance(self, budget: Budget) -> Outcome:
        assert self.stage is not None
        record, free = self.stage.record, self.stage.record.free_variables
        ticks, removed = record.counters.ticks, self.stage.solver.removed_count
        outcome = budget.advance(self.stage)
        cost = max(record.counters.ticks - ticks, 1)
        fixed = free - record.free_variables - (self.stage.solver.removed_count - removed)
        self.credit -= cost
        self.spent += cost
        self.progress = self.progress * (1 - cost / self.spent) + fixed / max(free, 1)
        self.exhausted = outcome == Outcome.EXHAUSTED
        return outcome

    def drop_stage(self) -> None:
        self.stage = None
        self.credit = min(self.credit, 0) - self.set_up


class Rivals:
    """Targeted pruning, and an SDCL search that follows it: that one starts from the pruner's units."""

    def __init__(self, formula: Formula, context: Context, records: list[Record]) -> None:
        self.formula, self.context, self.records = formula, context, records
        size = len(formula.literals)
        self.pruner = Rival(TargetedPruning, SET_UP_TICKS_A_LITERAL * size)
        self.follower = Rival(MinimizingSearch, SET_UP_TICKS_A_LITERAL * size + FOLLOWER_DELAY)
        self.winner: Stage | None = None
        self.search_ticks = 0
        self.wasted = 0  # by the rivals of earlier calls, which makes these less trusted

    def wasted_by_now(self) -> int:
        """An answer that is owed to pruning clears the record."""
        if self.winner and self.pruner.merit() == 1:
            return 0
        started = [rival for rival in (self.pruner, self.follower) if rival.spent]
        return self.wasted + sum(rival.spent + rival.set_up for rival in started)

    def _pruned_share(self) -> float:
        stage = self.pruner.stage
        if stage is None:
            return 0.0
        return 1 - stage.record.free_variables / max(
            stage.solver.variable_count - stage.solver.removed_count, 1
        )

    def _weight(self, rival: Rival) -> float:
        if rival.exhausted:
            return 0.0
        floor = self.context.options.pruning_share / 2
        if rival is self.pruner:
            bonus = max(float(rival.spent < OPENING_TICKS), WITNESS_WEIGHT * rival.promise())
        else:
            bonus = HEAD_START_WEIGHT * self._pruned_share() ** 2 * self.pruner.merit()
        trust = 1 / (1 + self.wasted / (OPENING_TICKS + self.search_ticks)) ** 2
        return floor + trust * min(bonus + PROGRESS_WEIGHT * rival.progress * rival.merit(), MAX_WEIGHT)

    def pay(self, search_ticks: int) -> None:
        self.search_ticks += search_ticks
        for rival in (self.pruner, self.follower):
            rival.credit += self._weight(rival) * search_ticks

    def _start(self, rival: Rival) -> None:
        proof = self.context.proof
        start = self.pruner.stage or self.formula
        rival.stage = rival.kind(self.context, start, proof.track() if proof else None)
        self.records.append(rival.stage.record)

    def _drop_stale_follower(self) -> None:
        ahead, behind = self.pruner.stage, self.follower.stage
        if ahead and behind and ahead.record.free_variables < RESTART_SHARE * behind.record.free_variables:
            self.follower.drop_stage()

    def spend(self, budget: Budget) -> Outcome:
        """Give one slice to a rival that has credit. EXHAUSTED if none has."""
        for rival in (self.pruner, self.follower):
            if rival.credit > 0 and not rival.exhausted:
                if rival.stage is None:
                    self._start(rival)
                outcome = rival.advance(budget)
                if outcome in (Outcome.SAT, Outcome.UNSAT):
                    self.winner = rival.stage
                    return outcome
                self._drop_stale_follower()
                return Outcome.PAUSE
        return Outcome.EXHAUSTED
