"""A product of Gauss rules on a box, and its error: at most the sum of each axis's own bound.

An axis may have the weight uᵖ·logᑫu from 0 on. Its rule then integrates the polynomial through the
same nodes, so it needs twice as many.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from operator import mul
from typing import NamedTuple

from flint import acb, arb, arb_poly, ctx
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_radius, log2_size, precision, whole_words
from exactquad.arithmetic.gauss_nodes import gauss_nodes
from exactquad.budget import afford, tick
from exactquad.certify.regions.boxes import Balls, ball, balls, on_balls
from exactquad.certify.regions.grids import Nodes, weighted_sum
from exactquad.certify.regions.terms import held
from exactquad.formula.evaluate.balls import Mode
from exactquad.formula.tree import Node

_SAFE = 1.001  # boxes are this much larger than they need be, for the rounding of floats

# These affect cost only.
_LOG2_RHOS = (1.0, 1.5, 2.0, 2.75, 3.5, 4.5, 6.0, 8.0, 12.0, 18.0, 28.0)  # the ellipses on offer
_FIRST_RHO = 2  # the one of them that is tried first
_MOST_SPLITS = 4  # for each axis, of the boxes that cover an ellipse
_LOOSE = 0.5  # a bound that adds this share to the degree is worth a split
_WORTH_A_BOUND = 300  # points that a wider ellipse must have a chance to save
_SPARE_BITS = 3  # for the rules' constants
_GUARD_BITS = 24
_NODE_SECONDS = 1e-6  # for each node, times the root of nodes·bits; as measured up to 3,000 digits
_MOST_RAISES = 6  # of the precision of a sum


class Axis(NamedTuple):
    """A side of a box, with the weight u^power·(log u)^logs. If it has one, ``low`` is 0."""

    low: mpq
    high: mpq
    power: mpq = mpq(0)
    logs: int = 0

    @property
    def is_weighted(self) -> bool:
        """Whether the weight is other than 1."""
        return bool(self.power or self.logs)

    def integral(self) -> arb:
        """The integral of the weight, which has one sign."""
        if not self.is_weighted:
            return ball(self.high - self.low)
        return self.nodes(1)[1][0]

    def nodes(self, count: int) -> Nodes:
        """The points and the weights of the rule."""
        low, width = ball(self.low), ball(self.high - self.low)
        points, weights = _gauss(count, ctx.prec)
        points = [low + width * x for x in points]
        if not self.is_weighted:
            return points, [width * weight for weight in weights]
        size, logs = width ** ball(self.power + 1), self.logs
        shares = [size * math.comb(logs, q) * width.log() ** (logs - q) for q in range(logs + 1)]
        each = (_weighted(count, self.power, q, ctx.prec) for q in range(logs + 1))
        return points, [sum(map(mul, shares, own)) for own in zip(*each, strict=True)]

    def mass(self, count: int) -> arb:
        """A bound on both the integral of |weight| and the sum of the rule's |weights|."""
        if not self.is_weighted:
            return self.integral()
        return sum(map(abs, self.nodes(count)[1]), arb(0)).max(abs(self.integral()))

    def error(self, count: int, rho: arb) -> arb:
        """The bound for a function that is at most 1 on the ellipse."""
        if self.is_weighted:
            return 4 * self.mass(count) * rho ** (1 - count) / (rho - 1)
        return self.integral() * 32 / 15 * rho ** (2 - 2 * count) / (rho * rho - 1)


class Ellipse(NamedTuple):
    """The factor is holomorphic and at ``most`` this on it, for real values on the other axes."""

    log2_rho: float
    most: arb

    def degree(self, log2_tolerance: float) -> float:
        """About the degree to which a rule of mass 1 must be exact."""
        return max(0, log2_size(self.most) - log2_tolerance + _SPARE_BITS) / self.log2_rho


