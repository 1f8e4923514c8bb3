"""Dividing a stretch into panels that a rule accepts, those that may matter most first."""

import heapq
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, Protocol, TypeAlias

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import log2_size, near, power_of_two
from exactquad.certify.analysis.scan import split_point
from exactquad.certify.effort import Goal
from exactquad.errors import Refusal
from exactquad.formula.evaluate.intervals import Interval

_HIGH_BITS = 1000  # from this precision on, panels are split at short numbers; cost only
_SHORT_BITS = 16  # of such a number, beyond those that say where its panel is
_SPARE_BITS = 4  # many panels may be left out, and their errors add up; cost only


class Holomorphic(Protocol):
    """What a rule needs of an integrand."""

    @property
    def cost(self) -> int:
        """Roughly the time of an evaluation, in those of an elementary formula."""

    def __call__(self, x: arb) -> acb:
        """A ball around the value."""

    def values(self, points: list[arb]) -> list[Any]:
        """Real or complex balls around the values at points, which are best exact."""

    def enclosure(self, x: Interval) -> acb:
        """A ball around all values on a real interval."""

    def bound(self, box: acb) -> arb:
        """A bound on |f| over a complex box, finite only if f is holomorphic there."""

    def is_real_on(self, x: arb) -> bool:
        """Whether f is proved real on a ball."""


# The integral over one panel with exact ends, or None if the panel should be split.
Rule: TypeAlias = Callable[[Holomorphic, arb, arb, Goal], acb | None]


def _is_too_near(x: Interval, anchors: Sequence[arb]) -> bool:
    """Whether a singular point lies so near that no rule would accept the panel."""
    margin = (x.high - x.low) / 8
    return any(x.low - margin < anchor < x.high + margin for anchor in anchors)


def _short(point: arb, x: Interval) -> arb:
    """A point as good, with few bits: at a high precision, products with it are far cheaper."""
    if ctx.prec < _HIGH_BITS or not x.low < point < x.high:
        return point
    unit = power_of_two(log2_size((point - x.low).min(x.high - point)) - _SHORT_BITS)
    return ((point / unit).mid().floor() * unit).mid()


def by_panels(
    f: Holomorphic, a: arb, b: arb, rule: Rule, goal: Goal, anchors: Sequence[arb] = ()
) -> acb:
    """∫ from a to b. A panel that is proved negligible is only enclosed.

    ``anchors`` are singular points outside the stretch, toward which panels should shrink.
    """
    if not a < b:
        return f.enclosure(Interval.around(a, b)) * (b - a)
    total, tickets, whole = acb(0), count(), Interval(a.mid(), b.mid())
    for end, sign in ((a, 1), (b, -1)):
        if not end.is_exact():
            total += sign * f.enclosure(Interval.around(end)) * (end.mid() - end)
    waiting: list[tuple[float, int, Interval, acb | None]] = [(0, 0, whole, None)]
    while waiting:
        size, _, x, enclosure = heapq.heappop(waiting)
        goal.budget.look_at_clock()
        if enclosure is not None and -size < goal.negligible - _SPARE_BITS:
            total += enclosure
        elif not _is_too_near(x, anchors) and (value := rule(f, x.low, x.high, goal)) is not None:
            total += goal.meet(value)
        elif x.low < (middle := _short(split_point(x, anchors), x)) < x.high:
            for half in (Interval(x.low, middle), Interval(middle, x.high)):
                enclosure = goal.meet(f.enclosure(half) * (half.high - half.low))
                heapq.heappush(waiting, (-log2_size(enclosure), next(tickets), half, enclosure))
        elif (enclosure := f.enclosure(x) * (x.high - x.low)).is_finite():
            total += enclosure
        else:
            raise Refusal(f"the integrand changes too quickly near x = {near(x.low)}")
    return total
