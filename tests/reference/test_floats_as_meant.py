"""Where a float decides the integral, it is read as it was meant; elsewhere nothing changes."""

import functools
import math
import random

import numpy as np
import pytest
import scipy.special
import sympy
from gmpy2 import mpq
from mpmath import mp

import exactquad as eq
from exactquad.callables.calling import AsIntegrand
from exactquad.estimate import opaque
from exactquad.estimate.floats import survey
from exactquad.formula.constants.recognition import recognised
from exactquad.formula.syntax.printing import show
from exactquad.reference import functions

X = sympy.Symbol("x")
COS_2, CUBE_ROOT = math.cos(2), 2 ** (1 / 3)


@pytest.fixture(autouse=True)
def _brief_survey(monkeypatch):
    """Fewer samples than users get, to keep the tests short."""
    monkeypatch.setattr(survey, "_ON_ARRAYS", 2**10)
    monkeypatch.setattr(survey, "_ON_MPMATH", 2**5)
    monkeypatch.setattr(survey, "_FAIR", 2**5)
    monkeypatch.setattr(opaque, "_LEAST_LEVEL", 3)


def assert_proved(result, truth):
    assert (result.status, result.digits) == ("certified", 30)
    with mp.workdps(50):
        assert abs(result.value - truth()) <= result.error + 1e-48


@pytest.mark.parametrize(
    ("x", "meant"),
    [
        (6.62607015e-34, "6.62607015e-34"),
        (0.1 * 3, "3/10"),
        (1 - 0.9999, "1/10000"),
        (1 / 0.7, "10/7"),
        (math.pi * 0.35, "7*pi/20"),
        (math.radians(15), "pi/12"),
        (2 / math.pi, "2/pi"),
        (math.e / 2, "e/2"),
        (1 / math.sqrt(3), "sqrt(1/3)"),
        (math.nextafter(1, 2), None),
        (math.nextafter(math.pi / 2, 0), None),
        (math.pi / 2 - 1e-15, None),
    ],
)
def test_what_is_recognised(x, meant):
    tree = recognised(mpq(x))
    assert (tree and show(tree)) == meant


def test_a_float_drawn_at_random_is_seldom_recognised():
    rng = random.Random(1)
    assert sum(bool(recognised(mpq(10 ** rng.uniform(-3, 3)))) for _ in range(300)) <= 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a", "b", "options", "truth"),
    [
        (lambda x: np.sin(np.pi * x) / (1 - x), 0, 1, {}, lambda: mp.si(mp.pi)),
        (lambda x, k: math.sin(k * x) / (1 - x), 0, 1, {"args": math.pi}, lambda: mp.si(mp.pi)),
        (
            lambda t: 1 - (0.3 * (1 - np.exp(-t)) + 0.7 * (1 - np.exp(-t / 2))),
            0,
            np.inf,
            {},
            lambda: mp.mpf("1.7"),
        ),
        (lambda t: np.cos(t) ** -0.875, 0, np.pi / 2, {}, lambda: mp.beta(0.5, 0.0625) / 2),
        (
            lambda t: (np.cos(t) - np.cos(2.0)) ** -0.5,
            0,
            2,
            {},
            lambda: mp.sqrt(2) * mp.ellipk(mp.sin(1) ** 2),
        ),
        (lambda r: r / np.sqrt(r * r - 0.1**2), 0.1, 1, {}, lambda: mp.sqrt(99) / 10),
        (lambda x: 1 / np.sqrt(2 - x * x), 0, np.sqrt(2), {}, lambda: mp.pi / 2),
        (
            lambda x: abs(math.cos(x)) ** -0.5,
            0,
            3 * math.pi / 2,
            {"points": [math.pi / 2]},
            lambda: 3 * mp.beta(0.5, 0.25) / 2,
        ),
        ("1/sqrt(k - x)", 0, "3/10", {"values": {"k": 0.3}}, lambda: mp.sqrt(30) / 5),
        (1 / sympy.sqrt(0.3 - X), 0, "3/10", {}, lambda: mp.sqrt(30) / 5),
        (
            1 / sympy.sqrt(sympy.Float("0.3", 20) - X) ** 1.5,
            0,
            "3/10",
            {},
            lambda: 4 * mp.root(mp.mpf("0.3"), 4),
        ),
    ],
)
def test_a_float_that_decides_a_singular_point_or_a_tail(f, a, b, options, truth):
    result = eq.integrate(f, a, b, **options)
    assert_proved(result, truth)
    assert result.notes[0].startswith("Floats were read as they are meant")
    assert not any("is taken at" in note for note in result.notes)


@pytest.mark.parametrize(
    ("f", "a", "b"),
    [
        (np.tan, 0, np.pi / 2),
        ("tan(x)", 0, math.pi / 2),
        (sympy.tan(X), 0, mp.pi / 2),
        (lambda x: 1 / np.sin(np.pi * x), 0.5, 1),
    ],
)
def test_a_divergence_that_a_float_hides(f, a, b):
    with pytest.raises(eq.DivergenceError, match=r"\d as pi"):
        eq.integrate(f, a, b)


def test_binary_is_the_integral_of_the_floats_themselves():
    result = eq.integrate(np.tan, 0, np.pi / 2, floats="binary")
    assert_proved(result, lambda: -mp.log(mp.cos(math.pi / 2)))


