"""Many linked lists of numbers in one array. With a hash for the number of a list, they are a hash table."""

from maplesdcl.jit import Int32, Span, Vec, kernel, struct

END = 0
HASH_BITS = 31
HASH_MASK = (1 << HASH_BITS) - 1
GOLDEN = 0x9E3779B97F4A7C15 - 2**64


@struct
class Node:
    item: Int32
    next: Int32


@struct
class Chains:
    heads: Vec[Int32]  # by chain: its first node
    nodes: Vec[Node]


def make_chains(chains: Chains, count: int) -> None:
    chains.heads.resize(count)
    chains.nodes.resize(END + 1)


@kernel
def mix(code: int, word: int) -> int:
    """The hash of one more word."""
    return ((code << 32 | word & 0xFFFFFFFF) ^ code) * GOLDEN >> 33 & HASH_MASK


@kernel
def hash_words(words: Span) -> int:
    code = 0
    for word in words:
        code = mix(code, word)
    return code


@kernel
def chain_of(chains: Chains, code: int) -> int:
    return code * len(chains.heads) >> HASH_BITS


@kernel
def link(chains: Chains, chain: int, item: int) -> None:
    """Put an item at the front."""
    node = len(chains.nodes)
    chains.nodes.resize(node + 1)
    chains.nodes[node].item, chains.nodes[node].next = item, chains.heads[chain]
    chains.heads[chain] = node
