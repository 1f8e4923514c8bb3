"""The way to a singular end, in the variable L = −log t.

There tᵖ·L^q is holomorphic on a whole wedge, so panels can double in length as L grows, and a few
of them reach any depth. Values come from the formula, and bounds from its expansion.
"""

import math

from flint import acb, arb, ctx

from exactquad.analysis.expansions.coefficients import ball_of
from exactquad.analysis.expansions.expansion import Expansion
from exactquad.analysis.integrand import Integrand
from exactquad.arithmetic.balls import power_of_two, precision, uncertain
from exactquad.formula.intervals import Interval
from exactquad.reference.ends import End

_SPARE_BITS = 8
_MOST_EXTRA_BITS = 2**20
_MOST_LOSS = 256  # bits lost for each unit of L: zeros of an order up to 170 cancel


class OverLogarithm:
    """f·|dx/dL| as a function of L, given its expansion on a wedge."""

    def __init__(self, f: Integrand, end: End, expansion: Expansion) -> None:
        assert expansion.region.wedge
        assert expansion.majorant is not None
        self._f, self._end, self._start = f, end, expansion.region.start
        scale, self._size = expansion.majorant
        self._p, self._q = ball_of(scale.p).real, ball_of(scale.q).real
        self._loss = 0.0 if end.is_free else 1 / math.log(2)

    def __call__(self, u: arb) -> acb:
        """The formula cancels more and more toward the end, so the precision rises with L.

        It is evaluated at the midpoint, or the node's own rounding would cancel too. Cauchy's
        estimate on the disc of radius ½ bounds what that changes.
        """
        bits, depth = ctx.prec, float(u)
        with precision(64 + int(depth).bit_length()):
            most = self.bound(acb(u + arb(0, 0.5), arb(0, 0.5)))
            allowed, slip = most * power_of_two(_SPARE_BITS - bits), uncertain(2 * most * u.rad())
        while True:
            extra = self._loss * depth
            with precision(bits + int(extra)):
                t = (-u.mid()).exp()
                y = self._f(self._end.x(t)) * self._end.stretching(t)
            if y.rad() < allowed or self._loss > _MOST_LOSS or max(extra, depth) > _MOST_EXTRA_BITS:
                return y + slip
            self._loss = 1.25 * self._loss + 1.5

    def enclosure(self, x: Interval) -> acb:
        """A ball around all values on a real interval."""
        return uncertain(self._majorant(x.low, x.high))

    def bound(self, box: acb) -> arb:
        """Finite if the box lies in the wedge."""
        low = box.real.lower()
        if not (low >= self._start and box.imag.abs_upper() <= low):
            return arb.pos_inf()
        return self._majorant(low, box.abs_upper())

    def _majorant(self, low: arb, high: arb) -> arb:
        """size·exp(−p·Re L)·|L|^q, where Re L and |L| lie between ``low`` and ``high``."""
        size = self._size * (-self._p * (low if self._p >= 0 else low.union(high))).exp()
        return (size if self._q.is_zero() else size * (low**self._q).max(high**self._q)).upper()
