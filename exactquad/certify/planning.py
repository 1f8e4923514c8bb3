"""Making the plan.

The range is covered from its singular points outward. Around each a block is set aside, and
between the blocks the integrand is proved smooth.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NoReturn

from flint import arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import near, power_of_two, to_mpq
from exactquad.budget import GaveUp
from exactquad.certify import spot_check
from exactquad.certify.analysis.branches import branch_at, runs_along_loose_cut
from exactquad.certify.analysis.breaks import jagged_pieces
from exactquad.certify.analysis.integrand import Integrand, around
from exactquad.certify.analysis.places import Jump, Place
from exactquad.certify.analysis.scan import Scan, Unresolved, is_singular
from exactquad.certify.closing import Closer, Diverges, poles_cancel
from exactquad.certify.effort import Goal, MorePrecision
from exactquad.certify.ends import End
from exactquad.certify.expansions.failures import NoExpansion, NoValue
from exactquad.certify.folding import folded
from exactquad.certify.plain import NotPlain
from exactquad.certify.plain.planning import plain_pieces, plain_tail
from exactquad.certify.plan import (
    Decayed,
    Enclosed,
    Folded,
    OpenEnd,
    OpenStretch,
    Piece,
    Proved,
    Smooth,
    Weighted,
)
from exactquad.certify.ranges import Range
from exactquad.errors import Divergence, OutOfTime, Refusal, TooVast
from exactquad.formula.constants.normal_form import Undecided, Undefined
from exactquad.formula.evaluate.balls import cuts_of, has_ball_form
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.tree import Call, Number, walk

_OFF_ROUND_NUMBERS = 0.6180339887498949  # where in a stretch its branch is read off
_WORTH_FOLDING = 300  # radians, that would otherwise be followed one by one
_FOLD_SHARE = 0.7  # of the time left, that the search for a fold may take
_COARSEST_ROUNDING = 2.0**-11  # of a number's size: that of a float16
_MANY_FINDINGS = 8  # after so many, kinks and jumps are looked for all at once
_DEAR_NODE_BITS = 600  # past this, it takes more of them to pay for the nodes of Gauss's rule
_SLIVER_BITS = 16  # a sliver is this much wider than the rounding of its place


@dataclass(frozen=True)
class Wishes:
    """``principal`` asks for Cauchy's principal value. See `Closer` for the next two.
    ``jagged`` allows pieces with many kinks or jumps, which take their own rule.

    At a limit that is among the ``corners``, the path goes on, so its other side lies in another
    range: True stands for the lower limit, and False for the upper.
    """

    principal: bool = False
    closed_forms: bool = True
    recurrences: bool = False
    corners: frozenset[bool] = frozenset()
    plain: bool = False  # whether a plain end may have a rule of its own
    jagged: bool = False


# Says how much of an end to leave unproved, given the largest t and the reason.
LeaveOpen = Callable[[Integrand, End, arb, Goal, str], OpenEnd]


def make_plan(
    f: Integrand, span: Range, goal: Goal, wishes: Wishes, leave_open: LeaveOpen
) -> list[Piece]:
    """The pieces of the range, in no particular order."""
    try:
        pieces = _Planner(f, span, goal, wishes, leave_open).plan()
    except Unresolved as error:
        raise Refusal(str(error)) from None
    spot_check.tiling(pieces, span)
    return pieces


class _Planner:
    def __init__(
        self, f: Integrand, span: Range, goal: Goal, wishes: Wishes, leave_open: LeaveOpen
    ) -> None:
        self.f, self.span, self.goal, self.wishes = f, span, goal, wishes
        self.leave_open = leave_open
        self.scan = Scan(f)
        self.pieces: list[Piece] = []
        self.anchors: dict[mpq, arb] = {}  # by a block's edge, the branch point or pole inside

    @cached_property
    def has_cuts(self) -> bool:
        calls = (node for node in walk(self.f.tree) if isinstance(node, Call))
        return any(cuts_of(n) for n in calls if has_ball_form(n))

    def plan(self) -> list[Piece]:
        low, high = self._finite_part()
        whole = Interval.around(low, high)
        if low < high and self.f.is_analytic(whole.ball()):  # then it needs no scan and no branch
            return [*self.pieces, Smooth(low, high, self.f, ())]
        if self.wishes.plain:
            with suppress(NotPlain, TooVast):
                return [*self.pieces, *plain_pieces(self.f, self.span, low, high, self.goal)]
        if not self.f.is_smooth(whole):
            singular = [place for place in self.span.places if is_singular(self.f, place)]
            for place, following in zip(singular, [*singular[1:], None], strict=False):
                halfway = (place.ball() + following.ball()) / 2 if following else high
                self._set_aside(place, low, halfway)
            negligible = self.goal.tolerance / 256
            many = _MANY_FINDINGS * (1 + self.goal.bits // _DEAR_NODE_BITS) ** 2
            for count, finding in enumerate(self.scan.findings(whole, negligible), 1):
                if isinstance(finding, Place):
                    self._set_aside(finding, low, high)
                else:
                    self._enclose(finding, low, high)
                if count == many and self.wishes.jagged:
                    self._set_jagged_aside(Interval(low.upper(), high.lower()), negligible)
        edges = [low, *(edge for block in self.scan.blocks for edge in block), high]
        for a, b in zip(edges[::2], edges[1::2], strict=True):
            # A block at a limit reaches past it, and has taken care of the part up to it.
            if not self.scan.blocks or not (a.lower() >= b.upper()):
                self.pieces.append(self._stretch(a, b))
        return self.pieces

    def _finite_part(self) -> tuple[arb, arb]:
        """Close the infinite ends, and return what is left between them."""
        edges, rooms = {}, {}
        for side, limit in ((-1, self.span.low), (1, self.span.high)):
            if limit is not None:
                edges[side] = limit.ball()
                continue
            end, room = End(None, side), power_of_two(-self.span.log2_extent(side))
            if piece := self._plain_tail(end, room):
                self.pieces.append(piece)
                edges[side] = piece.edge
            else:
                rooms[end] = room
        if rooms:
            edges |= zip((end.side for end in rooms), self._close(rooms), strict=True)
        return edges[-1], edges[1]

    def _plain_tail(self, end: End, room: arb) -> Weighted | Decayed | None:
        with suppress(NotPlain, TooVast):
            return plain_tail(self.f, end, room, self.goal) if self.wishes.plain else None
        return None

    def _set_aside(self, place: Place, low: arb, high: arb) -> None:
        """Deal with the integrand on both sides of a singular place."""
        x = place.ball()
        below, above = self.scan.neighbours(x)
        walls = {-1: low if below is None else below, 1: high if above is None else above.min(high)}
        edges, rooms = {}, {}
        for side, wall in walls.items():
            if place is (self.span.low if side < 0 else self.span.high):
                edges[side] = (x + side * (1 + abs(x))).mid()
            elif (edge := self._sliver(place, side, wall)) is not None:
                edges[side] = edge
            else:
                rooms[End(place, side)] = abs(wall - x)
        edges |= dict(zip((end.side for end in rooms), self._close(rooms), strict=True))
        self.scan.set_aside(Interval(edges[-1], edges[1]))
        self.anchors |= {to_mpq(edges[end.side]): x.mid() for end in rooms}

    def _set_jagged_aside(self, x: Interval, negligible: arb) -> None:
        for piece in jagged_pieces(self.f, self.scan.outside_blocks(x), negligible):
            self.pieces.append(piece)
            self.scan.set_aside(Interval(piece.low, piece.high))

    def _sliver(self, place: Place, side: int, wall: arb) -> arb | None:
        """Beside a mere kink or jump, enclose a sliver and return its edge."""
        x, room = place.ball(), side * (wall - place.ball())
        thickness = (abs(x) + room.min(arb(1))) * power_of_two(_SLIVER_BITS - self.goal.work)
        is_cramped = not room > 4 * thickness
        edge = (wall if is_cramped else x + side * thickness).mid()
        value = self.f(x.union(edge)) * (edge - x) * side
        limits = (x, edge) if side > 0 else (edge, x)
        if is_cramped:
            if not (value.is_finite() and wall.is_exact() and room >= 0):
                raise MorePrecision(2 * self.goal.work)
            self.pieces.append(Enclosed(*limits, value))
            return edge
        if not value.is_finite():
            return None
        close = (x + side * room.min(arb(1)) * power_of_two(-24)).mid()
        if not isinstance(place, Jump) and not self.f.is_smooth(Interval.around(edge, close)):
            return None
        if self.has_cuts:  # a branch point may be bounded too
            branch = branch_at(self.f, close)
            if branch is None or not branch.is_analytic(around(x)):
                return None
        self.pieces.append(Enclosed(*limits, value))
        return edge

    def _enclose(self, x: Interval, low: arb, high: arb) -> None:
        """The scan works on a range that is rounded outward, and the true limits lie within."""
        a, b = x.low.max(low), x.high.min(high)
        self.pieces.append(Enclosed(a, b, self.f.enclosure(x) * (b - a).nonnegative_part()))
        self.scan.set_aside(x)

    def _close(self, rooms: dict[End, arb]) -> list[arb]:
        """Close one end, or two that face each other, and return their edges."""
        closers = [
            Closer(
                self.f,
                end,
                room,
                self.goal,
                closed_forms=self.wishes.closed_forms,
                recurrences=self.wishes.recurrences,
            )
            for end, room in rooms.items()
        ]
        pieces: list[Piece] = []
        edges = []
        for closer in closers:
            try:
                closing = closer.close()
            except Diverges:
                return self._principal_value(closers, closer.end)
            except NoValue as why:
                raise Refusal(
                    f"the integrand has no value toward x = {closer.end.name}: {why}"
                ) from None
            except NoExpansion as why:
                piece = self._folded(closer) or self._left_open(closer, str(why))
                pieces.append(piece)
                edges.append(piece.edge)
            else:
                fold = self._folded(closer) if closing.radians > _WORTH_FOLDING else None
                pieces += [fold] if fold else closing.pieces
                edges.append((fold or closing).edge)
        self.pieces += pieces
        return edges

    def _folded(self, closer: Closer) -> Folded | None:
        def refuse(*_: object) -> NoReturn:
            raise NoExpansion("a period of it is not proved")

        def prove(f: Integrand, span: Range, goal: Goal, principal: bool = False) -> list[Proved]:
            wishes = replace(self.wishes, principal=principal, corners=frozenset())
            pieces = make_plan(f, span, goal, wishes, refuse)
            return [piece if isinstance(piece, Proved) else refuse() for piece in pieces]

        try:
            with self.goal.budget.search(_FOLD_SHARE):
                with suppress(Divergence):
                    return folded(closer, prove)
                past_poles = partial(prove, principal=True)
                return folded(closer, prove, past_poles) if self.wishes.principal else None
        except OutOfTime:
            raise
        except (NoExpansion, Undecided, Undefined, GaveUp, Refusal):
            return None

    def _left_open(self, closer: Closer, why: str) -> OpenEnd:
        try:
            return self.leave_open(self.f, closer.end, closer.room, self.goal, why)
        except Divergence as pole:
            if self.wishes.principal:
                raise Refusal(f"no principal value could be found, and otherwise {pole}") from None
            raise

    def _principal_value(self, closers: list[Closer], end: End) -> list[arb]:
        """Where the infinite parts of two sides cancel, the finite parts add up to it."""
        is_corner = len(closers) == 1 and self._is_corner(end)
        exists = None
        with suppress(Diverges, NoExpansion, Undecided):
            closings = [closer.allowing_poles().close() for closer in closers]
            sides = [closing.expansion for closing in closings]
            exists = is_corner or (len(sides) == 2 and poles_cancel(*sides))
        if exists and self.wishes.principal:
            self.pieces += [piece for closing in closings for piece in closing.pieces]
            return [closing.edge for closing in closings]
        if (len(closers) == 2 or is_corner) and self.wishes.principal and exists is None:
            raise Refusal(f"no principal value could be found at x = {end.name}")
        how = "grows too fast" if end.place else "does not decay fast enough"
        if exists:
            how += self._on_rounded_limit(end) or "; its"
            how += " principal value exists: give --principal (principal=True in Python)"
        raise Divergence(f"the integral diverges at x = {end.name}: the integrand {how}")

    def _on_rounded_limit(self, end: End) -> str:
        """A limit such as a float32's π has a pole just inside it, where the end was meant."""
        for limit in filter(None, (self.span.low, self.span.high)):
            if end.place and end.place is not limit and isinstance(limit.node, Number):
                gap = abs(limit.ball() - end.place.ball())
                if gap < _COARSEST_ROUNDING * abs(limit.ball()):
                    return (
                        f". The limit {near(limit.ball())} lies only {float(gap):.1e} beyond that "
                        "point, and may be a rounding of it. If the limit is meant as it is, the"
                    )
        return ""

    def _is_corner(self, end: End) -> bool:
        limit = self.span.low if end.is_below else self.span.high
        return end.place is limit and end.is_below in self.wishes.corners

    def _stretch(self, a: arb, b: arb) -> Piece:
        if not a < b:
            return Enclosed(a, b, self.f.enclosure(Interval.around(a, b)) * (b - a))
        inside = (a + (b - a) * _OFF_ROUND_NUMBERS).mid()
        if (branch := branch_at(self.f, inside)) is None:
            return OpenStretch(
                a, b, "a function runs along a cut where it has no holomorphic formula"
            )
        if branch is not self.f:
            spot_check.formula(self.f, branch, (b - (b - a) * _OFF_ROUND_NUMBERS).mid())
        edges = map(to_mpq, (a, b)) if self.anchors else ()  # spares a smooth range the conversion
        anchors = tuple(self.anchors[edge] for edge in edges if edge in self.anchors)
        is_loose = self.has_cuts and runs_along_loose_cut(self.f.tree, inside)
        return Smooth(a, b, branch, anchors, is_loose)
