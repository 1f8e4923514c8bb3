"""The range of an integral, checked and put in order; or the polygon, if a point is complex."""

from dataclasses import dataclass
from functools import cmp_to_key
from itertools import pairwise

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import ROUGH_BITS, log2_size, precision
from exactquad.certify.analysis.places import Place
from exactquad.errors import InputError
from exactquad.formula.constants import questions
from exactquad.formula.constants.sizes import detail_bits
from exactquad.formula.evaluate.balls import ball_value
from exactquad.formula.functions.lowering import lower
from exactquad.formula.syntax.printing import show
from exactquad.formula.tree import INFINITY, Node, Number, call, infinite_sign, is_constant

_OFF_ROUND_NUMBERS = (
    0.0432139182637722,
    0.3678794411714423,
    0.6931471805599453,
    0.9520151471864376,
)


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

    @staticmethod
    def between(a: arb, b: arb) -> "Range":
        """The range between the midpoints of two balls, in ascending order."""
        return Range.with_limits(Place.at(a), Place.at(b))

    @staticmethod
    def of(a: Node, b: Node) -> "Range":
        """The range between two real constants."""
        return _real_range(a, b, [])

    @staticmethod
    def with_limits(low: Place | None, high: Place | None, sign: int = 1) -> "Range":
        """The range between two places that are in order, with no break points."""
        return Range(low, high, [limit for limit in (low, high) if limit], sign, detail=0)

    def middle(self) -> Node | None:
        """That of the whole line is 0, and a half-line has none."""
        if self.low and self.high and self.low.node and self.high.node:
            return call("div", call("add", self.low.node, self.high.node), 2)
        return None if self.low or self.high else Number(mpq(0))

    def log2_extent(self, side: int) -> int:
        """A k ≥ 0 such that every place lies well inside side·x < 2^k."""
        sizes = [log2_size(p.ball()) for p in self.places if not side * p.ball() <= 0]
        return max(0, int(max(sizes, default=-2) + 1.5) if sizes else 0)

    def probes(self) -> list[tuple[arb, arb]]:
        """A few points off every round number, each with the width that it stands for."""
        low = self.low.ball() if self.low else -arb((1, self.log2_extent(-1)))
        high = self.high.ball() if self.high else arb((1, self.log2_extent(1)))
        return [
            ((low + (high - low) * s).mid(), ((high - low) / 4).mid()) for s in _OFF_ROUND_NUMBERS
        ]


@dataclass(frozen=True)
class Segment:
    """The points origin + direction·s, for s in the range. On the real axis there is no origin."""

    span: Range
    origin: Node | None = None
    direction: Node = Number(mpq(1))  # noqa: RUF009
    corners: tuple[Node, Node] | None = None  # of a complex segment: where it begins and stops

    @property
    def name(self) -> str:
        """For messages; empty on the real axis."""
        return " to ".join(map(show, self.corners or ()))

    def meets(self, following: "Segment") -> bool:
        """Whether the other begins where this one stops, or both do so at infinity."""
        assert self.corners and following.corners
        a, b = self.corners[1], following.corners[0]
        return bool(infinite_sign(a) and infinite_sign(b)) or _coincide(a, b)


def read_path(a: Node, b: Node, breaks: list[Node]) -> list[Segment]:
    """The segments from a to b. Real break points are put in order; complex ones are corners."""
    if symbolic := [point for point in breaks if not is_constant(point)]:
        raise InputError(
            f"the break point {show(symbolic[0])} is not a number. "
            "Give values with --set (values= in Python)"
        )
    for limit in (a, b):
        if not is_constant(limit):
            raise InputError(
                f"{show(limit)} is not a number; only polynomials can have symbolic limits, "
                "and with --exact (exact=True) what has an entire antiderivative. "
                "Give values with --set (values= in Python)"
            )
    if all(infinite_sign(point) or _is_real(point) for point in (a, b, *breaks)):
        span = _real_range(a, b, breaks)
        return [Segment(span)] if span.sign else []
    if any(map(infinite_sign, breaks)):
        raise InputError("a corner of a path must be finite")
    return [_segment(*pair) for pair in pairwise([a, *breaks, b]) if not _coincide(*pair)]


def _rough(point: Node) -> acb:
    """A ball, which answers most questions about a limit with no algebra."""
    with precision(ROUGH_BITS):
        return ball_value(lower(point))


def _is_real(point: Node) -> bool:
    if isinstance(point, Number) or ((z := _rough(point)).is_finite() and z.imag.is_zero()):
        return True
    if (answer := questions.is_real(point)) is None:
        raise InputError(f"cannot tell whether {show(point)} is real")
    return answer


def _coincide(a: Node, b: Node) -> bool:
    if infinite_sign(a) or infinite_sign(b):
        return False
    return questions.is_zero(call("add", b, call("neg", a))) is True


def _segment(a: Node, b: Node) -> Segment:
    """An infinite limit is reached along the horizontal ray from its neighbour."""
    zero = Number(mpq(0))
    detail = sum(detail_bits(lower(point)) for point in (a, b) if not infinite_sign(point))
    if side := infinite_sign(b):
        span, origin, direction = _real_range(zero, INFINITY, []), a, call("add", side)
    elif side := infinite_sign(a):
        span, origin, direction = _real_range(INFINITY, zero, []), b, call("add", side)
    else:
        span, origin = _real_range(zero, Number(mpq(1)), []), a
        direction = call("add", b, call("neg", a))
    span = Range(span.low, span.high, span.places, span.sign, detail)
    return Segment(span, lower(origin), lower(direction), (a, b))


def _real_range(a: Node, b: Node, breaks: list[Node]) -> Range:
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
    first = None if infinite_sign(low) else places[0]
    last = None if infinite_sign(high) else places[-1]
    return Range(first, last, places, sign, detail)


def _compare(a: Node, b: Node) -> int:
    if isinstance(a, Number) and isinstance(b, Number):
        return int(a.value > b.value) - int(a.value < b.value)
    if a == b or infinite_sign(a) or infinite_sign(b):
        difference = infinite_sign(a) - infinite_sign(b)
        return (difference > 0) - (difference < 0)
    if not (x := _rough(a).real).overlaps(y := _rough(b).real):
        return 1 if x > y else -1
    if (order := questions.sign(call("add", a, call("neg", b)))) is None:
        raise InputError(f"cannot tell whether {show(a)} and {show(b)} are equal")
    return order
