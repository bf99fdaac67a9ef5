"""For each literal, the clauses that hold it. The lists follow the arena on demand."""

from maplesdcl.cdcl.arena import FIRST_CLAUSE, GARBAGE, LEMMA, has_flag, literals_of, next_clause
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.watches import make_watch
from maplesdcl.jit import kernel
from maplesdcl.witnesses.state import Occurrences


@kernel
def update_occurrences(solver: Solver, occurrences: Occurrences) -> None:
    """List the clauses added since the last call, or all of them if they have moved."""
    arena, lists = solver.arena, occurrences.lists
    if occurrences.scanned == 0 or occurrences.collections != solver.collections:
        lists.resize(len(solver.watches))
        for entries in lists:
            entries.clear()
        occurrences.scanned, occurrences.collections = FIRST_CLAUSE, solver.collections
    skipped = GARBAGE if occurrences.with_lemmas else GARBAGE | LEMMA
    clause = occurrences.scanned
    while clause < len(arena):
        if not has_flag(arena, clause, skipped):
            literals = literals_of(arena, clause)
            solver.stats.ticks += len(literals)
            for lit in literals:
                binary = len(literals) == 2
                lists[lit].push(
                    make_watch(literals[0] ^ literals[1] ^ lit if binary else lit, clause, binary)
                )
        clause = next_clause(arena, clause)
    occurrences.scanned = clause
