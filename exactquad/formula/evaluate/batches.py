"""A tree at many balls at once: the nodes of a rule, or the boxes along the rim of an ellipse.

The tree becomes a list of steps, and each step is mapped over a whole column of balls, so no Python
function is called per ball. A part that the tree repeats is one step.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import repeat
from operator import add, methodcaller, mul, neg, truediv
from typing import Any, TypeAlias

from flint import acb, arb

from exactquad.budget import tick
from exactquad.formula.evaluate.balls import DEFLATED, ball_function, ball_value, integer_power
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.ball_functions import BALL_FORMS
from exactquad.formula.functions.vocabulary import ELEMENTARY
from exactquad.formula.tree import Call, Name, Node, Number, call, is_constant

Column: TypeAlias = list[Any]  # of arb or acb
Operation: TypeAlias = Callable[..., Column]


def _sinc(y: Any) -> Any:
    """Arb's own turns a ball that is not finite into [−1, 1]."""
    return y.sinc() if y.is_finite() else y


def _arc(name: str, y: Any) -> Any:
    """Arb's formula for it cancels on a box far from 0, where a bound by the slope does not."""
    z = getattr(y, name)()
    is_lost = type(y) is acb and y.is_finite() and not z.is_finite()
    return BALL_FORMS[name, 1].evaluate(y) if is_lost else z


_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "add": add,
    "mul": mul,
    "div": truediv,
    "pow": pow,
}
_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    **{name: methodcaller(name) for name in ELEMENTARY if hasattr(arb, name)},
    **{name: partial(_arc, name) for name in ("asin", "acos", "asinh")},
    "neg": neg,
    "sinc": _sinc,
}
_LARGEST_ROOT = 16  # up to which a root is cheaper than log and exp


class Batch:
    """A lowered tree in one name. Its constants are evaluated now, at the current precision.

    ``is_elementary`` says that every step is an operator or an elementary function.
    """

    def __init__(self, tree: Node) -> None:
        self.tree, self.is_elementary, self.has_real_constants = tree, True, True
        self._steps: list[tuple[Node, Operation, list[int]]] = []
        self._places: dict[Node, int] = {}  # of the parts' columns; the variable's is the first
        self._last = self._place(tree)

    def __call__(self, points: list[arb]) -> Column:
        """The values at real points, where the tree must be proved to have them.

        Real balls serve for as long as the values are real. Where a real function has no value,
        Arb's ball is not finite, and that point is done again in complex balls.
        """
        columns = [points]
        for _, operation, places in self._steps:
            columns.append(operation(*map(columns.__getitem__, places)))
        ys = columns[self._last]
        if sum(ys, arb(0)).is_finite():
            return ys
        own = ball_function(self.tree)
        return [y if y.is_finite() else own(acb(x)) for x, y in zip(points, ys, strict=True)]

    def steps(self, balls: Column) -> Iterator[tuple[Node, list[Column], Column]]:
        """Each part of the tree, with its arguments and its values. The whole tree comes last."""
        columns = [balls]
        if not self._steps:
            yield self.tree, [], balls
        for node, operation, places in self._steps:
            args = [columns[place] for place in places]
            columns.append(operation(*args))
            yield node, args, columns[-1]

    def _place(self, node: Node) -> int:
        if type(node) is Name:
            return 0
        if type(node) is Call and node.name == "div" and not node.is_constant:
            node = _factor_by_factor(*node.args)
        if (place := self._places.get(node)) is None:
            self._steps.append((node, *self._step(node)))
            place = self._places[node] = len(self._steps)
        return place

    def _step(self, node: Node) -> tuple[Operation, list[int]]:
        if is_constant(node):
            z = ball_value(node)
            self.has_real_constants &= z.imag.is_zero()
            return partial(_constant, z.real if z.imag.is_zero() else z), [0]
        assert isinstance(node, Call)
        name, args = node.name, node.args
        if name == DEFLATED:
            return partial(_deflated, integer_power(node) or 0), [self._place(args[0]), 0]
        if name == "pow" and (power := rational_value(args[1])) is not None:
            p, q = int(power.numerator), int(power.denominator)
            if q <= _LARGEST_ROOT:
                return partial(_power, p, q), [self._place(args[0])]
        if name in _OPERATORS:
            return partial(_combined, _OPERATORS[name]), list(map(self._place, args))
        if name in _FUNCTIONS:
            return partial(_applied, _FUNCTIONS[name]), [self._place(args[0])]
        self.is_elementary = False
        return partial(_one_by_one, ball_function(node)), [0]


def _factor_by_factor(top: Node, bottom: Node) -> Node:
    """The quotient, as a product over any number of divisors.

    The box of a product or a power soon holds 0, though its factors' do not.
    """
    factors, divisors, waiting = [top], [], [bottom]
    while waiting:
        if type(part := waiting.pop()) is not Call or part.is_constant:
            divisors.append(part)
        elif part.name == "mul":
            waiting += part.args
        elif part.name == "exp":
            factors.append(call("exp", call("neg", part.args[0])))
        elif part.name == "pow" and type(power := part.args[1]) is Number and power.value > 0:
            factors.append(call("pow", part.args[0], -power.value))
        else:
            divisors.append(part)
    product = top if len(factors) == 1 else Call("mul", tuple(factors))
    return Call("div", (product, *divisors)) if divisors else product


def _constant(value: Any, xs: Column) -> Column:
    return [value] * len(xs)


def _combined(operator: Callable[..., Any], first: Column, *others: Column) -> Column:
    for other in others:
        first = list(map(operator, first, other))
    return first


def _applied(function: Callable[[Any], Any], ys: Column) -> Column:
    tick()
    return list(map(function, ys))


def _one_by_one(function: Callable[[acb], acb], xs: Column) -> Column:
    return list(map(function, map(acb, xs)))


def _deflated(order: int, ys: Column, xs: Column) -> Column:
    return list(map(truediv, ys, _power(order, 1, xs)))


def _power(p: int, q: int, ys: Column) -> Column:
    """y^(p/q) for each y."""
    if q > 1:
        ys = _applied(methodcaller("root", q), ys)
    if p < 0:
        ys, p = list(map(truediv, repeat(1), ys)), -p
    if p == 2:  # a product is faster than a power
        return list(map(mul, ys, ys))
    return ys if p == 1 else list(map(pow, ys, repeat(p)))
