"""Bounds on a box that may touch faces where the tree is singular.

A side from 0 to h is scaled to t = u/h. A tree is then enclosed as a ball times a monomial in the
t, whose integral is known. That bounds thin boxes, and the tails of exponential decay.
"""

import math
from functools import reduce
from typing import NamedTuple

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import NAN, is_real_ball, uncertain
from exactquad.certify.regions.boxes import Box, ball, balls, on_balls, times, volume, whole_power
from exactquad.certify.regions.differences import DIVIDED
from exactquad.certify.regions.terms import held, on_own_axes, parts, variable
from exactquad.formula.evaluate.balls import integer_power, may_be_complex
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.tree import Call, Name, Node, Number

_LOG_POWER = 16  # |log t| ≤ (k/e)·t^(−1/k) for any k; this one affects only the cost
_MOST_DECAY = 1000  # no higher power of t is taken from an exponential
_UNIT = acb(arb(0.5, 0.5))  # holds every positive power of t


class Scaled(NamedTuple):
    """At each point, some number of the ``ball`` times the t to these ``exponents``."""

    ball: acb
    exponents: tuple[mpq, ...]


def mass_bound(tree: Node, box: Box) -> arb:
    """A bound on the integral of |tree| over the box. It may be infinite."""
    found = Majorant(box)(tree)
    if not found.ball.is_finite() or min(found.exponents) <= -1:
        return arb.pos_inf()
    shares = math.prod(p + 1 for p in found.exponents)
    return (found.ball.abs_upper() * volume(box) / ball(shares)).upper()


def is_real_on(tree: Node, box: Box) -> bool:
    """Whether the tree is proved real in the box, wherever it has a value."""
    if not isinstance(tree, Call):
        return True
    if all(part.name != DIVIDED for part in parts(tree)) and not may_be_complex(tree):
        return True
    if is_real_ball(Majorant(box)(tree).ball):
        return True
    keeps_real = tree.name in ("add", "mul", "neg", "div", "exp") or (
        tree.name == "pow" and integer_power(tree) is not None
    )
    return keeps_real and all(is_real_on(argument, box) for argument in tree.args)


