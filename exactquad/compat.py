"""Stand-ins for ``scipy.integrate.romberg``, which SciPy 1.15 removed, and for ``romb``."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from exactquad.arithmetic.floats import FloatArithmetic
from exactquad.data.integrate import integrate_samples
from exactquad.errors import InputError
from exactquad.method.divisors import halvings
from exactquad.method.extrapolation import fill
from exactquad.tableaux import tableau

__all__ = ["AccuracyWarning", "romb", "romberg"]

_LEAST_LEVEL = 4  # no stop before 2^4 intervals
_OFF_GRID = (math.sqrt(5) - 1) / 2  # cuts the range where no halved grid has a point


class AccuracyWarning(Warning):
    """The tolerance was not met within ``divmax`` halvings."""


def romberg(
    function: Callable[..., Any],
    a: float,
    b: float,
    args: Sequence[Any] = (),
    tol: float = 1.48e-8,
    rtol: float = 1.48e-8,
    show: bool = False,
    divmax: int = 10,
    vec_func: bool = False,
) -> Any:
    """Romberg integration of ``function(x, *args)`` from a to b, with SciPy's signature.

    Halved grids can all miss an oscillation, and then agree on a wrong value. So a value is
    accepted only when the same rule, on two parts that share no inner point with those grids,
    confirms it.

    >>> print(round(romberg(lambda x: math.cos(4 * x) ** 2, 0, math.pi), 7))  # SciPy gave π
    1.5707963
    """
    a, b = float(a), float(b)
    if not (math.isfinite(a) and math.isfinite(b)):
        raise InputError("Romberg integration needs finite limits")

    def f(points: Any) -> Any:
        values = function(points, *args) if vec_func else [function(x, *args) for x in points]
        values = np.asarray(values) * 1.0
        return np.broadcast_to(values, points.shape) if values.ndim == 0 else values

    cut = a + (b - a) * _OFF_GRID
    whole, left, right = _Halving(f, a, b), _Halving(f, a, cut), _Halving(f, cut, b)
    value, change = whole.value(0), math.inf
    for level in range(1, divmax + 1):
        previous, value = value, whole.value(level)
        change, allowed = np.max(abs(value - previous)), max(tol, rtol * np.max(abs(value)))
        if change < allowed and level >= min(_LEAST_LEVEL, divmax):
            change = np.max(abs(value - left.value(level) - right.value(level)))
            if change < allowed:
                break
    else:
        message = f"divmax ({divmax}) exceeded. Latest difference = {change:e}"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    if show:
        whole.show()
        count = sum(part.evaluations for part in (whole, left, right))
        print(f"\nThe final result is {value} after {count} function evaluations.")
    return value


class _Ratios(FloatArithmetic):
    """Plain floats in the tableau loop, so that NaN and arrays pass through as in SciPy."""

    def ratio(self, p: Any, q: Any = 1) -> float:
        return float(p / q)


class _Halving:
    """Trapezoid sums on 1, 2, 4, … intervals, each made from the one before."""

    def __init__(self, f: Callable[[Any], Any], a: float, b: float) -> None:
        self._f, self._a, self._b = f, a, b
        self._sums: list[Any] = []
        self.evaluations = 0

    def value(self, level: int) -> Any:
        while len(self._sums) <= level:
            count = 2 ** len(self._sums)
            h = (self._b - self._a) / count
            if self._sums:
                points, before, weight = self._a + h * np.arange(1, count, 2), self._sums[-1] / 2, h
            else:
                points, before, weight = np.array([self._a, self._b]), 0, h / 2
            self._sums.append(before + weight * self._f(points).sum(axis=0))
            self.evaluations += len(points)
        return self._columns()[-1][0]

    def show(self) -> None:
        columns = self._columns()
        print(f"Romberg integration from {self._a} to {self._b}\n\n Steps  StepSize   Results")
        for i in range(len(columns)):
            entries = "".join(f" {columns[j][i - j]:9f}" for j in range(i + 1))
            print(f"{2**i:6d} {(self._b - self._a) / 2**i:9f}{entries}")

    def _columns(self) -> list[list[Any]]:
        return fill(self._sums, [2**i for i in reversed(range(len(self._sums)))], _Ratios())


def romb(y: Any, dx: Any = 1.0, axis: int = -1, show: bool = False) -> Any:
    """Integrate evenly spaced samples, of any number, with the signature of SciPy's ``romb``.

    For 2^k + 1 samples this is Romberg's value. For any other number it is
    `integrate_samples` with its rule auto.

    >>> float(romb([0, 1, 8, 27]))
    20.25
    """
    y = np.asarray(y)
    y = y if y.dtype.kind in "fc" else y.astype(float)
    if np.ndim(dx) or dx == 0:
        return romb(y, 1.0, axis, show) * np.asarray(dx)
    n = y.shape[axis] - 1
    is_finite = np.isfinite(y)
    if n > 0 and not n & (n - 1) and (y.ndim > 1 or not is_finite.all()):  # all rows at once
        strides, rows = halvings(n), np.moveaxis(y, axis, 0)
        sums = [m * (rows[::m].sum(axis=0) - (rows[0] + rows[-1]) / 2) for m in strides]
        return fill(sums, strides, _Ratios())[-1][0] * dx
    if not is_finite.all():  # as in SciPy, a NaN spoils its own row only
        return romb(np.where(is_finite, y, 0), dx, axis) + np.where(is_finite, 0, y).sum(axis) * dx
    if show and y.ndim == 1:
        table = tableau(y, dx)
        print(table if n & (n - 1) else table.romberg)
    rule = "auto" if n & (n - 1) else "romberg"
    return np.array(integrate_samples(y, dx=dx, rule=rule, axis=axis).value)[()]
