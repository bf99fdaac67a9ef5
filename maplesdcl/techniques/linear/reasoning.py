"""Linear reasoning as a stage: find rows, solve them, and prove only what the answer needs."""

from collections.abc import Callable, Iterable
from functools import partial

from maplesdcl.base.formula import Formula
from maplesdcl.cdcl.state import Outcome, Solver
from maplesdcl.proof.tracks import Part, Track
from maplesdcl.techniques.linear import LinearOptions
from maplesdcl.techniques.linear.desk import Argument, Desk, Task
from maplesdcl.techniques.linear.explaining import explain, summarise
from maplesdcl.techniques.linear.finding.survey import Survey
from maplesdcl.techniques.linear.helping import Helper
from maplesdcl.techniques.linear.index import settle_root, state_contradiction
from maplesdcl.techniques.linear.premises import find_premises
from maplesdcl.techniques.linear.proving.evidence import Examiner
from maplesdcl.techniques.linear.proving.prover import DiagramProof, prove_parity
from maplesdcl.techniques.linear.solving.equations import contradiction, eliminate
from maplesdcl.techniques.linear.solving.inequalities import refute_inequalities
from maplesdcl.techniques.linear.solving.selection import add_clause_rows
from maplesdcl.techniques.linear.solving.solutions import (
    Solutions,
    draw_solutions,
    extend_to_model,
)
from maplesdcl.techniques.linear.solving.system import System
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context, Stage, Work

ODD_PRIMES = (3, 5, 7, 11, 13, 17, 19, 23, 29, 31)
MAX_RETRIES = 8  # of one method, after rows were withdrawn
MAX_WHOLE_LP = 20_000  # clauses. Up to this many, a last LP takes them all
SHORTCUT_PROGRESS, LEAST_PROGRESS = 0.25, 0.1
SHORT_PROOF = 2_000_000  # lines. For a longer one the promise is lower, as pruning may find a shorter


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
        self.examiner = Examiner(self.desk)
        self.refutation: Argument | None = None
        self.xors: System | None = None  # the last system modulo 2, if it is consistent
        self.helper = Helper(self.desk, self.examiner)

    def work(self) -> Work:
        solver, desk, survey = self.solver, self.desk, Survey(self.desk)
        if not settle_root(solver):
            return Outcome.UNSAT
        xors = cardinalities = 0
        for find in (yield from survey.glance(self.stated)):
            yield from self._within_limit(find())
            survey.index()
            if desk.rows.cardinality_count > cardinalities:
                outcome = yield from self._solve_all()
            elif desk.rows.xor_count > xors:
                outcome = yield from self._solve_xors()
            else:
                continue
            xors, cardinalities = desk.rows.xor_count, desk.rows.cardinality_count
            if outcome:
                return outcome
        if cardinalities and len(desk.index.clauses) <= MAX_WHOLE_LP:
            add_clause_rows(solver, desk.index, desk.rows, True)
            if (yield from self._count(everything=True)):
                return Outcome.UNSAT
        if self.xors:
            self.knows_phases = True
            yield from self._within_limit(self.helper.derive_lemmas(self.xors))
            if self.options.shortcuts and not solver.inconsistent:
                yield from self.helper.add_shortcuts()
        return Outcome.UNSAT if solver.inconsistent else Outcome.EXHAUSTED

    def _within_limit(self, task: Task[None]) -> Task[None]:
        """Outside a race a search is waiting. A sum that has been begun is always finished."""
        limit = self.solver.stats.ticks + self.options.step_ticks
        for _ in task:
            if not self.context.racing and self.solver.stats.ticks > limit and self.desk.settled is None:
                return
            yield

    # Solving

    def _solve_all(self) -> Task[Outcome | None]:
        desk = self.desk
        add_clause_rows(self.solver, desk.index, desk.rows, False)
        if outcome := (yield from self._solve_xors()):
            return outcome
        for prime in ODD_PRIMES:
            if prime <= self.options.max_modulus and (
                yield from self._refute_by(partial(self._solve, prime))
            ):
                return Outcome.UNSAT
        return Outcome.UNSAT if (yield from self._count(everything=False)) else None

    def _count(self, everything: bool) -> Task[bool]:
        solve = partial(refute_inequalities, self.desk, everything)
        return self.options.counting and (yield from self._refute_by(solve))

    def _solve_xors(self) -> Task[Outcome | None]:
        if self.options.max_modulus < 2:
            return None
        if (yield from self._refute_by(partial(self._solve, 2))):
            return Outcome.UNSAT
        if self.xors:
            solutions = Solutions()
            draw_solutions(self.solver, self.xors, solutions)
            if extend_to_model(self.solver, solutions):
                return Outcome.SAT
        return None

    def _solve(self, modulus: int) -> Task[Argument | None]:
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
                    return True
                break
        self.desk.promise = None
        return False

    def _prove_contradiction(self, argument: Argument) -> Task[bool]:
        if self.solver.proof.enabled and not self.desk.must_prove:
            self.premises = yield from find_premises(self.desk, self.examiner, argument)
        elif argument.modulus == 2:
            yield from self.desk.writing(prove_parity(self.desk, self.examiner, argument))
            return True
        elif self.solver.proof.enabled:
            proof = DiagramProof(self.desk, self.examiner, argument)
            if (lines := (yield from proof.make_plan())) is None:
                return False
            self.desk.promise = min(SHORT_PROOF / (lines + 1), 1) ** 2
            yield from self.desk.writing(proof.write())
        state_contradiction(self.solver)
        return True

    # What the scheduler asks

    def promise(self) -> float:
        return self.desk.general_promise() if self.desk.promise is None else self.desk.promise

    def progress(self) -> float:
        """A few lemmas are not worth a second search."""
        if self.helper.is_complete and self.helper.shortcuts:
            return SHORTCUT_PROGRESS
        share = min(self.helper.lemmas / max(self.solver.variable_count, 1), 1)
        return share if share >= LEAST_PROGRESS else 0.0

    def snapshot(self) -> Snapshot:
        snapshot = super().snapshot()
        if self.desk.settled is None:
            return snapshot
        return snapshot.with_heritage(tuple(self.desk.settled), *snapshot.heritage[1:])

    def own_counts(self) -> dict[str, float]:
        return {
            "xor_rows": self.desk.rows.xor_count,
            "cardinality_rows": self.desk.rows.cardinality_count,
            "withdrawn_rows": self.examiner.withdrawn,
            "linear_lemmas": self.helper.lemmas,
            "shortcuts": self.helper.shortcuts,
        }

    def argument(self) -> str | None:
        return summarise(self.desk.rows, self.refutation) if self.refutation else None

    def explain(self, formula: Formula) -> Iterable[str]:
        return explain(self.desk, self.examiner, self.refutation, formula) if self.refutation else ()
