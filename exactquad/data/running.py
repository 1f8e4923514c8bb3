"""The running integral: from the first sample to each of the others."""

from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from exactquad.data import shapes
from exactquad.data.grids import Abscissas
from exactquad.data.intervals import Intervals
from exactquad.data.scaled import Array, Scaled, rationals
from exactquad.data.series import Estimate, Series
from exactquad.data.uneven import choose_curves

_MOST_EXACT_INTERVALS = 200  # each sum is as long as all the denominators before it


def running_integral(series: Series, x: Abscissas | None, rule: str, total: Estimate) -> Estimate:
    """The ``total`` of the rule, with a column of values and errors for each sample.

    Each interval has the area under its own curve: that of the rule if it has one, and else that
    of auto on an uneven grid. What these areas together lack of the total is shared out by their
    size, which keeps their signs.
    """
    x = x or Abscissas(Scaled(np.arange(series.n + 1)))
    local = rule if rule in ("simpson", "trapezoid") else "auto"
    intervals = Intervals(series, x, 0, series.n)
    unit = intervals.unit[:, None]
    best, bias, variance = (np.cumsum(part, axis=1) for part in intervals.shapes[1:])
    error = shapes.error_of(bias, variance)
    curve = choose_curves(intervals, local, abs(best).max(axis=1), error[:, -1])
    added = intervals.float_corrections(curve)

    areas = intervals.trapezoids()
    if curve.any() and series.n <= _MOST_EXACT_INTERVALS and not series.quick:
        areas += intervals.exact_corrections(curve)
    elif curve.any():
        areas += rationals(added) * unit
    values = np.cumsum(areas, axis=1)
    error += abs(np.cumsum(added, axis=1) - best) + np.cumsum(intervals.sample_rounding(), axis=1)
    errors = rationals(error) * abs(unit)
    if (lack := total.value - values[:, -1]).any():
        shares = _shares(areas) * lack[:, None]
        values, errors = values + shares, errors + abs(shares)
    values[:, -1], errors[:, -1] = total.value, total.error
    start = np.full((len(values), 1), mpq(0))
    return replace(total, value=np.hstack([start, values]), error=np.hstack([start, errors]))


def _shares(areas: Array) -> Array:
    """How much of all the areas, by size, lies up to the end of each: from 0 to 1."""
    sizes = np.cumsum(abs(areas), axis=1)
    return sizes / np.where(sizes[:, -1:] != 0, sizes[:, -1:], 1)
