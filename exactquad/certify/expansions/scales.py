"""Scales exp(P)·tᵖ·L^q, how they compare as t → 0⁺, and bounds on them over a region."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cmp_to_key, lru_cache
from itertools import combinations
from typing import ClassVar, TypeAlias
from weakref import WeakValueDictionary

from flint import acb, arb
from gmpy2 import mpq

from exactquad.budget import tick
from exactquad.certify.expansions.coefficients import Exact, ball_of, exact
from exactquad.certify.expansions.failures import TooWide
from exactquad.formula.constants import closed_forms, vanishing
from exactquad.formula.constants.normal_form import Form, Undecided

LEAST_START = 0.5
_ZERO = mpq(0)
_SOME_L = acb(1.375)  # where most scales are told apart with no algebra
Exponent: TypeAlias = frozenset[tuple["Scale", Exact]]


class Scale:
    """P is a sum of pairs (scale, coefficient). Each of its scales is real and tends to infinity,
    and none is L itself, whose exponential is a power of t. An imaginary exponent makes a wave.
    A coefficient that is zero, however it is written, is dropped.

    Scales that are written alike are one object, so that they compare and hash at once. Others may
    still be equal, as a constant can have two forms; see `require_distinct`.
    """

    p: Exact
    q: Exact
    exponent: Exponent
    is_plain: bool  # no exponential, and p and q are rational: the common case, which is quick
    _all: ClassVar[WeakValueDictionary[tuple[Exact, Exact, Exponent], "Scale"]] = (
        WeakValueDictionary()
    )

    def __new__(
        cls, p: Exact = _ZERO, q: Exact = _ZERO, exponent: Exponent = frozenset()
    ) -> "Scale":
        if (scale := cls._all.get((p, q, exponent))) is None:
            if exponent and (tidy := _without_zeros(exponent)) != exponent:
                return Scale(p, q, tidy)
            cls._all[p, q, exponent] = scale = super().__new__(cls)
            scale.p, scale.q, scale.exponent = p, q, exponent
            scale.is_plain = not (exponent or isinstance(p, Form) or isinstance(q, Form))
        return scale

    @lru_cache(maxsize=2**16)  # noqa: B019
    def times(self, other: "Scale") -> "Scale":
        """The product."""
        if self.is_plain and other.is_plain:
            return Scale(self.p + other.p, self.q + other.q)
        exponent = self.exponent or other.exponent
        if self.exponent and other.exponent:
            exponent = _sum(self.exponent, other.exponent)
        return Scale(exact(self.p + other.p), exact(self.q + other.q), exponent)

    def over(self, other: "Scale") -> "Scale":
        """The quotient."""
        return self.times(other.power(-1))

    @lru_cache(maxsize=2**12)  # noqa: B019
    def power(self, a: Exact | int) -> "Scale":
        """The scale with every exponent multiplied by a."""
        if self.is_plain and not isinstance(a, Form):
            return Scale(self.p * a, self.q * a)
        return self.mapped(lambda c: c * a)

    def mapped(self, change: Callable[[Exact], Exact]) -> "Scale":
        """The scale with every exponent changed."""
        exponent = frozenset((inner, exact(change(c))) for inner, c in self.exponent)
        return Scale(exact(change(self.p)), exact(change(self.q)), exponent)

    def conjugate(self) -> "Scale":
        """The conjugate, for real t."""
        return self.mapped(lambda c: c.conjugate() if isinstance(c, Form) else c)

    def at(self, u: acb) -> acb:
        """The value where L = u."""
        power = sum((ball_of(c) * inner.at(u) for inner, c in self.exponent), -ball_of(self.p) * u)
        return power.exp() * u ** ball_of(self.q) if self.q != 0 else power.exp()


ONE, T, L = Scale(), Scale(p=mpq(1)), Scale(q=mpq(1))


@lru_cache(maxsize=1024)
def _without_zeros(exponent: Exponent) -> Exponent:
    """Raises `Undecided` if its other terms may cancel."""
    kept = frozenset(pair for pair in exponent if _sign(pair[1], of_modulus=True))
    require_distinct([L, *(inner for inner, _ in kept)])
    return kept


def require_distinct(scales: Iterable[Scale]) -> None:
    """Raises `Undecided` unless they are different functions, whose multiples cannot cancel."""
    for (a, y), (b, z) in combinations([(s, s.at(_SOME_L)) for s in scales], 2):
        tick()
        if y.overlaps(z) and _is_one(a.over(b)):
            raise Undecided


def _is_one(scale: Scale) -> bool:
    return not scale.exponent and not any(_sign(c, of_modulus=True) for c in (scale.p, scale.q))


@lru_cache(maxsize=4096)
def _sum(*exponents: Exponent) -> Exponent:
    totals = dict(exponents[0])
    for inner, c in exponents[1]:
        totals[inner] = exact(totals.get(inner, 0) + c)
    return frozenset(totals.items())


@lru_cache(maxsize=4096)
def _real_part(c: Exact) -> Exact:
    if not isinstance(c, Form) or vanishing.enclosure(c, 8).imag.is_zero():
        return c
    real = closed_forms.apply("re", c)
    return mpq(0) if vanishing.vanishes(real) else exact(real)


def _sign(c: Exact, of_modulus: bool = False) -> int:
    if not isinstance(c, Form):
        return (c > 0) - (c < 0)
    return int(not vanishing.is_zero(c)) if of_modulus else vanishing.sign(c)


@lru_cache(maxsize=2**14)
def modulus(scale: Scale) -> Scale:
    """|scale|, for real t."""
    return scale if scale.is_plain else scale.mapped(_real_part)


def is_wave(scale: Scale) -> bool:
    """Whether the scale turns in the complex plane as t falls."""
    return modulus(scale) != scale


@lru_cache(maxsize=2**14)
def trend(scale: Scale) -> int:
    """+1 if the modulus tends to infinity, −1 if it tends to zero, and 0 if it is 1."""
    if scale.is_plain:
        return -_sign(scale.p) or _sign(scale.q)
    scale = modulus(scale)
    if terms := _logarithm(scale):
        return _sign(terms[largest(terms)])
    return _sign(scale.q)


def _logarithm(scale: Scale) -> dict[Scale, Exact]:
    """The terms of P − p·L."""
    return dict(scale.exponent) | ({L: -scale.p} if _sign(scale.p) else {})


@lru_cache(maxsize=2**16)
def compare(a: Scale, b: Scale) -> int:
    """+1 if a dominates b, −1 if b dominates a, and 0 if they have one modulus."""
    if a.is_plain and b.is_plain:
        return _sign(b.p - a.p) or _sign(a.q - b.q)
    return trend(a.over(b))


_BY_SIZE = cmp_to_key(compare)


def largest(scales: Iterable[Scale]) -> Scale:
    """A scale that none of the others dominates."""
    return max(scales, key=_BY_SIZE)


def descending(scales: Iterable[Scale]) -> list[Scale]:
    """Real scales, the dominant one first."""
    scales = list(scales)
    if all(s.exponent == scales[0].exponent and type(s.p) is type(s.q) is mpq for s in scales):
        return sorted(scales, key=lambda scale: (scale.p, -scale.q))
    return sorted(scales, key=_BY_SIZE, reverse=True)


@dataclass(frozen=True)
class Region:
    """Where an expansion holds: all real L ≥ ``start``, which is at least `LEAST_START`.

    A ``wedge`` holds complex L too, with Re L ≥ start and |Im L| ≤ Re L. There t = e^−L winds
    around 0, and an expansion also proves that the formula continues holomorphically. Only powers
    of t and L with real exponents are bounded on a wedge.

    An expansion keeps its terms of the first ``length`` moduli, and adds all its scales to ``met``.
    ``work`` holds a count of their cost, in products of two terms.
    """

    start: arb
    wedge: bool = False
    length: int = 1
    met: set[Scale] = field(default_factory=set, compare=False, repr=False)
    work: list[int] = field(default_factory=lambda: [0], compare=False, repr=False)
    _suprema: dict[Scale, arb] = field(default_factory=dict, compare=False, repr=False)

    def sheets(self) -> int | None:
        """The least n such that every scale met so far is a whole power of t^(1/n), if any is.

        What was computed is then a function of t^(1/n) alone, and its bounds depend on |t| alone.
        """
        powers = [s.p for s in self.met if not (s.exponent or s.q != 0 or isinstance(s.p, Form))]
        if len(powers) < len(self.met):
            return None
        return math.lcm(*(int(mpq(p).denominator) for p in powers))

    def supremum(self, scale: Scale) -> arb:
        """A bound on |scale| over the region. Raises `TooWide` if none is found."""
        if (bound := self._suprema.get(scale)) is None:
            if trend(scale) > 0:
                raise TooWide("a scale is unbounded")
            real = modulus(scale)
            bound = self._exponential(real) if real.exponent else self._power(real)
            self._suprema[scale] = bound = bound.upper()
        return bound

    def _power(self, scale: Scale) -> arb:
        """exp(−p·r)·r^q has its one maximum at r = q/p. On a wedge, r ≤ |L| ≤ √2·r for r = Re L."""
        if scale.q == 0:
            return (-ball_of(scale.p).real * self.start).exp()
        p, q = ball_of(scale.p).real, ball_of(scale.q).real
        if _sign(scale.q) <= 0:
            return (-p * self.start).exp() * self.start**q
        r = (q / p).max(self.start)
        return (-p * r).exp() * (r * arb(2).sqrt() if self.wedge else r) ** q

    def _exponential(self, scale: Scale) -> arb:
        """The logarithm is Σ c·S. Its rising terms are bounded by multiples of the leading S, and
        then each falling term is largest where its S is least."""
        terms = {inner: ball_of(c).real for inner, c in _logarithm(scale).items()}
        lead, q = largest(terms), ball_of(scale.q).real
        factor = self.start**q
        if not q <= 0:  # log L lies below its tangent at the start
            terms[L] = terms.get(L, 0) + q / self.start
            factor *= (-q).exp()
        rising = [inner for inner, c in terms.items() if inner != lead and not c < 0]
        terms[lead] += sum(
            terms.pop(inner).max(arb(0)) * self.supremum(inner.over(lead)) for inner in rising
        )
        if not terms[lead] < 0:
            raise TooWide("an exponential has not begun to fall")
        logarithm = sum(c.upper() / self.supremum(inner.power(-1)) for inner, c in terms.items())
        return factor * arb(logarithm).upper().exp()
