"""Formula generators. The same arguments give the same formula on every machine."""

from collections.abc import Callable

from maplesdcl.base.formula import Formula
from maplesdcl.families.cardinality import Encoding
from maplesdcl.families.colourings import (
    clique_colouring,
    colouring,
    graph_colouring,
    mycielski,
    queen,
    ramsey,
    van_der_waerden,
)
from maplesdcl.families.counting import (
    assignment,
    counting_principle,
    even_colouring,
    perfect_matching,
    rooms,
    subset_cardinality,
)
from maplesdcl.families.graphs import Graph
from maplesdcl.families.ksat import random_ksat
from maplesdcl.families.matchings import matching, mchess, php
from maplesdcl.families.parity import parity_chains, random_xor, tseitin
from maplesdcl.families.pigeons import binary_php, relativised_php, two_to_a_hole
from maplesdcl.families.scrambling import scramble

# By their names in `maplesdcl generate` and in the benchmarks. Each takes a size, and then keywords.
GENERATORS: dict[str, Callable[..., Formula]] = {
    "mchess": mchess,
    "php": php,
    "matching": matching,
    "tph": two_to_a_hole,
    "rphp": relativised_php,
    "bphp": binary_php,
    "rooms": rooms,
    "assignment": assignment,
    "subsetcard": subset_cardinality,
    "count": counting_principle,
    "evencolouring": even_colouring,
    "perfectmatching": perfect_matching,
    "tseitin": tseitin,
    "xor": random_xor,
    "parity": parity_chains,
    "colouring": colouring,
    "queen": queen,
    "mycielski": mycielski,
    "cliquecolouring": clique_colouring,
    "ramsey": ramsey,
    "vdw": van_der_waerden,
    "random": random_ksat,
}

__all__ = [
    "GENERATORS",
    "Encoding",
    "Graph",
    "assignment",
    "binary_php",
    "clique_colouring",
    "colouring",
    "counting_principle",
    "even_colouring",
    "graph_colouring",
    "matching",
    "mchess",
    "mycielski",
    "parity_chains",
    "perfect_matching",
    "php",
    "queen",
    "ramsey",
    "random_ksat",
    "random_xor",
    "relativised_php",
    "rooms",
    "scramble",
    "subset_cardinality",
    "tseitin",
    "two_to_a_hole",
    "van_der_waerden",
]
