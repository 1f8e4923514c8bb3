"""The range as sides. Each leads from a regular point toward one limit or break point.

A point of a side is known by its distance t from a finite place. Its depth is the number of
halvings of t from the regular point or, toward infinity, of doublings. A shell is one halving.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from flint import arb

from exactquad.arithmetic.balls import precision, to_mpf
from exactquad.certify.analysis.places import Place
from exactquad.certify.ranges import Range
from exactquad.errors import Refusal
from exactquad.estimate.floats.calling import Array, Caller, sizes

_SMALLEST, _LARGEST = 2.0**-1020, 2.0**1020  # just inside the range of normal floats
_MPMATH_DEPTH = 200  # bits below a place's own size to which mpmath numbers approach it
_MPMATH_BITS = 64
_WORD = 64  # bits: precisions come in whole words, so that many points share one
GROWS = 1.25  # a value this many times another has grown, and is not merely noisy


class Side:
    """x = place + direction·t, for t from ``reach`` to 0, or to infinity if ``is_tail``.

    It keeps every sample, in the order of depth: ``t``, and ``y``, which is NaN where the function
    failed. Samples go no deeper than ``horizon``. A side that ``uses_mpmath`` can come nearer to
    its place than floats.
    """

    def __init__(
        self,
        f: Caller,
        span: Range,
        place: Place,
        direction: int,
        reach: float,
        is_tail: bool = False,
    ) -> None:
        self.f, self.direction, self.reach = f, direction, reach
        self.is_tail, self.is_limit = is_tail, not is_tail and place in (span.low, span.high)
        self.name = ("oo" if direction > 0 else "-oo") if is_tail else place.name
        with precision(_MPMATH_BITS + 2 * _MPMATH_DEPTH):
            self._exact = to_mpf(place.ball())
            self.origin = _to_float(place.ball())
            self.offset = float(place.ball() - self.origin)  # what the float lacks of the place
        self.uses_mpmath = f.needs_mpmath or self._is_sharper_with_mpmath()
        grain = abs(self.origin) / 2**_MPMATH_DEPTH if self.uses_mpmath else math.ulp(self.origin)
        nearest = max(_SMALLEST, grain)
        self.horizon = max(0.0, float(self.depth(_LARGEST if is_tail else nearest)))
        self._hold(np.empty(0), np.empty(0))

    def depth(self, t: Array | float) -> Array:
        """The depth at a distance."""
        return (np.log2(t) - math.log2(self.reach)) * (1 if self.is_tail else -1)

    def distance(self, depth: Array | float) -> Array:
        """The distance at a depth."""
        whole = np.floor(depth).astype(np.int32)
        sign = 1 if self.is_tail else -1
        return np.ldexp(self.reach * np.exp2(sign * (depth - whole)), sign * whole)

    def x(self, t: Array | float) -> Array:
        """The nearest float to a point."""
        return np.asarray(self.origin + (self.direction * t + self.offset))

    def spacing(self, t: Array) -> Array:
        """How far apart the points that can be sampled lie."""
        return np.spacing(np.maximum(t, abs(self.x(t))) if not self.uses_mpmath else t)

    def evaluate(self, t: Array) -> tuple[Array, Array]:
        """The distances of the points at which the function was really called, and its values."""
        t = t if self.is_tail else np.maximum(t, self.distance(self.horizon))
        if self.uses_mpmath:
            return t, self._with_mpmath(t)
        x = self.x(t)
        return self.direction * ((x - self.origin) - self.offset), self.f.at_floats(x)

    def sample(self, t: Array) -> None:
        """Evaluate and keep. Deep down, many distances round to one float, which is tried once."""
        t = np.sort(t, kind="stable")  # the kind that is quick on sorted runs
        self.keep(*self.evaluate(t[_is_new(t if self.uses_mpmath else self.x(t))]))

    def keep(self, t: Array, y: Array) -> None:
        """Add samples. Of those at one point, the first stays."""
        t, y = np.concatenate([self.t, t]), np.concatenate([self.y, y])
        order = np.argsort(t if self.is_tail else -t, kind="stable")
        t, y = t[order], y[order]
        kept = _is_new(t) & (t > 0)
        self._hold(*((t, y) if kept.all() else (t[kept], y[kept])))

    def cut(self, depth: float) -> None:
        """Bring the horizon nearer, and forget what lies beyond it."""
        self.horizon = min(self.horizon, depth)
        count = self.count_to(depth)
        self._hold(self.t[:count], self.y[:count])

    def count_to(self, depth: float) -> int:
        """How many samples lie no deeper than this."""
        return bisect_right(self.t, depth, key=lambda t: float(self.depth(t)))

    def depth_at(self, index: int) -> float:
        """The depth of a sample."""
        return float(self.depth(self.t[index]))

    @cached_property
    def sizes(self) -> Array:
        """For each sample, |y|, or 0 if it failed."""
        return sizes(self.y)

    @cached_property
    def masses(self) -> Array:
        """For each sample, about what ∫|f| would be if the function had that size on a shell."""
        return self.sizes * self.t

    def _hold(self, t: Array, y: Array) -> None:
        self.t, self.y = t, y
        for stale in ("sizes", "masses"):
            self.__dict__.pop(stale, None)

    def _with_mpmath(self, t: Array) -> Array:
        """Near an end, cancellation inside the function grows with the exponent of t."""
        halvings = abs(np.log2(t) - math.log2(abs(self.origin) or 1))
        bits = _MPMATH_BITS + _WORD * np.ceil(2 * halvings / _WORD).astype(int)
        y = np.empty(len(t), complex)
        for each in np.unique(bits).tolist():
            with self.f.context(each) as context:
                steps = (self.direction * t[bits == each]).tolist()
                place = context.convert(self._exact)
                y[bits == each] = self.f.one_by_one([place + step for step in steps])
        return y if y.imag.any() else y.real

    def _is_sharper_with_mpmath(self) -> bool:
        """Whether the function goes on growing between the place and the next float, as
        1/math.sqrt(1 - x) does if x is an mpmath number."""
        if self.is_tail or not self.origin:
            return False
        steps = np.maximum(math.ulp(self.origin) / np.exp2([16, 64]), _SMALLEST)
        far, close = abs(self._with_mpmath(steps))
        return bool(close > GROWS * far > 0)


def sides_of(f: Caller, span: Range, share: float) -> Iterator[Side]:
    """Two sides between each two places, which meet at this ``share`` of the way."""
    for left, right in pairwise(span.places):
        with precision(128 + 2 * span.detail):
            length = _to_float(right.ball() - left.ball())
        yield Side(f, span, left, 1, length * share)
        yield Side(f, span, right, -1, length - length * share)
    for direction, limit, place in (
        (-1, span.low, span.places[0]),
        (1, span.high, span.places[-1]),
    ):
        if limit is None:
            with precision(128):
                reach = 2 * share * max(1, abs(_to_float(place.ball())))
            for is_tail in (False, True):
                yield Side(f, span, place, direction, reach, is_tail)


def _is_new(ordered: Array) -> Array:
    """Which entries differ from the one before."""
    is_new = np.ones(len(ordered), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return is_new


def _to_float(x: arb) -> float:
    if math.isinf(float(x)) or (not x.is_zero() and abs(float(x)) < _SMALLEST):
        raise Refusal("the limits lie outside the range of floats, in which the integrand computes")
    return float(x)
