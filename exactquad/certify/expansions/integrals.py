"""∫ g dL from a cut to infinity, for an expansion g: its terms in closed form, the rest bounded."""

import heapq
import math
from collections.abc import Callable
from functools import lru_cache
from itertools import count

from flint import acb, arb, ctx
from gmpy2 import mpq

from exactquad.arithmetic.balls import NAN, accurately, log2_size, precision, uncertain
from exactquad.budget import tick
from exactquad.certify.expansions.coefficients import (
    Coefficient,
    ball_of,
    exact,
    from_exact,
    is_zero,
    sharpened,
)
from exactquad.certify.expansions.expansion import Expansion
from exactquad.certify.expansions.failures import TooWide
from exactquad.certify.expansions.scales import (
    ONE,
    Exponent,
    L,
    Region,
    Scale,
    compare,
    is_wave,
    largest,
    modulus,
    require_distinct,
    trend,
)
from exactquad.formula.constants.normal_form import Undecided

UNBOUNDED = arb.pos_inf()
_MOST_LOGARITHMS = 16  # a higher power of L goes by Eₛ; cost only
_GUARD_BITS, _MANY_BITS = 64, 1000
_SPEED_MARGIN = 4  # faster waves need fewer steps of integration by parts; cost only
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
    terms = {scale: c for scale, c in terms.items() if not ball_of(c).is_zero()}
    require_distinct(terms)
    return terms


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
        if isinstance(q, mpq) and q in range(_MOST_LOGARITHMS):  # by parts
            n = int(q)
            return lambda u: (
                (-ball_of(p) * u).exp()
                * sum(math.perm(n, k) * u ** (n - k) / ball_of(p) ** (k + 1) for k in range(n + 1))
            )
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
    """A wave that turns faster than any exponential damps it. Many would lie before a cut."""
    if not scale.exponent:
        return False
    lead = largest(inner for inner, _ in scale.exponent)
    return all(inner is not lead for inner, _ in modulus(scale).exponent)


def neglected(g: Expansion, cut: arb) -> arb:
    """A bound on the integral of what `integral` only bounds."""
    beyond = Region(cut.lower())
    bound = g.remainder.size * absolute_integral(g.remainder.scale, beyond) if g.remainder else 0
    for scale, c in g.terms.items():
        if scale.exponent and _closed_form(scale) is None and not _is_undamped(scale):
            bound += ball_of(c).abs_upper() * absolute_integral(scale, beyond)
    return arb(bound)


def integral(g: Expansion, cut_at: Callable[[], arb], tolerance: arb) -> acb:
    """A ball for the integral from the cut, which ``cut_at`` gives at the current precision.

    It is not finite if a wave cannot be integrated by parts to the tolerance from there.
    """
    cut_at = _once_per_precision(cut_at)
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
        with precision(min(ctx.prec, int(max(bits, 0)) + _GUARD_BITS)):
            value = accurately(lambda: closed(acb(cut_at())), bits)
        total += coefficient * value
    total += _by_parts(waves, cut, tolerance) if waves else 0
    return acb(total.real) if g.real and total.is_finite() else total


def _once_per_precision(compute: Callable[[], arb]) -> Callable[[], arb]:
    """The most precise ball so far serves for any lower precision."""
    best = (0, arb(0))

    def kept() -> arb:
        nonlocal best
        if best[0] < ctx.prec:
            best = ctx.prec, compute()
        return best[1]

    return kept


def _by_parts(terms: dict[Scale, acb], cut: arb, tolerance: arb) -> acb:
    """With D the leading scale of S's rate, (S/D)′ is a multiple of S plus smaller terms. So S is
    traded for a boundary value and those terms, until all that is left is negligible."""
    beyond, total = Region(cut.lower()), acb(0)
    small, u = tolerance / (64 * ctx.prec), acb(cut)
    waves = {scale.exponent: Scale(exponent=scale.exponent) for scale in terms}
    leads = {key: largest(rate(wave)) for key, wave in waves.items()}
    # The terms shrink to about exp(−rate) before they grow again.
    first = sum(abs(c * s.at(u)) for s, c in terms.items())
    needed = (first / tolerance).log()
    for key, s in leads.items():
        if not abs(_rate_in_balls(waves[key])[s] * s.at(u)) > _speed_margin(s) * needed:
            return NAN
    phases = (abs(ball_of(c) * inner.at(u)) for key in waves for inner, c in key)
    tickets, phase_bits = count(), _GUARD_BITS + max(0, log2_size(arb(sum(phases))))
    waiting = [(_rank(scale), next(tickets), scale) for scale in terms]
    heapq.heapify(waiting)
    while waiting:
        tick()
        c = terms.pop(scale := heapq.heappop(waiting)[-1])
        with precision(_GUARD_BITS):
            size = c.abs_upper() * absolute_integral(scale, beyond)
        if size < small:
            total += uncertain(size)
            continue
        lead = leads.get(scale.exponent) or largest(rate(scale))
        slopes = _rate_in_balls(antiderivative := scale.over(lead))
        if lead not in slopes or trend(antiderivative) >= 0:
            raise Undecided
        factor = c / slopes.pop(lead)
        with precision(int(min(ctx.prec, phase_bits + log2_size(size / small)))):
            value = factor * antiderivative.at(u)
        total -= value
        if not abs(value) < 2**_MOST_GROWTH_BITS * first:
            return NAN
        for s, slope in slopes.items():
            if (smaller := antiderivative.times(s)) not in terms:
                heapq.heappush(waiting, (_rank(smaller), next(tickets), smaller))
            terms[smaller] = terms.get(smaller, 0) - factor * slope
    return total


def _speed_margin(lead: Scale) -> float:
    """At many digits the way to the cut is dear. A phase xᵏ needs a margin of k."""
    if ctx.prec < _MANY_BITS or not (lead.is_plain and mpq(lead.p) < 0):
        return _SPEED_MARGIN
    return min(_SPEED_MARGIN, 1.25 * max(1, -float(mpq(lead.p))))


def _rank(scale: Scale) -> tuple[float, float]:
    """Larger terms go first, so that few are taken up twice."""
    return float(ball_of(scale.p).real), -float(ball_of(scale.q).real)


def _rate_in_balls(scale: Scale) -> dict[Scale, acb]:
    slopes = dict(_rate_of_exponential(scale.exponent, ctx.prec))
    for factor, c in ((ONE, -scale.p), (L.power(-1), scale.q)):
        if c != 0:
            slopes[factor] = slopes.get(factor, 0) + ball_of(c)
    return slopes


@lru_cache(maxsize=256)
def _rate_of_exponential(exponent: Exponent, bits: int) -> dict[Scale, acb]:
    return {s: ball_of(c) for s, c in rate(Scale(exponent=exponent)).items()}


def has_waves(g: Expansion) -> bool:
    """Whether a term is a wave that no exponential damps."""
    return any(map(_is_undamped, g.terms))
