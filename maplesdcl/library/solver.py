"""The incremental solver, with PySAT's names and meanings."""

import operator
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, fields
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Self

from maplesdcl.base.formula import Clauses
from maplesdcl.cdcl.state import NEVER, Outcome
from maplesdcl.library.engine import Engine
from maplesdcl.library.packing import Words, pack, pack_clauses
from maplesdcl.schedule.options import Options

STATUSES = {Outcome.SAT: True, Outcome.UNSAT: False, Outcome.PAUSE: None}

P = ParamSpec("P")


@dataclass(frozen=True)
class Arguments(Options):
    """What `Solver` takes: PySAT's arguments, and every option as a keyword."""

    name: str = "maplesdcl"
    bootstrap_with: Clauses | None = None
    use_timer: bool = False
    _: KW_ONLY
    with_proof: bool = False
    incr: bool = False

    if TYPE_CHECKING:  # the options are joined at run time

        def __init__(
            self,
            name: str = ...,
            bootstrap_with: Clauses | None = ...,
            use_timer: bool = ...,
            *,
            with_proof: bool = ...,
            incr: bool = ...,
            **options: Any,
        ) -> None: ...


def _takes_arguments_of(model: Callable[P, object]) -> Callable[[Any], Callable[Concatenate[Any, P], None]]:
    """Give a method the signature of `model`, for type checkers and for `help`."""

    def decorate(method: Any) -> Any:
        method.__wrapped__ = model.__init__
        return method

    return decorate


