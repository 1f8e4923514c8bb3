"""Tails that fold onto one period, against closed forms and Fourier series."""

import flint
import pytest
from mpmath import mp

import exactquad as eq
from exactquad.arithmetic.balls import precision
from exactquad.budget import Budget
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.closing import Closer
from exactquad.certify.effort import Goal
from exactquad.certify.ends import End
from exactquad.certify.expansions.failures import NoExpansion
from exactquad.certify.folding import folded
from exactquad.formula.functions.lowering import template


def modulus_of_sine(mean, of_cosine):
    """|sin x| is 2/π − (4/π)·Σ cos(2kx)/(4k² − 1)."""
    return (
        2 * mean - 4 * mp.nsum(lambda k: of_cosine(2 * k) / (4 * k * k - 1), [1, mp.inf])
    ) / mp.pi


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("exp(cos(x))*sin(sin(x))/x", 0, "oo", lambda: mp.pi * (mp.e - 1) / 2),
        ("abs(sin(x))*sin(x)/x", "-oo", "oo", lambda: 2),
        ("log(cos(x)^2)/x^2", 0, "oo", lambda: -mp.pi),
        ("frac(1/x)^2", 0, 1, lambda: mp.log(2 * mp.pi) - mp.euler - 1),
        ("frac(1/x)*frac(1/(1 - x))", 0, 1, lambda: 2 * mp.euler - 1),
        ("frac(x)/x - 1/(2*x)", 1, "oo", lambda: mp.log(2 * mp.pi) / 2 - 1),
        ("floor(x)/x^(7/2)", 1, "oo", lambda: mp.zeta(2.5) / 2.5),
        ("floor(x)*log(x)/x^3", 1, "oo", lambda: mp.zeta(2) / 4 - mp.zeta(2, 1, 1) / 2),
        ("floor(x^2)/x^5", 1, "oo", lambda: mp.zeta(2) / 4),
        ("(-1)^floor(x)/x", 1, "oo", lambda: mp.log(2 / mp.pi)),
        ("frac(1/x) + x*frac(x^-1)", 0, 1, lambda: 2 - mp.euler - mp.zeta(2) / 2),
        ("Mod(x, 3)/x^2", 3, "oo", lambda: 1 - mp.euler),
        ("I*frac(-x)/x^2", "-oo", -1, lambda: 1j * (1 - mp.euler)),
        (
            "abs(sin(x))/(1 + x^2)",
            0,
            "oo",
            lambda: modulus_of_sine(mp.pi / 2, lambda w: mp.pi / 2 * mp.exp(-w)),
        ),
        pytest.param(
            "sin(tan(x))/x", 0, "oo", lambda: mp.pi / 2 * (1 - 1 / mp.e), marks=pytest.mark.slow
        ),
    ],
    ids=lambda value: "" if callable(value) else str(value),
)
def test_the_truth_lies_within_the_error(f, a, b, truth):
    result = eq.integrate(f, a, b, digits=16)
    assert result.status == "certified" and "fold" in result.method
    with mp.workdps(40):
        assert abs(result.value - truth()) <= result.error < 1e-16 * abs(result.value)


@pytest.mark.parametrize("f", ["abs(sin(x))/x", "frac(x)/x", "tan(x)/x^2", "sign(sin(x))*log(x)"])
@pytest.mark.slow
def test_what_diverges_gets_no_value(f):
    with pytest.raises(eq.IntegrationError):
        eq.integrate(f, 1, "oo", digits=3)


def test_an_odd_integrand_takes_one_attempt():
    zero, other = (eq.integrate(f"sin({u})*exp(-x^2)", "-oo", "oo") for u in ("x", "x + 1"))
    assert zero.value == 0 and zero.evaluations < 2 * other.evaluations
    tiny = eq.integrate("(sin(x) + 1e-70)*exp(-x^2)", "-oo", "oo", digits=10)
    assert abs(tiny.value / (mp.sqrt(mp.pi) * 1e-70) - 1) < 1e-10


