"""The life of a `Solver`: its lock, its last answer, its copies and its end."""

import functools
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from maplesdcl.cdcl.state import Outcome
from maplesdcl.library.engine import Engine, Limits
from maplesdcl.library.packing import Words
from maplesdcl.library.phases import Improvement
from maplesdcl.schedule.options import Options

STATUSES = {Outcome.SAT: True, Outcome.UNSAT: False, Outcome.PAUSE: None}
DELETED = "this solver has been deleted"
OUT_OF_MEMORY = "this solver ran out of memory and was deleted: make a new one"

P = ParamSpec("P")
R = TypeVar("R")
S = TypeVar("S", bound="Calls")


def exclusive(method: Callable[Concatenate[S, P], R]) -> Callable[Concatenate[S, P], R]:
    """One thread at a time. A failed allocation leaves a kernel's work half done, so it ends the solver."""

    @functools.wraps(method)
    def guarded(self: S, /, *args: P.args, **keywords: P.kwargs) -> R:
        with self._busy:
            try:
                return method(self, *args, **keywords)
            except MemoryError:
                self._engine, self._end, self._status, self._has_news = None, OUT_OF_MEMORY, None, False
                raise

    return guarded


class Calls:
    """The model, the core and the proof are fetched when they are wanted, or about to be lost."""

    def __init__(self, options: Options, with_proof: bool, use_timer: bool) -> None:
        self._busy, self._stop = threading.RLock(), threading.Event()
        self._engine: Engine | None = Engine(options, with_proof, self._stop)
        self._end = DELETED  # why there is no engine
        self._count = 0  # of clauses and constraints
        self._limits: Limits = {}
        self._status: bool | None = None
        self._literals: list[int] | None = None  # the model or the core
        self._texts: tuple[list[str], list[str]] | None = None  # proof and explanation, by another engine
        self._has_news = False  # clauses have come since, which may refute the formula
        self._improvement: Improvement | None = None
        self._use_timer, self._last_seconds, self._total_seconds = use_timer, 0.0, 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def delete(self) -> None:
        """Free the solver's memory. Only `new` makes it usable again."""
        self._engine, self._has_news = None, False

    def _alive(self) -> Engine:
        if self._engine is None:
            raise RuntimeError(self._end)
        return self._engine

    @exclusive
    def _solve(self, assumptions: Words, limits: Limits) -> bool | None:
        engine = self._alive()
        self._status = self._literals = self._texts = None
        self._has_news = False
        started = time.process_time() if self._use_timer else 0.0
        outcome = (self._solve_with_phases if engine.phases else Engine.solve)(engine, assumptions, limits)
        if self._use_timer:
            self._last_seconds = time.process_time() - started
            self._total_seconds += self._last_seconds
        self._status = STATUSES[outcome]
        return self._status

    def _solve_with_phases(self, engine: Engine, assumptions: Words, limits: Limits) -> Outcome:
        improvement, self._improvement = self._improvement, None
        if improvement is None or improvement.assumptions != assumptions:
            outcome = engine.solve(assumptions, limits)
            if outcome != Outcome.SAT or engine.obeys_phases():
                return outcome
            improvement = Improvement(assumptions, engine.phases.values(), engine.model())
        outcome = improvement.resume(engine, limits)
        engine.forget_answer()
        if outcome == Outcome.SAT:
            known = len(improvement.model)
            self._literals = [*improvement.model, *range(-known - 1, -engine.highest_variable() - 1, -1)]
        else:
            self._improvement = improvement
        return outcome

    @exclusive
    def _fetch(self) -> list[int]:
        engine = self._alive()
        if self._literals is None and self._status is not None:
            self._literals = engine.model() if self._status else engine.core()
        return self._literals or []

    def _engine_to_change(self) -> Engine:
        """The core of a trial is dear, and can wait."""
        engine = self._alive()
        if self._literals is None and (self._status or not engine.is_answer_safe()):
            self._fetch()
        return engine

    @exclusive
    def _add(self, words: Words, count: int, no_return: bool) -> bool | None:
        self._alive().pending += words
        self._count += count
        self._has_news, self._improvement = True, None
        return None if no_return else self._take_news()

    @exclusive
    def _take_news(self) -> bool:
        """False if unit propagation refutes the formula, and then that is the answer."""
        engine = self._engine_to_change()
        engine.flush()
        if engine.solver.inconsistent:
            engine.forget_answer()
            self._status, self._literals, self._texts = False, [], None
        self._has_news = False
        return not engine.solver.inconsistent

    def get_status(self) -> bool | None:
        """What the last solving call found. False if propagation refutes the formula with a later clause."""
        if self._has_news:
            self._take_news()
        return self._status

    def _keep_answer(self) -> None:
        """Fetch all of it, for an engine that has not found it."""
        engine = self._alive()
        self.get_status()
        self._fetch()
        if self._texts is None:
            self._texts = engine.proof() if engine.with_proof else [], engine.explanation()

    @exclusive
    def _change_options(self, change: Callable[[Options], Options]) -> None:
        engine = self._alive()
        if (options := change(engine.options)) != engine.options:
            self._keep_answer()
            self._engine = Engine.holding(replace(engine.contents(), options=options), self._stop)

    @exclusive
    def __getstate__(self) -> dict[str, Any]:
        """For `copy` and `pickle`. What the two solvers then share is never changed in place."""
        self._keep_answer()
        state = {name: value for name, value in vars(self).items() if name not in ("_busy", "_stop")}
        return state | {"_engine": self._alive().contents(), "_improvement": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _busy=threading.RLock(), _stop=threading.Event(), _engine=None)
        self._engine = Engine.holding(state["_engine"], self._stop)
