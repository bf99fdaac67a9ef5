"""One search that lives from call to call, and pruning that does not.

A PR clause keeps satisfiability but not models, so none ever enters the lasting search. Pruning works
on a copy in which the assumptions are unit clauses, and no witness flips a unit. That copy is dropped
as soon as the clauses or the assumptions change. Only what is implied is kept: the negated core.
"""

import threading
from array import array

import numpy as np

from maplesdcl.base.formula import Formula
from maplesdcl.base.literals import signed_array
from maplesdcl.cdcl.state import Outcome
from maplesdcl.jit import Int32, Vec
from maplesdcl.library import session as kernels
from maplesdcl.library.packing import WORD, Inbox, Words, take
from maplesdcl.proof.tracks import Proof
from maplesdcl.proof.writer import Writer
from maplesdcl.schedule.options import Options
from maplesdcl.schedule.run import Run
from maplesdcl.schedule.totals import Counts, total
from maplesdcl.simplify.state import Simplifier
from maplesdcl.techniques.search.searches import FullSearch, PlainSearch
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context, Stage

BRIEF_TICKS = 200_000  # most calls end within these, and never set up pruning
ANSWERS = (Outcome.SAT, Outcome.UNSAT)


class Engine:
    """A KeyboardInterrupt may come between any two lines here, and must leave it sound."""

    def __init__(self, options: Options, with_proof: bool) -> None:
        self.options, self.with_proof = options, with_proof
        self.has_lasting_search = options.mode in ("auto", "cdcl")
        kind = FullSearch if options.mode == "auto" else PlainSearch
        self.search: Stage = kind(Context(options, None), Snapshot.of(Formula.from_clauses([])))
        self.search.finish_loading()
        self.solver, self.session = self.search.solver, kernels.Session()
        self.solver.proof.enabled, self.solver.proof.incremental = with_proof, True
        self.session.names.push(0)
        self.session.numbers.push(0)
        simplifier = self.search.simplifier if isinstance(self.search, FullSearch) else Simplifier()
        self.state, self.stats = (self.solver, simplifier, self.session), self.solver.stats
        self.inbox, self.outbox = Inbox(self.session.inbox), self.session.outbox
        self.pending = array(WORD)  # clauses that the kernels have yet to see
        self.measured = self.highest = 0  # the highest variable, in so many words of them
        self.frozen: set[int] = set()
        self.stop = threading.Event()
        self.run: Run | None = None  # on the clauses and `run_assumptions`
        self.run_assumptions = array(WORD)
        self.answer: Run | None = None  # the last call's run, unless the lasting search has the answer
        self.proof_words = 0  # of the lasting search, at the end of that call
        self.past = total()  # of the runs that were dropped
        self.wasted = 0.0  # ticks of pruning since it last gave an answer

    def flush(self) -> bool:
        """False if unit propagation refutes the clauses."""
        self.drop_run()
        self.inbox.put(self.pending)
        consistent = kernels.take_clauses(*self.state)
        self.measured, self.pending = 0, array(WORD)
        return consistent

    def drop_run(self) -> None:
        run = self.run
        if run:
            self.past, self.run = self._pruning_counts(), None
            if run.race:
                self.wasted = run.race.wasted()
            run.close()

    def solve(self, assumptions: Words, conflicts: int, propagations: int) -> Outcome:
        self.answer = None
        outcome = self._solve(assumptions, conflicts, propagations)
        if self.run and self.run.leader is not self.search:
            self.answer = self.run
        if self.with_proof:
            self.proof_words = len(self.solver.proof.steps)
        elif self.answer and outcome == Outcome.UNSAT:  # a proof could not justify this clause
            self.pending += array(WORD, [*(-lit for lit in self.core()), 0])
        return outcome

    def _solve(self, assumptions: Words, conflicts: int, propagations: int) -> Outcome:
        if self.pending:
            self.flush()
        if self.run and (assumptions != self.run_assumptions or self.run.outcome != Outcome.PAUSE):
            self.drop_run()
        self.inbox.put(assumptions)
        if not self.has_lasting_search:
            kernels.assume_inbox(*self.state)
            return self._run(assumptions, conflicts, propagations)
        stats, ticks = self.stats, 0 if self.run else min(BRIEF_TICKS, propagations)
        conflicts_before, propagations_before = stats.conflicts, stats.propagations
        outcome = kernels.search_briefly(*self.state, ticks, conflicts)
        if outcome in ANSWERS:
            if self.run:
                self.drop_run()
            return outcome
        conflicts -= stats.conflicts - conflicts_before
        return self._run(assumptions, conflicts, propagations - (stats.propagations - propagations_before))

    def _run(self, assumptions: Words, conflicts: int, propagations: int) -> Outcome:
        if self.run is None:
            self.run_assumptions = assumptions
            self.run = self._new_run()
        self.search.publish()
        try:
            return self.run.solve(conflicts, propagations)
        except BaseException:
            self.drop_run()
            raise

    def _new_run(self) -> Run:
        session = self.session
        units = np.pad(signed_array(self.solver.assumptions.view())[:, None], ((0, 0), (0, 1)))
        names = np.arange(len(session.names), dtype=np.int32)
        formula = Formula(np.concatenate([session.clauses.view(), units.ravel()]), names, len(names) - 1)
        proof = (
            Proof(None, session.names, proof_format=self.options.proof_format) if self.with_proof else None
        )
        frozen = [session.numbers[name] for name in self.frozen]
        run = Run(formula, self.options, proof, self.stop, frozen, self.wasted)
        if self.has_lasting_search:
            run.use_search(self.search)
        return run

    def model(self) -> list[int]:
        if run := self.answer:
            self.session.values.assign(np.isin(run.formula.names, run.true_variables()))
        kernels.export_model(self.solver, self.session, run is None)
        return take(self.outbox)

    def core(self) -> list[int]:
        (kernels.export_whole_core if self.answer else kernels.export_core)(self.solver, self.session)
        return take(self.outbox)

    def propagate(self, assumptions: Words, save_phases: bool) -> tuple[bool, list[int]]:
        if self.pending:
            self.flush()
        self.inbox.put(assumptions)
        return kernels.propagate_inbox(*self.state, save_phases), take(self.outbox)

    def set_phases(self, literals: Words) -> None:
        self.inbox.put(literals)
        kernels.force_phases(*self.state)

    def freeze(self, literals: Words) -> None:
        self.drop_run()
        self.inbox.put(literals)
        kernels.freeze_inbox(*self.state)
        self.frozen.update(map(abs, literals))

    def proof(self) -> list[str]:
        if (run := self.answer) and run.proof:
            text = b"".join(run.proof.encoded(run.parts()))
        else:
            steps = Vec[Int32].borrow(self.solver.proof.steps.view()[: self.proof_words])
            text = Writer(self.session.names, binary=False).encode(steps)
        return text.decode().splitlines()

    def highest_variable(self) -> int:
        """It reads each pending literal only once, for it may be asked after every clause."""
        fresh = self.pending[self.measured :]
        self.highest = max(self.highest, len(self.session.numbers) - 1, max(map(abs, fresh), default=0))
        self.measured = len(self.pending)
        return self.highest

    def _pruning_counts(self) -> Counts:
        records = (
            [record for record in self.run.records if record is not self.search.record] if self.run else []
        )
        recent = total(records)
        return {name: self.past[name] + recent[name] for name in recent}

    def counts(self) -> Counts:
        stats = self.solver.stats
        return {name: value + getattr(stats, name, 0) for name, value in self._pruning_counts().items()}

    def spent(self, counter: str) -> int:
        """One of the counts, quickly."""
        pruning = self._pruning_counts() if self.run else self.past
        return int(pruning[counter] + getattr(self.stats, counter))
