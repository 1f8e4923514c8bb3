"""Floats, real and complex: read as their exact binary values, and rounded once at the end."""

from typing import Any

from exactquad.arithmetic.gaussian import Gaussian
from exactquad.arithmetic.rational import RationalArithmetic
from exactquad.arithmetic.reading import to_rational
from exactquad.errors import InputError


class FloatArithmetic(RationalArithmetic):
    """Every result is the correctly rounded value of the rule on the numbers given."""

    name = "float"

    def read(self, number: Any) -> Any:
        if isinstance(number, Gaussian):
            return number
        if getattr(number, "imag", 0) or isinstance(number, complex):
            return Gaussian(to_rational(number.real), to_rational(number.imag))
        return to_rational(getattr(number, "real", number))

    def finish(self, number: Any) -> float | complex:
        if isinstance(number, Gaussian):
            return complex(to_float(number.real), to_float(number.imag))
        return to_float(number)


def to_float(number: Any) -> float:
    """The float nearest to a rational; Python's division of integers rounds correctly."""
    try:
        return int(number.numerator) / int(number.denominator)
    except OverflowError:
        raise InputError(
            "the result is too large for a float; give the numbers as Fraction or mpmath numbers"
        ) from None
