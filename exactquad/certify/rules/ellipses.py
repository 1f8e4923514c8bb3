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
from typing import NamedTuple

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import bits_for, log2_size, precision, uncertain
from exactquad.certify.effort import Goal
from exactquad.certify.rules.covering import Covering
from exactquad.certify.rules.panels import Holomorphic

Nodes = tuple[list[arb], list[arb]]  # points in [−1, 1], and their weights

# These affect cost only.
_BOUND_BITS = 64  # the precision of M
_MOST_EXTRA = 4  # times the working precision, by which that may be raised
_SURE_BITS = 16  # a value with fewer correct bits calls for that
_GUARD_BITS = 16
_VAST_BITS = 32  # by which M exceeds the integral, before nodes of as many more bits are too dear
_FIRST_LOG2_RHO, _NARROW_LOG2_RHO = 2.0, 1.25
_LEAST_RHO = 1.2
_CONSTANT_BITS = 3  # log₂ of the rules' constants, rounded up
_FLAT = 16  # a bound that grows by less from the least ellipse to the first hardly depends on it
_MOST_TRIALS = 40  # of ever wider ellipses
_COST_EXPONENT = 1.6  # of the precision, in the time of a product: Karatsuba's log₂ 3
_USUAL_DEGREE = 250
_LONG_JOB = 2000  # evaluations
_WORTH_A_BOUND = 32  # degrees that a further box must have a chance to save
_MOST_NODE_BITS = 2**31  # of one list of nodes, and of all the lists that are kept
_FEW_HALVINGS = 3  # after more, a wider ellipse would take too many boxes
_FEWEST_BOXES = 28
_WORTH_A_BOX = 48
_BITS_PER_BOX = 12  # for so many bits of the goal, one more box may serve to cover an ellipse
_MOST_KEPT = 32  # degrees
_REUSE = 2  # a degree that has been set up serves for one this much lower


class Ellipse(NamedTuple):
    """The ``degree`` that a rule needs if |f| is at ``most`` this on the ellipse ``rho``."""

    degree: float
    rho: arb
    most: arb


@dataclass(frozen=True)
class EllipseRule:
    """With ``nodes(degree)`` the error on [−1, 1] is at most constant·M·ρ^−degree/(ρ² − 1).

    ``round_up`` gives the least degree on offer that is not below its argument. Few are on offer,
    so that their nodes can be kept. ``set_up_in`` is about the degree whose nodes take so many
    seconds at 1,000 digits.
    """

    name: str
    constant: tuple[int, int]
    round_up: Callable[[float], int]
    nodes: Callable[[int, int], Nodes]
    set_up_in: Callable[[float], float]

    def __call__(self, f: Holomorphic, a: arb, b: arb, goal: Goal) -> acb | None:
        ellipse = best_ellipse(f, a, b, goal, self.affordable(goal))
        return None if ellipse is None else self.integral(f, a, b, goal, ellipse)

    def integral(
        self, f: Holomorphic, a: arb, b: arb, goal: Goal, ellipse: Ellipse, mass: arb | None = None
    ) -> acb:
        """The rule's sum and its error, times the ``mass``, which by default is the half-width."""
        least, rho, most = ellipse
        used = goal.degrees.setdefault(self.name, set())
        at_hand = (n for n in used if least <= n <= _REUSE * least + 8)
        degree = min(at_hand, default=None) or self.round_up(least)
        used.add(degree)
        goal.methods.add(self.name)
        size = most * ((b - a) / 2 if mass is None else mass)
        error = arb(self.constant[0]) / self.constant[1] * size * rho**-degree / (rho * rho - 1)
        guard = _GUARD_BITS + degree.bit_length() + _offset(a, b)
        bits = int(max(0, goal.excess(size))) + guard
        goal.budget.look_at_clock(a)
        if bits > goal.work + guard + _VAST_BITS:  # M is vast, but f may be tame on the real axis
            points, weights, half = self._placed(degree, a, b, goal.work + guard, goal)
            total = goal.meet(
                acb((half if mass is None else mass) * sum(map(mul, weights, f.values(points))))
            )
            if goal.excess(total.rad()) <= 0:
                return total + uncertain(error)
        points, weights, half = self._placed(degree, a, b, bits := max(bits, _BOUND_BITS), goal)
        # f is taken at the nodes' midpoints, or their rounding would grow with whatever cancels in
        # f. By Cauchy's estimate |f′| ≤ M/d, where d is the way to the ellipse; |weights| ≤ 2.
        slip = max(map(arb.rad, points))
        way = (half * ((rho + 1 / rho) / 2 - 1) - slip).max(arb(0))
        factor = half if mass is None else mass
        total = _weighted_sum(f, list(map(arb.mid, points)), weights, bits, factor, goal)
        return total + uncertain(error + 2 * len(points) * size * slip / way)

    def _placed(
        self, degree: int, a: arb, b: arb, bits: int, goal: Goal
    ) -> tuple[list[arb], list[arb], arb]:
        """The points on the panel, their weights, and its half-width."""
        points, weights = self.nodes(degree, max(bits, goal.work))
        with precision(bits):
            half = (b - a) / 2
            return (
                list(map(add, repeat((a + b) / 2), map(mul, points, repeat(half)))),
                weights,
                half,
            )

    def affordable(self, goal: Goal) -> float:
        """The highest degree. Setting up nodes cannot be interrupted, so it must fit the budget,
        and the memory."""
        seconds = min(goal.budget.seconds, 1e9) / 4 * (bits_for(1000) / goal.work) ** _COST_EXPONENT
        return max(16, min(self.set_up_in(seconds), _MOST_NODE_BITS / goal.work))


