"""∫ g dL from a cut to infinity, for an expansion g: its terms in closed form, the rest bounded."""

import math
from collections.abc import Callable

from flint import acb, arb, ctx

from exactquad.analysis.expansions.coefficients import (
    Coefficient,
    ball_of,
    exact,
    from_exact,
    is_zero,
    sharpened,
)
from exactquad.analysis.expansions.expansion import Expansion
from exactquad.analysis.expansions.failures import TooWide
from exactquad.analysis.expansions.scales import (
    ONE,
    L,
    Region,
    Scale,
    compare,
    is_wave,
    largest,
    modulus,
    trend,
)
from exactquad.arithmetic.balls import NAN, accurately, log2_size, uncertain
from exactquad.formula.normal_form import Undecided

UNBOUNDED = arb.pos_inf()
_MOST_GROWTH_BITS = 16  # integration by parts has begun to diverge if its terms grow by more


def rate(scale: Scale) -> dict[Scale, Coefficient]:
    """The terms of d(log scale)/dL."""
    terms = {ONE: from_exact(-scale.p), L.power(-1): from_exact(scale.q)}
    for inner, c in scale.exponent:
        for factor, d in rate(inner).items():
            product = inner.times(factor)
            terms[product] = terms.get(product, 0) + from_exact(c) * d
    return {s: c for s, c in terms.items() if not is_zero(c)}


def is_integrable(scale: Scale) -> bool:
    """Whether ∫ scale dL converges. Its antiderivative is about scale/rate, which must die out."""
    if not scale.exponent and trend(Scale(scale.p)):
        return trend(scale) < 0
    terms = rate(scale)
    return bool(terms) and trend(scale.over(largest(terms))) < 0


def divergent_terms(g: Expansion) -> dict[Scale, Coefficient]:
    """The terms that have no integral. A coefficient here may still be one that could be zero."""
    terms = {scale: sharpened(c) for scale, c in g.terms.items() if not is_integrable(scale)}
    return {scale: c for scale, c in terms.items() if not ball_of(c).is_zero()}


def has_integrable_remainder(g: Expansion) -> bool:
    """Whether the remainder's absolute value has an integral."""
    return g.remainder is None or is_integrable(g.remainder.scale)


def diverges(g: Expansion) -> bool:
    """Whether the integral is proved not to exist.

    The antiderivatives of different terms lead with different scales, so they cannot cancel. A
    remainder that is not integrable could hide any of them, except a larger term of fixed phase.
    """
    sure = {s: c for s, c in divergent_terms(g).items() if not ball_of(c).contains(0)}
    if has_integrable_remainder(g):
        return bool(sure)
    assert g.remainder is not None
    return any(
        compare(s, g.remainder.scale) > 0 or ball_of(c).abs_lower() > g.remainder.size
        for s, c in sure.items()
        if not is_wave(s)
    )


def absolute_integral(scale: Scale, beyond: Region) -> arb:
    """A bound on ∫|scale| dL over the region, from |scale| ≤ sup(|scale|·L²)/L²."""
    scale, cut = modulus(scale), beyond.start
    if not scale.exponent and scale.p == 0:
        q = ball_of(scale.q).real
        return cut ** (q + 1) / -(q + 1) if q < -1 else UNBOUNDED
    try:
        return beyond.supremum(scale.times(L.power(2))) / cut
    except TooWide:
        return UNBOUNDED


def _closed_form(scale: Scale) -> Callable[[acb], acb] | None:
    """∫ from the cut U on, by the exponential integral E_s(z) = ∫₁^∞ y^−s·exp(−zy) dy.

    For a power that is not integrable it is the finite part, which a principal value is made of.
    """
    p, q = scale.p, scale.q
    if not scale.exponent:
        if p == 0:
            return lambda u: -u.log() if q == -1 else u ** ball_of(q + 1) / ball_of(-(q + 1))
        if q == 0:
            return lambda u: scale.at(u) / ball_of(p)
        return lambda u: u ** ball_of(q + 1) * (ball_of(p) * u).expint(ball_of(-q))
    (inner, c), *others = scale.exponent
    if others or q != 0 or inner.exponent or inner.q != 0:
        return None

    def integral(u: acb) -> acb:
        k = -ball_of(inner.p)  # the exponent is c·exp(k·L), and y = exp(k·(L − U))
        order = exact(from_exact(p) / from_exact(-inner.p) + 1)
        return Scale(p).at(u) / k * (-ball_of(c) * inner.at(u)).expint(ball_of(order))

    return integral


