"""Conditional autarkies as a stage."""

from maplesdcl.cdcl.state import Outcome
from maplesdcl.techniques.autarkies.pairs import learn_from_autarkies, set_up
from maplesdcl.techniques.autarkies.state import Autarkies
from maplesdcl.techniques.pruner import Prepass


class ConditionalAutarkies(Prepass):
    name = "cautical"

    def _set_up(self) -> None:
        self.autarkies = Autarkies()
        self.autarkies.by_frequency = self.context.options.first_order == "frequency"
        self.autarkies.near_only = self.context.options.second_choice == "neighbours"
        set_up(self.solver, self.autarkies)

    def _prune(self) -> Outcome:
        return learn_from_autarkies(self.solver, self.autarkies)
