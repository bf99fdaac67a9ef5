"""Linear reasoning as a stage: find rows, solve them, and prove only what the answer needs.

Most formulas have nothing to prove, so the modules for that are imported when they are first needed.
"""

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING

from maplesdcl.base.formula import Formula
from maplesdcl.base.literals import to_signed
from maplesdcl.cdcl.state import NEVER, Outcome, Solver
from maplesdcl.proof.tracks import Part, Track
from maplesdcl.techniques.linear import COUNTERS, LinearOptions
from maplesdcl.techniques.linear.desk import SHORT_PROOF, Argument, Desk, Task
from maplesdcl.techniques.linear.finding.survey import Survey
from maplesdcl.techniques.linear.index import settle_root, state_contradiction
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context, Stage, Work

if TYPE_CHECKING:
    from maplesdcl.techniques.linear.proving.evidence import Examiner
    from maplesdcl.techniques.linear.searching.searcher import Searcher
    from maplesdcl.techniques.linear.solving.system import System

ODD_PRIMES = (3, 5, 7, 11, 13, 17, 19, 23, 29, 31)
MAX_RETRIES = 8  # of one method, after rows were withdrawn
MAX_WHOLE_LP = 20_000  # clauses. Up to this many, a last LP takes them all
SHORTCUT_PROGRESS, LEAST_PROGRESS = 0.25, 0.1
LONG_PROOF_PROMISE = 0.02
MIN_XOR_SHARE = 0.05  # of the clauses, for a search under XORs
BRIEF_SEARCH_TICKS = 8_000_000


def _drained_parts(solver: Solver, track: Track | None, inherited: tuple[Part, ...]) -> list[Part]:
    """Not a method, which would tie the stage and its desk into a cycle that keeps their memory."""
    if track is None:
        return []
    track.drain(solver.proof.steps)
    return [*inherited, track.so_far()]


