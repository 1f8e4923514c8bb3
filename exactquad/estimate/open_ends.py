"""An end for which no expansion was found: how much of it is left to an estimate.

Proofs still cover the range out to a horizon that the formula's constants set, wherever the
integrand is not negligible. So a peak or a pole before the horizon is not missed.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

from flint import arb

from exactquad.arithmetic.balls import accurately, log2_size, power_of_two, precision
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.oscillation import turning
from exactquad.certify.analysis.places import Place
from exactquad.certify.analysis.scan import Scan, Unresolved
from exactquad.certify.closing import Closer, Diverges
from exactquad.certify.effort import Goal, MorePrecision
from exactquad.certify.ends import End
from exactquad.certify.expansions.failures import NoExpansion
from exactquad.certify.plan import OpenEnd
from exactquad.errors import Divergence, Refusal
from exactquad.estimate.decay import depth_of
from exactquad.estimate.window import start_of_window
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.tree import Call

_LEAST_HORIZON = 20  # halvings of t; each bit of the formula's constants adds one
_MOST_HORIZON = 400
_MOST_RADIANS = 2**14  # that are followed one by one
_FEW_INTERVALS = 64
_MOST_POLES = 4  # that are examined where the integrand is otherwise negligible


@dataclass(frozen=True)
class SampledEnd(OpenEnd):
    """Samples matter for ``depth`` halvings of t."""

    depth: float


@dataclass(frozen=True)
class WavyEnd(OpenEnd):
    """Waves die down slowly, so a window must cut them off."""


def estimated_end(f: Integrand, end: End, room: arb, goal: Goal, why: str) -> OpenEnd:
    """The piece that is left to an estimate."""
    first = power_of_two(min(log2_size(room.lower()) - 1, 0))
    horizon = min(_LEAST_HORIZON + goal.detail, _MOST_HORIZON)
    if f.cost > 1 and end.place:  # near its singular point a special function's balls are slow
        horizon -= _LEAST_HORIZON - 2
    if not end.is_free:
        needed = goal.bits + horizon + 16 + end.offset_bits(first)
        if needed > goal.work:
            raise MorePrecision(needed)
    shells = [
        Interval.around(*(end.x(first * power_of_two(-j)) for j in (k, k + 1)))
        for k in range(horizon)
    ]
    terms = f.tree.args if isinstance(f.tree, Call) and f.tree.name == "add" else (f.tree,)
    alive = len(shells)
    while alive and max(_share(f.like(g), shells[alive - 1]) for g in terms) < goal.negligible - 8:
        alive -= 1
    if alive and turning(f, shells[alive - 1])[1] > _MOST_RADIANS:
        return WavyEnd(end, start_of_window(f, end, shells, goal), why)
    _refuse_poles(f, shells[alive:], goal)
    proved = next((k for k in range(alive) if _is_blurred(f, shells[k])), alive)
    t = first * power_of_two(-proved)
    depth = depth_of(f, end, t if end.place else 1 / t, goal, may_go_far=True)
    if goal.detail + _LEAST_HORIZON > _MOST_HORIZON and depth < goal.detail:
        seen = max(_share(f, shells[max(alive - 1, 0)]), goal.negligible)
        _refuse_what_lies_beyond(f, end, first, max(horizon, proved + int(depth)), seen, goal)
    return SampledEnd(end, end.x(t).mid(), why, depth)


def _refuse_what_lies_beyond(
    f: Integrand, end: End, first: arb, start: int, seen: float, goal: Goal
) -> None:
    """Vast constants may put mass beyond both the horizon and the samples, which stop after
    ``start`` halvings of t. It must not exceed the share of a shell that was ``seen``."""
    stop = goal.detail + _LEAST_HORIZON
    for k in range(start, stop, max(1, (stop - start) // _FEW_INTERVALS)):
        with precision(goal.work + k):
            shell = Interval.around(*(end.x(first * power_of_two(-j)) for j in (k, k + 1)))
            if _share(f, shell) > seen:
                raise Refusal(f"the integrand has a feature too close to x = {end.name} to follow")


def _share(f: Integrand, shell: Interval) -> float:
    """log₂ of ∫|f| over a shell: a bound for an elementary formula, and otherwise a guess from
    samples, since the bounds on a special function may be far too wide."""
    width = shell.high - shell.low
    if f.cost == 1 and (size := log2_size(f.enclosure(shell) * width)) < math.inf:
        return size
    with precision(256 + 2 * int(abs(log2_size(width)))):
        points = ((shell.low + width * s).mid() for s in (0.07, 0.53, 0.97))
        sizes = [log2_size(accurately(partial(f, x), 1) * width) for x in points]
    return max((size for size in sizes if size < math.inf), default=-math.inf)


def _is_blurred(f: Integrand, shell: Interval) -> bool:
    """Whether balls are too wide to show the shell smooth, or to find a singular point in it."""
    try:
        findings = Scan(f, _FEW_INTERVALS).findings(shell, arb(0))
        next(findings, None)
    except Unresolved:
        return True
    return False


def _refuse_poles(f: Integrand, shells: list[Interval], goal: Goal) -> None:
    """Samples may be tiny on both sides of a pole. That does not make the pole negligible."""
    for place in islice(_singular_places(f, shells, goal), _MOST_POLES):
        for side in (-1, 1):
            try:
                Closer(f, End(place, side), arb(1), goal).close()
            except Diverges:
                raise Divergence(
                    f"the integral diverges at x = {place.name}: the integrand grows too fast"
                ) from None
            except NoExpansion:
                if f.cost == 1:  # else Arb may merely have failed on a large argument
                    raise Refusal(f"the integrand may have a pole at x = {place.name}") from None


def _singular_places(f: Integrand, shells: list[Interval], goal: Goal) -> Iterator[Place]:
    for shell in shells:
        try:
            findings = Scan(f, _FEW_INTERVALS).findings(shell, goal.tolerance)
            yield from islice((x for x in findings if isinstance(x, Place)), 1)
        except Unresolved:  # balls that are merely too wide; the note says that this is an estimate
            return
