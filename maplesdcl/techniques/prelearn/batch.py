"""Batch learning: collect PR clauses, then learn a set in which none spoils a later one's witness.

A witness only flips literals of its trail. So a new clause can break it only if that trail satisfies
the clause and the flips leave it without a true literal. Otherwise the old witness still serves.
"""

from maplesdcl.base.algorithms import extend
from maplesdcl.base.literals import neg
from maplesdcl.cdcl.randomness import random_below
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import above_level, is_open
from maplesdcl.jit import Span, kernel
from maplesdcl.simplify.subsume import set_signs
from maplesdcl.techniques.prelearn.state import Batch
from maplesdcl.witnesses.learning import is_implied, learn_pr_clause

CLAUSE, TRAIL, WITNESS, PARTS = range(4)
MAX_BATCH = 512
MAX_WORDS = 1_000_000
ON_TRAIL, IN_WITNESS = 1, 2


@kernel
def batch_size(batch: Batch) -> int:
    return len(batch.starts) // PARTS


@kernel
def _add_part(batch: Batch, literals: Span) -> None:
    extend(batch.words, literals)
    batch.starts.push(len(batch.words))


@kernel
def add_to_batch(solver: Solver, batch: Batch, clause: Span, witness: Span) -> None:
    if len(batch.starts) == 0:
        batch.starts.push(0)
    _add_part(batch, clause)
    _add_part(batch, above_level(solver.trail, 0))
    _add_part(batch, witness)


@kernel
def _part(batch: Batch, entry: int, part: int) -> Span:
    start = batch.starts[PARTS * entry + part]
    return batch.words.span(start, batch.starts[PARTS * entry + part + 1] - start)


@kernel
def _is_broken(solver: Solver, clause: Span) -> bool:
    """By the witness and the trail that the signs mark."""
    signs, was_satisfied = solver.signs, False
    for lit in clause:
        if signs[lit] == IN_WITNESS or (signs[lit] == ON_TRAIL and not signs[neg(lit)]):
            return False
        was_satisfied |= signs[lit] == ON_TRAIL
    return was_satisfied


@kernel
def _find_blocks(solver: Solver, batch: Batch) -> None:
    size = batch_size(batch)
    batch.blocks.resize(size * size)
    batch.victims.clear()
    batch.victims.resize(size)
    for victim in range(size):
        set_signs(solver, _part(batch, victim, TRAIL), ON_TRAIL)
        set_signs(solver, _part(batch, victim, WITNESS), IN_WITNESS)
        for entry in range(size):
            broken = _is_broken(solver, _part(batch, entry, CLAUSE))
            batch.blocks[entry * size + victim] = broken
            batch.victims[entry] += broken
        set_signs(solver, _part(batch, victim, TRAIL), 0)
        set_signs(solver, _part(batch, victim, WITNESS), 0)
        batch.waiting.push(victim)
    solver.stats.ticks += size * size + len(batch.words)


@kernel
def _withdraw(batch: Batch, place: int) -> int:
    entry = batch.waiting[place]
    batch.waiting[place] = batch.waiting.last()
    batch.waiting.pop()
    for other in batch.waiting:
        batch.victims[other] -= batch.blocks[other * batch_size(batch) + entry]
    return entry


@kernel
def _least_harmful(batch: Batch) -> int:
    best = 0
    for place in range(len(batch.waiting)):
        if batch.victims[batch.waiting[place]] < batch.victims[batch.waiting[best]]:
            best = place
    return best


@kernel
def _is_still_useful(solver: Solver, batch: Batch, entry: int) -> bool:
    """Units are learned at once. One of them may have fixed a variable of the witness."""
    for lit in _part(batch, entry, WITNESS):
        if not is_open(solver.trail, lit):
            return False
    return not solver.inconsistent and not is_implied(solver, _part(batch, entry, CLAUSE))


@kernel
def is_full(batch: Batch) -> bool:
    return batch_size(batch) >= MAX_BATCH or len(batch.words) > MAX_WORDS


@kernel
def learn_next(solver: Solver, batch: Batch, at_random: bool) -> None:
    """At level 0, take one entry: at random, or one that blocks the fewest. The last empties the batch."""
    if len(batch.waiting) == 0:
        _find_blocks(solver, batch)
    entry = _withdraw(batch, random_below(solver, len(batch.waiting)) if at_random else _least_harmful(batch))
    if _is_still_useful(solver, batch, entry):
        learn_pr_clause(solver, _part(batch, entry, CLAUSE), _part(batch, entry, WITNESS))
        for place in range(len(batch.waiting) - 1, -1, -1):
            if batch.blocks[entry * batch_size(batch) + batch.waiting[place]]:
                _withdraw(batch, place)
    if len(batch.waiting) == 0:
        batch.words.clear()
        batch.starts.clear()
