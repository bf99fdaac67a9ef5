"""Small formulas on which pruning and simplification fire, and options that make them fire early."""

import random
from dataclasses import fields
from typing import get_args

from hypothesis import strategies as st

from maplesdcl import families
from maplesdcl.schedule.options import Options

ENCODINGS = get_args(families.Encoding)
SWITCHES = [option.name for option in fields(Options) if option.type is bool]
CHOICES = {option.name: get_args(option.type) for option in fields(Options) if get_args(option.type)}

EAGER = {option.name: value for option in fields(Options) if (value := option.metadata["eager"]) is not None}
NUMBERS = {option.name: values for option in fields(Options) if (values := option.metadata["tried"])}


def circuit_miter(generator):
    """Two copies of a random circuit whose outputs differ; one copy may have a faulty gate."""
    inputs, gates = generator.randint(3, 7), generator.randint(4, 18)
    plan = [
        (generator.choice("ax"), *(v * generator.choice((1, -1)) for v in generator.sample(range(1, out), 2)))
        for out in range(inputs + 1, inputs + gates + 1)
    ]
    clauses, faulty = [], generator.randrange(2 * gates)
    for shift in (0, gates):
        for index, (kind, *operands) in enumerate(plan):
            a, b = (lit + shift * (abs(lit) > inputs) * (1 if lit > 0 else -1) for lit in operands)
            a, out = -a if shift and index == faulty else a, inputs + index + 1 + shift
            xor = [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
            clauses += xor if kind == "x" else [[-out, a], [-out, b], [out, -a, -b]]
    return [*clauses, [inputs + gates, inputs + 2 * gates], [-inputs - gates, -inputs - 2 * gates]]


def structured(generator):
    seed, satisfiable = generator.randrange(1000), generator.random() < 0.5
    twin = {"seed": seed, "satisfiable": satisfiable}
    encoded = {**twin, "encoding": generator.choice(ENCODINGS)}
    makers = [
        lambda: families.mchess(generator.choice((4, 6)), **encoded),
        lambda: families.php(generator.randint(2, 5), **encoded),
        lambda: families.matching(generator.randint(4, 7), density=0.6, **encoded),
        lambda: families.binary_php(generator.choice((3, 4)), satisfiable=satisfiable),
        lambda: families.tseitin(generator.choice((6, 8, 10)), degree=3, **twin),
        lambda: families.random_ksat(generator.randint(8, 45), seed=seed),
    ]
    return families.scramble(generator.choice(makers)(), seed).clauses()


def random_clause(generator, variables, sizes=(1, 2, 2, 3, 3, 4)):
    return [
        generator.choice((1, -1)) * generator.randint(1, variables) for _ in range(generator.choice(sizes))
    ]


def highest_variable(clauses):
    return max((abs(lit) for clause in clauses for lit in clause), default=1)


def random_formula(generator):
    """Structured, or a circuit; often with a few clauses dropped, repeated or made up."""
    clauses = circuit_miter(generator) if generator.random() < 0.2 else structured(generator)
    for _ in range(generator.choice((0, 0, 1, 2))):
        clauses.pop(generator.randrange(len(clauses)))
    for _ in range(generator.choice((0, 0, 1, 4))):
        clauses.append(random_clause(generator, highest_variable(clauses)))
        clauses.append(generator.choice(clauses)[::-1])
    return clauses


def random_options(generator):
    options = {name: generator.random() < 0.7 for name in SWITCHES}
    options |= {name: generator.choice(values) for name, values in (CHOICES | NUMBERS).items()}
    options |= {name: value for name, value in EAGER.items() if generator.random() < 0.8}
    return {**options, "proof_format": "dpr"}  # the checkers of these tests read no DSR


seeds = st.integers(0, 2**32).map(random.Random)
literals = st.integers(-7, 7).filter(bool)
tiny_formulas = st.lists(st.lists(literals, max_size=4), max_size=30)
formulas = st.one_of(tiny_formulas, seeds.map(random_formula), seeds.map(random_formula))
options = seeds.map(random_options)
