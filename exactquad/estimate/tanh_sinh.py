"""The tanh-sinh rule of Takahasi and Mori, in balls.

A node is known by its distance δ from the nearer end and never by its position, so no digits are
lost beside a singular end. On an infinite end, whose δ is 1/x, this is the exp-sinh rule.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import log2_radius, log2_size, precision, uncertain, whole_words
from exactquad.certify.effort import Goal
from exactquad.errors import Refusal

LEAST_LEVEL = 3
_MOST_RAISES, _MOST_BITS = 24, 2**21  # of the precision of one sample
# When to give up on a panel. Once it has some correct bits, each level must add a few. At the most
# levels that its bits should take, it goes on only while they still nearly double.
_SOME_BITS, _LEAST_GAIN, _LEAST_GROWTH = 4, 6, 1.5


@dataclass(frozen=True)
class Side:
    """One end of a panel: ``g(origin + direction·δ)`` is the integrand at distance δ from it.

    Nodes matter down to 2^−depth of the panel's length. ``name`` tells a δ's place in messages.
    """

    g: Callable[[arb], acb]
    depth: float
    name: Callable[[arb], str]
    origin: arb | int = 0
    direction: int = 1

    def __call__(self, delta: arb) -> acb:
        return self.g((self.origin + self.direction * delta if self.origin else delta).mid())

    def place(self, delta: arb) -> str:
        """Where that is, for messages."""
        return self.name(self.origin + self.direction * delta)

    def inner(self, offset: arb, direction: int, depth: float) -> "Side":
        """A regular end at ``offset`` from this one, which faces away (+1) or back (−1)."""
        origin = self.origin + self.direction * offset
        return replace(self, depth=depth, origin=origin, direction=self.direction * direction)


@dataclass(frozen=True)
class Panel:
    """The part between two sides."""

    left: Side
    right: Side
    length: arb
    least_level: int = LEAST_LEVEL

    def halves(self, depth: float, share: float = 0.5) -> tuple["Panel", "Panel"]:
        """The two parts; each new end is measured from its own outer end."""
        first = self.length * share
        second = self.length - first
        part = replace(self, least_level=max(self.least_level - 1, LEAST_LEVEL))
        return (
            replace(part, right=self.left.inner(first, -1, depth), length=first),
            replace(part, left=self.right.inner(second, -1, depth), length=second),
        )


def tanh_sinh(panel: Panel, goal: Goal) -> acb:
    """Integrate, and halve any panel on which the rule converges too slowly."""
    goal.methods.add("tanh-sinh")
    total, waiting, shortest = acb(0), [panel], log2_size(panel.length) - goal.work
    while waiting:
        panel = waiting.pop()
        if (value := _converge(panel, goal)) is None:
            if log2_size(panel.length) < shortest:
                place = panel.left.place(panel.length / 2)
                raise Refusal(f"the samples do not converge near x = {place}; try a break point")
            waiting += panel.halves(goal.bits + 8)
        else:
            total += goal.meet(value)
    return total


def _converge(panel: Panel, goal: Goal) -> acb | None:
    """Halve the step until two levels agree. If all is well, each doubles the correct digits."""
    most = max(panel.least_level + 3, goal.bits.bit_length())
    total, value, changes = acb(0), acb(0), []
    for level in range(most + 4):
        total += _walk(panel.left, panel, level, goal, with_middle=True)
        total += _walk(panel.right, panel, level, goal, with_middle=False)
        before, value = value, total * arb((1, -level))
        change = abs(value.mid() - before.mid())
        changes.append(log2_size(change))
        if level < panel.least_level:
            continue
        goal.meet(value / 1024)  # even unconverged, it shows what is negligible elsewhere
        small = max(goal.negligible, log2_size(value) - goal.bits, log2_radius(value) + 1)
        if changes[-1] <= small:
            return value + uncertain(change + goal.tolerance)
        before_bits, bits = (log2_size(value) - change for change in changes[-2:])
        if level > panel.least_level + 1 and _SOME_BITS < bits < before_bits + _LEAST_GAIN:
            return None  # a kink or noise: more levels would gain little
        if level >= most and not bits > _LEAST_GROWTH * before_bits > 0:
            return None
    return None


def _walk(side: Side, panel: Panel, level: int, goal: Goal, with_middle: bool) -> acb:
    """The new terms of a level on one side, outward; the precision rises as it is needed."""
    nodes = new_nodes(level, side.depth, goal.work)
    total, length, bits = acb(0), panel.length, ctx.prec
    for share, weight in nodes if level or with_middle else nodes[1:]:
        term, bits = _term(side, share, weight, length, goal, bits)
        if not term.is_finite() and log2_size(share) < -side.depth:
            break  # the last node lies past what matters
        if not term.is_finite():
            place = side.place(share * length)
            raise Refusal(f"the integrand has no finite value near x = {place}")
        total += term
    return total * length


def _term(
    side: Side, share: arb, weight: arb, length: arb, goal: Goal, bits: int
) -> tuple[acb, int]:
    """A sample times its weight, and the precision that it took, from ``bits`` upward."""
    most_bits = min(8 * (side.depth + goal.work), _MOST_BITS)
    for _ in range(_MOST_RAISES):
        with precision(bits):
            term = side(share * length) * weight
        is_negligible = term.rad() * length < goal.tolerance / 16
        if is_negligible or _is_precise(term, goal) or bits > most_bits:
            break
        bits += bits // 3
    return term, bits


def _is_precise(term: acb, goal: Goal) -> bool:
    return term.is_finite() and term.rel_accuracy_bits() > goal.bits + 2


class _Nodes:
    """For t > 0, δ = 1/(1 + e^(π·sinh t)) and its derivative. Level 0 has t = 0, 1, 2, …, and each
    later level the odd multiples of 2^−level."""

    def __init__(self, bits: int, level: int) -> None:
        self._bits, self._level = bits + 24, level
        self.pairs: list[tuple[arb, arb]] = []

    def extend_to(self, count: int) -> None:
        if count <= len(self.pairs):
            return
        with precision(self._bits):
            step, start = arb((1, -self._level)), len(self.pairs)
            t = (2 * start + 1) * step if self._level else arb(start)
            factor = (2 * step if self._level else step).exp()
            rising, falling, inverse = t.exp() * arb.pi() / 2, (-t).exp() * arb.pi() / 2, 1 / factor
            for _ in range(start, count):
                share = 1 / (1 + (rising - falling).exp())
                self.pairs.append((share, (rising + falling) * share * (1 - share)))
                rising, falling = rising * factor, falling * inverse


_cached_nodes = lru_cache(maxsize=64)(_Nodes)


def new_nodes(level: int, depth: float, bits: int) -> list[tuple[arb, arb]]:
    """δ and its weight, on [0, 1], for the nodes that a level adds on one side, down to 2^−depth.

    The rule of a level is 2^−level times the sum over it and all the levels before.
    """
    last = math.asinh((depth + 2) * math.log(2) / math.pi)
    count = int(last * 2**level + 1) // 2 + 1 if level else int(last) + 2
    nodes = _cached_nodes(whole_words(bits + int(depth).bit_length()), level)
    nodes.extend_to(count)
    return nodes.pairs[:count]
