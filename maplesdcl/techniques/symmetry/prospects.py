"""What this technique tells the race: how promising it is, and how far it has got."""

from maplesdcl.techniques.symmetry.tally import Tally

# Before the first cut. Formulas with large groups have many literals for each variable; circuits have few.
DENSE = 15
FIRST_LOOK = 0.02

PATIENCE = 500_000  # ticks without a new symmetry, after which the promise falls
PATIENCE_A_LITERAL = 30
UNIT_PATIENCE = 10  # times as long for a unit: cuts alone may only slow a search that would find a model
BRANCHING = 0.4  # the promise of branching, whose searches are simpler than the everyday one
LARGE_LOG = 3_000_000  # words, or about 50 MB of DPR. Another technique may well have a shorter proof

LEAST_BITS = 0.9
HALF_WAY_BITS = 10


class Prospects:
    def __init__(self, tally: Tally, literals: int, variables: int) -> None:
        self._tally, self._patience = tally, PATIENCE + PATIENCE_A_LITERAL * literals
        self._is_dense = literals > DENSE * variables
        self._symmetries = self._fixed = self._symmetry_ticks = self._unit_ticks = 0
        self.root_bits: float | None = None  # once the root has no symmetry left

    def promise(self, ticks: int, fixed: int) -> float:
        """Call it after each turn, with the ticks so far and the number of fixed variables."""
        tally = self._tally
        if tally.symmetries > self._symmetries:
            self._symmetries, self._symmetry_ticks = tally.symmetries, ticks
        if fixed > self._fixed:
            self._fixed, self._unit_ticks = fixed, ticks
        promise = tally.reach if tally.symmetries else FIRST_LOOK * self._is_dense
        if self.root_bits is None:
            promise /= 1 + (ticks - self._unit_ticks) / (UNIT_PATIENCE * self._patience)
            idle = (ticks - self._symmetry_ticks) / self._patience
        else:
            promise *= BRANCHING
            idle = (ticks - self._symmetry_ticks) / (UNIT_PATIENCE * self._patience)
        return promise / (1 + idle**2) / (1 + tally.logged_words / LARGE_LOG)

    def progress(self, promise: float) -> float:
        """It is kept back while cuts come quickly, for a search would only have to start again."""
        bits = self._tally.bits if self.root_bits is None else self.root_bits
        if bits < LEAST_BITS or (self.root_bits is None and promise > FIRST_LOOK):
            return 0.0
        return bits / (bits + HALF_WAY_BITS)
