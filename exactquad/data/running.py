"""The running integral: from the first sample to each of the others."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from exactquad.arithmetic.rational import common_unit
from exactquad.data import shapes
from exactquad.data.curves import Curve
from exactquad.data.grids import Abscissas
from exactquad.data.intervals import Intervals
from exactquad.data.scaled import Array, Scaled, as_integers, rationals
from exactquad.data.series import Estimate, Series
from exactquad.data.uneven import choose_curves

_MOST_EXACT_INTERVALS = 200  # each sum is as long as all the denominators before it
_BLOCK = 2**12  # intervals, whose long integers still fit the processor's cache


class Running:
    """The integral up to each sample, a block at a time, so that it need never be held whole.

    Each interval has the area under its own curve: that of the rule if it has one, and else that
    of auto on an uneven grid. What these areas together lack of the rule's ``total`` is shared out
    by their size, which keeps their signs.

    Here a `Scaled` has a row for each series, and its unit is a column with one for each. Whole
    numbers add up several times faster than rationals.
    """

    def __init__(self, series: Series, x: Abscissas | None, rule: str, total: Array) -> None:
        x = x or Abscissas(Scaled(np.arange(series.n + 1)))
        self._intervals, self._total = Intervals(series, x, 0, series.n), total
        self._curve = self._curves(rule)
        self._added = self._intervals.float_corrections(self._curve)
        self._is_exact = series.n <= _MOST_EXACT_INTERVALS and not series.quick
        self._zero = area = size = np.full((len(total), 1), mpq(0))
        for entries, unit in self._areas():
            area = area + entries.sum(axis=1, keepdims=True) * unit
            size = size + abs(entries).sum(axis=1, keepdims=True) * unit
        self._lack_by_size = (total[:, None] - area) / np.where(size != 0, size, 1)

    def __iter__(self) -> Iterator[Scaled]:
        """The values in blocks, from 0 at the first sample to the total at the last."""
        one, reached, left = np.ones(self._zero.shape, object), self._zero, self._intervals.count
        yield Scaled(0 * one, self._zero + 1)
        for areas, own in self._areas():
            share = own * self._lack_by_size
            unit, up, down, start = _common_units(own + share, own - share, reached)
            steps = areas * np.where(areas > 0, up, down)
            steps[:, :1] += start
            entries = np.cumsum(steps, axis=1)
            reached, left = entries[:, -1:] * unit, left - entries.shape[1]
            yield Scaled(entries if left else entries[:, :-1], unit)
        yield Scaled(one, self._total[:, None])

    def errors(self) -> Array:
        """An estimate for the value at the end of each interval."""
        best, bias, variance = (np.cumsum(part, axis=1) for part in self._intervals.shapes[1:])
        error = shapes.error_of(bias, variance) + abs(np.cumsum(self._added, axis=1) - best)
        error += np.cumsum(self._intervals.sample_rounding(), axis=1)
        errors = rationals(error) * abs(self._intervals.unit[:, None])
        if not self._lack_by_size.any():
            return errors
        sizes = np.hstack([abs(areas.rationals()) for areas in self._areas()])
        return errors + np.cumsum(sizes, axis=1) * abs(self._lack_by_size)

    def _curves(self, rule: str) -> Array:
        if rule == "trapezoid":
            return np.full((len(self._total), self._intervals.count), np.int8(Curve.LINE))
        _, best, bias, variance = self._intervals.shapes
        gain = abs(np.cumsum(best, axis=1)).max(axis=1)
        error = shapes.error_of(bias.sum(axis=1), variance.sum(axis=1))
        return choose_curves(self._intervals, rule if rule == "simpson" else "auto", gain, error)

    def _areas(self) -> Iterator[Scaled]:
        """The area under each interval's curve, in a positive unit."""
        for start in range(0, self._intervals.count, _BLOCK):
            block = slice(start, start + _BLOCK)
            entries, unit = self._intervals.trapezoids(block)
            areas = Scaled(entries, self._zero + unit)
            yield _sum(areas, self._corrections(block)) if self._curve[:, block].any() else areas

    def _corrections(self, block: slice) -> Scaled:
        if self._is_exact:
            return Scaled(self._intervals.exact_corrections(self._curve)[:, block], self._zero + 1)
        entries, unit = as_integers(self._added[:, block])
        return Scaled(entries, self._intervals.unit[:, None] * unit)


def running_integral(series: Series, x: Abscissas | None, rule: str, total: Estimate) -> Estimate:
    """The ``total`` of the rule, with a column of values and errors for each sample."""
    running = Running(series, x, rule, total.value)
    values = np.hstack([block.rationals() for block in running])
    errors = np.hstack([values[:, :1], running.errors()[:, :-1], total.error[:, None]])
    return replace(total, value=values, error=errors)


def _sum(first: Scaled, second: Scaled) -> Scaled:
    unit, own, other = _common_units(first.unit, second.unit)
    return Scaled(first.entries * own + second.entries * other, unit)


def _common_units(*columns: Array) -> tuple[Array, ...]:
    """For each series, a positive unit, and each of these rationals as a whole multiple of it."""

    def of_one_series(*numbers: mpq) -> tuple[mpq | int, ...]:
        unit = common_unit(numbers) or mpq(1)
        return unit, *(int(number / unit) for number in numbers)

    return np.frompyfunc(of_one_series, len(columns), len(columns) + 1)(*columns)
