import math

import numpy as np
import pytest
import scipy.integrate

from exactquad.compat import AccuracyWarning, romb, romberg


@pytest.mark.parametrize("k", [1, 4, 16, 64])
def test_no_false_early_stop(k):
    assert romberg(lambda x: math.cos(k * x) ** 2, 0, math.pi, divmax=14) == pytest.approx(
        math.pi / 2
    )


def test_arguments_vectors_and_the_bare_value(capsys):
    assert romberg(lambda x, p: x**p, 0, 1, (3,)) == pytest.approx(0.25)
    assert romberg(lambda x: np.exp(1j * x), 1, 0, vec_func=True) == pytest.approx(
        (1 - np.exp(1j)) / 1j
    )
    assert romberg(lambda x: 2.0, 0, 3, vec_func=True) == 6
    assert isinstance(romberg(math.exp, 0, 1, show=True), float)
    assert "The final result is 1.71828182845" in capsys.readouterr().out


def test_divmax_warns_and_infinite_limits_raise():
    with pytest.warns(AccuracyWarning, match=r"divmax \(4\) exceeded"):
        value = romberg(math.sqrt, 0, 1, divmax=4)
    assert value == pytest.approx(scipy.integrate.romb(np.sqrt(np.linspace(0, 1, 17)), 1 / 16))
    with pytest.raises(ValueError, match="finite"):
        romberg(math.exp, -math.inf, 0)


@pytest.mark.parametrize("count", [2, 3, 17, 129])
@pytest.mark.parametrize("axis", [0, -1])
def test_romb_agrees_with_scipy(count, axis):
    y = np.random.default_rng(count).normal(size=(count, count))
    y[0, 0] = np.nan
    np.testing.assert_allclose(romb(y, 0.5, axis), scipy.integrate.romb(y, 0.5, axis), atol=1e-13)


@pytest.mark.parametrize("count", [12, 32, 100])
def test_romb_takes_any_length(count):
    assert romb(np.exp(np.linspace(0, 1, count)), 1 / (count - 1)) == pytest.approx(
        math.e - 1, rel=1e-12
    )
