"""One attempt at the integral of a formula, at one precision.

The range is covered from its singular points outward. Around each, a block is set aside: a sliver
that is simply enclosed if the integrand is bounded there, and otherwise a zone for point samples.
Between the blocks the integrand is proved smooth, and a certified rule takes over.
"""

from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from flint import acb, arb

from exactquad.arithmetic.balls import precision
from exactquad.formula.balls import Mode
from exactquad.formula.exact import rational_value
from exactquad.formula.intervals import Interval
from exactquad.reference.algebra import rational_tail
from exactquad.reference.branches import branch_at
from exactquad.reference.effort import Goal, Refusal, near, power_of_two, uncertain
from exactquad.reference.ends import End, Oscillating, Zone
from exactquad.reference.integrand import Integrand, around, square
from exactquad.reference.oscillating import oscillating_end
from exactquad.reference.panels import by_panels
from exactquad.reference.places import Place
from exactquad.reference.problem import Range
from exactquad.reference.removable import with_hole_filled
from exactquad.reference.roots import unrooted
from exactquad.reference.roughness import Lookout, Texture
from exactquad.reference.scan import Scan, is_singular
from exactquad.reference.survey import survey
from exactquad.reference.tanh_sinh import Panel, tanh_sinh
from exactquad.reference.zones import between, zone_panel

CertifiedRule = Callable[[Integrand, arb, arb, Goal], acb]
SampledRule = Callable[[Panel, Goal], acb]


@dataclass(frozen=True)
class Strategy:
    """The rules to use. With no ``certified`` rule, smooth stretches go to tanh-sinh; with no
    ``sampled`` rule, what cannot be certified is refused.

    Closing in on a bounded branch point, like √sin x at 0, certifies it, at a cost that grows as
    the cube of the digits. It is done up to ``closing_bits``.
    """

    name: str
    certified: CertifiedRule | None
    sampled: SampledRule | None
    closing_bits: float = 0