class Majorant:
    """Encloses trees on one box."""

    def __init__(self, box: Box) -> None:
        self._box, self._balls = box, balls(box)
        self._faces = {axis for axis, (low, _) in enumerate(box) if low == 0}
        self._none = (mpq(0),) * len(box)
        self._known: dict[Node, Scaled] = {}

    def __call__(self, node: Node) -> Scaled:
        if node not in self._known:
            ways = (self._scaled, self._enclosed)
            tried = (way(node) for way in (ways if self._faces & held(node) else ways[::-1]))
            finite = (found for found in tried if found and found.ball.is_finite())
            self._known[node] = next(finite, self._plain(NAN))
        return self._known[node]

    def _enclosed(self, node: Node) -> Scaled | None:
        return self._plain(on_balls(node)(self._balls))

    def _plain(self, z: acb) -> Scaled:
        return Scaled(z, self._none)

    def _scaled(self, node: Node) -> Scaled | None:
        if not held(node):
            return None
        if isinstance(node, Name):
            own = int(node.text)
            exponents = tuple(mpq(axis == own) for axis in range(len(self._box)))
            return Scaled(acb(ball(self._box[own][1])), exponents)
        assert isinstance(node, Call)
        match node.name, node.args:
            case "add", terms:
                return _sum([self(term) for term in terms])
            case "mul", factors:
                return reduce(_product, map(self, factors))
            case "pow", (base, Number(k)):
                found = _power(self(base), k)
                if k < 0 and not found.ball.is_finite() and (inverse := self._inverse(base)):
                    # On the cut, zᵏ is the conjugate of (1/z)⁻ᵏ.
                    return _conjugate(_power(_conjugate(inverse), -k))
                return found
            case "exp", (argument,):
                return self._exponential(self(argument))
            case "log", (argument,):
                return self._logarithm(self(argument))
            case "Abs", (argument,):
                return self(argument)._replace(ball=acb(abs(self(argument).ball)))
            case "Piecewise" | "divided", _:
                return None
        return self._function(node)

    def _exponential(self, inner: Scaled) -> Scaled:
        """For y ≥ y₀ ≥ k ≥ 0, exp(−y) ≤ exp(−y₀)·(y₀/y)ᵏ."""
        z, exponents = inner
        if min(exponents) >= 0:
            return self._plain(_lowered(inner, self._none).exp())
        if not (z.is_finite() and z.real <= 0):
            return self._plain(NAN)
        least = -z.real.upper() if max(exponents) <= 0 else arb(0)
        k = int(least.min(arb(_MOST_DECAY)).lower().floor().unique_fmpz())
        size = (-least).exp().upper()
        return Scaled(
            _UNIT * size if z.imag.is_zero() else uncertain(size), tuple(-k * p for p in exponents)
        )

    def _logarithm(self, inner: Scaled) -> Scaled:
        terms = [self._plain(inner.ball.log())]
        for own, p in enumerate(inner.exponents):
            if p:
                exponents = tuple(mpq(-(axis == own), _LOG_POWER) for axis in range(len(self._box)))
                terms.append(Scaled(-_UNIT * ball(p) * _LOG_POWER / arb(1).exp(), exponents))
        return _sum(terms)

    def _function(self, node: Call) -> Scaled | None:
        args = [self(argument) for argument in node.args]
        if all(min(argument.exponents) >= 0 for argument in args):
            values = [_lowered(argument, self._none) for argument in args]
            return self._plain(on_balls(on_own_axes(node))(values))
        z = args[0].ball
        if len(args) > 1 or not is_real_ball(z):
            return None
        if node.name == "erfc" and z.real > 0:  # erfc x ≤ exp(−x²)
            return self._exponential(_negated(_power(args[0], mpq(2))))
        if node.name == "sech" and not z.contains(0):
            return self._sech(args[0])
        bound = 2 if node.name == "erfc" else record_of(node).bound
        return None if bound is None else self._plain(acb(arb(0, bound)))

    def _sech(self, inner: Scaled) -> Scaled:
        """0 < sech x ≤ 2·exp(−|x|), for real x."""
        decay = self._exponential(inner._replace(ball=acb(-abs(inner.ball))))
        return _product(self._plain(2 * _UNIT), decay)

    def _inverse(self, node: Node) -> Scaled | None:
        """1/node, where the node grows exponentially. A sum of positive terms exceeds each."""
        match node:
            case Call("exp", (argument,)):
                return self._exponential(_negated(self(argument)))
            case Call("cosh", (argument,)) if self._is_positive(node):
                return self._sech(self(argument))
            case Call("mul", factors):
                inverses = [self._inverse(f) or _power(self(f), mpq(-1)) for f in factors]
                return reduce(_product, inverses)
            case Call("add", terms) if all(map(self._is_positive, terms)):
                each = [self._inverse(term) or _power(self(term), mpq(-1)) for term in terms]
                finite = [found for found in each if found.ball.is_finite()]
                best = max(
                    finite, key=lambda f: (sum(f.exponents), -f.ball.abs_upper()), default=None
                )
                return best and _product(self._plain(_UNIT), best)
        return None

    def _is_positive(self, node: Node) -> bool:
        match node:
            case Call("exp" | "cosh", (argument,)):
                return is_real_ball(self(argument).ball)
            case Call("mul", factors) if all(map(self._is_positive, factors)):
                return True
        z = self(node).ball
        return bool(z.imag.is_zero() and z.real > 0)


def _lowered(found: Scaled, exponents: tuple[mpq, ...]) -> acb:
    """The ball that goes with exponents that are no higher."""
    return found.ball if found.exponents == exponents else found.ball.union(acb(0))


def _sum(terms: list[Scaled]) -> Scaled:
    least = tuple(map(min, zip(*(term.exponents for term in terms), strict=True)))
    return Scaled(sum(_lowered(term, least) for term in terms), least)


def _product(a: Scaled, b: Scaled) -> Scaled:
    exponents = tuple(p + q for p, q in zip(a.exponents, b.exponents, strict=True))
    return Scaled(times(a.ball, b.ball), exponents)


def _negated(found: Scaled) -> Scaled:
    return found._replace(ball=-found.ball)


def _conjugate(found: Scaled) -> Scaled:
    return found._replace(ball=found.ball.conjugate())


def _power(base: Scaled, k: mpq) -> Scaled:
    if k.denominator == 1 and k:
        z = whole_power(base.ball, int(k))
    else:
        z = on_balls(Call("pow", (variable(0), Number(k))))([base.ball])
    return Scaled(z, tuple(k * p for p in base.exponents))
