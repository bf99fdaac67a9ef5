"""Circuits as clauses, in several encodings."""

import itertools

from maplesdcl import families
from maplesdcl.base.formula import Formula


class Circuit:
    def __init__(self):
        self.variables, self.clauses = 0, []

    def fresh(self):
        self.variables += 1
        return self.variables

    def conjunction(self, *inputs):
        out = self.fresh()
        self.clauses += [[out, *(-lit for lit in inputs)], *([-out, lit] for lit in inputs)]
        return out

    def table(self, function, *inputs):
        """One clause for each row."""
        out = self.fresh()
        for row in itertools.product((False, True), repeat=len(inputs)):
            others = [-lit if value else lit for lit, value in zip(inputs, row, strict=True)]
            self.clauses.append([*others, out if function(*row) else -out])
        return out

    def xor(self, *inputs):
        return self.table(lambda *row: sum(row) % 2, *inputs)

    def choice(self, condition, then, otherwise):
        out = self.fresh()
        for guard, value in ((-condition, then), (condition, otherwise)):
            self.clauses += [[guard, -value, out], [guard, value, -out]]
        return out

    def majority(self, *inputs):
        out = self.fresh()
        for a, b in itertools.combinations(inputs, 2):
            self.clauses += [[-a, -b, out], [a, b, -out]]
        return out

    def add(self, style, a, b, c):
        """The sum and the carry."""
        if style == "majority":
            return self.xor(a, b, c), self.majority(a, b, c)
        xor = self._xor_of_ands if style == "and" else self.xor
        half = xor(a, b)
        if style == "choice":
            return xor(half, c), self.choice(half, c, a)
        return xor(half, c), -self.conjunction(-self.conjunction(a, b), -self.conjunction(half, c))

    def _xor_of_ands(self, a, b):
        return self.conjunction(-self.conjunction(a, b), -self.conjunction(-a, -b))

    def multiply(self, style, left, right):
        columns = [[] for _ in range(len(left) + len(right) + 1)]
        for (i, a), (j, b) in itertools.product(enumerate(left), enumerate(right)):
            columns[i + j].append(self.conjunction(a, b))
        for column, following in itertools.pairwise(columns):
            while len(column) > 1:
                bits = [column.pop() for _ in column[:3]]
                total, carry = (
                    self.add(style, *bits) if bits[2:] else (self.xor(*bits), self.conjunction(*bits))
                )
                column.append(total)
                following.append(carry)
        return [column[0] for column in columns[:-1] if column]

    def scrambled(self, seed):
        return families.scramble(Formula.from_clauses(self.clauses), seed).clauses()


STYLES = ("xor", "choice", "and", "majority")


def multiplier_miter(bits, style, other_style=None):
    """It is unsatisfiable: two multipliers of the same numbers differ."""
    circuit = Circuit()
    left, right = ([circuit.fresh() for _ in range(bits)] for _ in range(2))
    products = [circuit.multiply(each, left, right) for each in (style, other_style or style)]
    differences = [circuit.xor(a, b) for a, b in zip(*products, strict=True)]
    circuit.clauses.append(differences)
    return circuit.scrambled(bits)


def tangle(generator):
    """Random gates over few signals, so that many coincide, collapse or become constant; and some demands."""
    circuit = Circuit()
    signals = [circuit.fresh() for _ in range(generator.randint(4, 6))]

    def pick(count):
        return [lit * generator.choice((1, -1)) for lit in generator.sample(signals[-8:], count)]

    for _ in range(generator.randint(5, 14)):
        rows = generator.getrandbits(8)
        make, arity = generator.choice(
            [
                (circuit.conjunction, generator.randint(2, 4)),
                (circuit.xor, generator.randint(2, 3)),
                (circuit.choice, 3),
                (circuit.majority, 3),
                (
                    lambda *lits, rows=rows: circuit.table(
                        lambda a, b, c: rows >> a + 2 * b + 4 * c & 1, *lits
                    ),
                    3,
                ),
            ]
        )
        inputs = pick(arity)
        signals += [make(*inputs) for _ in range(generator.randint(1, 2))]
    circuit.clauses += [pick(generator.randint(2, 3)) for _ in range(generator.randint(0, 5))]
    return circuit.scrambled(generator.randrange(100))
