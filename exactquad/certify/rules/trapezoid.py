"""The trapezoid rule over the whole line, for an f that dies out on both sides.

With w = v + α·eᵛ − β·e⁻ᵛ, the integrand g(v) = f(w)·dw/dv dies out doubly exponentially. Let g be
real on [a, b], and holomorphic on the rectangle of height d over it. Cut [a, b] into steps of
width h. By the residue theorem, h times the sum of g at their midpoints differs from ∫g by

    2·Re ∫ g(z)/(1 + exp(−2πi·(z − a)/h)) dz,

along the other three sides of the rectangle. The divisor's modulus is at least exp(2πd/h) − 1 on
the top, and it is 1 + exp(2πy/h) at the height y of either upright side.
"""

import math
from itertools import accumulate, repeat
from operator import add, mul, sub, truediv
from typing import NamedTuple

from flint import acb, arb

from exactquad.arithmetic.balls import log2_size, precision
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.effort import Goal
from exactquad.certify.rules.covering import SHORT

_MARGIN = 2.0**-30  # of a box's size: far more than the rounding of the floats that place it

# These affect cost only.
_BITS = 64  # the precision of the bounds
_FIRST_HEIGHT, _LEAST_HEIGHT, _LOWERING = 1.0, 0.15, 0.75  # d must stay below π/2
_FIRST_WIDTH, _WIDENING = 1.0, 1.4  # of the boxes
_MOST_BOXES = 48  # on each side
_VAST_BITS = 24  # by which a bound may exceed the integral
_FINEST_SHARE = 32  # of an upright side, that gets a bound of its own
_SPARE_BITS = 3  # by which each part of the error aims below the tolerance
_FULL_BEND, _FAR_CUT = 0.25, 32  # α for a cut this far out; for a nearer one it is far less


class Half(NamedTuple):
    """f on one side of w = 0. Past |w| = ``cut``, ∫|f| is at most ``tail``.

    The two halves must be equal for real w. Then each is the other's continuation.
    """

    f: Integrand
    cut: arb
    tail: arb
    is_steep: bool = False  # whether it already dies out doubly exponentially

    @property
    def bend(self) -> float:
        """α or β. A bend shortens the rectangle, but also lowers it."""
        cut = float(self.cut)
        return _FULL_BEND * (math.exp(-cut) if self.is_steep else min(1, cut / _FAR_CUT) ** 2)


class Grid(NamedTuple):
    """So many steps from a to b give the integral over the whole line, within the ``error``."""

    alpha: float
    beta: float
    a: float
    b: float
    steps: int
    error: arb


def best_grid(left: Half, right: Half, goal: Goal) -> Grid | None:
    """None if no rectangle is found."""
    alpha, beta = right.bend, left.bend
    with precision(_BITS):
        if not right.f.is_real_on(arb(0, SHORT)):
            return None
        sides = _Side(right, 1, alpha, beta), _Side(left, -1, beta, alpha)
        height, mass = _FIRST_HEIGHT, arb(0)
        for side in sides:
            if not side.passes_cut or (top := side.top(height, goal)) is None:
                return None
            height, mass = top[0], mass + top[1]
        a, b = -sides[1].end, sides[0].end
        fall = max(goal.excess(mass) + _SPARE_BITS, 1) * math.log(2)
        steps = math.ceil((b - a) * fall / (2 * math.pi * height))
        rate = 2 * arb.pi() * steps / (arb(b) - a)
        upright = sum(side.upright(0, height, height / _FINEST_SHARE, rate, goal) for side in sides)
        error = 2 * (mass / (rate * height).expm1() + upright) + left.tail + right.tail
    return Grid(alpha, beta, a, b, steps, error) if goal.excess(error) < _SPARE_BITS else None


