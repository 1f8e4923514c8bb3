"""Complex paths, principal values, parameters and SymPy integrals, against closed forms."""

import numpy as np
import pytest
import sympy
from mpmath import mp

import exactquad as eq

x, k = sympy.symbols("x k")


def assert_certified(result, truth):
    assert result.status == "certified"
    with mp.workdps(50):
        true = mp.mpmathify(sympy.sympify(truth).evalf(50))
        assert abs(result.value - true) <= result.error < abs(true) * 1e-30


@pytest.mark.parametrize(
    ("f", "a", "b", "points", "truth"),
    [
        ("cos(z)/z", 1, 1, ["I", -1, "-I"], "2*pi*I"),
        ("1/z", "i", -1, [], "pi*I/2"),
        ("1/z", 1, -1, [-1j], "-pi*I"),
        ("sqrt(z)", "-1 - I", "-1 + I", [], "2*((-1 + I)**(3/2) - (-1 - I)**(3/2) + 2*I)/3"),
        (
            "log(z)",
            "-2 + I",
            "-1 - 2*I",
            [],
            "(-1-2*I)*log(-1-2*I) - (I-2)*log(I-2) - 1 + 3*I - 10*pi*I/3",
        ),
        ("1/sqrt(z)", 0, "I", [], "2*sqrt(I)"),
        ("exp(-z^2)", "-oo", "oo", ["2*I"], "sqrt(pi)"),
        ("conjugate(z)", 0, 0, [1, "I"], "I"),
    ],
)
def test_a_polygon(f, a, b, points, truth):
    assert_certified(eq.integrate(f, a, b, points=points), truth)


def test_a_polynomial_is_exact_along_any_path():
    assert eq.integrate("3*z^2", 0, "1 + I").value.expand() == -2 + 2 * sympy.I


def test_a_pole_on_a_segment_is_placed():
    with pytest.raises(eq.DivergenceError, match=r"segment from -I to I.*diverges at s = 1/2"):
        eq.integrate("1/z", "-I", "I")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("1/x", -1, 2, "log(2)"),
        ("tan(x)", 0, 2, "-log(-cos(2))"),
        ("1/log(x)", 0, 2, "li(2)"),
        ("1/x^3 + log(Abs(x))/x", -1, 2, "3/8 + log(2)**2/2"),
        ("cos(x)/(4 - x^2)", "-oo", "oo", "pi*sin(2)/2"),
        ("(1 + sin(x))/(x - cos(x))", 0, 1, "log(1 - cos(1))"),
        ("x/(1 + (x - 1)^2)", "-oo", "oo", "pi"),
    ],
)
def test_a_principal_value_is_offered_and_then_given(f, a, b, truth):
    with pytest.raises(eq.DivergenceError, match="its principal value exists"):
        eq.integrate(f, a, b)
    assert_certified(eq.integrate(f, a, b, principal=True, check=True), truth)


@pytest.mark.parametrize(
    ("f", "a"), [("1/x^2", -1), ("1/Abs(x)", -1), ("1/x", 0), ("1/x + 1e-40/x^2", -1)]
)
def test_no_principal_value_where_the_sides_do_not_cancel(f, a):
    with pytest.raises(eq.DivergenceError) as caught:
        eq.integrate(f, a, 1, principal=True)
    assert "principal" not in str(caught.value)


@pytest.mark.parametrize(
    "f, a, b, gap",
    [
        ("1/sin(x)", 1, np.float32(np.pi), "8.7e-08"),
        (np.tan, np.float32(-np.pi / 2), 0, "4.4e-08"),
        ("tan(x)", 0, "1.5708", "3.7e-06"),
    ],
)
def test_a_limit_that_is_rounded_past_a_pole_is_named(f, a, b, gap):
    with pytest.raises(eq.DivergenceError, match=f"lies only {gap} beyond .* may be a rounding"):
        eq.integrate(f, a, b)


