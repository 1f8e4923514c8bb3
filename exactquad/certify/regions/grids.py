"""A tree at every point of a grid. Each part is evaluated once for each value of its own variables.

NumPy's arrays hold the balls, and their broadcasting does that bookkeeping.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, reduce
from operator import add, methodcaller, mul, neg, truediv
from typing import Any

import numpy as np
from flint import acb, arb, ctx

from exactquad.budget import tick
from exactquad.certify.regions.boxes import on_balls
from exactquad.certify.regions.differences import DIVIDED, written_out
from exactquad.certify.regions.terms import held, on_own_axes, variable
from exactquad.formula.evaluate.balls import ball_value
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.vocabulary import ELEMENTARY
from exactquad.formula.tree import Call, Name, Node, is_constant

Nodes = tuple[Sequence[arb], Sequence[arb]]  # points on one axis, and their weights

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {"add": add, "mul": mul, "div": truediv}
# Arb's sinc is left out: it turns a ball that is not finite into [−1, 1].
_REAL_FUNCTIONS = [name for name in ELEMENTARY if hasattr(arb, name) and name != "sinc"]
_LARGEST_ROOT = 16  # up to which a root is cheaper than log and exp
_BATCH_BITS = 2**21  # points times precision, between two looks at the clock


def weighted_sum(node: Node, rules: Sequence[Nodes]) -> acb:
    """The sum of a product rule. Real balls are tried first, since they are faster."""
    sizes = [len(points) for points, _ in rules]
    if math.prod(sizes) * ctx.prec > _BATCH_BITS and max(sizes) > 1:
        axis, half = sizes.index(max(sizes)), max(sizes) // 2
        points, weights = rules[axis]
        both = ((points[part], weights[part]) for part in (slice(half), slice(half, None)))
        return sum(weighted_sum(node, [*rules[:axis], rule, *rules[axis + 1 :]]) for rule in both)
    for kind in (arb, acb):
        values = on_grid(node, [list(map(kind, points)) for points, _ in rules])
        for _, weights in reversed(rules):
            if values.shape[-1] == 1:
                values = values[..., 0] * sum(weights)
            else:
                values = np.dot(values, np.array(weights, dtype=object))
        if (value := acb(values)).is_finite():
            break
    return value


def on_grid(node: Node, points: Sequence[Sequence[Any]]) -> Any:
    """An array of the values. It has the length 1 along an axis that the tree does not hold."""
    count = len(points)

    def along(axis: int, values: Sequence[Any]) -> Any:
        shape = [-1 if other == axis else 1 for other in range(count)]
        return np.array(values, dtype=object).reshape(shape)

    @cache
    def value(part: Node) -> Any:
        if is_constant(part):
            z = ball_value(part)
            return along(0, [z.real if z.imag.is_zero() else z])
        if isinstance(part, Name):
            return along(int(part.text), points[int(part.text)])
        assert isinstance(part, Call)
        if part.name == DIVIDED:
            return value(written_out(part))
        if part.name == "Piecewise":
            own = [
                variable(axis if axis in held(part) else min(held(part))) for axis in range(count)
            ]
            return _point_by_point(part, list(map(value, own)))
        args = list(map(value, part.args))
        tick()
        return _applied(part, args)

    with np.errstate(all="ignore"):  # Arb's own use of floats may set their flags
        return value(node)


def _applied(node: Call, args: list[Any]) -> Any:
    if node.name in _OPERATORS:
        return reduce(
            _OPERATORS[node.name], sorted(args, key=np.size) if node.name != "div" else args
        )
    if node.name == "neg":
        return neg(args[0])
    if node.name in _REAL_FUNCTIONS:
        return np.frompyfunc(methodcaller(node.name), 1, 1)(args[0])
    exponent = rational_value(node.args[1]) if node.name == "pow" else None
    if exponent is not None and exponent.denominator <= _LARGEST_ROOT:
        return _power(args[0], int(exponent.numerator), int(exponent.denominator))
    return _point_by_point(on_own_axes(node), args)


def _power(values: Any, p: int, q: int) -> Any:
    if q > 1:
        root = methodcaller("sqrt") if q == 2 else methodcaller("root", q)
        values = np.frompyfunc(root, 1, 1)(values)
    if p in (1, 2):
        return values if p == 1 else values * values
    return 1 / values if p == -1 else np.frompyfunc(lambda z: z**p, 1, 1)(values)


def _point_by_point(node: Node, args: list[Any]) -> Any:
    function = on_balls(node)

    def at(*xs: Any) -> acb:
        tick()
        return function(list(map(acb, xs)))

    return np.frompyfunc(at, len(args), 1)(*args)
