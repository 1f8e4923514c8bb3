"""A formula as the methods use it: at points, on intervals and on complex boxes."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import precision
from exactquad.budget import Budget
from exactquad.formula.evaluate.balls import Mode, ball_function, tight_function
from exactquad.formula.evaluate.batches import Batch
from exactquad.formula.evaluate.intervals import Interval, as_ball, interval_function
from exactquad.formula.evaluate.loops import bound_within
from exactquad.formula.functions.ball_functions import BALL_FORMS
from exactquad.formula.functions.vocabulary import ELEMENTARY
from exactquad.formula.tree import Call, Node, walk

_COST_OF_SPECIAL_FUNCTIONS = 16
_ROUNDING_BITS = 16  # an interval no wider than a rounding of so many bits is as good as a ball
_BATCH_BITS = 2**17  # points times precision, between two looks at the clock
_PRECISION_STEP = 256  # constants are evaluated at a multiple of this, so that few compilings serve


class Integrand:
    """Compiles a lowered tree on demand, for the precision in force, and counts evaluations."""

    def __init__(self, tree: Node, variable: str, meter: Budget) -> None:
        self.tree, self.variable, self.meter = tree, variable, meter
        self._compiled: dict[tuple[Any, Mode], tuple[int, Any]] = {}
        self._relatives = {tree: self}

    @cached_property
    def cost(self) -> int:
        """Roughly the time of an evaluation, in those of an elementary formula."""
        calls = (n for n in walk(self.tree) if isinstance(n, Call) and not n.is_constant)
        special = ((n.name, len(n.args)) in BALL_FORMS and n.name not in ELEMENTARY for n in calls)
        return _COST_OF_SPECIAL_FUNCTIONS if any(special) else 1

    def like(self, tree: Node) -> "Integrand":
        """Another formula in the same variable, such as a branch. Each is compiled only once."""
        if tree not in self._relatives:
            self._relatives[tree] = other = Integrand(tree, self.variable, self.meter)
            other._relatives = self._relatives
        return self._relatives[tree]

    def __call__(self, x: arb) -> acb:
        self.meter.spend(x)
        return self._compile(ball_function, Mode.VALUE)(acb(x))

    def values(self, points: list[arb]) -> list[Any]:
        """Real or complex balls, at points where f is proved to have a value."""
        function, values = self._compile(_in_batches, Mode.VALUE), []
        for batch in self.batches(points):
            self.meter.spend(batch[0], len(batch))
            values += function(batch)
        return values

    def batches(self, points: list[arb]) -> list[list[arb]]:
        """As many points at a time as may pass between two looks at the clock."""
        size = max(1, _BATCH_BITS // (ctx.prec * self.cost))
        return [points[start : start + size] for start in range(0, len(points), size)]

    def enclosure(self, x: Interval) -> acb:
        """By the ends of the interval: slower than by a ball, but far tighter if it is wide."""
        is_narrow = (z := x.ball()).rel_accuracy_bits() > ctx.prec - _ROUNDING_BITS
        if is_narrow and (
            (value := self.on_box(z)).is_finite() or (value := self(z.real)).is_finite()
        ):
            return value
        self.meter.spend(x.low)
        return as_ball(self._compile(interval_function, Mode.VALUE)(x))

    def on_box(self, box: acb) -> acb:
        """A ball around the values on a box. It is finite only if f is proved holomorphic there."""
        self.meter.spend(box)
        return self._compile(tight_function, Mode.ANALYTIC)(box)

    def bound(self, box: acb) -> arb:
        """A bound on |f| over the box, which is likewise finite only then."""
        return self.on_box(box).abs_upper()

    @property
    def is_elementary(self) -> bool:
        """Whether it holds only operators and elementary functions."""
        return bool(self._compile(_in_batches, Mode.VALUE).is_elementary)

    def bound_within(self, rim: list[acb]) -> arb:
        """The same within the upper ``rim`` and its mirror image, if the formula is elementary."""
        self.meter.spend(rim[0], len(rim))
        return bound_within(self._compile(_in_batches, Mode.VALUE), rim)

    def is_real_on(self, x: arb) -> bool:
        """Whether the function is proved real on a ball."""
        return bool((value := self.on_box(acb(x))).is_finite() and value.imag.is_zero())

    def is_analytic(self, box: acb) -> bool:
        """Whether the function is proved holomorphic on the box."""
        return bool(self.on_box(box).is_finite())

    def is_plainly_analytic(self, box: acb) -> bool:
        """The same with less effort, for a box around the real axis."""
        most = self.bound_within([box]) if self.is_elementary else self.bound(box)
        return bool(most.is_finite())

    def is_smooth(self, x: Interval) -> bool:
        """Whether the interval is proved free of kinks, jumps and singular points."""
        self.meter.spend(x.low)
        if self._compile(tight_function, Mode.SMOOTH)(x.ball()).is_finite():
            return True
        return bool(as_ball(self._compile(interval_function, Mode.SMOOTH)(x)).is_finite())

    def _compile(self, compiler: Callable[[Node, Mode], Any], mode: Mode) -> Any:
        bits, function = self._compiled.get((compiler, mode), (0, None))
        if bits < ctx.prec:  # constants that are more precise than needed do no harm
            bits = -(-max(ctx.prec, bits + bits // 2) // _PRECISION_STEP) * _PRECISION_STEP
            with precision(bits + _PRECISION_STEP):  # a special function may lose that many
                function = compiler(self.tree, mode)
            self._compiled[compiler, mode] = bits, function
        return function


def _in_batches(tree: Node, mode: Mode) -> Batch:
    return Batch(tree)


def around(x: arb) -> acb:
    """A tiny complex box around a real ball."""
    unit = arb((1, -ctx.prec))
    reach = x.rad() + unit * (unit if x.is_zero() else abs(x))
    return acb(arb(x.mid(), reach), arb(0, reach))
