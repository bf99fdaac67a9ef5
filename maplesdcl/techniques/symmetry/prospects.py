"""What this technique tells the race: how promising it is, and how far it has got."""

from maplesdcl.techniques.symmetry.tally import Tally

# Before the first cut. Formulas with large groups have many literals for each variable; circuits have few.
DENSE = 25
FIRST_LOOK = 0.01

PATIENCE = 500_000  # ticks that a symmetry or a unit may take
PATIENCE_A_LITERAL = 30
SLOW = 0.01  # a pace below which it hands on what it has
WITHOUT_UNITS = 0.08  # cuts alone may only hold up a search that is about to find a model

# Where nearly all clauses are binary, pruning may have a far shorter DPR proof.
WITH_A_LONG_PROOF = 0.03
LARGE_LOG = 3_000_000  # words, or about 50 MB of DPR
LOG_WORDS_A_LITERAL = 15  # to be expected

BRANCHING = 2  # times the ticks of the search that follows the root, while parts have symmetries
BRANCH_PATIENCE = 10  # times as long, or as long as all before

LEAST_BITS = 0.9
HALF_WAY_BITS = 2
MAX_PROGRESS = 0.45  # a model may be easier to find without the cuts, so the first search keeps a share


def _fade(spent: float, allowed: float) -> float:
    return 1 / (1 + (spent / allowed) ** 2)


class Prospects:
    def __init__(self, tally: Tally, literals: int, variables: int) -> None:
        self._tally, self._patience = tally, PATIENCE + PATIENCE_A_LITERAL * literals
        self._first_look = FIRST_LOOK if literals > DENSE * variables else 0.0
        self._symmetries = self._fixed = self._symmetry_ticks = self._unit_ticks = 0
        self._pace, self._expected_words = 0.0, LOG_WORDS_A_LITERAL * literals
        self.root_bits: float | None = None  # once the root has no symmetry left

    def promise(self, ticks: int, fixed: int, is_binary: bool) -> float:
        """Call it after each turn, with the ticks so far and the number of fixed variables."""
        tally, patience = self._tally, self._patience
        if tally.symmetries != self._symmetries:
            self._symmetries, self._symmetry_ticks = tally.symmetries, ticks
        if fixed > self._fixed:
            self._fixed, self._unit_ticks = fixed, ticks
        idle = ticks - self._symmetry_ticks
        if self.root_bits is not None:
            allowed = max(BRANCH_PATIENCE * patience, self._symmetry_ticks)
            return BRANCHING * self.progress() * _fade(idle, allowed)
        if not tally.symmetries:
            return self._first_look * _fade(idle, patience)
        self._pace = tally.reach * _fade(idle, patience)
        words = max(tally.logged_words, self._expected_words) if tally.logged_words and is_binary else 0
        for_units = max(_fade(ticks - self._unit_ticks, patience), WITHOUT_UNITS)
        return self._pace * min(for_units, max(_fade(words, LARGE_LOG), WITH_A_LONG_PROOF))

    def progress(self) -> float:
        """It is kept back while cuts come quickly, for a search would only have to start again."""
        bits = self._tally.bits if self.root_bits is None else self.root_bits
        if bits < LEAST_BITS or (self.root_bits is None and self._pace > SLOW):
            return 0.0
        return MAX_PROGRESS * bits / (bits + HALF_WAY_BITS)
