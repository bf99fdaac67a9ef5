"""Small formulas with symmetries, satisfiable and not."""

import itertools

from maplesdcl import families
from tests import strategies
from tests.strategies import ENCODINGS


def signed_permutation(generator, variables, moved):
    """A map of literals that shuffles some variables, and sometimes negates some."""
    chosen = generator.sample(range(1, variables + 1), moved)
    signs = (1, -1) if generator.random() < 0.3 else (1,)
    images = {
        v: generator.choice(signs) * w for v, w in zip(chosen, generator.sample(chosen, moved), strict=True)
    }
    return images | {-v: -w for v, w in images.items()}


def exchange(ones, others):
    images = dict(zip([*ones, *others], [*others, *ones], strict=True))
    return images | {-v: -w for v, w in images.items()}


def matrix_group(generator):
    """Rows, and perhaps columns, in any order."""
    height, width = generator.randint(3, 5), generator.randint(1, 4)
    rows = [range(1 + row * width, 1 + (row + 1) * width) for row in range(height)]
    lines = [rows, list(zip(*rows, strict=True))][: generator.randint(1, 2)]
    return height * width, [exchange(*pair) for each in lines for pair in itertools.pairwise(each)]


def graph_group(generator):
    """The edges of a complete graph, under all orders of its vertices."""
    size = generator.randint(4, 6)
    edges = {frozenset(pair): v for v, pair in enumerate(itertools.combinations(range(size), 2), 1)}
    stars = [
        [[edges[frozenset((end, w))] for w in range(size) if w not in pair] for end in pair]
        for pair in itertools.pairwise(range(size))
    ]
    return len(edges), [exchange(*pair) for pair in stars]


def any_group(generator):
    variables = generator.randint(4, 14)
    moves = [generator.randint(2, variables) for _ in range(generator.randint(1, 2))]
    return variables, [signed_permutation(generator, variables, moved) for moved in moves]


def orbit(clause, group, limit):
    """None if it has more clauses than the limit."""
    found = [frozenset(clause)]
    for each in found:
        images = {frozenset(symmetry.get(lit, lit) for lit in each) for symmetry in group}
        found += sorted(images.difference(found), key=sorted)
        if len(found) > limit:
            return None
    return [sorted(each) for each in found]


def closed_formula(generator):
    """Random clauses with all their images under a random group. Some may be tautologies."""
    variables, group = generator.choice((matrix_group, graph_group, any_group))(generator)
    if generator.random() < 0.2:
        group.append({lit: -lit for lit in range(-variables, variables + 1) if lit})
    clauses, wanted = [], generator.randint(2, 9) * variables
    for _ in range(60):
        clause = strategies.random_clause(generator, variables, sizes=(2, 3, 3, 3, 4, 5))
        if len(clauses) < wanted and len(set(clause)) > 1:
            clauses += orbit(clause, group, limit=70) or []
    return clauses


def family_formula(generator):
    twin = {"satisfiable": generator.random() < 0.4}
    seeded = {**twin, "seed": generator.randrange(1000), "encoding": generator.choice([None, *ENCODINGS])}
    makers = [
        lambda: families.colouring(generator.randint(8, 14), colours=3, **seeded),
        lambda: families.mycielski(4, **twin),
        lambda: families.ramsey(generator.choice((5, 6)), clique=3, independent=3),
        lambda: families.binary_php(generator.randint(3, 5), **twin),
        lambda: families.two_to_a_hole(generator.randint(2, 3), **twin),
        lambda: families.relativised_php(2, **twin),
        lambda: families.clique_colouring(5, colours=3, **twin),
        lambda: families.van_der_waerden(generator.choice((8, 9)), colours=2),
        lambda: families.queen(4, colours=generator.choice((4, 5))),
    ]
    clauses = families.scramble(generator.choice(makers)(), generator.randrange(1000)).clauses()
    return with_twins(generator, clauses) if generator.random() < 0.3 else clauses


def with_twins(generator, clauses):
    """Some literals that occur only in binary clauses get twins, each in a random clause of its own."""
    top = strategies.highest_variable(clauses)
    in_long = {lit for clause in clauses if len(clause) != 2 for lit in clause}
    only_in_pairs = sorted({lit for clause in clauses for lit in clause} - in_long)
    for twin, lit in enumerate(generator.choices(only_in_pairs[:4], k=3) if only_in_pairs else [], top + 1):
        pairs = [[twin if x == lit else x for x in clause] for clause in clauses if lit in clause]
        clauses = [*clauses, *pairs, [-twin, *strategies.random_clause(generator, top, sizes=(2, 3))]]
    return clauses


def formula_to_branch_on(generator):
    """Wide clauses, which probing cannot refute, under a small group."""
    group, clauses = [exchange([1], [2]), exchange([3, 4], [5, 6])], []
    while len(clauses) < 190:
        clause = [generator.choice((1, -1)) * v for v in generator.sample(range(1, 9), 4)]
        clauses += orbit(clause, group, limit=12)
    return clauses


def symmetric_formula(generator):
    makers = (closed_formula, family_formula, formula_to_branch_on)
    return generator.choices(makers, weights=(4, 4, 2))[0](generator)


def symmetry_options(generator):
    switches = {name: generator.random() < 0.8 for name in ("uncover", "cliques", "sort_rows")}
    return {"mode": "symmetry", "trial_ticks": generator.choice((0, 0, 30, 300)), **switches}
