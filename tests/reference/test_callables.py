import math

import numpy as np
import pytest
import sympy
from mpmath import mp

import exactquad as eq


@pytest.mark.parametrize(
    ("f", "a", "b", "points", "truth"),
    [
        (lambda x: mp.cos(64 * x) ** 2, 0, "pi", [], "pi/2"),
        (lambda x: 1 / mp.sqrt(1 - x * x), -1, 1, [], "pi"),
        (lambda x: mp.sin(x) / x, -1, 1, [], "2*Si(1)"),
        (lambda x: (1 - mp.cos(x)) / x**2, 0, 1, [], "Si(1) + cos(1) - 1"),
        (lambda x: mp.exp(-x * x), "-oo", "oo", [], "sqrt(pi)"),
        (lambda x: mp.log(abs(x)), -1, 1, [0], "-2"),
        (mp.expj, 1, 0, [], "(1 - exp(I))/I"),
        (sympy.meijerg([[], []], [[0], []], sympy.Symbol("x")), 0, 1, [], "1 - 1/E"),
    ],
)
def test_a_callable_is_estimated_and_right(f, a, b, points, truth):
    result = eq.integrate(f, a, b, points=points, digits=20)
    assert result.status == "estimated"
    with mp.workdps(50):
        assert (
            abs(result.value - mp.mpmathify(sympy.sympify(truth).evalf(50))) <= result.error < 1e-20
        )


@pytest.mark.parametrize(
    "f", [math.cos, lambda x: mp.mpf(math.cos(x)), lambda x: x * math.cos(x) / x]
)
def test_floats_yield_no_more_digits_than_they_have(f):
    assert float(eq.integrate(f, 0, 1, digits=12)) == pytest.approx(math.sin(1), rel=1e-13)
    with pytest.raises(eq.IntegrationError, match="floats") as caught:
        eq.integrate(f, 0, 1, digits=20)
    assert abs(caught.value.result.value - math.sin(1)) <= caught.value.result.error


def test_a_callable_that_diverges_or_fails():
    with pytest.raises(eq.DivergenceError):
        eq.integrate(lambda x: 1 / x, 0, 1)
    with pytest.raises(eq.InputError, match=r"at x = 0\.04.*KeyError"):
        eq.integrate(lambda x: {}[x], 0, 1)
    with pytest.raises(eq.InputError, match="needs a formula"):
        eq.integrate(mp.sin, 0, 1, method="gauss")


@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        (lambda x: math.exp(-x * x), -10000, 10000, math.sqrt(math.pi)),
        (lambda x: mp.npdf(x, 300, 1), "-oo", "oo", 1),
        (lambda x: mp.npdf(x, 30000, 1), 0, "oo", 1),
        (lambda x: mp.exp(-x) + mp.exp(-((x - 100) ** 2)), 0, "oo", 1 + math.sqrt(math.pi)),
        (lambda x: mp.exp(-x), 0, 10**20, 1),
        (lambda x: 1 / math.cosh(x), 0, "oo", math.pi / 2),
        (lambda x: np.exp(-x), 0, 1, 1 - 1 / math.e),
    ],
)
def test_peaks_wide_ranges_and_overflow(f, a, b, truth):
    assert float(eq.integrate(f, a, b, digits=10)) == pytest.approx(truth, rel=1e-10)
