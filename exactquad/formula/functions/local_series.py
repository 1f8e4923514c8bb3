"""Quick values of Bessel's Y and K where their power series are long, or cancel too much.

A rule asks for many values close together. So the Taylor polynomial about a short number c is kept,
and serves all x within c/8 of it. Its coefficients follow from two values by Bessel's equation,

    x²·w″ + x·w′ + (sign·x² − ν²)·w = 0.

If |w′| ≤ S on the disc of radius R = c/2, then Cauchy's estimate gives |aₙ| ≤ S·R/Rⁿ for n > 0. So
where |x − c| ≤ R/4, the terms from the N-th on add up to at most (4/3)·S·R/4ᴺ.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from flint import acb, arb, arb_poly, ctx

from exactquad.arithmetic.balls import log2_size, precision, uncertain
from exactquad.budget import tick

# These affect cost only.
_LEAST_ARGUMENT = 2
_ASYMPTOTIC = 0.7  # of the precision: from this argument on, Arb's own values are quick
_MOST_ORDER = 16
_MOST_BITS, _BITS_STEP = 512, 64
_FEWEST_BITS = 192  # so that rough values share the polynomials of the usual precision
_GUARD_BITS = 24
_BITS_PER_UNIT = 7  # of c: more than twice what cancels in Arb's series

Dyadic = tuple[int, int]


@dataclass(frozen=True)
class LocalSeries:
    """For a function with w′ = ν·w/x − w_(ν+1), whose ``slope`` bounds |w′| on a box."""

    evaluate: Callable[[acb, acb], acb]
    slope: Callable[[acb, acb], arb]
    sign: int

    def __call__(self, order: acb, z: acb) -> acb | None:
        """The value on a narrow real ball; None where this is not the best way."""
        x, bits = z.real, ctx.prec
        if not (
            bits <= _MOST_BITS
            and _LEAST_ARGUMENT < x < _ASYMPTOTIC * bits
            and order.imag.is_zero()
            and abs(order) < _MOST_ORDER
        ):
            return None
        unit = 2.0 ** (math.floor(math.log2(float(x))) - 2)
        centre = round(float(x) / unit) * unit
        if not abs(step := x.mid() - centre) * 8 < centre:
            return None
        parts = order.real.mid().man_exp(), order.real.rad().man_exp()
        kept_bits = max(_FEWEST_BITS, -(-bits // _BITS_STEP) * _BITS_STEP)
        with precision(kept_bits + _GUARD_BITS + int(centre)):
            polynomial, rest = _series(self, *parts, centre, kept_bits)
            value = polynomial(step) + rest
        if not value.rel_accuracy_bits() > bits - _GUARD_BITS:
            return None
        return acb(value if x.is_exact() else value + arb(0, x.rad() * self.slope(order, z)))


@lru_cache(maxsize=512)
def _series(
    w: LocalSeries, middle: Dyadic, radius: Dyadic, centre: float, bits: int
) -> tuple[arb_poly, arb]:
    """The polynomial, and a ball around what it leaves out."""
    tick()
    nu, c = arb(middle, radius), arb(centre)
    with precision(ctx.prec + _BITS_PER_UNIT * int(centre)):
        value, neighbour = (w.evaluate(acb(nu + k), acb(c)).real for k in (0, 1))
    a = [arb(0), arb(0), value, nu * value / c - neighbour]
    most = w.slope(acb(nu), c + uncertain(c / 2)) * c / 2
    if not (most / (abs(a[2]) + abs(a[3]))).is_finite():
        return arb_poly(), arb.nan()
    count = max(2, int(bits + centre / 4 + log2_size(most / (abs(a[2]) + abs(a[3])))) // 2)
    shift = w.sign * c * c - nu * nu
    for n in range(count - 2):
        earlier = (n * n + shift) * a[-2] + w.sign * (2 * c * a[-3] + a[-4])
        a.append((c * ((n + 1) * (2 * n + 1)) * a[-1] + earlier) / (c * c * -((n + 1) * (n + 2))))
    return arb_poly(a[2:]), arb(0, most * 4 / 3 / arb(4) ** count)
