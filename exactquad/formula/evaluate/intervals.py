"""A tree on wide real intervals, kept by their two ends.

A ball has a short radius, so one that spans many orders of magnitude always holds zero: in balls,
1/(eˣ − 1) on [100, 200] is not even finite. Ends have no such trouble. What has no rule here is
passed to its ball form.
"""

from collections.abc import Callable
from functools import lru_cache, reduce
from itertools import repeat
from typing import NamedTuple, TypeAlias

from flint import acb, arb, ctx

from exactquad.budget import tick
from exactquad.formula.evaluate.balls import (
    SLOW_BITS,
    BallFunction,
    Mode,
    ball_value,
    compile_top,
    cuts_of,
    integer_power,
    once_per_argument,
)
from exactquad.formula.functions.ball_functions import BALL_FORMS
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import instance
from exactquad.formula.tree import Call, Name, Node, is_constant


class Interval(NamedTuple):
    """All reals from ``low`` to ``high``, which are exact."""

    low: arb
    high: arb

    @classmethod
    def around(cls, *values: arb) -> "Interval":
        """The least interval that holds these finite balls."""
        return cls(min([x.lower() for x in values]), max([x.upper() for x in values]))

    def ball(self) -> acb:
        """A ball that holds the interval."""
        return acb(self.low.union(self.high))


Range: TypeAlias = Interval | acb  # a ball where the values are complex or not finite
IntervalFunction = Callable[[Interval], Range]


def as_ball(values: Range) -> acb:
    """A ball that holds the range."""
    return values.ball() if isinstance(values, Interval) else values


def interval_function(node: Node, mode: Mode) -> IntervalFunction:
    """Compile a lowered tree in one name, for the mode VALUE or SMOOTH."""
    return _compiled(node, mode, ctx.prec)


@lru_cache(maxsize=512)
def _compiled(node: Node, mode: Mode, bits: int) -> IntervalFunction:
    if isinstance(node, Name):
        return lambda x: x
    if is_constant(node):
        value = _narrowed(ball_value(node))
        return lambda x: value
    plain = _by_rule_or_balls(node, mode)
    if not (isinstance(node, Call) and (node.name, len(node.args)) in BALL_FORMS):
        return plain
    cuts = [(cut, z) for cut, z in cuts_of(node) if cut.along and not is_constant(z)]

    def function(x: Interval) -> Range:
        """On a cut, Arb's formulas may cancel so that a wide ball has no value."""
        if isinstance(values := plain(x), acb) and not values.is_finite():
            for cut, z in cuts:
                if cut.along and cut.carries(as_ball(interval_function(z, mode)(x))):
                    return interval_function(instance(cut.along, node.args), mode)(x)
        return values

    # Each cut asks for the argument again, which would multiply through nested functions.
    return once_per_argument(function) if cuts else plain


def _by_rule_or_balls(node: Node, mode: Mode) -> IntervalFunction:
    rule = _rule(node) if isinstance(node, Call) else None
    if rule is None:
        by_balls = compile_top(node, mode, _through_intervals)
        return lambda x: _narrowed(by_balls(x))
    assert isinstance(node, Call)
    # No comprehension: with its frame, the deepest formulas would overflow the stack.
    parts = list(map(interval_function, node.args, repeat(mode)))
    positions = {argument: i for i, argument in enumerate(node.args)}
    fallback = compile_top(node, mode, lambda a, _: lambda args: as_ball(args[positions[a]]))

    def function(x: Interval) -> Range:
        args = [part(x) for part in parts]
        if ctx.prec > SLOW_BITS:
            tick()
        if (
            acb not in map(type, args)
            and (ends := rule(*args))
            and all(x.is_finite() for x in ends)
        ):
            return Interval(min(map(arb.lower, ends)), max(map(arb.upper, ends)))
        return _narrowed(fallback(args))

    return function


def _through_intervals(node: Node, mode: Mode) -> BallFunction:
    function = interval_function(node, mode)
    return lambda x: as_ball(function(x))


def _narrowed(z: acb) -> Range:
    return Interval.around(z.real) if z.is_finite() and z.imag.is_zero() else z


def _rule(node: Call) -> Callable[..., list[arb] | None] | None:
    """A function that gives values between which the result lies, or None where it cannot."""
    match node.name, len(node.args):
        case "add", _:
            return lambda *terms: [sum(t.low for t in terms), sum(t.high for t in terms)]
        case "re", _:
            return list
        case "neg", _:
            return lambda x: [-x.high, -x.low]
        case "mul", _:
            return lambda *factors: list(reduce(_product, factors))
        case "div", _:
            return lambda x, y: None if y.low <= 0 <= y.high else [p / q for p in x for q in y]
        case "pow", _ if (power := integer_power(node)) is not None:
            return lambda x, _: _whole_power(x, power)
        case "pow", _:
            return lambda x, y: [p**q for p in x for q in y] if x.low > 0 else None
        case "cosh" | "sech", 1:
            even = getattr(arb, node.name)
            return lambda x: [even(end) for end in ((*x, arb(0)) if x.low < 0 < x.high else x)]
        case "sin" | "cos", 1:
            return lambda x: _wave(x, node.name)
        case "Abs", 1:
            return lambda x: None if x.low <= 0 <= x.high else [abs(x.low), abs(x.high)]
        case "sign", 1:
            return lambda x: None if x.low <= 0 <= x.high else [x.low.sgn()]
        case "floor", 1:
            return lambda x: [whole] if (whole := x.high.floor()) < x.low else None
        case "Max" | "Min", _:
            return lambda *values: _clear_winner(values, 1 if node.name == "Max" else -1)
        case _, 1 if (monotone := record_of(node).monotone) and monotone.real:
            function, start = monotone.real, monotone.above
            return lambda x: list(map(function, x)) if start is None or x.low > start else None
    return None


def _clear_winner(values: tuple[Interval, ...], side: int) -> list[arb] | None:
    """The interval that lies wholly above (side 1) or below (side −1) all the others."""
    *others, best = sorted(values, key=lambda x: x.low, reverse=side < 0)
    is_clear = all(x.high < best.low if side > 0 else x.low > best.high for x in others)
    return list(best) if is_clear else None


def _product(x: Interval, y: Interval) -> Interval:
    return Interval.around(*(p * q for p in x for q in y))


def _wave(x: Interval, name: str) -> list[arb]:
    """The values at the ends, and at any crest or trough between them."""
    turns = [(end / arb.pi() - (0.5 if name == "sin" else 0)) / 2 for end in x]  # whole at a crest
    span = Interval.around(*turns)
    peaks = [
        arb(peak)
        for peak, shift in ((1, 0), (-1, 0.5))
        if not (span.low + shift).ceil() > span.high + shift
    ]
    return peaks if len(peaks) == 2 else [*peaks, *(getattr(end, name)() for end in x)]


def _whole_power(x: Interval, power: int) -> list[arb] | None:
    if x.low <= 0 <= x.high:
        return [x.low**power, x.high**power, arb(0)] if power > 0 else None
    return [x.low**power, x.high**power]
