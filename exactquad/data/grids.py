"""The abscissas: checked, and divided into runs of even spacing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
from gmpy2 import mpq

from exactquad.arithmetic.choose import Kind, kind_of
from exactquad.arithmetic.digits import decimal_text
from exactquad.arithmetic.rational import to_fraction
from exactquad.arithmetic.reading import rational_from_text, to_rational
from exactquad.data.columns import Column
from exactquad.errors import InputError

_FLOAT_SLACK = 4 * 2.0**-52  # of the largest |x|: what linspace or arange can be off by


@dataclass(frozen=True)
class Run:
    """The samples from ``start`` to ``stop``, both included. The ``step`` is None if uneven.

    ``doubt`` is the relative uncertainty in the run's length that rounded abscissas leave.
    """

    start: int
    stop: int
    step: mpq | None
    doubt: float = 0.0


def read_step(step: Any, name: str) -> Any:
    """A step given as text, as a Fraction or a SymPy number. Other numbers pass unchanged."""
    if isinstance(step, str):
        if (value := rational_from_text(step)) is None:
            from exactquad.formula.reading import infinite_sign, read_limit
            from exactquad.formula.symbolic import to_sympy
            from exactquad.formula.tree import is_constant

            if not is_constant(tree := read_limit(step, name)) or infinite_sign(tree):
                raise InputError(f"{name} must be a finite number, not {step!r}")
            exact = to_sympy(tree)
            value = to_rational(exact) if exact.is_Rational else None
        step = exact if value is None else to_fraction(value)
    is_duration = "timedelta" in type(step).__name__.lower()
    if is_duration or np.ndim(step) or kind_of(type(step)) is Kind.FOREIGN or step == 0:
        raise InputError(f"{name} must be one plain number, and not zero")
    return step


class Abscissas:
    """Strictly increasing or decreasing x, as an array of float64 or of exact rationals.

    ``slack`` is how far any x may be off through binary rounding, relative to the largest.
    ``column``, if x was read from text, tells how many digits were printed.
    """

    def __init__(
        self, x: Any, slack: float, place: Callable[[int], str], column: Column | None = None
    ) -> None:
        self._x, self._column = x, column
        self._steps = np.diff(x)
        forward = x[-1] > x[0] if x[-1] != x[0] else x[1] > x[0]
        wrong = self._steps <= 0 if forward else self._steps >= 0
        if wrong.any():
            i = int(wrong.argmax()) + 1
            fault = "is repeated" if x[i] == x[i - 1] else "is out of order"
            raise InputError(f"{place(i)}: x = {decimal_text(self.exact(i), 17)} {fault}")
        self._slack = mpq(slack) * max(abs(self.exact(0)), abs(self.exact(-1)))
        if 8 * self._slack > np.abs(self._steps).min():  # too coarse to tell rounding from design
            self._slack = mpq(0)

    @classmethod
    def printed(cls, column: Column, epsilon: float, place: Callable[[int], str]) -> Self:
        """For a column of a file. Fifteen digits or more are taken to be a printed float."""
        slack = max(4 * epsilon, _FLOAT_SLACK * ((column.digits or 0) >= 15))
        return cls(np.array(column.values, dtype=object), slack, place, column)

    def __len__(self) -> int:
        return len(self._x)

    def exact(self, i: int) -> mpq:
        """x_i."""
        return mpq(self._x[i])

    def exact_range(self, start: int, stop: int) -> Sequence[mpq]:
        """x from start up to stop."""
        return list(map(mpq, self._x[start:stop].tolist()))

    @cached_property
    def runs(self) -> list[Run]:
        """One even run, several, or else one uneven run over everything."""
        n = len(self) - 1
        slack = self._slack if self._x.dtype == object else float(self._slack)
        changes = np.abs(np.diff(self._steps))
        exact_breaks = (np.flatnonzero(changes > 2 * slack) + 1).tolist()
        if exact_breaks and (whole := self._rounded_run(0, n)):
            return [whole]
        if _are_few(exact_breaks, n):
            return [self._even_run(i, j) for i, j in pairwise([0, *exact_breaks, n])]
        breaks = (np.flatnonzero(3 * changes > np.abs(self._steps[1:])) + 1).tolist()
        if breaks and _are_few(breaks, n):
            runs = [
                self._rounded_run(i, j) or self._even_run(i, j)
                for i, j in pairwise([0, *breaks, n])
            ]
            if all(run.step is not None for run in runs):
                return runs
        return [Run(0, n, None)]

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about how the grid was taken."""
        notes = []
        if len(self.runs) > 1:
            steps = [decimal_text(abs(r.step), 6) if r.step else "uneven" for r in self.runs[:8]]
            listed = ", ".join(steps) + ", ..." * (len(self.runs) > 8)
            notes.append(
                f"The grid has {len(self.runs)} runs, integrated one by one: steps {listed}."
            )
        if any(run.doubt for run in self.runs):
            notes.append(
                "x is evenly spaced up to the rounding of its digits, and is taken as even."
            )
        return tuple(notes)

    def first_uneven(self) -> tuple[int, mpq]:
        """The index of the first x that is not one usual step on, and that step."""
        opening = self._steps[:5]
        usual = np.sort(opening)[len(opening) // 2] if len(opening) > 2 else opening[0]
        off = np.abs(self._steps - usual)
        # A gross change is named before a small one, which may be only the rounding of x.
        uneven = 3 * off > abs(usual) if 3 * off.max() > abs(usual) else off > 2 * self._slack
        return int(uneven.argmax()) + 1, mpq(usual)

    def _even_run(self, start: int, stop: int) -> Run:
        steps = self._steps[start:stop]
        even = mpq(steps.max() - steps.min()) <= 4 * self._slack
        return Run(
            start, stop, (self.exact(stop) - self.exact(start)) / len(steps) if even else None
        )

    def _rounded_run(self, start: int, stop: int) -> Run | None:
        """The run, if some even grid rounds to the printed x."""
        column, n = self._column, stop - start
        if column is None or column.decimals is None or column.digits is None or n < 2:
            return None
        x = self._x[start : stop + 1]
        if (
            not 1e-250 < abs(step := (x[-1] - x[0]) / n) < 1e250
            or max(abs(x[0]), abs(x[-1])) > 1e250
        ):
            return None
        with np.errstate(divide="ignore"):
            leading = np.floor(np.log10(np.abs(x.astype(float))))
        unit = 10.0 ** np.maximum(-column.decimals, leading - column.digits + 1)
        # Rounded numbers use their last place; 0, 1, 2, 3.01 are exact and uneven.
        last_digit_used = np.round(x.astype(float) / unit) % 10 != 0
        least_step = 2.4 if n >= 12 and column.decimals > 0 else 8  # in units of the last place
        if least_step * unit.max() > abs(step) or 2 * last_digit_used[1:-1].sum() <= n - 1:
            return None
        off = np.concatenate([[0], np.cumsum((self._steps[start:stop] - step).astype(float))])
        half = unit / 2 + float(self._slack)
        if (np.abs(off) > half * 1.0001).any() and not _line_fits(off, half):
            return None
        ends = sum(half[i] for i in (0, -1) if x[i])
        return Run(start, stop, step, float(ends / abs(x[-1] - x[0])))


def _are_few(breaks: list[int], n: int) -> bool:
    """Whether the runs are long enough to be by design."""
    runs = len(breaks) + 1
    return runs == 1 or n >= runs * (2 if runs <= 8 else 8)


def _line_fits(off: Any, half: Any) -> bool:
    """Whether a line passes within ``half`` of every point. The misfit is convex."""
    position = np.linspace(0, 1, len(off))

    def misfit(slope: float) -> float:
        rest = off - slope * position
        return float((rest - half).max() - (rest + half).min())

    low, high = -2 * half.max(), 2 * half.max()
    for _ in range(40):
        third = (high - low) / 3
        if misfit(low + third) < misfit(high - third):
            high -= third
        else:
            low += third
    return misfit(low) <= 1e-4 * half.min()
