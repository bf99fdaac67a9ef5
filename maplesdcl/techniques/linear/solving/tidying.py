"""Makes an argument shorter and easier to read."""

from collections import Counter

from maplesdcl.techniques.linear.desk import Argument, Desk, Summand, vector
from maplesdcl.techniques.linear.rows import add_variant, members


def absorb_wires(desk: Desk, argument: Argument) -> Argument:
    """Where an encoding copies an input x to a variable c, a row may have c, and the sum "x implies c".

    Put x in the row, and drop the implication. One that links two such rows is a constraint of its own.
    """
    rows = desk.rows
    literals = {summand.row: members(rows, summand.row) for summand in argument.summands}
    factors = {summand.row: summand.factor for summand in argument.summands}
    wide = [row for row, own in literals.items() if len(own) > rows.items[row].bound + 1]
    blocks = {row for row in wide if rows.items[row].helper_count}
    holders = Counter(lit for own in literals.values() for lit in own)
    home = {lit: row for row in wide for lit in literals[row] if holders[lit] == 1}
    wires = {lit ^ 1: row for row, own in literals.items() if len(own) == 2 for lit in own}
    changed = set()
    for copy in (queue := list(home)):
        row, wire = home.get(copy), wires.get(copy)
        if row is None or row in blocks or wire not in factors or factors[wire] != factors[row]:
            continue
        (source,) = (lit for lit in literals[wire] if lit != copy ^ 1)
        if source ^ 1 not in home and source not in literals[row] and source ^ 1 not in literals[row]:
            literals[row][literals[row].index(copy)] = source
            del factors[wire], home[copy]
            changed.add(row)
            if holders[source] == 1:
                home[source] = row
                queue.append(source)
    summands = [
        Summand(add_variant(rows, row, vector(literals[row])) if row in changed else row, factor)
        for row, factor in factors.items()
    ]
    return Argument(0, summands)