@dataclass(frozen=True)
class Sum:
    """The sum of one product rule, to within 2^``log2_tolerance``. Any worker can do it."""

    factor: Node
    axes: tuple[Axis, ...]
    counts: tuple[int, ...]
    bits: int
    log2_tolerance: float

    def value(self) -> acb:
        """The precision rises if the factor's values cancel."""
        bits = self.bits
        for _ in range(_MOST_RAISES):
            with precision(bits):
                rules = [axis.nodes(n) for axis, n in zip(self.axes, self.counts, strict=True)]
                value = weighted_sum(self.factor, rules)
            if (excess := log2_radius(value) - self.log2_tolerance) <= 0:
                break
            bits = whole_words(bits + min(excess + _GUARD_BITS, 3 * bits))
        return value


@dataclass(frozen=True)
class Bounded:
    """A factor on a box, with an ellipse for each axis that it holds."""

    factor: Node
    axes: tuple[Axis, ...]
    ellipses: dict[int, Ellipse]

    def rule(self, log2_tolerance: float, least_bits: int) -> tuple[Sum, arb]:
        """The sum that meets the tolerance, and the bound on its error."""
        relative = log2_tolerance - _log2_mass(self.axes)
        counts = tuple(
            _count(axis, self.ellipses[i].degree(relative)) if i in self.ellipses else 1
            for i, axis in enumerate(self.axes)
        )
        masses = [axis.mass(n) for axis, n in zip(self.axes, counts, strict=True)]
        error = arb(0)
        for i, (log2_rho, most) in self.ellipses.items():
            others = math.prod(masses[:i] + masses[i + 1 :])
            error += others * most * self.axes[i].error(counts[i], arb(2.0**log2_rho))
        size = min((log2_size(e.most) for e in self.ellipses.values()), default=relative)
        bits = whole_words(max(min(size - relative + _GUARD_BITS, 2 * least_bits), least_bits))
        return Sum(self.factor, self.axes, counts, bits, log2_tolerance), error


def bounded(
    factor: Node, axes: tuple[Axis, ...], log2_tolerance: float, most_degree: float
) -> Bounded | list[int]:
    """The factor with its ellipses; or else the axes for which none is found that serves."""
    f, xs = on_balls(factor, Mode.ANALYTIC), balls(tuple(axis[:2] for axis in axes))
    real, own = f(xs), sorted(held(factor))
    if not real.is_finite():
        return own
    relative = log2_tolerance - _log2_mass(axes)
    ellipses = {}
    for i in own:
        search = _Search(f, xs, i, own, real, relative)
        if (best := search.best(most_degree)) is None:
            return [i]
        ellipses[i] = best
    return Bounded(factor, axes, ellipses)


