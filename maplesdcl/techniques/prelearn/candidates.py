"""The candidate clauses of one first literal: that literal negated, with up to two of its neighbours.

The negation of a candidate propagates the whole trail. So if the trail's reduct is satisfiable, the
candidate is PR, and the flipped literals are its witness.
"""

from maplesdcl.cdcl.arena import NO_CLAUSE
from maplesdcl.cdcl.clauses import derive_at_root
from maplesdcl.cdcl.propagate import propagate
from maplesdcl.cdcl.state import NEVER, Solver
from maplesdcl.cdcl.trail import assume, current_level, undo
from maplesdcl.jit import kernel
from maplesdcl.techniques.prelearn.batch import add_to_batch
from maplesdcl.techniques.prelearn.state import Learning, Prelearner
from maplesdcl.witnesses.learning import is_worth_deciding, learn_pr_clause, probe_first
from maplesdcl.witnesses.neighbours import REDUCED, push_neighbours
from maplesdcl.witnesses.occurrences import update_occurrences
from maplesdcl.witnesses.reduct import end_search, find_witness
from maplesdcl.witnesses.trails import negated_decisions


@kernel
def _test_trail(solver: Solver, prelearner: Prelearner) -> bool:
    """If the negated decisions are PR, take them and go back to level 0."""
    search, clause = prelearner.search, prelearner.clause
    update_occurrences(solver, search.occurrences, NEVER)
    found = find_witness(solver, search, prelearner.options.reduct_ticks)
    end_search(solver, search)
    if found:
        negated_decisions(solver, current_level(solver.trail), clause)
        instant = prelearner.learning == Learning.INSTANT or len(clause) == 1
        if not instant:
            add_to_batch(solver, prelearner.batch, clause, search.witness)
        undo(solver.trail, 0)
        if instant:
            learn_pr_clause(solver, clause, search.witness)
    return found


@kernel
def _learn_implied(solver: Solver, prelearner: Prelearner) -> bool:
    """After a conflict. Such a clause is a last resort, for it stands in the way of witnesses."""
    negated_decisions(solver, current_level(solver.trail), prelearner.clause)
    undo(solver.trail, 0)
    derive_at_root(solver, prelearner.clause, 0)
    return True


@kernel
def _test_extensions(solver: Solver, prelearner: Prelearner, size: int) -> bool:
    """Add neighbours until there are `size` decisions, and test each such trail up to the first success."""
    candidates, level = prelearner.candidates, current_level(solver.trail)
    if level == size:
        return _test_trail(solver, prelearner)
    start, found = len(candidates), False
    depth = REDUCED if prelearner.reduced else prelearner.depth
    push_neighbours(solver, prelearner.search.occurrences, prelearner.first_learned, depth, candidates)
    for lit in candidates.span(start, len(candidates) - start):
        if found or solver.stats.ticks > prelearner.deadline:
            break
        if is_worth_deciding(solver, lit, prelearner.options.both_phases):
            assume(solver.trail, lit)
            if propagate(solver) == NO_CLAUSE:
                found = _test_extensions(solver, prelearner, size)
            elif prelearner.takes_implied:
                found = _learn_implied(solver, prelearner)
            undo(solver.trail, level)
    candidates.shrink(start)
    return found


@kernel
def try_candidates(solver: Solver, prelearner: Prelearner, first: int) -> bool:
    """From level 0 and back: a failed literal, a PR unit, or else one longer clause."""
    prelearner.deadline = solver.stats.ticks + prelearner.options.probe_ticks
    found = False
    if probe_first(solver, first):
        longest = (
            prelearner.options.candidate_size
            if is_worth_deciding(solver, first, prelearner.options.both_phases)
            else 1
        )
        for size in range(1, longest + 1):
            found = found or _test_extensions(solver, prelearner, size)
        undo(solver.trail, 0)
    return found
