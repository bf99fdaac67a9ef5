"""Takes a row into the proof as a diagram, whatever its encoding.

The nodes get the other half of their definitions for a while. A small solver then refutes these, the
row's source and the negated root. Its lemmas are RUP once the root is added to each.
"""

from maplesdcl.base.algorithms import contains
from maplesdcl.base.literals import neg
from maplesdcl.cdcl.state import Solver
from maplesdcl.jit import Int32, Vec, entry, kernel
from maplesdcl.proof.log import DELETION
from maplesdcl.techniques.linear.local import Names, add_locally, to_outer
from maplesdcl.techniques.linear.proving.addition import Sum
from maplesdcl.techniques.linear.proving.diagram import (
    Layer,
    copy_layer,
    create_nodes,
    end_diagram,
    node_at,
    push_layer,
    start_diagram,
    write_edges,
)
from maplesdcl.techniques.linear.proving.writer import (
    NEVER_TRUE,
    Writer,
    delete_lemmas,
    make_clause,
    write_lemma,
)


@kernel
def _lay_out(writer: Writer, work: Sum, literals: Vec[Int32], need: int) -> None:
    modulus, size = work.diagrams.modulus, len(literals)
    start_diagram(work.diagrams, work.addend, need % modulus if modulus != 0 else need)
    for place in range(size):
        low, high = max(need - place, 0), min(need, size - place)
        if modulus != 0 and high >= modulus:
            low, high = (low % modulus, high % modulus) if low == high else (0, modulus - 1)
        push_layer(work.addend, literals[place], 1, low, high)
        create_nodes(writer, work.diagrams, work.addend[place + 1])
    end_diagram(work.addend)


@kernel
def root_of(work: Sum) -> int:
    return node_at(work.diagrams, work.addend[1], work.addend[0].low)


@kernel
def _complete_layer(
    solver: Solver, writer: Writer, small: Solver, names: Names, work: Sum, layer: Layer, below: Layer
) -> None:
    diagrams = work.diagrams
    for need in range(layer.low, layer.high + 1):
        node = node_at(diagrams, layer, need)
        if need == 0 and diagrams.modulus == 0:
            make_clause(writer, node, root_of(work), NEVER_TRUE)
            _state(solver, writer, small, names)
            continue
        for value in range(2):
            if make_clause(writer, node, layer.lit ^ value, neg(node_at(diagrams, below, need - value))):
                _state(solver, writer, small, names)


@kernel
def _state(solver: Solver, writer: Writer, small: Solver, names: Names) -> None:
    write_lemma(solver, writer, writer.clause)
    add_locally(small, names, writer.clause)


@entry
def pose_addend(
    solver: Solver, writer: Writer, small: Solver, names: Names, work: Sum, literals: Vec[Int32], need: int
) -> int:
    """Define the addend "at least `need` of the literals", or "exactly", and deny its root. Return that."""
    _lay_out(writer, work, literals, need)
    for place in range(len(literals), 0, -1):
        write_edges(solver, writer, work.diagrams, work.addend[place], work.addend[place + 1], False)
    for place in range(len(literals), 0, -1):
        _complete_layer(solver, writer, small, names, work, work.addend[place], work.addend[place + 1])
    make_clause(writer, neg(root_of(work)), NEVER_TRUE, NEVER_TRUE)
    add_locally(small, names, writer.clause)
    return root_of(work)


@entry
def copy_lemmas(solver: Solver, writer: Writer, small: Solver, names: Names, root: int) -> None:
    """Move the small solver's lemmas to the proof, each with `root` unless that is `NEVER_TRUE`."""
    clause, deleting = writer.clause, False
    clause.clear()
    for word in small.proof.steps:
        if word == DELETION:
            deleting = True
        elif word != 0:
            if to_outer(names, word) != root:
                clause.push(to_outer(names, word))
        else:
            if not deleting and len(clause) > 0 and not contains(clause, neg(root)):
                if root != NEVER_TRUE:
                    clause.push(root)
                write_lemma(solver, writer, clause)
            clause.clear()
            deleting = False
    small.proof.steps.clear()


@entry
def assert_addend(solver: Solver, writer: Writer, work: Sum) -> None:
    """The small solver has refuted the negated root."""
    write_edges(solver, writer, work.diagrams, work.addend[0], work.addend[1], False)
    delete_lemmas(solver, writer)


@entry
def pose_nothing(work: Sum, lit: int) -> None:
    """Make the addend "at least none of one literal", which needs no proof. It cancels a leftover."""
    start_diagram(work.diagrams, work.addend, 0)
    push_layer(work.addend, lit, 1, 0, 0)
    end_diagram(work.addend)


@entry
def clear_total(work: Sum) -> None:
    start_diagram(work.diagrams, work.total, 0)
    end_diagram(work.total)


@entry
def copy_diagram(source: Vec[Layer], target: Vec[Layer]) -> None:
    target.clear()
    for place in range(len(source)):
        copy_layer(target, source[place])
