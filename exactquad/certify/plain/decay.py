"""A bound on the tail of a real formula that dies out exponentially.

For every x ≥ X, each part of the formula is c·(x/X)ᵖ·exp(r·(x − X)), with some c, p and r that lie
in three balls. Those are its *envelope*.
"""

import math
from functools import reduce
from typing import NamedTuple

from flint import acb, arb

from exactquad.arithmetic.balls import precision
from exactquad.certify.effort import Goal
from exactquad.certify.plain import NotPlain
from exactquad.formula.evaluate.balls import ball_value, integer_power
from exactquad.formula.functions.ball_functions import BALL_FORMS
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import defined_by_identity
from exactquad.formula.tree import Call, Node, is_constant

# These affect cost only.
_BITS = 64  # the precision of the bound
_MOST_TRIALS = 9  # of a cut
_FARTHEST_CUT = 1e15  # past it, the panels before the cut cost more than an expansion
_NEAR_ENOUGH = 1 / 8  # of a cut that serves: a shorter step back is not taken
_VAST, _TINY = 1e300, 1e-300  # keep Newton's step within the range of floats
_STRIDE = 4  # the factor by which a cut moves out, where the envelope does not fall yet
_SPARE_BITS = 8  # by which the cut aims below the tolerance
_RADIANS_PER_BIT = 8  # with more waves before the cut, an expansion is cheaper
_MOST_CANCELLED = 5  # times that a special function may be steeper than the formula, or the bits
_MOST_POWER = 300  # of x; a higher one makes a far and narrow peak, where the same holds

_EXPONENTIALS = ("sinh", "cosh", "sech", "csch", "coth", "expm1")
_ZERO, _UNIT = arb(0), arb(0.5, 0.5)  # the second is [0, 1]


class _Envelope(NamedTuple):
    c: arb
    p: arb = _ZERO
    r: arb = _ZERO


_ONE, _UNKNOWN = _Envelope(arb(1)), _Envelope(arb.nan())


def negligible_tail(tree: Node, side: int, least: float, goal: Goal) -> tuple[arb, arb]:
    """About the first X ≥ ``least`` past which ∫|f(side·x)| is negligible, and a bound on that.

    The search is Newton's method on the logarithm of the bound.
    """
    cut, best = least, None
    with precision(_BITS):
        for _ in range(_MOST_TRIALS):
            if cut > _FARTHEST_CUT:
                break
            tail = _Tail(arb(cut), side, _RADIANS_PER_BIT * goal.bits)
            size, fall = tail.bound(tree)
            if not (excess := goal.excess(size) + _SPARE_BITS) < math.inf:
                if best:
                    break
                cut *= _STRIDE
                continue
            excess = max(min(excess, _VAST), -_VAST)
            step = excess * math.log(2) / max(float(fall), _TINY)
            if excess < _SPARE_BITS / 2:
                best = tail, size, fall
                if -step < _NEAR_ENOUGH * cut or cut == least:
                    break
            cut = max(cut + step, cut / 2, least)
    if best is None:
        raise NotPlain
    tail, size, fall = best
    if tail.steepness > _MOST_CANCELLED * (fall * tail.cut).max(arb(goal.bits)):
        raise NotPlain  # the other factors cancel it, so the panels before the cut would be short
    return tail.cut, size


