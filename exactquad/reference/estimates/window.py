"""Waves that die down slowly and have no expansion, like |sin x|·sin(x)/x.

The tail is cut off by a smooth window that falls from 1 to 0 around x = X. That damps whatever
oscillates to nothing (as in Ooura's continuous Euler transformation), and what does not oscillate
is extrapolated in 1/X.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from flint import acb, arb
from gmpy2 import mpq

from exactquad.analysis.integrand import Integrand
from exactquad.analysis.oscillation import turning
from exactquad.arithmetic.balls import log2_size, precision, to_mpq, uncertain
from exactquad.formula.intervals import Interval
from exactquad.formula.lowering import instance
from exactquad.formula.tree import Name, Number, call, substitute
from exactquad.reference.effort import Goal, Refusal
from exactquad.reference.ends import End

_MOST_WINDOWS = 40
_RADIANS_PER_BIT = 4  # through which the slowest wave must turn while the window falls
_MOST_RADIANS = 2**17


def _unsettled(end: End) -> Refusal:
    return Refusal(
        f"the integrand oscillates without end toward x = {end.name}, and the integral appears to "
        "diverge or settles too slowly"
    )


def start_of_window(f: Integrand, end: End, shells: list[Interval], goal: Goal) -> arb:
    """The point from which on the slowest wave is fast beside a window, and all waves die down."""
    heights, means = [], []
    for shell in shells:
        slowest, fastest = turning(f, shell)
        width = shell.high - shell.low
        samples = [f((shell.low + width * (k / 17) ** 1.1).mid()).mid() * width for k in range(17)]
        # A single wave that quickens need not shrink, as in sin(x²).
        heights.append(
            (max(map(log2_size, samples)) - math.log2(max(slowest, 1)), slowest, fastest)
        )
        has_one_sign = all(z.imag.is_zero() and z.real * samples[0].real >= 0 for z in samples)
        means.append(log2_size(sum(samples)) if has_one_sign else -math.inf)
    if min(means[-8:]) > -math.inf and means[-1] > means[-8:][0] - 2:
        raise _unsettled(end)
    peak = max(range(len(shells)), key=lambda k: heights[k][0])
    has_node = end.place is None or end.place.node is not None
    if has_node and heights[-1][0] < heights[-min(8, len(shells))][0] - 0.25:
        for shell, (_, slowest, fastest) in list(zip(shells, heights, strict=True))[peak:]:
            if slowest >= _RADIANS_PER_BIT * (goal.bits + goal.detail) and fastest < _MOST_RADIANS:
                return max(shell, key=lambda x: end.t(x).mid())
    raise _unsettled(end)


def windowed_end(
    f: Integrand,
    end: End,
    edge: arb,
    between: Callable[[Integrand, arb, arb, Goal], acb],
    goal: Goal,
) -> acb:
    """∫ from the edge to the end, in y = 1/t. ``between`` integrates over a finite range."""
    y = Name(f.variable)
    if end.place is None:
        g = substitute(f.tree, {y.text: call("mul", end.side, y)})
    else:
        assert end.place.node is not None
        x = call("add", end.place.node, call("div", end.side, y))
        g = call("div", substitute(f.tree, {y.text: x}), call("pow", y, 2))
    # A tiny divergent term or a slow beat must show, however little it adds over the windows.
    finer = replace(goal, bits=goal.bits + goal.detail, work=goal.work + goal.detail)
    sharpness = math.ceil(math.sqrt(finer.bits * math.log(2))) + 1
    values: list[acb] = []
    corners: list[acb] = []
    with precision(finer.work):
        start = (1 / end.t(edge)).mid()
        below = f.like(g)(start) * (start - 1 / end.t(edge))  # the plain integral, up to the window
        for k in range(1, _MOST_WINDOWS + 1):  # the window falls between k and 3k times the start
            fall = instance(
                "erfc(2*a*(z/b - 1))/2", (Number(mpq(sharpness)), Number(2 * k * to_mpq(start)), y)
            )
            values.append(
                below + between(f.like(call("mul", g, fall)), k * start, 3 * k * start, finer)
            )
            corners.append(_at_infinity(values))
            for latest in (values[-2:], corners[-3:]):
                change = sum(abs(z - latest[-1]).lower().nonnegative_part() for z in latest)
                if k > 1 and log2_size(change) < finer.negligible:
                    goal.methods |= {"window", *finer.methods}
                    return latest[-1] + uncertain(sum(abs(z - latest[-1]) for z in latest))
            steps = [log2_size(a - b) for a, b in zip(corners[1:], corners, strict=False)]
            if k >= 5 and steps[-1] > steps[-4] - 6:
                break
            below += between(f.like(g), k * start, (k + 1) * start, finer)
    raise _unsettled(end)


def _at_infinity(values: list[acb]) -> acb:
    """The value at 1/k = 0 of the polynomial through the values at k = 1, 2, …"""
    n = len(values)
    weights = (math.comb(n, k) * k**n * (-1) ** (n - k) for k in range(1, n + 1))
    return sum(w * value for w, value in zip(weights, values, strict=True)) / math.factorial(n)
