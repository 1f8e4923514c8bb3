"""The abscissas: checked, and divided into runs of even spacing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactquad.arithmetic.choose import Kind, kind_of
from exactquad.arithmetic.digits import decimal_text
from exactquad.arithmetic.numerals import minding_fortran, rational_from_text
from exactquad.arithmetic.rational import to_fraction
from exactquad.arithmetic.reading import to_rational
from exactquad.data.scaled import BLOCK, FLOAT_RANGE, ROUND_OFF, Array, Scaled, narrowed, rationals
from exactquad.errors import InputError

# For x to count as rounded, its step must be this many units of its last place. A long run with
# decimals needs fewer, as it is less likely to fit by chance.
_LEAST_STEP, _LEAST_STEP_IF_LONG, _LONG_RUN = 8, 2.4, 12
_OPENING_STEPS = 5  # whose median is the usual step, in a message on uneven spacing
_GROSS = 3  # a step is grossly off if this multiple of its change exceeds the usual step
# Runs are by design if they are this many steps long on average: less is asked of a few runs.
_FEW_RUNS, _LEAST_RUN_IF_FEW, _LEAST_RUN = 8, 2, 8
_FIT_TOLERANCE = 1e-4  # of half a last place, for the rounding of the floats that fit a line to x
_SEARCH_STEPS = 40  # each keeps 2/3 of the slopes, so the last is well within that tolerance


class Printed(NamedTuple):
    """The most decimal places and significant digits that a column of text shows."""

    decimals: int
    digits: int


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
            from exactquad.formula.evaluate.symbolic import to_sympy
            from exactquad.formula.reading import infinite_sign, read_limit
            from exactquad.formula.tree import is_constant

            with minding_fortran(step):
                if not is_constant(tree := read_limit(step, name)) or infinite_sign(tree):
                    raise InputError(f"{name} must be a finite number, not {step!r}")
            exact = to_sympy(tree)
            value = to_rational(exact) if exact.is_Rational else None
        step = exact if value is None else to_fraction(value)
    if np.ndim(step) or kind_of(type(step)) is Kind.FOREIGN or step == 0:
        raise InputError(f"{name} must be one plain number, and not zero")
    return step


class Abscissas:
    """x that never turns back. A repeated x is a step of no width.

    ``slack`` is how far any x may be off through binary rounding, relative to the largest.
    ``place`` tells a user where sample i is, and ``name`` which x this is. ``printed`` is given
    if x was read from text.
    """

    def __init__(
        self,
        x: Scaled,
        slack: mpq | int = 0,
        place: Callable[[int], str] = str,
        printed: Printed | None = None,
        name: str = "x",
    ) -> None:
        entries, self.unit = x
        if entries.dtype.kind == "f" and np.abs(entries).max() > FLOAT_RANGE:
            entries = rationals(entries)
        self.entries, self.place, self._printed, self._name = entries, place, printed, name
        self.steps = np.diff(entries)  # rounded, if x is floats
        if entries.dtype == object:
            self.steps = narrowed(self.steps)
        moves = self.steps != 0
        if not moves.any():
            raise InputError(f"{name} is the same in every row")
        # The direction is that of most steps, so that the odd one out is the one named.
        backward = self.steps < 0
        lead = np.count_nonzero(moves) - 2 * np.count_nonzero(backward)
        self.ascends = lead > 0 if lead else not backward[moves.argmax()]
        if (wrong := backward if self.ascends else moves & ~backward).any():
            raise InputError(f"{place(int(wrong.argmax()) + 1)}: {name} is out of order")
        self.repeats = np.flatnonzero(~moves) + 1
        self._slack = slack * max(abs(self._entry(0)), abs(self._entry(-1)))
        if self._slack:
            nearest_zero = (np.min if self.ascends else np.max)(self.steps[moves], keepdims=True)
            if _LEAST_STEP * self._slack > abs(mpq(nearest_zero.item())):
                self._slack = mpq(0)  # too coarse to tell rounding from design

    def __len__(self) -> int:
        return len(self.entries)

    def exact(self, i: int) -> mpq:
        """x_i."""
        return self._entry(i) * self.unit

    @cached_property
    def runs(self) -> list[Run]:
        """One even run, several, or else one uneven run over everything."""
        n = len(self) - 1
        bound = self._like_steps(2 * self._slack)
        breaks = self._breaks(lambda change, step: change > bound)
        if len(breaks) and (whole := self._rounded_run(0, n)):
            return [whole]
        if _are_few(breaks, n):
            return [self._even_run(i, j) for i, j in pairwise([0, *breaks.tolist(), n])]
        breaks = self._breaks(lambda change, step: _GROSS * change > abs(step))
        if len(breaks) and _are_few(breaks, n):
            runs = []
            for i, j in pairwise([0, *breaks.tolist(), n]):
                runs.append(self._rounded_run(i, j) or self._even_run(i, j))
                if runs[-1].step is None:
                    break
            else:
                return runs
        return [Run(0, n, None)]

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about how the grid was taken."""
        notes = []
        if count := len(self.repeats):
            where = self.place(int(self.repeats[0]))
            if count > 1:
                where += f" and in {count - 1:,} more places"
            notes.append(
                f"{self._name} is repeated at {where}. That is a step of no width, with no area."
            )
        if any(run.doubt for run in self.runs):
            notes.append(
                f"{self._name} is evenly spaced up to the rounding of its digits, "
                "and is taken as even."
            )
        return tuple(notes)

    def even_step(self) -> mpq:
        """The one step, or an error that names the first x which is not one usual step on."""
        if len(self.runs) == 1 and self.runs[0].step is not None:
            return self.runs[0].step
        opening = self.steps[:_OPENING_STEPS]
        middle = int(np.argsort(opening)[len(opening) // 2]) if len(opening) > 2 else 0
        usual = opening[middle]
        off = np.abs(self.steps - usual)
        # A gross change is named before a small one, which may be only the rounding of x.
        is_gross = _GROSS * off > abs(usual)
        i = int((is_gross if is_gross.any() else off > self._like_steps(2 * self._slack)).argmax())
        found, wanted = (decimal_text(self.exact(j + 1) - self.exact(j), 12) for j in (i, middle))
        raise InputError(
            f"uneven spacing at {self.place(i + 1)}: the step of {self._name} there is {found}, "
            f"not {wanted}"
        )

    def _breaks(self, test: Callable[[Array, Array], Array]) -> Array:
        """The samples at which the change of step, and the step after it, pass the test."""
        blocks = (self.steps[i : i + BLOCK + 1] for i in range(0, len(self.steps), BLOCK))
        passes = [test(abs(np.diff(steps)), steps[1:]) for steps in blocks]
        return np.flatnonzero(np.concatenate(passes)) + 1

    def _entry(self, i: int) -> mpq:
        return mpq(self.entries.item(i))

    def _like_steps(self, bound: mpq) -> mpq | float | int:
        """A bound in the kind of number that the steps are, as that makes comparing them fast."""
        if self.steps.dtype.kind == "f":
            return float(bound)
        return bound if bound and self.steps.dtype == object else int(bound)

    def _even_run(self, start: int, stop: int) -> Run:
        steps = self.steps[start:stop]
        even = steps.max() - steps.min() <= self._like_steps(4 * self._slack)
        step = (self.exact(stop) - self.exact(start)) / len(steps)
        return Run(start, stop, step if even else None)

    def _rounded_run(self, start: int, stop: int) -> Run | None:
        """The run, if some even grid rounds to the printed x."""
        n, first, last = stop - start, self.exact(start), self.exact(stop)
        step, largest = (last - first) / n, max(abs(first), abs(last))
        if self._printed is None or n < 2:
            return None
        if abs(step) < 1 / FLOAT_RANGE or max(largest, largest / self.unit) > FLOAT_RANGE:
            return None
        (decimals, digits), scale = self._printed, float(self.unit)
        steps = self.steps[start:stop]
        last_place = 10.0 ** max(-decimals, np.log10(float(largest)) - digits + 1)
        if float(steps.max() - steps.min()) * scale > 4 * (last_place + self._slack * self.unit):
            return None  # the steps differ by more than rounding can do
        x = self.entries[start : stop + 1].astype(float) * scale
        with np.errstate(divide="ignore"):
            # x may be an ulp too small.
            leading = np.floor(np.log10(np.abs(x) * (1 + 4 * ROUND_OFF)))
        unit = 10.0 ** np.maximum(-decimals, leading - digits + 1)
        # Rounded numbers use their last place; 0, 1, 2, 3.01 are exact and uneven.
        last_digit_used = np.round(x / unit) % 10 != 0
        least_step = _LEAST_STEP_IF_LONG if n >= _LONG_RUN and decimals > 0 else _LEAST_STEP
        if least_step * unit.max() > abs(step) or 2 * last_digit_used[1:-1].sum() <= n - 1:
            return None
        excess = (steps - steps[0]).astype(float) * scale
        off = np.concatenate([[0], np.cumsum(excess - excess.mean())])
        half = unit / 2 + float(self._slack * self.unit)
        if (np.abs(off) > half * (1 + _FIT_TOLERANCE)).any() and not _line_fits(off, half):
            return None
        ends = sum(half[i] for i in (0, -1) if x[i])
        return Run(start, stop, step, float(ends / float(abs(last - first))))


def _are_few(breaks: Array, n: int) -> bool:
    """Whether the runs are long enough to be by design."""
    runs = len(breaks) + 1
    return runs == 1 or n >= runs * (_LEAST_RUN_IF_FEW if runs <= _FEW_RUNS else _LEAST_RUN)


def _line_fits(off: Array, half: Array) -> bool:
    """Whether a line passes within ``half`` of every point. The misfit is convex."""
    position = np.linspace(0, 1, len(off))

    def misfit(slope: float) -> float:
        rest = off - slope * position
        return float((rest - half).max() - (rest + half).min())

    tolerance = _FIT_TOLERANCE * half.min()
    low, high = -2 * half.max(), 2 * half.max()
    if np.abs(off).max() > high + tolerance:
        return False
    for _ in range(_SEARCH_STEPS):
        third = (high - low) / 3
        lower, upper = misfit(low + third), misfit(high - third)
        if min(lower, upper) <= tolerance:
            return True
        low, high = (low, high - third) if lower < upper else (low + third, high)
    return False
