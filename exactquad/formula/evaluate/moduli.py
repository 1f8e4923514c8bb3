"""A lower bound on |g| over a box, for a divisor whose own box holds zero.

exp z on a box that is π high winds around zero, and so does its box, though |exp z| may be vast.
A high power does the same.
"""

import math
from collections.abc import Callable

from flint import acb, arb

from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.tree import Call, Node, is_constant, walk


def may_wind(node: Node) -> bool:
    """Whether the bound below can be better than the box."""
    parts = (part for part in walk(node) if isinstance(part, Call) and not is_constant(part))
    return any(record_of(part).least_modulus or _is_high_power(part) for part in parts)


def _is_high_power(node: Call) -> bool:
    power = rational_value(node.args[1]) if node.name == "pow" else None
    return power is not None and power > 1 and power != 2


def least_modulus(
    node: Node, compiled: Callable[[Node], Callable[[acb], acb]]
) -> Callable[[acb], arb]:
    """A function of the box x that is at most |g| on it. ``compiled`` gives a part's ball form."""
    if isinstance(node, Call) and not is_constant(node):
        if rule := record_of(node).least_modulus:
            argument = compiled(node.args[0])
            return lambda x: _not_negative(rule(argument(x)))
        power = rational_value(node.args[1]) if node.name == "pow" else None
        if power is not None and power > 0:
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
        lows = [low(x) for low, _ in parts]
        best = max(range(len(parts)), key=lows.__getitem__)
        rest = sum(value(x).abs_upper() for i, (_, value) in enumerate(parts) if i != best)
        return _not_negative(lows[best] - rest)

    return least


def _not_negative(x: arb) -> arb:
    return x.lower() if x > 0 else arb(0)
