"""An expansion: exact terms and a bounded remainder. Sums and products go term by term."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import to_mpq
from exactquad.budget import tick
from exactquad.certify.expansions.coefficients import (
    Coefficient,
    Irrational,
    ball_of,
    dot,
    function,
    sharpened,
)
from exactquad.certify.expansions.convolution import convolved
from exactquad.certify.expansions.failures import Cancelled, NoExpansion, TooWide
from exactquad.certify.expansions.scales import (
    ONE,
    Region,
    Scale,
    compare,
    descending,
    largest,
    modulus,
    trend,
)
from exactquad.formula.constants.normal_form import I

_PRODUCTS_PER_TERM = 3  # that take as long as putting a term in its place; cost only
_MOST_TERMS = 2**14  # waves multiply: a product of n sines has 2ⁿ


class Bound(NamedTuple):
    """At most ``size`` times the modulus of ``scale``, which is real."""

    scale: Scale
    size: arb

    def times(self, other: "Bound") -> "Bound":
        """A bound on the product."""
        return Bound(self.scale.times(other.scale), self.size * other.size)


def total(bounds: Iterable[Bound], region: Region) -> Bound | None:
    """One bound on the sum, in the largest scale. None stands for zero."""
    bounds = [bound for bound in bounds if not bound.size.is_zero()]
    if not bounds:
        return None
    if len(bounds) == 1 and bounds[0].size.is_finite():
        return bounds[0]
    lead = largest(bound.scale for bound in bounds)
    inverse = lead.power(-1)
    size = arb(sum(b.size * region.supremum(b.scale.times(inverse)) for b in bounds))
    if not size.is_finite():
        raise TooWide("a bound is not finite")
    return Bound(lead, size.upper())


class Expansion:
    """f = Σ coefficient·scale + r, where r is within ``remainder`` throughout the region.

    The ``terms`` are in descending order. ``real`` says that f is proved real for real t.
    """

    def __init__(
        self,
        region: Region,
        terms: Mapping[Scale, Coefficient],
        remainders: Iterable[Bound | None] = (),
        real: bool = False,
        length: int | None = None,
    ) -> None:
        """Keeps the terms of the first ``length`` moduli, and absorbs the rest."""
        if len(terms) > _MOST_TERMS:
            raise NoExpansion("it has too many waves")
        tick()
        self.region, self.real = region, real
        self.terms: dict[Scale, Coefficient] = {}
        absorbed = [bound for bound in remainders if bound and not bound.size.is_zero()]
        floor = largest(bound.scale for bound in absorbed) if absorbed else None
        levels: dict[Scale, list[Scale]] = {}
        for scale in terms:
            levels.setdefault(modulus(scale), []).append(scale)
        region.work[0] += _PRODUCTS_PER_TERM * len(terms)
        region.met.update(terms, (bound.scale for bound in absorbed))
        room = length or region.length
        for level in descending(levels) if len(levels) > 1 else levels:
            if room and floor is not None and compare(level, floor) < 0:
                room = 0
            # A zero that leads must be seen to be one. Further down it does no harm.
            pairs = ((s, terms[s] if self.terms else sharpened(terms[s])) for s in levels[level])
            kept = {
                s: c
                for s, c in pairs
                if not (c.ball.is_zero() if type(c) is Irrational else c == 0)
            }
            if kept and room:
                self.terms |= kept
                room -= 1
            elif kept:
                absorbed.append(Bound(level, sum(ball_of(c).abs_upper() for c in kept.values())))
        self.remainder = total(absorbed, region)

    def constant(self, c: Coefficient | int) -> "Expansion":
        """The expansion of a constant, on the same region."""
        return self.term(c, ONE)

    def term(self, c: Coefficient | int, scale: Scale) -> "Expansion":
        """One exact term, on the same region."""
        coefficient = mpq(c) if isinstance(c, int) else c
        return Expansion(self.region, {scale: coefficient}, real=_is_real(coefficient, scale))

    def bounded_by(self, *bounds: Bound | None, real: bool = False) -> "Expansion":
        """A function of which nothing is known but a bound, so not that it is holomorphic."""
        if self.region.wedge:
            raise NoExpansion("a bound alone does not reach into the complex plane")
        return Expansion(self.region, {}, bounds, real)

    def marked(self, real: bool) -> "Expansion":
        """The same expansion, with what is known of its being real."""
        copy = object.__new__(Expansion)
        copy.__dict__ = self.__dict__ | {"real": real}
        return copy

    def __add__(self, other: "Expansion | Coefficient | int") -> "Expansion":
        other = other if isinstance(other, Expansion) else self.constant(other)
        return add(self.region, [self, other])

    def __neg__(self) -> "Expansion":
        return self.scaled(mpq(-1))

    def __sub__(self, other: "Expansion | Coefficient | int") -> "Expansion":
        return self + -other

    def __mul__(self, other: "Expansion") -> "Expansion":
        return self.times(other)

    def times(self, other: "Expansion", length: int | None = None) -> "Expansion":
        """(a + r)(b + s) = ab + r·(b + s) + a·s, and f's majorant bounds its terms a too."""
        remainders = [
            f.remainder.times(g.majorant)
            for f, g in ((self, other), (other, self))
            if f.remainder and g.majorant
        ]
        floor = largest(bound.scale for bound in remainders) if remainders else None
        theirs, partners = list(other.terms), {}
        for s in self.terms:
            tick()
            partners[s] = kept = len(theirs) if floor is None else _count_above(theirs, s, floor)
            if kept < len(theirs):
                size = Bound(modulus(s), self._balls[s].abs_upper())
                remainders += [size.times(tail) for tail in other._tails[theirs[kept]]]
        if (terms := convolved(self.terms, other.terms, floor)) is None:
            terms = self._in_pairs(other, {s: theirs[:kept] for s, kept in partners.items()})
        return Expansion(self.region, terms, remainders, self.real and other.real, length)

    def _in_pairs(
        self, other: "Expansion", partners: dict[Scale, list[Scale]]
    ) -> dict[Scale, Coefficient]:
        """Each of its terms, times some of the other's."""
        if len(self.terms) * len(other.terms) > 64 * _MOST_TERMS:
            raise NoExpansion("it has too many waves")
        pairs: dict[Scale, list[tuple[Scale, Scale]]] = defaultdict(list)
        for s, theirs in partners.items():
            tick()
            self.region.work[0] += len(theirs)
            for r in theirs:
                pairs[s.times(r)].append((s, r))
        return {
            scale: dot(
                [self.terms[s] for s, _ in own],
                [other.terms[r] for _, r in own],
                (self._balls[s] * other._balls[r] for s, r in own),
            )
            for scale, own in pairs.items()
        }

    @cached_property
    def _balls(self) -> dict[Scale, acb]:
        return {scale: ball_of(c) for scale, c in self.terms.items()}

    @cached_property
    def _tails(self) -> dict[Scale, list[Bound]]:
        """For each term, a bound on it and those after it; none if they are all zero."""
        tails: dict[Scale, list[Bound]] = {}
        tail: list[Bound] = []
        for scale in reversed(self.terms):
            own = Bound(modulus(scale), self._balls[scale].abs_upper())
            tails[scale] = tail = list(filter(None, [total([own, *tail], self.region)]))
        return tails

    def scaled(self, c: Coefficient, scale: Scale = ONE) -> "Expansion":
        """The product with one term."""
        terms = {s.times(scale): d * c for s, d in self.terms.items()}
        rest = self.remainder and self.remainder.times(
            Bound(modulus(scale), ball_of(c).abs_upper())
        )
        if ball_of(c).contains(0):
            return Expansion(self.region, terms, [rest], self.real and _is_real(c, scale))
        self.region.met.update(terms, [rest.scale] if rest else [])
        return self._with(terms, rest, self.real and _is_real(c, scale))

    def _with(
        self, terms: dict[Scale, Coefficient], remainder: Bound | None, real: bool
    ) -> "Expansion":
        """For terms that are already in order, and none of them below the remainder."""
        other = object.__new__(Expansion)
        other.region, other.terms, other.remainder, other.real = self.region, terms, remainder, real
        return other

    def conjugate(self) -> "Expansion":
        """The conjugate for real t; on a wedge, which is symmetric, its continuation."""
        if self.real:
            return self
        terms = {
            scale.conjugate(): function("conjugate", c) if isinstance(c, Irrational) else c
            for scale, c in self.terms.items()
        }
        return Expansion(self.region, terms, [self.remainder])

    @cached_property
    def majorant(self) -> Bound | None:
        """A bound on the sum of the moduli of all its parts; None if f is zero."""
        bounds = [Bound(modulus(s), ball_of(c).abs_upper()) for s, c in self.terms.items()]
        return total([*bounds, *filter(None, [self.remainder])], self.region)

    @property
    def trend(self) -> int:
        """−1 if f tends to zero, 0 if it is only known to be bounded, and +1 if not even that."""
        lead = next(iter(self.terms), self.remainder and self.remainder.scale)
        return -1 if lead is None else trend(lead)

    def supremum(self) -> arb:
        """A bound on |f| over the region, if f is bounded."""
        bound = self.majorant
        return bound.size * self.region.supremum(bound.scale) if bound else arb(0)

    def without(self, scale: Scale) -> "Expansion":
        """f less its term of this scale."""
        terms = {s: c for s, c in self.terms.items() if s != scale}
        return (
            Expansion(self.region, terms, [self.remainder], self.real)
            if scale in self.terms
            else self
        )

    def hull(self) -> acb:
        """A ball that holds every value of a bounded f, for real t."""
        centre, radius = ball_of(self.terms.get(ONE, 0)), arb(0, self.without(ONE).supremum())
        return acb(centre.real + radius) if self.real else centre + acb(radius, radius)

    def within(self, z: acb) -> "Expansion":
        """A function of which nothing is known but a ball around its values."""
        centre = z.mid()
        rest = self.bounded_by(Bound(ONE, (z - centre).abs_upper()))
        value = Irrational(centre, lambda: I * to_mpq(centre.imag) + to_mpq(centre.real))
        return (rest + value).marked(bool(z.imag.is_zero()))

    def factored(self) -> tuple[Coefficient, Scale, "Expansion"]:
        """c, S and u such that f = c·S·(1 + u), with |u| < 1 throughout the region."""
        if not self.terms:
            raise Cancelled("all its terms cancel") if self.remainder else NoExpansion("it is zero")
        level = modulus(next(iter(self.terms)))
        rivals = [scale for scale in self.terms if modulus(scale) == level]
        scale = max(rivals, key=lambda s: ball_of(self.terms[s]).abs_lower())
        c = self.terms[scale]
        if ball_of(c).contains(0):
            raise NoExpansion("a leading coefficient cannot be told from zero")
        u = self.without(scale).scaled(1 / c, scale.power(-1))
        if not u.supremum() < 1:
            if not sum(abs(ball_of(d)) for s, d in u.terms.items() if trend(s) == 0) < 1:
                raise NoExpansion("it keeps coming close to zero")
            if u.remainder and u.remainder.scale == ONE and not u.remainder.size < 1:
                raise Cancelled("it may keep coming close to zero")
            raise TooWide("its leading term does not yet dominate")
        # A real f with a leading term that does not turn has a real c, and so a real u.
        return c, scale, u.marked(self.real and scale == level)

    def sign(self) -> int:
        """The one sign that a real f has for all real t in the region."""
        if not self.terms and not self.remainder:
            return 0
        if not self.real:
            raise NoExpansion("it takes the sign of what may be complex")
        c, scale, _ = self.factored()
        if modulus(scale) != scale or ball_of(c).real.contains(0):
            raise NoExpansion("its sign keeps changing")
        return 1 if ball_of(c).real > 0 else -1


def _count_above(scales: list[Scale], factor: Scale, floor: Scale) -> int:
    """How many of the descending scales, times the factor, are not below the floor."""
    return bisect(scales, False, key=lambda scale: compare(factor.times(scale), floor) < 0)


def _is_real(c: Coefficient, scale: Scale) -> bool:
    return (not isinstance(c, Irrational) or c.ball.imag.is_zero()) and modulus(scale) is scale


def add(region: Region, parts: list[Expansion]) -> Expansion:
    """The sum."""
    terms: dict[Scale, Coefficient] = {}
    for part in parts:
        for scale, c in part.terms.items():
            terms[scale] = terms[scale] + c if scale in terms else c
    remainders = [part.remainder for part in parts]
    return Expansion(region, terms, remainders, all(part.real for part in parts))
