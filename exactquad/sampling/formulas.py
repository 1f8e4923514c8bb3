"""Samplers of a formula: one for each arithmetic.

A sampler is plain data, so that it can be sent to another process with its precision.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from flint import acb
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_size, precision, to_mpq
from exactquad.errors import InputError
from exactquad.formula.constants.closed_forms import guess_rational
from exactquad.formula.constants.parameters import why_always_undefined
from exactquad.formula.constants.questions import enclose, rational
from exactquad.formula.evaluate.balls import Mode, ball_function, ball_value
from exactquad.formula.evaluate.exact import NotRational, TooLong, rational_function
from exactquad.formula.functions.lowering import lower
from exactquad.formula.reading import Formula
from exactquad.limits import MAX_EXACT_BITS
from exactquad.sampling.grid import Grid
from exactquad.sampling.points import Points

_SCREENED, _SCREENING_BITS = 4, 512  # samples after the first that are tried in balls; cost only
_MOST_WIDENINGS = 4  # of the precision, each fourfold, at a point that has no formula


def careful(formula: Formula, points: Grid | Points, i: int, bits: int) -> acb:
    """A sample that cancels, or sits on a kink, a jump or a pole: the point must not be rounded."""
    if x := points.point(i):
        z = enclose(formula.at(x), bits)
    else:
        assert isinstance(points, Points)  # every point of a grid has a formula
        for widenings in range(1, _MOST_WIDENINGS + 1):
            with precision(bits * 4**widenings):
                z = ball_function(formula.lowered)(points.ball(i))
            if z.rel_accuracy_bits() >= bits:
                break
    if not z.is_finite():
        raise _undefined(formula, points, i)
    return z


def _undefined(formula: Formula, points: Grid | Points, i: int) -> InputError:
    """The error for a pole at a point."""
    x = points.point(i)
    cause = why_always_undefined(formula.at(x)) if x else "none was found at any precision tried"
    return InputError(
        f"the integrand has no finite value at {formula.variable} = {points.place(i)}: "
        f"{cause or 'it divides by zero'}. The rule needs every "
        "sample: supply this one with Piecewise, or use `integrate`, which does not need it"
    )


@dataclass(frozen=True)
class FormulaSampler:
    """What the three samplers share."""

    formula: Formula
    grid: Grid


class RationalSampler(FormulaSampler):
    """Raises NotRational, with the index, at the first sample that is not rational."""

    def values(self, start: int, stop: int) -> list[mpq]:
        if not self.grid.rational:
            return [self._decide(i) for i in range(start, stop)]
        (a, h), f, y = self.grid.rational, rational_function(self.formula.lowered), []
        for i in range(start, stop):
            try:
                y.append(f(a + i * h))
            except TooLong:
                raise
            except (NotRational, ZeroDivisionError):
                y.append(self._decide(i))
        return y

    def screen(self) -> None:
        """Look at a few samples in balls first, which spares most formulas a call to SymPy."""
        if not self.grid.rational:
            for i in range(min(self.grid.n, _SCREENED) + 1):
                self._in_balls(i)

    def _decide(self, i: int) -> mpq:
        if (value := self._in_balls(i)) is not None:
            return value
        constant = self.formula.at(self.grid.point(i))
        if (value := rational(constant)) is not None:
            return value
        if not enclose(constant, 8).is_finite():
            raise _undefined(self.formula, self.grid, i)
        from exactquad.formula.evaluate.symbolic import from_sympy, to_sympy

        with suppress(InputError):  # SymPy has more tables: of orthogonal polynomials, for one
            if (value := rational(from_sympy(to_sympy(constant)))) is not None:
                return value
        raise NotRational(i)

    def _in_balls(self, i: int) -> mpq | None:
        """Balls settle most samples, one way or the other. None if it only looks rational."""
        with precision(_SCREENING_BITS):
            z = ball_value(lower(self.formula.at(self.grid.point(i))))
            writable = z.is_zero() or abs(log2_size(z)) < MAX_EXACT_BITS
            if z.is_exact() and z.imag.is_zero() and writable:
                return to_mpq(z.real)
            if not z.is_finite() or (z.imag.contains(0) and guess_rational(z.real) is not None):
                return None
        raise NotRational(i)


@dataclass(frozen=True)
class BallSampler(FormulaSampler):
    """Each ball holds the true value at the exact grid point."""

    bits: int

    def values(self, start: int, stop: int) -> list[acb]:
        with precision(self.bits):
            f = ball_function(self.formula.lowered, Mode.SMOOTH)
            a, b = ball_value(lower(self.grid.a)), ball_value(lower(self.grid.b))
            h = (b - a) / self.grid.n
            y = [f(a + h * i) for i in range(start, stop)]
        return [z if z.is_finite() else self.careful(i) for i, z in enumerate(y, start)]

    def sharp_values(self, start: int, stop: int, bits: int) -> list[acb]:
        """Each with more than so many correct bits, whatever cancels inside the formula."""
        values = enumerate(self.values(start, stop), start)
        return [z if z.rel_accuracy_bits() > bits + 4 else self.careful(i) for i, z in values]

    def careful(self, i: int) -> acb:
        """Sample i, whatever cancels in it."""
        return careful(self.formula, self.grid, i, self.bits)


class SymbolicSampler(FormulaSampler):
    """Exact SymPy expressions."""

    def values(self, start: int, stop: int) -> list[Any]:
        return [self.value(i) for i in range(start, stop)]

    def value(self, i: int) -> Any:
        from exactquad.formula.evaluate.symbolic import to_sympy

        sample = self.formula.at(self.grid.point(i))
        try:
            return to_sympy(sample)
        except InputError as error:
            if why_always_undefined(sample):
                raise _undefined(self.formula, self.grid, i) from None
            raise InputError(
                f"at {self.formula.variable} = {self.grid.place(i)}: {error}"
            ) from None
