"""Puts the SDCL kernels on a trail of the test's choosing."""

import numpy as np

from maplesdcl.base.formula import Formula
from maplesdcl.base.literals import coded_array, signed_array
from maplesdcl.cdcl.search import search
from maplesdcl.cdcl.state import EVERY_LEVEL, Outcome
from maplesdcl.jit import Int32, Vec
from maplesdcl.proof.tracks import Proof
from maplesdcl.schedule.options import Options
from maplesdcl.techniques.sdcl.goal import reset_goal
from maplesdcl.techniques.sdcl.loop import search_for_witness
from maplesdcl.techniques.sdcl.searches import MinimizingSearch
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context


class Driver:
    """Assumptions stand in for decisions. The variables must be 1..n."""

    def __init__(self, clauses, **options):
        formula = Formula.from_clauses(clauses)
        assert formula.variable_count == formula.highest_variable
        self.proof = Proof(None, Vec[Int32].borrow(formula.names))
        context = Context(Options(aim=False, adaptive_goal=False, reduct_ticks=10**9, **options), self.proof)
        self.stage = MinimizingSearch(context, Snapshot.of(formula))
        self.stage.finish_loading()
        self.solver = self.stage.solver
        reset_goal(self.solver, self.stage.sdcl)

    def decide(self, decisions):
        """The trail above level 0; None if there was a conflict, or no variable is left for a decision."""
        self.solver.assumptions.assign(coded_array(np.array(decisions, np.int32)))
        self.solver.limits.prune_level = EVERY_LEVEL
        outcome = search(self.solver)
        self.solver.assumptions.clear()
        if outcome != Outcome.PRUNE or self.solver.stats.conflicts:
            return None
        return signed_array(self.solver.trail.literals.view()[self.solver.trail.starts[0] :]).tolist()

    def units(self):
        return signed_array(self.solver.trail.literals.view()[: self.solver.trail.starts[0]]).tolist()

    def has_witness(self):
        """Tests the trail as it stands. Without a witness, the search goes on from there."""
        self.stage.sdcl.goal, checks = len(self.solver.trail.starts), self.solver.stats.reduct_checks
        self.solver.limits.pause = self.solver.stats.conflicts + 1
        outcome = search_for_witness(self.solver, self.stage.sdcl)
        return outcome == Outcome.PRUNE and self.solver.stats.reduct_checks == checks + 1

    def learn(self):
        """γ, and the clause drawn from it."""
        self.stage._learn()
        gamma = set((-signed_array(self.stage.sdcl.blocked.view())).tolist())
        return gamma, set(signed_array(self.solver.analysis.lemma.view()).tolist())

    def proof_text(self):
        self.stage.drain()
        return b"".join(self.proof.encoded(self.stage.parts())).decode()
