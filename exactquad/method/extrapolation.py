"""Extrapolation to stride zero. It takes values and strides, and knows nothing of samples."""

from collections.abc import Sequence
from functools import lru_cache
from math import prod
from typing import Any

from gmpy2 import lcm, mpq

from exactquad.arithmetic.protocol import Arithmetic


def extrapolate(upper: Any, lower: Any, omega: Any) -> Any:
    """The paper's one step, (Ω·A_b − A_a)/(Ω − 1), which cancels the leading error term."""
    return (lower * omega - upper) / (omega - 1)


def factor(a: Any, b: Any, arithmetic: Arithmetic) -> Any:
    """Equations (7) and (9): Ω_{a,b} = (a/b)²."""
    return arithmetic.ratio(a * a, b * b)


def composite(fine: Any, coarse: Any, m: Any, arithmetic: Arithmetic) -> Any:
    """Equation (3): A_m = (m²·T(1) − T(m))/(m² − 1), from the two trapezoid sums.

    It is the step above with Ω = m².
    """
    return extrapolate(coarse, fine, factor(m, 1, arithmetic))


def panel(first: Any, inner: Any, last: Any, n: Any, arithmetic: Arithmetic) -> Any:
    """Equation (8), for h = 1: A_n = ½·[n·f(a)/(n + 1) + 2n²·Σ/(n² − 1) + n·f(b)/(n + 1)].

    It is equation (3) with the samples collected. ``inner`` is Σ, the sum of all but the ends.
    """
    ratio = arithmetic.ratio
    weighted = (
        first * ratio(n, n + 1) + inner * ratio(2 * n * n, n * n - 1) + last * ratio(n, n + 1)
    )
    return weighted * ratio(1, 2)


def fill(
    first: Sequence[Any], rows: Sequence[Any], arithmetic: Arithmetic, count: int | None = None
) -> list[list[Any]]:
    """Table 1, column by column: the one tableau loop, for every kind of number.

    Entry i of column j is A_{a,b}, with a = rows[i] and b = rows[i + j]. There are ``count``
    columns, by default all.
    """
    columns = [list(first)]
    for j in range(1, count or len(rows)):
        previous = columns[-1]
        columns.append(
            [
                extrapolate(previous[i], previous[i + 1], factor(rows[i], rows[i + j], arithmetic))
                for i in range(len(rows) - j)
            ]
        )
    return columns


@lru_cache(maxsize=64)
def coefficients(strides: tuple[int, ...]) -> tuple[mpq, ...]:
    """c_m = Π j²/(j² − m²) over the other strides j, for each stride m.

    The tableau is Neville's scheme in m², so its corner is Lagrange's formula, Σ c_m·T(m).

    >>> [str(c) for c in coefficients((2, 1))]
    ['-1/3', '4/3']
    """
    squares = [m * m for m in strides]
    product = prod(squares)
    return tuple(mpq(product // s, prod([t - s for t in squares if t != s])) for s in squares)


def corner(trapezoids: Sequence[Any], strides: tuple[int, ...], arithmetic: Arithmetic) -> Any:
    """Σ c_m·T(m), without the table: the c_m become integers over one denominator."""
    c = coefficients(strides)
    denominator = lcm(1, *(x.denominator for x in c))
    numerators = [x.numerator * (denominator // x.denominator) for x in c]
    return arithmetic.combine(numerators, denominator, trapezoids)
