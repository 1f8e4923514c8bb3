"""The area between a curve through the samples and the chord, for each interval of any grid.

The formulas serve arrays of floats and of rationals alike. ``h`` holds the widths of the
intervals, and each row of ``rise`` holds the differences of one series.
"""

from enum import IntEnum

import numpy as np
from gmpy2 import mpfr

from exactquad.data.scaled import Array


class Curve(IntEnum):
    """What an interval lies under."""

    LINE = 0
    PCHIP = 1
    PARABOLA_BEFORE = 2  # through its own two samples and the one before
    PARABOLA_AFTER = 3
    CUBIC = 4  # through its own and one more on each side
    CUBIC_BEFORE = 5  # through its own and the two before
    CUBIC_AFTER = 6


# Where a polynomial's first three samples begin, and where all four do, from the interval's start.
_STENCILS = {
    Curve.PARABOLA_BEFORE: (-1, None),
    Curve.PARABOLA_AFTER: (0, None),
    Curve.CUBIC: (0, -1),
    Curve.CUBIC_BEFORE: (-1, -2),
    Curve.CUBIC_AFTER: (0, 0),
}


def corrections(h: Array, rise: Array, curve: Array) -> Array:
    """What each curve adds to the trapezoid rule.

    Newton's form of a cubic gives h³/6·(p·y[4 samples] − y[3 samples]) in divided differences,
    where the third sample lies at p from the middle of the interval.
    """
    width = np.where(h > 0, h, h + 1)  # no curve reaches across a step of no width
    slope = rise * (1 / width)  # one row of divisions serves all the series
    second = np.diff(slope) * (1 / (width[:-1] + width[1:]))
    if (curve >= Curve.CUBIC).any():
        third = np.diff(second) * (1 / (width[:-2] + width[1:-1] + width[2:]))
    result = np.zeros_like(slope)
    for kind in Curve:
        chosen = curve == kind
        if kind is Curve.LINE or not len(i := np.flatnonzero(chosen.any(axis=0))):
            continue
        if kind is Curve.PCHIP:
            start, end = (_pchip_slope(h, slope, i, side) for side in (-1, 1))
            area = (start - end) * (h[i] * h[i] / 12)
        else:
            three, four = _STENCILS[kind]
            area = second[:, _columns(i + three)]
            if four is not None:
                p = -h[i] / 2 - h[i - 1] if three else h[i] / 2 + h[i + 1]
                area = area - p * third[:, _columns(i + four)]
            area = area * (-h[i] * h[i] * h[i] / 6)
        own = _columns(i)
        wanted = chosen[:, own]
        result[:, own] = area if wanted.all() else np.where(wanted, area, result[:, own])
    return result


def rounded_parabolas(h: Array, rise: Array, curve: Array) -> Array:
    """The sum of the corrections for one row of parabolas, at gmpy2's current precision.

    Two intervals that share a parabola share one division, and all else is exact. On integers,
    that is several times faster than `corrections`.
    """
    after, before = curve[:-1] == Curve.PARABOLA_AFTER, curve[1:] == Curve.PARABOLA_BEFORE
    i = np.flatnonzero(after | before)
    left, right = h[i], h[i + 1]
    cubes = np.where(after[i], left**3, 0) + np.where(before[i], right**3, 0)
    numerators = cubes * (rise[:, i] * right - rise[:, i + 1] * left)
    return (numerators * mpfr(1) / (left * right * (left + right))).sum(axis=1) / mpfr(6)


def _columns(i: Array) -> Array | slice:
    """Rising indices, as a slice if they have no gap, since that copies nothing."""
    return slice(i[0], i[-1] + 1) if i[-1] - i[0] < len(i) else i


def _pchip_slope(h: Array, slope: Array, i: Array, side: int) -> Array:
    """The slope at one side of the intervals i that keeps a cubic between its two samples.

    It is Fritsch and Butland's harmonic mean of the chords' slopes, and zero at a turn. Where the
    grid ends, it is the parabola's slope, kept between 0 and 3 times the chord's.
    """
    has_width = np.pad(h > 0, 1)
    is_inner = has_width[i + side + 1]
    other = np.where(is_inner, i + side, np.where(has_width[i - side + 1], i - side, i))
    own, beside = slope.take(i, axis=1), slope.take(other, axis=1)
    width, other_width = h[i], h[other]
    alike = ((own > 0) & (beside > 0)) | ((own < 0) & (beside < 0))
    weighted = (2 * other_width + width) * beside + (2 * width + other_width) * own
    zero = 0 * width  # of the same kind of number
    ratio = np.where(alike, beside, zero) / np.where(alike, weighted, 1)
    result = 3 * (width + other_width) * own * ratio
    ends = ~is_inner
    own, share = own[:, ends], width[ends] / (width[ends] + other_width[ends])
    parabola = own + (own - beside[:, ends]) * share
    result[:, ends] = np.clip(parabola, np.minimum(3 * own, 0), np.maximum(3 * own, 0))
    return result
