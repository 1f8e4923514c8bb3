"""The samples of an experiment: at the true nodes, and at the nodes that a program would use.

An irrational number is stood in for by a rational with far more digits than the format, so that
all differences can be taken exactly. ``radius`` bounds what that costs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from flint import acb
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_size, precision, to_ball, to_mpf, to_mpmath
from exactquad.arithmetic.digits import decimal_text
from exactquad.arithmetic.emulated import EmulatedArithmetic
from exactquad.arithmetic.reading import to_rational
from exactquad.errors import InputError
from exactquad.formula.balls import Mode, ball_function, ball_value
from exactquad.formula.constants import enclose
from exactquad.formula.exact import NotRational, length, rational_function, rational_value
from exactquad.formula.lowering import lower
from exactquad.formula.reading import Formula
from exactquad.formula.tree import Node, Number
from exactquad.limits import MAX_EXACT_BITS
from exactquad.sampling.grid import Grid


@dataclass(frozen=True)
class StandIn:
    """A rational within ``radius`` of a number."""

    value: mpq
    radius: mpq = mpq(0)  # noqa: RUF009


@dataclass(frozen=True)
class Sampled:
    """The samples and the step."""

    y: Sequence[StandIn]
    h: StandIn

    @property
    def values(self) -> list[mpq]:
        return [sample.value for sample in self.y]


def stand_in(constant: Node, bits: int) -> StandIn:
    """A real constant: itself if it is rational."""
    if (value := rational_value(lower(constant))) is not None:
        return StandIn(value)
    return _from_ball(enclose(constant, bits), bits)


def _from_ball(z: acb, bits: int) -> StandIn:
    if not z.is_finite():
        raise InputError("it has no finite value")
    if not z.imag.contains(0):
        raise InputError("it is complex, and the formats are real")
    if log2_size(z) > MAX_EXACT_BITS:
        raise InputError("it is past the limit on exact numbers")
    if log2_size(z) < -MAX_EXACT_BITS // 100:  # far below the least subnormal of any format
        return StandIn(mpq(0), mpq(not z.is_zero(), 2 ** (MAX_EXACT_BITS // 100)))
    value = to_mpmath(acb(z.real), bits)
    with precision(bits + 32):
        return StandIn(
            to_rational(value), to_rational(to_mpf((z.real - to_ball(value)).abs_upper()))
        )


class Source:
    """An integrand on [a, b], sampled for any n. ``bits`` is the precision of the stand-ins."""

    def __init__(
        self, f: Formula | Callable[[Any], Any] | None, a: Node, b: Node, bits: int
    ) -> None:
        self._f, self._a, self._b, self.bits = f, a, b, bits
        if isinstance(f, Formula):
            self._exactly = rational_function(f.lowered)
            with precision(bits + 64):
                self._in_balls = ball_function(f.lowered, Mode.SMOOTH)
        self.true = lru_cache(maxsize=1)(self._true)

    def _true(self, n: int) -> Sampled:
        grid = Grid(self._a, self._b, n)
        y = [self._value(grid.point(i), grid, i) for i in range(n + 1)]
        return Sampled(y, stand_in(grid.step, self.bits))

    def rounded(self, n: int, arithmetic: EmulatedArithmetic) -> Sampled:
        """With a, b and h = (b − a)/n rounded, and x_i = a + i·h, as `numpy.linspace` has them."""
        a, b, h = self.rounded_step(n, arithmetic)
        grid, true, y = Grid(self._a, self._b, n), self.true(n), []
        for i in range(n + 1):
            x = Number(b if i == n else arithmetic.round(a + arithmetic.round(i * h)[0])[0])
            y.append(true.y[i] if x == grid.point(i) else self._value(x, None, i))
        return Sampled(y, StandIn(h))

    def rounded_step(self, n: int, arithmetic: EmulatedArithmetic) -> tuple[mpq, mpq, mpq]:
        """a, b and h in the format."""
        a, b = (arithmetic.round(stand_in(end, self.bits).value)[0] for end in (self._a, self._b))
        return a, b, arithmetic.round(arithmetic.round(b - a)[0] / n)[0]

    def _value(self, x: Node, grid: Grid | None, i: int) -> StandIn:
        try:
            return (
                self._of_formula(self._f, x)
                if isinstance(self._f, Formula)
                else self._of_callable(x)
            )
        except InputError as error:
            where = (
                grid.name(i)
                if grid
                else f"{decimal_text(stand_in(x, 64).value, 17)}, the rounded node"
            )
            raise InputError(
                f"the integrand cannot be used at x = {where} (sample {i}): {error}"
            ) from error

    def _of_formula(self, f: Formula, x: Node) -> StandIn:
        if isinstance(x, Number):
            try:
                value = self._exactly(x.value)
                if (
                    length(value) <= 4 * self.bits
                    and length(mpq(value.denominator)) <= self.bits // 2
                ):
                    return StandIn(value)
            except (NotRational, ZeroDivisionError):
                pass
        with precision(self.bits + 64):
            z = self._in_balls(ball_value(lower(x)))
        if z.rel_accuracy_bits() < self.bits:
            z = enclose(f.at(x), self.bits)
        return _from_ball(z, self.bits)

    def _of_callable(self, x: Node) -> StandIn:
        from mpmath import mp

        assert callable(self._f)
        try:
            with precision(self.bits + 64), mp.workprec(self.bits + 64):
                y = self._f(to_mpmath(enclose(x, self.bits + 64)))
        except Exception as error:
            raise InputError(f"{type(error).__name__}: {error}") from error
        with precision(self.bits + 64):
            return _from_ball(to_ball(y), self.bits)


class GivenSamples(Source):
    """Samples that are given, so of all the nodes only the step is rounded."""

    def __init__(self, y: Sequence[Any], a: Node, b: Node, bits: int) -> None:
        super().__init__(None, a, b, bits)
        self._y = []
        for i, sample in enumerate(y):
            try:
                self._y.append(StandIn(to_rational(sample)))
            except InputError as error:
                raise InputError(f"sample {i}: {error}") from None

    def _true(self, n: int) -> Sampled:
        if n != len(self._y) - 1:
            raise InputError(f"the samples have n = {len(self._y) - 1}; another n needs a formula")
        return Sampled(self._y, stand_in(Grid(self._a, self._b, n).step, self.bits))

    def rounded(self, n: int, arithmetic: EmulatedArithmetic) -> Sampled:
        true = self.true(n)
        return Sampled(true.y, StandIn(arithmetic.round(true.h.value)[0]))
