"""The pieces for plain ends, and for a range that a few boxes show to be holomorphic."""

from contextlib import suppress

from flint import acb, arb, ctx
from gmpy2 import mpq

from exactquad.certify import spot_check
from exactquad.certify.analysis.integrand import Integrand, around
from exactquad.certify.analysis.places import Place
from exactquad.certify.analysis.scan import split_point
from exactquad.certify.effort import Goal
from exactquad.certify.ends import End
from exactquad.certify.plain import NotPlain
from exactquad.certify.plain.decay import negligible_tail
from exactquad.certify.plain.terms import Term, is_deflated, plain_terms
from exactquad.certify.plan import Decayed, Proved, Smooth, Weighted, WeightedTerm
from exactquad.certify.ranges import Range
from exactquad.certify.rules.fejer import fejer
from exactquad.certify.rules.taylor import has_cheap_recurrence
from exactquad.formula.evaluate.balls import ball_value
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.tree import Node, is_constant

# Past these, the long way is taken.
_MOST_BOXES = 32  # along the real axis
_MOST_SHRINKINGS = 5  # of the panel at an end
_RECURRENCE_BITS = 4000  # of a goal; for more, a recurrence beats any nodes
_SPECIAL_RECURRENCE_BITS = 900  # the same with a special function, whose values may be dear
_MOST_DECAY_BITS = 200  # of a goal; for more, the terms of an expansion save many nodes

# These affect cost only.
_SHRINKING = 4  # the factor by which that panel is shortened
_USUAL_REACH = 2  # singular points seldom lie much farther from an end than this
_FIRST_CUT = 8  # of a tail


def plain_tail(f: Integrand, end: End, room: arb, goal: Goal) -> Weighted | Decayed:
    """The piece at an infinite end, which keeps to t ≤ ``room``. Raises `NotPlain`."""
    with suppress(NotPlain):
        return _weighted(f, end, *plain_terms(f.tree, None, end.side), end.x(room), goal)
    if goal.bits > _MOST_DECAY_BITS:
        raise NotPlain
    cut, size = negligible_tail(f.tree, end.side, max(float(2 / room), _FIRST_CUT), goal)
    return Decayed(end, end.side * cut, acb(arb(0, size)))


def plain_pieces(f: Integrand, span: Range, low: arb, high: arb, goal: Goal) -> list[Proved]:
    """The pieces of the finite part, if at most its limits are singular. Raises `NotPlain`."""
    if not low < high:
        raise NotPlain
    if f.is_plainly_analytic(acb(low.union(high))):
        return [Smooth(low, high, f, ())]
    edges = {1: low, -1: high}  # by the side of the limit on which the range lies
    singular = [
        (End(limit, side), plain_terms(f.tree, origin_of(limit), side))
        for side, limit in ((1, span.low), (-1, span.high))
        if limit and not f.is_plainly_analytic(around(edges[side]))
    ]
    anchors = tuple(edges[end.side].mid() for end, _ in singular)
    pieces: list[Proved] = []
    for end, (sheets, terms) in singular:
        wall = (low + high) / 2 if len(singular) == 2 else edges[-end.side]
        pieces.append(piece := _weighted(f, end, sheets, terms, wall, goal))
        edges[end.side] = piece.edge
    low, high = edges[1], edges[-1]
    if not (high - low).is_zero():
        _require_holomorphic(f, Interval.around(low, high), anchors)
        pieces.append(Smooth(low, high, f, anchors))
    return pieces


def origin_of(limit: Place) -> Node:
    """The limit as a constant that is plainly real. Raises `NotPlain`."""
    if limit.node is None or not ball_value(limit.node).imag.is_zero():
        raise NotPlain
    return limit.node


def _require_holomorphic(f: Integrand, whole: Interval, anchors: tuple[arb, ...]) -> None:
    waiting = [whole]
    for _ in range(_MOST_BOXES):
        if not f.is_plainly_analytic((x := waiting.pop()).ball()):
            middle = split_point(x, anchors)
            waiting += [Interval(x.low, middle), Interval(middle, x.high)]
        elif not waiting:
            return
    raise NotPlain


def _weighted(
    f: Integrand, end: End, sheets: int, terms: list[Term], wall: arb, goal: Goal
) -> Weighted:
    """The longest panel at the end, up to the wall, around which all the factors g have a bound."""
    factors = [(p, q, f.like(g)) for p, q, g in terms]
    has_nodes = not all(is_constant(g) for _, _, g in terms)
    most_bits = _RECURRENCE_BITS if f.cost == 1 else _SPECIAL_RECURRENCE_BITS
    if has_nodes and goal.bits > most_bits and has_cheap_recurrence(f, goal):
        raise NotPlain
    if not all(_may_be_regular(g) for _, _, g in factors):
        raise NotPlain
    room = reach = end.t(wall).root(sheets).mid()
    for _ in range(_MOST_SHRINKINGS):
        with suppress(NotPlain), goal.budget.beside(end.x(reach**sheets)):
            bounded = [_bounded(p, q, g, reach, goal) for p, q, g in factors]
            break
        reach = min(reach / _SHRINKING, arb(_USUAL_REACH)).mid()
    else:
        raise NotPlain
    edge = end.x(reach**sheets)
    piece = Weighted(end, edge.union(wall) if reach is room else edge, sheets, reach, bounded)
    spot_check.weighted(f, piece)
    return piece


def _may_be_regular(g: Integrand) -> bool:
    """A quick look at the end itself. A deflated part has no plain value there."""
    if is_constant(g.tree) or (is_deflated(g.tree) and g.is_elementary):
        return True
    return g.is_plainly_analytic(acb(0))


def _bounded(p: mpq, q: int, g: Integrand, reach: arb, goal: Goal) -> WeightedTerm:
    if is_constant(g.tree):
        if ball_value(g.tree).rel_accuracy_bits() < ctx.prec // 2:  # it may lie on a cut
            raise NotPlain
        return WeightedTerm(p, q, g, None)
    if (ellipse := fejer(p, q, reach).ellipse(g, arb(0), reach, goal)) is None:
        raise NotPlain
    return WeightedTerm(p, q, g, ellipse)
