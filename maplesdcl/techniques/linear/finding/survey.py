"""Runs the three finders, the one that looks best first."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from maplesdcl.base.constraints import StatedRows
from maplesdcl.techniques.linear.desk import Desk, Task
from maplesdcl.techniques.linear.finding.seeds import Seeds, find_cardinalities
from maplesdcl.techniques.linear.finding.tables import Tables, find_plain_xors, sort_by_variables
from maplesdcl.techniques.linear.index import build_index
from maplesdcl.techniques.linear.rows import WIDE

if TYPE_CHECKING:
    from maplesdcl.techniques.linear.finding.blocks import Blocks

GLANCE_AT_TABLES = 20_000  # ticks
GLANCE_AT_SEEDS = 200_000
GLANCING_PROMISE = 0.02  # enough to finish the glance at a large formula
GOOD_COVERAGE = 0.05


class Survey:
    def __init__(self, desk: Desk) -> None:
        self.desk, self.tables, self.seeds = desk, Tables(), Seeds()
        self.blocks: Blocks | None = None

    def glance(self, stated: StatedRows | None = None) -> Task[list[Callable[[], Task[None]]]]:
        """Index the clauses and sample them. Return the finders, in the order in which to run them."""
        desk, solver = self.desk, self.desk.solver
        self.index()
        if stated:
            from maplesdcl.techniques.linear.finding.stated import take_stated

            yield from take_stated(desk, stated)
        desk.promise = GLANCING_PROMISE
        yield from desk.spend()
        sort_by_variables(solver, desk.index, self.tables)
        yield from self._sample(self._fill_tables, GLANCE_AT_TABLES)
        if desk.xor_share < GOOD_COVERAGE:
            yield from self._sample(self._grow_seeds, GLANCE_AT_SEEDS + 2 * len(desk.index.occurrences))
        desk.promise = None
        first = [desk.spend] if stated else []  # it finds nothing, so the stated rows get a try at once
        if desk.coverage() >= GOOD_COVERAGE:
            return [*first, self._by_propagation, self._by_tables, self._by_blocks, self._by_blocks]
        return [*first, self._by_tables, self._by_blocks, self._by_blocks, self._by_propagation]

    def _sample(self, step: Callable[[], bool], ticks: int) -> Task[None]:
        """Run a finder for so many ticks, or until it is done."""
        stats, limits = self.desk.solver.stats, self.desk.solver.limits
        end, done = stats.ticks + ticks, False
        while not done and stats.ticks < end:
            yield from self.desk.spend(1)
            due, limits.pause_ticks = limits.pause_ticks, min(limits.pause_ticks, end)
            done = step()
            limits.pause_ticks = due

    def index(self) -> None:
        """Build the index, and again whenever terms have been defined."""
        desk, solver = self.desk, self.desk.solver
        if len(desk.index.arena) < len(solver.arena):
            build_index(solver, desk.index)
            desk.rows.holding.resize(len(solver.trail.values))
            desk.rows.roles.resize(solver.variable_count + 1)

    def _fill_tables(self) -> bool:
        done = find_plain_xors(self.desk.solver, self.desk.index, self.tables, self.desk.rows)
        self.desk.xor_share = self.tables.in_xors / max(self.tables.done, 1)
        return done

    def _grow_seeds(self) -> bool:
        desk, earlier = self.desk, self.seeds.fruitful_ticks
        self.index()
        done = find_cardinalities(desk.solver, desk.index, self.seeds, desk.rows)
        desk.fruitful_ticks += self.seeds.fruitful_ticks - earlier
        growth = self.seeds.growth
        desk.prospect = (
            len(growth.members) + len(growth.candidates) if len(growth.members) >= growth.bound + WIDE else 0
        )
        return done

    def _by_tables(self) -> Task[None]:
        while not self._fill_tables():
            yield

    def _by_propagation(self) -> Task[None]:
        while not self._grow_seeds():
            yield

    def _by_blocks(self) -> Task[None]:
        """The second time, it joins them more loosely."""
        from maplesdcl.techniques.linear.finding.blocks import Blocks
        from maplesdcl.techniques.linear.finding.measuring import find_in_blocks

        self.blocks = self.blocks or Blocks()
        yield from find_in_blocks(self.desk, self.blocks)
