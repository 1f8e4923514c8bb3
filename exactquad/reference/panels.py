"""Dividing a stretch into panels that a rule accepts, those that may matter most first."""

import heapq
from collections.abc import Callable
from itertools import count

from flint import acb, arb

from exactquad.arithmetic.balls import log2_size
from exactquad.formula.balls import Mode
from exactquad.formula.intervals import Interval
from exactquad.reference.effort import Goal, Refusal, near
from exactquad.reference.integrand import Integrand
from exactquad.reference.scan import halves

PanelRule = Callable[[arb, arb], acb | None]


def by_panels(f: Integrand, a: arb, b: arb, rule: PanelRule, goal: Goal) -> acb:
    """Halve every panel that ``rule`` declines. One that is proved negligible is only enclosed."""
    total, tickets = acb(0), count()
    waiting: list[tuple[float, int, arb, arb, acb]] = []

    def add(low: arb, high: arb) -> None:
        enclosure = f.on_interval(Interval.around(low, high), Mode.VALUE) * (high - low)
        heapq.heappush(waiting, (-log2_size(enclosure), next(tickets), low, high, enclosure))

    add(a, b)
    while waiting:
        size, _, low, high, enclosure = heapq.heappop(waiting)
        if -size < goal.negligible:
            total += enclosure
        elif (value := rule(low, high)) is not None:
            total += goal.meet(value)
        elif low < (middle := halves(Interval.around(low, high))[0].high) < high:
            add(low, middle)
            add(middle, high)
        else:
            raise Refusal(f"the integrand changes too quickly near x = {near(low)}")
    return total
