"""The leading error term of an extrapolation, from the Euler–Maclaurin series."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import factorial, prod

from exactquad.arithmetic.digits import exact_text


def bernoulli(index: int) -> Fraction:
    """The Bernoulli number B_index, for an even index."""
    from flint import fmpq

    number = fmpq.bernoulli(index)
    return Fraction(int(number.p), int(number.q))


@dataclass(frozen=True)
class ErrorTerm:
    """rule − integral = coefficient·h^power·[f^(power−1)(b) − f^(power−1)(a)] + O(h^(power+2))."""

    coefficient: Fraction
    power: int

    def __str__(self) -> str:
        f = f"f^({self.power - 1})"
        return f"{exact_text(self.coefficient)} * h^{self.power} * ({f}(b) - {f}(a))"


def error_term(strides: Sequence[int]) -> ErrorTerm:
    """What is left when k trapezoid sums are extrapolated: (−1)^(k−1)·B₂ₖ/(2k)!·Π m²·h^2k.

    >>> print(error_term([2, 1]))  # Simpson's rule
    1/180 * h^4 * (f^(3)(b) - f^(3)(a))
    """
    k = len(strides)
    size = Fraction(prod(strides) ** 2, factorial(2 * k))
    return ErrorTerm((-1) ** (k - 1) * bernoulli(2 * k) * size, 2 * k)
