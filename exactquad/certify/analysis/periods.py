"""A formula toward an end, as a sum of products: a steady factor times a periodic one.

A *wave* is a sine, a tangent or a floor whose argument grows without bound. Those arguments must
be linear in one variable y = t⁻ʳ, which is x at infinity and 1/x in frac(1/x). A *steady* part has
no wave, and a *periodic* part depends on y through waves alone. What cannot be taken apart so, like
1/⌊x⌋, is *mixed*. It counts as steady here, and mixed_waves.py takes it apart.
"""

import math
from functools import reduce
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.ends import End
from exactquad.certify.expansions.expansion import Expansion
from exactquad.certify.expansions.failures import NoExpansion
from exactquad.certify.expansions.scales import ONE, Region
from exactquad.formula.constants.questions import rational, settled, sign
from exactquad.formula.evaluate.balls import integer_power
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import instance, template
from exactquad.formula.functions.vocabulary import CONDITIONS
from exactquad.formula.tree import (
    Call,
    Name,
    Node,
    Number,
    call,
    is_constant,
    rewrite,
    substitute,
    walk,
)

Products: TypeAlias = dict[Node, Node]  # by periodic factor, the steady one
UNIT = Number(mpq(1))
SWING = Name("the swing")  # no formula can have this name

# For a wave a with the argument b: its *swing* z, which is periodic and lies in [−1, 1]; and the
# wave in terms of that.
_SWINGS = {"floor": ("2*(a - b) + 1", "b + (z - 1)/2"), "sin": ("a", "z"), "cos": ("a", "z")}

# These affect cost only.
_MOST_PRODUCTS = 16
_MOST_WAVES_PER_PERIOD = 64


class Mixed(NamedTuple):
    """A ``tree`` in x and `SWING` that has no wave, and the ``swing`` as a function of y."""

    tree: Node
    swing: Node


class Separation:
    """It holds throughout the ``region``. Raises `NoExpansion` for any other kind of formula."""

    def __init__(self, f: Integrand, end: End, region: Region) -> None:
        self._f, self._end, self._region = f, end, region
        self._periods: dict[Call, Node] = {}  # of each wave, in y
        self._steady: set[Node] = set()
        self.exponent = mpq(0)  # r
        products = self._split(f.tree)
        if not self._periods:
            raise NoExpansion("it has no wave")
        self.period = self._common_period()
        # Two spellings of one periodic factor may become one tree.
        self.products = _sum([{self._in_y(p): steady} for p, steady in products.items()])

    def mixed(self, steady: Node) -> Mixed | None:
        """A steady factor with its wave taken out; None if it has none."""
        if not (waves := self._periods.keys() & set(walk(steady))):
            return None
        wave = waves.pop()
        if waves or wave.name not in _SWINGS:
            raise NoExpansion("a function mixes its waves with its steady parts")
        (line,), (swing, formula) = wave.args, _SWINGS[wave.name]
        replacement = instance(formula, (wave, line, SWING))
        return Mixed(
            rewrite(steady, lambda node: replacement if node == wave else node),
            instance(swing, (self._in_y(wave), self._in_y(line))),
        )

    def _split(self, node: Node) -> Products:
        parts = [self._split(argument) for argument in getattr(node, "args", ())]
        is_steady = all(part.keys() == {UNIT} for part in parts)
        if not isinstance(node, Call) or node.is_constant or (is_steady and not self._runs(node)):
            self._steady.add(node)
            return {UNIT: node}
        if record_of(node).period or node.name == "floor":
            return self._of_wave(node, parts[0])
        if all(map(self._is_periodic, parts)):
            return {node: UNIT}
        products = _combined(node, parts)
        return {node: UNIT} if self._is_periodic(products) else products

    def _runs(self, node: Call) -> bool:
        is_wave = record_of(node).period or node.name == "floor"
        return bool(is_wave) and self._expansion(node.args[0]).trend > 0

    def _of_wave(self, node: Call, argument: Products) -> Products:
        """Its argument is linear, plus anything periodic. A floor is that, less a periodic part."""
        if self._is_periodic(argument):
            return {node: UNIT}
        if not self._is_periodic({p: g for p, g in argument.items() if p != UNIT}):
            raise NoExpansion("the argument of a wave is not linear")
        wave = record_of(node).period
        length = template(wave[0]) if wave else UNIT
        self._periods[node] = call("div", length, self._line(argument[UNIT])[1])
        if node.name != "floor":
            return {node: UNIT}
        return _sum([argument, {call("add", node, call("neg", node.args[0])): UNIT}])

    def _is_periodic(self, products: Products) -> bool:
        return all(map(self._is_constant, products.values()))

    def _is_constant(self, steady: Node) -> bool:
        if is_constant(steady) or getattr(steady, "name", "") in CONDITIONS:
            return is_constant(steady)
        g = self._expansion(steady)
        return g.remainder is None and g.terms.keys() <= {ONE}

    def _expansion(self, steady: Node) -> Expansion:
        return self._end.plain_expansion(self._f.like(steady), self._region)

    def _line(self, steady: Node) -> tuple[Node, Node]:
        """a and b such that the part is a + b·y. Its expansion proves that it is linear."""
        g = self._expansion(steady)
        for scale in g.terms.keys() - {ONE}:
            if scale.is_plain and scale.q == 0 and not self.exponent:
                self.exponent = max(-mpq(scale.p), mpq(0))
            if not (scale.is_plain and scale.q == 0 and scale.p == -self.exponent):
                raise NoExpansion("the argument of a wave is not linear")
        if g.remainder or not g.real or not self.exponent:
            raise NoExpansion("the argument of a wave is not linear")
        y = mpq(2) ** math.ceil(2 * self.exponent * (int(float(self._region.start)) + 1))
        first, second = (substitute(steady, {self._f.variable: self._x(k * y)}) for k in (1, 2))
        rise = call("add", second, call("neg", first))
        return _tidied(call("add", first, call("neg", rise))), _tidied(call("div", rise, y))

    def _x(self, y: mpq) -> Node:
        place, side = self._end.place, self._end.side
        if place is None:
            return call("mul", side, call("pow", y, 1 / self.exponent))
        assert place.node is not None
        return call("add", place.node, call("mul", side, call("pow", y, -1 / self.exponent)))

    def _in_y(self, node: Node) -> Node:
        """A periodic part, with the variable's name now standing for y."""
        if is_constant(node):
            return node
        if node in self._steady:
            constant, slope = self._line(node)
            return call("add", constant, call("mul", slope, Name(self._f.variable)))
        assert isinstance(node, Call)
        return Call(node.name, tuple(map(self._in_y, node.args)))

    def _common_period(self) -> Node:
        first, *others = self._periods.values()
        multiple = 1
        for period in others:
            if not (ratio := rational(call("div", period, first))):
                raise NoExpansion("its waves have no common period")
            multiple = math.lcm(multiple, int(ratio.numerator))
            if multiple * ratio.denominator > _MOST_WAVES_PER_PERIOD * abs(ratio.numerator):
                raise NoExpansion("its waves have no short common period")
        if not (direction := sign(first)):
            raise NoExpansion("its period cannot be told from zero")
        return _tidied(call("mul", direction * multiple, first))


