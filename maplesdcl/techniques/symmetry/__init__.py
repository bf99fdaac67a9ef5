"""Symmetries as witnesses: where one maps every model that breaks a clause to one that keeps it, add it.

docs/symmetry.md explains the method and why it is sound. `breaker` chooses targets, `rounds` gives each its
`cuts` with symmetries from `finder`, `branching` splits the formula, and `spelling` writes the proof.
"""

from maplesdcl.base.options import option
from maplesdcl.cdcl.options import EngineOptions

COUNTERS = {
    "symmetries": "Symmetries found, each of which gave a cut",
    "symmetry_units": "Units won by cuts",
    "sorted_rows": "Rows of interchangeable literals that were sorted",
    "orbit_branches": "Branches of orbital branching",
}


class SymmetryOptions(EngineOptions):
    uncover: bool = option(True, "First remove the variables and clauses of encodings that hide symmetry.")
    cliques: bool = option(True, "Where values are interchangeable, fix those of a large clique first.")
    sort_rows: bool = option(True, "Sort rows of interchangeable literals.")
    orbital_branching: bool = option(True, "Split the formula, and use the symmetries of each part.")
    trial_ticks: int = option(
        300_000, "Ticks for a plain search of each part, before it is split again.", 0, tried=(0, 100)
    )