def has_finite_part(scale: Scale) -> bool:
    """Whether `integral` takes this term although it is not integrable."""
    return not scale.exponent and (scale.p == 0 or scale.q == 0)


def _is_undamped(scale: Scale) -> bool:
    """A wave that no exponential damps, which cannot be made negligible by a modest cut."""
    return is_wave(Scale(exponent=scale.exponent)) and not modulus(scale).exponent


def neglected(g: Expansion, cut: arb) -> arb:
    """A bound on the integral of what `integral` only bounds."""
    beyond = Region(cut.lower())
    bound = g.remainder.size * absolute_integral(g.remainder.scale, beyond) if g.remainder else 0
    for scale, c in g.terms.items():
        if scale.exponent and _closed_form(scale) is None and not _is_undamped(scale):
            bound += ball_of(c).abs_upper() * absolute_integral(scale, beyond)
    return arb(bound)


def integral(
    g: Expansion, cut_at: Callable[[], arb], tolerance: arb, tick: Callable[[], None]
) -> acb:
    """A ball for the integral from the cut, which ``cut_at`` gives at the current precision.

    It is not finite if a wave cannot be integrated by parts to the tolerance from there.
    """
    cut = cut_at()
    beyond, total, waves = Region(cut.lower()), uncertain(neglected(g, cut)), {}
    for scale, c in g.terms.items():
        tick()
        coefficient = ball_of(sharpened(c) if trend(scale) >= 0 else c)
        if coefficient.is_zero():
            continue
        if (closed := _closed_form(scale)) is None:
            if _is_undamped(scale):
                waves[scale] = coefficient
            continue
        size = coefficient.abs_upper() * absolute_integral(scale, beyond)
        if size * len(g.terms) < tolerance:
            total += uncertain(size)
            continue
        bits = min(ctx.prec - 8, log2_size(size / tolerance) + 8)
        total += coefficient * accurately(lambda: closed(acb(cut_at())), bits)
    total += _by_parts(waves, cut, tolerance, tick) if waves else 0
    return acb(total.real) if g.real and total.is_finite() else total


def _by_parts(terms: dict[Scale, acb], cut: arb, tolerance: arb, tick: Callable[[], None]) -> acb:
    """With D the leading scale of S's rate, (S/D)′ is a multiple of S plus smaller terms. So S is
    traded for a boundary value and those terms, until all that is left is negligible."""
    beyond, total, least = Region(cut.lower()), acb(0), math.inf
    small = tolerance / (64 * ctx.prec)
    for _ in range(4 * ctx.prec):
        smaller: dict[Scale, acb] = {}
        boundary = arb(0)
        for scale, c in terms.items():
            tick()
            if (size := c.abs_upper() * absolute_integral(scale, beyond)) < small:
                total += uncertain(size)
                continue
            lead = largest(rate(scale))
            antiderivative = scale.over(lead)
            slopes = {s: ball_of(d) for s, d in rate(antiderivative).items()}
            if lead not in slopes or trend(antiderivative) >= 0:
                raise Undecided
            factor = c / slopes.pop(lead)
            total -= (value := factor * antiderivative.at(acb(cut)))
            boundary += abs(value)
            for s, slope in slopes.items():
                product = antiderivative.times(s)
                smaller[product] = smaller.get(product, 0) - factor * slope
        if not (terms := smaller):
            return total
        least = min(least, log2_size(boundary))
        if log2_size(boundary) > least + _MOST_GROWTH_BITS:
            break
    return NAN


def fastest_phase(g: Expansion, cut: arb) -> arb:
    """About the radians through which the fastest undamped wave has turned at the cut."""
    exponents = {scale.exponent for scale in g.terms if _is_undamped(scale)}
    turns = (sum(abs(ball_of(c) * s.at(acb(cut))) for s, c in terms) for terms in exponents)
    return max((turn.upper() for turn in turns), default=arb(0))
