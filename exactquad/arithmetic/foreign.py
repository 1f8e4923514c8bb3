"""Number types that exactquad has never heard of."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

from exactquad.arithmetic.protocol import Arithmetic
from exactquad.arithmetic.rational import to_fraction
from exactquad.arithmetic.reading import to_rational
from exactquad.errors import InputError


class ForeignArithmetic(Arithmetic):
    """Uses the type's own operators: + and −, × and ÷ by an int, and × by the step."""

    name = "generic"

    def read(self, number: Any) -> "_Foreign":
        if isinstance(number, _Foreign):
            return number
        is_plain = isinstance(number, Rational | str | Decimal)
        return _Foreign(to_fraction(to_rational(number)) if is_plain else number)

    def ratio(self, p: Any, q: Any = 1) -> Fraction:
        return Fraction(int(p), int(q))

    def finish(self, number: "_Foreign") -> Any:
        return number.value

    @contextmanager
    def working(self) -> Iterator[None]:
        try:
            yield
        except (TypeError, NotImplementedError) as error:
            raise InputError(
                "numbers of this type must add and subtract, multiply and divide by an int, and "
                f"multiply by the step ({type(error).__name__}: {error})"
            ) from error


@dataclass(frozen=True, slots=True)
class _Foreign:
    """Splits a Fraction into two integers, since few types know of it."""

    value: Any

    def __add__(self, other: "_Foreign") -> "_Foreign":
        x, y = _fraction_last(self.value, other.value)
        if isinstance(y, Fraction):
            return _Foreign((x * y.denominator + y.numerator) / y.denominator)
        return _Foreign(x + y)

    def __sub__(self, other: "_Foreign") -> "_Foreign":
        if isinstance(self.value, Fraction) or isinstance(other.value, Fraction):
            return self + other * Fraction(-1)
        return _Foreign(self.value - other.value)

    def __mul__(self, other: "_Foreign | Fraction") -> "_Foreign":
        x, y = _fraction_last(self.value, other.value if isinstance(other, _Foreign) else other)
        return _Foreign(x * y.numerator / y.denominator if isinstance(y, Fraction) else x * y)

    def __truediv__(self, ratio: Fraction) -> "_Foreign":
        return self * (1 / ratio)


def _fraction_last(x: Any, y: Any) -> tuple[Any, Any]:
    return (y, x) if isinstance(x, Fraction) else (x, y)
