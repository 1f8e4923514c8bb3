"""Formulas that are about as long or as deep as the limits allow, or have vast constants."""

from functools import reduce

import pytest
from flint import acb, arb
from mpmath import mp

import exactquad as eq
from exactquad.arithmetic.balls import precision
from exactquad.budget import Budget
from exactquad.certify.analysis.integrand import Integrand
from exactquad.errors import OutOfTime
from exactquad.formula.evaluate.balls import Mode, ball_function
from exactquad.formula.evaluate.intervals import Interval, interval_function
from exactquad.formula.functions.lowering import template


def nested(level, depth):
    """The text of a level, with itself in the place of its @ so many times, and at last x."""
    f = "x"
    for _ in range(depth):
        f = level.replace("@", f)
    return f


def test_a_divisor_with_many_factors():
    result = eq.integrate("1/(" + "*".join(["exp(x/1200)"] * 600) + ")", 0, 2)
    with mp.workdps(60):
        assert abs(result.value - 2 * (1 - 1 / mp.e)) <= result.error


def test_a_tower_of_powers_does_not_double_at_each_level():
    def tower(x):
        return reduce(lambda y, _: (x / 2) ** y, range(25), x)

    result = eq.integrate(nested("(x/2)^(@)", 25), 0, 1, digits=8)
    assert abs(result.value - mp.quad(tower, [0, 0.1, 0.2, 1])) < 1e-8


@pytest.mark.slow
def test_the_deepest_nesting_is_answered():
    """The roots converge to (1 + √(1 + 4x))/2."""
    result = eq.integrate(nested("sqrt(x + @)", 99), 0, 1, digits=10)
    assert abs(result.value - (5 + 5 * mp.sqrt(5)) / 12) < 1e-10


def test_a_formula_too_deep_for_the_stack_is_refused(monkeypatch):
    """How deep that is depends on the version of Python, and on the caller."""

    def endless(self, points):
        return endless(self, points)

    monkeypatch.setattr(Integrand, "values", endless)
    with pytest.raises(eq.IntegrationError, match="nested too deeply"):
        eq.integrate("exp(x)", 0, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "truth"),
    [
        ("besselk(0, x*10^400)", lambda: mp.pi / 2 / mp.mpf(10) ** 400),
        ("E1(x*10^400)", lambda: mp.mpf(10) ** -400),
    ],
)
def test_mass_at_a_scale_beyond_the_horizon_is_not_missed(f, truth):
    try:
        result = eq.integrate(f, 0, "oo", digits=8)
    except eq.IntegrationError as error:
        assert "too close to x = 0" in str(error)
    else:
        assert abs(result.value / truth() - 1) < 1e-7


@pytest.mark.parametrize("text", ["z^(1/7)", "sin(z)"])
def test_at_many_digits_one_value_looks_at_the_clock(text):
    """Hundreds of such terms would otherwise outlast the budget."""
    with precision(2**14):
        on_balls = ball_function(template(text))
        on_intervals = interval_function(template(text), Mode.VALUE)
        with Budget(0):
            with pytest.raises(OutOfTime):
                on_balls(acb(2))
            with pytest.raises(OutOfTime):
                on_intervals(Interval(arb(2), arb(3)))
