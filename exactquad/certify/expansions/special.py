"""The few series that the table rows are built from. Formulas are from the DLMF, by number."""

import math
from collections.abc import Iterator
from itertools import count

from flint import acb, arb, fmpq, fmpq_poly
from gmpy2 import mpq

from exactquad.certify.expansions import elementary
from exactquad.certify.expansions.coefficients import (
    Coefficient,
    Irrational,
    ball_of,
    function,
    nearest_integer,
)
from exactquad.certify.expansions.expansion import Expansion
from exactquad.certify.expansions.failures import NoExpansion, TooWide
from exactquad.certify.expansions.series import (
    MOST_DEGREE,
    hypergeometric,
    logarithmic_companion,
    polynomial,
    power_series,
)
from exactquad.formula.constants.normal_form import I_PI
from exactquad.formula.functions.kummer import kummer_remainder


def _rational(x: fmpq) -> mpq:
    return mpq(int(x.p), int(x.q))


def _whole(c: Coefficient) -> int:
    if (n := nearest_integer(c)) is None or abs(n) > MOST_DEGREE:
        raise NoExpansion("a parameter is too large for its series")
    return n


def _rising(a: Coefficient, k: int) -> Coefficient:
    return math.prod((a + j for j in range(k)), start=mpq(1))


def _angle(z: Expansion) -> arb:
    """A ball for the principal argument of a z that tends to infinity."""
    if z.region.wedge:
        raise NoExpansion("an asymptotic series does not hold on a wedge")
    turns, c, _, u = elementary.principal(z)
    return elementary.direction(c, u).arg() + turns * arb.pi()


def kummer(a: Coefficient, b: Coefficient, turns: Coefficient, z: Expansion) -> Expansion:
    """wᵃ·U(a, b, w) for large w = z·exp(iπ·turns), where turns is −1, 0 or 1 (13.7.3)."""
    angle = _angle(z) + _whole(turns) * arb.pi()
    if not (abs(angle) < 1.4 * arb.pi() and abs(angle - angle.mid() / 3) < 3):
        raise TooWide("it is too near the edge of an asymptotic sector")

    def coefficients() -> Iterator[Coefficient]:
        term: Coefficient = mpq(1)
        for k in count():
            yield term
            term = term * (a + k) * (a - b + 1 + k) / (k + 1)

    def tail(n: int, _: Coefficient) -> tuple[arb, arb] | None:
        size = kummer_remainder(ball_of(a), ball_of(b), angle, n)
        return None if size is None else (size, arb(0))

    inverse = elementary.power(z, mpq(-1))
    return power_series(inverse if turns else -inverse, coefficients(), tail)


def stirling(order: Coefficient, z: Expansion) -> Expansion:
    """The m-th derivative of Σ B₂ₖ/(2k·(2k − 1)·z^(2k−1)), which is log Γ(z) less its main terms.

    Its remainder is at most sec²ⁿ(½·arg z) times the first term left out (5.11(ii)). Cauchy's
    estimate on the disc of radius |z|/4, where the argument is at most 0.26 larger, gives the rest.
    """
    m, angle = _whole(order), _angle(z).abs_upper() + 0.26
    if not angle < 3:
        raise TooWide("it is too near the poles of gamma")

    def plain(k: int) -> mpq:
        return _rational(fmpq.bernoulli(2 * k)) / (2 * k * (2 * k - 1))

    def tail(n: int, _: Coefficient) -> tuple[arb, arb]:
        k = n + 1
        size = ball_of(plain(k)).abs_upper() / (angle / 2).cos() ** (2 * k)
        return size * (arb(4) / 3) ** (2 * k - 1) * arb.fac_ui(m) * arb(4) ** m, arb(0)

    inverse = elementary.power(z, mpq(-1))
    coefficients = (plain(k) * (-1) ** m * _rising(mpq(2 * k - 1), m) for k in count(1))
    series = power_series(inverse * inverse, coefficients, tail)
    return series * elementary.power(inverse, mpq(m + 1))


