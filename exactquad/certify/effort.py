"""What an attempt aims for."""

import math
from dataclasses import dataclass, field

from flint import acb, arb

from exactquad.arithmetic.balls import MOST_LOG2, log2_size, power_of_two
from exactquad.budget import Budget
from exactquad.errors import TooVast


class MorePrecision(Exception):
    """The plan has pieces too close together for the working precision."""

    def __init__(self, bits: int) -> None:
        self.bits = bits


@dataclass
class Goal:
    """One attempt: an error of 2^−bits times the size of the integrand's mass, ∫|f|.

    ``scale`` is log₂ of the largest part of that mass met so far. ``work`` is the precision, and
    ``detail`` the bits that the constants in the problem span.
    """

    bits: int
    work: int
    detail: int
    scale: float
    budget: Budget
    bound_bits: int = 0  # of further precision, that bounds on boxes have turned out to need
    by_rims: bool = False  # whether an elementary formula is bounded on an ellipse by its rim alone
    methods: set[str] = field(default_factory=set)  # the rules that have been used
    degrees: dict[str, set[int]] = field(default_factory=dict)  # by rule, those already set up

    @property
    def negligible(self) -> float:
        """log₂ of an error that does not matter."""
        return (self.scale if self.scale > -math.inf else -self.detail) - self.bits

    @property
    def tolerance(self) -> arb:
        """The same as a number."""
        return power_of_two(self.negligible)

    def excess(self, size: acb | arb) -> float:
        """log₂ of a size over the tolerance. A difference of two vast logarithms would round."""
        return log2_size(size / self.tolerance)

    def meet(self, part: acb) -> acb:
        """Take note of a part of the integral, and return it."""
        if part.is_finite():
            self.scale = max(self.scale, log2_size(part.abs_lower()))
        if self.scale >= MOST_LOG2:
            raise TooVast("the exponent of the integrand has more than 300 digits")
        return part
