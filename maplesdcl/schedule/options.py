"""The one table of options. It feeds the command line, the library, the docs and the property tests."""

import numbers
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar, get_args

T = TypeVar("T")

Mode = Literal["auto", "cdcl", "sdcl", "sdcl-min", "targeted", "prelearn", "cautical"]
LARGE = 10**15


def _option(default: T, text: str, low: float = 0, high: float = LARGE) -> T:
    return field(default=default, metadata={"help": text, "low": low, "high": high})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Every choice and constant that shapes a run. A tick is about one memory access in propagation."""

    mode: Mode = _option("auto", "Which techniques run.")  # noqa: RUF009
    seed: int = _option(0, "Seed for random choices. With LRB it also shuffles the variables.", 0, 2**63 - 1)
    threads: int = _option(1, "With 2 or more, auto prunes on one thread and searches on another.", 1, 1024)
    pruning_share: float = _option(0.03, "Least effort that auto gives to pruning. 0: none.", 0, 1)

    # The paper's search
    lrb_step: float = _option(0.4, "First step size of LRB's moving average.", 0, 1)
    lrb_step_min: float = _option(0.06, "Last step size of LRB.", 0, 1)
    lrb_step_drop: float = _option(1e-6, "Fall of LRB's step size at each conflict.", 0, 1)
    lrb_decay: float = _option(0.95, "LRB's decay of unassigned variables at each conflict.", 0.5, 1)
    restart_unit: int = _option(100, "Conflicts in one unit of LRB's Luby restarts.", 1)
    reduce_interval: int = _option(300, "Conflicts between reductions, times the root of their count.", 1)
    reduce_fraction: float = _option(0.75, "Share of the unused lemmas that a reduction deletes.", 0, 1)
    core_glue: int = _option(2, "Lemmas up to this glue (LBD) are kept longest.", 1)
    middle_glue: int = _option(6, "Lemmas up to this glue are kept while they are used.", 1)

    # The search of auto
    stable: bool = _option(True, "Alternate focused and stable phases. Off: stay focused.")
    switch_conflicts: int = _option(1000, "Conflicts in the first focused phase.", 1)
    restart_margin: float = _option(1.1, "Restart when recent glue is this many times its average.", 1, 10)
    stable_restart_unit: int = _option(1024, "Conflicts in one unit of the stable phase's Luby restarts.", 1)
    score_decay: float = _option(0.95, "Decay of the stable phase's variable scores.", 0.5, 1)
    reuse_trail: bool = _option(True, "Keep the decisions that a restart would repeat.")
    target_phases: bool = _option(True, "In stable phases, steer to the longest trail without a conflict.")
    rephase: bool = _option(True, "Reset the saved phases from time to time.")
    rephase_interval: int = _option(1000, "Conflicts before the first reset of phases.", 1)
    walk: bool = _option(True, "Improve the phases by local search when they are reset.")
    shrink: bool = _option(True, "Replace a lemma's literals of one level by a single one.")

    # Simplification in auto
    eliminate: bool = _option(True, "Bounded variable elimination.")
    subsume: bool = _option(True, "Subsumption and self-subsuming resolution.")
    probe: bool = _option(True, "Failed-literal probing.")
    substitute: bool = _option(True, "Substitution of equivalent literals.")
    sweep: bool = _option(True, "SAT sweeping for units and equivalent literals.")
    sweep_ticks: int = _option(1_000_000, "Fewest ticks that are worth a round of sweeping.", 1)
    factor: bool = _option(True, "Bounded variable addition. The library never uses it.")
    vivify: bool = _option(True, "Vivification.")
    simplify_interval: int = _option(500, "Conflicts before the first simplification.", 1)

    # The SDCL loop
    reduct: Literal["positive", "filtered", "pure"] = _option(
        "positive", "Reduct that SDCL and PReLearn test."
    )
    encoding: Literal["compact", "paper"] = _option("compact", "MaxSAT encoding of the smallest subtrail.")
    branching: Literal["lrb", "autarky"] = _option("lrb", "Decision heuristic of the SDCL loop.")
    gamma_analysis: bool = _option(True, "Run conflict analysis on the negated subtrail.")
    size_limit: int = _option(3, "Longest clause that the SDCL loop keeps.", 1)
    goal: int = _option(3, "First decision level at which the reduct is tested.", 1)
    adaptive_goal: bool = _option(True, "Move the goal level to hold the success ratio.")
    success_ratio: float = _option(0.15, "Wanted share of satisfiable reducts.", 0, 1)
    goal_patience: int = _option(10, "Conflicts without a test after which the goal falls.", 1)
    reduct_ticks: int = _option(20_000, "Ticks for one search of a reduct.", 1)
    maxsat_conflicts: int = _option(
        2_000, "Conflicts for one RC2 call, after which the first witness serves.", 1
    )

    # Targeted pruning
    unfold: bool = _option(True, "First resolve away the variables that occur only in binary clauses.")
    filter: bool = _option(True, "Turn to the filter when plain attempts stall.")
    resume: bool = _option(
        True, "While probing, go on from the last witness search instead of starting afresh."
    )
    probe_ticks: int = _option(10_000_000, "Ticks for probing under one literal, here and in PReLearn.", 1)
    branch_ticks: int = _option(
        30_000, "Ticks for the first attempt that branches; each next gets four times more.", 1
    )
    patience: int = _option(
        200_000_000, "Ticks without a unit after which a pruning mode hands over to CDCL.", 1
    )

    # PReLearn
    candidate_size: int = _option(2, "Longest candidate clause.", 1, 3)
    candidates: Literal["neighbours", "reduced"] = _option("neighbours", "Where further literals come from.")
    depth: int = _option(1, "Depth of the neighbourhood in the first execution.", 1, 1000)
    max_depth: int = _option(6, "Depth that it may reach; it grows when an execution finds no unit.", 1, 1000)
    learning: Literal["instant", "sorted", "random"] = _option("instant", "Learn at once, or in batches.")
    rounds: int = _option(50, "Most rounds over all literals in one execution.", 1)
    executions: int = _option(1000, "Most executions. Each keeps only the units of the last.", 1)
    both_phases: bool = _option(False, "Also decide literals that imply nothing while their negation does.")

    # Conditional autarkies
    cover: bool = _option(True, "Shrink the clause of an autarky by greedy set cover.")
    skip_trivial: bool = _option(True, "Drop such a clause if unit propagation implies it.")
    autarky_size: int = _option(2, "Longest such clause that is kept.", 1)
    first_order: Literal["random", "frequency"] = _option("random", "Order of the first decisions.")
    second_choice: Literal["all", "neighbours"] = _option("all", "Which second decisions are tried.")

    def __post_init__(self) -> None:
        for option in fields(Options):
            value = _checked(option.name, option.type, option.metadata, getattr(self, option.name))
            object.__setattr__(self, option.name, value)


def _checked(name: str, kind: Any, limits: Any, value: Any) -> Any:
    if choices := get_args(kind):
        if value not in choices:
            raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        return value
    wanted = {bool: bool, int: numbers.Integral, float: numbers.Real}[kind]
    if not isinstance(value, wanted) or isinstance(value, bool) != (kind is bool):
        raise TypeError(f"{name} must be of type {kind.__name__}, not {value!r}")
    if not limits["low"] <= value <= limits["high"]:
        raise ValueError(f"{name} must lie between {limits['low']} and {limits['high']}, not {value}")
    return kind(value)
