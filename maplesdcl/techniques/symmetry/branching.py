"""Orbital branching: splits a formula along its sorted rows, and breaks the symmetries of each part.

A decision satisfies or resolves the cuts of its row. The literals that get the same value are then alike
again, so the part has symmetries that the whole had lost.
"""

from maplesdcl.base.literals import NO_LITERAL
from maplesdcl.cdcl.state import Outcome, Solver
from maplesdcl.jit import Int8, Vec
from maplesdcl.simplify.reconstruct import extract_model
from maplesdcl.techniques.stage import Work
from maplesdcl.techniques.symmetry.breaker import Breaker
from maplesdcl.techniques.symmetry.cuts import probe
from maplesdcl.techniques.symmetry.nesting import part_of, run_inside, searching, solver_for
from maplesdcl.techniques.symmetry.parts import Part, adopt_model, close_part, hand_up_steps, log_entry

MAX_DEPTH = 60


class Tree:
    """`closed` estimates how far it has got: each decision counts as halving the work."""

    def __init__(self) -> None:
        self.closed = 0.0

    def split(self, breaker: Breaker, decision: int, share: float, depth: int = 0) -> Work:
        """Solve the part in which the decision is true. Unless that has a model, negate it."""
        whole = breaker.solver
        breaker.tally.branches += 1
        breaker.is_fresh, closed = False, self.closed + share / 2
        probe(whole, decision)
        outcome = Outcome.UNSAT
        if not (whole.inconsistent or whole.trail.values[decision]):
            part = part_of(whole, decision)
            if (outcome := (yield from _try_search(breaker, part))) == Outcome.EXHAUSTED:
                outcome = yield from self._descend(breaker, part, share / 2, depth + 1)
        self.closed = closed
        return outcome

    def _descend(self, breaker: Breaker, part: Part, share: float, depth: int) -> Work:
        whole, inner = breaker.solver, part.inner
        solver = solver_for(whole, part, breaker.setting.options, whole.proof.enabled)
        child = Breaker(solver, breaker.setting)
        child.rows = [[inner[lit >> 1] ^ lit & 1 for lit in row if inner[lit >> 1]] for row in breaker.rows]
        log_entry(whole, part)
        outcome = yield from run_inside(whole, solver, self._solve(child, share, depth), hands_up=True)
        return _conclude(whole, part, solver, outcome)

    def _solve(self, breaker: Breaker, share: float, depth: int) -> Work:
        solver = breaker.solver
        while (yield from breaker.work(until_a_row=True)) != Outcome.UNSAT:
            if depth >= MAX_DEPTH or not (decision := breaker.branching_literal()):
                return (yield from searching(solver))
            if (yield from self.split(breaker, decision, share, depth)) == Outcome.SAT:
                return Outcome.SAT
            share /= 2
            yield from breaker.tidy()
            if not solver.inconsistent:
                outcome = yield from _try_search(breaker, part_of(solver, NO_LITERAL))
                if outcome != Outcome.EXHAUSTED:
                    return outcome
        return Outcome.UNSAT


def _try_search(breaker: Breaker, part: Part) -> Work:
    """On a copy, whose lemmas would spoil symmetries. Its steps are only logged if it succeeds."""
    whole, options = breaker.solver, breaker.setting.options
    if not options.trial_ticks:
        return Outcome.EXHAUSTED
    solver = solver_for(whole, part, options, whole.proof.enabled)
    outcome = yield from run_inside(whole, solver, searching(solver, options.trial_ticks), hands_up=False)
    if outcome == Outcome.UNSAT:
        log_entry(whole, part)
        hand_up_steps(whole, solver)
    return _conclude(whole, part, solver, outcome)


def _conclude(whole: Solver, part: Part, solver: Solver, outcome: Outcome) -> Outcome:
    if outcome == Outcome.UNSAT:
        close_part(whole, part, solver)
    elif outcome == Outcome.SAT:
        model = Vec[Int8]()
        extract_model(solver, model)
        adopt_model(whole, part, model)
    return outcome