def struve_integral(c: Coefficient, sign: Coefficient, z: Expansion) -> Expansion:
    """∫ exp(−zs)·(1 + sign·s²)^c ds from 0, for real z → ∞. With sign −1 it ends at s = 1.

    By Taylor's theorem n ≥ c terms of the binomial series bₖ leave at most m·s²ⁿ, and so at most
    m·(2n)!/z^(2n+1). For sign +1, m = |bₙ|. For sign −1 and c > −1, m = |bₙ|·(4/3)^(n−c) up to
    s = ½; beyond it the terms are at most 4ⁿ·Σ|bₖ|·s²ⁿ, and the integrand adds exp(−z/2)·2/(c + 1)
    or, for c ≥ 0, exp(−z/2), which is below (2·(2n + 1)/(ez))^(2n+1).
    """
    power = ball_of(c).real
    if (
        z.region.wedge
        or z.sign() < 0
        or not (ball_of(c).imag.is_zero() and (sign == 1 or power > -1))
    ):
        raise NoExpansion("a Struve function has no table row for this order or argument")

    def coefficients() -> Iterator[Coefficient]:
        term: Coefficient = mpq(1)
        for k in count():
            yield term
            term = term * (c - k) * sign * (4 * k + 2)

    def tail(n: int, _: Coefficient) -> tuple[arb, arb] | None:
        if not power <= n:
            return None
        sizes = [abs((-power).rising(k)) / arb.fac_ui(k) for k in range(n + 1)]
        if sign == 1:
            return sizes[n] * arb.fac_ui(2 * n), arb(0)
        m = sizes[n] * (arb(4) / 3) ** (n - power) + 4**n * sum(sizes)
        far = (2 / (power + 1)).max(arb(1)) * (2 * (2 * n + 1) / arb.const_e()) ** (2 * n + 1)
        return m * arb.fac_ui(2 * n) + far, arb(0)

    inverse = elementary.power(z, mpq(-1))
    return power_series(inverse * inverse, coefficients(), tail) * inverse


def _with_logarithm(upper: list[Coefficient], m: int, z: Expansion, log: Expansion) -> Expansion:
    """Σ c_k·zᵏ·(log + Σψ(a + k) − ψ(1 + k) − ψ(m + 1 + k)), for pFq(upper; m + 1; z)."""
    lower = [mpq(m + 1)]
    start = sum((function("digamma", a) for a in upper), mpq(0))
    start = start - function("digamma", mpq(1)) - function("digamma", lower[0])
    plain = hypergeometric(upper, lower, z)
    return plain * (log + start) + logarithmic_companion(upper, lower, z)


def hyperu_whole(a: Coefficient, b: Coefficient, z: Expansion) -> Expansion:
    """U(a, n + 1, z) for small z (13.2.9)."""
    n = _whole(b) - 1
    poles = [
        math.factorial(k - 1) * _rising(1 - a + k, n - k) / math.factorial(n - k) if k else mpq(0)
        for k in range(n + 1)
    ]
    first = polynomial(elementary.power(z, mpq(-1)), poles, None).scaled(function("rgamma", a))
    factor = function("rgamma", a - n) * mpq((-1) ** (n + 1), math.factorial(n))
    return first + _with_logarithm([a], n, z, elementary.log(z)).scaled(factor)


def besselk_whole(order: Coefficient, z: Expansion) -> Expansion:
    """Kₙ(z) for small z (10.31.1). It goes in z², and so needs half the terms that U would."""
    n, half = _whole(order), z.scaled(mpq(1, 2))
    w = half * half
    finite = [mpq(math.factorial(n - k - 1), 2 * math.factorial(k)) for k in range(n)]
    first = polynomial(-w, finite, None) * elementary.power(half, mpq(-n))
    second = _with_logarithm([], n, w, elementary.log(half).scaled(mpq(2)))
    factor = mpq((-1) ** (n + 1), 2 * math.factorial(n))
    return first + (second * elementary.power(half, mpq(n))).scaled(factor)


