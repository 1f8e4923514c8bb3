"""Nodes and weights of the Gauss–Legendre rule on [−1, 1], as balls at the current precision.

Finding them takes longer than an easy integral does, so the commonest are kept in gauss_nodes.txt.
It has a line for each positive node, by rule and then from the right: the first decimal places of
the node, and those of its weight, in groups. The tests make the same file from Arb's roots.
"""

import math
import os
from itertools import repeat
from operator import add, neg, truediv

from flint import arb, ctx

TABULATED = (4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)  # numbers of points
TABLE = os.path.join(os.path.dirname(__file__), "gauss_nodes.txt")
GROUPS, GROUP_PLACES = 9, 18  # of a number; a group fits a machine word, which Arb reads fastest
_GROUP_BITS = GROUP_PLACES * math.log2(10)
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
    groups, half = math.ceil((ctx.prec + _SMALL_BITS) / _GROUP_BITS), count // 2
    if count in TABULATED and groups <= GROUPS:
        numbers = _from_table(count, groups)
    else:
        numbers = [x for i in reversed(range(half, count)) for x in gauss_node(count, i)]
    nodes, weights = numbers[::2], numbers[1::2]
    return [*map(neg, nodes[:half]), *reversed(nodes)], weights[:half] + weights[::-1]


def _from_table(count: int, groups: int) -> list[arb]:
    """Nodes and weights in turn, by Horner's rule on their first groups."""
    with open(TABLE, "rb") as file:
        width = len(file.readline())  # of every line, however this system ends them
        file.seek(width * sum(TABULATED[: TABULATED.index(count)]) // 2)
        texts = file.read(width * count // 2).split()
    numbers, base = [arb(0.5, 0.5)] * count, arb(10**GROUP_PLACES)  # what is cut off is in [0, 1]
    for k in reversed(range(groups)):
        numbers = list(map(truediv, map(add, numbers, map(int, texts[k::GROUPS])), repeat(base)))
    return numbers
