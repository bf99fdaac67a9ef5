"""Congruence closure (Biere, Fazekas, Fleury and Froleyks, 2024): equal gates of equal inputs are equal.

A gate's form is its function over the representatives of its inputs, written in one fixed way. Two gates with
the same form have equivalent outputs. Those are merged, which changes the forms of the gates that they feed.
So two copies of a circuit fall together from the inputs to the outputs, without any search.

Each equivalence becomes two binary clauses, which substitution then uses. They carry values from a
representative to all that it stands for. So once the inputs of two gates have values, unit propagation shows
that the outputs agree, and the proof of an equivalence is a case split over those inputs.
"""

from maplesdcl.base.algorithms import contains, copy_into, extend, fill_pair, insert_sorted
from maplesdcl.base.literals import NO_LITERAL, is_negative, neg, positive, var
from maplesdcl.cdcl.arena import NO_CLAUSE
from maplesdcl.cdcl.clauses import derive_at_root
from maplesdcl.cdcl.proof import log_root_units, refute
from maplesdcl.cdcl.propagate import is_propagated, propagate_until
from maplesdcl.cdcl.state import Solver
from maplesdcl.cdcl.trail import is_false, is_open, is_satisfied, is_true
from maplesdcl.jit import Int8, Int32, Span, Vec, entry, kernel, struct
from maplesdcl.proof.log import log_addition, log_deletion
from maplesdcl.simplify.chains import END, Chains, chain_of, hash_words, link, make_chains
from maplesdcl.simplify.circuit import AND, ARITY, INPUTS, OUTPUT, TABLE, find_gates
from maplesdcl.simplify.passes import Passes, Steps, may_go_on
from maplesdcl.simplify.state import Simplifier

# A stored form is these words, and then its key: a table or `AND`, and the inputs.
GATE, RESULT, KEY_SIZE, KEY = range(4)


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
def _find(closure: Closure, lit: int) -> int:
    """The representative. The lighter class joins the heavier, which keeps the paths short."""
    while closure.parents[var(lit)] != NO_LITERAL:
        lit = closure.parents[var(lit)] ^ (lit & 1)
    return lit


@kernel
def _inputs_of(closure: Closure, gate: int) -> Span:
    return closure.gates.span(gate + INPUTS, closure.gates[gate + ARITY])


@kernel
def _revisit_users(solver: Solver, closure: Closure, variable: int, heir: int) -> None:
    """The variable is no input of any form from now on. Its gates pass to its heir."""
    users = closure.users
    node, users.heads[variable] = users.heads[variable], END
    while node != END:
        gate, following = users.nodes[node].item, users.nodes[node].next
        if not closure.is_pending[gate]:
            closure.is_pending[gate] = 1
            closure.pending.push(gate)
        users.nodes[node].next, users.heads[heir] = users.heads[heir], node
        solver.stats.ticks += 1
        node = following


@kernel
def _note_splits(solver: Solver, closure: Closure, gate: int) -> None:
    """An AND needs none: a true output gives all its inputs, and they give a true output."""
    if closure.gates[gate + TABLE] != AND:
        for lit in _inputs_of(closure, gate):
            variable = var(_find(closure, lit))
            if is_open(solver.trail, lit) and not contains(closure.splits, variable):
                closure.splits.push(variable)


@kernel
def _log_cases(solver: Solver, closure: Closure, clause: Span, deleting: bool) -> None:
    """Log the lemmas after which the clause follows by propagation, or delete them.

    The cases are the leaves of a binary tree over `closure.splits`, and each inner node has a lemma that
    closes its false branch. The bits of a node's number, down to the last 1, spell the path to it.
    """
    splits, lemma = closure.splits, closure.lemma
    for node in range(1, 1 << len(splits)):
        copy_into(lemma, clause)
        path, bit = node, 1 << len(splits)
        for variable in splits:
            bit >>= 1
            if path != 0:
                lemma.push(neg(positive(variable)) if path > bit else positive(variable))
            path &= ~bit
        if deleting:
            log_deletion(solver.proof, lemma)
        else:
            log_addition(solver.proof, lemma)


@kernel
def _drop_splits(closure: Closure, one: int, other: int) -> None:
    """To refute a clause is to give its own variables values."""
    splits, kept = closure.splits, 0
    for variable in splits:
        if variable != var(_find(closure, one)) and variable != var(_find(closure, other)):
            splits[kept] = variable
            kept += 1
    splits.shrink(kept)


@kernel
def derive_by_cases(solver: Solver, closure: Closure, one: int, other: int) -> None:
    """Add the clause of these two literals, which may be the same."""
    clause = solver.buffer
    fill_pair(clause, one, other)
    if one == other:
        clause.pop()
    if not is_satisfied(solver.trail, clause) and not solver.inconsistent:
        if solver.proof.enabled:
            _drop_splits(closure, one, other)
            _log_cases(solver, closure, clause, False)
        derive_at_root(solver, clause, 0)
        if solver.proof.enabled and not solver.inconsistent:
            log_root_units(solver)
            _log_cases(solver, closure, clause, True)


