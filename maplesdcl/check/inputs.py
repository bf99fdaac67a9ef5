"""The forms in which the library takes a formula."""

import os

from maplesdcl.base.formula import Clauses, Formula
from maplesdcl.errors import InputError
from maplesdcl.formats.dimacs import read_dimacs
from maplesdcl.formats.source import STANDARD_STREAM, PathLike

FormulaLike = PathLike | Formula | Clauses


def as_formula(given: FormulaLike) -> tuple[Formula, tuple[str, ...]]:
    """The formula, and the warnings that reading it gave."""
    if isinstance(given, Formula):
        return given, ()
    if isinstance(given, str | os.PathLike):
        dimacs = read_dimacs(given)
        return dimacs.formula, tuple(dimacs.warnings)
    return Formula.from_clauses(given), ()


def refuse_shared_stream(formula: object, answer: object) -> None:
    if all(isinstance(given, str) and given == STANDARD_STREAM for given in (formula, answer)):
        raise InputError("<stdin>: only one of the two inputs can come from standard input")
