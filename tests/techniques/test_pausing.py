"""Every pruning technique pauses soon after its slice ends, on shapes that make one of its steps large."""

import functools
import itertools

import pytest

from maplesdcl import families
from maplesdcl.base.formula import Formula
from maplesdcl.cdcl.state import NEVER, Outcome
from maplesdcl.proof.tracks import Proof
from maplesdcl.schedule.options import Options
from maplesdcl.schedule.table import TECHNIQUES
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context
from maplesdcl.witnesses.trails import STEP_TICKS
from tests import reference
from tests.running import run

SLICE = 100_000
SETTINGS = {
    "targeted": {"mode": "targeted", "unfold": False},
    "prelearn": {"mode": "prelearn", "candidate_size": 3, "depth": 50},
    "prelearn-batch": {"mode": "prelearn", "learning": "sorted", "reduct": "filtered"},
    "cautical": {"mode": "cautical"},
    "aimed": {"mode": "sdcl-min", "maxsat_share": 0},
    "autarky": {"mode": "sdcl", "branching": "autarky"},
}


@functools.cache
def shape(name):
    many = range(1, 30_001)
    if name == "long clauses":
        return Formula.from_clauses([list(many), [-v for v in many], *([-v, v + 1] for v in many[::2])])
    if name == "at most one":
        return Formula.from_clauses(
            [many[:500], *([-u, -v] for u, v in itertools.combinations(many[:500], 2))]
        )
    return families.random_ksat(60_000, seed=1)


def start(formula, options):
    context = Context(Options(**options), Proof(None, formula.name_vector))
    stage = TECHNIQUES[options["mode"]].stage()(context, Snapshot.of(formula))
    stage.finish_loading()
    return stage


@pytest.mark.parametrize("name", ["long clauses", "at most one", "random"])
@pytest.mark.parametrize("setting", SETTINGS)
def test_no_slice_runs_far_over(setting, name):
    stage = start(shape(name), SETTINGS[setting])
    stats, outcome, longest = stage.solver.stats, Outcome.PAUSE, 0
    while outcome == Outcome.PAUSE and stats.ticks < 12_000_000:
        before = stats.ticks
        outcome = stage.advance(SLICE, NEVER)
        longest = max(longest, stats.ticks - before)
    assert SLICE <= longest < SLICE + 3 * STEP_TICKS


@pytest.mark.parametrize("mode", ["prelearn", "cautical"])
def test_a_snapshot_may_be_taken_at_any_pause(mode):
    """Also while the formula is half cleaned. The stage then goes on to a valid proof."""
    formula = families.scramble(families.mchess(8), 1)
    stage, unrested = start(formula, {"mode": mode}), 0
    while (outcome := stage.advance(40, NEVER)) == Outcome.PAUSE:
        unrested += not stage.is_at_rest()
        stage.snapshot()
    proof = reference.parse_text_proof(b"".join(stage.context.proof.encoded(stage.parts())).decode())
    assert unrested > 0 and stage.solver.stats.pr_clauses > 10
    assert (
        reference.check_proof(formula.clauses(), proof)
        == {Outcome.UNSAT: "refutation", Outcome.EXHAUSTED: "derivation"}[outcome]
    )


def test_one_long_clause_costs_targeted_pruning_linear_work():
    def ticks(size):
        return run([range(-size, 0)], techniques=["targeted"], mode="cdcl").stats["ticks"]

    assert ticks(20_000) < 12 * ticks(2_000)


def test_a_reduct_too_large_for_rc2_keeps_its_first_witness():
    """All the variables of a ring flip together, or none does."""
    size = 900
    ring = [[v, -(v % size + 1)] for v in range(1, size + 1)]
    wide = [[*range(-size, -1), 1], [-1, *range(2, size + 1)], [size + 1, size + 2, size + 3]]
    result = run([*ring, *wide], mode="sdcl-min", aim=False, goal=1, reduct_ticks=10**8)
    assert result.outcome == Outcome.SAT
    assert result.stats["maxsat_cutoffs"] > 0
