"""Boxes that cover a Bernstein ellipse or its rim, and bound |f| on it.

Places are floats, in half-widths from the middle of the panel. If f is real along the panel, then
by Schwarz's reflection it has the same bound below the axis as above, and half the boxes serve.
"""

import math
from functools import cached_property, lru_cache
from heapq import heappop, heappush
from itertools import pairwise

from flint import acb, arb

from exactquad.certify.rules.panels import Holomorphic

_SAFE = 1.001  # boxes are this much larger than they need be, for the rounding of floats
# Of the longer half-axis: the least box that is halved. Its place has then been rounded under 2⁷
# times, by 2⁻⁵³ each, which is far less than its margin. Smaller boxes would leave gaps.
_FINEST = 2.0**-30
SHORT = 2.0**-20  # a holomorphic f that is real on any short interval is so along the panel


class Covering:
    """Searches around one panel."""

    def __init__(self, f: Holomorphic, a: arb, b: arb) -> None:
        self.f, self.middle, self.half = f, (a + b) / 2, (b - a) / 2
        self.halvings = 0  # so far

    @cached_property
    def _is_real(self) -> bool:
        return self.f.is_real_on(self.middle + self.half * arb(0, SHORT))

    def widest(self, rho: float, least: float, boxes: int, worth: float) -> tuple[float, arb]:
        """The widest ellipse up to ``rho`` that so many boxes show free of singular points, and M.

        A box that gives no bound is halved, and the innermost goes first. That stops at one
        that lies wholly within the ellipse ``least``; and once that ellipse is clear, where halving
        could lower 1/log₂ ρ by no more than 1/``worth``.
        """
        along, across, most = (rho + 1 / rho) / 2, (rho - 1 / rho) / 2, arb(0)
        waiting = [(1.0, 0.0, 0.0, along, across)]
        while waiting and waiting[0][0] <= rho * _SAFE:
            inner, x, y, dx, dy = heappop(waiting)
            real, imag = self.half * arb(x, dx * _SAFE), self.half * arb(y, dy * _SAFE)
            if (size := self.f.bound(acb(self.middle + real, imag))).is_finite():
                most = max(most, size)
                continue
            outer = min(rho, _rho_at(abs(x) + dx, abs(y) + dy))
            is_settled = inner > least and worth * (1 / math.log2(inner) - 1 / math.log2(outer)) < 1
            is_finest = min(dx, dy) < _FINEST * along
            if (boxes := boxes - 2) < 0 or outer < least or is_settled or is_finest:
                return min(rho, inner) / _SAFE, most
            self.halvings += 1
            if dy == across and self._is_real:
                y = dy = dy / 2
            if dx >= dy:
                parts = [(x - dx / 2, y, dx / 2, dy), (x + dx / 2, y, dx / 2, dy)]
            else:
                parts = [(x, y - dy / 2, dx, dy / 2), (x, y + dy / 2, dx, dy / 2)]
            for x, y, dx, dy in parts:
                heappush(waiting, (_rho_at(abs(x) - dx, abs(y) - dy), x, y, dx, dy))
        return rho, most


def _rho_at(x: float, y: float) -> float:
    """That of the ellipse through a point. It rises with x and y; negative ones count as 0."""
    x, y = max(x, 0), max(y, 0)
    axis = max(1, (math.hypot(x - 1, y) + math.hypot(x + 1, y)) / 2)
    return axis + math.sqrt(axis - 1) * math.sqrt(axis + 1)


def upper_rim(a: arb, b: arb, rho: arb, pairs: int) -> list[acb]:
    """So many pairs of boxes that cover the upper half of an ellipse's rim, from right to left."""
    middle, quarter = (a + b) / 2, (b - a) / 4
    along, across = quarter * (rho + 1 / rho), quarter * (rho - 1 / rho)
    return [acb(middle + along * x, across * y) for y, x in _arcs(2 * pairs)]


@lru_cache(maxsize=16)
def _arcs(count: int) -> list[tuple[arb, arb]]:
    """The sine and the cosine on each of an even number of equal parts of a half turn.

    Both are monotone on each part, and so lie between their values at its ends.
    """
    cosines = [math.cos(math.pi * k / count) for k in range(count + 1)]
    xs = [arb((u + v) / 2, (u - v) / 2 * _SAFE) for u, v in pairwise(cosines)]
    rising = xs[count // 2 - 1 :: -1]  # as sin θ = cos(π/2 − θ)
    return list(zip(rising + rising[::-1], xs, strict=True))
