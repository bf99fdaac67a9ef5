"""A stage is one technique at work on its own copy of the formula, a slice of ticks at a time."""

import copy
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from maplesdcl.base.formula import Formula
from maplesdcl.cdcl.arena import MAX_ARENA
from maplesdcl.cdcl.counters import Counters
from maplesdcl.cdcl.setup import load_formula, new_solver
from maplesdcl.cdcl.state import Heuristic, Outcome
from maplesdcl.jit import Int8, Vec
from maplesdcl.proof.tracks import Part, Proof, Track
from maplesdcl.schedule.options import Options
from maplesdcl.simplify.reconstruct import extract_model
from maplesdcl.simplify.snapshot import copy_formula, count_free


@dataclass(frozen=True)
class Context:
    """What all stages of a run share."""

    options: Options
    proof: Proof | None
    frozen: Sequence[int] = ()  # dense variables that no witness or elimination may touch


@dataclass
class Record:
    """What a stage has done. It outlives the stage, and other threads may read it."""

    name: str
    free_variables: int
    seconds: float = 0.0
    counters: Counters = field(default_factory=Counters)
    clause_sizes: Counter[tuple[int, int, int]] = field(default_factory=Counter)


class Stage:
    """Subclasses give `_run`. A stage's proof is the prefix that it inherited, and then its own steps."""

    name: str
    heuristic = Heuristic.LRB

    def __init__(self, context: Context, start: "Formula | Stage", track: Track | None) -> None:
        """Start from the input, or from the formula that another stage has reached."""
        self.context, self.track = context, track
        self.solver = new_solver(context.options, self.heuristic, logging=track is not None)
        started = time.perf_counter()
        self.prefix: list[Part] = []
        if isinstance(start, Formula):
            load_formula(self.solver, start)
        else:
            copy_formula(start.solver, self.solver)
            start.drain()
            self.prefix = [part for part in start.parts() if part.track is not track]
        self.solver.frozen.view()[list(context.frozen)] = 1
        self.record = Record(self.name, count_free(self.solver), time.perf_counter() - started)

    def _run(self) -> Outcome:
        """Work until an answer, the end of the technique, or the solver's pause limits."""
        raise NotImplementedError

    def advance(self, ticks: int, conflicts: int) -> Outcome:
        solver, started = self.solver, time.perf_counter()
        if len(solver.arena) > MAX_ARENA:
            raise MemoryError
        solver.limits.pause_ticks = solver.stats.ticks + ticks
        solver.limits.pause = solver.stats.conflicts + conflicts
        outcome = self._run()
        self.drain()
        self.record.seconds += time.perf_counter() - started
        self.publish()
        return outcome

    def publish(self) -> None:
        self.record.free_variables = count_free(self.solver)
        self.record.counters = copy.copy(self.solver.stats)

    def drain(self) -> None:
        if self.track:
            self.track.drain(self.solver.proof.steps)

    def parts(self) -> list[Part]:
        return [*self.prefix, self.track.so_far()] if self.track else []

    def model(self) -> Vec[Int8]:
        """After SAT: 1 or 0 for each dense variable."""
        values = Vec[Int8]()
        extract_model(self.solver, values)
        return values
