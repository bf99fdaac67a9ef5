"""Runs a race: by turns on one thread, or side by side on two."""

from maplesdcl.cdcl.state import Outcome
from maplesdcl.schedule.accounts import Account
from maplesdcl.schedule.budget import Budget
from maplesdcl.schedule.race import Race


def by_turns(race: Race, budget: Budget) -> Outcome:
    while True:
        account = race.next_rival() or race.lead
        assert account.stage is not None
        outcome = budget.advance(account.stage)
        race.settle(account, outcome)
        if race.winner:
            return outcome
        if budget.is_spent():
            return Outcome.PAUSE


def side_by_side(race: Race, budget: Budget) -> Outcome:
    """The lead has one thread, and the rivals share the other."""
    from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait  # slow to import

    answer, turns = Outcome.PAUSE, dict[Future[Outcome], Account]()
    with ThreadPoolExecutor(2, thread_name_prefix="maplesdcl") as pool:
        going = True
        while going or turns:
            while going and len(turns) < 2:
                account = race.next_rival() or race.next_rival(False) if race.lead.busy else race.lead
                if account is None:
                    break
                assert account.stage is not None
                account.busy = True
                turns[pool.submit(budget.advance, account.stage)] = account
            for turn in wait(turns, return_when=FIRST_COMPLETED).done:
                account = turns.pop(turn)
                account.busy = False
                if not race.winner:
                    race.settle(account, turn.result())
                    answer = turn.result() if race.winner else answer
            going = not (race.winner or budget.is_spent())
    return answer
