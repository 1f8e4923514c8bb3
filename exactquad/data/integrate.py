"""`integrate_samples`: one call that is good on whatever samples there are."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import index
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactquad.arithmetic.choose import Kind, choose, kind_of
from exactquad.arithmetic.floats import FloatArithmetic, to_float
from exactquad.arithmetic.gaussian import Gaussian
from exactquad.arithmetic.protocol import Arithmetic
from exactquad.arithmetic.rational import to_fraction
from exactquad.arithmetic.reading import to_rational
from exactquad.data.arrays import read_numbers, refuse_non_finite
from exactquad.data.even import Estimate
from exactquad.data.grids import Abscissas, read_step
from exactquad.data.reader import SampleFile
from exactquad.data.rules import RULES, integrate_series, joined_names, rule_notes
from exactquad.data.series import Series
from exactquad.errors import InputError
from exactquad.limits import one_of
from exactquad.result import Result, Status
from exactquad.sampling.samples import Samples

_LONG = 2**16  # from here on, a long float array is summed quickly first


def integrate_samples(
    y: Any, x: Any = None, dx: Any = 1, *, rule: str = "auto", axis: int = -1
) -> Result:
    """Integrate the samples ``y``, taken at ``x`` or else a step ``dx`` apart.

    ``rule`` is auto, youngberg, romberg, gregory, simpson or trapezoid. The value is the rule's:
    exact for rational samples, and correctly rounded for floats. The status is always estimated,
    since samples say nothing certain of what lies between them. If ``y`` has several dimensions,
    the value and the error are arrays without ``axis``.

    >>> result = integrate_samples([x**7 - 2 * x + 10 for x in range(11)])
    >>> result.value, result.method
    (Fraction(12500000, 1), 'gregory')
    """
    one_of("rule", rule, RULES)
    if isinstance(y, Samples):
        return integrate_samples(y.y, x, y.h if dx == 1 else dx, rule=rule, axis=axis)
    samples, dx = read_numbers(y, "y"), read_step(dx, "dx")
    try:
        parts = [np.moveaxis(part, index(axis), -1) for part in samples.parts]
    except (TypeError, np.exceptions.AxisError):
        raise InputError(f"y, with shape {samples.parts[0].shape}, has no axis {axis!r}") from None
    *shape, count = parts[0].shape
    if count < 2:
        raise InputError(f"at least 2 samples are needed, and y has {count}")
    grid_at, witnesses = _read_x(x, samples.parts[0].shape, axis, dx)
    arithmetic = choose(samples.witnesses, witnesses, [dx])
    if count < _LONG or x is not None:  # otherwise the sums meet any NaN, which saves a pass
        for part in samples.parts:
            refuse_non_finite(part, "y")
    values, errors, names, notes = (
        np.empty(shape, object),
        np.empty(shape, object),
        [],
        dict[str, None](),
    )
    for place in np.ndindex(*shape):
        grid = grid_at(place)
        try:
            estimates = [
                _estimate(p[place], samples.epsilon, grid, dx, rule, arithmetic) for p in parts
            ]
        except (ValueError, OverflowError):
            for part in samples.parts:
                refuse_non_finite(part, "y")
            raise
        values[place], errors[place] = _finish(estimates, dx, arithmetic)
        names.append(joined_names([estimate.rule for estimate in estimates]))
        notes |= dict.fromkeys(rule_notes(count - 1, grid, rule, names[-1]))
    if shape and isinstance(arithmetic, FloatArithmetic):
        values, errors = values.astype(complex if len(parts) > 1 else float), errors.astype(float)
    if shape:
        values.flags.writeable = errors.flags.writeable = False
    method = joined_names(names)
    return Result(values[()], errors[()], Status.ESTIMATED, method, count, notes=tuple(notes))


def integrate_file(data: SampleFile, rules: Sequence[str]) -> list[Result]:
    """The same for the samples of a file, by each of the rules."""
    column = data.y_column
    # Many digits after the point mean floats that were printed, with their rounding errors.
    digits = (column.digits or 0) if (column.decimals or 0) > 0 else 0
    epsilon = max(mpq(5, 10**digits), mpq(digits < 20, 2**53)) if digits >= 13 else mpq(0)
    series, results = Series(data.y, epsilon), []
    for rule in rules:
        estimate = integrate_series(series, data.x, rule)
        value, error = _finish([estimate], data.scale, choose([data.scale]))
        notes = data.notes + rule_notes(series.n, data.x, rule, estimate.rule)
        results.append(
            Result(value, error, Status.ESTIMATED, estimate.rule, len(data.y), notes=notes)
        )
    return results


def _read_x(
    x: Any, shape: tuple[int, ...], axis: int, dx: Any
) -> tuple[Callable[[tuple[int, ...]], Abscissas | None], list[Any]]:
    """The grid for each series in y, and witnesses of the kind of x."""
    if x is None:
        return lambda place: None, []
    if dx != 1:
        raise InputError("give x or dx, not both")
    numbers = read_numbers(x, "x")
    points = numbers.parts[0]
    if len(numbers.parts) > 1 or points.shape not in (shape, (shape[axis],)):
        raise InputError(
            f"x must be {shape[axis]} real numbers, one for each sample along the axis"
        )
    refuse_non_finite(points, "x")

    @lru_cache(maxsize=1)
    def grid(place: tuple[int, ...]) -> Abscissas:
        own = np.moveaxis(points, axis, -1)[place] if place else points
        return Abscissas(own, 8 * numbers.epsilon, lambda i: f"x[{i}]")

    return lambda place: grid(place if points.ndim > 1 else ()), numbers.witnesses


def _estimate(
    y: Any, epsilon: mpq, x: Abscissas | None, dx: Any, rule: str, arithmetic: Arithmetic
) -> Estimate:
    """Quick sums serve if all the values that they leave possible round to the same float."""
    y = y.tolist() if y.dtype == object else y
    if len(y) >= _LONG and isinstance(arithmetic, FloatArithmetic) and not isinstance(dx, complex):
        series = Series(y, epsilon, quick=True)
        estimate = integrate_series(series, x, rule)
        reach, h = estimate.gain * mpq(series.slack), to_rational(dx)
        if to_float((estimate.value - reach) * h) == to_float((estimate.value + reach) * h):
            return estimate
    return integrate_series(Series(y, epsilon), x, rule)


def _finish(estimates: list[Estimate], dx: Any, arithmetic: Arithmetic) -> tuple[Any, Any]:
    """The value in the caller's kind of number, and the error as a float or, if need be, an mpf."""
    unit = Gaussian(*(e.value for e in estimates)) if len(estimates) > 1 else estimates[0].value
    with arithmetic.working():
        value = arithmetic.finish(arithmetic.read(unit) * arithmetic.read(dx))
    size = abs(dx).evalf(20) if kind_of(type(dx)) is Kind.SYMBOLIC else abs(dx)
    error = sum(e.error for e in estimates) * to_rational(size)
    if isinstance(arithmetic, FloatArithmetic):
        return value, to_float(error) + math.ulp(abs(value)) / 2
    if not error or 1e-300 < error < 1e300:
        return value, to_float(error)
    from mpmath import mp

    return value, mp.convert(to_fraction(error))
