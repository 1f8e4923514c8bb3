"""Many kinks and jumps, against sums over their known places."""

from unittest.mock import patch

import pytest
from flint import acb, arb
from mpmath import asin, e, exp, floor, fsum, log, loggamma, mp, mpf, pi, sin, sqrt, zeta

import exactquad as eq
from exactquad.arithmetic.balls import precision
from exactquad.budget import Budget
from exactquad.certify import pieces
from exactquad.certify.analysis.breaks import bound_on_branches
from exactquad.certify.analysis.integrand import Integrand
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.functions.lowering import lower
from exactquad.formula.syntax.parser import parse

CASES = [
    ("floor(exp(x))", 0, 5, lambda: 5 * floor(e**5) - loggamma(floor(e**5) + 1)),
    ("frac(90*x^2)", 0, 1, lambda: 30 - fsum(1 - sqrt(mpf(n) / 90) for n in range(1, 90))),
    # The sine touches its last level.
    ("floor(70*sin(x))", 0, "pi", lambda: fsum(pi - 2 * asin(mpf(n) / 70) for n in range(1, 70))),
    (
        "abs(sin(x))*exp(-x/9)",
        0,
        "30*pi",
        lambda: 81 * (1 - exp(-30 * pi / 9)) / 82 / mp.tanh(pi / 18),
    ),
    ("Max(sin(x), cos(x))", 0, "30*pi", lambda: 30 * sqrt(2)),
    ("Piecewise((1, sin(x) > 1/2), (0, True))", 0, "30*pi", lambda: 10 * pi),
    ("1/(1 + frac(60*x))", 0, 1, lambda: log(2)),
    ("exp(I*x)*sign(sin(x))", 0, "30*pi", lambda: 60j),
    # Two floors that jump at the same places, and a singular end.
    ("floor(x)*floor(2*x)", 0, 40, lambda: fsum(n * (4 * n + 1) for n in range(40)) / 2),
    ("floor(x)/sqrt(x - 1)", 1, 51, lambda: 100 * sqrt(50) - 2 * (zeta(-0.5) - zeta(-0.5, 50))),
    (
        "cos(x*floor(x))",
        1,
        30,
        lambda: fsum((sin(n * n + n) - sin(n * n)) / n for n in range(1, 30)),
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(("f", "a", "b", "truth"), CASES, ids=[case[0] for case in CASES])
def test_the_steps_add_up(f, a, b, truth):
    with patch.object(pieces, "over_breaks", wraps=pieces.over_breaks) as rule:
        result = eq.integrate(f, a, b)
    assert result.status == "certified"
    assert rule.called
    with mp.workdps(70):
        assert abs(result.value - truth()) <= result.error < abs(truth()) * 1e-30


def test_a_pole_among_the_jumps_is_found():
    with pytest.raises(eq.DivergenceError):
        eq.integrate("floor(x)/(x - 71/2)^2", 0, 60)


def test_two_jumps_a_hair_apart_are_both_found():
    result = eq.integrate("floor(x) + Heaviside(1e-12 - (x - 71/2)^2)", 0, 60)
    with mp.workdps(70):
        assert abs(result.value - 1770 - mpf("2e-6")) <= result.error


@pytest.mark.parametrize(
    ("f", "branch"),
    [
        ("exp(frac(x^2))", lambda z: (z * z - 3).exp()),
        ("sin(x*floor(x^2))", lambda z: (3 * z).sin()),
        ("exp(abs(x^2 - 5))", lambda z: (5 - z * z).exp()),
        ("Max(x^4, 20)", lambda z: acb(20)),
    ],
)
def test_the_bound_holds_for_a_branch_off_the_axis(f, branch):
    """Each formula follows its branch from √3 to 2."""
    with precision(64):
        g = Integrand(lower(parse(f)), "x", Budget(10))
        most = bound_on_branches(g, Interval(arb(1.5), arb(2.125)))(arb(0.5))
        rim = [acb(2.5), acb(1.25), *(acb(x, y) for x in (1.75, 2) for y in (-0.5, 0.5))]
        assert all(abs(branch(z)) <= most < 1000 for z in rim)
