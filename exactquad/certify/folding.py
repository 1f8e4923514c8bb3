"""Folding a tail with a periodic factor onto one period.

If p has the period T, then ∫ from c to ∞ of g·p is ∫ from c to c + T of G·p, where G(y) is the sum
of all g(y + kT). A term y⁻ˢ of g's expansion gives G the term T⁻ˢ·ζ(s, y/T), and its logarithms
give derivatives in s. G is replaced by its Taylor polynomial. What that and the expansion leave
out is at most some ε, which adds ε·∫|p|. For s ≤ 1 the constant term of G is infinite, and p must
have the mean zero. For a principal value past the poles of p, see `_Fold._beside_poles`.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from itertools import count

from flint import acb, acb_series, arb, ctx
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_size, precision, to_ball, to_mpq
from exactquad.budget import tick
from exactquad.certify import spot_check
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.periods import Separation
from exactquad.certify.closing import Closer
from exactquad.certify.effort import Goal, MorePrecision
from exactquad.certify.ends import End
from exactquad.certify.expansions import integrals
from exactquad.certify.expansions.coefficients import ball_of
from exactquad.certify.expansions.expansion import Expansion
from exactquad.certify.expansions.failures import NoExpansion, TooWide
from exactquad.certify.expansions.scales import LEAST_START, Region, Scale
from exactquad.certify.mixed_waves import Product, in_powers_of_swing
from exactquad.certify.pieces import integral_over
from exactquad.certify.plan import Folded, Proved
from exactquad.certify.ranges import Range
from exactquad.certify.rules.gauss import gauss
from exactquad.errors import Divergence
from exactquad.formula.evaluate.balls import ball_value
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.evaluate.symmetry import ODD, parity_about
from exactquad.formula.functions.lowering import instance
from exactquad.formula.tree import Call, Name, Node, Number, call

# The pieces of a range, all proved; or else it raises `NoExpansion`.
Prove = Callable[[Integrand, Range, Goal], list[Proved]]

# These affect cost only.
_PERIODS_BEFORE = 3.381966  # the fold begins after so many, at no round phase
_MOST_PERIODS_BEFORE = 10**4
_FIRST_LENGTH = 8
_CENTRES = 8  # in a period, about which p may be odd
_ROUGH_BITS = 4  # of ∫|p|
_NESTED_TERMS = 32  # of one polynomial in Horner's form
_MOST_LOGARITHMS = 8


def folded(closer: Closer, prove: Prove, past_poles: Prove | None = None) -> Folded:
    """The piece from some edge to the closer's end. Raises `NoExpansion` if there is none.

    ``past_poles`` proves a principal value, if the periodic factor may have poles.
    """
    f, end = closer.f, closer.end
    if end.place and end.place.node is None:
        raise NoExpansion("its end has no closed form")
    start, length = max(LEAST_START, -log2_size(closer.room.lower()) * math.log(2)), _FIRST_LENGTH
    while True:
        try:
            parts = Separation(f, end, Region(arb(start), length=length))
            r, period = float(parts.exponent), log2_size(ball_value(parts.period)) * math.log(2)
            cut = max(start + 1 / math.pi / r, (period + math.log(_PERIODS_BEFORE)) / r)
            if r * cut - period > math.log(_MOST_PERIODS_BEFORE):
                raise NoExpansion("too many periods lie before its expansion holds")
            region = Region(arb(max(start, cut - 1 / math.pi / r)), bool(past_poles), length)
            products = [*_expanded(closer, parts, region)]
        except TooWide:
            start += math.log(2)
            if start > closer.goal.work:
                raise
            continue
        fold = _Fold(closer, parts, closer.edge(cut))
        left_out = fold.slope_left_out if past_poles else fold.left_out
        if all(left_out(g) < closer.goal.tolerance / 256 for _, g in products):
            _check_products(f, end, parts, fold.edge)
            with _series_of(_MOST_LOGARITHMS + 1):
                return fold.piece(products, prove, past_poles)
        is_mixed = len(products) > len(parts.products)  # then the start is far out already
        if length < closer.goal.bits // (1 if is_mixed else 4):
            length *= 2
        else:
            start = cut + math.log(2) / r


def _expanded(closer: Closer, parts: Separation, region: Region) -> Iterator[Product]:
    for periodic, steady in parts.products.items():
        if mixed := parts.mixed(steady):
            powers = in_powers_of_swing(closer, mixed, region)
            yield from ((call("mul", periodic, power), g) for power, g in powers)
        else:
            g = closer.end.expansion(closer.f.like(steady), region)
            spot_check.expansion(closer.f.like(steady), closer.end, g)
            yield periodic, g


def _check_products(f: Integrand, end: End, parts: Separation, x: arb) -> None:
    y = end.t(x) ** -to_ball(parts.exponent).real
    total = sum((f.like(g)(x) * f.like(p)(y) for p, g in parts.products.items()), acb(0))
    spot_check.formula(f, lambda _: total, x)


@contextmanager
def _series_of(terms: int) -> Iterator[None]:
    """python-flint cuts every series off at a length that the caller may have set."""
    saved, ctx.cap = ctx.cap, terms
    try:
        yield
    finally:
        ctx.cap = saved


class _Fold:
    """The period from c to c + T, in y. G is expanded about a short number near its middle."""

    def __init__(self, closer: Closer, parts: Separation, edge: arb) -> None:
        self.f, self.end, self.goal, self.edge = closer.f, closer.end, closer.goal, edge
        self.r, self.period_tree = parts.exponent, parts.period
        x = Number(to_mpq(edge))
        if (place := self.end.place) is not None and place.node is not None:
            t = call("mul", self.end.side, call("add", x, call("neg", place.node)))
        else:
            t = call("div", self.end.side, x)
        first = call("pow", t, -self.r)
        self.span = Range.of(first, call("add", first, parts.period))
        self.c, self.period = (ball_value(tree).real for tree in (first, parts.period))
        self.cut = -self.end.t(edge).log()
        with precision(16 + int(log2_size(self.c / self.period))):
            self.middle = (self.c + self.period / 2).mid()
        self.reach = (self.middle - self.c).max(self.c + self.period - self.middle).upper()
        self.zeta = cache(self._zeta)

    def left_out(self, g: Expansion) -> arb:
        """A bound on g's remainder, summed over all periods: its first value, and an integral."""
        r = to_ball(self.r).real
        for scale in g.terms:
            is_logarithm = scale.q in range(_MOST_LOGARITHMS + 1)
            p = ball_of(scale.p)
            if scale.exponent or not (is_logarithm and p.imag.is_zero() and p.real + r > 0):
                raise NoExpansion("its steady factor is not a series in powers")
        if g.remainder is None:
            return arb(0)
        scale, size = g.remainder
        if scale.exponent:
            raise NoExpansion("its steady factor is not a series in powers")
        p, q = ball_of(scale.p).real, ball_of(scale.q).real
        if not (p > 0 and p * self.cut > q and self.cut >= g.region.start):  # it must be falling
            return arb.pos_inf()
        first = size * abs(scale.at(acb(self.cut))) / (r * self.c)
        return first + integrals.neglected(g, self.cut) / self.period

    def slope_left_out(self, g: Expansion) -> arb:
        """The same for the remainder's derivative in y, by Cauchy's estimate within y/8 of y.

        There L moves by at most d = log(8/7)/r. So it stays in the wedge, and within a factor 2.
        """
        size, r, growth = self.left_out(g), to_ball(self.r).real, arb(8) / 7
        if g.remainder is None:
            return size
        if not (g.region.wedge and self.cut - 2 * growth.log() / r >= g.region.start):
            return arb.pos_inf()
        p, q = (ball_of(c).real for c in (g.remainder.scale.p, g.remainder.scale.q))
        return size * 8 / self.c * growth ** (p / r + 1) * 2 ** abs(q)

    def piece(self, products: list[Product], prove: Prove, past_poles: Prove | None) -> Folded:
        self._require_mean_zero(products)
        terms, error = [], arb(0)
        for periodic, g in products:
            centre = self._centre(periodic) if past_poles else None
            mass = (
                self._mass(self.f.like(periodic), prove)
                if centre is None
                else self._beside_poles(periodic, centre, prove)
            )
            coefficients, slip = self._polynomial(
                g, self.goal.tolerance / (64 * mass + self.period)
            )
            terms.append(call("mul", self._tree(coefficients), periodic))
            miss = slip + self.left_out(g)
            if centre is not None:  # a polynomial's error has a derivative of the same form
                slope = slip * len(coefficients) / self.reach + self.slope_left_out(g)
                miss = slope + 2 * arb.pi() / self.period * miss
            error += miss * mass
        h = self.f.like(call("add", *terms) if len(terms) > 1 else terms[0])
        return Folded(self.end, self.edge, h, (past_poles or prove)(h, self.span, self.goal), error)

    def _require_mean_zero(self, products: list[Product]) -> None:
        """What multiplies a term that is not integrable must be odd about some point."""
        factors: dict[Scale, list[tuple[object, Node]]] = defaultdict(list)
        for periodic, g in products:
            for scale, c in g.terms.items():
                if not integrals.is_integrable(scale):
                    factors[scale].append((c, periodic))
        for pairs in factors.values():
            rationals = [call("mul", c, p) for c, p in pairs if isinstance(c, mpq)]
            trees = [p for _, p in pairs]
            if not (
                all(map(self._is_odd, trees))
                or (len(rationals) == len(pairs) and self._is_odd(call("add", *rationals)))
            ):
                raise NoExpansion("the mean of its periodic factor is not known to be zero")

    def _is_odd(self, periodic: Node) -> bool:
        return self._centre(periodic) is not None

    def _centre(self, periodic: Node) -> Node | None:
        """A point about which it is proved odd.

        It must lie well inside the tail. Only there need the factor be periodic: sign(y + sin y) is
        odd about 0, and yet 1 throughout.
        """
        periods = math.ceil(to_mpq((self.c / self.period).upper())) + 1
        shares = (periods + mpq(k, _CENTRES) for k in range(_CENTRES // 2))
        centres = (call("mul", share, self.period_tree) for share in shares)
        return next((c for c in centres if parity_about(periodic, c) == ODD), None)

    def _beside_poles(self, periodic: Node, centre: Node, prove: Prove) -> arb:
        """K such that the principal value of ∫E·p is at most K·(max|E′| + ω·max|E|), for ω = 2π/T.

        p is odd about the centre y₀, and may have poles where s = sin ω(y − y₀) is zero, which it
        is twice in the period. So a + b·cos ω(y − y₀) adds nothing to the integral, and with |b| at
        most max|E| it equals E at both zeros. The rest R has |R′| ≤ max|E′| + ω·|b|. The way to the
        nearer zero is at most |s|·T/(2·|s(c)|), which leaves ∫|s·p|.
        """
        s = self.f.like(
            instance("sin(2*pi*(z - a)/b)", (centre, self.period_tree, Name(self.f.variable)))
        )
        mass = self._mass(self.f.like(call("mul", s.tree, periodic)), prove)
        if not (bound := mass * self.period / (2 * s(self.c).abs_lower())).is_finite():
            raise NoExpansion("its period begins at a pole")
        return bound

    def _mass(self, p: Integrand, prove: Prove) -> arb:
        """A bound on ∫|p| over the period."""
        most = p.enclosure(Interval.around(self.c, self.c + self.period)).abs_upper()
        if most.is_finite():
            return most * self.period
        with suppress(NoExpansion, Divergence):  # by Cauchy and Schwarz, since p² has no new kinks
            return (self.period * self._roughly(p.like(call("AbsSquared", p.tree)), prove)).sqrt()
        return self._roughly(p.like(call("Abs", p.tree)), prove)

    def _roughly(self, f: Integrand, prove: Prove) -> arb:
        goal = replace(
            self.goal, bits=_ROUGH_BITS, scale=log2_size(self.period), methods=set(), degrees={}
        )
        pieces = prove(f, self.span, goal)
        return arb(sum(integral_over(piece, f, gauss, goal).abs_upper() for piece in pieces))

    def _polynomial(self, g: Expansion, tolerance: arb) -> tuple[list[acb], arb]:
        """G's Taylor coefficients at the middle, and a bound on what they leave out."""
        coefficients: list[acb] = []
        slip, r = arb(0), to_ball(self.r).real
        for scale, c in g.terms.items():
            tick()
            q, s = int(mpq(scale.q)), scale.p * (1 / self.r) + 1
            factor = ball_of(c) / r ** (q + 1)  # as t = y^(−1/r), and dL = dy/(r·y)
            degree, rest = self._degree(
                ball_of(s).real, q, tolerance / len(g.terms) / factor.abs_upper()
            )
            slip += rest * factor.abs_upper()
            coefficients += [acb(0)] * (degree - len(coefficients))
            binomial, sigma = acb_series([1], prec=q + 1), acb_series([ball_of(s), 1], prec=q + 1)
            for j in range(degree):
                if j or integrals.is_integrable(scale):
                    series = binomial * self.zeta(s + j, q)
                    coefficients[j] += factor * (-1) ** q * math.factorial(q) * series[q]
                binomial *= (sigma + j) / -(j + 1)
        slip += sum(z.rad() * self.reach**j for j, z in enumerate(coefficients))
        if not slip.is_finite():  # an exponent lies a hair from the pole of ζ
            raise MorePrecision(2 * self.goal.work)
        return [z.mid() for z in coefficients], slip

    def _zeta(self, s: object, q: int) -> acb_series:
        """Σ (middle + kT)^−σ, as a series in σ − s."""
        sigma = acb_series([ball_of(s), 1], prec=q + 1)
        return sigma.zeta(self.middle / self.period) * (-sigma * self.period.log()).exp()

    def _degree(self, s: arb, q: int, tolerance: arb) -> tuple[int, arb]:
        """How many terms serve for y⁻ˢ·log^q y, and Lagrange's remainder, summed over the periods.

        For q > 0 it is bounded by Cauchy's estimate in s, on a circle of the radius δ = ½.
        """
        delta = arb(0.5 if q else 0)
        rest = math.factorial(q) * 2**q * self.c ** (delta - s)
        for j in count(1):
            rest *= (s + delta + j - 1) / j * self.reach / self.c
            if (
                j > 1
                and (total := rest * (1 + self.c / self.period / (s - delta + j - 1))) < tolerance
            ):
                return j, total
            tick()
        raise AssertionError

    def _tree(self, coefficients: list[acb]) -> Node:
        """Horner's form, in blocks, so that a long one is not nested too deeply."""
        u = call("add", Name(self.f.variable), -to_mpq(self.middle))
        blocks = []
        for start in range(0, len(coefficients), _NESTED_TERMS):
            *others, tree = map(_number, coefficients[start : start + _NESTED_TERMS])
            for c in reversed(others):
                tree = call("add", c, call("mul", u, tree))
            blocks.append(call("mul", call("pow", u, start), tree) if start else tree)
        return call("add", 0, *blocks)


def _number(z: acb) -> Node:
    real = Number(to_mpq(z.real))
    return real if z.imag.is_zero() else call("add", real, call("mul", to_mpq(z.imag), Call("I")))