@pytest.mark.parametrize(
    "f, b, points, cause",
    [
        (np.exp, "b", [], "as a Python function's limits must be"),
        (np.exp, 1, ["c"], "as a Python function's limits must be"),
        ("exp(x)", 1, ["c"], "the break point c is not a number"),
    ],
)
def test_exact_is_not_advised_where_it_cannot_help(f, b, points, cause):
    with pytest.raises(eq.InputError, match=cause) as caught:
        eq.integrate(f, 0, b, points=points, exact=True)
    assert "exact" not in str(caught.value)


def test_values_reach_the_formula_the_limits_and_the_variable():
    assert_certified(eq.integrate("exp(-k*t)", 0, "b", values={"k": "1/3", "b": 3}), "3 - 3/E")
    assert_certified(eq.integrate(sympy.exp(-k * x), 0, "oo", values={k: 2}), "1/2")
    assert eq.integrate("E*x + a", 0, 2, values={"E": 3}).value == 2 * sympy.Symbol("a") + 6
    assert "binary value" in eq.integrate("k*x", 0, 1, values={"k": 0.1}).notes[0]


def test_a_sympy_integral_and_a_mask():
    assert_certified(eq.integrate(sympy.Integral(sympy.exp(-k), (k, 0, sympy.oo))), "1")
    result = eq.integrate("((x > 0) & (x < 1))*x + (x <= -1)", -2, 2)
    assert_certified(result, "3/2")
    assert eq.integrate(result.formula, -2, 2).value == result.value


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("k*x", 0, 1), {"values": {"c": 1, "k": 1}}, "given for c"),
        (("k*x", 0, 1), {"values": {"k": "oo"}}, "not a number"),
        (("k*x", 0, 1), {"values": {"k": "b"}}, "not a number"),
        (("k*x", 0, 1), {"values": [1]}, "must map names"),
        (("k*x", 0, 1), {"values": {"x": 1}, "variable": "x"}, "is the variable"),
        (("x^2", 0, "x"), {"values": {"x": 2}}, "is the variable"),
        (("k*x", 0, 1), {"args": (1,)}, "for a Python function"),
        (("x", 0), {}, "both limits"),
        ((sympy.Integral(x * k, (x, 0, 1), k),), {}, "the range of k needs both limits"),
        ((sympy.Integral(x, (x, 0, 1)), 0, 2), {}, "limits of its own"),
        ((["x", "x^2"], 0, 1), {}, "array of them is not supported"),
        ((sympy.Matrix([x, x**2]), 0, 1), {}, "array of them is not supported"),
        (("struvez(1, x)", 0, 1), {}, "did you mean struve"),
        (("frobnicate(x)", 0, 1), {}, r"unknown function 'frobnicate'\n"),
    ],
)
def test_bad_input(arguments, options, cause):
    with pytest.raises(eq.InputError, match=cause):
        eq.integrate(*arguments, **options)


@pytest.mark.parametrize(
    ("f", "a", "points", "b", "truth"),
    [
        ("exp(x)/x", "-I", [0], "I", lambda: 2j * mp.si(1)),
        ("1/(x - 1)", 1, ["1 + I", "I", "-I", "1 - I"], 1, lambda: 1j * mp.pi),
        ("1/x", 1, [0], "pi + 2*I", lambda: mp.log(mp.hypot(mp.pi, 2))),
        ("1/x", 0, [1, "I"], 0, lambda: 0.5j * mp.pi),
        ("1/x^3", "-1 - I", [0], "2 + 2*I", lambda: -3j / 16),
        ("1/x", "-oo", ["I"], "oo", lambda: -1j * mp.pi),
    ],
)
def test_a_principal_value_at_a_corner_leaves_out_a_disc(f, a, points, b, truth):
    result = eq.integrate(f, a, b, points=points, principal=True, digits=15)
    with mp.workdps(30):
        assert result.status == "certified" and abs(result.value - truth()) < 1e-15
    with pytest.raises(eq.DivergenceError):
        eq.integrate(f, a, b, points=points)


@pytest.mark.parametrize(
    ("f", "a", "points", "b"),
    [("1/x^2", "-I", [0], "I"), ("1/x^3", 1, [0], "I"), ("1/x", 0, [], "I")],
)
def test_poles_that_do_not_cancel_at_a_corner_diverge(f, a, points, b):
    with pytest.raises(eq.DivergenceError):
        eq.integrate(f, a, b, points=points, principal=True)
