"""Gauss–Legendre. On n + 1 points the error is at most (64/15)·M·ρ^−2n/(ρ² − 1).

The bound is Theorem 19.3 of Trefethen's "Approximation Theory and Approximation Practice".
"""

import math

from exactquad.arithmetic.gauss_nodes import TABULATED, nodes_and_weights
from exactquad.certify.effort import Goal
from exactquad.certify.rules.ellipses import EllipseRule, Nodes, kept

_TABULATED_BITS = 400  # of a goal, which leaves the table's precision room for guard bits


def is_tabulated(degree: float, goal: Goal) -> bool:
    """Whether the nodes are at hand. Then no other rule is cheaper."""
    return goal.bits <= _TABULATED_BITS and degree <= 2 * (TABULATED[-1] - 1)


def _round_up(degree: float) -> int:
    """2n, for n + 1 = 4, 6, 8, 12, 16, 24, … points."""
    wanted = max(degree / 2 + 1, 4)
    power = 2 ** math.ceil(math.log2(wanted))
    points = power * 3 // 4 if power * 3 // 4 >= max(wanted, 6) else power
    return 2 * (points - 1)


def _nodes(degree: int) -> Nodes:
    return nodes_and_weights(degree // 2 + 1)


gauss = EllipseRule("gauss", (64, 15), _round_up, kept(_nodes), lambda seconds: 1800 * seconds**0.5)
