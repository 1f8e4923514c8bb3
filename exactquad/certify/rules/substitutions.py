"""The way to a singular end, in a variable in which the integrand is holomorphic.

Values come from the formula, and bounds in the complex plane from its expansion on a wedge.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import repeat
from operator import mul, neg
from typing import Any

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import log2_size, power_of_two, precision, uncertain
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.ends import End
from exactquad.certify.expansions.coefficients import ball_of
from exactquad.certify.expansions.expansion import Expansion
from exactquad.formula.evaluate.intervals import Interval

_SPARE_BITS = 8
_MOST_LOSS = 256  # bits lost for each unit of L: zeros of an order up to 170 cancel
_MOST_EXTRA_BITS = 2**20

# These affect cost only.
_SHARES = (0.99, 0.7)  # of the widest ellipse's reach beyond its panel, that are tried
_LONGEST_AXIS = 2**20  # in half-widths of the panel


class Substituted(ABC):
    """Its bound holds on a wedge or a disc, so an ellipse needs no boxes."""

    def __init__(self, f: Integrand, end: End, expansion: Expansion) -> None:
        assert expansion.region.wedge
        assert expansion.majorant is not None
        self._f, self._end, self._expansion = f, end, expansion
        scale, self._size = expansion.majorant
        self._p, self._q = ball_of(scale.p).real, ball_of(scale.q).real
        self._loss = 0.0 if end.is_free else 1.5  # bits for each unit of L

    @property
    def cost(self) -> int:
        """That of the formula."""
        return self._f.cost

    def is_real_on(self, x: arb) -> bool:
        """Nothing is gained by knowing: the bounds here are the same on both sides of the axis."""
        return False

    def ellipses(self, a: arb, b: arb) -> Iterator[tuple[arb, arb]]:
        """A few ρ for this panel, each with a bound on its ellipse that may be infinite."""
        middle, half = (a + b) / 2, (b - a) / 2
        longest = min(float(self._longest_axis(middle, half)), _LONGEST_AXIS)
        for share in _SHARES if longest > 1 else ():
            axis = 1 + share * (longest - 1)
            rho = arb(axis + math.sqrt(axis * axis - 1))
            along, across = half * (rho + 1 / rho) / 2, half * (rho - 1 / rho) / 2
            yield rho, self._on_ellipse(middle, along, across)

    @abstractmethod
    def _longest_axis(self, middle: arb, half: arb) -> arb:
        """About the longer half-axis of the widest ellipse in the region, in half-widths."""

    @abstractmethod
    def _on_ellipse(self, middle: arb, along: arb, across: arb) -> arb:
        """A bound that is finite only if the ellipse with these half-axes lies in the region."""

    @abstractmethod
    def _distances(self, points: list[arb]) -> tuple[list[arb], list[arb]]:
        """t at each point, and |dt/dv| there, where v is the new variable."""

    @abstractmethod
    def _slope(self, v: arb) -> arb:
        """A bound on the derivative over a narrow ball, by Cauchy's estimate."""

    @abstractmethod
    def values(self, points: list[arb]) -> list[Any]:
        """Balls around the values at exact points."""

    def __call__(self, x: arb) -> acb:
        """At the midpoint, or the point's own rounding would grow with whatever cancels."""
        return self.values([x.mid()])[0] + uncertain(self._slope(x) * x.rad())

    def _precisely(self, points: list[arb], depth: float, most: arb) -> list[Any]:
        """The formula cancels more and more toward the end, so the precision rises with the
        ``depth``, which is the largest L. The values are wanted beside the size ``most``."""
        bits = ctx.prec
        allowed = most * power_of_two(_SPARE_BITS - bits)
        while True:
            with precision(bits + int(extra := self._loss * depth)):
                ys: list[Any] = []
                for batch in self._f.batches(points):
                    xs, rates = self._end.along(*self._distances(batch))
                    ys += map(mul, self._f.values(xs), rates)
                is_precise = sum(ys, arb(0)).rad() < allowed * len(ys)
            if is_precise or self._loss > _MOST_LOSS or extra + depth > _MOST_EXTRA_BITS:
                return ys
            self._loss = 1.25 * self._loss + 1.5