def _combined(node: Call, parts: list[Products]) -> Products:
    """Only arithmetic can be taken apart. Anything else is mixed."""
    power = integer_power(node) if node.name == "pow" else None
    if node.name == "add":
        return _sum(parts)
    if node.name == "neg":
        return {periodic: call("neg", steady) for periodic, steady in parts[0].items()}
    if node.name == "mul":
        return reduce(_times, parts)
    if node.name == "div" and len(parts[1]) == 1:
        return _times(parts[0], _each(parts[1], "pow", Number(mpq(-1))))
    if node.name == "div":
        return _times(parts[0], {UNIT: call("pow", node.args[1], -1)})
    if len(parts[0]) == 1 and (power is not None or node.name in ("Abs", "AbsSquared")):
        return _each(parts[0], node.name, *node.args[1:])
    if power is not None and 0 < power < _MOST_PRODUCTS:
        return reduce(_times, [parts[0]] * power)
    return {UNIT: node}


def _each(product: Products, name: str, *more: Node) -> Products:
    """For a function of a product that is the product of the functions."""
    ((periodic, steady),) = product.items()
    return {UNIT if periodic == UNIT else call(name, periodic, *more): call(name, steady, *more)}


def _sum(parts: list[Products]) -> Products:
    total: Products = {}
    for part in parts:
        for periodic, steady in part.items():
            total[periodic] = call("add", total[periodic], steady) if periodic in total else steady
    if len(total) > _MOST_PRODUCTS:
        raise NoExpansion("it has too many periodic factors")
    return total


def _times(left: Products, right: Products) -> Products:
    return _sum(
        [{_product(p, q): _product(g, h)} for p, g in left.items() for q, h in right.items()]
    )


def _product(a: Node, b: Node) -> Node:
    return b if a == UNIT else a if b == UNIT else call("mul", a, b)


def _tidied(constant: Node) -> Node:
    return settled(constant) if (value := rational(constant)) is None else Number(value)
