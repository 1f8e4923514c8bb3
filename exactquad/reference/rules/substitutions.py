"""The way to a singular end, in a variable in which the integrand is holomorphic.

Values come from the formula, and bounds in the complex plane from its expansion on a wedge.
"""

from abc import ABC, abstractmethod

from flint import acb, arb, ctx

from exactquad.analysis.expansions.coefficients import ball_of
from exactquad.analysis.expansions.expansion import Expansion
from exactquad.analysis.integrand import Integrand
from exactquad.arithmetic.balls import power_of_two, uncertain
from exactquad.formula.intervals import Interval
from exactquad.reference.ends import End

_SPARE_BITS = 8
_MOST_LOSS = 256  # bits lost for each unit of L: zeros of an order up to 170 cancel
_MOST_EXTRA_BITS = 2**20


class _Substituted(ABC):
    def __init__(self, f: Integrand, end: End, expansion: Expansion) -> None:
        assert expansion.region.wedge
        assert expansion.majorant is not None
        self._f, self._end, self._expansion = f, end, expansion
        scale, self._size = expansion.majorant
        self._p, self._q = ball_of(scale.p).real, ball_of(scale.q).real
        self._loss = 0.0 if end.is_free else 1.5  # bits for each unit of L

    @abstractmethod
    def _value(self, v: arb) -> acb:
        """The integrand in the new variable, at the current precision."""

    def _precisely(self, v: arb, depth: float, most: arb) -> acb:
        """The formula cancels more and more toward the end, so the precision rises with L."""
        bits = ctx.prec
        allowed = most * power_of_two(_SPARE_BITS - bits)
        try:
            while True:
                ctx.prec = bits + int(extra := self._loss * depth)
                y = self._value(v)
                if y.rad() < allowed or self._loss > _MOST_LOSS or extra + depth > _MOST_EXTRA_BITS:
                    return y
                self._loss = 1.25 * self._loss + 1.5
        finally:
            ctx.prec = bits


class OverLogarithm(_Substituted):
    """f·|dx/dL|, where L = −log t. There tᵖ·L^q is holomorphic on the whole wedge, so panels can
    double in length as L grows, and a few of them reach any depth."""

    def __init__(self, f: Integrand, end: End, expansion: Expansion) -> None:
        super().__init__(f, end, expansion)
        self._known: tuple[arb, arb, arb] = (arb(0), arb(0), arb(0))

    def __call__(self, u: arb) -> acb:
        """At the midpoint, or the node's own rounding would cancel too. Cauchy's estimate on the
        disc of radius ½ bounds what that changes."""
        low, high, most = self._known
        if not low < u < high:
            bits, ctx.prec = ctx.prec, 64 + int(float(u)).bit_length()
            try:
                low, high = (u - 0.125).lower(), (u + 1).upper()
                most = self.bound(acb((low - 0.5).union(high + 0.5), arb(0, 0.5)))
            finally:
                ctx.prec = bits
            self._known = low, high, most
        return self._precisely(u.mid(), float(u), most) + uncertain(2 * most * u.rad())

    def _value(self, u: arb) -> acb:
        t = (-u).exp()
        return self._f(self._end.x(t)) * self._end.stretching(t)

    def enclosure(self, x: Interval) -> acb:
        """A ball around all values on a real interval."""
        return uncertain(self._majorant(x.low, x.high))

    def bound(self, box: acb) -> arb:
        """Finite if the box lies in the wedge."""
        low = box.real.lower()
        if not (low >= self._expansion.region.start and box.imag.abs_upper() <= low):
            return arb.pos_inf()
        return self._majorant(low, box.abs_upper())

    def _majorant(self, low: arb, high: arb) -> arb:
        """size·exp(−p·Re L)·|L|^q, where Re L and |L| lie between ``low`` and ``high``."""
        size = self._size * (-self._p * (low if self._p >= 0 else low.union(high))).exp()
        return (size if self._q.is_zero() else size * (low**self._q).max(high**self._q)).upper()


class OverRoot(_Substituted):
    """f·|dx/ds|, where t = sⁿ and f is a function of s alone, whichever way t winds.

    Its expansion is then in whole powers of s, the first of them not negative. So it is bounded on
    a disc around s = 0, and by Riemann's theorem holomorphic there.
    """

    def __init__(self, f: Integrand, end: End, expansion: Expansion, sheets: int) -> None:
        super().__init__(f, end, expansion)
        self._n, self._radius = sheets, (-expansion.region.start / sheets).exp().lower()
        self._order = int(expansion.majorant.scale.p * sheets) - 1  # type: ignore[union-attr, operator]
        assert self._order >= 0
        self._most = (self._n * self._size * self._radius**self._order).upper()

    def __call__(self, s: arb) -> acb:
        """As in `OverLogarithm`, Cauchy's estimate covers the rounding of the node."""
        slip = uncertain(self._most * s.rad() / (self._radius - s.abs_upper()))
        if not s > 0:
            return self._at_zero() + slip * 2
        mantissa, exponent = s.mid().man_exp()
        depth = self._n * 0.7 * (1 - int(exponent) - mantissa.bit_length())
        return self._precisely(s.mid(), depth, self._most) + slip

    def _value(self, s: arb) -> acb:
        t = s**self._n
        return self._f(self._end.x(t)) * (self._n * self._end.stretching(t) / s)

    def _at_zero(self) -> acb:
        g = self._expansion
        first = [c for scale, c in g.terms.items() if scale.p * self._n == 1]
        if g.remainder and not g.remainder.scale.p * self._n > 1:  # type: ignore[operator]
            return uncertain(self._most)
        return self._n * ball_of(first[0]) if first else acb(0)

    def enclosure(self, x: Interval) -> acb:
        """A ball around all values on a real interval."""
        return uncertain(self.bound(x.ball()))

    def bound(self, box: acb) -> arb:
        """Finite if the box lies in the disc."""
        reach = box.abs_upper()
        return self._n * self._size * reach**self._order if reach <= self._radius else arb.pos_inf()
