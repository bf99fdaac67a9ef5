"""Checks a model, from any solver, against the formula as it was given."""

import os
import re
from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from maplesdcl.base.formula import MAX_VARIABLE, Formula, Ints, checked_literals
from maplesdcl.check.inputs import FormulaLike, as_formula, refuse_shared_stream
from maplesdcl.check.verdict import Verdict, shown_literals
from maplesdcl.errors import InputError
from maplesdcl.formats import diagnosis
from maplesdcl.formats.dimacs import UNICODE_BLANKS
from maplesdcl.formats.source import PathLike, Source

VALUE_LINE = re.compile(rb"v(\s|$)")
BARE_LINE = re.compile(rb"[-+]?\d")
NO_MODEL_LINE = re.compile(rb"(?:s\s+)?(UNSAT|UNSATISFIABLE|UNKNOWN|INDET|INDETERMINATE)")
NUMBER = re.compile(rb"0|[-+]?0{0,20}[1-9]\d{0,9}")

Lines = list[tuple[int, bytes]]


def check_model(formula: FormulaLike, model: PathLike | Iterable[int]) -> Verdict:
    """Check that a model satisfies a formula.

    `formula` is a path, a `Formula`, a PySAT `CNF` or an iterable of clauses. `model` is the path of a
    solver's output, "-" for standard input, or an iterable of literals. It may leave out variables that
    no clause needs. Input that cannot be read raises `InputError`.

    >>> check_model([[1, 2], [-1]], [-1, 2]).status
    'VERIFIED'
    """
    refuse_shared_stream(formula, model)
    clauses, warnings = as_formula(formula)
    if isinstance(model, str | os.PathLike):
        literals = _read_model(Source(model))
    else:
        literals = np.array(checked_literals(model), np.int32)
    if fault := _contradiction(literals) or _false_clause(clauses, literals):
        return Verdict("NOT VERIFIED", fault, warnings=warnings)
    return Verdict("VERIFIED", f"the model satisfies all {clauses.clause_count} clauses", warnings=warnings)


def _contradiction(model: Ints) -> str | None:
    both = np.intersect1d(model[model > 0], -model[model < 0])
    return f"the model holds both {both[0]} and -{both[0]}" if len(both) else None


def _false_clause(formula: Formula, model: Ints) -> str | None:
    values = np.isin(formula.names, model).astype(np.int8) - np.isin(-formula.names, model)
    passed = 0
    for batch in formula.batches():
        ends = np.flatnonzero(batch == 0)
        starts = np.concatenate([[0], ends[:-1] + 1])
        satisfied = np.logical_or.reduceat(values[abs(batch)] * np.sign(batch) > 0, starts)
        for index in np.flatnonzero(~satisfied):
            clause = formula.named(batch[starts[index] : ends[index]]).tolist()
            if set(clause).isdisjoint(-lit for lit in clause):  # a tautology needs no value
                return f"the model does not satisfy clause {passed + index + 1}, {shown_literals(clause)}"
        passed += len(ends)
    return None


def _read_model(source: Source) -> Ints:
    """The `v` lines. Where there are none, the lines of bare numbers, as in MiniSat's result file."""
    marked: Lines = []
    bare: Lines = []
    for number, line in _lines(source):
        if VALUE_LINE.match(line):
            marked.append((number, line[1:]))
        elif BARE_LINE.match(line):
            bare.append((number, line))
        elif answer := NO_MODEL_LINE.fullmatch(line):
            raise InputError.at(
                source.name, number, f"the solver answered {answer[1].decode()}: there is no model"
            )
        elif re.match(rb"p\s+cnf\s", line):
            raise InputError.at(
                source.name, number, "this is a formula, not a model: are the arguments swapped?"
            )
    if not marked and not bare:
        raise InputError(f"{source.name}: there are no 'v' lines: did the solver print its model?")
    return _literals(source.name, marked or bare)


def _lines(source: Source) -> Iterator[tuple[int, bytes]]:
    text = bytearray()
    for block in source.text_blocks():
        text += block
        if b"\0" in block:
            line = text.count(b"\n", 0, text.index(b"\0")) + 1
            raise InputError.at(source.name, line, "binary data, where a solver's output should be")
    lines = UNICODE_BLANKS.sub(b" ", bytes(text)).rstrip(b"\x1a").splitlines()
    return enumerate(map(bytes.strip, lines), 1)


def _literals(name: str, lines: Lines) -> Ints:
    literals, closed = array("i"), False
    for number, line in lines:
        for word in line.split():
            if not NUMBER.fullmatch(word) or abs(lit := int(word)) > MAX_VARIABLE:
                raise InputError.at(name, number, f"not a literal: {diagnosis.shown(word)}")
            if closed:
                raise InputError.at(
                    name, number, "more values after the closing 0: is this more than one model?"
                )
            closed = lit == 0
            literals.append(lit)
    if not closed:
        raise InputError.at(name, lines[-1][0], "the model has no closing 0: was it cut short?")
    return np.array(literals[:-1], np.int32)
