"""The counters that every stage has. A technique names its own in schedule/table.py."""

from typing import Annotated, get_args

from maplesdcl.jit import struct


@struct
class Counters:
    conflicts: Annotated[int, "Conflicts analysed"]
    decisions: Annotated[int, "Decisions"]
    propagations: Annotated[int, "Literals propagated"]
    ticks: Annotated[int, "Estimated memory accesses, the unit of every budget"]
    restarts: Annotated[int, "Restarts"]
    reductions: Annotated[int, "Reductions of the lemma database"]
    switches: Annotated[int, "Switches between the focused and the stable phase"]
    rephasings: Annotated[int, "Resets of the saved phases"]
    walk_flips: Annotated[int, "Flips of local search"]
    eliminated: Annotated[int, "Variables resolved away"]
    substituted: Annotated[int, "Variables replaced by an equivalent literal"]
    subsumed: Annotated[int, "Clauses deleted as subsumed"]
    strengthened: Annotated[int, "Clauses shortened by self-subsuming resolution"]
    vivified: Annotated[int, "Clauses shortened by vivification"]
    factored: Annotated[int, "Variables added to factor clauses"]
    congruent: Annotated[int, "Units and equivalences found by congruence closure"]
    swept: Annotated[int, "Units and equivalences found by sweeping"]
    failed_literals: Annotated[int, "Units found by probing"]
    reduct_checks: Annotated[int, "Searches for a witness"]
    witnesses: Annotated[int, "Searches that found a witness"]
    pr_clauses: Annotated[int, "PR clauses kept"]
    pruned_units: Annotated[int, "Units won by pruning"]


DESCRIPTIONS: dict[str, str] = {name: get_args(hint)[1] for name, hint in Counters.__annotations__.items()}
