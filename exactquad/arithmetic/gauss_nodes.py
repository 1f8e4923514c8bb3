"""Nodes and weights of the Gauss–Legendre rule on [−1, 1], as balls at the current precision.

Finding them takes longer than an easy integral does, so the commonest are kept in gauss_nodes.txt.
It has a line for each positive node, by rule and then from the right: the first hexadecimal places
of the node, and those of its weight. The tests make the same file from Arb's roots.
"""

import os

from flint import arb, ctx

TABULATED = (4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)  # numbers of points
TABLE_BITS = 512
TABLE = os.path.join(os.path.dirname(__file__), "gauss_nodes.txt")
_PLACE_BITS = 4  # of a hexadecimal place
_SMALL_BITS = 16  # the least weight has fewer leading zeros than this


def gauss_node(count: int, i: int) -> tuple[arb, arb]:
    """Node i from the left of the rule on ``count`` points, and its weight."""
    node, weight = arb.legendre_p_root(count, count - 1 - i, weight=True)
    return node, weight


def gauss_nodes(count: int) -> list[tuple[arb, arb]]:
    """All the nodes from left to right, each with its weight. The right half mirrors the left."""
    if count in TABULATED and ctx.prec <= TABLE_BITS - _SMALL_BITS:
        right = _from_table(count)
        return [(-node, weight) for node, weight in right] + right[::-1]
    left = [gauss_node(count, i) for i in range((count + 1) // 2)]
    return left + [(-node, weight) for node, weight in reversed(left[: count // 2])]


def _from_table(count: int) -> list[tuple[arb, arb]]:
    with open(TABLE, "rb") as file:
        width = len(file.readline())  # of every line, however this system ends them
        file.seek(width * sum(TABULATED[: TABULATED.index(count)]) // 2)
        texts = file.read(width * count // 2).split()
    places = (ctx.prec + _SMALL_BITS) // _PLACE_BITS
    unit = arb((1, -_PLACE_BITS * places))
    cut_off = arb(0, unit)
    numbers = [unit * int(text[:places], 16) + cut_off for text in texts]
    return list(zip(numbers[::2], numbers[1::2], strict=True))
