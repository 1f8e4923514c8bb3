"""An integrand is proved however it is written, and means the same."""

import pytest
import sympy
from mpmath import mp

import exactquad as eq

x = sympy.Symbol("x")


def erfcx_over_square():
    return mp.quad(
        lambda t: (
            mp.exp(-t * t) * 2 * mp.ci(2 * t) * mp.sin(2 * t)
            - mp.exp(-t * t) * mp.cos(2 * t) * (2 * mp.si(2 * t) - mp.pi)
        ),
        [0, 1, 3, 11],
    ) / mp.sqrt(mp.pi)


def watsons_integral():
    gammas = mp.fprod(mp.gamma(mp.mpf(k) / 24) for k in (1, 5, 7, 11))
    return mp.sqrt(6) / (32 * mp.pi**3) * gammas


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("1/(x^2 - 2*x + 1 + 1e-12)", 0, 2, lambda: 2 * 10**6 * mp.atan(10**6)),
        (
            "1/(1 - 2*0.9999*cos(x) + 0.9999^2)",
            0,
            "pi",
            lambda: mp.pi / (1 - mp.mpf("0.9999") ** 2),
        ),
        (
            "exp(x)/(exp(2*x) - 4*exp(x) + 4 + 1e-10)",
            0,
            "log(3)",
            lambda: 2 * 10**5 * mp.atan(10**5),
        ),
        ("exp(x^2)*(1 + erf(-x))/(1 + x^2)", 0, "oo", erfcx_over_square),
        ("(exp(x^2) - erf(x)*exp(x^2))/(1 + x^2)", 0, "oo", erfcx_over_square),
        ("exp(x^2)*(1 - tanh(x^2))*x", 0, "oo", lambda: mp.pi / 4),
        ("erf(x + 1) - erf(x - 1)", "-oo", "oo", lambda: 4),
        ("gamma(x + 1)/gamma(x + 3)", 0, 1000, lambda: mp.log(mp.mpf(2002) / 1002)),
        ("exp(-x)*besseli(0, x/3)^3", 0, "oo", watsons_integral),
        (
            "besseli(1, x)/besseli(0, x)",
            -30,
            5000,
            lambda: mp.log(mp.besseli(0, 5000) / mp.besseli(0, 30)),
        ),
        ("abs(x - sqrt(x^2))", -1, 1, lambda: 1),
        ("sqrt(abs(x) - x)", -2, 1, lambda: mp.mpf(8) / 3),
        ("Max(x, abs(x))", -1, 2, lambda: 2.5),
        ("(abs(x) == x)*exp(x)", -1, 2, lambda: mp.expm1(2)),
        ("abs(sin(x)^2 + cos(x)^2 - 1) + x", 0, 1, lambda: 0.5),
        ("abs(x - sqrt(x^2 + 1e-40))", 1, 2, lambda: mp.log(2) / (2 * mp.mpf(10) ** 40)),
        ("exp(-x)*((x < 2) & (log(2 - x) < 100))", 0, "oo", lambda: -mp.expm1(-2)),
        (sympy.Max(1, 2 / x), 1, 3, lambda: 1 + 2 * mp.log(2)),
        (sympy.Abs(1 - 2 / x), 1, 3, lambda: 2 * mp.log(mp.mpf(4) / 3)),
        (sympy.Piecewise((sympy.exp(-x), (x > -sympy.oo) & (x < sympy.oo))), 0, "oo", lambda: 1),
        (sympy.Piecewise((x, sympy.Xor(x < 1, x < 2)), (0, True)), 0, 3, lambda: 1.5),
    ],
    ids=lambda value: "" if callable(value) else str(value),
)
def test_it_is_proved(f, a, b, truth):
    result = eq.integrate(f, a, b, digits=20)
    with mp.workdps(26):
        assert result.status == "certified" and abs(result.value / truth() - 1) < 1e-19


@pytest.mark.parametrize(
    ("f", "a", "b"),
    [
        ("Heaviside(sqrt(x))", -1, 1),
        ("exp(-x^2)*(log(20 - x) < 100)", 0, 30),
        ("exp(-x^2)*(log(2000 - x) < 100)", 0, "oo"),
        ("exp(-x^2)*Max(1, sqrt(2000 - x))", 0, "oo"),
        ("(x + I < 1 + I)", 0, 2),
    ],
)
def test_complex_numbers_have_no_order(f, a, b):
    with pytest.raises(eq.IntegrationError, match="puts complex numbers in order"):
        eq.integrate(f, a, b)


@pytest.mark.parametrize(
    "f",
    [
        "1 + erf(-x) + 1/floor(x) - 1/floor(x)",
        "1 + erf(-x) + 0*Heaviside(sqrt(-x))",
        "gamma(x + 9)/gamma(x + 19/2)/(1/floor(x))",
        "Piecewise((x, I < 1 + I), (0, True))",
    ],
)
def test_no_rewriting_gives_a_value_to_what_has_none(f):
    with pytest.raises(eq.IntegrationError, match="no finite value"):
        eq.integrate(f, 0, 1, digits=5)


@pytest.mark.parametrize(
    ("nesting", "truth"),
    [("Max(1/2, sin(x))", 0.5), ("Piecewise((x, sqrt(x + 1) < 2), (1, True))", 0.5)],
)
def test_nesting_costs_no_more_than_its_depth(nesting, truth):
    f = "x"
    for _ in range(22):
        f = f.join(nesting.rsplit("x", 1))
    assert abs(eq.integrate(f, 0, 1, digits=5).value - truth) < 1e-5


@pytest.mark.parametrize(
    "f", [sympy.Piecewise((1, x), (0, True)), sympy.Piecewise((x > 0, x < 1), (False, True))]
)
def test_numbers_and_conditions_are_not_mixed_up(f):
    with pytest.raises(eq.InputError, match="condition"):
        eq.integrate(f, 0, 1)


def test_two_symbols_of_one_name_stay_apart():
    s, t = sympy.Dummy("t"), sympy.Dummy("t")
    assert eq.integrate(sympy.Integral(s * t, (s, 0, 1))).value == t / 2
    assert eq.integrate(s * t, 0, 1, variable=t).value == s / 2
    positive = sympy.Symbol("x", positive=True)
    assert eq.integrate(sympy.Integral(x, (positive, 0, 1))).value == x
    for call in (lambda: eq.integrate(x * positive, 0, 1), lambda: eq.tableau_of(s * t, 0, 1, 2)):
        with pytest.raises(eq.InputError, match="different SymPy symbols have the name"):
            call()
