"""Which curve the data bears on each interval of an uneven grid, and how far its area may be off.

An interval takes a cubic through four samples where the second differences change smoothly.
Elsewhere it takes PCHIP, the cubic that stays between the interval's own two samples.

All this is judged in floats. NaN stands for what lies past an end of the grid, or across a step
of no width.
"""

from typing import NamedTuple

import numpy as np

from exactquad.data.curves import Curve, corrections
from exactquad.data.scaled import Array

REACH = 6  # an interval is judged by this many on either side, the highest order of difference
_MOST_SHARE = 0.9  # of its trapezoid that a correction may be: below 1, whatever the rounding

# These are tuned on benchmarks/uneven.py. The first decides between two valid curves, and the
# others scale the error estimate.
_SMOOTH = 0.5  # the share of a second difference that its neighbours may leave unexplained
_BIAS_FACTOR = 2.0
_SPREAD_FACTOR = 3.0
_NOISE_FACTOR = 1.7  # about Σ|c| / √(Σc²), for the coefficients c of a divided difference
_SECOND_ORDER_MARGIN = 2.0  # on the noise by second differences, any two of which may be small


class Shapes(NamedTuple):
    """For each interval: its `Curve`, and three floats.

    ``correction`` is the curve's area less the trapezoid's. ``bias`` is the signed error that
    higher differences predict of it, and ``variance`` the square of what they cannot predict.
    """

    curve: Array
    correction: Array
    bias: Array
    variance: Array


def error_of(bias: Array, variance: Array) -> Array:
    """The error estimate, from the sums of these over some intervals."""
    return _BIAS_FACTOR * abs(bias) + _SPREAD_FACTOR * np.sqrt(variance)


@np.errstate(all="ignore")
def judge(h: Array, rise: Array, level: Array) -> Shapes:
    """The safe curves for intervals of width h, where y has the mean ``level`` and the ``rise``."""
    table = _Differences(h, rise)
    highest = _highest_curves(h)
    polynomial = corrections(h, rise, np.broadcast_to(highest, rise.shape))
    size = abs(rise)
    # Between two samples of one sign, the area must have that sign too.
    smooth = (abs(polynomial) <= _MOST_SHARE * h * abs(level)) | (2 * abs(level) < size)
    smooth &= _is_smooth(h, size, table) & np.isfinite(polynomial)
    curve = np.where(smooth, highest, np.int8(Curve.PCHIP))
    bias, spread = _quartic_term(h, table)

    # Where the data is rough, a polynomial says little, and the rises nearby limit the error:
    # under a curve that keeps between two samples, the area is within h·|rise|/2 of the chord's.
    apart = abs(table.at(2, 0, -1) - table.at(2, -1, 0)) * (h**3 / 6)
    ends = ~(table.exists(2, 0) & table.exists(2, -1))
    apart[:, ends] = abs(polynomial[:, ends])
    apart = np.fmin(apart, h / 3 * np.fmax(size, np.minimum(_next(size, -1), _next(size, 1))))
    correction, spread = polynomial, np.fmin(spread, apart)
    if not smooth.all():
        correction = np.where(smooth, polynomial, corrections(h, rise, np.where(smooth, 0, curve)))
        overflows = ~np.isfinite(correction)
        curve[overflows], correction[overflows] = Curve.LINE, 0
        bias = np.where(smooth, bias, np.clip(polynomial - correction, -apart, apart) / 2)
        spread = np.where(smooth, spread, apart)
    alone = highest == Curve.LINE  # between two jumps, only that limit is known
    spread[:, alone] = h[alone] / 2 * size[:, alone]
    variance = spread**2 + (h * _noise(table)) ** 2
    bias[~np.isfinite(bias)] = 0
    return Shapes(curve, correction, bias, variance)


@np.errstate(all="ignore")
def rounding_weights(h: Array) -> Array:
    """With these weights, Σ|rise| bounds the sum of all the numbers that the corrections add up."""
    width = np.where(h > 0, h, np.nan)
    # Second differences, here without their signs, serve the four intervals around them.
    cubes = np.convolve(np.pad(h**3, (1, 2)), np.ones(4), "valid")
    served = np.nan_to_num(cubes / (width + _next(width, 1)))
    return np.nan_to_num((served + _next(served, -1, 0)) / width) + h


def _next(array: Array, by: int, fill: float = np.nan) -> Array:
    """At each place, the entry that is ``by`` places further on."""
    shifted = np.empty_like(array)
    if by > 0:
        shifted[..., :-by], shifted[..., -by:] = array[..., by:], fill
    else:
        shifted[..., -by:], shifted[..., :-by] = array[..., : by or None], fill
    return shifted