@kernel
def _merge(solver: Solver, closure: Closure, one: int, other: int) -> None:
    one, other = _find(closure, one), _find(closure, other)
    trail = solver.trail
    if one == other or (not is_open(trail, one) and trail.values[one] == trail.values[other]):
        return
    solver.stats.congruent += 1
    derive_by_cases(solver, closure, one, neg(other))
    derive_by_cases(solver, closure, neg(one), other)
    if is_open(trail, one) and is_open(trail, other):
        if closure.weights[var(one)] > closure.weights[var(other)]:
            one, other = other, one
        closure.parents[var(one)] = other ^ (one & 1)
        closure.weights[var(other)] += closure.weights[var(one)] + 1
        _revisit_users(solver, closure, var(one), var(other))


@kernel
def _gather_and_inputs(solver: Solver, closure: Closure, gate: int) -> bool:
    """False if they cannot all be true."""
    inputs, signs, can_hold = closure.inputs, solver.signs, True
    for given in _inputs_of(closure, gate):
        lit = _find(closure, given)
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
    table, given = 0, _inputs_of(closure, gate)
    for row in range(1 << len(closure.inputs)):
        own_row = 0
        for place in range(len(given)):
            lit = _find(closure, given[place])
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
    for given in _inputs_of(closure, gate):
        lit = positive(var(_find(closure, given)))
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
def _make_form(solver: Solver, closure: Closure, gate: int) -> int:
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


@kernel
def _is_one_row(table: int) -> bool:
    return table != 0 and table & (table - 1) == 0


@kernel
def _has_key(closure: Closure, form: int) -> bool:
    if closure.forms[form + KEY_SIZE] != len(closure.key):
        return False
    for index in range(len(closure.key)):
        if closure.forms[form + KEY + index] != closure.key[index]:
            return False
    return True


@kernel
def _match_or_store(solver: Solver, closure: Closure, gate: int, result: int) -> None:
    """An outdated form stays in the table. It is still true, and no new form has its inputs."""
    forms, by_key = closure.forms, closure.by_key
    chain = chain_of(by_key, hash_words(closure.key))
    node = by_key.heads[chain]
    while node != END:
        form = by_key.nodes[node].item
        solver.stats.ticks += 1
        if _has_key(closure, form):
            _note_splits(solver, closure, forms[form + GATE])
            _merge(solver, closure, result, forms[form + RESULT])
            return
        node = by_key.nodes[node].next
    link(by_key, chain, len(forms))
    forms.push(gate)
    forms.push(result)
    forms.push(len(closure.key))
    extend(forms, closure.key)


@kernel
def visit_gate(solver: Solver, closure: Closure, gate: int) -> None:
    result = _make_form(solver, closure, gate)
    solver.stats.ticks += 2 + closure.gates[gate + ARITY]
    closure.splits.clear()
    _note_splits(solver, closure, gate)
    if len(closure.inputs) > 1:
        _match_or_store(solver, closure, gate, result)
    elif len(closure.inputs) == 1:
        _merge(solver, closure, result, closure.inputs[0])
    elif not is_true(solver.trail, result):
        solver.stats.congruent += 1
        derive_by_cases(solver, closure, result, result)


@kernel
def _enter_gate(closure: Closure) -> int:
    gate = closure.unseen
    closure.unseen += INPUTS + closure.gates[gate + ARITY]
    for lit in _inputs_of(closure, gate):
        variable = var(_find(closure, lit))
        link(closure.users, variable, gate)
        closure.weights[variable] += 1
    return gate


@entry
def _close(solver: Solver, simplifier: Simplifier, closure: Closure) -> bool:
    """Units are propagated before each gate, so all literals of a class have the same value."""
    trail = solver.trail
    while may_go_on(solver, simplifier):
        if not is_propagated(trail):
            if propagate_until(solver, simplifier.pause) != NO_CLAUSE:
                refute(solver)
        elif closure.seen_units < len(trail.literals):
            _revisit_users(solver, closure, var(trail.literals[closure.seen_units]), 0)
            closure.seen_units += 1
        elif closure.unseen < len(closure.gates):
            visit_gate(solver, closure, _enter_gate(closure))
        elif len(closure.pending) > 0:
            gate = closure.pending.pop()
            closure.is_pending[gate] = 0
            visit_gate(solver, closure, gate)
        else:
            return True
    return False


def merge_congruent(passes: Passes) -> Steps:
    """On the watch lists of a clean formula."""
    closure, variables = Closure(), passes.solver.variable_count + 1
    yield from find_gates(passes, closure.gates)
    if len(closure.gates) > 0:
        closure.seen_units = len(passes.solver.trail.literals)
        closure.parents.resize(variables)
        closure.weights.resize(variables)
        closure.is_pending.resize(len(closure.gates))
        make_chains(closure.users, variables)
        make_chains(closure.by_key, len(closure.gates) // INPUTS)
        yield from passes.repeat(_close, closure)
