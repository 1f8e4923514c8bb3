"""Nodes and weights of the Gauss–Legendre rule on [−1, 1], as balls at the current precision.

Finding them takes longer than an easy integral does, so the commonest are kept in gauss_nodes.txt.
It has a line for each positive node, by rule and then from the right. The node and then its weight
are written as sums of ever smaller doubles, which Arb reads fastest, each by its bytes in
hexadecimal. The tests make the same file from Arb's roots.
"""

import math
import os
import struct
from operator import add, neg

from flint import arb, ctx

TABULATED = (4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)  # numbers of points
TABLE = os.path.join(os.path.dirname(__file__), "gauss_nodes.txt")
TERMS, TERM_BITS = 10, 52  # of a number; the first k terms leave less than 2^(−52·k) of it
_SMALL_BITS = 16  # the least weight has fewer leading zeros than this


def gauss_node(count: int, i: int) -> tuple[arb, arb]:
    """Node i from the left of the rule on ``count`` points, and its weight."""
    node, weight = arb.legendre_p_root(count, count - 1 - i, weight=True)
    return node, weight


def gauss_nodes(count: int) -> list[tuple[arb, arb]]:
    """All the nodes from left to right, each with its weight."""
    return list(zip(*nodes_and_weights(count), strict=True))


def nodes_and_weights(count: int) -> tuple[list[arb], list[arb]]:
    """The same as two lists. The left half mirrors the right."""
    terms, half = math.ceil((ctx.prec + _SMALL_BITS) / TERM_BITS), count // 2
    if count in TABULATED and terms <= TERMS:
        numbers = _from_table(count, terms)
    else:
        numbers = [x for i in reversed(range(half, count)) for x in gauss_node(count, i)]
    nodes, weights = numbers[::2], numbers[1::2]
    return [*map(neg, nodes[:half]), *reversed(nodes)], weights[:half] + weights[::-1]


def _from_table(count: int, terms: int) -> list[arb]:
    """Nodes and weights in turn, each from its first terms."""
    with open(TABLE, "rb") as file:
        width = len(file.readline())  # of every line, however this system ends them
        file.seek(width * sum(TABULATED[: TABULATED.index(count)]) // 2)
        text = file.read(width * count // 2).decode()
    doubles = struct.unpack(f">{count * TERMS}d", bytes.fromhex(text))
    numbers = [arb(0, math.ldexp(1, -TERM_BITS * terms))] * count
    for k in reversed(range(terms)):
        numbers = list(map(add, numbers, doubles[k::TERMS]))
    return numbers