def test_many_jumps_are_each_found():
    result = eq.integrate("x*floor(60*sin(x))", 0, "pi/2", digits=20)
    with mp.workdps(30):
        truth = sum(mp.pi**2 / 4 - mp.asin(mp.mpf(k) / 60) ** 2 for k in range(1, 60)) / 2
        assert result.status == "certified" and abs(result.value - truth) <= result.error


@pytest.mark.slow
def test_the_callers_length_of_series_plays_no_part(monkeypatch):
    monkeypatch.setattr(flint.ctx, "cap", 2)
    result = eq.integrate("floor(x)*log(x)^2/x^3", 1, "oo", digits=10)
    assert abs(result.value - mp.diff(lambda s: mp.zeta(s) / s, 2, 2)) < 1e-9
    assert flint.ctx.cap == 2


def test_an_exponent_a_hair_above_one():
    result = eq.integrate("frac(x)/x^(1 + exp(-130))", 1, "oo", digits=5)
    assert abs(result.value / (mp.exp(130) / 2) - 1) < 1e-5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("tan(x)/x", 0, "oo", lambda: mp.pi / 2),
        ("1/(cos(x)*(1 + x^2))", 0, "oo", lambda: mp.pi / 2 / mp.cosh(1)),
        ("cot(2/x)/(x*(1 + x^2))", 0, "oo", lambda: mp.pi / mp.expm1(4)),
    ],
)
def test_a_principal_value_past_endless_poles(f, a, b, truth):
    """By residues at ±i; the last in y = 1/x."""
    result = eq.integrate(f, a, b, digits=20, principal=True)
    assert (result.status, "fold" in result.method) == ("certified", True)
    with mp.workdps(50):
        assert abs(result.value - truth()) <= result.error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("1/floor(x)^2", 1, "oo", lambda: mp.zeta(2)),
        ("1/floor(x) - 1/x", 1, "oo", lambda: mp.euler),
        ("1/floor(1/x)", 0, 1, lambda: mp.zeta(2) - 1),
        ("(-1)^floor(x)/floor(x)", 1, "oo", lambda: -mp.ln2),
        ("log(ceiling(x))/ceiling(x)^2", 0, "oo", lambda: -mp.zeta(2, 1, 1)),
        ("1/(x + floor(x))^2", 1, "oo", lambda: 1 - mp.ln2),
        (
            "sign(cos(x/2))*(1 + cos(x))/(x + sin(x))^2",
            "pi",
            "oo",
            lambda: 1 / mp.pi - 0.5,  # Leibniz's series, from 1/(x + sin x) at odd multiples of π
        ),
    ],
    ids=lambda value: "" if callable(value) else str(value),
)
def test_a_wave_within_a_steady_function(f, a, b, truth):
    result = eq.integrate(f, a, b, digits=12)
    assert result.status == "certified" and "fold" in result.method
    with mp.workdps(40):
        assert abs(result.value - truth()) <= result.error < 1e-12 * abs(result.value)


@pytest.mark.parametrize("f", ["sqrt(frac(z))", "abs(frac(z) - 1/2)", "Max(sin(z), 0)"])
def test_a_wave_is_interpolated_only_where_that_is_holomorphic(f):
    g = Integrand(template(f"1/(z + {f})^2"), "z", Budget(10))
    closer = Closer(g, End(None, 1), flint.arb(1), Goal(20, 64, 0, 0, g.meter))
    with precision(64), pytest.raises(NoExpansion):
        folded(closer, lambda *_: [])


@pytest.mark.parametrize(
    "f",
    [
        "sign(x + sin(x))*abs(sin(x))/x",
        "sign(floor(x) + 1/2)*abs(sin(pi*x))/x",
        "(abs(x*sin(x))/x)^3/sqrt(x)",
    ],
)
def test_being_odd_about_a_point_outside_the_tail_proves_no_mean(f):
    """Each is a power of |sin| over x or √x, which diverges."""
    with pytest.raises(eq.IntegrationError, match="diverge"):
        eq.integrate(f, 1, "oo", digits=8)
