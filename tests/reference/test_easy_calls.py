"""The short ways for an easy call give what the full reading and the full plan give."""

import pytest
from mpmath import mp

import exactquad as eq
from exactquad.budget import Budget
from exactquad.certify.analysis.integrand import Integrand
from exactquad.reference.easy import read_easy
from exactquad.reference.integrate import run
from exactquad.reference.short_way import by_short_way

EASY = [
    ("e^x cos x", 0, "pi/2"),
    ("log1p(x)/x", "1", "0"),
    ("acot(x)", -1, "2.5"),
    ("1/x", 0, 1),
    ("exp(I*x - x^2)", "-oo", "oo"),
    ("log(x, 3)/E^x", "oo", "log2(5)"),
    ("sin(x)/(sin(x)^2 + cos(x)^2 - 1)", 0, 1),
    ("(x + 1/0)^0*sin(x)", 0, 1),
    ("(x/(pi - pi))^0*sin(x)", 0, 1),
    ("x*besselj(0, x)/beta(5/2, 7/2)", 1, "gamma(5/2)"),
    ("erfinv(x)", 0, 2),
    ("gamma(x)", "-3/2", "1/2"),
]
OTHERS = [
    ("x^2/3", 0, 1),
    ("exp(1)", 0, "oo"),
    ("sinc(x)", 0, 1),
    ("exp(t)", 0, 1),
    ("1.5D-3*sin(x)", 0, 1),
    ("x -> sin(x)", 0, 1),
    ("Sin[x]", 0, 1),
    ("sin(x)", 0, 0.1),
    ("sin(x)", 0, "Sqrt[2]"),
    ("sin(x)", 1, 1),
    ("sin(x)", 0, "b"),
    ("sin(x)", 0, "0.l"),
    ("sin(x)", "x=0..1", "y=0..1"),
    ("sin(x)", 0, "1 + i"),
    ("sin(x)", 0, "1/0"),
    ("sin(x)", 0, "x"),
    ("exp(-x)", "oo", "oo"),
    ("sin(x)*10^10^10", 0, 1),
    ("sin(x)*oo", 0, 1),
    ("sin(x", 0, 1),
    ("bernoulli(3, x)", 0, 2),
    ("exp(x)*gamma(-1)", 0, 1),
    ("besselj(10^9, x)", 0, 1),
    ("erf(x)*Abs(x)", -1, 2),
]


def outcome(function, *call):
    try:
        return function(*call)
    except eq.ExactquadError as error:
        return type(error), str(error)


@pytest.mark.parametrize("call", EASY + OTHERS, ids=str)
def test_the_result_or_the_refusal_is_the_same(call):
    assert (read_easy(*call) is not None) == (call in EASY)
    short, full = outcome(eq.integrate, *call), outcome(run, *call)
    if isinstance(full, tuple):
        assert short == full
    else:  # the last bits depend on which nodes are at hand
        assert (str(short), short.notes, short.formula) == (str(full), full.notes, full.formula)


@pytest.mark.parametrize(
    ("f", "a", "b", "truth", "is_short"),
    [
        ("exp(x)*cos(x)", "pi/2", 0, lambda: (1 - mp.exp(mp.pi / 2)) / 2, True),
        ("1/(x + I)", 0, "1/3", lambda: mp.log(1 / mp.mpc(0, 3) + 1), True),
        ("exp(x)", "10^20/3", "10^20/3 + 1", lambda: mp.exp(mp.mpf(10**20) / 3) * (mp.e - 1), None),
        ("cos(x)", 0, "pi - 1e-40", lambda: mp.sin(mp.mpf(10) ** -40), False),  # it cancels
        ("1/(1e-12 + x^2)", -1, 1, lambda: 2 * 10**6 * mp.atan(10**6), False),
        ("1/(1 + x^2)", "oo", "-oo", lambda: -mp.pi, True),
        ("1/(1 + (x - 1)^2)", -3, 3, lambda: mp.atan(2) + mp.atan(4), True),
        ("sqrt(1 - x^2)", -1, 1, lambda: mp.pi / 2, True),
        ("log(x)*log(1 - x)", 0, 1, lambda: 2 - mp.pi**2 / 6, True),
        ("log(sin(x))", 0, "pi/2", lambda: -mp.pi / 2 * mp.log(2), True),
        ("x/sinh(x)", 0, "oo", lambda: mp.pi**2 / 4, None),
    ],
)
@pytest.mark.parametrize("digits", [3, 30, 100])
def test_the_short_way_serves_only_where_it_proves_the_digits(f, a, b, truth, is_short, digits):
    _, lowered, span = read_easy(f, a, b)
    result = by_short_way(Integrand(lowered, "x", Budget(60)), span, digits)
    assert is_short in (None, result is not None) or digits == 3
    result = result or eq.integrate(f, a, b, digits=digits)
    with mp.workdps(digits + 60):
        assert abs(result.value - truth()) <= result.error < abs(truth()) / 10**digits


def weighted_j3(x):
    return x * mp.besselj(3, x) * mp.exp(-x * x)


@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("besselj(1, x)", "7/2", 0, lambda: mp.j0(3.5) - 1),
        ("erfc(x)^2", 0, "oo", lambda: (2 - mp.sqrt(2)) / mp.sqrt(mp.pi)),
        ("hermite(5, x)^2*exp(-x^2)", "-oo", "oo", lambda: 3840 * mp.sqrt(mp.pi)),
        ("x*besselj(3, x)*exp(-x^2)", -2, 2, lambda: mp.quad(weighted_j3, [-2, 2])),
        ("x^(3/2)*(1 - x)^(5/2)/beta(5/2, 7/2)", 0, 1, lambda: 1),
        ("besselk(0, x)^2", 0, "oo", lambda: mp.pi**2 / 4),
        ("x^2*besselk(2, 3*x)", 0, "oo", lambda: mp.pi / 18),
        ("x^2*besselk(5/3, x)", 0, "oo", lambda: 2 * mp.gamma("2/3") * mp.gamma("7/3")),
        ("E1(x)^2", 0, "oo", lambda: 2 * mp.log(2)),
        ("loggamma(x)", 0, 1, lambda: mp.log(2 * mp.pi) / 2),
        ("erfinv(x)", 1, 0, lambda: -1 / mp.sqrt(mp.pi)),
        ("(sqrt(2)*erfinv(2*x - 1))^4", 0, 1, lambda: 3),
        ("x*erfinv(x)", -1, 1, lambda: mp.sqrt(2 / mp.pi)),
        ("erfcinv(3*x)", 0, "1/6", lambda: mp.exp(-(mp.erfinv(0.5) ** 2)) / mp.sqrt(9 * mp.pi)),
    ],
)
def test_special_functions_go_the_short_way_too(f, a, b, truth):
    _, lowered, span = read_easy(f, a, b)
    result = by_short_way(Integrand(lowered, "x", Budget(60)), span, 30)
    with mp.workdps(50):
        assert abs(result.value - truth()) <= result.error < abs(truth()) / 10**30


def test_an_exact_value_with_a_beta_function_is_sympys_number():
    value = eq.integrate("x/beta(2, 3)/7", 0, 1).value
    assert (value.p, value.q) == (6, 7)


def test_a_beta_function_may_have_factorials_too_long_to_write():
    result = eq.integrate("exp(x)/beta(10^5, 10^6)", 0, 1, digits=10)
    with mp.workdps(30):
        assert abs(result.value - (mp.e - 1) / mp.beta(10**5, 10**6)) <= result.error
