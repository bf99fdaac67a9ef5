"""The state of congruence closure, and the form of a gate.

A gate's form is its function over the representatives of its inputs, written in one fixed way: without inputs
that are assigned, repeated or of no effect, and with the others in order.
"""

from maplesdcl.base.algorithms import contains, extend, insert_sorted
from maplesdcl.base.literals import NO_LITERAL, is_negative, neg, positive, var
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import is_false, is_open, is_true
from maplesdcl.jit import Int8, Int32, Span, Vec, kernel, struct
from maplesdcl.simplify.chains import Chains
from maplesdcl.simplify.circuit import AND, ARITY, INPUTS, OUTPUT, TABLE


@struct
class Closure:
    gates: Vec[Int32]  # as in circuit.py. They never change
    unseen: int  # the first gate that has not had a form yet
    parents: Vec[Int32]  # by variable: an equal literal for its positive one, or none for a representative
    weights: Vec[Int32]  # by representative: the length of its chain in `users`
    users: Chains  # by representative: the gates that it feeds
    pending: Vec[Int32]  # gates whose form may have changed
    is_pending: Vec[Int8]  # by gate
    seen_units: int
    forms: Vec[Int32]
    by_key: Chains
    inputs: Vec[Int32]  # of the form at hand, ascending
    key: Vec[Int32]
    splits: Vec[Int32]  # the variables of the case split at hand
    lemma: Vec[Int32]


@kernel
def representative(closure: Closure, lit: int) -> int:
    """The representative. The lighter class joins the heavier, which keeps the paths short."""
    while closure.parents[var(lit)] != NO_LITERAL:
        lit = closure.parents[var(lit)] ^ (lit & 1)
    return lit


@kernel
def inputs_of(closure: Closure, gate: int) -> Span:
    return closure.gates.span(gate + INPUTS, closure.gates[gate + ARITY])


@kernel
def _gather_and_inputs(solver: Solver, closure: Closure, gate: int) -> bool:
    """False if they cannot all be true."""
    inputs, signs, can_hold = closure.inputs, solver.signs, True
    for given in inputs_of(closure, gate):
        lit = representative(closure, given)
        can_hold &= not is_false(solver.trail, lit) and not signs[neg(lit)]
        if is_open(solver.trail, lit) and not signs[lit]:
            signs[lit] = 1
            insert_sorted(inputs, lit)
    for lit in inputs:
        signs[lit] = 0
    return can_hold


@kernel
def _table_over_inputs(solver: Solver, closure: Closure, gate: int) -> int:
    """The gate's table over `closure.inputs`. An open variable that is not among them counts as false."""
    table, given = 0, inputs_of(closure, gate)
    for row in range(1 << len(closure.inputs)):
        own_row = 0
        for place in range(len(given)):
            lit = representative(closure, given[place])
            value = is_true(solver.trail, positive(var(lit)))
            for rank in range(len(closure.inputs)):
                value |= closure.inputs[rank] == positive(var(lit)) and row >> rank & 1 != 0
            own_row |= (value != is_negative(lit)) << place
        table |= (closure.gates[gate + TABLE] >> own_row & 1) << row
    solver.stats.ticks += 2
    return table


@kernel
def _matters(table: int, arity: int, rank: int) -> bool:
    for row in range(1 << arity):
        if (table >> row ^ table >> (row ^ 1 << rank)) & 1:
            return True
    return False


@kernel
def _gather_table_inputs(solver: Solver, closure: Closure, gate: int) -> int:
    """Those on which the output depends, as positive literals. Return the table over them."""
    inputs = closure.inputs
    for given in inputs_of(closure, gate):
        lit = positive(var(representative(closure, given)))
        if is_open(solver.trail, lit) and not contains(inputs, lit):
            insert_sorted(inputs, lit)
    table, arity, kept = _table_over_inputs(solver, closure, gate), len(inputs), 0
    for rank in range(arity):
        if _matters(table, arity, rank):
            inputs[kept] = inputs[rank]
            kept += 1
    inputs.shrink(kept)
    return table if kept == arity else _table_over_inputs(solver, closure, gate)


@kernel
def _is_one_row(table: int) -> bool:
    return table != 0 and table & (table - 1) == 0


@kernel
def make_form(solver: Solver, closure: Closure, gate: int) -> int:
    """Fill `closure.key`, and return the literal that equals it: the gate's output or its negation.

    A function that is true in only one row, or false in only one, is written as an AND. Any other is false in
    row 0. So a constant is an AND of no inputs, and a copy of a literal is an AND of one.
    """
    inputs, output, table = closure.inputs, closure.gates[gate + OUTPUT], AND
    inputs.clear()
    if closure.gates[gate + TABLE] != AND:
        table = _gather_table_inputs(solver, closure, gate)
        inverse = table ^ ((1 << (1 << len(inputs))) - 1)
        if not _is_one_row(table) and (_is_one_row(inverse) or table & 1):
            table, output = inverse, neg(output)
        if _is_one_row(table):
            row = 0
            while table >> row != 1:
                row += 1
            for rank in range(len(inputs)):
                inputs[rank] ^= ~row >> rank & 1
            table = AND
    elif not _gather_and_inputs(solver, closure, gate):
        inputs.clear()
        output = neg(output)
    closure.key.clear()
    closure.key.push(table)
    extend(closure.key, inputs)
    return output
