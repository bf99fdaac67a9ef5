"""Formula generators. The same arguments give the same formula on every machine."""

from maplesdcl.families.cardinality import Encoding
from maplesdcl.families.ksat import random_ksat
from maplesdcl.families.matchings import matching, mchess, php
from maplesdcl.families.parity import tseitin
from maplesdcl.families.scrambling import scramble

__all__ = ["Encoding", "matching", "mchess", "php", "random_ksat", "scramble", "tseitin"]
