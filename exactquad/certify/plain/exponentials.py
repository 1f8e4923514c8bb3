"""A formula in x = c·exp(k·w), written so that it continues far from the real axis.

As Im w grows, x winds around 0, and the formula as it stands would cross its cuts. But
exp(r·w) is positive for real r and w, so it can be taken out of any power or logarithm. Each part
is written as exp(r·w)·g(w), and a sum gives up the factor of its largest term. Which term that is
depends on the side toward which w goes. Whichever is taken, the result equals the formula for every
real w at which it has a value, and no part that could lack one is dropped.
"""

from functools import reduce
from typing import TypeAlias

from gmpy2 import mpq

from exactquad.arithmetic.balls import is_real_ball
from exactquad.certify.plain import NotPlain
from exactquad.certify.plain.terms import times
from exactquad.formula.constants.questions import is_zero
from exactquad.formula.evaluate.balls import ball_value, cuts_of, has_ball_form
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.tree import Call, Name, Node, Number, call, is_constant

Factored: TypeAlias = tuple[mpq, Node]  # r and g

W = Name("w")
_ZERO, _ONE = mpq(0), Number(mpq(1))
_RATE_STEPS, _MOST_RATE = 2**20, 2**20  # to a unit, and the largest that is rounded; cost only


def in_exponentials(tree: Node, c: Node, k: int, side: int) -> Node:
    """f(x)·c·exp(k·w), in the form that suits w → side·∞. Raises `NotPlain`."""
    x = mpq(k), c
    return _whole(_product(_factored(tree, x, side), x))


def _factored(node: Node, x: Factored, side: int) -> Factored:
    if is_constant(node):
        if not is_real_ball(ball_value(node)):
            raise NotPlain
        return _ZERO, node
    if not isinstance(node, Call):
        return x
    args = [_factored(argument, x, side) for argument in node.args]
    r, g = args[0]
    match node.name:
        case "add":
            return _sum(args, side)
        case "neg":
            return r, call("neg", g)
        case "mul":
            return reduce(_product, args)
        case "div":
            return r - args[1][0], g if args[1][1] == _ONE else call("div", g, args[1][1])
        case "sqrt":
            return r / 2, g if g == _ONE else call("sqrt", g)
        case "pow" if r:
            return _power(r, g, _whole(args[1]), side)
        case "log" if r:
            return _ZERO, _logarithm(r, g)
        case "atan" if r * side > 0 and is_constant(g) and ball_value(g).real > 0:
            small = call("atan", _whole((-r, call("div", 1, g))))  # as Re z > 0
            return _ZERO, call("add", call("div", Call("pi"), 2), call("neg", small))
    if not has_ball_form(node) or (r * side > 0 and (cuts_of(node) or record_of(node).period)):
        raise NotPlain  # off the axis it would cross a cut, or grow vast
    return _ZERO, Call(node.name, tuple(map(_whole, args)))


def _power(r: mpq, g: Node, exponent: Node, side: int) -> Factored:
    """A rate that is irrational is rounded, and g keeps the difference, which does not grow."""
    if not is_constant(exponent):  # it is written once, or a tower would double at each level
        return _ZERO, call("exp", call("mul", exponent, _logarithm(r, g)))
    rest = g if g == _ONE else call("pow", g, exponent)
    if (power := rational_value(exponent)) is not None:
        return r * power, rest
    rate = call("mul", r, exponent)
    if not abs(rough := float(ball_value(rate).real)) < _MOST_RATE:
        raise NotPlain
    taken = mpq(round(rough * _RATE_STEPS) + side, _RATE_STEPS)
    return taken, times(call("exp", call("mul", call("add", rate, -taken), W)), rest)


def _logarithm(r: mpq, g: Node) -> Node:
    if g == _ONE or (is_constant(g) and is_zero(call("add", g, -1))):
        return _multiple(r)
    return call("add", _multiple(r), call("log", g))


def _sum(terms: list[Factored], side: int) -> Factored:
    lead = side * max(side * r for r, _ in terms)
    return lead, Call("add", tuple([_whole((r - lead, g)) for r, g in terms]))


def _product(left: Factored, right: Factored) -> Factored:
    return left[0] + right[0], times(left[1], right[1])


def _multiple(r: mpq) -> Node:
    return W if r == 1 else Call("mul", (Number(r), W))


def _whole(part: Factored) -> Node:
    r, g = part
    return times(g, Call("exp", (_multiple(r),))) if r else g
