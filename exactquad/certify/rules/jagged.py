"""A stretch with many kinks or jumps: Gauss–Legendre on each *step* between two of them.

All steps of a panel share one bound. If no step is longer than 2h, then each one's ellipse ρ lies
within h·ρ/2 of it, and M bounds every branch that far out. The breaks are only known to within
a slack, so each step is shortened by that, and what no step covers adds max|f| times its length.
"""

import math
from bisect import bisect
from collections.abc import Callable
from itertools import pairwise
from operator import mul

from flint import acb, arb

from exactquad.arithmetic.balls import power_of_two, uncertain
from exactquad.certify.analysis.breaks import bound_on_branches
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.effort import Goal
from exactquad.certify.plan import Jagged
from exactquad.certify.rules.ellipse_search import Ellipse
from exactquad.certify.rules.gauss import gauss
from exactquad.certify.rules.panels import Holomorphic, by_panels
from exactquad.formula.evaluate.intervals import Interval

# These affect cost only.
_MOST_NODES = 2048  # of a panel; its halves may need a lower degree
_MOST_POINTS = 512  # of one step
_LEAST_SAVING = 0.25  # in the degree, for which a wider ellipse is taken
_SPARE_BITS = 6  # for the rule's constant, and since the errors of the panels add up


def over_breaks(f: Integrand, piece: Jagged, goal: Goal) -> acb:
    """The integral over the piece."""

    def rule(_: Holomorphic, a: arb, b: arb, goal: Goal) -> acb | None:
        inside = piece.breaks[bisect(piece.breaks, a) : bisect(piece.breaks, b)]
        steps = (((p + q) / 2, (q - p) / 2 - piece.slack) for p, q in pairwise([a, *inside, b]))
        return _panel(f, Interval(a, b), [step for step in steps if step[1] > 0], goal)

    goal.methods.add("gauss")
    return by_panels(f, piece.low, piece.high, rule, goal)


def _panel(f: Integrand, x: Interval, steps: list[tuple[arb, arb]], goal: Goal) -> acb | None:
    """Each step is a middle and a half-width. None if the panel should be split."""
    if not steps:
        return f.enclosure(x) * (x.high - x.low)
    middles, halves = zip(*steps, strict=True)
    bound = bound_on_branches(f, x)
    least, rho, most = _shared_ellipse(bound, x, max(map(arb.upper, halves)), goal)
    if least / 2 + 1 > min(_MOST_POINTS, _MOST_NODES / len(steps)):
        return None
    degree = gauss.round_up(least) if least > 0 else 0
    total = acb(0)
    for node, weight in zip(*gauss.nodes(degree, goal.work), strict=True):
        points = [middle + half * node for middle, half in zip(middles, halves, strict=True)]
        total += weight * sum(map(mul, halves, f.values(points)))
    covered = sum(halves)
    error = gauss.error(covered, degree, rho)
    uncovered = bound(arb(0)) * abs(x.high - x.low - 2 * covered)
    return total + uncertain(most * error + uncovered)


def _shared_ellipse(bound: Callable[[arb], arb], x: Interval, half: arb, goal: Goal) -> Ellipse:
    """About the best for steps of at most this half-width."""
    best, log2_rho = Ellipse(math.inf, arb(0), arb(0)), 1
    while best.degree > 0:
        rho = power_of_two(log2_rho)
        most = bound(half * rho / 2)
        degree = (goal.excess(most * (x.high - x.low)) + _SPARE_BITS) / log2_rho - 2
        if not degree < best.degree - _LEAST_SAVING:
            break
        best, log2_rho = Ellipse(degree, rho, most), math.ceil(1.5 * log2_rho)
    return best
