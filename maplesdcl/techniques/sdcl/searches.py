"""The SDCL loop as a stage. Kernels search; Python steps in only where a reduct is satisfiable."""

import time

from maplesdcl.base.formula import Formula, split_clauses
from maplesdcl.cdcl.state import NEVER, Outcome
from maplesdcl.maxsat_encode import ENCODINGS, Reduct
from maplesdcl.proof.tracks import Part, Track
from maplesdcl.techniques.sdcl.export import export_reduct
from maplesdcl.techniques.sdcl.learn import learn_from_witness
from maplesdcl.techniques.sdcl.loop import decide_next, search_for_witness
from maplesdcl.techniques.sdcl.state import Sdcl
from maplesdcl.techniques.stage import Context, Stage


class SdclSearch(Stage):
    """Learns the negated decisions."""

    name = "sdcl"

    def __init__(self, context: Context, start: Formula | Stage, track: Track | None) -> None:
        super().__init__(context, start, track)
        options = context.options
        self.sdcl = sdcl = Sdcl()
        sdcl.goal, sdcl.goal_drops_at = (
            options.goal,
            options.goal_patience if options.adaptive_goal else NEVER,
        )
        sdcl.autarky = options.branching == "autarky"
        sdcl.search.filtered, sdcl.search.pure = options.reduct == "filtered", options.reduct == "pure"
        sdcl.hoisted = not sdcl.autarky and not sdcl.search.filtered  # the filter propagates through lemmas
        sdcl.search.occurrences.with_lemmas = not sdcl.hoisted
        sdcl.pr_log.enabled = track is not None
        self.lemmas = context.proof.track() if context.proof and sdcl.hoisted else None

    def _run(self) -> Outcome:
        while (outcome := search_for_witness(self.solver, self.sdcl)) == Outcome.PRUNE:
            if not self._learn():
                decide_next(self.solver, self.sdcl)
        return outcome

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

    def __init__(self, context: Context, start: Formula | Stage, track: Track | None) -> None:
        super().__init__(context, start, track)
        self.sdcl.minimizing = True

    def _learn(self) -> bool:
        sdcl, started = self.sdcl, time.perf_counter()
        self._minimize()
        self.solver.stats.maxsat_seconds += time.perf_counter() - started
        kept = super()._learn()
        self.record.clause_sizes[len(sdcl.blocked), sdcl.asserting_size, sdcl.decisions_size] += 1
        return kept

    def _minimize(self) -> None:
        """Replace γ and its witness. If RC2 runs out of budget, those of the whole trail stand."""
        from maplesdcl.techniques.sdcl.maxsat import Minimizer  # PySAT loads only when it is needed

        options, stats, export = self.context.options, self.solver.stats, self.sdcl.export
        flippable = export_reduct(self.solver, self.sdcl, options.encoding == "paper")
        members = export.members.view().tolist()
        excuses = {number - 1: needed for number, *needed in split_clauses(export.excuses.view())}
        reduct = Reduct(len(members), flippable, split_clauses(export.clauses.view()), excuses)
        minimizer = Minimizer(ENCODINGS[options.encoding](reduct), options.maxsat_conflicts)
        smallest = minimizer.smallest()
        stats.maxsat_calls += 1
        stats.ticks += minimizer.ticks
        if smallest is None:
            stats.maxsat_cutoffs += 1
        else:
            self.sdcl.blocked.assign([members[number - 1] ^ 1 for number in smallest[0]])
            self.sdcl.search.witness.assign([members[number - 1] ^ 1 for number in smallest[1]])
