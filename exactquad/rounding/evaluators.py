"""The true values of an integrand, and their correct rounding."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import add, sub

from gmpy2 import context, mpq

from exactquad.arithmetic.balls import precision
from exactquad.arithmetic.emulated import EmulatedArithmetic
from exactquad.arithmetic.formats import BINARY_ZERO
from exactquad.errors import InputError
from exactquad.formula.balls import Mode, ball_function
from exactquad.formula.constants import sign
from exactquad.formula.exact import NotRational, rational_function
from exactquad.formula.reading import Formula
from exactquad.formula.tree import Node, call
from exactquad.rounding.approximations import (
    GUARD_BITS,
    ZERO,
    Approximation,
    Approximations,
    approximate,
    from_ball,
    from_narrow_ball,
)
from exactquad.rounding.losses import Loss
from exactquad.rounding.nodes import Points

# Fractions are kept exact while all their denominators together have no more bits than this.
# It affects only the cost, and whether the uncertainty is zero or merely tiny.
_MOST_DENOMINATOR_BITS = 2**17
_MOST_WIDENINGS = 4  # of the precision, each fourfold, at a node that has no formula

RoundAll = Callable[[Iterable[mpq]], Iterable[mpq]]


@dataclass(frozen=True)
class Computed:
    """The values that a program finds, with its own round-off in them.

    Given the harm that each value's error does, ``worst`` finds the operation that loses most.
    """

    values: list[mpq]
    notes: tuple[str, ...] = ()
    worst: Callable[[Sequence[mpq]], Loss | None] = lambda harm: None


class Evaluator(ABC):
    """An integrand. ``bits`` is the precision of its approximations."""

    bits: int
    has_nodes = True  # if not, rounding the nodes does not change the samples

    @abstractmethod
    def true_values(self, points: Points) -> Approximations:
        """The integrand at the points, with no round-off of its own."""

    def tree(self, points: Points, i: int) -> Node | None:
        """The value at point i as a formula, if it has one."""
        return None

    def computed(
        self, x: Sequence[mpq], true: Approximations, arithmetic: EmulatedArithmetic
    ) -> Computed | None:
        """What a program finds at numbers of the format; None if that is the true value."""
        return None

    @property
    def is_separable(self) -> bool:
        """Whether the true values are free of the integrand's own round-off."""
        return True

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know of the true values."""
        return ()

    @property
    def is_run_for_real(self) -> bool:
        """Whether `computed` depends on which formats the machine has."""
        return False

    def correctly_rounded(self, points: Points, y: Approximations, fl: RoundAll) -> list[mpq]:
        """Round the true values, and not their approximations, where that is not the same.

        ``fl`` must be deterministic.
        """
        if not any(y.radii):
            return list(fl(y.values))
        low, high = (list(fl(map(shift, y.values, y.radii))) for shift in (sub, add))
        for i, (below, above) in enumerate(zip(low, high, strict=True)):
            if below != above:
                value, radius = y.values[i], y.radii[i]
                edges = (mpq(0), below, above, (below + above) / 2)
                edge = next((edge for edge in edges if abs(edge - value) <= radius), value)
                tree = self.tree(points, i)
                side = sign(call("add", tree, -edge)) if tree else None
                [low[i]] = fl([edge + (side or 0) * radius])
        return low


@dataclass(frozen=True)
class FormulaEvaluator(Evaluator):
    """A formula: exactly where it is rational, and otherwise by balls."""

    formula: Formula
    bits: int

    def true_values(self, points: Points) -> Approximations:
        lowered, bits = self.formula.lowered, self.bits
        exactly = rational_function(lowered)
        y = Approximations([], [])
        with precision(bits + GUARD_BITS):
            in_balls = ball_function(lowered, Mode.SMOOTH)
            for i, x in enumerate(points.rationals):
                try:
                    found = None if x is None else (exactly(x), ZERO)
                except (NotRational, ZeroDivisionError):
                    found = None
                value, radius = (
                    found
                    or from_narrow_ball(in_balls(points.ball(i)), bits)
                    or self._with_care(points, i)
                )
                y.values.append(value)
                y.radii.append(radius)
        return self._shortened(y)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.formula.notes

    def tree(self, points: Points, i: int) -> Node | None:
        x = points.tree(i)
        return x and self.formula.at(x)

    def _with_care(self, points: Points, i: int) -> Approximation:
        """Where the formula cancels, vanishes, has a kink or has no value."""
        try:
            if tree := self.tree(points, i):
                return approximate(tree, self.bits)
            for widenings in range(1, _MOST_WIDENINGS + 1):
                with precision(self.bits * 4**widenings):
                    z = ball_function(self.formula.lowered)(points.ball(i))
                if z.rel_accuracy_bits() >= self.bits:
                    break
            return from_ball(z)
        except InputError as error:
            raise unusable(points, i, str(error)) from error

    def _shortened(self, y: Approximations) -> Approximations:
        """A sum of fractions has the product of their denominators, unless they are rounded."""
        denominators = {x.denominator for x, r in zip(y.values, y.radii, strict=True) if not r}
        if sum(d.bit_length() for d in denominators) <= _MOST_DENOMINATOR_BITS:
            return y
        wide = context(precision=self.bits + GUARD_BITS)
        relative = mpq(2) ** (1 - wide.precision)
        for i, (value, radius) in enumerate(zip(y.values, y.radii, strict=True)):
            if not radius and value.denominator.bit_count() > 1:
                short = mpq(*wide.add(value, BINARY_ZERO).as_integer_ratio())
                y.values[i], y.radii[i] = short, abs(short) * relative
        return y


@dataclass(frozen=True)
class GivenSamples(Evaluator):
    """Samples that are given. ``trees`` holds those that are irrational, by their index."""

    samples: Approximations
    trees: dict[int, Node]
    bits: int
    has_nodes = False

    def true_values(self, points: Points) -> Approximations:
        if len(points.rationals) != (count := len(self.samples.values)):
            raise InputError(f"the samples have n = {count - 1}; another n needs a formula")
        return self.samples

    def tree(self, points: Points, i: int) -> Node | None:
        return self.trees.get(i)


def unusable(points: Points, i: int, reason: str) -> InputError:
    """The error for a point at which the integrand has no real value."""
    return InputError(f"the integrand cannot be used at x = {points.name(i)}: {reason}")