class LinearReasoning(Stage):
    name = "linear"
    options: LinearOptions
    keeps_models = True

    def __init__(self, context: Context, start: Snapshot) -> None:
        super().__init__(context, start)
        parts = partial(_drained_parts, self.solver, self.track, self.inherited.parts)
        self.desk = Desk(self.solver, self.options, parts)
        self.stated = start.rows
        if context.proof and context.proof.is_for_a_core and not start.heritage.parts:
            self.desk.must_prove = False
        self.refutation: Argument | None = None
        self.xors: System | None = None  # the last system modulo 2, if it is consistent
        self._given_units = 0  # the trail begins with so many
        self._has_searched = False
        self._searcher: Searcher | None = None
        self.has_shortcuts = self.has_met_a_long_proof = False

    @cached_property
    def examiner(self) -> "Examiner":
        from maplesdcl.techniques.linear.proving.evidence import Examiner

        return Examiner(self.desk)

    def work(self) -> Work:
        rows, survey = self.desk.rows, Survey(self.desk)
        if not settle_root(self.solver):
            return Outcome.UNSAT
        self._given_units = len(self.solver.trail.literals)
        xors = cardinalities = 0
        for find in (yield from survey.glance(self.stated)):
            yield from self._within_limit(find())
            survey.index()
            outcome = None
            if rows.cardinality_count > cardinalities:
                outcome = yield from self._solve_all()
            elif rows.xor_count > xors:
                outcome = yield from self._solve_xors()
            if not (outcome or self._has_searched) and self.xors and self.desk.xor_share >= MIN_XOR_SHARE:
                outcome = yield from self._try_briefly()
            if outcome:
                return outcome
            xors, cardinalities = rows.xor_count, rows.cardinality_count
        if cardinalities and len(self.desk.index.clauses) <= MAX_WHOLE_LP:
            self._add_clause_rows(everything=True)
            if (yield from self._count(everything=True)):
                return Outcome.UNSAT
        if self.xors and (outcome := (yield from self._mix_with_clauses(self.xors))):
            return outcome
        return Outcome.UNSAT if self.solver.inconsistent else Outcome.EXHAUSTED

    def _within_limit(self, task: Task[None]) -> Task[None]:
        """Outside a race a search is waiting. A sum that has been begun is always finished."""
        limit = self.solver.stats.ticks + self.options.step_ticks
        for _ in task:
            if not self.context.racing and self.solver.stats.ticks > limit and self.desk.settled is None:
                return
            yield

    # XORs that have solutions

    def _try_briefly(self) -> Task[Outcome | None]:
        """A first search under the XORs. It often makes the other finders, and all long proofs, needless."""
        self._has_searched = True
        if not (searcher := (yield from self._set_up_search())):
            return None
        yield from self._within_limit(searcher.search(BRIEF_SEARCH_TICKS))
        self.desk.least_promise, self.desk.promise = searcher.promise(), None
        if searcher.outcome == Outcome.UNSAT and searcher.has_a_long_proof:
            return None
        return (yield from self._answer_of(searcher))

    def _mix_with_clauses(self, xors: "System") -> Task[Outcome | None]:
        """Hand on what the XORs give the everyday search, and then search under them."""
        from maplesdcl.techniques.linear.helping import Helper

        helper, self.knows_phases = Helper(self.desk, self.examiner), True
        yield from self._within_limit(helper.derive_lemmas(xors))
        searcher = yield from self._set_up_search()  # it has no use for the shortcuts
        if self.options.shortcuts and not self.solver.inconsistent:
            self.has_shortcuts = yield from helper.add_shortcuts()
        if not searcher or self.solver.inconsistent:
            return None
        yield from self._within_limit(searcher.search(NEVER))
        return (yield from self._answer_of(searcher))

    def _set_up_search(self) -> Task["Searcher | None"]:
        """The one that there is, if it will still do."""
        if not self.options.under_trail or self.desk.xor_share < MIN_XOR_SHARE or self.solver.inconsistent:
            return None
        if not self._searcher or self._searcher.is_outdated():
            from maplesdcl.techniques.linear.searching.searcher import Searcher

            self._searcher = yield from Searcher.set_up(self.desk)
            self.desk.promise = None
        return self._searcher

    def _answer_of(self, searcher: "Searcher") -> Task[Outcome | None]:
        if searcher.outcome == Outcome.SAT and searcher.hand_over_model():
            return Outcome.SAT
        if searcher.outcome != Outcome.UNSAT or not searcher.can_refute:
            return None
        if searcher.has_a_record:
            yield from searcher.prove()
        elif self.solver.proof.enabled:  # for a core, which then has all the units
            self.premises = list(map(to_signed, self.solver.trail.literals.memory()[: self._given_units]))
        state_contradiction(self.solver)
        return Outcome.UNSAT

    # Solving

    def _add_clause_rows(self, everything: bool) -> None:
        from maplesdcl.techniques.linear.solving.selection import add_clause_rows

        add_clause_rows(self.solver, self.desk.index, self.desk.rows, everything)

    def _solve_all(self) -> Task[Outcome | None]:
        self._add_clause_rows(everything=False)
        if outcome := (yield from self._solve_xors()):
            return outcome
        for prime in (prime for prime in ODD_PRIMES if prime <= self.options.max_modulus):
            if (yield from self._refute_by(partial(self._eliminate, prime))):
                return Outcome.UNSAT
        return Outcome.UNSAT if (yield from self._count(everything=False)) else None

    def _count(self, everything: bool) -> Task[bool]:
        from maplesdcl.techniques.linear.solving.inequalities import refute_inequalities

        solve = partial(refute_inequalities, self.desk, everything)
        return self.options.counting and (yield from self._refute_by(solve))

    def _solve_xors(self) -> Task[Outcome | None]:
        from maplesdcl.techniques.linear.solving.solutions import gives_a_model

        if self.options.max_modulus >= 2 and (yield from self._refute_by(partial(self._eliminate, 2))):
            return Outcome.UNSAT
        return Outcome.SAT if self.xors and gives_a_model(self.solver, self.xors) else None

    def _eliminate(self, modulus: int) -> Task[Argument | None]:
        from maplesdcl.techniques.linear.solving.equations import contradiction, eliminate

        system = yield from eliminate(self.desk, modulus)
        argument = contradiction(self.desk, system)
        if modulus == 2:
            self.xors = None if argument else system
        return argument

    # Proving

    def _refute_by(self, solve: Callable[[], Task[Argument | None]]) -> Task[bool]:
        for _ in range(MAX_RETRIES):
            if not (argument := (yield from solve())):
                break
            self.desk.promise = 1.0
            if (yield from self.examiner.confirm(argument)):
                if (yield from self._prove_contradiction(argument)):
                    self.refutation = argument
                    state_contradiction(self.solver)
                    return True
                break
        self.desk.promise = None
        return False

    def _prove_contradiction(self, argument: Argument) -> Task[bool]:
        """False if the proof would be too long."""
        from maplesdcl.techniques.linear.premises import find_premises
        from maplesdcl.techniques.linear.proving.prover import DiagramProof, prove_parity

        desk = self.desk
        if not desk.must_prove:
            if self.solver.proof.enabled:
                self.premises = yield from find_premises(desk, self.examiner, argument)
        elif argument.modulus == 2:
            yield from desk.writing(prove_parity(desk, self.examiner, argument))
        else:
            proof = DiagramProof(desk, self.examiner, argument)
            for _ in proof.make_plan():
                desk.promise = max(min(SHORT_PROOF / (proof.plan.best_cost + 1), 1), LONG_PROOF_PROMISE)
                yield
            if (lines := proof.lines()) is None:
                self.has_met_a_long_proof = True
                return False
            desk.promise = min(SHORT_PROOF / (lines + 1), 1) ** 2
            yield from desk.writing(proof.write())
        return True

    # What the scheduler asks

    def promise(self) -> float:
        promise = self.desk.general_promise() if self.desk.promise is None else self.desk.promise
        return min(promise, LONG_PROOF_PROMISE) if self.has_met_a_long_proof else promise

    def progress(self) -> float:
        """A few lemmas are not worth a second search."""
        if self.has_shortcuts:
            return SHORTCUT_PROGRESS
        share = min(self.desk.counts["linear_lemmas"] / max(self.solver.variable_count, 1), 1)
        return share if share >= LEAST_PROGRESS else 0.0

    def snapshot(self) -> Snapshot:
        snapshot = super().snapshot()
        if self.desk.settled is None:
            return snapshot
        return snapshot.with_heritage(tuple(self.desk.settled), *snapshot.heritage[1:])

    def own_counts(self) -> dict[str, float]:
        rows = self.desk.rows
        counts: dict[str, float] = {name: self.desk.counts[name] for name in COUNTERS}
        return counts | {"xor_rows": rows.xor_count, "cardinality_rows": rows.cardinality_count}

    def argument(self) -> str | None:
        from maplesdcl.techniques.linear.explaining import summarise

        return summarise(self.desk.rows, self.refutation) if self.refutation else None

    def explain(self, formula: Formula) -> Iterable[str]:
        from maplesdcl.techniques.linear.explaining import explain

        return explain(self.desk, self.examiner, self.refutation, formula) if self.refutation else ()
