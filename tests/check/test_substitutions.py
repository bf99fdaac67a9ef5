"""DSR proofs, valid and broken, against the definition in plain Python and against dsr-trim."""

import functools
import random
from collections import Counter

import pytest

from maplesdcl import families
from maplesdcl.check import check_proof
from tests import reference
from tests.check import samples
from tests.check.oracles import Replay, forward_verdict, images_of, lpr_refutes, needs, peer_lines

SWAPPABLE = [[1, 2], [-1, -2], [1, 3], [2, 4], [-3, -4, 5]]  # 1 and 3 can trade places with 2 and 4


def symmetric_formula(rng):
    """Random clauses, closed under a random permutation of the literals."""
    variables = rng.randint(7, 9)
    moved = samples.random_clause(rng, variables, rng.randint(2, variables))
    images = dict(zip(map(abs, moved), rng.sample(moved, len(moved)), strict=True))
    images |= {-lit: -image for lit, image in images.items()}
    clauses, wanted = {}, variables * rng.uniform(3.5, 7)
    while len(clauses) < wanted:
        clause = frozenset(samples.random_clause(rng, variables, rng.choice([3, 3, 3, 4])))
        while clause not in clauses:
            clauses[clause] = None
            clause = frozenset(images.get(lit, lit) for lit in clause)
    return [sorted(clause) for clause in clauses], {lit: to for lit, to in images.items() if lit != to}


def cut(rng, images):
    """The clause (t or not σ(t)), with σ as its witness, in either way of writing that."""
    target = rng.choice(sorted(images))
    clause = list(dict.fromkeys([target, -images[target]]))
    overruled = rng.random() < 0.5
    pairs = [
        (sign * lit, sign * image)
        for lit, image in images.items()
        if lit > 0 and (overruled or lit != abs(target))
        for sign in [rng.choice([1, -1])]
    ]
    return [*clause, target, target, *(lit for pair in rng.sample(pairs, len(pairs)) for lit in pair)]


@functools.cache
def originals():
    rng, made = random.Random(1), []
    while len(made) < 60 * samples.DEPTH:
        clauses, images = symmetric_formula(rng)
        step = cut(rng, images) if images else []
        clause = reference.split_witness(step)[0]
        if step and Replay(clauses).database.propagate(-lit for lit in clause) is not None:
            made.append((clauses, [(False, step), *samples.refutation(Replay([*clauses, clause]), 9)]))
    return made


def broken(seed, count):
    """Slips in the substitution, and in the symmetry that it stands for. Some do no harm."""
    rng = random.Random(seed)
    for _ in range(count * samples.DEPTH):
        clauses, steps = rng.choice(originals())
        if rng.random() < 0.2:
            clauses = [*clauses, samples.random_clause(rng, samples.highest(clauses), 2)]
        else:
            clauses, opening = samples.damage(rng, clauses, steps[:1], kinds=(0, 0, 1, 2, 2, 3, 8))
            steps = opening + steps[1:]
        yield clauses, steps


def test_cuts_by_a_symmetry_pass_and_survive_trimming(tmp_path):
    trimmed, hinted, needed = tmp_path / "trimmed", tmp_path / "hinted", 0
    for case in originals():
        clauses, steps = case
        verdict = check_proof(clauses, samples.lines(steps), forward=True)
        assert verdict.status == ("DERIVATION" if reference.is_satisfiable(clauses) else "VERIFIED"), case
        if verdict:
            assert check_proof(clauses, samples.lines(steps), trimmed=trimmed, lpr=hinted), case
            kept = reference.parse_text_proof(trimmed.read_text())
            assert forward_verdict(clauses, kept)[0] == "VERIFIED", case
            assert lpr_refutes(clauses, hinted.read_text()), case
            needed += any(literals.count(literals[0]) > 2 for _, literals in kept[:-1])
    assert needed > 5


def test_broken_substitutions_get_the_verdict_of_the_definition():
    at_the_cut = Counter()
    for case in broken(2, 600):
        clauses, steps = case
        forward = check_proof(clauses, samples.lines(steps), forward=True)
        assert (forward.status, forward.line) == forward_verdict(clauses, steps), case
        backward = check_proof(clauses, samples.lines(steps))
        assert backward or not forward, case
        assert not backward or not reference.is_satisfiable(clauses), case
        at_the_cut[forward.line == 1] += 1
    assert min(at_the_cut.values()) > 100