class _Tail:
    """The envelopes from the ``cut`` on. One that is not finite may be so from a farther cut."""

    def __init__(self, cut: arb, side: int, most_radians: int) -> None:
        self.cut, self.side, self.most_radians = cut, side, most_radians
        self.steepness = _ZERO  # about the largest |z·f′/f| of a special function f at the cut
        self._known: dict[Node, _Envelope] = {}  # an identity asks for its argument more than once

    def bound(self, tree: Node) -> tuple[arb, arb]:
        """A bound on ∫|f|, and about the rate at which it falls as the cut moves out."""
        c, p, r = self.envelope(tree)
        if p > _MOST_POWER:
            raise NotPlain
        # Since log(x/X) ≤ (x − X)/X, a power that grows counts as a rate.
        by_rate = -(r + p.max(_ZERO) / self.cut)
        by_power = -(p + 1) / self.cut if r <= 0 else _ZERO
        fall = by_rate.max(by_power).lower()
        return (abs(c) / fall).upper() if fall > 0 else arb.nan(), fall

    def envelope(self, node: Node) -> _Envelope:
        if is_constant(node):
            return _Envelope(_real(ball_value(node)))
        if not isinstance(node, Call):
            return _Envelope(self.side * self.cut, arb(1))
        if node.name in _EXPONENTIALS:
            if node not in self._known:
                self._known[node] = self.envelope(defined_by_identity(node))
            return self._known[node]
        args = [self.envelope(argument) for argument in node.args]
        if not all(c.is_finite() and p.is_finite() and r.is_finite() for c, p, r in args):
            return _UNKNOWN
        match node.name, args:
            case "add", _:
                return reduce(self._sum, args)
            case "neg", [(c, p, r)]:
                return _Envelope(-c, p, r)
            case "mul", _:
                return reduce(_product, args)
            case "div", [u, v]:
                return _Envelope(u.c / v.c, u.p - v.p, u.r - v.r)
            case "pow", [u, v] if is_constant(node.args[1]):
                return _power(u, v.c, integer_power(node))
            case "pow", [u, v]:
                return self._exp(_product(v, self._log(u)))
            case "sqrt", [u]:
                return _power(u, arb(0.5), None)
            case "exp", [u]:
                return self._exp(u)
            case "log", [u]:
                return self._log(u)
            case _, [*parameters, u] if record_of(node).envelope and _grows(u):
                return self._far_out(node, parameters, u)
            case name, [u] if (name, 1) in BALL_FORMS:
                return self._bounded_function(node, u)
        raise NotPlain

    def _values(self, u: _Envelope) -> arb:
        """A ball around all the values, which is finite only if the envelope never grows."""
        if u.p.is_zero() and u.r.is_zero():
            return u.c
        return u.c * _UNIT if u.r <= 0 and u.p / self.cut + u.r <= 0 else arb.nan()

    def _sum(self, u: _Envelope, v: _Envelope) -> _Envelope:
        for large, small in ((u, v), (v, u)):
            share = self._values(_Envelope(small.c, small.p - large.p, small.r - large.r))
            if share.is_finite():
                return _Envelope(large.c + share, large.p, large.r)
        return _Envelope(arb(0, abs(u.c) + abs(v.c)), u.p.max(v.p).upper(), u.r.max(v.r).upper())

    def _exp(self, u: _Envelope) -> _Envelope:
        if (values := self._values(u)).is_finite():
            return _Envelope(values.exp())
        if u.p == 1 and u.r.is_zero():
            return _Envelope(u.c.exp(), _ZERO, u.c / self.cut)
        if not u.c < 0:
            return _UNKNOWN
        c, p, r = u.c.upper(), u.p.lower(), u.r.lower()
        if p >= 1 and r >= 0:  # then (x/X)ᵖ ≥ 1 + p·(x − X)/X, by Bernoulli's inequality
            p, r = _ZERO, r + p / self.cut
        return _Envelope(c.exp() * _UNIT, c * p, c * r)  # as exp w ≥ 1 + w

    def _log(self, u: _Envelope) -> _Envelope:
        if u.p.is_zero() and u.r.is_zero():
            return _Envelope(u.c.log())
        # Each of 1, log(x/X) and (x − X)/X lies between 0 and x/X.
        return _Envelope(u.c.log() * _UNIT + u.p * _UNIT + u.r * self.cut * _UNIT, arb(1))

    def _far_out(self, node: Call, parameters: list[_Envelope], u: _Envelope) -> _Envelope:
        """By the function's own envelope, from the least size of its argument on."""
        record, least = record_of(node), u.c.abs_lower()
        assert record.envelope
        if not all(map(is_constant, node.args[:-1])):
            raise NotPlain
        if not least > 0:
            return _UNKNOWN
        sign = 1 if u.c > 0 else -1
        if (known := record.envelope(*(acb(v.c) for v in parameters), sign * least)) is None:
            raise NotPlain
        size, rate = known[0], arb(known[1]).upper()
        if record.phase and rate.is_zero() and not abs(u.c) < self.most_radians:
            raise NotPlain
        self.steepness = self.steepness.max(abs(rate) * least)
        c, p, r = self._exp(_Envelope(rate * sign * u.c, u.p, u.r)) if not rate.is_zero() else _ONE
        return _Envelope(arb(0, size * c * (-rate * least).exp()), p, r)

    def _bounded_function(self, node: Call, u: _Envelope) -> _Envelope:
        record = record_of(node)
        if (values := self._values(u)).is_finite():
            z = BALL_FORMS[node.name, 1].evaluate(acb(values))
            return _Envelope(z.real) if z.imag.is_zero() else _UNKNOWN
        if record.bound is None or (record.phase and not abs(u.c) < self.most_radians):
            raise NotPlain
        return _Envelope(arb(0, record.bound))


def _real(z: acb) -> arb:
    if not z.imag.is_zero():
        raise NotPlain
    return z.real


def _grows(u: _Envelope) -> bool:
    return bool(u.p >= 0 and u.r >= 0 and u.p + u.r > 0)


def _product(u: _Envelope, v: _Envelope) -> _Envelope:
    return _Envelope(u.c * v.c, u.p + v.p, u.r + v.r)


def _power(u: _Envelope, power: arb, whole: int | None) -> _Envelope:
    if u.c > 0 or (u.c < 0 and whole is not None):  # by its ends, which is tighter
        c = (u.c.lower() ** power).union(u.c.upper() ** power)
    elif whole is not None and whole > 0:
        c = arb(0, u.c.abs_upper() ** power)
    else:
        return _UNKNOWN
    return _Envelope(c, u.p * power, u.r * power)
