"""From the strided sums to the table: the paper's Table 1, or Romberg's. All is for h = 1.

The first column holds the paper's composites A_m or, if ``classical``, Romberg's trapezoid sums
T(m). All else is the same for both.
"""

from typing import Any

from exactquad.method.extrapolation import corner, fill
from exactquad.method.sums import Sums


def strides_of(rows: tuple[int, ...], classical: bool = False) -> tuple[int, ...]:
    """The trapezoid sums that some rows draw on. Every composite needs T(1) besides its own."""
    return rows if classical or rows == (1,) else (*rows, 1)


def columns(sums: Sums, rows: tuple[int, ...], classical: bool, count: int) -> list[list[Any]]:
    """The first ``count`` columns."""
    rule = sums.trapezoid if classical or rows == (1,) else sums.composite
    return fill([rule(m) for m in rows], rows, sums.arithmetic, count)


def entry(sums: Sums, strides: tuple[int, ...]) -> Any:
    """One entry, without the rest of the table."""
    return corner([sums.trapezoid(m) for m in strides], strides, sums.arithmetic)
