"""Rules that are valid on any grid: the trapezoid rule, and Simpson's with unequal steps."""

from collections.abc import Sequence
from itertools import pairwise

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
    slopes = [(b - a) / h for (a, b), h in zip(pairwise(y), steps, strict=True)]
    bends = [
        (s - r) / (h + k) for (r, s), (h, k) in zip(pairwise(slopes), pairwise(steps), strict=True)
    ]
    intervals = range(start, stop)
    areas = [steps[i] * (y[i] + y[i + 1]) / 2 for i in intervals]
    trapezoid = pairwise_sum(areas)
    rounding = 2 * epsilon * mpq(sum(mpfr(abs(area)) for area in areas))
    if not bends:
        return Estimate(trapezoid, abs(trapezoid) + abs(steps[0] * (y[1] - y[0])), "trapezoid")
    corrections, doubt = [], mpfr(0)
    for i in intervals:
        # Simpson's rule pairs the intervals from the left; an odd one out looks back.
        own = min(i - (i - start) % 2, len(bends) - 1)
        other = own + 1 if own < i and own + 1 < len(bends) else own - 1 if own else 1
        weight = steps[i] ** 3 / 6
        corrections.append(weight * bends[own])
        doubt += abs(weight * (bends[own] - (bends[other] if other < len(bends) else 0)))
    if len(intervals) > MOST_EXACT_INTERVALS:
        corrections = [mpq(mpfr(c, ROUNDED_BITS)) for c in corrections]
    correction, error = pairwise_sum(corrections), 3 * mpq(doubt) + rounding
    if rule == "trapezoid" or (rule == "auto" and len(bends) > 1 and abs(correction) < error / 12):
        return Estimate(trapezoid, error + abs(correction), "trapezoid")
    return Estimate(trapezoid - correction, error, "simpson")
