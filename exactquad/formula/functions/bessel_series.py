"""Quick values of Bessel's K and Y at moderate real arguments, where Arb's are slow.

A rule asks for many values of one order, so the coefficients of the power series are kept. Let
h = x/2, and let w be h² for K and −h² for Y. Let F_ν(w) = Σ wᵏ/(k!·Γ(ν + k + 1)). Then K and
−(π/2)·Y are

    (π/2)/sin πν · (h^−ν·F_−ν(w) − c·h^ν·F_ν(w)),   with c = 1 for K and cos πν for Y,

or for a whole order n ≥ 0, by DLMF 10.8.1 and 10.31.1,

    h^−n · (½·Σ_(k<n) (n − k − 1)!/k!·(−w)ᵏ + (−w)ⁿ·(½·G(w) − log h·F_n(w))).

G is F_n with its k-th term multiplied by ψ(k + 1) + ψ(n + k + 1).
"""

import math
from functools import lru_cache
from itertools import count

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq

from exactquad.arithmetic.balls import NAN, precision, uncertain
from exactquad.budget import tick

# These affect cost only.
_ASYMPTOTIC = 0.7  # of the precision: from this argument on, Arb's own values are quick
_MOST_ORDER = 64
_MOST_BITS, _BITS_STEP = 512, 64
_FEWEST_BITS = 192  # so that rough values share the polynomials of the usual precision
_REACH_STEP = 32  # each polynomial serves x up to a power of two, or a multiple of this
_NEAR_ZERO = 8  # farther out the two series cancel too much to be integrated apart
_GUARD_BITS = 24
_BITS_PER_UNIT = 3  # of x: more than the 2·log₂ e that cancel in K

Dyadic = tuple[int, int]


def second_kind(sign: int, order: acb, x: arb) -> arb | None:
    """K for the sign 1, and Y for −1, at an exact point; None where this is not the best way."""
    bits, nu, size = ctx.prec, order.real, float(x)
    if not (size > 0 and bits <= _MOST_BITS and order.imag.is_zero() and abs(nu) < _MOST_ORDER):
        return None
    is_whole = nu.is_integer()
    if size > _ASYMPTOTIC * bits or (nu.contains_integer() and not is_whole):
        return None
    if is_whole and nu < 0:
        value = second_kind(sign, -order, x)
        return None if value is None else value * arb(sign) ** nu
    reach = min(
        2 ** max(1, math.ceil(math.log2(size))), _REACH_STEP * math.ceil(size / _REACH_STEP)
    )
    if not x <= reach:
        return None
    first, second, ratio = _kept(nu.mid().man_exp(), nu.rad().man_exp(), sign, reach, _kept_bits())
    with precision(bits + _GUARD_BITS + int(_BITS_PER_UNIT * size)):
        h = x / 2
        w, power = h * h * sign, h**nu
        other = h.log() * (-w) ** nu if is_whole else power * power * ratio
        value = (first(w) - other * second(w)) / power
    return value if value.rel_accuracy_bits() > bits - _GUARD_BITS else None


def regular_part(order: acb, which: acb, w: acb) -> acb:
    """The first or the second series of K, for ``which`` 0 or 1. They are given only near 0."""
    nu, index = order.real, which.unique_fmpz()
    is_known = index in (0, 1) and order.imag.is_zero() and abs(nu) < _MOST_ORDER
    if not (is_known and 4 * abs(w) < _NEAR_ZERO**2):
        return NAN
    if nu.contains_integer() and not (nu.is_integer() and nu >= 0):
        return NAN
    series = _kept(nu.mid().man_exp(), nu.rad().man_exp(), 1, _NEAR_ZERO, _kept_bits())[int(index)]
    if w.imag.is_zero():
        return acb(series(w.real))
    # The radii of the coefficients hold the tail, which is not real here.
    tail = arb_poly([c.rad() for c in series.coeffs()])(w.abs_upper())
    return acb_poly(series)(w) + uncertain(tail)


def _kept_bits() -> int:
    return max(_FEWEST_BITS, -(-ctx.prec // _BITS_STEP) * _BITS_STEP)


@lru_cache(maxsize=128)
def _kept(
    middle: Dyadic, radius: Dyadic, sign: int, reach: int, bits: int
) -> tuple[arb_poly, arb_poly, arb]:
    """The two series with the factors in front of them, for x ≤ ``reach``; and c."""
    tick()
    with precision(bits + _GUARD_BITS + _BITS_PER_UNIT * reach):
        nu, most = arb(middle, radius), arb(reach * reach) / 4
        small = arb((1, -bits - _GUARD_BITS)) * arb(-reach).exp()  # K is about exp(−x)
        factor = 1 if sign > 0 else -2 / arb.pi()
        if not nu.is_integer():
            factor *= arb.pi() / 2 / nu.sin_pi()
            first, second = (_with_rest(*_terms(mu, most, small)) * factor for mu in (-nu, nu))
            return first, second, arb(1) if sign > 0 else nu.cos_pi()
        n, (terms, rest) = int(nu.unique_fmpz()), _terms(nu, most, small)
        psi, weighted = arb(fmpq.harmonic(n)) - 2 * arb.const_euler(), []
        for k, term in enumerate(terms, 1):
            weighted.append(term * psi)
            psi += fmpq(n + 2 * k, k * (n + k))
        # |ψ(m)| ≤ m, so the k-th weight is at most 2(n + k + 1).
        g = _with_rest(weighted, rest * 2 * (n + len(terms) + 1))
        head = [fmpq((-1) ** k * math.factorial(n - k - 1), math.factorial(k)) for k in range(n)]
        first = arb_poly(head) + g.left_shift(n) * (-1) ** n
        return first * (factor / arb(2)), _with_rest(terms, rest) * factor, arb(1)


def _terms(nu: arb, most: arb, small: arb) -> tuple[list[arb], arb]:
    """The first coefficients of F_ν, and a bound on its other terms where |w| ≤ ``most``.

    Each of those is at most a quarter of the one before. So twice the first of them bounds their
    sum, even with weights that double from term to term.
    """
    terms = [(nu + 1).rgamma()]
    size, negligible = abs(terms[0]), (abs(terms[0]) * small).mid()
    for k in count(1):
        divisor = (nu + k) * k
        size *= most / divisor
        if divisor > 4 * most and not abs(size).mid() > negligible:
            break
        terms.append(terms[-1] / divisor)
    return terms, 2 * abs(size)


def _with_rest(coefficients: list[arb], rest: arb) -> arb_poly:
    return arb_poly([coefficients[0] + arb(0, rest), *coefficients[1:]])
