"""The leading error term of an extrapolation, from the Euler–Maclaurin series."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import factorial, prod
from typing import TYPE_CHECKING, Protocol

from exactquad.arithmetic.digits import exact_text

if TYPE_CHECKING:
    import sympy


def bernoulli(index: int) -> Fraction:
    """The Bernoulli number B_index, for an even index."""
    from flint import fmpq

    number = fmpq.bernoulli(index)
    return Fraction(int(number.p), int(number.q))


class Setting(Protocol):
    """Knows the step, the limits and f, and so the factor h^p·[f^(p−1)(b) − f^(p−1)(a)]."""

    def factor_text(self, power: int) -> str: ...

    def factor_in_sympy(self, power: int) -> "sympy.Expr": ...


@dataclass(frozen=True)
class ErrorTerm:
    """rule − integral = coefficient·h^power·[f^(power−1)(b) − f^(power−1)(a)] + O(h^(power+2)).

    Here h is the step, and a and b are the limits.
    """

    coefficient: Fraction
    power: int
    setting: Setting = field(compare=False, repr=False)

    def as_sympy(self) -> "sympy.Expr":
        """The term with the step put in, and the limits and the formula if they are known.

        Its derivatives are left standing; SymPy's ``doit`` takes them.
        """
        import sympy

        coefficient = sympy.Rational(self.coefficient.numerator, self.coefficient.denominator)
        return coefficient * self.setting.factor_in_sympy(self.power)

    _sympy_ = as_sympy  # so that it can go straight into SymPy's functions

    def __str__(self) -> str:
        return f"{exact_text(self.coefficient)} * {self.setting.factor_text(self.power)}"


def error_coefficient(strides: Sequence[int]) -> Fraction:
    """What is left when k trapezoid sums are extrapolated: (−1)^(k−1)·B₂ₖ/(2k)!·Π m², on h^2k.

    >>> error_coefficient([2, 1])  # Simpson's rule
    Fraction(1, 180)
    """
    k = len(strides)
    return (-1) ** (k - 1) * bernoulli(2 * k) * Fraction(prod(strides) ** 2, factorial(2 * k))


def error_term(strides: Sequence[int], setting: Setting) -> ErrorTerm:
    """The leading error term of the extrapolation over these strides."""
    return ErrorTerm(error_coefficient(strides), 2 * len(strides), setting)
