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
    ],
)
def test_divergence_is_placed(f, a, b, place):
    with pytest.raises(eq.DivergenceError, match=f"diverges at x = {place}"):
        eq.integrate(f, a, b)


@pytest.mark.parametrize("f", ["sin(x)", "abs(sin(x))/x", "(1 + sin(x))/x", "sin(x)/x + 1e-15/x"])
def test_waves_with_no_integral_get_no_value(f):
    with pytest.raises(eq.IntegrationError, match="toward x = oo"):
        eq.integrate(f, 1, "oo", digits=5)


@pytest.mark.parametrize("method", ["youngberg", "gauss"])
@pytest.mark.parametrize(
    ("f", "b", "why"),
    [
        ("exp(-x)", "oo", "finite range"),
        ("log(x)", 1, "singular at x = 0"),
        ("polylog(2, x + 2)", "1/2", "no safe ball form"),
    ],
)
def test_a_certified_method_says_why_it_cannot_serve(method, f, b, why):
    with pytest.raises(eq.IntegrationError, match=why):
        eq.integrate(f, 0, b, method=method)


def test_a_spent_budget_carries_the_best_so_far(clock):
    with pytest.raises(eq.IntegrationError, match=r"seconds allowed ran out near x = ") as caught:
        eq.integrate("cos(x) sqrt(sin(x))", 0, "pi/2", digits=140, seconds=10)
    best = caught.value.result
    assert abs(best.value - mpmath.mpf(2) / 3) <= best.error < 1e-5
    assert best.digits < 140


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
        ({"b": "1 + sqrt(cos(1e-30) - 1)"}, "not a finite real number"),
        ({"b": "c"}, "symbolic limits"),
        ({"b": "sqrt(-1)"}, "not a finite real number"),
        ({"b": float("nan")}, "not a finite real number"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(eq.InputError, match=cause):
        eq.integrate(**{"f": "exp(x)", "a": 0, "b": 1, **arguments})


@pytest.mark.parametrize(
    ("f", "a", "b"), [("(1 - x)^-0.99999", 0, 1), ("1/(x log(x)^1.0001)", "e", "oo")]
)
def test_slow_convergence_is_not_called_divergence(f, a, b):
    with pytest.raises(eq.IntegrationError, match="converges too slowly"):
        eq.integrate(f, a, b, digits=10)


@pytest.mark.parametrize("f", ["sin(x)/Max(x, 1e7)", "sin(x)/x + 1e-7 cos(x)/(1 + (x - 1e7)^2)"])
def test_a_kink_or_pole_far_along_a_wavy_tail_is_not_overlooked(f):
    with pytest.raises(eq.IntegrationError, match="oscillates"):
        eq.integrate(f, 0, "oo", digits=10)


@pytest.mark.parametrize("f", ["x*(sin(1)^2 + cos(1)^2 - 1)^-1", "x*log(log(6) - log(2) - log(3))"])
def test_a_coefficient_with_no_value_is_never_exact(f):
    with pytest.raises(eq.IntegrationError, match="no finite value"):
        eq.integrate(f, 0, 1)
    with pytest.raises(eq.InputError, match="no finite value at x = 1 "):
        eq.tableau_of(f, 1, 2, 2, arithmetic="symbolic")
