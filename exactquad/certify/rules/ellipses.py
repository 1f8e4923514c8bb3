"""Rules whose error is bounded by |f| on a Bernstein ellipse.

The ellipse ρ has its foci at the ends of the panel, and its half-axes add up to ρ half-widths. If f
is holomorphic there with |f| ≤ M, its Chebyshev coefficients are at most 2M·ρ^−k, and a rule that
is exact to a high degree is off by little.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import repeat
from operator import add, mul

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import bits_for, precision, uncertain
from exactquad.certify.effort import Goal
from exactquad.certify.rules.ellipse_search import BOUND_BITS, Ellipse, best_ellipse, offset_bits
from exactquad.certify.rules.panels import Holomorphic

Nodes = tuple[list[arb], list[arb]]  # points in [−1, 1], and their weights

# These affect cost only.
_GUARD_BITS = 16
_VAST_BITS = 32  # by which M exceeds the integral, before nodes of as many more bits are too dear
_COST_EXPONENT = 1.6  # of the precision, in the time of a product: Karatsuba's log₂ 3
_MOST_NODE_BITS = 2**31  # of one list of nodes, and of all the lists that are kept
_MOST_KEPT = 32  # degrees
_REUSE = 2  # a degree that has been set up serves for one this much lower


@dataclass(frozen=True)
class EllipseRule:
    """With ``nodes(degree)`` the error on [−1, 1] is at most constant·norm·M·ρ^−degree/(ρ² − 1),
    and no weight exceeds 2·norm. The ``norm`` is 1 unless the rule has a weight function.

    ``round_up`` gives the least degree on offer that is not below its argument. Few are on offer,
    so that their nodes can be kept. ``set_up_in`` is about the degree whose nodes take so many
    seconds at 1,000 digits.
    """

    name: str
    constant: tuple[int, int]
    round_up: Callable[[float], int]
    nodes: Callable[[int, int], Nodes]
    set_up_in: Callable[[float], float]
    norm: arb | int = 1

    def __call__(self, f: Holomorphic, a: arb, b: arb, goal: Goal) -> acb | None:
        ellipse = self.ellipse(f, a, b, goal)
        return None if ellipse is None else self.integral(f, a, b, goal, ellipse)

    def ellipse(self, f: Holomorphic, a: arb, b: arb, goal: Goal) -> Ellipse | None:
        """One that asks for no higher degree than can be set up; None if there is none."""
        return best_ellipse(f, a, b, goal, self._affordable(goal), self.norm)

    def integral(self, f: Holomorphic, a: arb, b: arb, goal: Goal, ellipse: Ellipse) -> acb:
        """The rule's sum, widened by its error."""
        degree, rho = self._degree(ellipse.degree, goal), ellipse.rho
        size = ellipse.most * self.norm * (b - a) / 2
        error = self.error(size, degree, rho)
        guard = _GUARD_BITS + degree.bit_length() + offset_bits(a, b)
        bits = max(int(max(0, goal.excess(size))) + guard, BOUND_BITS)
        goal.methods.add(self.name)
        goal.budget.look_at_clock(a)
        if bits > goal.work + guard + _VAST_BITS:  # M is vast, but f may be tame on the real axis
            points, weights, half = self._placed(degree, a, b, goal.work + guard, goal)
            total = goal.meet(acb(half * sum(map(mul, weights, f.values(points)))))
            if goal.excess(total.rad()) <= 0:
                return total + uncertain(error)
        points, weights, half = self._placed(degree, a, b, bits, goal)
        # f is taken at the nodes' midpoints, or their rounding would grow with whatever cancels in
        # f. By Cauchy's estimate |f′| ≤ M/d, where d is the way to the ellipse.
        slip = max(map(arb.rad, points))
        way = (half * ((rho + 1 / rho) / 2 - 1) - slip).max(arb(0))
        total = _weighted_sum(f, list(map(arb.mid, points)), weights, bits, half, goal)
        return total + uncertain(error + 2 * len(points) * size * slip / way)

    def error(self, size: arb, degree: int, rho: arb) -> arb:
        """The bound, where ``size`` is norm·M times the half-width."""
        return arb(self.constant[0]) / self.constant[1] * size * rho**-degree / (rho * rho - 1)

    def _degree(self, least: float, goal: Goal) -> int:
        used = goal.degrees.setdefault(self.name, set())
        at_hand = (n for n in used if least <= n <= _REUSE * least + 8)
        used.add(degree := min(at_hand, default=None) or self.round_up(least))
        return degree

    def _placed(
        self, degree: int, a: arb, b: arb, bits: int, goal: Goal
    ) -> tuple[list[arb], list[arb], arb]:
        """The points on the panel, their weights, and its half-width."""
        nodes, weights = self.nodes(degree, max(bits, goal.work))
        with precision(bits):
            middle, half = (a + b) / 2, (b - a) / 2
            points = list(map(add, repeat(middle), map(mul, nodes, repeat(half))))
        return points, weights, half

    def _affordable(self, goal: Goal) -> float:
        """The highest degree. Setting up nodes cannot be interrupted, so it must fit the budget,
        and the memory."""
        seconds = min(goal.budget.seconds, 1e9) / 4 * (bits_for(1000) / goal.work) ** _COST_EXPONENT
        return max(16, min(self.set_up_in(seconds), _MOST_NODE_BITS / goal.work))


def _weighted_sum(
    f: Holomorphic, points: list[arb], weights: list[arb], bits: int, half: arb, goal: Goal
) -> acb:
    """The rule's sum, at a higher precision if f's values lose more bits than M lets expect."""
    before = math.inf
    while True:
        with precision(bits):
            value = acb(half * sum(map(mul, weights, f.values(points))))
        excess = goal.excess(value.rad()) if value.is_finite() else math.inf
        if excess <= 0 or bits > 16 * ctx.prec + 2**12 or before - 8 < excess < math.inf:
            return value
        bits, before = bits + int(min(excess, 2 * bits)) + BOUND_BITS // 2, excess


def kept(compute: Callable[[int], Nodes]) -> Callable[[int, int], Nodes]:
    """Keep the most precise nodes yet of each degree, for the few degrees that were used last."""
    store: dict[int, tuple[int, Nodes]] = {}

    def nodes(degree: int, bits: int) -> Nodes:
        known = store.pop(degree, None)
        if known is None or known[0] < bits:
            with precision(bits := bits + _GUARD_BITS):
                known = bits, compute(degree)
        store[degree] = known
        while len(store) > 1 and (
            len(store) > _MOST_KEPT or sum(n * k[0] for n, k in store.items()) > _MOST_NODE_BITS
        ):
            del store[next(iter(store))]
        return known[1]

    return nodes
