"""Floats, real and complex: read as their exact binary values, and rounded once at the end."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from exactquad.arithmetic.gaussian import Gaussian
from exactquad.arithmetic.rational import InRationals
from exactquad.arithmetic.reading import to_rational
from exactquad.errors import InputError

_MANY = 20_000  # samples; fewer would not repay the import of NumPy


class FloatArithmetic(InRationals):
    """Every result is the correctly rounded value of the rule on the numbers given."""

    name = "float"

    def read(self, number: Any) -> Any:
        if isinstance(number, Gaussian):
            return number
        if getattr(number, "imag", 0) or isinstance(number, complex):
            return Gaussian(to_rational(number.real), to_rational(number.imag))
        return to_rational(getattr(number, "real", number))

    def strided_sums(
        self, samples: Sequence[Any], strides: Iterable[int], start: int = 0
    ) -> dict[int, Any]:
        """Many plain floats are summed in NumPy, with no rounding error either."""
        if len(samples) >= _MANY and not start and set(map(type, samples)) == {float}:
            import numpy as np

            from exactquad.arithmetic.float_arrays import Unsplittable, array_sums

            with suppress(Unsplittable):
                return array_sums(np.array(samples), strides, quick=False)[0]
        return super().strided_sums(samples, strides, start)

    def finish(self, number: Any) -> float | complex:
        if isinstance(number, Gaussian):
            return complex(to_float(number.real), to_float(number.imag))
        return to_float(number)


def float_inward(end: Any, toward: float) -> float:
    """The float nearest to a rational or a ball, on the side ``toward`` ±∞, where a range lies."""
    nearest = float(end)
    is_inside = end <= nearest if toward > 0 else end >= nearest
    return nearest if is_inside else math.nextafter(nearest, toward)


def to_float(number: Any) -> float:
    """The float nearest to a rational; Python's division of integers rounds correctly."""
    try:
        return int(number.numerator) / int(number.denominator)
    except OverflowError:
        raise InputError(
            "the result is too large for a float; give the numbers as Fraction or mpmath numbers"
        ) from None
