"""What an integration returns."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

from exactquad.arithmetic.choose import Kind, kind_of
from exactquad.arithmetic.digits import bound_text, decimal_text, exact_text

if TYPE_CHECKING:
    from flint import acb

    from exactquad.comparing.verdicts import Comparison


# A note on a value that may be zero says this, and is found by it when it no longer holds.
MAY_BE_ZERO = "cannot be told from zero"


class Status(StrEnum):
    """What a `Result` promises."""

    EXACT = "exact"  # the value is the integral
    CERTIFIED = "certified"  # the integral is proved to lie within the error of the value
    ESTIMATED = "estimated"  # the error is an estimate


class Step(NamedTuple):
    """One piece of a range: its ``rule``, the ``grounds`` of its bound, and that bound.

    On a complex ``segment``, the limits are those of its parameter.
    """

    low: str
    high: str
    rule: str
    grounds: str
    error: Any
    segment: str = ""


@dataclass(frozen=True, repr=False)
class Result:
    """An integral, how far it can be trusted, and how it was found.

    ``digits`` is the number of significant digits that printing shows. ``notes`` are sentences
    about anything that a reader of the value should know. ``formula`` is what was integrated, as
    text, and ``plan`` has a `Step` for each piece of the range if the command was asked to explain.
    ``conjecture`` is a closed form that agrees with the value and is **not proved**, or None.
    """

    value: Any
    error: Any
    status: Status
    method: str
    evaluations: int
    digits: int = field(default=17, kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    formula: str | None = field(default=None, kw_only=True)
    plan: tuple[Step, ...] = field(default=(), kw_only=True, compare=False)
    conjecture: Any = field(default=None, kw_only=True)  # old pickles get this default

    def against(self, value: Any) -> "Comparison":
        """Judge someone's number or closed form by this result: equal, consistent or refuted.

        A decimal is judged to the digits that it has. Only exact algebra gives "equal".

        >>> import exactquad as eq
        >>> result = eq.integrate("exp(-x^2)", 0, 1)
        >>> for value in (0.7468, "0.7469", "sqrt(pi)*erf(1)/2"):
        ...     print(result.against(value).verdict, result.against(value).digits)
        consistent 4
        refuted 3
        consistent 30
        """
        from exactquad.comparing.claims import read_claim
        from exactquad.comparing.verdicts import compare

        return compare(read_claim(value), self.value, self.error, self.status, self.digits)

    def __float__(self) -> float:
        return float(self._number())

    def __complex__(self) -> complex:
        return complex(self._number())

    def _number(self) -> Any:
        """A symbolic value's digits come from balls. SymPy's own can all be wrong."""
        if kind_of(type(self.value)) is not Kind.SYMBOLIC or self.value.free_symbols:
            return self.value
        from exactquad.formula.constants.values import for_float

        return for_float(self.value)

    def __repr__(self) -> str:
        if getattr(self.value, "ndim", 0):
            value, error = str(self.value), str(self.error)
        elif self.status is Status.EXACT or kind_of(type(self.value)) is Kind.SYMBOLIC:
            value, error = exact_text(self.value), bound_text(self.error)
        else:
            value, error = decimal_text(self.value, self.digits), bound_text(self.error)
        guess = self.conjecture
        unproved = "" if guess is None else f", conjecture={exact_text(guess)} (not proved)"
        return (
            f"Result(value={value}, error={error}, status={self.status}, "
            f"method={self.method}, evaluations={self.evaluations}{unproved})"
        )


def noted(result: Result, *notes: str) -> Result:
    """The result with further notes."""
    return replace(result, notes=(*result.notes, *notes))


def ball_of(result: Result, bits: int) -> "acb":
    """A ball that holds the integral, if the error does. A closed form gets so many bits."""
    from exactquad.arithmetic.balls import to_ball, uncertain
    from exactquad.formula.constants.values import enclose_value

    error = to_ball(result.error).real if result.error < math.inf else math.inf
    return enclose_value(result.value, bits) + uncertain(error)
