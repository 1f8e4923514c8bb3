"""The rules on an evenly spaced series, for the step h = 1, and their error estimates."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from gmpy2 import mpq

from exactquad.arithmetic.rational import RationalArithmetic
from exactquad.data.gregory import FEW, correction
from exactquad.data.series import Series
from exactquad.method.divisors import divisors, halvings
from exactquad.method.extrapolation import coefficients, corner
from exactquad.method.sums import Sums

_MOST_TERMS = 20  # of Gregory's series for floats, whose noise doubles with each term
_MOST_EXACT_TERMS = 64


@dataclass(frozen=True)
class Estimate:
    """A rule's exact value and an estimate of its error.

    ``gain`` bounds how much the value moves if every sample in the long sums moves by 1.
    """

    value: mpq
    error: mpq
    rule: str
    gain: mpq = mpq(0)  # noqa: RUF009


def integrate_even(series: Series, rule: str) -> Estimate:
    """Apply a rule. Its error is its distance from the best value, plus that value's own error."""
    if rule in ("auto", "gregory"):
        return _best(series, always_correct=rule == "gregory")
    value, gain = _RULES[rule](series)
    best = _best(series)
    return Estimate(value, abs(value - best.value) + best.error, rule, gain)


def _extrapolated(series: Series, strides: tuple[int, ...]) -> tuple[mpq, mpq]:
    arithmetic = RationalArithmetic()
    first, last = series.exact(slice(None, None, series.n))
    sums = Sums(arithmetic, series.n, first, last, series.sums(strides))
    value = corner([sums.trapezoid(m) for m in strides], strides, arithmetic)
    return value, 2 * series.n * sum(map(abs, coefficients(strides)))


def _simpson(series: Series) -> tuple[mpq, mpq]:
    """For odd n, the last interval takes the parabola through the last three samples."""
    n = series.n
    if n % 2 == 0 or n == 1:
        return _extrapolated(series, (2, 1) if n > 1 else (1,))
    sums, (first,), (a, b, c) = (
        series.sums([]),
        series.exact(slice(1)),
        series.exact(slice(-3, None)),
    )
    fine, coarse = sums[1] - c - (first + b) / 2, 2 * sums[2] - first - b
    return (4 * fine - coarse) / 3 + (5 * c + 8 * b - a) / 12, mpq(4 * n)


_RULES: dict[str, Callable[[Series], tuple[mpq, mpq]]] = {
    "youngberg": lambda series: _extrapolated(series, divisors(series.n)),
    "romberg": lambda series: _extrapolated(series, halvings(series.n)),
    "simpson": _simpson,
    "trapezoid": lambda series: _extrapolated(series, (1,)),
}


@dataclass(frozen=True)
class _Gregory:
    trapezoid: mpq
    correction: mpq
    remainder: mpq

    @property
    def value(self) -> mpq:
        return self.trapezoid + self.correction


def _gregory(series: Series, start: int, stop: int, stride: int) -> _Gregory:
    """Gregory's rule on every sample or every second one, with at most one cut off at each end."""
    most = _MOST_TERMS if series.epsilon >= 2.0**-53 else _MOST_EXACT_TERMS
    reach = min(most * stride, stop - start)
    left = series.exact(slice(start, start + reach + 1, stride))
    right = series.exact(slice(stop - reach, stop + 1, stride))[::-1]
    sums = series.sums([])
    total = sums[1] if stride == 1 else sums[1] - sums[2] if start else sums[2]
    if stride == 1:
        total -= sum(series.exact(slice(start))) + sum(series.exact(slice(stop + 1, None)))
    ends = correction(left), correction(right)
    return _Gregory(
        stride * (total - (left[0] + right[0]) / 2),
        stride * sum(end.value for end in ends),
        stride * sum(end.remainder for end in ends),
    )


def _best(series: Series, always_correct: bool = False) -> Estimate:
    """Gregory's rule, or the trapezoid rule where the corrections are lost in their own error.

    That happens on rough data, and on periodic data, where the trapezoid rule cannot be bettered.
    """
    n, gain = series.n, mpq(2 * series.n)
    rule = _gregory(series, 0, n, 1)
    if n <= _MOST_EXACT_TERMS and _is_polynomial(series):
        return Estimate(rule.value, mpq(0), "gregory", gain)
    size, noise = series.size_and_noise()
    error = 2 * rule.remainder + _coarse_change(series, rule) + 6 * noise * mpq(math.sqrt(n))
    error += 2 * mpq(series.epsilon) * size * n
    if always_correct or 1 < n <= FEW or 2 * abs(rule.correction) > rule.remainder:
        return Estimate(rule.value, error, "gregory", gain)
    return Estimate(rule.trapezoid, error + abs(rule.correction), "trapezoid", gain)


def _coarse_change(series: Series, whole: _Gregory) -> mpq:
    """How much the rule changes on every second sample; for odd n, leaving out either end."""
    n = series.n
    if n == 1:
        return abs(whole.trapezoid) + 6 * whole.remainder  # two samples say nothing of the curve
    if n % 2 == 0:
        return abs(whole.value - _gregory(series, 0, n, 2).value)
    return max(
        abs(_gregory(series, i, n - 1 + i, 1).value - _gregory(series, i, n - 1 + i, 2).value)
        for i in (0, 1)
    )


def _is_polynomial(series: Series) -> bool:
    """Whether unrounded samples lie on a polynomial, with at least three of them to spare."""
    if series.epsilon or series.n < 3:
        return False
    y = series.exact(slice(None))
    while len(y) > 3:
        y = [b - a for a, b in pairwise(y)]
    return not any(y)
