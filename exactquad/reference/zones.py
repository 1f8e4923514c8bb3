"""Panels for the rules that use point samples."""

from functools import partial
from typing import Any

from flint import arb

from exactquad.arithmetic.balls import log2_size, precision
from exactquad.reference.effort import Goal, near
from exactquad.reference.ends import End, Zone
from exactquad.reference.places import Place
from exactquad.reference.tanh_sinh import LEAST_LEVEL, Panel, Side

Surveyed = tuple[End, Zone]


def between(f: Any, a: arb, b: arb, goal: Goal) -> Panel:
    """A panel with two regular ends."""
    left = _side(f, End(Place(lambda: a, near(a)), 1, b - a), goal.bits + 8)
    return Panel(left, left.inner(b - a, -1, left.depth), b - a)


def zone_panel(f: Any, surveyed: Surveyed, other: Surveyed | arb, goal: Goal) -> Panel:
    """The panel from a surveyed end to another one, or to the regular point ``other``."""
    end, zone = surveyed
    with precision(goal.work + zone.start + 32):
        far = other[0].x(arb(0)) if isinstance(other, tuple) else other
        length = abs(far - end.x(arb(0)) if end.place else end.reach**2 / far)

    def side(end: End, zone: Zone) -> Side:
        return _side(f, end, zone.stop + log2_size(length / end.reach))

    left = side(end, zone)
    zones = [zone, other[1]] if isinstance(other, tuple) else [zone]
    right = side(*other) if isinstance(other, tuple) else left.inner(length, -1, goal.bits + 8)
    # At shell j, the nodes of level k lie j/2^k shells apart.
    level = max(LEAST_LEVEL, *(int(z.fine_depth).bit_length() - 2 for z in zones))
    return Panel(left, right, length, all(z.plain for z in zones), least_level=level)


def _side(f: Any, end: End, depth: float) -> Side:
    return Side(partial(end.value, f), max(depth, 4), lambda delta: near(end.x(delta)))
