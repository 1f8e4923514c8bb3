"""A polynomial that stands for a formula on a short stretch, with a proved bound on its error.

Let f be holomorphic with |f| ≤ M on the disc of radius r/ρ around c, and write x = c + r·t. By
Cauchy's estimate, the k-th Taylor coefficient in t is at most M·ρᵏ. The polynomial that meets f at
the K-th roots of unity has each tᵏ replaced by t^(k mod K). So for |t| ≤ 1 it is off by at most
2·M·ρᴷ/(1 − ρ).
"""

import math
from dataclasses import dataclass

from flint import acb, arb

from exactquad.arithmetic.balls import is_real_ball, power_of_two
from exactquad.certify.analysis.branches import branch_at
from exactquad.certify.analysis.integrand import Integrand
from exactquad.formula.evaluate.balls import Mode, ball_function
from exactquad.formula.tree import Node

TERMS = 32  # K
_REACH = 16  # 1/ρ
_NEGLIGIBLE = 2.0**-106  # of the polynomial's size: a pair of doubles holds nothing smaller
_USEFUL = 2.0**-96  # a greater error would be more than that of evaluating it


@dataclass(frozen=True)
class Interpolant:
    """|f(x)/2^scale − Σ (high + low)·tᵏ| ≤ error, over the ``coefficients`` (high, low).

    Their sizes add up to at most 1. ``branch`` is the smooth formula that f follows there.
    """

    coefficients: list[tuple[float, float]]
    scale: int
    error: float
    branch: Node


def interpolate(f: Integrand, stretch: arb, centre: arb, radius: arb) -> Interpolant | None:
    """For the x of the ``stretch`` within the radius of the centre; None if it is too long."""
    real = ball_function(f.tree, Mode.SMOOTH)(acb(stretch))
    if not (is_real_ball(real) and (g := branch_at(f, stretch.mid()))):
        return None
    reach = arb(0, radius * _REACH)
    if not (most := g.bound(acb(centre + reach, reach))).is_finite():
        return None
    at = ball_function(g.tree)
    values = [at(centre + radius * acb(arb(2 * j) / TERMS).exp_pi_i()) for j in range(TERMS)]
    exact = [z.real / TERMS for z in acb.dft(values)]
    if not (size := sum(map(abs, exact), arb()).upper()).is_finite():
        return None
    if most.is_zero():
        return Interpolant([], 0, 0.0, g.tree)
    mantissa, exponent = size.man_exp()
    scale = int(exponent) + int(mantissa).bit_length()
    unit = power_of_two(-scale)
    exact = [c * unit for c in exact]
    error = 2 * most * unit / arb(_REACH) ** (TERMS - 1) / (_REACH - 1)
    while exact and abs(exact[-1]) < _NEGLIGIBLE:
        error += abs(exact.pop())
    pairs = [as_pair(c) for c in exact]
    error += sum(abs(c - high - low) for c, (high, low) in zip(exact, pairs, strict=True))
    return Interpolant(pairs, scale, float_above(error), g.tree) if error < _USEFUL else None


def as_pair(x: arb) -> tuple[float, float]:
    """Two doubles whose sum is nearest to the midpoint."""
    high = float(x.mid())
    return high, float((x - high).mid())


def float_above(x: arb) -> float:
    """A double that is no less."""
    return math.nextafter(float(x.upper()), math.inf)
