"""The divisors of n: the rows of the tableau, and advice on choosing n."""

from collections.abc import Iterable
from functools import lru_cache
from math import isqrt
from typing import Any

from exactquad.errors import InputError
from exactquad.limits import whole_number

_MOST_LISTED = 30  # divisors, in a message
_RICH = 16  # an n with this many divisors needs no advice
_FARTHEST = 60  # from n, that a better n is looked for; and at most a sixth of n


@lru_cache(maxsize=1024)
def divisors(n: int) -> tuple[int, ...]:
    """All divisors of n, descending.

    >>> divisors(12)
    (12, 6, 4, 3, 2, 1)
    """
    small = [m for m in range(1, isqrt(n) + 1) if n % m == 0]
    return tuple(sorted({*small, *(n // m for m in small)}, reverse=True))


def rows(n: int, order: Iterable[Any] | None = None) -> tuple[int, ...]:
    """The subscripts m of the composites A_m: the given ``order``, checked, or all, descending.

    A_1 would divide by zero, so 1 is a row only at n = 1, where the rule is the trapezoid rule.
    """
    available = divisors(n)[:-1] or (1,)
    if order is None:
        return available
    if isinstance(order, str) or not isinstance(order, Iterable):
        raise InputError(f"order must be a list of divisors of n, not {order!r}")
    chosen = tuple(whole_number("each row of order", m, 2**63) for m in order)
    listed = ", ".join(map(str, available[:_MOST_LISTED]))
    if len(available) > _MOST_LISTED:
        listed += ", …"
    if not chosen:
        raise InputError(f"order is empty; choose from {listed}")
    for position, m in enumerate(chosen):
        if m not in available:
            why = "A_1 is not defined" if m == 1 else f"{m} does not divide n = {n}"
            raise InputError(f"order cannot hold {m}: {why}; choose from {listed}")
        if m in chosen[:position]:
            raise InputError(f"order holds {m} twice")
    return chosen


def halvings(n: int) -> tuple[int, ...]:
    """The strides that Romberg's method can use: n, n/2, n/4, … while they are whole.

    >>> halvings(12)
    (12, 6, 3)
    """
    return tuple(n >> i for i in range((n & -n).bit_length()))


def better_n(n: int) -> list[int]:
    """The richest n nearby, below and above, if n is prime or has few divisors: half of theirs.

    >>> better_n(31), better_n(10), better_n(60)
    ([30, 36], [], [])
    """
    k, reach = len(divisors(n)), min(max(2, n // 6), _FARTHEST)
    sides = (range(n - 1, max(n - reach, 1) - 1, -1), range(n + 1, n + reach + 1))
    richest = [max(side, key=lambda m: len(divisors(m))) for side in sides if side]
    if k >= _RICH or (k > 2 and all(len(divisors(m)) < 2 * k for m in richest)):
        return []
    return [m for m in richest if len(divisors(m)) > k]