class _Differences:
    """The divided differences y[x_i, …, x_{i+k}] of each order k, at place i."""

    def __init__(self, h: Array, rise: Array) -> None:
        self.h, self.spans = h, {1: np.where(h > 0, h, np.nan)}
        self.orders = {1: rise / self.spans[1]}
        for k in range(2, REACH + 1):
            self.spans[k] = self.spans[1] + _next(self.spans[k - 1], 1)
            steps = _next(self.orders[k - 1], 1)
            steps -= self.orders[k - 1]
            steps *= 1 / self.spans[k]
            self.orders[k] = steps

    def exists(self, k: int, by: int) -> Array:
        """For each interval, whether there is a difference of order k that many places on."""
        return _next(self.spans[k], by) > 0

    def at(self, k: int, *offsets: int, of: Array | None = None) -> Array:
        """For each interval, the difference at the first of the offsets where there is one.

        ``of`` is an array to take in their place. Like them, it must end in NaN.
        """
        places, chosen = np.arange(len(self.h)), np.full(len(self.h), -1)
        for by in reversed(offsets):
            chosen = np.where(self.exists(k, by), places + by, chosen)
        return (self.orders[k] if of is None else of).take(chosen, axis=-1)


def _highest_curves(h: Array) -> Array:
    """The polynomial that the grid has samples for, centred if it can be."""
    has = {by: _next(h, by) > 0 for by in range(-2, 3)}
    needs = {
        Curve.LINE: ~has[0],
        Curve.CUBIC: has[-1] & has[1],
        Curve.CUBIC_BEFORE: has[-1] & has[-2],
        Curve.CUBIC_AFTER: has[1] & has[2],
        Curve.PARABOLA_BEFORE: has[-1],
        Curve.PARABOLA_AFTER: has[1],
    }
    return np.select(list(needs.values()), list(needs), Curve.LINE).astype(np.int8)


def _is_smooth(h: Array, size: Array, table: _Differences) -> Array:
    """Whether the second differences about an interval nearly lie on a line.

    If there are only two, they must nearly agree. If there is one, its parabola must not turn.
    """
    second = abs(table.orders[2])
    largest = np.maximum(second, np.maximum(_next(second, 1), _next(second, 2)))
    # On an even grid, this multiple of the fourth difference is the second's own second.
    excess = abs(table.orders[4]) * (0.75 * table.spans[4] ** 2) - _SMOOTH * largest
    before, after = table.at(4, -2, -1, 0, -3, of=excess), table.at(4, -1, -2, 0, -3, of=excess)
    excess = np.maximum(before, after)
    if (few := ~np.any([table.exists(4, by) for by in range(-3, 1)], axis=0)).any():
        change = abs(table.orders[3]) * table.spans[3]
        of_two = table.at(3, -1, 0, -2, of=change - _SMOOTH * np.minimum(second, _next(second, 1)))
        of_one = abs(table.at(2, 0, -1)) * h**2 - size
        excess[:, few] = np.where(np.isnan(of_two), of_one, of_two)[:, few]
    return ~(excess > 0)


def _quartic_term(h: Array, table: _Differences) -> tuple[Array, Array]:
    """The next term of Newton's series, and how much it depends on the choice of its sample."""
    # The cubic's two further samples lie at p and q from the middle of the interval.
    left, right = -h / 2 - _next(h, -1), h / 2 + _next(h, 1)
    p = np.where(_next(h, -1) > 0, left, right + _next(h, 2))
    q = np.where(_next(h, 1) > 0, right, left - _next(h, -2))
    half = -(h**3) / 12 * (p * q + h**2 / 20)
    before, after = table.at(4, -2, -1, 0, -3), table.at(4, -1, -2, 0, -3)
    has_choice = table.exists(4, -2) & table.exists(4, -1)
    return half * (before + after), abs(half * (before - after * has_choice))


def _noise(table: _Differences) -> Array:
    """The deviation of the noise near each interval, by a high difference or by the second.

    The same difference of samples that are +1 and −1 in turn tells how much it amplifies noise.
    """
    gains = _Differences(table.h, np.resize([2.0, -2.0], (1, len(table.h)))).orders
    high, low = (abs(table.orders[k] * (_NOISE_FACTOR / gains[k])) for k in (REACH, 2))
    high = table.at(REACH, -3, -2, -4, -1, -5, 0, of=high)
    noise = np.fmin(high, _SECOND_ORDER_MARGIN * np.fmax(low, _next(low, -1)))
    return np.where(np.isfinite(noise), noise, 0)
