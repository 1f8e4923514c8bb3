"""Four ways to compute the same rule. In exact arithmetic they all give the same number.

A recipe has two stages, which can be rounded separately: adding up samples (``Adder``), and
everything that follows (``arithmetic``).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

from gmpy2 import mpq

from exactquad.arithmetic.emulated import EmulatedArithmetic, Rounded
from exactquad.arithmetic.protocol import Arithmetic
from exactquad.method.extrapolation import composite, fill
from exactquad.method.sums import limit_estimates
from exactquad.method.weights import stride_weights
from exactquad.rounding.summation import Round, Summation

Columns = list[list[Any]]


@dataclass(frozen=True)
class Adder:
    """Adds samples up, and hands each sum to the next stage with its error bound."""

    summation: Summation
    fl: Round
    next_stage: Arithmetic

    def __call__(self, y: Sequence[mpq], factors: Sequence[Any] | None = None) -> Any:
        """Σ y, or Σ factor·y; a factor may be a rounded number of the next stage."""
        bound, terms = mpq(0), list(y)
        for i, factor in enumerate(factors or ()):
            if factor != 1:
                terms[i], error = self.fl(y[i] * getattr(factor, "value", factor))
                bound += error + abs(y[i]) * getattr(factor, "error", 0)
        total, error = self.summation(terms, self.fl)
        if isinstance(self.next_stage, EmulatedArithmetic):
            return Rounded(total, bound + error, self.next_stage)
        return total


Recipe = Callable[[Sequence[mpq], Any, tuple[int, ...], Adder, Arithmetic], Columns]


def _trapezoid_sum(y: Sequence[mpq], h: Any, m: int, adder: Adder, arithmetic: Arithmetic) -> Any:
    """T(m) = (y₀/2 + y_m + y_2m + … + yₙ/2)·(h·m)."""
    some = y[::m]
    halved_ends = [mpq(1, 2), *[1] * (len(some) - 2), mpq(1, 2)]
    return adder(some, halved_ends) * (h * arithmetic.ratio(m))


def by_trapezoids(
    y: Sequence[mpq], h: Any, rows: tuple[int, ...], adder: Adder, arithmetic: Arithmetic
) -> Columns:
    """A_m from T(1) and T(m), and then the paper's table."""
    fine = _trapezoid_sum(y, h, 1, adder, arithmetic)
    if rows == (1,):
        return [[fine]]
    first = [
        composite(fine, _trapezoid_sum(y, h, m, adder, arithmetic), m, arithmetic) for m in rows
    ]
    return fill(first, rows, arithmetic)


def by_the_paper(
    y: Sequence[mpq], h: Any, rows: tuple[int, ...], adder: Adder, arithmetic: Arithmetic
) -> Columns:
    """A_m as the sum over its parts of (U∞ + O∞)/2, and then the paper's table."""
    if rows == (1,):
        return by_trapezoids(y, h, rows, adder, arithmetic)

    def part(start: int, m: int) -> Any:
        under, over = (adder(y[i : i + m]) * h for i in (start, start + 1))
        under, over = limit_estimates(under, over, arithmetic.read(y[start]) * h, m, arithmetic)
        return (under + over) / arithmetic.ratio(2)

    first = [reduce(add, (part(i, m) for i in range(0, len(y) - 1, m))) for m in rows]
    return fill(first, rows, arithmetic)


def by_weights(
    y: Sequence[mpq], h: Any, rows: tuple[int, ...], adder: Adder, arithmetic: Arithmetic
) -> Columns:
    """(Σ w·y)·h. Rounding the weights and the last product count as the extrapolation."""
    exact = stride_weights(len(y) - 1, strides_of(rows))
    rounded = {w: arithmetic.ratio(w.numerator, w.denominator) for w in dict.fromkeys(exact)}
    return [[adder(y, [rounded[w] for w in exact]) * h]]


def by_rombergs_scheme(
    y: Sequence[mpq], h: Any, rows: tuple[int, ...], adder: Adder, arithmetic: Arithmetic
) -> Columns:
    """The table on the trapezoid sums themselves, with T(1) as its last row."""
    return classical(y, h, strides_of(rows), adder, arithmetic)


def classical(
    y: Sequence[mpq], h: Any, strides: tuple[int, ...], adder: Adder, arithmetic: Arithmetic
) -> Columns:
    """Romberg's table on exactly these strides."""
    return fill([_trapezoid_sum(y, h, m, adder, arithmetic) for m in strides], strides, arithmetic)


def strides_of(rows: tuple[int, ...]) -> tuple[int, ...]:
    """The strides of the trapezoid sums that the paper's rows draw on."""
    return rows if rows == (1,) else (*rows, 1)


RECIPES: dict[str, Recipe] = {
    "trapezoid": by_trapezoids,
    "paper": by_the_paper,
    "weights": by_weights,
    "romberg": by_rombergs_scheme,
}
