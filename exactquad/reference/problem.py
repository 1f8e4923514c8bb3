"""The range of an integral, checked and put in order."""

from dataclasses import dataclass
from functools import cmp_to_key
from typing import Any

from flint import arb

from exactquad.arithmetic.balls import log2_size
from exactquad.errors import InputError
from exactquad.formula.constants import sign as sign_of
from exactquad.formula.lowering import lower
from exactquad.formula.printing import show
from exactquad.formula.reading import infinite_sign, read_limit
from exactquad.formula.sizes import detail_bits
from exactquad.formula.tree import Node, call, is_constant
from exactquad.reference.places import Place


@dataclass(frozen=True)
class Range:
    """``low`` and ``high`` are None where infinite. ``places`` are the finite limits and the
    break points, ascending. ``sign`` is −1 if the limits were reversed, and 0 if they are equal.

    ``detail`` is the bits that the constants among them span.
    """

    low: Place | None
    high: Place | None
    places: list[Place]
    sign: int
    detail: int

    def log2_extent(self, side: int) -> int:
        """A k ≥ 0 such that every place lies well inside side·x < 2^k."""
        sizes = [log2_size(p.ball()) for p in self.places if not side * p.ball() <= 0]
        return max(0, int(max(sizes, default=-2) + 1.5) if sizes else 0)

    def probes(self) -> list[tuple[arb, arb]]:
        """A few points off every round number, each with the width that it stands for."""
        low = self.low.ball() if self.low else -arb((1, self.log2_extent(-1)))
        high = self.high.ball() if self.high else arb((1, self.log2_extent(1)))
        shares = (0.0432139182637722, 0.3678794411714423, 0.6931471805599453, 0.9520151471864376)
        return [((low + (high - low) * share).mid(), (high - low) / 4) for share in shares]


def read_range(a: Node, b: Node, points: Any) -> Range:
    """Order the limits and the break points."""
    if isinstance(points, str) or not hasattr(points, "__iter__"):
        raise InputError(f"points must be a list of break points, not {points!r}")
    breaks = [read_limit(point, "a break point") for point in points]
    for limit in (a, b, *breaks):
        if not is_constant(limit):
            raise InputError(
                f"{show(limit)} is not a number; only polynomials can have symbolic limits"
            )
    sign = _compare(b, a)
    low, high = (a, b) if sign >= 0 else (b, a)
    for point in breaks:
        if _compare(point, low) < 0 or _compare(point, high) > 0:
            raise InputError(f"the break point {show(point)} lies outside the range")
    ordered = sorted([low, *breaks, high], key=cmp_to_key(_compare)) if breaks else [low, high]
    distinct = [
        p for i, p in enumerate(ordered) if not (breaks and i) or _compare(p, ordered[i - 1])
    ]
    finite = [point for point in distinct if not infinite_sign(point)]
    places = [Place.of(point) for point in finite]
    detail = max((detail_bits(lower(point)) for point in finite), default=0)
    first, last = (
        None if infinite_sign(low) else places[0],
        None if infinite_sign(high) else places[-1],
    )
    return Range(first, last, places, sign, detail)


def _compare(a: Node, b: Node) -> int:
    if a == b or infinite_sign(a) or infinite_sign(b):
        difference = infinite_sign(a) - infinite_sign(b)
        return (difference > 0) - (difference < 0)
    if (order := sign_of(call("add", a, call("neg", b)))) is None:
        raise InputError(f"cannot tell whether {show(a)} and {show(b)} are equal")
    return order