class Solver:
    """A SAT solver that takes clauses and assumptions in any order, and is sound with pruning on.

    >>> with Solver(bootstrap_with=[[1, 2], [-1, 2]]) as solver:
    ...     solver.solve(assumptions=[-2]), solver.get_core()
    (False, [-2])

    Further keyword arguments are the options of docs/options.md. `name` and `incr` are ignored.
    """

    @_takes_arguments_of(Arguments)
    def __init__(self, *args: Any, **keywords: Any) -> None:
        given = Arguments(*args, **keywords)
        if not isinstance(given.name, str):
            raise TypeError("the first argument is a name: pass clauses as bootstrap_with=")
        options = Options(**{option.name: getattr(given, option.name) for option in fields(Options)})
        self._engine: Engine | None = Engine(options, given.with_proof)
        self._stop = self._engine.stop
        self._busy = threading.RLock()
        self._status: bool | None = None
        self._answer: list[int] | None = None  # the model or the core, once it has been fetched
        self._clause_count = 0
        self._conflict_limit = self._propagation_limit = NEVER
        self._use_timer, self._last_seconds, self._total_seconds = given.use_timer, 0.0, 0.0
        if given.bootstrap_with is not None:
            self.append_formula(given.bootstrap_with)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def delete(self) -> None:
        """Free the solver's memory. It cannot be used afterwards."""
        self._engine = None

    def _alive(self) -> Engine:
        if self._engine is None:
            raise RuntimeError("this solver has been deleted")
        return self._engine

    def _fetch_answer(self) -> list[int] | None:
        """Fetching is put off until the answer is wanted, or the search is about to lose it."""
        with self._busy:
            engine = self._alive()
            if self._answer is None and self._status is not None:
                self._answer = engine.model() if self._status else engine.core()
            return self._answer

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """With `no_return=False`, say whether the formula still survives unit propagation."""
        words = pack(clause)
        words.append(0)
        return self._add(words, 1, no_return)

    def append_formula(self, formula: Clauses, no_return: bool = True) -> bool | None:
        """Add all clauses or, if one of them is bad, none. A 2-D array has a clause in each row."""
        return self._add(*pack_clauses(formula), no_return)

    def _add(self, words: Words, count: int, no_return: bool) -> bool | None:
        with self._busy:
            engine = self._alive()
            engine.pending += words
            self._clause_count += count
            if no_return:
                return None
            self._fetch_answer()
            return engine.flush()

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        """True or False. None only if `interrupt` is called meanwhile. It ends the budgets."""
        words = pack(assumptions)
        self._conflict_limit = self._propagation_limit = NEVER
        if self._stop.is_set():
            self._stop.clear()
        return self._solve(words, NEVER, NEVER)

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        """Like `solve`, but None when a budget is spent or an interrupt stands."""
        words, engine = pack(assumptions), self._alive()
        conflicts = 0 if self._stop.is_set() else self._conflict_limit - engine.spent("conflicts")
        return self._solve(words, conflicts, self._propagation_limit - engine.spent("propagations"))

    def _solve(self, assumptions: Words, conflicts: int, propagations: int) -> bool | None:
        with self._busy:
            engine = self._alive()
            self._status = self._answer = None
            started = time.process_time() if self._use_timer else 0.0
            status = STATUSES[engine.solve(assumptions, conflicts, propagations)]
            if self._use_timer:
                self._last_seconds = time.process_time() - started
                self._total_seconds += self._last_seconds
            self._status = status
            return status

    def conf_budget(self, budget: int = -1) -> None:
        """Let `solve_limited` have so many conflicts from now on. 0 or less ends both budgets."""
        self._conflict_limit = self._limit("conflicts", budget)

    def prop_budget(self, budget: int = -1) -> None:
        """Likewise for propagations."""
        self._propagation_limit = self._limit("propagations", budget)

    def _limit(self, counter: str, budget: int) -> int:
        if operator.index(budget) <= 0:
            self._conflict_limit = self._propagation_limit = NEVER
            return NEVER
        return min(self._alive().spent(counter) + operator.index(budget), NEVER)

    def interrupt(self) -> None:
        """Stop the running call, from any thread. It stands until `clear_interrupt` or the next `solve`."""
        self._stop.set()

    def clear_interrupt(self) -> None:
        self._stop.clear()

    def propagate(self, assumptions: Iterable[int] = (), phase_saving: int = 0) -> tuple[bool, list[int]]:
        """Whether unit propagation finds no conflict, and what it assigns beyond the solver's own units."""
        words = pack(assumptions)
        with self._busy:
            self._fetch_answer()
            return self._alive().propagate(words, bool(phase_saving))

    def set_phases(self, literals: Iterable[int] = ()) -> None:
        """Whenever the search decides the variable of one of these literals, it makes the literal true."""
        words = pack(literals)
        with self._busy:
            self._fetch_answer()
            self._alive().set_phases(words)

    def freeze(self, variables: Iterable[int]) -> None:
        """Keep these variables from elimination and out of all witnesses. Soundness never needs this."""
        words = pack(variables)
        with self._busy:
            self._fetch_answer()
            self._alive().freeze(words)

    def get_status(self) -> bool | None:
        """What the last call of `solve` or `solve_limited` returned."""
        return self._status

    def get_model(self) -> list[int] | None:
        """After True: a literal for each variable from 1 to `nof_vars()`."""
        return list(self._fetch_answer() or ()) if self._status else None

    def get_core(self) -> list[int] | None:
        """After False: assumptions that cannot hold together. None if the refutation needs none."""
        return list(self._fetch_answer() or ()) or None if self._status is False else None

    def get_proof(self) -> list[str] | None:
        """With `with_proof`: DPR lines. After False they refute the clauses with the assumptions as units."""
        with self._busy:
            engine = self._alive()
            if not engine.with_proof:
                return None
            lines = engine.proof()
            return [*lines, "0"] if self._status is False and lines[-1:] != ["0"] else lines

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """Yield every model, or every projection of one. Each is then blocked by a clause, for good."""
        assumed, shown = pack(assumptions).tolist(), pack(projection).tolist()
        if min(shown, default=1) < 0 or len(set(shown)) < len(shown):
            raise ValueError("a projection is a list of distinct variables")
        if max(shown, default=0) > max([self.nof_vars(), *map(abs, assumed)]):
            raise ValueError(f"the projection has the unknown variable {max(shown)}")
        while self.solve(assumed):
            model = self.get_model() or []
            model = [model[variable - 1] for variable in shown] if shown else model
            self.add_clause([-lit for lit in model])
            yield model

    def nof_vars(self) -> int:
        """The highest variable so far."""
        with self._busy:
            return self._alive().highest_variable()

    def nof_clauses(self) -> int:
        """The clauses added so far."""
        return self._clause_count

    def accum_stats(self) -> dict[str, float]:
        """PySAT's `restarts`, `conflicts`, `decisions` and `propagations`, and all our other counters."""
        return self._alive().counts()

    def time(self) -> float:
        """With `use_timer`: the processor time of the last call."""
        return self._last_seconds

    def time_accum(self) -> float:
        """With `use_timer`: the processor time of all calls."""
        return self._total_seconds

    def supports_atmost(self) -> bool:
        return False
