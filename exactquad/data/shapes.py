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
    table = _divided_differences(h, rise)
    before, after = _next(table[2], -1), table[2]
    curve = np.broadcast_to(_highest_curves(h), rise.shape)
    polynomial = corrections(h, rise, curve)
    smooth = _is_smooth(h, rise, table) & np.isfinite(polynomial)
    # Between two samples of one sign, the area must have that sign too.
    changes_sign = 2 * abs(level) < abs(rise)
    smooth &= changes_sign | (abs(polynomial) <= _MOST_SHARE * h * abs(level))
    curve = np.where(smooth, curve, np.int8(Curve.PCHIP))
    correction = np.where(smooth, polynomial, corrections(h, rise, np.where(smooth, 0, curve)))
    overflows = ~np.isfinite(correction)
    curve[overflows], correction[overflows] = Curve.LINE, 0

    term, doubt = _quartic_term(h, table)
    # Where the data is rough, a polynomial says little, and the rises nearby limit the error:
    # under a curve that keeps between two samples, the area is within h·|rise|/2 of the chord's.
    nearby = h / 3 * np.fmax(abs(rise), np.minimum(abs(_next(rise, -1)), abs(_next(rise, 1))))
    apart = np.fmin(_first_known(abs(before - after) * h**3 / 6, abs(polynomial)), nearby)
    bias = np.where(smooth, term, np.clip(polynomial - correction, -apart, apart) / 2)
    spread = np.where(smooth, np.fmin(doubt, apart), apart)
    variance = np.nan_to_num(spread**2 + (h * _noise(h, table)) ** 2)
    return Shapes(curve, correction, np.nan_to_num(bias), variance)


@np.errstate(all="ignore")
def rounding_scale(h: Array, rise: Array) -> Array:
    """For each interval, a bound on every number that its correction is a sum of."""
    width = np.where(h > 0, h, np.nan)
    slope = abs(rise) / width
    second = np.nan_to_num((slope + _next(slope, 1)) / (width + _next(width, 1)))
    near = second + _next(second, 1, 0) + _next(second, -1, 0) + _next(second, -2, 0)
    return h**3 * near + h * abs(rise)


def _next(array: Array, by: int, fill: float = np.nan) -> Array:
    """At each place, the entry that is ``by`` places further on."""
    shifted = np.full_like(array, fill)
    if by > 0:
        shifted[..., :-by] = array[..., by:]
    else:
        shifted[..., -by:] = array[..., : by or None]
    return shifted


def _first_known(*arrays: Array) -> Array:
    known = arrays[0]
    for array in arrays[1:]:
        known = np.where(np.isnan(known), array, known)
    return known


def _divided_differences(h: Array, rise: Array) -> dict[int, Array]:
    """For each order k, y[x_i, …, x_{i+k}] at place i."""
    span = np.where(h > 0, h, np.nan)
    table = {1: rise / span}
    for k in range(2, REACH + 1):
        span = h + _next(span, 1)
        table[k] = (_next(table[k - 1], 1) - table[k - 1]) / span
    return table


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


def _is_smooth(h: Array, rise: Array, table: dict[int, Array]) -> Array:
    """Whether the second differences about an interval nearly lie on a line.

    If there are only two, they must nearly agree. If there is one, its parabola must not turn.
    """
    second = abs(table[2])
    span = h + _next(h, 1) + _next(h, 2) + _next(h, 3)
    size = np.maximum(second, np.maximum(_next(second, 1), _next(second, 2)))
    of_three = abs(table[4]) * span**2 * 0.75 - _SMOOTH * size
    of_two = abs(_next(table[2], 1) - table[2]) - _SMOOTH * np.minimum(second, _next(second, 1))
    of_one = _first_known(second, _next(second, -1)) * h**2 - abs(rise)
    excess = _first_known(
        np.fmax(_next(of_three, -2), _next(of_three, -1)),
        of_three,
        _next(of_three, -3),
        *(_next(of_two, by) for by in (0, -1, -2)),
        of_one,
    )
    return ~(excess > 0)


def _quartic_term(h: Array, table: dict[int, Array]) -> tuple[Array, Array]:
    """The next term of Newton's series, and how much it depends on the choice of its sample."""
    # The cubic's two further samples lie at p and q from the middle of the interval.
    left, right = -h / 2 - _next(h, -1), h / 2 + _next(h, 1)
    p = np.where(_next(h, -1) > 0, left, right + _next(h, 2))
    q = np.where(_next(h, 1) > 0, right, left - _next(h, -2))
    factor = -(h**3) / 6 * (p * q + h**2 / 20)
    before, after = _next(table[4], -2), _next(table[4], -1)
    mean = _first_known((before + after) / 2, before, after, table[4], _next(table[4], -3))
    return factor * mean, abs(factor * _first_known((after - before) / 2, mean / 2))


def _noise(h: Array, table: dict[int, Array]) -> Array:
    """The deviation of the noise near each interval, by a high difference or by the second.

    The same difference of samples that are +1 and −1 in turn tells how much it amplifies noise.
    """
    gains = _divided_differences(h, np.resize([2.0, -2.0], len(h)))
    high, low = (_NOISE_FACTOR * abs(table[k] / gains[k]) for k in (REACH, 2))
    high = _first_known(*(_next(high, -back) for back in (3, 2, 4, 1, 5, 0)))
    return np.nan_to_num(np.fmin(high, _SECOND_ORDER_MARGIN * np.fmax(low, _next(low, -1))))