class _Search:
    """Looks for a good ellipse around one axis. ``real`` encloses f on the real box."""

    def __init__(
        self, f: Callable[[Balls], acb], xs: Balls, axis: int, own: list[int], real: acb, aim: float
    ) -> None:
        self._f, self._xs, self._axis, self._aim = f, xs, axis, aim
        self._others = [other for other in own if other != axis]
        self._is_real, self._size = real.imag.is_zero(), log2_size(real)

    def best(self, most_degree: float) -> Ellipse | None:
        """Walk along the ellipses on offer for as long as the degree falls."""
        best = self._ellipse(_LOG2_RHOS[_FIRST_RHO])
        if best.degree(self._aim) > most_degree:
            for log2_rho in reversed(_LOG2_RHOS[:_FIRST_RHO]):
                if (self._size - self._aim) / log2_rho > most_degree:
                    break
                if (best := self._ellipse(log2_rho)).degree(self._aim) <= most_degree:
                    return best
            return None
        for log2_rho in _LOG2_RHOS[_FIRST_RHO + 1 :]:
            degree = best.degree(self._aim)
            points = (degree / 2 + 1) ** (len(self._others) + 1)
            if points * (1 - best.log2_rho / log2_rho) < _WORTH_A_BOUND:
                break
            if (wider := self._ellipse(log2_rho, points / _WORTH_A_BOUND)).degree(
                self._aim
            ) >= degree:
                break
            best = wider
        return best

    def _ellipse(self, log2_rho: float, splits: float = math.inf) -> Ellipse:
        """Cover the ellipse and the other sides by boxes, and halve the worst a few times.

        A box is a centre and a radius for the real part, the imaginary part and each other side, in
        half-widths. If f is real, the upper half of the ellipse mirrors the lower.
        """
        rho = 2.0**log2_rho
        along, across = (rho + 1 / rho) / 2, (rho - 1 / rho) / 2
        height = (across / 2, across / 2) if self._is_real else (0.0, across)
        enough = self._size + _LOOSE * max(self._size - self._aim, _GUARD_BITS)
        waiting = [self._entry(((0.0, along), height, *[(0.0, 1.0)] * len(self._others)))]
        for _ in range(int(min(splits, _MOST_SPLITS * len(self._xs)))):
            if -waiting[0][0] <= enough:
                break
            box = heapq.heappop(waiting)[1]
            i = max(range(len(box)), key=lambda i: box[i][1])
            centre, radius = box[i]
            for side in (-1, 1):
                half = (*box[:i], (centre + side * radius / 2, radius / 2), *box[i + 1 :])
                x, y = (max(abs(c) - r, 0) for c, r in half[:2])
                if (x / along) ** 2 + (y / across) ** 2 <= _SAFE:
                    heapq.heappush(waiting, self._entry(half))
        if waiting[0][0] == -math.inf:
            return Ellipse(log2_rho, arb.pos_inf())
        return Ellipse(log2_rho, max(most for _, _, most in waiting))

    def _entry(self, box: tuple[tuple[float, float], ...]) -> tuple[float, tuple, arb]:
        tick()
        xs = list(self._xs)
        real, imaginary, *others = (arb(centre, radius * _SAFE) for centre, radius in box)
        for axis, z in zip(
            (self._axis, *self._others), (acb(real, imaginary), *others), strict=True
        ):
            if axis == self._axis or z.rad() < 1:
                xs[axis] = xs[axis].real.mid() + acb(z) * xs[axis].real.rad()
        value = self._f(xs)
        return -log2_size(value), box, value.abs_upper()


def _log2_mass(axes: tuple[Axis, ...]) -> float:
    return sum(log2_size(axis.integral()) for axis in axes)


def _count(axis: Axis, degree: float) -> int:
    """Few counts are on offer, so that their nodes can be kept."""
    wanted = max(2, degree + 2 if axis.is_weighted else degree / 2)
    step = 2 ** max(1 + axis.is_weighted, int(wanted).bit_length() - 4)
    return step * math.ceil(wanted / step)


@lru_cache(maxsize=256)
def _gauss(count: int, bits: int) -> Nodes:
    """The rule on [0, 1]."""
    afford(_NODE_SECONDS * count * (count * bits) ** 0.5, "the nodes of a rule")
    pairs = gauss_nodes(count)
    return [(1 + x) / 2 for x, _ in pairs], [weight / 2 for _, weight in pairs]


@lru_cache(maxsize=256)
def _weighted(count: int, power: mpq, logs: int, bits: int) -> list[arb]:
    """The weights for uᵖ·logᑫu on [0, 1], from the moments of Legendre's polynomials.

    That of Pₖ(2u − 1) for q = 0 is p(p − 1)…(p − k + 1)/((p + 1)…(p + k + 1)). Each logarithm is a
    derivative by p, so p is carried as a series.
    """
    with precision(bits + 2 * count + _GUARD_BITS):  # the recurrence widens its balls
        points, weights = _gauss(count, ctx.prec)
        moment, xs = arb_poly([1]), [2 * u - 1 for u in points]
        before, now, sums = [arb(0)] * count, [arb(1)] * count, [arb(0)] * count
        for k in range(count):
            tick()
            inverse = arb_poly(
                [(-1) ** j / ball(power + k + 1) ** (j + 1) for j in range(logs + 1)]
            )
            moment = (moment * inverse).truncate(logs + 1)
            share = (2 * k + 1) * math.factorial(logs) * moment[logs]
            sums = [total + share * value for total, value in zip(sums, now, strict=True)]
            triples = zip(xs, now, before, strict=True)
            before, now = now, [((2 * k + 1) * x * a - k * b) / (k + 1) for x, a, b in triples]
            moment *= arb_poly([ball(power - k), 1])
        return list(map(mul, weights, sums))
