"""Whether two readings of an integral agree. No digit rests on this, only the choice of one."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from flint import acb, arb

from exactquad.arithmetic.balls import precision
from exactquad.callables.calling import ANY_KIND, call, one_number
from exactquad.formula.constants.questions import enclose
from exactquad.formula.constants.recognition import is_rounded
from exactquad.formula.evaluate.balls import BallFunction, Mode, ball_function
from exactquad.formula.tree import Number, infinite_sign
from exactquad.reference.request import Request
from exactquad.result import Result, Status, ball_of
from exactquad.silence import silence

AGREED_DIGITS = 12
_AGREEMENT = 10.0**-AGREED_DIGITS
_PEAKED = 10 * _AGREEMENT  # of a value: a larger difference at one point, as beside a sharp peak
_PLAINLY = _AGREEMENT / 30  # what a look at a few points must show
_BITS = 128
# Balls of so few bits blur every constant, and so are finite only well away from a singular point.
_BLURRED_BITS = 12
_MOST_LOOKS = 15
_STRIDE, _MOST_STRIDES, _DEAD = 8, 10, 1e-18  # along a tail; the last is a share of the most
_SHARES = (0.0432, 0.3679, 0.6931, 0.9520)  # of the range, off round numbers


def gap(one: Result, other: Result) -> float:
    """Their distance beside the larger, if they differ in the agreed digits; else 0."""
    with precision(_BITS):
        a, b = ball_of(one, _BITS), ball_of(other, _BITS)
        if a.contains(0) and b.contains(0):
            return 0
        if a.contains(0) or b.contains(0):
            is_vague = Status.ESTIMATED in (one.status, other.status) and a.overlaps(b)
            return 0 if is_vague else 1
        share = float((a - b).abs_lower() / a.abs_upper().max(b.abs_upper()))
    return share if share > _AGREEMENT else 0


def smooth_stretch(request: Request) -> list[arb]:
    """Points that part the real range, if no singular point or kink is on it or near it; else
    none. Toward infinity they go on until the integrand has died."""
    formula, limits = request.formula, (request.a, request.b)
    if not formula or not formula.is_numeric:
        return []
    finite = [enclose(x, _BITS) for x in (*limits, *request.points) if not infinite_sign(x)]
    if not all(z.imag.is_zero() for z in finite):
        return []
    lowered, marks = formula.lowered, [z.real for z in finite] or [arb(0)]
    with precision(_BITS):
        for side in filter(None, map(infinite_sign, limits)):
            start = max(marks, key=lambda x: side * x.mid())
            if not (tail := _tail(ball_function(lowered), start, side)):
                return []
            marks += tail
    marks.sort(key=arb.mid)
    waiting = list(pairwise(marks))
    with precision(_BLURRED_BITS):
        f = ball_function(lowered, Mode.SMOOTH)
        for _ in range(len(waiting) + _MOST_LOOKS):
            if not waiting:
                return marks
            low, high = waiting.pop()
            if not f(acb(low.union(high))).is_finite():
                waiting += [(low, (low + high) / 2), ((low + high) / 2, high)]
    return []


def _tail(f: BallFunction, start: arb, side: int) -> list[arb]:
    """Points ever further out, to one beyond that at which |f| times the distance is nothing."""
    marks, most = [], arb(0)
    for k in range(_MOST_STRIDES):
        marks.append(start + side * _STRIDE**k)
        mass = f(acb(marks[-1])).abs_upper() * _STRIDE**k
        if mass < _DEAD * most:
            return [*marks, start + side * _STRIDE ** (k + 1)]
        most = most.max(mass)
    return []


def limits_matter(request: Request, result: Result) -> bool:
    """Whether an opaque function is so large at a float limit that one ulp there would show."""
    allowed = max(_AGREEMENT * abs(result.value), result.error)
    for limit in (request.a, request.b):
        if isinstance(limit, Number) and abs(limit.value) in request.floats:
            x = float(limit.value)
            with silence(), suppress(Exception):  # where it fails, its singular point is the float
                size = abs(one_number(call(request.call, x, ANY_KIND)))
                if is_rounded(abs(limit.value)) and math.inf > size * math.ulp(x) > allowed:
                    return True
    return False


def plainly_agrees(request: Request, result: Result, other: Request, marks: list[arb]) -> bool:
    """On a smooth stretch: whether the integrands and the limits differ too little to matter."""
    assert request.formula and other.formula
    trees, limits = (request.formula.lowered, other.formula.lowered), (request.a, request.b)
    with precision(_BITS):
        (f, g), change = map(ball_function, trees), arb(0)
        for old, new in zip(limits, (other.a, other.b), strict=True):
            if old != new:
                change += abs(f(x := enclose(old, _BITS)) * (enclose(new, _BITS) - x))
        if trees[0] != trees[1]:
            for x, width, is_inner in _probes(marks):
                difference = abs(g(acb(x)) - (y := f(acb(x))))
                if is_inner and difference > _PEAKED * abs(y):
                    return False
                change += difference * width
        return bool(change <= _PLAINLY * ball_of(result, _BITS).abs_lower())


def _probes(marks: list[arb]) -> Iterator[tuple[arb, arb, bool]]:
    """Points, the width that each stands for, and whether it is clear of the marks."""
    shares = _SHARES if len(marks) == 2 else _SHARES[1:3]
    for low, high in pairwise(marks):
        width = (high - low) / len(shares)
        yield from ((x, width, False) for x in (low, high))
        is_outermost = len(marks) > 2 and (low is marks[0] or high is marks[-1])
        yield from ((low + (high - low) * s, width, not is_outermost) for s in shares)
