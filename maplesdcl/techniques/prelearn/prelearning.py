"""PReLearn as a stage."""

from maplesdcl.cdcl.state import Outcome
from maplesdcl.techniques.prelearn.rounds import prelearn, set_up
from maplesdcl.techniques.prelearn.state import Learning, Prelearner
from maplesdcl.techniques.pruner import Prepass


class PreLearning(Prepass):
    name = "prelearn"

    def _set_up(self) -> None:
        options = self.context.options
        self.prelearner = prelearner = Prelearner()
        prelearner.learning = Learning[options.learning.upper()]
        prelearner.reduced = options.candidates == "reduced"
        prelearner.search.filtered = options.reduct == "filtered"
        prelearner.search.pure = options.reduct == "pure"
        set_up(self.solver, prelearner)

    def _prune(self) -> Outcome:
        return prelearn(self.solver, self.prelearner)
