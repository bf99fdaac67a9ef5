"""Hides the order in which a formula was written, which solvers otherwise profit from."""

import numpy as np

from maplesdcl.base.formula import Formula
from maplesdcl.families.common import seeded


def scramble(formula: Formula, seed: int) -> Formula:
    """The same formula with its variables, polarities, clauses and literals permuted."""
    random = seeded(seed)
    count = formula.variable_count
    images = np.zeros(count + 1, np.int32)
    images[1:] = (random.permutation(count) + 1) * (2 * random.randint(2, size=count, dtype=np.int32) - 1)
    literals = np.sign(formula.literals) * images[abs(formula.literals)]

    # One sort does the rest: by the clause's new place, then by a random key that keeps the 0 last.
    ends = np.flatnonzero(literals == 0)
    keys = np.repeat(random.permutation(len(ends)).astype(np.int64) << 32, np.diff(ends, prepend=-1))
    keys += random.randint(2**31, size=len(literals), dtype=np.uint32)
    keys[ends] += 2**31
    return Formula(literals[np.argsort(keys, kind="stable")], formula.names, formula.highest_variable)
