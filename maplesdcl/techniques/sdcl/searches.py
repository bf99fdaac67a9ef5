"""The SDCL loop as a stage. Kernels search; Python steps in only where a reduct is satisfiable."""

import time

from maplesdcl.base.formula import split_clauses
from maplesdcl.base.settings import fill_settings
from maplesdcl.cdcl.state import NEVER, Outcome
from maplesdcl.maxsat_encode import ENCODINGS, Reduct
from maplesdcl.proof.tracks import Part
from maplesdcl.techniques.pruner import PruningStage
from maplesdcl.techniques.sdcl import SdclOptions
from maplesdcl.techniques.sdcl.export import export_reduct
from maplesdcl.techniques.sdcl.learn import learn_from_witness
from maplesdcl.techniques.sdcl.loop import decide_next, search_for_witness
from maplesdcl.techniques.sdcl.state import Sdcl
from maplesdcl.techniques.snapshot import Snapshot
from maplesdcl.techniques.stage import Context, Work


class SdclSearch(PruningStage):
    """Learns the negated decisions."""

    name = "sdcl"
    options: SdclOptions

    def __init__(self, context: Context, start: Snapshot) -> None:
        super().__init__(context, start)
        options = self.options
        self.sdcl = sdcl = Sdcl()
        fill_settings(sdcl.options, options)
        sdcl.goal, sdcl.goal_drops_at = (
            options.goal,
            options.goal_patience if options.adaptive_goal else NEVER,
        )
        sdcl.autarky = options.branching == "autarky"
        sdcl.search.filtered, sdcl.search.pure = options.reduct == "filtered", options.reduct == "pure"
        sdcl.hoisted = not sdcl.autarky and not sdcl.search.filtered  # the filter propagates through lemmas
        sdcl.search.occurrences.with_lemmas = not sdcl.hoisted
        sdcl.pr_log.enabled = self.track is not None
        self.lemmas = context.proof.track() if context.proof and sdcl.hoisted else None

    def work(self) -> Work:
        self.take_stock()
        while (outcome := search_for_witness(self.solver, self.sdcl)) in (Outcome.PRUNE, Outcome.PAUSE):
            if outcome == Outcome.PAUSE:
                self.take_stock()
                yield
            elif not self._learn():
                decide_next(self.solver, self.sdcl)
        return outcome

    def promise(self) -> float:
        """The loop holds its rate of witnesses by design, so that rate says nothing."""
        return self.pace_promise()

    def progress(self) -> float:
        """It is a search itself: no other would do better with what it leaves."""
        return 0.0

    def own_counts(self) -> dict[str, float]:
        return {"reduct_seconds": self.sdcl.reduct_seconds}

    def _learn(self) -> bool:
        return learn_from_witness(self.solver, self.sdcl)

    def drain(self) -> None:
        if self.track:
            self.track.drain(self.sdcl.pr_log.steps)
            (self.lemmas or self.track).drain(self.solver.proof.steps)

    def parts(self) -> list[Part]:
        return super().parts() + ([self.lemmas.so_far()] if self.lemmas else [])


class MinimizingSearch(SdclSearch):
    """Learns from the smallest subtrail, which RC2 finds."""

    name = "sdcl-min"

    def __init__(self, context: Context, start: Snapshot) -> None:
        super().__init__(context, start)
        self.sdcl.minimizing = True
        self.maxsat = {"maxsat_calls": 0, "maxsat_cutoffs": 0, "maxsat_seconds": 0.0}

    def own_counts(self) -> dict[str, float]:
        return super().own_counts() | self.maxsat

    def _learn(self) -> bool:
        sdcl, started = self.sdcl, time.perf_counter()
        self._minimize()
        self.maxsat["maxsat_seconds"] += time.perf_counter() - started
        kept = super()._learn()
        self.record.clause_sizes[len(sdcl.blocked), sdcl.asserting_size, sdcl.decisions_size] += 1
        return kept

    def _minimize(self) -> None:
        """Replace γ and its witness. If RC2 runs out of budget, those of the whole trail stand."""
        from maplesdcl.techniques.sdcl.maxsat import Minimizer  # PySAT loads only when it is needed

        options, stats, export = self.options, self.solver.stats, self.sdcl.export
        flippable = export_reduct(self.solver, self.sdcl, options.encoding == "paper")
        members = export.members.view().tolist()
        excuses = {number - 1: needed for number, *needed in split_clauses(export.excuses.view())}
        reduct = Reduct(len(members), flippable, split_clauses(export.clauses.view()), excuses)
        minimizer = Minimizer(ENCODINGS[options.encoding](reduct), options.maxsat_conflicts)
        smallest = minimizer.smallest()
        self.maxsat["maxsat_calls"] += 1
        stats.ticks += minimizer.ticks
        if smallest is None:
            self.maxsat["maxsat_cutoffs"] += 1
        else:
            self.sdcl.blocked.assign([members[number - 1] ^ 1 for number in smallest[0]])
            self.sdcl.search.witness.assign([members[number - 1] ^ 1 for number in smallest[1]])