def hyp2f1_whole(a: Coefficient, b: Coefficient, excess: Coefficient, w: Expansion) -> Expansion:
    """₂F₁(a, b; a + b + m; 1 − w)/Γ(a + b + m) for small w (15.8.10)."""
    m = _whole(excess)
    finite = [
        _rising(a, k) * _rising(b, k) * mpq(math.factorial(m - k - 1), math.factorial(k))
        for k in range(m)
    ]
    first = polynomial(-w, finite, None)
    first = first.scaled(function("rgamma", a + m) * function("rgamma", b + m))
    factor = function("rgamma", a) * function("rgamma", b) / math.factorial(m)
    second = _with_logarithm([a + m, b + m], m, w, elementary.log(w)) * elementary.power(-w, mpq(m))
    return first - second.scaled(factor)


def polylog_small(s: Coefficient, z: Expansion) -> Expansion:
    """Σ zᵏ/kˢ."""

    def tail(n: int, c: Coefficient) -> tuple[arb, arb]:
        return ball_of(c).abs_upper(), (1 + 1 / arb(n)) ** (-ball_of(s).real).max(arb(0))

    whole = nearest_integer(s)
    powers = (mpq(k) ** -whole if whole else function("pow", mpq(k), -s) for k in count(1))
    return power_series(z, _after_zero(powers), tail)


def _after_zero(coefficients: Iterator[Coefficient]) -> Iterator[Coefficient]:
    yield mpq(0)
    yield from coefficients


def zeta_series(s: Coefficient, shift: Coefficient, mu: Expansion) -> Expansion:
    """Σ ζ(s − k, shift)·μᵏ/k! for real s and 0 < shift ≤ 1, less the term with ζ's pole.

    It is the regular part of Li_s(e^μ) and of Lerch's function. For σ = k − s ≥ 1, Hurwitz's
    formula (25.11.9) gives |ζ(−σ, shift)| ≤ 4·Γ(σ + 1)/(2π)^(σ+1).
    """
    c = ball_of(shift)
    if not (ball_of(s).imag.is_zero() and c.imag.is_zero() and 0 < c.real <= 1):
        raise NoExpansion("polylog or lerchphi has a parameter with no table row")
    shifts = [] if shift == 1 else [shift]
    pole = nearest_integer(s - 1)

    def tail(n: int, _: Coefficient) -> tuple[arb, arb] | None:
        if not (sigma := n - ball_of(s).real) >= 1:
            return None
        size = 4 * (sigma + 1).gamma() / (2 * arb.pi()) ** (sigma + 1) / arb.fac_ui(n)
        return size, ((sigma + 1) / (n + 1)).max(arb(1)) / (2 * arb.pi())

    coefficients = (
        mpq(0) if k == pole else function("zeta", s - k, *shifts) / math.factorial(k)
        for k in count()
    )
    return power_series(mu, coefficients, tail)


def lambert_series(p: Expansion) -> Expansion:
    """Lambert's W at its branch point, in p = ±√(2ez + 2).

    The recurrence is from Corless and others, "On the Lambert W function" (4.23), and the bound
    2·(4/5)ᵏ on the coefficients from Johansson, arXiv 1705.03266.
    """

    def coefficients() -> Iterator[Coefficient]:
        mu, alpha = [mpq(-1), mpq(1)], [mpq(2), mpq(-1)]
        yield from mu
        for k in count(2):
            alpha.append(sum((mu[j] * mu[k + 1 - j] for j in range(2, k)), mpq(0)))
            earlier = (k - 1) * (mu[k - 2] / 2 + alpha[k - 2] / 4) - mu[k - 1]
            mu.append(earlier / (k + 1) - alpha[k] / 2)
            yield mu[k]

    return power_series(p, coefficients(), lambda n, _: (2 * (arb(4) / 5) ** n, arb(4) / 5))


def bernoulli_of_log(s: Coefficient, logarithm: Expansion) -> Expansion:
    """(2πi)ⁿ/n!·Bₙ(½ + log/(2πi)), which is −Liₙ(z) − (−1)ⁿ·Liₙ(1/z) for log = log(−z)."""
    n = _whole(s)
    turn = Irrational(acb(0, 2 * arb.pi()), lambda: I_PI * 2)
    shifted = fmpq_poly.bernoulli_poly(n)(fmpq_poly([fmpq(1, 2), 1])).coeffs()
    coefficients = [
        _rational(c) / math.factorial(n) * function("pow", turn, mpq(n - k))
        for k, c in enumerate(shifted)
    ]
    return polynomial(logarithm, coefficients, None)
