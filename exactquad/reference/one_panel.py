"""The shortest way: one ellipse around the whole range, and one sum of Gauss's rule.

A formula that is holomorphic on the ellipse needs no plan. If anything is in the way, nothing is
concluded, and the usual attempts follow.
"""

import math

from flint import acb

from exactquad.arithmetic.balls import log2_size, precision
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.effort import Goal
from exactquad.certify.ranges import Range
from exactquad.certify.rules.gauss import gauss, is_tabulated
from exactquad.reference.refinement import (
    GUARD_BITS,
    ROUNDING_BITS,
    Outcome,
    accuracy,
    needed_bits,
    result_of,
)
from exactquad.result import Result

_PROBES = (0.28125, 0.84375)  # shares of the range at which the size of f is judged; cost only
_LIMIT_BITS = 64  # beyond the working precision, for the limits, whose rounding M magnifies


def in_one_panel(f: Integrand, span: Range, digits: int) -> Result | None:
    """The integral of an elementary formula over a finite range, if that is so easy."""
    needed = needed_bits(digits)
    bits = needed + GUARD_BITS
    goal = Goal(bits, work=bits + ROUNDING_BITS, detail=0, scale=0, budget=f.meter)
    if not (span.low and span.high and f.cost == 1 and is_tabulated(0, goal)):
        return None
    with precision(goal.work + _LIMIT_BITS):
        a, b = span.low.ball(), span.high.ball()
    with precision(goal.work):
        if not (a < b and f.is_analytic(acb(a.union(b)))):
            return None
        values = f.values([(a + (b - a) * share).mid() for share in _PROBES])
        goal.scale = log2_size(max(y.abs_lower() for y in values) * (b - a) / 4)
        ellipse = gauss.ellipse(f, a, b, goal) if abs(goal.scale) < math.inf else None
        if ellipse is None or not is_tabulated(ellipse.degree, goal):
            return None
        ball = span.sign * gauss.integral(f, a, b, goal, ellipse)
        if not (ball.is_finite() and accuracy(ball) >= needed):
            return None
    return result_of(Outcome(ball, goal.methods, is_proved=True), goal, digits)
