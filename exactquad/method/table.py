"""The tableau: the paper's Table 1, or Romberg's, addressed by the paper's subscripts."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from exactquad.errors import InputError
from exactquad.method.divisors import halvings
from exactquad.method.error_terms import ErrorTerm, error_term
from exactquad.method.extrapolation import corner, fill
from exactquad.method.sums import Sums


class SubscriptError(InputError, KeyError):
    """A subscript names no entry of the tableau."""

    __str__ = InputError.__str__


@dataclass(frozen=True)
class Entry:
    """One entry of a tableau: the extrapolation of the trapezoid sums T(m) over ``strides``."""

    value: Any
    strides: tuple[int, ...]

    @property
    def degree(self) -> int:
        """The entry is exact for polynomials up to this degree, and not beyond."""
        return 2 * len(self.strides) - 1

    @property
    def error_term(self) -> ErrorTerm:
        """The leading term of entry − integral."""
        return error_term(self.strides)


class Table:
    """Extrapolations of strided sums. Nothing is computed until it is asked for.

    The first column holds the paper's composites A_m or, if ``classical``, Romberg's trapezoid
    sums T(m). All else is the same for both.
    """

    def __init__(self, sums: Sums, h: Any, order: tuple[int, ...], classical: bool = False) -> None:
        self._sums, self._given_h, self._order = sums, h, order
        self._arithmetic = sums.arithmetic
        self._classical = classical
        # Every composite draws on T(1) besides its own T(m).
        self._shared = () if classical or sums.n == 1 else (1,)
        with self._arithmetic.working():
            self._h = self._arithmetic.read(h)

    @property
    def n(self) -> int:
        """The number of subintervals."""
        return self._sums.n

    @property
    def order(self) -> tuple[int, ...]:
        """The rows' subscripts m, from top to bottom."""
        return self._order

    @property
    def arithmetic(self) -> str:
        """The name of the arithmetic in use."""
        return self._arithmetic.name

    @property
    def is_romberg(self) -> bool:
        """Whether this is Romberg's tableau and not the paper's."""
        return self._classical

    @cached_property
    def value(self) -> Any:
        """The corner: the rule's value, which is the integral only up to `degree`."""
        return self[self._order[0], self._order[-1]]

    @property
    def degree(self) -> int:
        """The corner is exact for polynomials up to this degree."""
        return 2 * len(self._order + self._shared) - 1

    @property
    def error_term(self) -> ErrorTerm:
        """The leading term of value − integral."""
        return error_term(self._order + self._shared)

    @cached_property
    def columns(self) -> list[list[Any]]:
        """The whole table. The first column follows `order`; the last holds the corner alone."""
        with self._arithmetic.working():
            return [[self._finish(x) for x in column] for column in self._unit_columns]

    @cached_property
    def romberg(self) -> Self:
        """Romberg's tableau on the same samples, with rows n, n/2, … while those are whole."""
        return type(self)(self._sums, self._given_h, halvings(self.n), classical=True)

    def __getitem__(self, subscripts: int | tuple[int, ...]) -> Any:
        """``t[5]`` is A₅, and ``t[10, 2]`` is A₁₀,₂."""
        return self.entry(*subscripts if isinstance(subscripts, tuple) else [subscripts]).value

    __iter__ = None  # subscripts are not positions, so Python must not try 0, 1, 2, …

    def entry(self, *subscripts: int) -> Entry:
        """A_a or A_{a,b}, with its degree of exactness and its error term."""
        positions = self._positions(subscripts)
        strides = self._order[min(positions) : max(positions) + 1] + self._shared
        with self._arithmetic.working():
            trapezoids = [self._sums.trapezoid(m) for m in strides]
            return Entry(self._finish(corner(trapezoids, strides, self._arithmetic)), strides)

    def omega(self, a: int, b: int) -> Fraction:
        """The extrapolation factor Ω_{a,b} that gives A_{a,b}."""
        self._positions((a, b))
        return Fraction(a, b) ** 2

    def estimates(self, m: int | None = None) -> tuple[Any, Any]:
        """(U∞, O∞), whose mean is A_m, added up over its parts. By default m = n."""
        m = self.n if m is None else m
        if m == 1 or m not in self._sums.strided:
            raise InputError(f"U∞ and O∞ need a divisor of n = {self.n} above 1, not {m!r}")
        with self._arithmetic.working():
            under, over = self._sums.estimates(m)
            return self._finish(under), self._finish(over)

    @cached_property
    def _unit_columns(self) -> list[list[Any]]:
        """The table for h = 1, in working numbers."""
        with self._arithmetic.working():
            rule = self._sums.composite if self._shared else self._sums.trapezoid
            first = [rule(m) for m in self._order]
            return fill(first, self._order, self._arithmetic)

    def _finish(self, unit_value: Any) -> Any:
        return self._arithmetic.finish(unit_value * self._h)

    def _positions(self, subscripts: tuple[int, ...]) -> list[int]:
        if len(subscripts) not in (1, 2) or not all(m in self._order for m in subscripts):
            raise SubscriptError(
                f"no entry has the subscripts {list(subscripts)}; "
                f"give one or two of the rows {list(self._order)}"
            )
        return [self._order.index(m) for m in subscripts]


def ingredients(table: Table) -> tuple[Sums, Any]:
    """The sums and the step of a table, as working numbers."""
    return table._sums, table._h


def working_entries(table: Table) -> list[Any]:
    """Every entry as a working number, ending with the corner."""
    with table._arithmetic.working():
        return [x * table._h for column in table._unit_columns for x in column]
