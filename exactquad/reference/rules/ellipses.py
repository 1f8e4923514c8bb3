"""Rules whose error is bounded by |f| on a Bernstein ellipse.

The ellipse ρ has its foci at the ends of the panel, and its half-axes add up to ρ half-widths. If f
is holomorphic there with |f| ≤ M, its Chebyshev coefficients are at most 2M·ρ^−k, and a rule that
is exact to a high degree is off by little.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import mul

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import log2_radius, log2_size, precision, uncertain
from exactquad.reference.effort import Goal
from exactquad.reference.rules.panels import Holomorphic

Nodes = tuple[list[arb], list[arb]]  # points in [−1, 1], and their weights

# These affect cost only.
_BOUND_BITS = 64  # the precision of M
_GUARD_BITS = 16
_FIRST_LOG2_RHO, _LEAST_LOG2_RHO = 2, 1.25
_LONG_JOB = 2000  # evaluations
_WORTH_A_BOUND = 8  # points that a further try at M must have a chance to save


@dataclass(frozen=True)
class EllipseRule:
    """With ``nodes(degree)`` the error on [−1, 1] is at most constant·M·ρ^−degree/(ρ² − 1).

    ``round_up`` gives the least degree on offer that is not below its argument. Few are on offer,
    so that their nodes can be kept.
    """

    name: str
    constant: tuple[int, int]
    round_up: Callable[[float], int]
    nodes: Callable[[int, int], Nodes]

    def __call__(self, f: Holomorphic, a: arb, b: arb, goal: Goal) -> acb | None:
        if (found := best_ellipse(f, a, b, goal)) is None:
            return None
        degree, rho, most = self.round_up(found[0]), *found[1:]
        half = (b - a) / 2
        constant = arb(self.constant[0]) / self.constant[1]
        error = uncertain(constant * half * most * rho**-degree / (rho * rho - 1))
        bits = int(max(0, log2_size(most * half) - goal.negligible)) + _GUARD_BITS + _offset(a, b)
        goal.methods.add(self.name)
        return _weighted_sum(f, a, b, lambda at: self.nodes(degree, at), bits, goal) + error


def _offset(a: arb, b: arb) -> int:
    """The bits of a point in the panel that only say where the panel is."""
    return int(max(0, log2_size(a.union(b)) - log2_size(b - a)))


def best_ellipse(f: Holomorphic, a: arb, b: arb, goal: Goal) -> tuple[float, arb, arb] | None:
    """The degree needed, ρ and M, for about the best ellipse; None if the panel should be split."""
    with precision(min(goal.work, _BOUND_BITS + goal.work - goal.bits) + _offset(a, b)):
        middle, half = (a + b) / 2, (b - a) / 2
        allowed = goal.negligible - log2_size(half) - 3

        def attempt(log2_rho: float) -> tuple[float, arb, arb]:
            rho = arb(2.0**log2_rho)
            along, across = half * (rho + 1 / rho) / 2, half * (rho - 1 / rho) / 2
            most = f.bound(acb(middle + arb(0, along), arb(0, across)))
            return max(0, (log2_size(most) - allowed) / log2_rho - 2), rho, most

        size, best = _FIRST_LOG2_RHO, attempt(_FIRST_LOG2_RHO)
        if best[0] > (limit := _most_degree(goal)):
            size, best = _LEAST_LOG2_RHO, attempt(_LEAST_LOG2_RHO)
            if best[0] > limit:
                return None
        step = size / 2 if size == _LEAST_LOG2_RHO else size
        while best[0] * step / (size + step) > 2 * _WORTH_A_BOUND:
            if (wider := attempt(size + step))[0] < best[0]:
                size, best = size + step, wider
            else:
                step /= 2
    return best


def _most_degree(goal: Goal) -> float:
    """A high degree is costly to set up, which pays only once the job has proved to be long."""
    return (0.8 * goal.bits + 60) * min(4, 1 + goal.budget.evaluations // _LONG_JOB)


def _weighted_sum(
    f: Holomorphic, a: arb, b: arb, nodes: Callable[[int], Nodes], bits: int, goal: Goal
) -> acb:
    """The rule's sum, at a higher precision if f's values lose more bits than M lets expect."""
    bits, before = max(bits, _BOUND_BITS), math.inf
    while True:
        with precision(bits):
            points, weights = nodes(max(bits, goal.work + _BOUND_BITS))
            middle, half = (a + b) / 2, (b - a) / 2
            value = half * sum(map(mul, weights, [f(middle + half * x) for x in points]))
        excess = log2_radius(value) - goal.negligible
        if excess <= 0 or bits > 16 * ctx.prec + 2**12 or before - 8 < excess < math.inf:
            return value
        bits, before = bits + int(min(excess, 2 * bits)) + _BOUND_BITS // 2, excess


def kept(compute: Callable[[int], Nodes]) -> Callable[[int, int], Nodes]:
    """Keep the most precise nodes yet of each degree, for the few degrees that were used last."""
    store: dict[int, tuple[int, Nodes]] = {}

    def nodes(degree: int, bits: int) -> Nodes:
        known = store.pop(degree, None)
        if known is None or known[0] < bits:
            with precision(bits := bits + _BOUND_BITS // 2):
                known = bits, compute(degree)
        store[degree] = known
        if len(store) > 32:
            del store[next(iter(store))]
        return known[1]

    return nodes