def _offset(a: arb, b: arb) -> int:
    """The bits of a point in the panel that only say where the panel is."""
    return int(max(0, log2_size(a.union(b)) - log2_size(b - a)))


def best_ellipse(
    f: Holomorphic,
    a: arb,
    b: arb,
    goal: Goal,
    most_degree: float = math.inf,
    mass: arb | None = None,
) -> Ellipse | None:
    """About the best ellipse; None if the panel should be split."""
    while True:
        bits = min(goal.work, _BOUND_BITS + goal.work - goal.bits) + goal.bound_bits + _offset(a, b)
        with precision(bits):
            if (best := _search(f, a, b, goal, mass)) is not None:
                return best if best.degree <= most_degree else None
            # No split helps where a bound is mere rounding.
            if goal.bound_bits > _MOST_EXTRA * goal.work or not _is_rounding(f, (a + b).mid() / 2):
                return None
        goal.bound_bits += bits


def _is_rounding(f: Holomorphic, x: arb) -> bool:
    """Whether f's ball at a point is wide, and a higher precision narrows it."""
    if (value := f(x)).rel_accuracy_bits() >= _SURE_BITS:
        return False
    with precision(_MOST_EXTRA * ctx.prec):
        return bool(f(x).rel_accuracy_bits() >= _SURE_BITS + max(0, value.rel_accuracy_bits()))


def _search(f: Holomorphic, a: arb, b: arb, goal: Goal, mass: arb | None) -> Ellipse | None:
    covering, usual = Covering(f, a, b), _most_degree(goal)
    mass = covering.half if mass is None else mass
    least_rho = 2 ** (goal.bits / usual)

    def attempt(log2_rho: float, boxes: float) -> Ellipse:
        rho, most = covering.widest(2.0**log2_rho, least_rho, int(boxes), goal.bits / _WORTH_A_BOX)
        if rho < _LEAST_RHO:
            return Ellipse(math.inf, arb(1), arb.pos_inf())
        degree = (goal.excess(most * mass) + _CONSTANT_BITS) / math.log2(rho) - 2
        return Ellipse(max(0, degree), arb(rho), most)

    size = step = _FIRST_LOG2_RHO
    boxes = _FEWEST_BOXES + goal.bits // _BITS_PER_BOX
    best = attempt(size, boxes)
    if best.rho < 2.0**size or (covering.halvings > _FEW_HALVINGS and best.degree <= usual):
        return best if best.degree <= usual else None
    if best.degree > usual:
        narrow = attempt(_NARROW_LOG2_RHO, boxes)
        if narrow.degree <= usual:
            size, step, best = _NARROW_LOG2_RHO, _NARROW_LOG2_RHO / 3, narrow
        elif not best.most <= _FLAT * narrow.most:
            return None
        # Otherwise M is large and flat. No split would lower it, but a wide ellipse pays.
    for _ in range(_MOST_TRIALS):
        if (saving := best.degree * step / (size + step)) <= _WORTH_A_BOUND:
            break
        wider = attempt(size + step, min(boxes, saving / _WORTH_A_BOUND))
        is_better, is_whole = wider.degree < best.degree, not wider.rho < 2.0 ** (size + step)
        if is_better:
            size, best = math.log2(float(wider.rho)), wider
        if not (is_better and is_whole):
            step /= 3
    return best if best.degree <= usual else None


def _most_degree(goal: Goal) -> float:
    """A high degree is costly to set up, which pays only once the job has proved to be long."""
    return max(_USUAL_DEGREE, 0.8 * goal.bits + 60) * min(
        4, 1 + goal.budget.evaluations // _LONG_JOB
    )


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
        while len(store) > 1 and (
            len(store) > _MOST_KEPT or sum(n * k[0] for n, k in store.items()) > _MOST_NODE_BITS
        ):
            del store[next(iter(store))]
        return known[1]

    return nodes
