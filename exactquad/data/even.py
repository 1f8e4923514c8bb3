"""The rules on evenly spaced series, for the step h = 1, and their error estimates."""

import math
from collections.abc import Callable

import numpy as np
from gmpy2 import mpq

from exactquad.data import gregory
from exactquad.data.scaled import Array, exactly, normalised, rationals
from exactquad.data.series import Estimate, Series, rule_where
from exactquad.method.divisors import divisors, halvings
from exactquad.method.extrapolation import coefficients

_MOST_TERMS = 20  # of Gregory's series for floats, whose noise doubles with each term
_MOST_EXACT_TERMS = 64


def integrate_even(series: Series, rule: str) -> Estimate:
    """Apply a rule. Its error is its distance from the best value, plus that value's own error."""
    if rule in ("auto", "gregory"):
        return _best(series, always_correct=rule == "gregory")
    value, weight = _RULES[rule](series)
    best = _best(series)
    error, rules = abs(value - best.value) + best.error, np.full(len(value), frozenset([rule]))
    return Estimate(value, error, rules, _slack(series, weight))


def _slack(series: Series, weight: mpq) -> Array:
    """What quick sums may do to a rule whose weights add up to at most ``weight``·n in size."""
    return np.full(len(series.y), weight * series.n * mpq(series.slack), dtype=object)


def _extrapolated(series: Series, strides: tuple[int, ...]) -> tuple[Array, mpq]:
    """Σ c_m·T(m) over the strides m, and a bound on its mean weight."""
    sums, ends = series.sums(strides), (series.sample(0) + series.sample(-1)) / 2
    factors = coefficients(strides)
    value = np.sum([(sums[m] - ends) * (m * c) for m, c in zip(strides, factors, strict=True)], 0)
    return value, 2 * sum(map(abs, factors))


def _simpson(series: Series) -> tuple[Array, mpq]:
    """For odd n, the last interval takes the parabola through the last three samples."""
    n = series.n
    if n % 2 == 0 or n == 1:
        return _extrapolated(series, (2, 1) if n > 1 else (1,))
    sums, (first, a, b, c) = series.sums([]), map(series.sample, (0, -3, -2, -1))
    fine, coarse = sums[1] - c - (first + b) / 2, 2 * sums[2] - first - b
    return (4 * fine - coarse) / 3 + (5 * c + 8 * b - a) / 12, mpq(4)


_RULES: dict[str, Callable[[Series], tuple[Array, mpq]]] = {
    "youngberg": lambda series: _extrapolated(series, divisors(series.n)),
    "romberg": lambda series: _extrapolated(series, halvings(series.n)),
    "simpson": _simpson,
    "trapezoid": lambda series: _extrapolated(series, (1,)),
}


def _best(series: Series, always_correct: bool = False) -> Estimate:
    """Gregory's rule, or the trapezoid rule where the corrections are lost in their own error.

    That happens on rough data, and on periodic data, where the trapezoid rule cannot be bettered.
    """
    n, total = series.n, series.sums([])[1]
    halves, correction, remainder = _end_terms(_ends(series, 0, n, 1))
    trapezoid = total + halves
    value = trapezoid + correction
    size, noise, unit = series.size_and_noise()
    error = unit * rationals(6 * noise * math.sqrt(n) + 2 * float(series.epsilon) * size * n)
    if not float(series.epsilon) and series.epsilon:  # too small for a float
        error += unit * rationals(2 * size * n) * series.epsilon
    # Two samples say nothing of the curve.
    error += 2 * remainder + (_coarse_change(series) if n > 1 else abs(trapezoid) + 6 * remainder)
    is_polynomial = _is_polynomial(series)
    error[is_polynomial] = mpq(0)
    corrected = is_polynomial | (2 * abs(correction) > remainder) | (1 < n <= gregory.FEW)
    corrected = (corrected & ~_has_wrong_sign(series, value, trapezoid)) | always_correct
    error[~corrected] += abs(correction[~corrected])
    rules = rule_where(corrected, "gregory") | rule_where(~corrected, "trapezoid")
    return Estimate(np.where(corrected, value, trapezoid), error, rules, _slack(series, mpq(2)))


def _ends(series: Series, start: int, stop: int, stride: int) -> Array:
    """Samples from both ends inward. The axes are: the sample, the end, the series."""
    most = _MOST_TERMS if series.epsilon >= 2.0**-53 else _MOST_EXACT_TERMS
    inward = np.arange(0, min(most * stride, stop - start) + 1, stride)
    return series.y.T[np.stack([start + inward, stop - inward], axis=1)]


def _end_terms(ends: Array) -> tuple[Array, Array, Array]:
    """Exactly: −(y₀ + yₙ)/2, Gregory's correction, and the size of what that leaves out."""
    differences, unit = exactly(gregory.differences, ends, len(ends) - 1)
    numerators, denominator = gregory.coefficients(len(ends))
    terms = differences * numerators[:, None, None]
    halves, correction, remainder = (
        (left + right) * (unit / denominator)
        for left, right in (terms[0], *gregory.correction(terms[1:]))
    )
    return halves, correction, remainder


def _coarse_change(series: Series) -> Array:
    """How much the rule changes on every second sample; for odd n, leaving out either end."""
    n, sums = series.n, series.sums([])
    odd_less_even = sums[1] - 2 * sums[2]
    if n % 2 == 0:
        return abs(odd_less_even + _change_at_ends(series, 0, n))
    return np.maximum(
        abs(odd_less_even - series.sample(n) + _change_at_ends(series, 0, n - 1)),
        abs(odd_less_even + series.sample(0) - _change_at_ends(series, 1, n)),
    )


def _change_at_ends(series: Series, start: int, stop: int) -> Array:
    """The end terms on every sample, less those on every second one."""
    fine, coarse = _ends(series, start, stop, 1), _ends(series, start, stop, 2)
    if series.y.dtype.kind != "f":
        return np.sum(_end_terms(fine)[:2], axis=0) - 2 * np.sum(_end_terms(coarse)[:2], axis=0)
    # This is only an estimate, so rounded samples need no more than rounded arithmetic.
    both, unit = normalised(np.concatenate([fine, coarse]).reshape(-1, len(series.y)).T)
    change = np.zeros(len(series.y))
    for factor, ends in zip((1, -2), np.split(both.T, [2 * len(fine)]), strict=True):
        numerators, denominator = gregory.coefficients(len(ends) // 2)
        terms = gregory.differences(ends.reshape(len(numerators), 2, -1))
        terms *= (numerators / denominator).astype(float)[:, None, None]
        change += factor * (terms[0] + gregory.correction(terms[1:])[0]).sum(axis=0)
    return rationals(change) * unit


def _is_polynomial(series: Series) -> Array:
    """Whether a few unrounded samples lie on a polynomial, with at least three of them to spare."""
    if series.epsilon or not 3 <= series.n <= _MOST_EXACT_TERMS:
        return np.zeros(len(series.y), dtype=bool)
    return (np.diff(series.y.astype(object), series.n - 2) == 0).all(axis=1)


def _has_wrong_sign(series: Series, value: Array, trapezoid: Array) -> Array:
    """Whether the value has a sign that no sample has."""
    wrong = (value < 0) != (trapezoid < 0)
    suspects = series.y[wrong]
    wrong[wrong] = (suspects >= 0).all(axis=1) | (suspects <= 0).all(axis=1)
    return wrong
