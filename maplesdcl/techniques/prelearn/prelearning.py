"""PReLearn as a stage."""

from maplesdcl.base.settings import fill_settings
from maplesdcl.cdcl.state import Outcome
from maplesdcl.techniques.prelearn import PrelearnOptions
from maplesdcl.techniques.prelearn.rounds import prelearn, set_up
from maplesdcl.techniques.prelearn.state import Learning, Prelearner
from maplesdcl.techniques.pruner import RootPruning
from maplesdcl.techniques.stage import Work


class PreLearning(RootPruning):
    name = "prelearn"
    options: PrelearnOptions

    def work(self) -> Work:
        options = self.options
        self.prelearner = prelearner = Prelearner()
        fill_settings(prelearner.options, options)
        prelearner.learning = Learning[options.learning.upper()]
        prelearner.reduced = options.candidates == "reduced"
        prelearner.search.filtered = options.reduct == "filtered"
        prelearner.search.pure = options.reduct == "pure"
        set_up(self.solver, prelearner)
        return (yield from super().work())

    def prune(self) -> Outcome:
        return prelearn(self.solver, self.prelearner)