class Attempt:
    """Call `integral` once, at the goal's working precision."""

    def __init__(self, f: Integrand, variable: str, strategy: Strategy, goal: Goal) -> None:
        self.f, self.variable, self.strategy, self.goal = f, variable, strategy, goal
        self.total = acb(0)
        self.blocks: list[tuple[arb, arb]] = []  # in order; the stretches lie between them
        self.zones: list[tuple[End, Zone, arb]] = []

    def integral(self, span: Range) -> acb:
        """A ball for the integral. The goal records whether it is certified."""
        low = span.low.ball() if span.low else self._tail(span, -1)
        high = span.high.ball() if span.high else self._tail(span, 1)
        self.blocks = [(low, low), (high, high)]
        self.finest = (high - low).min(arb(1)).lower() * power_of_two(24 - self.goal.work)
        singular = [place for place in span.places if is_singular(self.f, place)]
        singular = [p for p in singular if not self._filled_in(p) or is_singular(self.f, p)]
        self.may_close_in = not self.strategy.sampled or all(map(self._is_bounded, singular))
        for place in singular:
            self._set_aside(place, singular, span)
        anchors = tuple(place.ball().mid() for place in singular)
        scan = Scan(self.f, self.finest)
        for a, b in self._stretches():
            scan.add(Interval.around(a, b), anchors)
        for place in scan:
            if self._filled_in(place) and not is_singular(self.f, place):
                scan.f = self.f
            else:
                scan.cover(self._set_aside(place, [], span), place.ball().mid())
        self._sample_zones()
        for a, b in self._stretches():
            self.total += self._smooth_stretch(a, b)
        return self.total

    def _stretches(self) -> list[tuple[arb, arb]]:
        return [
            (a, b)
            for (_, a), (b, _) in pairwise(self.blocks)
            if a is not b and not (a - b).is_zero()
        ]

    def _filled_in(self, place: Place) -> bool:
        """Fill in a removable singularity at the place, and tell whether there was one."""
        if place.node is None or self._is_bounded(place):
            return False
        tree = with_hole_filled(self.f.tree, place.node, self.goal.budget)
        if changed := tree != self.f.tree:
            self.f = Integrand(tree, self.goal.budget)
        return changed

    def _is_bounded(self, place: Place) -> bool:
        return bool(self.f(place.ball() + arb(0, self.finest)).is_finite())

    def _set_aside(self, place: Place, others: list[Place], span: Range) -> Interval:
        """Deal with the integrand on both sides of a singular place, and return the block."""
        x = place.ball()
        if place in (span.low, span.high):
            index = 0 if place is span.low else len(self.blocks) - 1
        else:
            index = bisect(self.blocks, x.mid(), key=lambda block: block[0].mid())
            index = min(max(index, 1), len(self.blocks) - 1)
            self.blocks.insert(index, (x, x))
        edges = [x, x]
        for which, side in enumerate((-1, 1)):
            if 0 <= index + side < len(self.blocks):
                wall = self.blocks[index + side][1 - which]
                rivals = [p.ball() for p in others[others.index(place) + 1 :]] if others else []
                if side > 0 and rivals:  # leave the next singular place its half
                    wall = ((x + rivals[0]) / 2).mid()
                edges[which] = self._one_side(place, side, wall)
        self.blocks[index] = (edges[0], edges[1])
        return Interval.around(x, *(edge.mid() for edge in edges))

    def _one_side(self, place: Place, side: int, wall: arb) -> arb:
        """Cover the integrand from the place toward the wall, and return how far that went."""
        x, room = place.ball(), abs(wall - place.ball())
        thickness = self.finest.max(abs(x) * power_of_two(16 - self.goal.work)).upper()
        edge = (x + side * thickness).mid() if room > 2 * thickness else wall
        sliver = self.f.on_interval(Interval.around(x, edge), Mode.VALUE) * abs(edge - x)
        if edge is not wall and (reached := self._past_root(place, side, room)) is not None:
            return reached
        if sliver.is_finite() and (edge is wall or self._can_certify(place, side, room, edge)):
            self.total += sliver
            return edge
        if not room > 0:
            raise Refusal(f"singular points lie too close together near x = {place.name}")
        return self._zone(End(place, side, room), wall)

    def _past_root(self, place: Place, side: int, room: arb) -> arb | None:
        """Certify the part beside an algebraic branch point, if it is one, and say how far."""
        c = rational_value(place.node) if place.node else None
        if c is None or self.strategy.certified is None or not self.goal.certified:
            return None
        if (moved := unrooted(self.f.tree, self.variable, c, side)) is None:
            return None
        g, reach = Integrand(moved[0], self.goal.budget), (room * 0.75).root(moved[1]).lower()
        if not g.is_smooth(Interval.around(around(arb(0)).real)):
            return None
        while not g.is_smooth(Interval(arb(0), reach)):
            reach /= 2
        if (branch := branch_at(g, reach / 3)) is None:
            return None
        self.total += self.strategy.certified(branch, arb(0), reach, self.goal)
        return place.ball() + side * reach ** moved[1]

    def _can_certify(self, place: Place, side: int, room: arb, edge: arb) -> bool:
        """Whether a certified rule can come right up to a place where f is bounded."""
        x = place.ball()
        close = (x + side * room.min(arb(1)) * power_of_two(-24)).mid()
        nearby = [Interval.around(point, point + (point - x) / 64) for point in (close, edge)]
        if not all(map(self.f.is_smooth, nearby)) or (branch := branch_at(self.f, close)) is None:
            return False
        if branch.is_analytic(around(x)):
            return True
        is_worthwhile = self.may_close_in and self.goal.certified
        affordable = self.goal.bits <= self.strategy.closing_bits
        return is_worthwhile and affordable and branch.is_analytic(square(nearby[0]))

    def _zone(self, end: End, wall: arb) -> arb:
        scale = self.goal.scale
        try:
            zone = survey(self.f, end, self.goal)
        except Oscillating as refusal:
            if self.strategy.sampled is None:
                raise self._cannot_serve(str(refusal)) from None
            self.goal.scale = scale  # the samples of waves that cancel say nothing of the integral
            edge, value = oscillating_end(self.f, end, self.goal, refusal)
            self.total += value
            return edge
        if self.strategy.sampled is None:
            why = (
                "it needs a finite range"
                if end.place is None
                else f"the integrand is singular at x = {end.name}"
            )
            raise self._cannot_serve(why)
        self.goal.certified = False
        if zone.start > self.goal.work * 64:
            raise Refusal(f"the integrand does not settle down toward x = {end.name}")
        with precision(self.goal.work + zone.start):
            edge = end.x(end.reach * power_of_two(-zone.start)).mid() if zone.start else wall
        self.total += uncertain(self.goal.tolerance)
        if zone.stop > zone.start:
            self.zones.append((end, zone, edge))
        else:
            self.goal.notes.append(
                f"The part from x = {near(edge)} to {end.name} is negligible, by estimate."
            )
        return edge

    def _tail(self, span: Range, side: int) -> arb:
        """Deal with the integrand toward side·∞, and return where the finite part ends."""
        exponent = span.log2_extent(side)
        if self.strategy.certified and (tail := rational_tail(self.f.tree, self.variable)):
            tree, exponent = tail[0], max(exponent, tail[1])
            low, high = sorted([arb(0), side * power_of_two(-exponent)])
            g = Integrand(tree, self.goal.budget)
            self.total += self.strategy.certified(g, low, high, self.goal)
            return side * power_of_two(exponent)
        reach = power_of_two(exponent)
        return self._zone(End(None, side, reach), side * reach)

    def _sample_zones(self) -> None:
        """Two zones that meet become one panel, which takes half the nodes."""
        zones = list(self.zones)
        while zones and (rule := self.strategy.sampled) is not None:
            end, zone, edge = zones.pop()
            meeting = [z for z in zones if z[2] is edge and z[0].place and end.place]
            for partner in meeting:
                zones.remove(partner)
            far = meeting[0][:2] if meeting else edge
            self.total += rule(zone_panel(self.f, (end, zone), far, self.goal), self.goal)

    def _smooth_stretch(self, a: arb, b: arb) -> acb:
        inside = (a + (b - a) * 0.6180339887498949).mid()
        with precision(2 * self.goal.work):
            branch = branch_at(self.f, inside)
        if branch is not None and self.strategy.certified:
            return self.strategy.certified(branch, a, b, self.goal)
        if (rule := self.strategy.sampled) is None:
            raise self._cannot_serve(f"the formula has no safe ball form near x = {near(inside)}")
        rule = rule if branch is None else tanh_sinh
        lookout = Lookout(branch or self.f, self.goal)

        def if_calm(low: arb, high: arb) -> acb | None:
            if lookout.texture(Interval.around(low, high), branch) is not Texture.CALM:
                return None
            return rule(between(self.f, low, high, self.goal), self.goal)

        self.goal.certified = False
        return by_panels(self.f, a, b, if_calm, self.goal)

    def _cannot_serve(self, why: str) -> Refusal:
        return Refusal(f"the {self.strategy.name} method cannot serve: {why}; try the method auto")
