"""A tree at many real points at once, for the nodes of a rule.

Each operation is mapped over a whole list, so no Python function is called per point. Real balls
serve for as long as the values are real. Where a real function has no value, Arb's ball is not
finite, and that point is done again in complex balls.
"""

from collections.abc import Callable
from functools import reduce
from itertools import repeat
from operator import add, methodcaller, mul, neg, truediv
from typing import Any

from flint import acb, arb

from exactquad.budget import tick
from exactquad.formula.evaluate.balls import (
    DEFLATED,
    ball_function,
    ball_value,
    integer_power,
    once_per_argument,
)
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.vocabulary import ELEMENTARY
from exactquad.formula.tree import Call, Name, Node, is_constant, repeated

Batch = Callable[[list[arb]], list[Any]]  # of arb or acb

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "add": add,
    "mul": mul,
    "div": truediv,
    "pow": pow,
}
_REAL_FUNCTIONS = [name for name in ELEMENTARY if hasattr(arb, name)]
_MAPPED = {*_OPERATORS, "neg", *_REAL_FUNCTIONS}
_LARGEST_ROOT = 16  # up to which a root is cheaper than log and exp


def batch_function(node: Node) -> Batch:
    """Compile a lowered tree that is proved to have a value at each point that it will get."""
    repeats = repeated(node)
    shared: dict[Node, Batch] = {}

    def below(part: Node) -> Batch:
        if part not in repeats:
            return _compile_top(part, below)
        if part not in shared:
            shared[part] = once_per_argument(_compile_top(part, below))
        return shared[part]

    fast = below(node)
    return lambda xs: [
        y if y.is_finite() else ball_function(node)(acb(x))
        for x, y in zip(xs, fast(xs), strict=True)
    ]


def _compile_top(node: Node, below: Callable[[Node], Batch]) -> Batch:
    if isinstance(node, Name):
        return lambda xs: xs
    if is_constant(node):
        z = ball_value(node)
        constant = z.real if z.imag.is_zero() else z
        return lambda xs: [constant] * len(xs)
    if isinstance(node, Call) and node.name == DEFLATED:
        g, order = below(node.args[0]), integer_power(node) or 0
        return lambda xs: list(map(truediv, g(xs), _power(xs, order, 1)))
    if not isinstance(node, Call) or node.name not in _MAPPED:
        own = ball_function(node)
        return lambda xs: list(map(own, map(acb, xs)))
    first, *others = map(below, node.args)
    if node.name == "pow" and (power := rational_value(node.args[1])) is not None:
        p, q = int(power.numerator), int(power.denominator)
        if q <= _LARGEST_ROOT:
            return lambda xs: _power(first(xs), p, q)
    if node.name in _OPERATORS:
        operator = _OPERATORS[node.name]
        return lambda xs: reduce(lambda ys, g: list(map(operator, ys, g(xs))), others, first(xs))
    function = {"neg": neg, "sinc": _sinc}.get(node.name) or methodcaller(node.name)

    def batch(xs: list[arb]) -> list[Any]:
        tick()
        return list(map(function, first(xs)))

    return batch


def _sinc(y: Any) -> Any:
    """Arb's own turns a ball that is not finite into [−1, 1]."""
    return y.sinc() if y.is_finite() else y


def _power(ys: list[Any], p: int, q: int) -> list[Any]:
    """y^(p/q) for each y."""
    if q > 1:
        ys = [y.root(q) for y in ys]
    if p == 2:  # a product is faster than a power
        return list(map(mul, ys, ys))
    return ys if p == 1 else list(map(pow, ys, repeat(p)))
