"""Linear reasoning as a stage: find rows, solve them, and prove only what the answer needs."""

from collections.abc import Callable, Iterable
from functools import partial

from maplesdcl.base.formula import Formula
from maplesdcl.cdcl.state import Outcome
from maplesdcl.proof.tracks import Part
from maplesdcl.techniques.linear import LinearOptions
from maplesdcl.techniques.linear.desk import Argument, Desk, Task
from maplesdcl.techniques.linear.explaining import explain, summarise
from maplesdcl.techniques.linear.finding.survey import Survey
from maplesdcl.techniques.linear.index import settle_root, state_contradiction
from maplesdcl.techniques.linear.premises import find_premises
from maplesdcl.techniques.linear.proving.evidence import Examiner
from maplesdcl.techniques.linear.proving.prover import DiagramProof, prove_parity
from maplesdcl.techniques.linear.solving.equations import contradiction, eliminate, traced_argument
from maplesdcl.techniques.linear.solving.inequalities import refute_inequalities
from maplesdcl.techniques.linear.solving.selection import add_clause_rows
from maplesdcl.techniques.linear.solving.solutions import (
    Solutions,
    draw_solutions,
    extend_to_model,
    list_goals,
    reduce_goal,
    save_as_phases,
)
from maplesdcl.techniques.linear.solving.system import System
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context, Stage, Work

ODD_PRIMES = (3, 5, 7, 11, 13, 17, 19, 23, 29, 31)
MAX_RETRIES = 8  # of one method, after rows were withdrawn
SHORT_PROOF = 2_000_000  # lines. For a longer one the promise is lower, as pruning may find a shorter


class LinearReasoning(Stage):
    name = "linear"
    options: LinearOptions
    keeps_models = True

    def __init__(self, context: Context, start: Snapshot) -> None:
        super().__init__(context, start)
        self.desk = Desk(self.solver, self.options)
        self.stated = start.rows
        if context.proof and context.proof.is_for_a_core and not start.heritage.parts:
            self.desk.must_prove = False
        self.examiner = Examiner(self.desk)
        self.refutation: Argument | None = None
        self.xors: System | None = None  # the last system modulo 2, if it is consistent
        self.lemma_count = 0
        self._settled: list[Part] | None = None  # the proof before the sum that is being written

    def work(self) -> Work:
        solver, desk = self.solver, self.desk
        if not settle_root(solver):
            return Outcome.UNSAT
        xors = cardinalities = 0
        for find in (yield from Survey(desk).glance(self.stated)):
            yield from find()
            if desk.rows.cardinality_count > cardinalities:
                outcome = yield from self._solve_all()
            elif desk.rows.xor_count > xors:
                outcome = yield from self._solve_xors()
            else:
                continue
            xors, cardinalities = desk.rows.xor_count, desk.rows.cardinality_count
            if outcome:
                return outcome
        return (yield from self._derive_lemmas())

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
        if self.options.counting and (yield from self._refute_by(partial(refute_inequalities, desk))):
            return Outcome.UNSAT
        return None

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
            yield from self._write(prove_parity(self.desk, self.examiner, argument))
            return True
        elif self.solver.proof.enabled:
            proof = DiagramProof(self.desk, self.examiner, argument)
            if (lines := (yield from proof.make_plan())) is None:
                return False
            self.desk.promise = min(SHORT_PROOF / (lines + 1), 1) ** 2
            yield from self._write(proof.write())
        state_contradiction(self.solver)
        return True

    def _write(self, steps: Task[None]) -> Task[None]:
        """The solver does not change until the last step. So a snapshot taken before it ends ignores them."""
        self.drain()
        self._settled = self.parts()
        yield from steps
        self._settled = None

    def _derive_lemmas(self) -> Work:
        """Leave the search a solution of the XORs as its phases, and their units and equivalences."""
        solver, desk, solutions = self.solver, self.desk, Solutions()
        if not self.xors:
            return Outcome.EXHAUSTED
        draw_solutions(solver, self.xors, solutions)
        save_as_phases(solver, solutions)
        self.knows_phases = True
        list_goals(solver, solutions)
        for place in range(0, len(solutions.goals), 2):
            first, second = solutions.goals[place], solutions.goals[place + 1]
            yield from desk.spend(300)
            if reduce_goal(solver, self.xors, solutions, first, second):
                argument = traced_argument(desk, self.xors)
                if (yield from self.examiner.confirm(argument)):
                    goal = (first, second) if second else (first,)
                    yield from self._write(prove_parity(desk, self.examiner, argument, goal))
                    self.lemma_count += 1
                    if not settle_root(solver):
                        return Outcome.UNSAT
        return Outcome.EXHAUSTED

    # What the scheduler asks

    def promise(self) -> float:
        return self.desk.general_promise() if self.desk.promise is None else self.desk.promise

    def snapshot(self) -> Snapshot:
        snapshot = super().snapshot()
        if self._settled is None:
            return snapshot
        return snapshot.with_heritage(tuple(self._settled), *snapshot.heritage[1:])

    def own_counts(self) -> dict[str, float]:
        return {
            "xor_rows": self.desk.rows.xor_count,
            "cardinality_rows": self.desk.rows.cardinality_count,
            "withdrawn_rows": self.examiner.withdrawn,
            "linear_lemmas": self.lemma_count,
        }

    def argument(self) -> str | None:
        return summarise(self.desk.rows, self.refutation) if self.refutation else None

    def explain(self, formula: Formula) -> Iterable[str]:
        return explain(self.desk, self.examiner, self.refutation, formula) if self.refutation else ()
