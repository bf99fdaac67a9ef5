"""The witness of the lemma in hand: a map that takes each literal to true, to false or to a literal."""

from maplesdcl.base.literals import var
from maplesdcl.jit import Int32, Span, Vec, kernel, struct

TRUE_LITERAL, FALSE_LITERAL = 0, 1  # those of variable 0, which no clause has


@struct
class Witness:
    moves: Vec[Int32]  # by variable: its literals XOR their images; all zero between checks
    moved: Vec[Int32]  # one literal of each variable that has an image


@kernel
def image(witness: Witness, lit: int) -> int:
    return lit ^ witness.moves[var(lit)]


@kernel
def set_image(witness: Witness, lit: int, mapped: int) -> bool:
    """False if the literal has another image already."""
    if witness.moves[var(lit)] == 0 and mapped != lit:
        witness.moves[var(lit)] = lit ^ mapped
        witness.moved.push(lit)
    return image(witness, lit) == mapped


@kernel
def set_witness(witness: Witness, written: Span) -> bool:
    """False if it is not well formed. One pair may overrule the truth of the pivot."""
    pivot, index = written[0], 0
    while index < len(written) and (index == 0 or written[index] != pivot):
        if not set_image(witness, written[index], TRUE_LITERAL):
            return False
        index += 1
    for pair in range(index + 1, len(written), 2):
        if pair + 1 == len(written):
            return False
        lit, mapped = written[pair], written[pair + 1]
        if var(lit) == var(pivot) and image(witness, pivot) == TRUE_LITERAL:
            witness.moves[var(lit)] = lit ^ mapped
        elif not set_image(witness, lit, mapped):
            return False
    return True


@kernel
def clear_witness(witness: Witness) -> None:
    for lit in witness.moved:
        witness.moves[var(lit)] = 0
    witness.moved.clear()


@kernel
def is_at_risk(witness: Witness, literals: Span) -> bool:
    """Whether the witness changes a clause, and does not satisfy it."""
    changed = False
    for lit in literals:
        mapped = image(witness, lit)
        if mapped == TRUE_LITERAL:
            return False
        changed |= mapped != lit
    return changed
