"""Symmetry breaking as a stage: uncover, break at the root, hand over, and branch."""

import functools

from maplesdcl.cdcl.state import Outcome
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context, Stage, Work
from maplesdcl.techniques.symmetry import SymmetryOptions
from maplesdcl.techniques.symmetry.branching import Tree
from maplesdcl.techniques.symmetry.breaker import Breaker, Setting
from maplesdcl.techniques.symmetry.finder import Finder
from maplesdcl.techniques.symmetry.pausing import Pausable
from maplesdcl.techniques.symmetry.prospects import Prospects
from maplesdcl.techniques.symmetry.spelling import spell
from maplesdcl.techniques.symmetry.tally import Tally
from maplesdcl.techniques.symmetry.uncover import (
    drop_blocked_pairs,
    has_folded_variables,
    has_links,
    join_links,
)
from maplesdcl.witnesses.unfold import unfold


class SymmetryBreaking(Stage):
    name = "symmetry"
    options: SymmetryOptions

    def __init__(self, context: Context, start: Snapshot) -> None:
        super().__init__(context, start)
        substitutes = context.proof is not None and context.proof.format == "dsr"
        if self.track:
            self.track.speller = functools.partial(spell, start.variable_count, substitutes, context.exports)
        self.tally, self.tree = Tally(), Tree()
        self.setting = Setting(self.options, Finder(), self.tally, not substitutes, not context.exports)
        self.prospects, self._promise = Prospects(self.tally, len(start.clauses), start.free_variables), 0.0
        self._before_branch: Snapshot | None = None

    def work(self) -> Work:
        breaker = Breaker(self.solver, self.setting)
        if self.options.uncover:
            yield from self._uncover(breaker)
        outcome = yield from breaker.work()
        self.prospects.root_bits, share = self.tally.bits, 1.0
        branches = self.options.orbital_branching and not self.context.exports
        while branches and outcome == Outcome.EXHAUSTED and (lit := breaker.branching_literal()):
            self._before_branch = super().snapshot()
            if (yield from self.tree.split(breaker, lit, share)) == Outcome.SAT:
                return Outcome.SAT
            self._before_branch, share = None, share / 2
            self.prospects.root_bits += 1
            outcome = yield from breaker.work(until_a_row=True)
        return outcome

    def _uncover(self, breaker: Breaker) -> Pausable[None]:
        solver, graph = self.solver, breaker.finder.graph
        yield from breaker.tidy()
        if not solver.inconsistent and has_links(graph):
            join_links(solver, breaker.simplifier)
            yield from breaker.tidy()
        if not solver.inconsistent and has_folded_variables(graph):
            unfold(solver, breaker.simplifier, True)
            yield from breaker.tidy()
        if not solver.inconsistent and self.setting.may_weaken:
            drop_blocked_pairs(solver, graph)

    def snapshot(self) -> Snapshot:
        return self._before_branch or super().snapshot()

    def promise(self) -> float:
        self._promise = self.prospects.promise(self.solver.stats.ticks, len(self.solver.trail.literals))
        return self._promise

    def progress(self) -> float:
        return self.prospects.progress(self._promise)

    def own_counts(self) -> dict[str, float]:
        tally = self.tally
        return {
            "symmetries": tally.symmetries,
            "symmetry_units": tally.units,
            "sorted_rows": tally.rows,
            "orbit_branches": tally.branches,
        }
