"""Rules that are valid on any grid: the trapezoid rule, and Simpson's with unequal steps."""

from collections.abc import Sequence
from itertools import pairwise
from operator import add, sub, truediv
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from exactquad.arithmetic.rational import pairwise_sum
from exactquad.data.even import Estimate

# Each interval brings its own denominator, so past this many the corrections are rounded.
MOST_EXACT_INTERVALS = 10**4
ROUNDED_BITS = 200


def integrate_uneven(
    x: Sequence[mpq], y: Sequence[mpq], start: int, stop: int, rule: str, epsilon: mpq
) -> Estimate:
    """Integrate from x[start] to x[stop]; samples outside only help to tell the curvature.

    Under a parabola an interval's area is the trapezoid's less h³/6 times the second divided
    difference. An interval has two parabolas to choose from, which give the error estimate.
    """
    steps = [b - a for a, b in pairwise(x)]
    intervals = range(start, stop)
    areas = [steps[i] * (y[i] + y[i + 1]) for i in intervals]
    trapezoid = pairwise_sum(areas) / 2
    if len(steps) == 1:
        return Estimate(trapezoid, abs(trapezoid) + abs(steps[0] * (y[1] - y[0])), "trapezoid")
    with gmpy2.context(precision=ROUNDED_BITS):
        if len(intervals) > MOST_EXACT_INTERVALS:
            steps = list(map(mpfr, steps))
        correction, doubt = _curvature(steps, y, intervals)
        error = 3 * doubt + (epsilon and epsilon * pairwise_sum(list(map(abs, areas))))
    if rule == "trapezoid" or (rule == "auto" and len(steps) > 2 and 4 * abs(correction) < doubt):
        return Estimate(trapezoid, error + abs(correction), "trapezoid")
    return Estimate(trapezoid - correction, error, "simpson")


def _curvature(steps: list[Any], y: Sequence[mpq], intervals: range) -> tuple[mpq, mpq]:
    """What Simpson's rule takes off the trapezoid rule, and how much the other parabolas differ."""
    slopes = list(map(truediv, map(sub, y[1:], y), steps))
    bends = list(map(truediv, map(sub, slopes[1:], slopes), map(add, steps[1:], steps)))
    corrections, doubt, count = [], mpfr(0), len(bends)
    for i in intervals:
        # Simpson's rule pairs the intervals from the left; an odd one out looks back.
        own = min(i - (i - intervals.start) % 2, count - 1)
        other = own + 1 if own < i and own + 1 < count else own - 1 if own else 1
        cube = steps[i] * steps[i] * steps[i]
        corrections.append(cube * bends[own])
        doubt += abs(cube * (bends[own] - (bends[other] if other < count else 0)))
    return mpq(pairwise_sum(corrections)) / 6, mpq(doubt) / 6
