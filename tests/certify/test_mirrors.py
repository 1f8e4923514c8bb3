"""An integral that a mirror makes zero is not followed to hundreds of digits."""

import pytest
from flint import arb
from mpmath import mp

import exactquad as eq
from exactquad.budget import Budget
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.mirrors import cancels_in_a_mirror
from exactquad.certify.plan import Smooth
from exactquad.certify.ranges import Range
from exactquad.formula.functions.lowering import template


@pytest.mark.parametrize(
    ("f", "a", "b"),
    [
        ("log(x)/(1 + x^2)", 0, "oo"),
        ("(1 - x^2)/(1 + x^4)", "-oo", 0),
        ("log(x)/(sqrt(x)*(1 + x))", "oo", 0),
        ("(sin(x) - cos(x))/(1 + sin(x)*cos(x))", 0, "pi/2"),
        ("sqrt(x) - sqrt(1 - x)", 0, 1),
    ],
)
def test_one_attempt_is_enough(f, a, b):
    result = eq.integrate(f, a, b)
    assert (result.value, result.status) == (0, "certified")
    assert result.error < 1e-60 and result.evaluations < 800


@pytest.mark.parametrize(
    ("f", "b", "truth"),
    [
        ("(log(x) + exp(-250))/(1 + x^2)", "oo", lambda: mp.exp(-250) * mp.pi / 2),
        ("sqrt(x) - sqrt(1 - x) + exp(-250 - x)", 1, lambda: mp.exp(-250) * (1 - 1 / mp.e)),
        # The last part is zero to the right of 1/8, where the identity is tried.
        ("sqrt(x) - sqrt(1 - x) + 1e-80*(sqrt((8*x - 1)^2) - 8*x + 1)", 1, lambda: 1e-80 / 8),
    ],
)
def test_a_tiny_part_that_breaks_the_symmetry_is_found(f, b, truth):
    assert abs(eq.integrate(f, 0, b).value / truth() - 1) < 1e-13


@pytest.mark.parametrize("probe", [(arb(2), arb(1)), (arb(0.25), arb(0))], ids=["outside", "point"])
def test_only_an_interval_within_the_range_proves_the_identity(monkeypatch, probe):
    f = Integrand(template("exp(x) - exp(1 - x)"), "x", Budget(60))
    span, pieces = Range.between(arb(0), arb(1)), [Smooth(arb(0), arb(1), f, ())]
    assert cancels_in_a_mirror(f, span, pieces)
    monkeypatch.setattr(Range, "probes", lambda _: [probe] * 4)
    assert not cancels_in_a_mirror(f, span, pieces)


@pytest.mark.slow
@pytest.mark.parametrize("exponent", [250, 620])
@pytest.mark.parametrize(("f", "b"), [("log(2*sin(x/2))", "pi"), ("x^x*(1 + log(x))", 1)])
def test_a_zero_with_no_mirror_is_followed_past_any_step_that_is_left_out(f, b, exponent):
    result = eq.integrate(f"{f} + exp(-{exponent})/({b})", 0, b)
    with mp.workdps(50):
        assert abs(result.value / mp.exp(-exponent) - 1) < 1e-29


@pytest.mark.slow
def test_one_weighted_panel_among_many_does_not_end_the_search_early():
    result = eq.integrate("x/sinh(x) - (pi^2/4 - exp(-600))*exp(-x)", 0, "oo")
    with mp.workdps(50):
        assert abs(result.value / mp.exp(-600) - 1) < 1e-29