def trapezoid(f: Integrand, grid: Grid, goal: Goal) -> acb:
    """The rule's sum, widened by its error."""
    alpha, beta, a, b, steps, error = grid
    h = (arb(b) - a) / steps
    first = a + h / 2
    vs = accumulate(repeat(h, steps - 1), add, initial=first)
    ups = list(accumulate(repeat(h.exp(), steps - 1), mul, initial=alpha * first.exp()))
    downs = list(map(truediv, repeat(arb(alpha) * beta), ups))
    values = f.values(list(map(add, vs, map(sub, ups, downs))))
    total = sum(values) + sum(map(mul, values, map(add, ups, downs)))
    goal.methods.add("trapezoid")
    return acb(h * total.real + arb(0, error))


class _Side:
    """The half of the rectangle on one side, mirrored if need be so that it lies over [0, end]."""

    def __init__(self, half: Half, sign: int, outer: float, inner: float) -> None:
        self.f, self.sign, self.outer, self.inner = half.f, sign, outer, inner
        # The end is where v + outer·eᵛ has passed this. That is convex, so Newton's method stays
        # above the root.
        target = float(half.cut) * (1 + _MARGIN) + inner
        v = min(target, math.log(target / outer))
        for _ in range(2):
            v -= (v + outer * math.exp(v) - target) / (1 + outer * math.exp(v))
        self.end = v
        self.passes_cut = v + outer * arb(v).exp() - inner * arb(-v).exp() >= half.cut

    def bound(self, x0: float, x1: float, y0: float, y1: float) -> arb:
        """On |g| over a box, and finite only if g is holomorphic there. For 0 ≤ y ≤ π/2,

        w = x + A·cos y + i·(y + B·sin y), where A and B are outer·eˣ ∓ inner·e⁻ˣ.

        A rises with x, B is convex and at least |A|, and |dw/dv| ≤ 1 + B.
        """
        up0, up1 = self.outer * math.exp(x0), self.outer * math.exp(x1)
        down0, down1 = self.inner * math.exp(-x0), self.inner * math.exp(-x1)
        cos0, cos1, most = math.cos(y0), math.cos(y1), max(up0 + down0, up1 + down1)
        low = x0 + (up0 - down0) * (cos1 if up0 > down0 else cos0)
        high = x1 + (up1 - down1) * (cos0 if up1 > down1 else cos1)
        bottom, top = y0 + (up0 + down1) * math.sin(y0), y1 + most * math.sin(y1)
        margin = _MARGIN * (1 + x1 + most)
        real = arb(self.sign * (low + high) / 2, (high - low) / 2 + margin)
        imag = arb((bottom + top) / 2, (top - bottom) / 2 + margin)
        return self.f.bound(acb(real, imag)) * (1 + most + margin)

    def top(self, height: float, goal: Goal) -> tuple[float, arb] | None:
        """A height up to this one, to which g is holomorphic; and a bound on ∫|g| along any level
        up to there. A box that gives no good bound is made narrower or lower."""
        x, width, mass = 0.0, _FIRST_WIDTH, arb(0)
        for _ in range(_MOST_BOXES):
            stop = min(x + width, self.end)
            if log2_size(size := self.bound(x, stop, 0, height)) < goal.scale + _VAST_BITS:
                mass += size * (arb(stop) - x)
                if stop == self.end:
                    return height, mass
                x, width = stop, width * _WIDENING
            elif stop - x > height / 2:
                width = (stop - x) / 2
            elif (height := height * _LOWERING) < _LEAST_HEIGHT:
                break
        return None

    def upright(self, y0: float, y1: float, finest: float, rate: arb, goal: Goal) -> arb:
        """A bound on ∫|g|·exp(−rate·y) dy, along a part of the upright side."""
        size = self.bound(self.end, self.end, y0, y1) * (-rate * y0).exp() / rate
        if goal.excess(size) < -_SPARE_BITS or y1 - y0 <= finest:
            return size
        parts = (y0, (y0 + y1) / 2), ((y0 + y1) / 2, y1)
        return arb(sum(self.upright(*part, finest, rate, goal) for part in parts))
