"""A lower bound on |g| over a box, for a divisor whose own box holds zero.

exp z on a box that is π high winds around zero, and so does its box, though |exp z| may be vast.
A high power does the same, and a product of boxes that are each clear of zero.
"""

import math
from collections.abc import Callable

from flint import acb, arb
from gmpy2 import mpq

from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.tree import Call, Node, Number, call, is_constant, walk


def may_wind(node: Node) -> bool:
    """Whether the bound below can be better than the box."""
    parts = (part for part in walk(node) if isinstance(part, Call) and not is_constant(part))
    return _is_product(node) or any(
        record_of(part).least_modulus or _is_exponential(part) or _is_high_power(part)
        for part in parts
    )


def _is_high_power(node: Call) -> bool:
    return _power(node) > 1 and _power(node) != 2


def _is_product(node: Node) -> bool:
    if not isinstance(node, Call) or node.is_constant:
        return False
    varying = sum(not is_constant(factor) for factor in node.args)
    return (node.name == "mul" and varying > 1) or _power(node) > 1


def _power(node: Call) -> mpq:
    return (rational_value(node.args[1]) if node.name == "pow" else None) or mpq(0)


def _is_exponential(node: Call) -> bool:
    return node.name == "pow" and isinstance(base := node.args[0], Number) and base.value > 0


def least_modulus(
    node: Node, compiled: Callable[[Node], Callable[[acb], acb]]
) -> Callable[[acb], arb]:
    """A function of the box x that is at most |g| on it. ``compiled`` gives a part's ball form."""
    if isinstance(node, Call) and not is_constant(node):
        if rule := record_of(node).least_modulus:
            argument = compiled(node.args[0])
            return lambda x: _not_negative(rule(argument(x)))
        if _is_exponential(node):
            logarithm = compiled(call("mul", node.args[1], call("log", node.args[0])))
            return lambda x: _not_negative(logarithm(x).real.lower().exp())
        if (power := _power(node)) > 0:
            base = least_modulus(node.args[0], compiled)
            exponent = arb(int(power.numerator)) / int(power.denominator)
            return lambda x: _not_negative(base(x) ** exponent)
        if node.name in ("mul", "neg"):
            factors = [least_modulus(factor, compiled) for factor in node.args]
            return lambda x: _not_negative(math.prod(factor(x) for factor in factors))
        if node.name == "add":
            return _largest_less_the_rest(node, compiled)
    own = compiled(node)
    return lambda x: _not_negative(own(x).abs_lower())


def _largest_less_the_rest(
    node: Call, compiled: Callable[[Node], Callable[[acb], acb]]
) -> Callable[[acb], arb]:
    parts = [(least_modulus(term, compiled), compiled(term)) for term in node.args]

    def least(x: acb) -> arb:
        values = [value(x) for _, value in parts]
        if (own := sum(values, acb(0)).abs_lower()) > 0:
            return _not_negative(own)
        lows = [low(x) for low, _ in parts]
        best = max(range(len(parts)), key=lows.__getitem__)
        rest = sum(value.abs_upper() for i, value in enumerate(values) if i != best)
        return _not_negative(lows[best] - rest)

    return least


def _not_negative(x: arb) -> arb:
    return x.lower() if x > 0 else arb(0)
