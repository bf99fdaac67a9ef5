"""Runs the main search against its rivals: by turns on one thread, or side by side on two."""

import threading
from concurrent.futures import ThreadPoolExecutor

from maplesdcl.cdcl.state import Outcome
from maplesdcl.schedule.accounts import Rivals
from maplesdcl.schedule.budget import SLICE_TICKS, Budget
from maplesdcl.techniques.stage import Stage


def by_turns(search: Stage, rivals: Rivals, budget: Budget) -> tuple[Outcome, Stage]:
    """The outcome, and the stage that reached it. Only ticks decide whose turn it is."""
    while True:
        outcome = rivals.spend(budget)
        if rivals.winner:
            return outcome, rivals.winner
        if outcome == Outcome.EXHAUSTED:
            before = search.solver.stats.ticks
            outcome = budget.advance(search)
            rivals.pay(search.solver.stats.ticks - before)
        if outcome != Outcome.PAUSE or budget.is_spent():
            return outcome, search


def side_by_side(search: Stage, rivals: Rivals, budget: Budget) -> tuple[Outcome, Stage]:
    """The rivals share a second thread, in the ratio of their weights."""
    finished = threading.Event()

    def run_rivals() -> Outcome:
        outcome = Outcome.PAUSE
        while not (rivals.winner or finished.is_set() or budget.is_spent()):
            outcome = rivals.spend(budget)
            if outcome == Outcome.EXHAUSTED:
                rivals.pay(SLICE_TICKS)
        return outcome

    with ThreadPoolExecutor(1, thread_name_prefix="maplesdcl") as pool:
        try:
            other = pool.submit(run_rivals)
            outcome = budget.advance(search)
            while outcome == Outcome.PAUSE and not other.done():
                outcome = budget.advance(search)
        finally:
            finished.set()
    theirs = other.result()
    return (theirs, rivals.winner) if rivals.winner and outcome == Outcome.PAUSE else (outcome, search)
