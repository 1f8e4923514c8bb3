"""Points of the real line that can be given to any precision."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from flint import arb, ctx
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_size
from exactquad.formula.balls import ball_value
from exactquad.formula.intervals import Interval
from exactquad.formula.lowering import lower
from exactquad.formula.printing import show
from exactquad.formula.tree import Call, Node, Number, call
from exactquad.reference.effort import near


@dataclass(eq=False)
class Place:
    """``locate`` gives a ball at the current precision. ``node`` is the closed form, if known."""

    locate: Callable[[], arb]
    name: str
    node: Node | None = None
    _best: tuple[int, arb] = field(default=(0, None), init=False)

    @classmethod
    def of(cls, constant: Node) -> "Place":
        """The place that a constant formula names."""
        node = lower(constant)
        return cls(lambda: ball_value(node).real, show(constant)[:60], node)

    @classmethod
    def at(cls, x: arb) -> "Place":
        """The place at the midpoint of a ball."""
        middle = x.mid()
        return cls(lambda: middle, near(middle))

    def ball(self) -> arb:
        """A ball around the place, at least as precise as the current precision."""
        if self._best[0] < ctx.prec:
            self._best = ctx.prec, self.locate()
        return self._best[1]


def guesses(x: Interval, constants: Sequence[Node]) -> Iterator[Node]:
    """The simplest numbers in an interval, where singular points usually lie."""
    if x.low <= 0 <= x.high:
        yield Number(mpq(0))
        return
    sign = 1 if x.low > 0 else -1
    if max(abs(log2_size(end)) for end in x) > 8 * ctx.prec:
        return
    low, high = sorted(abs(end) for end in x)
    yield Number(sign * _simplest(low, high))
    multiple = sign * _simplest(low / arb.pi(), high / arb.pi())
    top = Call("pi") if multiple.numerator == 1 else call("mul", multiple.numerator, Call("pi"))
    yield top if multiple.denominator == 1 else call("div", top, multiple.denominator)
    root = call("sqrt", _simplest(low * low, high * high))
    for constant in (root, *constants):
        value = ball_value(constant).real
        if low <= abs(value) <= high:
            yield constant if value * sign > 0 else call("neg", constant)


def _simplest(low: arb, high: arb) -> mpq:
    """The fraction with the least denominator between two positive numbers."""
    a, b = (int(m) * mpq(2) ** int(e) for m, e in (low.mid().man_exp(), high.mid().man_exp()))
    p, q, p_before, q_before = 1, 0, 0, 1
    while (whole := math.ceil(a)) > b and a < b:  # the continued fraction that both ends share
        a, b = 1 / (b - whole + 1), 1 / (a - whole + 1)
        p, q, p_before, q_before = (whole - 1) * p + p_before, (whole - 1) * q + q_before, p, q
    return mpq(whole * p + p_before, whole * q + q_before)
