"""A round of simplification can pause anywhere, and can be cut short at any pause."""

import random

import pytest

from maplesdcl import Solver, families
from maplesdcl.cdcl.state import NEVER, Outcome
from maplesdcl.simplify.state import Lists
from tests import reference, strategies
from tests.simplify.circuits import multiplier_miter, tangle
from tests.simplify.driving import Driver

EAGER = {"simplify_interval": 2, "sweep_ticks": 1, "switch_conflicts": 4, "rephase_interval": 2}


@pytest.fixture(autouse=True)
def any_slice(monkeypatch):
    monkeypatch.setattr("maplesdcl.techniques.search.searches.SHORTEST_SLICE", 1)
    monkeypatch.setattr("maplesdcl.simplify.walk.LARGE_ARENA", 500)


def draw(generator):
    if generator.random() < 0.3:
        return multiplier_miter(3, "and", "majority") if generator.random() < 0.3 else tangle(generator)
    return strategies.random_formula(generator)


def test_where_the_pauses_fall_changes_nothing():
    generator = random.Random(0)
    for _ in range(30):
        clauses = draw(generator)
        whole, sliced = (Driver(clauses, **EAGER) for _ in range(2))
        assert whole.finish() == sliced.finish(generator.randint(20, 90))
        assert (whole.text(), whole.stats.ticks) == (sliced.text(), sliced.stats.ticks)


@pytest.mark.parametrize("how", ["winding up", "an exception"])
def test_a_round_can_end_at_any_pause(how):
    generator, seen = random.Random(how), set()
    for _ in range(60):
        driver = Driver(draw(generator), **EAGER)
        chance = generator.choice((0.01, 0.05, 0.3))

        def disturb(driver=driver, chance=chance):
            lists = driver.stage.simplifier.rebuild.lists  # stale only within a substitution, which is brief
            if not driver.stage.is_at_rest() and generator.random() < (
                0.5 if lists == Lists.STALE else chance
            ):
                seen.add(lists)
                if how == "an exception":
                    driver.stage.close()
                else:
                    driver.stage.wind_up(driver.stats.ticks + generator.choice((10, NEVER // 2)))

        driver.check(driver.finish(generator.randint(10, 100), disturb))
    assert seen >= set(Lists) - {Lists.PROPAGATING}


def test_the_library_may_change_the_question_in_the_middle_of_a_round(monkeypatch):
    monkeypatch.setattr("maplesdcl.schedule.budget.SLICE_TICKS", 50)
    generator = random.Random(1)
    for _ in range(40):
        clauses = draw(generator)
        variables = strategies.highest_variable(clauses)
        with Solver(bootstrap_with=clauses, pruning_share=0, **EAGER) as solver:
            for _ in range(8):
                solver.prop_budget(generator.randint(20, 600))
                assumptions = strategies.random_clause(generator, variables, (0, 1, 2))
                assert solver.solve_limited(assumptions) in (
                    None,
                    reference.is_satisfiable(clauses, assumptions),
                )
                clauses.append(strategies.random_clause(generator, variables, (3, 4)))
                solver.add_clause(clauses[-1])
            assert solver.solve() == reference.is_satisfiable(clauses)


@pytest.mark.parametrize(
    "formula", [lambda: families.random_ksat(20_000, seed=1), lambda: families.php(60)], ids=["random", "php"]
)
def test_no_slice_of_a_round_overruns_by_much(formula):
    driver = Driver(formula().clauses(), simplify_interval=20, switch_conflicts=10, rephase_interval=10)
    stats, longest, in_rounds = driver.stats, 0, 0
    while stats.ticks < 12_000_000:
        before = stats.ticks
        assert driver.stage.advance(20_000, NEVER // 2) == Outcome.PAUSE
        longest, in_rounds = max(longest, stats.ticks - before), in_rounds + (not driver.stage.is_at_rest())
    assert in_rounds > 100
    assert longest < 500_000


def test_a_long_propagation_pauses_too():
    """Deciding the last variable sets off a chain through all others."""
    length = 300_000
    driver = Driver([[-v, v - 1] for v in range(2, length + 1)])
    pauses = []
    assert driver.finish(1000, lambda: pauses.append(driver.stats.propagations)) == Outcome.SAT
    assert 0 < pauses[0] < length / 2
