"""The paper's procedure done literally, in Fractions: the peer and the oracle of the tuned path."""

from collections.abc import Sequence
from fractions import Fraction


def literal_tableau(
    y: Sequence[Fraction], h: Fraction, order: Sequence[int] | None = None
) -> list[list[Fraction]]:
    """Sections 3 and 5, part by part and column by column."""
    n = len(y) - 1
    rows = order or [m for m in range(n, 1, -1) if n % m == 0]

    def approximation(part: Sequence[Fraction]) -> Fraction:
        m = len(part) - 1
        under, over, start = h * sum(part[:-1]), h * sum(part[1:]), h * part[0]
        under_limit = under + under / (m - 1) - Fraction(m, m - 1) * start
        over_limit = over - over / (m + 1) + Fraction(m, m + 1) * start
        return (under_limit + over_limit) / 2

    columns = [
        [sum((approximation(y[i : i + m + 1]) for i in range(0, n, m)), Fraction()) for m in rows]
    ]
    for j in range(1, len(rows)):
        omegas, last = (
            [Fraction(a, b) ** 2 for a, b in zip(rows, rows[j:], strict=False)],
            columns[-1],
        )
        columns.append([(w * last[i + 1] - last[i]) / (w - 1) for i, w in enumerate(omegas)])
    return columns