class OverLogarithm(Substituted):
    """f·|dx/dL|, where L = −log t. There tᵖ·L^q is holomorphic on the whole wedge, so panels can
    double in length as L grows, and a few of them reach any depth."""

    def values(self, points: list[arb]) -> list[Any]:
        low, high = min(points), max(points)
        with precision(64):
            most = self._majorant(low, high)
        return self._precisely(points, float(high), most)

    def _distances(self, points: list[arb]) -> tuple[list[arb], list[arb]]:
        distances = list(map(arb.exp, map(neg, points)))
        return distances, distances

    def _slope(self, v: arb) -> arb:
        return 2 * self.bound(acb(v + arb(0, 0.5), arb(0, 0.5)))

    def enclosure(self, x: Interval) -> acb:
        """A ball around all values on a real interval."""
        return uncertain(self._majorant(x.low, x.high))

    def bound(self, box: acb) -> arb:
        """Finite if the box lies in the wedge."""
        low = box.real.lower()
        if not (low >= self._expansion.region.start and box.imag.abs_upper() <= low):
            return arb.pos_inf()
        return self._majorant(low, box.abs_upper())

    def _longest_axis(self, middle: arb, half: arb) -> arb:
        to_the_sides = (((middle / half) ** 2 + 1) / 2).sqrt()
        return to_the_sides.min((middle - self._expansion.region.start) / half)

    def _on_ellipse(self, middle: arb, along: arb, across: arb) -> arb:
        """On the ellipse, |Im L| − Re L is at most √(along² + across²) − middle."""
        low = (middle - along).lower()
        if not (low >= self._expansion.region.start and along**2 + across**2 <= middle**2):
            return arb.pos_inf()
        return self._majorant(low, (middle + along).upper())

    def _majorant(self, low: arb, high: arb) -> arb:
        """size·exp(−p·Re L)·|L|^q, where Re L and |L| lie between ``low`` and ``high``."""
        size = self._size * (-self._p * (low if self._p >= 0 else low.union(high))).exp()
        return (size if self._q.is_zero() else size * (low**self._q).max(high**self._q)).upper()


class OverRoot(Substituted):
    """f·|dx/ds|, where t = sⁿ and f is a function of s alone, whichever way t winds.

    Its expansion is then in whole powers of s, the first of them not negative. So it is bounded on
    a disc around s = 0, and by Riemann's theorem holomorphic there. The disc has this ``radius``,
    and the function is at ``most`` this on it.
    """

    def __init__(self, f: Integrand, end: End, expansion: Expansion, sheets: int) -> None:
        super().__init__(f, end, expansion)
        self._n, self.radius = sheets, (-expansion.region.start / sheets).exp().lower()
        self._order = int((self._p * sheets).unique_fmpz()) - 1
        assert self._order >= 0
        self.most = (self._n * self._size * self.radius**self._order).upper()

    def values(self, points: list[arb]) -> list[Any]:
        """The formula has no value at s = 0, where a rule may have a node."""
        hair = self.radius * power_of_two(_SPARE_BITS - ctx.prec)
        inside = [s for s in points if s > hair]
        depth = -self._n * log2_size(min(inside, default=arb(1))) * math.log(2)
        ys = iter(self._precisely(inside, depth, self.most) if inside else ())
        at_zero = self._at_zero()
        return [
            next(ys) if s > hair else at_zero + uncertain(self._slope(s.union(arb(0))) * abs(s))
            for s in points
        ]

    def _distances(self, points: list[arb]) -> tuple[list[arb], list[arb]]:
        """sⁿ and n·sⁿ⁻¹, by products, which are faster than powers."""
        distances, powers = points, [arb(1)] * len(points)
        for _ in range(self._n - 1):
            distances, powers = list(map(mul, distances, points)), distances
        return distances, list(map(mul, powers, repeat(arb(self._n))))

    def _slope(self, v: arb) -> arb:
        return self.most / (self.radius - v.abs_upper()).max(arb(0))

    def _longest_axis(self, middle: arb, half: arb) -> arb:
        return (self.radius - abs(middle)) / half

    def _on_ellipse(self, middle: arb, along: arb, across: arb) -> arb:
        """The bound depends on |s| alone, which is at most |middle| + along."""
        return self.bound(acb(abs(middle) + along)).upper()

    def _at_zero(self) -> acb:
        g = self._expansion
        first = [c for scale, c in g.terms.items() if scale.p * self._n == 1]
        if g.remainder and not g.remainder.scale.p * self._n > 1:  # type: ignore[operator]
            return uncertain(self.most)
        return self._n * ball_of(first[0]) if first else acb(0)

    def enclosure(self, x: Interval) -> acb:
        """A ball around all values on a real interval."""
        return uncertain(self.bound(x.ball()))

    def bound(self, box: acb) -> arb:
        """Finite if the box lies in the disc."""
        reach = box.abs_upper()
        return self._n * self._size * reach**self._order if reach <= self.radius else arb.pos_inf()
