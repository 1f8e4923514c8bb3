"""Tails that oscillate and die down slowly, like sin(x)/x.

The tail is cut off by a smooth window that falls from 1 to 0 around x = X. That damps whatever
oscillates to nothing (as in Ooura's continuous Euler transformation), and what does not oscillate
is extrapolated in 1/X. The result is an estimate.
"""

import math
from dataclasses import replace

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_size, precision
from exactquad.formula.intervals import Interval
from exactquad.formula.tree import Name, Node, call, names, substitute
from exactquad.reference.branches import branch_at
from exactquad.reference.effort import Goal, Refusal, power_of_two, uncertain
from exactquad.reference.ends import End
from exactquad.reference.gauss import gauss
from exactquad.reference.integrand import Integrand
from exactquad.reference.roughness import Lookout, horizon

_MOST_DETAIL = 300
_MOST_WINDOWS = 40
_MOST_RADIANS = 2**17


def oscillating_end(f: Integrand, end: End, goal: Goal, refusal: Refusal) -> tuple[arb, acb]:
    """Where the waves are taken over, and their integral. Raises ``refusal`` if they cannot be.

    At a finite end c, as for sin(1/x), putting x = c ± 1/u makes them a tail.
    """
    centre = end.place.node if end.place else None
    if goal.detail > _MOST_DETAIL or (end.place and centre is None):
        raise refusal
    goal.certified = False
    goal.methods.add("window")
    # A tiny divergent term or a slow beat must show, however little it adds over the windows.
    extra = 2 * goal.detail
    finer = replace(goal, bits=goal.bits + extra, work=goal.work + extra)
    with precision(finer.work):
        if centre is None:
            return _tail(f, end, finer, refusal)
        return _near_place(f, end, centre, finer, refusal)


def _near_place(f: Integrand, end: End, c: Node, goal: Goal, refusal: Refusal) -> tuple[arb, acb]:
    u = Name(min(names(f.tree)))
    moved = substitute(f.tree, {u.text: call("add", c, call("div", end.side, u))})
    g = Integrand(call("div", moved, call("pow", u, 2)), f.budget)
    edge, value = _tail(g, End(None, 1, power_of_two(2 - log2_size(end.reach))), goal, refusal)
    return end.x(1 / edge), value


def _tail(f: Integrand, end: End, goal: Goal, refusal: Refusal) -> tuple[arb, acb]:
    start = _start(f, end, goal)
    if start is None:
        raise refusal
    x, sharpness = Name(min(names(f.tree))), math.ceil(math.sqrt(goal.bits * math.log(2))) + 1
    edge = end.side * power_of_two(start)
    branch = branch_at(f, edge)
    if branch is None or not f.is_smooth(Interval.around(edge, edge * 2 * _MOST_WINDOWS)):
        raise refusal
    values: list[acb] = []
    corners: list[acb] = []
    below = acb(0)  # the plain integral from the edge to where the window begins to fall
    for k in range(1, _MOST_WINDOWS + 1):
        # The window falls between k and 3k times the edge.
        centre = end.side * 2 * k * mpq(2) ** start
        fall = call("mul", 2 * sharpness, call("add", call("div", x, centre), -1))
        windowed = Integrand(call("mul", branch.tree, call("erfc", fall), mpq(1, 2)), f.budget)
        values.append(below + end.side * gauss(windowed, k * edge, 3 * k * edge, goal))
        below += end.side * gauss(branch, k * edge, (k + 1) * edge, goal)
        corners.append(_at_infinity(values))
        for latest in (values[-3:], corners[-3:]):
            change = sum(abs(z - latest[-1]).lower().nonnegative_part() for z in latest)
            if len(latest) == 3 and log2_size(change) < goal.negligible:
                return edge, latest[-1] + uncertain(sum(abs(z - latest[-1]) for z in latest))
        if (
            k >= 8
            and log2_size(corners[-1] - corners[-2]) > log2_size(corners[-4] - corners[-5]) - 6
        ):
            break
    raise refusal


def _at_infinity(values: list[acb]) -> acb:
    """The value at 1/k = 0 of the polynomial through the values at k = 1, 2, …"""
    n = len(values)
    weights = (math.comb(n, k) * k**n * (-1) ** (n - k) for k in range(1, n + 1))
    return sum(w * value for w, value in zip(weights, values, strict=True)) / math.factorial(n)


def _start(f: Integrand, end: End, goal: Goal) -> int | None:
    """log₂ of an x beyond which the slowest wave is fast beside a window and all is regular."""
    first = int(log2_size(end.reach))
    lookout, bounds, start = Lookout(f, goal), [], None
    with precision(goal.work + (last := first + horizon(f.tree, goal.detail) + 64)):
        for k in range(first, last):
            x = Interval.around(*(end.side * power_of_two(j) for j in (k, k + 1)))
            slowest, fastest = lookout.waves(x)
            # With a single phase, waves that quicken need not shrink, as in sin(x²).
            bounds.append(f.bound(x) - (math.log2(slowest) if slowest == fastest > 0 else k))
            is_regular = lookout.is_regular(x, branch := branch_at(f, x.low * 1.37)) and branch
            falls = bounds[-1] <= min(bounds) + 1
            if not is_regular or lookout.has_peak(x) or slowest < 4 * goal.bits or not falls:
                start = None
            elif start is None and fastest < _MOST_RADIANS:
                start = k
    return start if bounds[-1] < bounds[-32] - 1 else None
