"""Closing an end with proof: finding an expansion, and the cut beyond which it is enough.

The searches here decide only what things cost. Whatever they find has been proved on its region.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import log2_size, precision
from exactquad.budget import GaveUp
from exactquad.certify import spot_check
from exactquad.certify.analysis.branches import branch_at
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.oscillation import turning
from exactquad.certify.effort import Goal, MorePrecision
from exactquad.certify.ends import End
from exactquad.certify.expansions import integrals
from exactquad.certify.expansions.coefficients import ball_of, is_zero
from exactquad.certify.expansions.expansion import Expansion
from exactquad.certify.expansions.failures import Cancelled, NoExpansion, TooWide
from exactquad.certify.expansions.scales import (
    LEAST_START,
    Region,
    Scale,
    modulus,
    require_distinct,
)
from exactquad.certify.plan import Approach, Disc, Piece, Series
from exactquad.certify.rules.taylor import has_cheap_recurrence
from exactquad.errors import TooVast
from exactquad.formula.constants.normal_form import Undecided, Undefined
from exactquad.formula.evaluate.intervals import Interval

_FIRST_LENGTH, _MOST_CANCELLED, _MOST_LENGTH = 4, 64, 2048
_FEW_BITS = 200  # of a goal; up to this, terms on a wedge cost more than the nodes that they save
_WEDGE_MARGIN = 0.75  # in L: the rule's ellipses reach back toward the start of the wedge
_DISC_MARGIN = 0.4  # likewise, in the logarithm of the disc's radius
_LEAST_GAIN = 0.1  # of the way to the cut, which twice the terms must save
_LEAST_REAL_GAIN = 0.3  # in L, likewise
_MOST_SHEETS = 4
_MOST_RADIANS = 2**17  # that are followed one by one
_FARTHEST_START = 2**15
_FARTHEST_REAL_CUT = 2**12  # each unit of L before it costs a panel
_FARTHEST_WEDGE_CUT = 2**16  # beside a point other than 0, each unit of L costs precision
_VAST_BITS = 32  # by which a remainder may exceed the integrand, before a smaller region is tried
_MOST_RETREATS = 16  # to a smaller region, for that reason
_WEDGE_SHARE, _REAL_SHARE = 0.5, 0.7  # of the time left, that each search for an expansion may take
_SHORT_BITS = 64  # of the distance of an edge, so that products with it are cheap
_DEAR_BITS = 2500  # for an elementary formula
_TERMS_PER_PRODUCT = 1.5  # of a recurrence, that an expansion of twice the length costs for each
_MOST_TAYLOR_PANELS = 100
_POINTS_PER_PRODUCT = 30  # evaluations that take as long as twice the terms, over length²


class Diverges(Exception):
    """The integral is proved not to exist at this end."""


@dataclass(frozen=True)
class Closing:
    """The pieces from ``edge`` to the end."""

    edge: arb
    pieces: list[Piece]
    expansion: Expansion
    radians: float = 0  # that must be followed just before the edge, if more terms would not help


@dataclass(frozen=True)
class Closer:
    """``room`` is the largest t that the pieces may take up. With ``finite_part``, terms that are
    not integrable are let pass. Without ``closed_forms``, terms are only bounded where that is
    affordable, so that the rule does all the work."""

    f: Integrand
    end: End
    room: arb
    goal: Goal
    finite_part: bool = False
    closed_forms: bool = True
    recurrences: bool = False  # whether the rule can use them

    def close(self) -> Closing:
        """Raises `Diverges`, or `NoExpansion` with the reason."""
        try:
            with suppress(NoExpansion):
                return self._on(wedge=True)
            return self._on(wedge=False)
        except TooVast as error:
            raise NoExpansion(str(error)) from None
        except (Undecided, Undefined):
            raise NoExpansion("a constant in it cannot be told from zero") from None

    def _on(self, wedge: bool) -> Closing:
        best: tuple[float, Expansion] | None = None
        with suppress(GaveUp), self.goal.budget.search(_WEDGE_SHARE if wedge else _REAL_SHARE):
            for g in self._ever_longer(wedge):
                spot_check.expansion(self.f, self.end, g)
                unusable = [s for s in integrals.divergent_terms(g) if not self._lets_pass(s)]
                if unusable and integrals.diverges(g):
                    raise Diverges
                if wedge and (sheets := self._sheets(g)):
                    edge = self.edge(float(g.region.start) + sheets * _DISC_MARGIN)
                    return Closing(
                        edge, [Disc(self.end, edge, sheets, g, self._goes_by_recurrence)], g
                    )
                cut = math.inf if unusable else self._cut(g)
                if best is not None and best[0] < math.inf:
                    gain, way_left = best[0] - cut, cut - float(g.region.start)
                    if gain < max(_LEAST_GAIN * way_left, 0 if wedge else _LEAST_REAL_GAIN):
                        break
                best = cut, g
                if cut < math.inf and self._is_comfortable(g, cut):
                    break
        if best is None:
            raise NoExpansion("the search for its expansion took too long")
        if best[0] == math.inf:
            raise NoExpansion("what is known of it does not die down fast enough")
        cut, g = best
        is_short = len(set(map(modulus, g.terms))) < g.region.length
        radians = self._radians(cut) if g.remainder and is_short and not wedge else 0
        if radians > _MOST_RADIANS and _is_only_bounded(g):
            raise NoExpansion("it is only bounded, and too many waves lie before that is enough")
        return replace(self._pieces(g, cut), radians=radians)

    def _radians(self, cut: float) -> float:
        """Through how many the formula turns just before the cut."""
        with precision(ctx.prec + 2 * int(cut)):
            shell = Interval.around(*(self.end.x(arb(-u).exp()) for u in (cut, cut - math.log(2))))
            return turning(self.f, shell)[1]

    def _sheets(self, g: Expansion) -> int | None:
        """The order of a root of t in which the integrand is regular, if that is the best way."""
        sheets = g.region.sheets()
        if sheets is None or sheets > _MOST_SHEETS or g.remainder is None or g.trend >= 0:
            return None
        return sheets if g.terms else None

    def _lets_pass(self, scale: Scale) -> bool:
        return self.finite_part and integrals.has_finite_part(scale)

    def _ever_longer(self, wedge: bool) -> Iterator[Expansion]:
        """Expansions with more and more terms, for as long as that moves the remainder."""
        start = max(LEAST_START, -log2_size(self.room.lower()) * math.log(2))
        is_brief = wedge and self.goal.bits <= _FEW_BITS and self.f.cost == 1
        length = _FIRST_LENGTH // 2 if is_brief else _FIRST_LENGTH
        before, nearest, retreats = None, start, 0
        while length <= _MOST_CANCELLED or length <= self._most_length(wedge):
            try:
                g = self.end.expansion(self.f, Region(arb(start), wedge, length))
                if self._is_vast(g) and (retreats := retreats + 1) <= _MOST_RETREATS:
                    raise TooWide("its bound is vast")
            except TooWide:
                if (start := start + max(math.log(2), (start - nearest) / 4)) > _FARTHEST_START:
                    raise
                continue
            except Cancelled:
                if 2 * length > _MOST_CANCELLED:
                    raise
            else:
                if before is not None and g.remainder and g.remainder.scale == before:
                    return
                yield g
                if g.remainder is None:
                    return
                before = g.remainder.scale
            length *= 2
            if not wedge:  # an asymptotic series of this length is of no use any nearer
                start = max(start, math.log(length))

    def _most_length(self, wedge: bool) -> int:
        if wedge and self._goes_by_recurrence:  # then `_is_comfortable` weighs the cost
            return min(self.goal.bits, _MOST_LENGTH)
        return self.goal.bits // 4

    def _is_vast(self, g: Expansion) -> bool:
        """Whether, where the region starts, the remainder dwarfs all that is known of f."""
        if g.remainder is None or not (g.terms or g.region.wedge):
            return False
        start = acb(g.region.start)
        known = [log2_size(ball_of(c) * s.at(start)) for s, c in islice(g.terms.items(), 1)]
        size = log2_size(g.remainder.size * g.remainder.scale.at(start))
        return size > max([self.goal.scale, *known]) + _VAST_BITS

    def _cut(self, g: Expansion) -> float:
        """About the least L beyond which all that is only bounded is negligible; inf if none is."""
        start = float(g.region.start) + (_WEDGE_MARGIN if g.region.wedge and g.remainder else 0.01)
        farthest: float = start + _FARTHEST_REAL_CUT
        if g.region.wedge:
            farthest = 2.0**200 if self.end.is_free else _FARTHEST_WEDGE_CUT
        tolerance = self.goal.tolerance / 4

        def serves(cut: float) -> bool:
            with precision(64 + int(cut).bit_length()):
                return bool(integrals.neglected(g, arb(cut)) < tolerance)

        if not integrals.has_integrable_remainder(g):
            return math.inf
        low, step = start, 0.0
        while not serves(start + step):
            if start + step > farthest:
                return math.inf
            low, step = start + step, 2 * step + 1
        high = start + step
        while high - low > (high / 8 if g.region.wedge else 0.1):
            middle = (low + high) / 2
            low, high = (low, middle) if serves(middle) else (middle, high)
        return high

    def _is_comfortable(self, g: Expansion, cut: float) -> bool:
        if g.region.wedge and self._goes_by_recurrence:
            # Each unit of L before the cut takes a panel, whose terms are as many as the bits.
            terms = (cut - float(g.region.start)) * self.goal.bits
            return terms < _TERMS_PER_PRODUCT * g.region.work[0]
        if g.region.wedge:
            return g.region.length > self.goal.bits // 256 and cut < 4 * self.goal.bits
        if g.remainder is None:
            return True
        # Each unit of L before the cut takes a panel, and each further term more than the last.
        points = (cut - float(g.region.start)) * self.goal.bits / 4 * max(1, self.goal.bits / 500)
        if points > _POINTS_PER_PRODUCT * g.region.length**2 and not g.remainder.scale.exponent:
            return False
        # There are more if the formula's bound rises fast off the real axis, for its waves or for
        # factors that cancel.
        t = arb(-cut).exp()
        x, width = self.end.x(t).mid(), self.end.stretching(t) / 32
        if (branch := branch_at(self.f, x)) is None:
            return bool(self.f(x).is_finite())  # Arb may give up on a large argument
        level = max(log2_size(branch(x) * width), self.goal.negligible)
        rise = log2_size(branch.bound(acb(x + arb(0, width), arb(0, width))) * width) - level
        return 4 * rise < self.goal.bits + g.region.length**2

    @cached_property
    def _goes_by_recurrence(self) -> bool:
        """Where values are dear, more terms and Taylor's rule cost less than a rule over L."""
        is_dear = self.goal.bits * self.f.cost > _DEAR_BITS
        return is_dear and self.recurrences and has_cheap_recurrence(self.f, self.goal)

    def _is_near(self, g: Expansion, cut: float) -> bool:
        """Whether Taylor's rule can take the way to the cut."""
        return self._goes_by_recurrence and cut - float(g.region.start) < _MOST_TAYLOR_PANELS

    def _pieces(self, g: Expansion, cut: float) -> Closing:
        if not self.closed_forms and not self.finite_part:
            bare = Expansion(g.region, {}, [g.majorant], g.real)
            if (farther := self._cut(bare)) < 16 * self.goal.bits and (
                g.region.wedge or not integrals.has_waves(g)
            ):
                return self._pieces_from(g, bare, farther)
        return self._pieces_from(g, g, cut)

    def _pieces_from(self, g: Expansion, closed: Expansion, cut: float) -> Closing:
        first = float(g.region.start) + _WEDGE_MARGIN
        if g.region.wedge and cut > first and not self._is_near(g, cut):
            edge = self.edge(first)
            series = Series(self.end, None, arb(cut), closed, self._integral(closed, None, cut))
            return Closing(edge, [Approach(self.end, edge, arb(cut), g), series], g)
        for _ in range(64):
            edge = self.edge(cut)
            if (value := self._integral(closed, edge, cut)).is_finite():
                spot_check.expansion(self.f, self.end, g, arb(cut))
                return Closing(edge, [Series(self.end, edge, arb(cut), closed, value)], g)
            cut += math.log(2)  # waves that go by parts must first have turned often enough
        raise NoExpansion("its waves cannot be integrated by parts")

    def edge(self, cut: float) -> arb:
        """An exact point, about where L is ``cut``. The cut keeps clear of the region's start."""
        with precision(_SHORT_BITS):
            t = arb(-cut).exp().mid()
        if not self.end.is_free:
            needed = self.goal.bits + 16 + self.end.offset_bits(t)
            if needed > ctx.prec:
                raise MorePrecision(needed + 32)
        with precision(_SHORT_BITS if self.end.is_free else ctx.prec):
            return self.end.x(t).mid()

    def _integral(self, g: Expansion, edge: arb | None, cut: float) -> acb:
        def cut_at() -> arb:
            return arb(cut) if edge is None else -self.end.t(edge).log()

        if not cut_at() >= g.region.start:
            raise NoExpansion("its singular points lie too close together")
        return self.goal.meet(integrals.integral(g, cut_at, self.goal.tolerance / 4))

    def allowing_poles(self) -> "Closer":
        """The same, for a principal value."""
        return replace(self, finite_part=True)


def _is_only_bounded(g: Expansion) -> bool:
    """Whether the remainder comes from a bound, which more terms would not improve."""
    return g.remainder is not None and len(set(map(modulus, g.terms))) < g.region.length // 2


def poles_cancel(left: Expansion, right: Expansion) -> bool:
    """Whether the terms with no integral are opposite on the two sides. May raise `Undecided`."""
    terms = [integrals.divergent_terms(g) for g in (left, right)]
    require_distinct(scales := terms[0] | terms[1])
    return all(is_zero(terms[0].get(s, 0) + terms[1].get(s, 0)) for s in scales)
