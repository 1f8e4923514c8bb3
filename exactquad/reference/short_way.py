"""The short way to an integral: plain ends, a few panels and one attempt.

There is no rewriting, no scan and no second precision. If anything is in the way, nothing is
concluded, and the usual attempts follow.
"""

import math

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_size, power_of_two, precision, uncertain
from exactquad.certify import spot_check
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.places import Place
from exactquad.certify.analysis.scan import split_point
from exactquad.certify.effort import Goal
from exactquad.certify.ends import End
from exactquad.certify.mirrors import cancels_in_a_mirror
from exactquad.certify.pieces import integral_over
from exactquad.certify.plain import NotPlain
from exactquad.certify.plain.line import on_the_line
from exactquad.certify.plain.planning import plain_pieces, plain_tail
from exactquad.certify.plain.quantiles import over_quantile
from exactquad.certify.plan import Proved, Smooth
from exactquad.certify.ranges import Range
from exactquad.certify.rules.gauss import gauss, is_tabulated
from exactquad.certify.rules.taylor import has_cheap_nodes
from exactquad.errors import Refusal
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.evaluate.symmetry import EVEN, ODD, parity_about
from exactquad.formula.tree import Number
from exactquad.reference.refinement import (
    GUARD_BITS,
    ROUNDING_BITS,
    Outcome,
    accuracy,
    as_zero,
    needed_bits,
    result_of,
)
from exactquad.result import Result

_LIMIT_BITS = 64  # beyond the working precision, for the limits, whose rounding M magnifies
_MOST_SPLITS = 5  # of one panel after another; past them, the long way is taken
_MOST_DEAR_SPLITS = 3  # the same with special functions, where a failure wastes more
_LONG = 32  # on a longer panel, singular points are likeliest near 0; cost only
_GRADING = 8  # so this many times less of it is split off there


class _IsZero(Exception):
    """A mirror proves that the integral is."""


def by_short_way(f: Integrand, span: Range, digits: int, text: str | None = None) -> Result | None:
    """The integral, if it is so easy. ``text`` is the formula, for the result."""
    needed = needed_bits(digits)
    bits = needed + GUARD_BITS
    goal = Goal(bits, work=bits + ROUNDING_BITS, detail=0, scale=0, budget=f.meter, by_rims=True)
    if not is_tabulated(0, goal):
        return None
    try:
        with precision(goal.work + _LIMIT_BITS):
            for place in span.places:
                place.ball()
        with precision(goal.work):
            ball = span.sign * _integral(f, span, goal)
            if not (ball.is_finite() and accuracy(ball) >= needed):
                return None
    except _IsZero:  # so any bound holds
        tiny = uncertain(power_of_two(goal.negligible - needed))
        return as_zero(result_of(Outcome(tiny, goal.methods, is_proved=True), goal, digits, text))
    except (NotPlain, Refusal, RecursionError):  # a rewritten formula is deeper than the given one
        return None
    return result_of(Outcome(ball, goal.methods, is_proved=True), goal, digits, text)


def _integral(f: Integrand, span: Range, goal: Goal) -> acb:
    if not f.is_elementary:
        if same := over_quantile(f, span):
            return _integral(*same, goal)
        if not has_cheap_nodes(f, goal):
            raise NotPlain
    if (parity := _parity(f, span)) == ODD:  # zero, which is for the long way to say
        raise NotPlain
    if parity == EVEN:
        half = Range.with_limits(Place(Number(mpq(0))), span.high)
        return 2 * _integral(f, half, goal)
    points, widths = zip(*span.probes(), strict=True)
    goal.scale = log2_size(max([y.abs_lower() for y in f.values(list(points))]) * widths[0])
    if not abs(goal.scale) < math.inf:
        raise NotPlain
    try:
        pieces = _plain_plan(f, span, goal)
    except NotPlain:
        if not f.is_elementary:
            raise
        return on_the_line(f, span, goal)
    total, splits = acb(0), _MOST_SPLITS if f.is_elementary else _MOST_DEAR_SPLITS
    for piece in pieces:
        if isinstance(piece, Smooth):
            total += _in_panels(piece, piece.low, piece.high, goal, splits)
        else:
            total += integral_over(piece, f, gauss, goal)
    if total.contains(0) and not total.is_zero() and cancels_in_a_mirror(f, span, pieces):
        raise _IsZero
    return total


def _plain_plan(f: Integrand, span: Range, goal: Goal) -> list[Proved]:
    pieces: list[Proved] = []
    edges = []
    for side, limit in ((-1, span.low), (1, span.high)):
        if limit is None:
            room = power_of_two(-span.log2_extent(side))
            pieces.append(tail := plain_tail(f, End(None, side), room, goal))
        edges.append(limit.ball() if limit else tail.edge)
    pieces += plain_pieces(f, span, edges[0], edges[1], goal)
    if len(pieces) > 1:
        spot_check.tiling(pieces, span)
    return pieces


def _parity(f: Integrand, span: Range) -> int:
    """That of the formula, if the range is the whole line or lies evenly around 0; otherwise 0."""
    limits = [limit.ball() for limit in (span.low, span.high) if limit]
    if len(limits) == 1 or not sum(limits, arb(0)).is_zero():
        return 0
    return parity_about(f.tree, Number(mpq(0)))


def _in_panels(piece: Smooth, a: arb, b: arb, goal: Goal, splits: int) -> acb:
    """The ends need not be exact: the rule's balls hold the integral between any points in them."""
    f = piece.branch
    if not a < b:  # a sliver that rounding has left beside the panel at an end
        return acb(f.values([a.union(b)])[0] * (b - a))
    if (ellipse := gauss.ellipse(f, a, b, goal)) and is_tabulated(ellipse.degree, goal):
        return goal.meet(gauss.integral(f, a, b, goal, ellipse))
    if not splits:
        raise NotPlain
    middle = _split_point(a.mid(), b.mid(), piece.anchors)
    left = _in_panels(piece, a, middle, goal, splits - 1)
    return left + _in_panels(piece, middle, b, goal, splits - 1)


def _split_point(a: arb, b: arb, anchors: tuple[arb, ...]) -> arb:
    if b - a > _LONG:
        near, far = sorted((a, b), key=abs)
        if abs(near) < abs(far) / _GRADING**2:  # the panel begins about at 0
            return (near + far / _GRADING).mid()
        if a < 0 < b:
            return arb(0)
    return split_point(Interval(a, b), anchors)
