"""A formula as the methods use it: at points, on intervals and on complex boxes."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import log2_size, precision
from exactquad.formula.balls import BallFunction, Mode, ball_function
from exactquad.formula.intervals import Interval, as_ball, interval_function
from exactquad.formula.tree import Node
from exactquad.reference.effort import Budget


class Integrand:
    """Compiles a lowered tree on demand, for the precision in force, and counts evaluations."""

    def __init__(self, tree: Node, budget: Budget) -> None:
        self.tree, self.budget = tree, budget
        self._compiled: dict[tuple[Any, Mode], tuple[int, Any]] = {}

    def function(self, mode: Mode) -> BallFunction:
        """The bare function on balls, which counts nothing."""
        return self._compile(ball_function, mode)

    def __call__(self, x: arb) -> acb:
        self.budget.spend(x)
        return self.function(Mode.VALUE)(acb(x))

    def on_interval(self, x: Interval, mode: Mode) -> acb:
        """By the ends of the interval: slower than by a ball, but far tighter if it is wide."""
        self.budget.spend(x.low)
        return as_ball(self._compile(interval_function, mode)(x))

    def bound(self, x: Interval) -> float:
        """log₂ of a bound on ∫|f| over the interval."""
        return log2_size(self.on_interval(x, Mode.VALUE) * (x.high - x.low))

    def is_smooth(self, x: Interval) -> bool:
        """Whether the interval is proved free of kinks, jumps and singular points."""
        self.budget.spend(x.low)
        if self.function(Mode.SMOOTH)(x.ball()).is_finite():
            return True
        return bool(self.on_interval(x, Mode.SMOOTH).is_finite())

    def is_analytic(self, box: acb) -> bool:
        """Whether the function is proved holomorphic on the box."""
        self.budget.spend(box)
        return bool(self.function(Mode.ANALYTIC)(box).is_finite())

    @cached_property
    def branches(self) -> dict[Node, "Integrand"]:
        """The smooth formulas that this one has been found to follow, so each compiles once."""
        return {self.tree: self}

    def _compile(self, compiler: Callable[[Node, Mode], Any], mode: Mode) -> Any:
        bits, function = self._compiled.get((compiler, mode), (0, None))
        if bits < ctx.prec:  # constants that are more precise than needed do no harm
            bits = ctx.prec + (ctx.prec // 2 if bits else 0)
            with precision(bits):
                function = compiler(self.tree, mode)
            self._compiled[compiler, mode] = bits, function
        return function


def square(x: Interval) -> acb:
    """The square in the complex plane that has the interval as its axis."""
    axis = x.ball().real
    return acb(axis, arb(0, axis.rad()))


def around(x: arb) -> acb:
    """A tiny complex box around a real ball."""
    reach = x.rad() + arb((1, -ctx.prec)) * (abs(x) + x.is_zero() * arb((1, -ctx.prec)))
    return acb(arb(x.mid(), reach), arb(0, reach))
