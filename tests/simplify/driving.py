"""Drives the everyday search by hand, a slice at a time."""

from maplesdcl.base.formula import Formula
from maplesdcl.cdcl.state import NEVER, Outcome
from maplesdcl.jit import Int32, Vec
from maplesdcl.proof.tracks import Proof
from maplesdcl.schedule.options import Options
from maplesdcl.techniques.search.searches import FullSearch
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context
from tests import reference


class Driver:
    def __init__(self, clauses, **options):
        self.clauses, self.formula = clauses, Formula.from_clauses(clauses)
        self.proof = Proof(None, Vec[Int32].borrow(self.formula.names))
        self.stage = FullSearch(Context(Options(**options), self.proof), Snapshot.of(self.formula))
        self.stage.finish_loading()
        self.solver, self.stats = self.stage.solver, self.stage.solver.stats

    def finish(self, ticks=NEVER // 2, at_pause=lambda: None):
        while (outcome := self.stage.advance(ticks, NEVER // 2)) == Outcome.PAUSE:
            at_pause()
        return outcome

    def text(self):
        return b"".join(self.proof.encoded(self.stage.parts())).decode()

    def check(self, outcome):
        verdict = reference.check_proof(self.clauses, reference.parse_text_proof(self.text()))
        assert verdict == ("refutation" if outcome == Outcome.UNSAT else "derivation")
        if outcome == Outcome.SAT:
            values, names = self.stage.model(), self.formula.names.tolist()
            model = [name if values[dense] else -name for dense, name in enumerate(names) if dense]
            assert reference.satisfies(model, self.clauses)
