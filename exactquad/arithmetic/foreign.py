"""Number types that exactquad has never heard of."""

from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational
from typing import Any

from exactquad.arithmetic.protocol import Arithmetic


class ForeignArithmetic(Arithmetic):
    """Uses the type's own operators: + and −, × and ÷ by an int, and × by the step."""

    name = "generic"

    def read(self, number: Any) -> Any:
        if isinstance(number, _Foreign):
            return number
        return _Foreign(Fraction(number) if isinstance(number, int) else number)

    def ratio(self, p: Any, q: Any = 1) -> Fraction:
        return Fraction(int(p), int(q))

    def finish(self, number: Any) -> Any:
        return number.value


@dataclass(frozen=True, slots=True)
class _Foreign:
    """Splits a rational factor into two integers, since few types know of Fraction."""

    value: Any

    def __add__(self, other: "_Foreign") -> "_Foreign":
        return _Foreign(self.value + other.value)

    def __sub__(self, other: "_Foreign") -> "_Foreign":
        return _Foreign(self.value - other.value)

    def __mul__(self, other: Any) -> "_Foreign":
        factor = other.value if isinstance(other, _Foreign) else other
        if isinstance(factor, Rational):
            return _Foreign(self.value * int(factor.numerator) / int(factor.denominator))
        return _Foreign(self.value * factor)

    def __truediv__(self, ratio: Fraction) -> "_Foreign":
        return self * (1 / ratio)
