"""The one table of counters. It feeds the report, the statistics JSON and the benchmarks."""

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
    swept: Annotated[int, "Units and equivalences found by sweeping"]
    failed_literals: Annotated[int, "Units found by probing"]
    reduct_checks: Annotated[int, "Searches for a witness"]
    witnesses: Annotated[int, "Searches that found a witness"]
    maxsat_calls: Annotated[int, "Calls of RC2"]
    maxsat_cutoffs: Annotated[int, "Calls of RC2 that ran out of budget"]
    pr_clauses: Annotated[int, "PR clauses kept"]
    attempts: Annotated[int, "Attempts of targeted pruning"]
    pruned_units: Annotated[int, "Units won by pruning"]
    reduct_seconds: Annotated[float, "Time in the reducts of the SDCL loop"]
    maxsat_seconds: Annotated[float, "Time in MaxSAT, encoding included"]


DESCRIPTIONS: dict[str, str] = {name: get_args(hint)[1] for name, hint in Counters.__annotations__.items()}

Counts = dict[str, float]


def counts(*counters: Counters) -> Counts:
    """The sum of each counter."""
    return {name: sum(getattr(each, name) for each in counters) for name in DESCRIPTIONS}
