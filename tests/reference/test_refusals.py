import mpmath
import pytest
import sympy

import exactquad as eq


@pytest.mark.parametrize(
    ("f", "a", "b", "place"),
    [
        ("x^-2", 0, 1, "0"),
        ("1/x", -1, 1, "0"),
        ("tan(x)", 0, 2, "pi/2"),
        ("1/(x^2 - 2)", 0, 2, r"sqrt\(2\)"),
        ("1/(cos(x) - x)^2", 0, 1, "about 0.739"),
        ("1/(x log(x))", 2, "oo", "oo"),
        ("x/(1 + x^2)", "-oo", "oo", "-oo"),
        ("exp(x)", 0, "oo", "oo"),
        ("exp(-x^2)/cos(x/20)^2", 0, "oo", r"\d+\*pi"),
        ("x^(-2 + log(x)/10000)", 1, "oo", "oo"),
        ("(sin(x) + 1e-100)/x", 0, 1, "0"),
        ("1/sqrt(x) + 1e-50/x", 0, 1, "0"),
        ("exp(-x) + 1e-60/(1 + x)", 0, "oo", "oo"),
        ("gamma(x)", 0, 1, "0"),
        ("exp(-exp(x))/(x - 40)^2", 0, 50, "40"),
        ("(sin(x) + exp(-10^4))/x", 0, 1, "0"),
        ("x^(x/50)/2^x", 0, "oo", "oo"),
        ("exp(-x + x^1.01/5)", 0, "oo", "oo"),
        ("besselj(0, x)^2", 0, "oo", "oo"),
        *(
            (f, 1, "oo", "oo")
            for f in ("sin(x)", "sin(x)^2/x", "sin(x)/x + 1e-15/x", "floor(x)/x^2")
        ),
    ],
)
def test_divergence_is_placed(f, a, b, place):
    with pytest.raises(eq.DivergenceError, match=f"integral diverges at x = {place}"):
        eq.integrate(f, a, b)


@pytest.mark.parametrize("f", ["abs(sin(x))/x", "log(log(x))/x"])
def test_what_is_only_suspected_appears_to_diverge(f):
    with pytest.raises(eq.IntegrationError, match="appears to diverge"):
        eq.integrate(f, 3, "oo", digits=5)


@pytest.mark.parametrize("method", ["youngberg", "gauss"])
def test_a_certified_method_says_why_it_cannot_serve(method):
    with pytest.raises(eq.IntegrationError, match="nothing is proved at x = 2: a function runs"):
        eq.integrate("elliptic_pi(x, 2)", 2, 3, method=method)


def test_a_spent_budget_carries_the_best_so_far(clock):
    with pytest.raises(eq.IntegrationError, match=r"seconds allowed ran out near x = ") as caught:
        eq.integrate("cos(x) sqrt(sin(x))", 0, "pi/2", digits=900, seconds=2, method="youngberg")
    best = caught.value.result
    assert abs(best.value - mpmath.mpf(2) / 3) <= best.error < 1e-5
    assert best.digits < 900


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"digits": 0}, "at least 1"),
        ({"digits": 10**9}, "limit"),
        ({"digits": 2.5}, "whole number"),
        ({"method": "simpson"}, "must be one of"),
        ({"seconds": 0}, "positive"),
        ({"points": [2]}, "outside the range"),
        ({"f": "a sin(x)"}, "only polynomials"),
        ({"f": "f(x)"}, "not defined"),
        ({"f": sympy.DiracDelta(sympy.Symbol("x"))}, "DiracDelta"),
        ({"f": "x", "points": [5]}, "outside the range"),
        ({"b": "1 + I*(zeta(3) - zeta(3, 2) - 1)"}, "cannot tell whether"),
        ({"b": "c"}, "symbolic limits"),
        ({"b": "I*oo"}, "must be finite, oo or -oo"),
        ({"b": float("nan")}, "not a finite real number"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(eq.InputError, match=cause):
        eq.integrate(**{"f": "exp(x)", "a": 0, "b": 1, **arguments})


def test_slow_convergence_is_not_called_divergence():
    with pytest.raises(eq.IntegrationError, match="converges too slowly") as caught:
        eq.integrate("1/(x*log(x)*log(log(x))^2)", 3, "oo", digits=10)
    assert not isinstance(caught.value, eq.DivergenceError)


@pytest.mark.slow
def test_a_kink_or_pole_far_along_a_wavy_tail_is_not_overlooked():
    far, mp = 10**7, mpmath.mp
    with mp.workdps(40):
        kink = (1 - mp.cos(far)) / far + mp.pi / 2 - mp.si(far)
        assert abs(eq.integrate("sin(x)/Max(x, 1e7)", 0, "oo", digits=15).value / kink - 1) < 1e-15
        pole = eq.integrate("sin(x)/x + 1e-7 cos(x)/(1 + (x - 1e7)^2)", "-oo", "oo", digits=15)
        assert abs(pole.value - mp.pi * (1 + mp.cos(far) / (mp.e * far))) < 1e-15


@pytest.mark.parametrize("f", ["x*(sin(1)^2 + cos(1)^2 - 1)^-1", "x*log(log(6) - log(2) - log(3))"])
def test_a_coefficient_with_no_value_is_never_exact(f):
    with pytest.raises(eq.IntegrationError, match="no finite value"):
        eq.integrate(f, 0, 1)
    with pytest.raises(eq.InputError, match="no finite value at x = 1 "):
        eq.tableau_of(f, 1, 2, 2, arithmetic="symbolic")