def test_no_substitution_takes_the_last_model_away():
    """The lemma is false in the only model, and the refutation after it is valid."""
    rng = random.Random(3)
    for _ in range(30 * samples.DEPTH):
        model = samples.random_clause(rng, 6, 6)
        clauses = []
        while reference.is_satisfiable([*clauses, [-lit for lit in model]]):
            clause = samples.random_clause(rng, 6, 3)
            clauses += [clause] * (not set(clause).isdisjoint(model))
        clause = [-lit for lit in model[: rng.randint(1, 2)]]
        ending = samples.refutation(Replay([*clauses, clause]), 6)
        for _ in range(15):
            keys = samples.random_clause(rng, 6, rng.randint(1, 6))
            pairs = [lit for key in keys for lit in (key, *samples.random_clause(rng, 6, 1))]
            steps = [(False, [*clause, clause[0], clause[0], *pairs]), *ending]
            for forward in (False, True):
                assert check_proof(clauses, samples.lines(steps), forward=forward).line == 1, (clauses, steps)


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("1 1 -2 1 3 4 4 3", None),
        ("1 1 1 1 2 2 1 -3 -4 4 3", None),
        ("1 1 -2 1 3 4", "its witness (1 -2 3->4) fails input clause 4, (2 4)"),
        ("1 1 -2 1 3 4 4", "its witness (1 -2 3->4 4->?) ends in half a pair"),
        ("1 1 -2 1 3 4 -3 5", "its witness (1 -2 3->4 -3->5) gives a variable two images"),
        ("1 1 -2 1 2 1", "its witness (1 -2 2->1) gives a variable two images"),
        ("1 1 1 1 1", "its witness (1 1->1) fails the clause itself"),
    ],
)
def test_a_rejection_names_the_flaw(step, cause):
    verdict = check_proof(SWAPPABLE, [f"{step} 0"], forward=True)
    assert verdict.message.endswith(cause) if cause else verdict.status == "DERIVATION"


def means_the_same_to_dsr_trim(clauses, step):
    """It refuses repeats, new variables and fixed points. It drops a pair that makes the pivot false."""
    clause, witness = reference.split_witness(step)
    true, paired = reference.split_witness(witness)
    keys, images = paired[1::2], paired[2::2]
    denied = Replay(clauses).database.propagate(-lit for lit in clause)
    return (
        denied is not None
        and len(keys) == len(images) > 0
        and all(len({*map(abs, part)}) == len(part) for part in (clause, true, true[1:] + keys))
        and all(map(int.__ne__, keys, images))
        and samples.highest([step]) <= samples.highest(clauses)
        and (images_of(witness) or {}).get(-step[0]) not in denied
    )


@needs("dsr-trim")
def test_broken_substitutions_get_the_verdict_of_dsr_trim(tmp_path):
    formula, proof, verdicts = tmp_path / "f.cnf", tmp_path / "p.dsr", Counter()
    for case in broken(4, 200):
        clauses, (cut_step, *_) = case
        if means_the_same_to_dsr_trim(clauses, cut_step[1]):
            formula.write_bytes(samples.dimacs(clauses))
            proof.write_bytes(samples.text([cut_step]))
            valid = check_proof(formula, proof, forward=True).line is None
            assert valid == ("s VALID" in peer_lines("dsr-trim", formula, proof, "-f")), case
            verdicts[valid] += 1
    assert min(verdicts[True], verdicts[False]) > 15


@needs("satsuma")
@needs("kissat")
@pytest.mark.parametrize("first", ["--sr", "--bsr"])
@pytest.mark.parametrize("second", [[], ["--no-binary"]])
def test_the_proof_of_satsuma_followed_by_that_of_kissat(tmp_path, first, second):
    formula, fixed, head, tail = (tmp_path / name for name in ("f.cnf", "fixed.cnf", "head", "tail"))
    formula.write_bytes(samples.dimacs(families.scramble(families.mycielski(5), 1).clauses()))
    peer_lines("satsuma", "fix", formula, first, "--proof-file", head, "--out-file", fixed)
    assert "s UNSATISFIABLE" in peer_lines("kissat", "-q", *second, fixed, tail)
    assert not check_proof(formula, tail)
    head.write_bytes(head.read_bytes() + tail.read_bytes())
    assert check_proof(formula, head) and check_proof(formula, head, forward=True)
