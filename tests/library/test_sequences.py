"""Long random sequences of calls, beside PySAT."""

import random
from collections import Counter

import pytest
from pysat.solvers import Solver as Oracle

from maplesdcl import Solver
from maplesdcl.schedule import budget
from tests import reference, strategies
from tests.running import hurry
from tests.test_properties import DEPTH, MODES


@pytest.fixture(autouse=True)
def early_pruning(monkeypatch):
    monkeypatch.setattr(budget, "SLICE_TICKS", 300)
    monkeypatch.setattr("maplesdcl.library.engine.BRIEF_TICKS", 50)
    hurry(monkeypatch)


class Twins:
    """Our solver and PySAT's, given the same calls."""

    def __init__(self, generator, mode):
        self.generator, self.with_proof = generator, generator.random() < 0.4
        options = strategies.random_options(generator) | {"mode": mode, "pruning_share": 1.0}
        self.ours, self.oracle = Solver(with_proof=self.with_proof, **options), Oracle(name="m22")
        self.clauses, self.frozen = [], set()
        self.held_back = strategies.random_formula(generator)
        self.variables = strategies.highest_variable(self.held_back) + 2
        while len(self.held_back) > generator.randint(1, 4):
            self.add(self.held_back.pop())

    def literals(self, *sizes):
        return strategies.random_clause(self.generator, self.variables, sizes)

    def add(self, clause):
        self.clauses.append(clause)
        self.oracle.add_clause(clause)
        if self.ours.add_clause(clause, no_return=self.generator.random() < 0.8) is False:
            assert not self.oracle.solve()
        assert self.ours.nof_vars() >= max(map(abs, clause), default=0)

    def add_clause(self):
        restore = self.held_back and self.generator.random() < 0.3
        self.add(self.held_back.pop() if restore else self.literals(2, 3, 4, 5))

    def solve(self):
        assumptions = self.literals(0, 0, 1, 2, 3, 5)
        self.check(self.ours.solve(assumptions), assumptions)

    def solve_in_steps(self):
        assumptions, answer = self.literals(0, 1, 2), None
        for _ in range(self.generator.choice((1, 3, 50))):
            set_budget = self.generator.choice((self.ours.conf_budget, self.ours.prop_budget))
            set_budget(self.generator.randint(1, 20))
            if (answer := self.ours.solve_limited(assumptions)) is not None:
                self.check(answer, assumptions)
                break
            self.ours.conf_budget(-1)
        assert self.ours.get_status() is answer

    def check(self, answer, assumptions):
        assert answer is self.oracle.solve(assumptions)
        given = self.clauses + [[lit] for lit in assumptions]
        untouchable = self.frozen | set(map(abs, assumptions))
        if self.generator.random() < 0.3:  # the answer outlives other calls
            self.generator.choice((self.propagate, self.set_phases, self.freeze, self.add_clause))()
        if self.with_proof:
            steps = reference.parse_text_proof("\n".join(self.ours.get_proof()))
            assert reference.check_proof(given, steps) == ("derivation" if answer else "refutation")
            witnesses = (reference.split_witness(literals)[1] for deletes, literals in steps if not deletes)
            touched = {abs(lit) for witness in witnesses for lit in witness}
            assert touched.isdisjoint(untouchable)
        if answer:
            assert reference.satisfies(self.ours.get_model(), given)
        else:
            core = self.ours.get_core() or []
            assert set(core) <= set(assumptions)
            assert not self.oracle.solve(core)

    def propagate(self):
        assumptions = self.literals(1, 2, 3)
        consistent, implied = self.ours.propagate(assumptions, self.generator.choice((0, 2)))
        plain = reference.Database(self.clauses).propagate(assumptions)
        assert not (consistent and plain is None)
        if not consistent:
            assert not self.oracle.solve(assumptions)
            return
        assert not any(self.oracle.solve([*assumptions, -lit]) for lit in implied[:5])
        assert not any(self.oracle.solve([-lit]) for lit in list(plain - set(implied))[:5])

    def set_phases(self):
        self.ours.set_phases(self.literals(1, 4))

    def freeze(self):
        variables = list(map(abs, self.literals(1, 3)))
        self.ours.freeze(variables)
        self.frozen.update(variables)


@pytest.mark.parametrize("mode", MODES)
def test_random_calls_agree_with_pysat(mode):
    totals = Counter()
    for seed in range(int((100 if mode == "auto" else 20) * DEPTH)):
        twins = Twins(random.Random(f"{mode} {seed}"), mode)
        actions = [twins.solve] * 5 + [twins.add_clause] * 2
        actions += [twins.solve_in_steps, twins.propagate, twins.set_phases, twins.freeze]
        for _ in range(30):
            twins.generator.choice(actions)()
        totals.update(twins.ours.accum_stats())
    assert (totals["pr_clauses"] > 0) == (mode != "cdcl")
    assert mode != "auto" or (totals["eliminated"] > 0 and totals["substituted"] > 0)


@pytest.mark.parametrize("mode", MODES)
def test_enumeration_agrees_with_counting(mode):
    """Five pigeons fit five holes in 120 ways, of which pruning would keep one."""
    with Solver(mode=mode, pruning_share=1.0, patience=20_000, **strategies.EAGER) as solver:
        solver.append_formula([[5 * p + h + 1 for h in range(5)] for p in range(5)])
        pairs = [(p, q) for p in range(5) for q in range(p)]
        solver.append_formula([[-5 * p - h - 1, -5 * q - h - 1] for h in range(5) for p, q in pairs])
        models = list(map(tuple, solver.enum_models()))
        assert len(models) == len(set(models)) == 120
        assert mode == "cdcl" or solver.accum_stats()["pr_clauses"] > 0
