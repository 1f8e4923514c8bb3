"""Fejér's first rule with the weight w(t) = tᵖ·(log t)^q on [0, h], for a holomorphic factor g.

It integrates w times the polynomial that agrees with g at n Chebyshev points. Let W ≥ ∫|w|. The
rule is exact to degree n − 1, and takes a higher T_k for ±T_j or 0, so is off on it by at most 2W.
Summing 2M·ρ^−k·2W over k ≥ n gives 4MW·ρ^(1−n)/(ρ − 1), which is below 8MW·ρ^−(n−2)/(ρ² − 1).
"""

from collections import deque
from functools import partial
from itertools import accumulate, repeat
from operator import mul

from flint import acb, arb, ctx, fmpq
from gmpy2 import mpq

from exactquad.arithmetic.balls import to_ball
from exactquad.certify.rules.clenshaw_curtis import clenshaw_curtis
from exactquad.certify.rules.ellipses import EllipseRule, Nodes, kept


def power_integrals(p: mpq, q: int, h: arb, logarithm: arb, sign: int = 1) -> list[arb]:
    """The integrals of tᵖ·(logarithm + sign·log(t/h))ʲ over [0, h], for j = 0, …, q; by parts."""
    raised = to_ball(p + 1).real
    edge = h**raised
    integrals = [edge / raised]
    for j in range(1, q + 1):
        integrals.append((edge * logarithm**j - sign * j * integrals[-1]) / raised)
    return integrals


def _mass(p: mpq, q: int, h: arb) -> arb:
    """W, from |log t| ≤ |log h| − log(t/h)."""
    return power_integrals(p, q, h, abs(h.log()), -1)[-1].upper()


def _moments(p: mpq, q: int, h: arb, n: int) -> list[arb]:
    """m_k = ∫w·T_k(2t/h − 1) for k < n. With q = 0, as in Piessens and Branders (1973),

        (k − 1)(k + p + 1)·m_k + k(k − p − 2)·m_(k−1) = −h^(p+1).

    Each logarithm is one more derivative of that in p.
    """
    top, bottom, logarithm = int(p.numerator), int(p.denominator), h.log()
    zeroth, first = (power_integrals(power, q, h, logarithm) for power in (p, p + 1))
    right = -bottom * h ** to_ball(p + 1).real
    before: list[arb] = []
    for j in range(q + 1):
        moments = [zeroth[j], 2 * first[j] / h - zeroth[j]]
        for k in range(2, n):
            rest = right - moments[-1] * (k * (bottom * (k - 2) - top))
            if j:
                rest += before[k - 1] * (j * bottom * k) - before[k] * (j * bottom * (k - 1))
            moments.append(rest / ((k - 1) * (bottom * (k + 1) + top)))
        right, before = right * logarithm, moments
    return moments


def _chebyshev(degree: int) -> tuple[list[arb], list[acb]]:
    """The points cos θ for θ = (4j + 1)π/2n, which are all those of the first kind; and for k < n,
    exp(−ikπ/2n)."""
    n = degree + 2
    turns = list(accumulate(repeat(acb(fmpq(-1, 2 * n)).exp_pi_i(), n - 1), mul, initial=acb(1)))
    odd = [z.real for z in turns[1::2]]  # the cosines of the first quarter of a turn
    half = odd + [-x for x in reversed(odd)]
    return (half + half[::-1])[::2], turns


_points = kept(_chebyshev)


def _nodes(p: mpq, q: int, h: arb, degree: int) -> Nodes:
    """The weight at θ is (2/n)·Σ′ m_k·cos kθ, which is the real part of a Fourier transform.
    On [−1, 1] it is divided by the half-width."""
    points, turns = _points(degree, ctx.prec)
    moments = _moments(p, q, h, len(points))
    moments[0] /= 2
    factor = 4 / (len(points) * h)
    return points, [z.real * factor for z in acb.dft(list(map(mul, turns, moments)))]


def fejer(p: mpq, q: int, h: arb) -> EllipseRule:
    """The rule for the panel from 0 to h, which is exact. The last few are kept."""
    for *known, rule in _kept:
        if known == [p, q, h]:
            return rule
    _kept.append((p, q, h, rule := _rule(p, q, h)))
    return rule


_kept: deque[tuple[mpq, int, arb, EllipseRule]] = deque(maxlen=16)


def _rule(p: mpq, q: int, h: arb) -> EllipseRule:
    return EllipseRule(
        "fejer",
        (8, 1),
        lambda degree: clenshaw_curtis.round_up(degree + 2) - 2,
        kept(partial(_nodes, p, q, h)),
        lambda seconds: clenshaw_curtis.set_up_in(seconds) / 4,
        norm=2 * _mass(p, q, h) / h,
    )
