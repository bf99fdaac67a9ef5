"""The set-up of targeted pruning is paid and paused, and a slack part of a formula earns pruning nothing."""

import itertools

from maplesdcl import families
from maplesdcl.base.formula import Formula
from maplesdcl.cdcl.state import NEVER
from maplesdcl.schedule.options import Options
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context
from maplesdcl.techniques.targeted.pruning import TargetedPruning
from maplesdcl.witnesses import unfold
from tests.running import run


def exactly_one(width, first):
    chosen, seen = range(first, first + width), range(first + width, first + 2 * width)
    clauses = [list(chosen), *([-a, b] for a, b in zip(chosen, seen, strict=True))]
    clauses += [[-a, b] for a, b in itertools.pairwise(seen)]
    return clauses + [[-a, -b] for a, b in zip(seen, chosen[1:], strict=False)]


def slices_of_set_up(clauses):
    """The ticks of each, and the stage."""
    stage = TargetedPruning(Context(Options(), None), Snapshot.of(Formula.from_clauses(clauses)))
    ticks = [0]
    while len(ticks) == 1 or not stage.is_at_rest():
        stage.advance(20_000, NEVER)
        ticks.append(stage.solver.stats.ticks)
    return [after - before for before, after in itertools.pairwise(ticks)], stage


def test_unfolding_pauses_and_has_a_deadline(monkeypatch):
    monkeypatch.setattr(unfold, "TOTAL_TICKS", 1_000_000)
    slices, stage = slices_of_set_up(exactly_one(5000, 1))
    assert max(slices) < 60_000 and 1_000_000 < sum(slices) < 1_500_000
    assert 0 < stage.solver.stats.eliminated < 5000


def test_an_ordinary_at_most_one_is_unfolded_whole():
    assert slices_of_set_up(exactly_one(100, 1))[1].solver.stats.eliminated == 100


def test_units_in_a_slack_part_earn_no_weight():
    clauses = families.random_ksat(400, seed=1, ratio=4.5).clauses() + exactly_one(5000, 401)
    ticks = {stage["name"]: stage["ticks"] for stage in run(clauses, conflicts=40_000).stats["stages"]}
    assert ticks["targeted"] + ticks["cautical"] < 0.25 * ticks["search"]
