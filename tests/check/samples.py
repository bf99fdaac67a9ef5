"""Small formulas with valid proofs, and ways to damage them. A step is (deletes, literals)."""

import functools
import itertools
import os
import random

from tests.check.oracles import Replay

DEPTH = int(os.environ.get("CHECK_DEPTH", "1"))
"""Multiplies the number of random cases, for a longer search than the suite has time for."""

SQUARE = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


def line(literals):
    return " ".join(map(str, [*literals, 0]))


def lines(steps):
    return ["d " * deletes + line(literals) for deletes, literals in steps]


def text(steps):
    return "".join(f"{step}\n" for step in lines(steps)).encode()


def binary(steps):
    data = bytearray()
    for deletes, literals in steps:
        data += b"d" if deletes else b"a"
        for code in [*(2 * abs(lit) + (lit < 0) for lit in literals), 0]:
            while code > 127:
                code, low = divmod(code, 128)
                data.append(128 + low)
            data.append(code)
    return bytes(data)


def highest(clauses):
    return max((abs(lit) for clause in clauses for lit in clause), default=1)


def dimacs(clauses):
    return "\n".join([f"p cnf {highest(clauses)} {len(clauses)}", *map(line, clauses), ""]).encode()


def pigeons(holes):
    """The pigeonhole formula, and a refutation whose witnesses let two pigeons trade holes."""

    def sits(pigeon, hole):
        return pigeon * holes + hole + 1

    clauses = [[sits(pigeon, hole) for hole in range(holes)] for pigeon in range(holes + 1)]
    for hole, pair in itertools.product(range(holes), itertools.combinations(range(holes + 1), 2)):
        clauses.append([-sits(pigeon, hole) for pigeon in pair])
    lemmas = []
    for last in range(holes, 1, -1):
        for pigeon in range(last):
            for hole in range(last - 1):
                clause = [-sits(pigeon, last - 1), -sits(last, hole)]
                lemmas.append([*clause, *clause, sits(pigeon, hole), sits(last, last - 1)])
            lemmas.append([-sits(pigeon, last - 1)])
    return clauses, [(False, lemma) for lemma in [*lemmas, []]]


def random_clause(rng, variables, size):
    return [rng.choice([-1, 1]) * variable for variable in rng.sample(range(1, variables + 1), size)]


def random_formula(rng):
    variables = rng.randint(5, 10)
    sizes = rng.choices([1, 2, 3, 4], [1, 15, 70, 10], k=round(variables * rng.uniform(2.5, 7)))
    return [random_clause(rng, variables, size) for size in sizes]


def random_lemma(rng, variables):
    """Half of them have a witness."""
    clause = random_clause(rng, variables, rng.randint(1, 3))
    if rng.random() < 0.5:
        return clause
    rest = random_clause(rng, variables, rng.randint(1, min(variables, 5)))
    return [*clause, clause[0], *(lit for lit in rest if abs(lit) != abs(clause[0]))]


def refutation(replay, variables):
    """RUP steps, which end in the empty clause unless there is a model."""
    steps = []

    def branch(decisions):
        """Learn that the decisions are wrong. False if they extend to a model."""
        true = replay.database.propagate(decisions)
        if true is not None:
            free = [
                variable for variable in range(1, variables + 1) if true.isdisjoint([variable, -variable])
            ]
            if not free or not branch([*decisions, free[0]]) or not branch([*decisions, -free[0]]):
                return False
        if not replay.refuted:
            steps.append((False, [-lit for lit in decisions]))
            replay.apply(*steps[-1])
        return True

    return [*steps, (False, [])] if branch([]) else steps


def valid_proof(rng, clauses):
    """Random deletions and lemmas that need a witness, then a refutation if there still is one."""
    replay, steps, variables = Replay(clauses), [], highest(clauses) + 2

    def take(deletes, literals):
        steps.append((deletes, literals))
        replay.apply(deletes, literals)

    for _ in range(60):
        if replay.refuted:
            break
        lemma = random_lemma(rng, variables)
        if rng.random() < 0.06:
            take(True, rng.sample(clause := rng.choice(replay.living()), len(clause)))
        elif replay.database.propagate(-lit for lit in lemma[:1]) is not None and replay.allows(lemma):
            take(False, lemma)
    return steps + refutation(replay, variables)


@functools.cache
def originals():
    """Formulas with valid proofs: most are refutations, the rest derivations."""
    rng = random.Random(1)
    formulas = [random_formula(rng) for _ in range(150 * DEPTH)]
    made = [(clauses, valid_proof(rng, clauses)) for clauses in formulas]
    return [(clauses, steps) for clauses, steps in made if steps] + [pigeons(3), pigeons(4)] * 15 * DEPTH


def damage(rng, clauses, steps, kinds=range(10)):
    """One slip of the kind that a faulty solver makes, in a copy. It may do no harm."""
    clauses, steps = list(clauses), [(deletes, list(literals)) for deletes, literals in steps]
    at, variables = rng.randrange(len(steps)), highest(clauses) + 1
    deletes, literals = steps[at]
    place, stray = rng.randrange(len(literals) or 1), random_clause(rng, variables, 1)
    match rng.choice(kinds):
        case 0:
            literals[place : place + 1] = [-lit for lit in literals[place : place + 1]]
        case 1:
            literals[place : place + 1] = []
        case 2:
            literals[place : place + 1] = stray
        case 3:
            literals += stray
        case 4:
            steps[at] = not deletes, literals
        case 5:
            steps.insert(rng.randrange(len(steps)), steps.pop(at))
        case 6:
            steps.insert(at, (True, list(rng.choice(clauses))))
        case 7:
            steps.insert(at, (False, random_lemma(rng, variables)))
        case 8:
            clauses.pop(rng.randrange(len(clauses)))
        case 9 if len(steps) > 1:
            steps.pop(at)
    return clauses, steps


def damaged(seed, count):
    rng = random.Random(seed)
    for _ in range(count * DEPTH):
        clauses, steps = rng.choice(originals())
        for _ in range(rng.randint(1, 3)):
            clauses, steps = damage(rng, clauses, steps)
        yield clauses, steps


def untidy(rng, clauses):
    """The same formula with copies, repeated literals and a tautology."""
    clauses = [clause + rng.choices(clause, k=rng.random() < 0.1) for clause in clauses]
    clauses += [*rng.choices(clauses, k=3), [1, 2, -1]]
    return rng.sample(clauses, len(clauses))