@pytest.mark.parametrize(
    ("f", "b", "binary", "meant"),
    [
        (lambda x: 0.1 * x, 1, lambda: mp.mpf(0.1) / 2, lambda: mp.mpf(1) / 20),
        ("exp(x)", 0.1, lambda: mp.expm1(0.1), lambda: mp.expm1("0.1")),
        (lambda x: np.exp(-0.3 * x), np.inf, lambda: 1 / mp.mpf(0.3), lambda: mp.mpf(10) / 3),
        (lambda x: x**0.1, 1, lambda: 1 / (1 + mp.mpf(0.1)), lambda: mp.mpf(10) / 11),
        (
            lambda x: scipy.special.erf(0.5) * math.log(3) ** 2 - x,
            1,
            lambda: mp.mpf(scipy.special.erf(0.5) * math.log(3) ** 2) - 0.5,
            lambda: mp.erf(0.5) * mp.log(3) ** 2 - 0.5,
        ),
    ],
)
def test_where_the_readings_agree(f, b, binary, meant):
    assert eq.integrate(f, 0, b) == eq.integrate(f, 0, b, floats="binary")
    assert_proved(eq.integrate(f, 0, b), binary)
    assert_proved(eq.integrate(f, 0, b, floats="meant"), meant)


def test_what_cancels_is_zero_and_the_note_has_the_other_value():
    result = eq.integrate(np.sin, 0, 2 * np.pi, digits=10)
    assert result.value == 0 and "2.999519565e-32" in result.notes[0]
    assert eq.integrate("x - 1/20", 0, 0.1).value == 0


def test_a_sharp_peak_amid_a_smooth_range_feels_its_float():
    result = eq.integrate(lambda x: 1 / (1.00000001 - np.cos(x)), -np.pi, np.pi)
    assert_proved(result, lambda: 2 * mp.pi / mp.sqrt(mp.mpf("1.00000001") ** 2 - 1))


def test_the_last_bit_of_a_float_that_is_not_recognised():
    result = eq.integrate(lambda t: 1 / np.sqrt(np.cos(t) - COS_2), 0, 2, digits=14)
    (note,) = (note for note in result.notes if "one ulp" in note)
    assert "0.4161468365471424" in note and "e-09 of itself" in note
    assert not any("ulp" in note for note in eq.integrate(lambda t: COS_2 / t**0.5, 0, 2).notes)


@pytest.mark.parametrize(
    ("f", "b", "values"),
    [
        ("(cos(x) - c)/(x - 2)", 3, {"c": COS_2}),
        ("1/(2 - x^3)", CUBE_ROOT, {}),
        ("(1 + cos(2)/c*(exp(-x) - 1))", "oo", {"c": COS_2}),
    ],
)
def test_a_divergence_that_hangs_on_such_a_float_is_not_proved(f, b, values):
    with pytest.raises(eq.IntegrationError, match="not decided") as refusal:
        eq.integrate(f, 0, b, values=values)
    assert not isinstance(refusal.value, eq.DivergenceError)


@pytest.mark.parametrize(
    ("f", "b"),
    [("c/x", 1), ("1/(x + c)", 1), ("c/(1 + x)", "oo"), ("(cos(x) - c)/(x - 2)/(x - 1)", 3)],
)
def test_a_divergence_that_does_not_is_proved(f, b):
    with pytest.raises(eq.DivergenceError):
        eq.integrate(f, 0, b, values={"c": COS_2})


@pytest.mark.slow
def test_the_limit_of_an_opaque_function():
    f = functools.cache(lambda t: 1 / mp.sqrt(mp.cos(t)))
    result = eq.integrate(f, 1.5, math.pi / 2, digits=16, trace=False)
    with mp.workdps(40):
        truth = mp.quad(lambda u: 2 * u / mp.sqrt(mp.sin(u * u)), [0, mp.sqrt(mp.pi / 2 - 1.5)])
        assert abs(result.value / truth - 1) < 1e-15


def test_round_off_is_measured_against_the_binary_reading():
    report = eq.roundoff("tan(x)", 0, math.pi / 2, 4, rule="gauss")
    assert float(report.reference.value) == pytest.approx(-math.log(math.cos(math.pi / 2)))


def test_a_table_and_a_wrong_word():
    rows = eq.integrate_table(
        [("x", 0, 0.1), {"f": "x", "a": 0, "b": 0.1, "floats": "binary"}], floats="meant"
    )
    assert [row.result.value * 200 == 1 for row in rows] == [True, False]
    with pytest.raises(eq.InputError, match="floats"):
        eq.integrate("x", 0, 1, floats="decimal")


@pytest.mark.slow
@pytest.mark.parametrize("trace", [True, False])
@pytest.mark.parametrize(
    "f",
    [lambda x: np.sqrt(1.999 - x), lambda x: abs(np.sqrt(1 - x)), lambda x: np.power(1 - x, 1.5)],
)
def test_nan_does_not_become_complex(f, trace):
    with pytest.raises(eq.ExactquadError, match="NaN"):
        eq.integrate(f, 0, 2, trace=trace)


def test_one_less_the_exponential_of_a_tiny_number_is_recorded():
    result = eq.integrate(lambda x: (1 - np.exp(-(x**-6))) * x * x, 0, np.inf)
    assert_proved(result, lambda: mp.sqrt(mp.pi) / 3)


@pytest.mark.slow
def test_a_formula_that_runs_out_of_time_is_sampled(monkeypatch):
    monkeypatch.setattr(functions, "_FORMULA", 0)
    result = eq.integrate(np.cos, 0, 1)
    assert result.status == "estimated" and float(result) == pytest.approx(math.sin(1), 1e-14)
    assert "ran out" in result.notes[-1]


def test_a_function_may_integrate():
    def inner(y):
        return eq.integrate(lambda x: np.exp(-x * y), 0, 1, digits=15)

    assert AsIntegrand(inner)(2.0) == pytest.approx(-math.expm1(-2) / 2)
    with pytest.raises(TypeError):  # which tells the outer call to give it floats
        AsIntegrand(inner)(mp.mpf(2))
