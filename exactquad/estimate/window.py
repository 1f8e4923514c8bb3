"""Waves that die down slowly and have no expansion, like |sin x|·sin(x)/x.

The tail is cut off by a smooth window that falls from 1 to 0 around x = X. That damps whatever
oscillates to nothing (as in Ooura's continuous Euler transformation), and what does not oscillate
is extrapolated in 1/X.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_size, power_of_two, precision, to_mpq, uncertain
from exactquad.budget import tick
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.oscillation import turning
from exactquad.certify.effort import Goal
from exactquad.certify.ends import End
from exactquad.errors import OutOfTime, Refusal
from exactquad.estimate.features import is_featureless, past_zeros
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.functions.lowering import instance
from exactquad.formula.tree import Name, Number, call, substitute

_MOST_WINDOWS = 40
_RADIANS_PER_BIT = 4  # through which the slowest wave must turn while the window falls
_MOST_RADIANS = 2**17
_LAST_SHELLS = 8  # before the horizon, over which these must fall by so many bits:
_FALL_OF_WAVES = 0.25  # what one wave adds
_FALL_OF_MEANS = 2  # what a whole shell adds, if the integrand has one sign
_FAR_OUT = (128, 512)  # halvings of t, between which the waves must fall
_LEAST_FALL = 1.5  # bits; 1/log x falls by 2


def _unsettled(end: End) -> Refusal:
    return Refusal(
        f"the integrand oscillates without end toward x = {end.name}, and the integral appears to "
        "diverge or settles too slowly"
    )


def start_of_window(f: Integrand, end: End, shells: list[Interval], goal: Goal) -> arb:
    """The point from which on the slowest wave is fast beside a window, all waves die down, and
    nothing else happens."""
    if (end.place and end.place.node is None) or not _dies_out(f, end):
        raise _unsettled(end)
    views = [_View.of(f, shell) for shell in shells]
    heights, last = [view.height for view in views], views[-_LAST_SHELLS:]
    has_one_sign = all(view.mean > -math.inf for view in last)
    if has_one_sign and last[-1].mean > last[0].mean - _FALL_OF_MEANS:
        raise _unsettled(end)
    if last[-1].height < last[0].height - _FALL_OF_WAVES:
        first = max(heights.index(max(heights)), past_zeros(f, shells))
        least = _RADIANS_PER_BIT * (goal.bits + goal.detail)
        for shell, view in zip(shells[first:], views[first:], strict=True):
            start = max(shell, key=lambda x: end.t(x).mid())
            is_fast = view.slowest >= least and view.fastest < _MOST_RADIANS
            if is_fast and is_featureless(f, end, start, shells[-1]):
                return start
    raise _unsettled(end)


class _View(NamedTuple):
    """A shell by its samples: log₂ of what one wave adds to the integral, and of the whole if the
    integrand has one sign; and the radians through which its waves turn."""

    height: float
    mean: float
    slowest: float
    fastest: float

    @classmethod
    def of(cls, f: Integrand, shell: Interval) -> "_View":
        slowest, fastest = turning(f, shell)
        width = shell.high - shell.low
        samples = [f((shell.low + width * (k / 17) ** 1.1).mid()).mid() * width for k in range(17)]
        # A single wave that quickens need not shrink, as in sin(x²).
        height = max(map(log2_size, samples)) - math.log2(max(slowest, 1))
        has_one_sign = all(z.imag.is_zero() and z.real * samples[0].real >= 0 for z in samples)
        return cls(height, log2_size(sum(samples)) if has_one_sign else -math.inf, slowest, fastest)


def _dies_out(f: Integrand, end: End) -> bool:
    """Waves that shrink at first may level off, and a window would still give them a value."""
    with precision(16 * _FAR_OUT[-1]):
        shells = (Interval.around(*(end.x(power_of_two(-j)) for j in (k, k + 1))) for k in _FAR_OUT)
        try:
            near, far = (_View.of(f, shell).height for shell in shells)
        except OutOfTime:  # no time would do for a value of zeta so far out
            tick()
            return False
    return far == -math.inf or far < near - _LEAST_FALL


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
    with precision(finer.work), _located_in_y(end):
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


@contextmanager
def _located_in_y(end: End) -> Iterator[None]:
    """The window works in y = 1/t, which is x only at +∞. Elsewhere a message must say so."""
    try:
        yield
    except Refusal as error:
        if end.place is None and end.side > 0:
            raise
        y = "-x" if end.place is None else f"1/|x - ({end.name})|"
        raise error.in_variable(y) from None


def _at_infinity(values: list[acb]) -> acb:
    """The value at 1/k = 0 of the polynomial through the values at k = 1, 2, …"""
    n = len(values)
    weights = (math.comb(n, k) * k**n * (-1) ** (n - k) for k in range(1, n + 1))
    return sum(w * value for w, value in zip(weights, values, strict=True)) / math.factorial(n)
