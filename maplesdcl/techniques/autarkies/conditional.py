"""Conditional autarkies as a stage."""

from maplesdcl.base.settings import fill_settings
from maplesdcl.cdcl.state import Outcome
from maplesdcl.techniques.autarkies import AutarkyOptions
from maplesdcl.techniques.autarkies.pairs import learn_from_autarkies, set_up
from maplesdcl.techniques.autarkies.state import Autarkies
from maplesdcl.techniques.pruner import RootPruning
from maplesdcl.techniques.stage import Work


class ConditionalAutarkies(RootPruning):
    name = "cautical"
    options: AutarkyOptions

    def work(self) -> Work:
        self.autarkies = Autarkies()
        fill_settings(self.autarkies.options, self.options)
        self.autarkies.by_frequency = self.options.first_order == "frequency"
        self.autarkies.near_only = self.options.second_choice == "neighbours"
        set_up(self.solver, self.autarkies)
        return (yield from super().work())

    def prune(self) -> Outcome:
        return learn_from_autarkies(self.solver, self.autarkies)
