"""`integrate`: the digits asked for, with a status that says what they rest on."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import Any

from exactquad.arithmetic.balls import bits_for, to_mpf
from exactquad.arithmetic.choose import Kind, kind_of
from exactquad.arithmetic.digits import bound_text
from exactquad.errors import InputError, IntegrationError
from exactquad.formula.exact import rational_value
from exactquad.formula.parameters import why_always_undefined
from exactquad.formula.polynomial import exact_integral
from exactquad.formula.reading import (
    Formula,
    binary_value_note,
    infinite_sign,
    is_callable,
    read_formula,
    read_limit,
)
from exactquad.formula.tree import Node, is_constant
from exactquad.formula.values import enclose_value
from exactquad.limits import MAX_DIGITS, one_of, whole_number
from exactquad.reference.attempt import Strategy
from exactquad.reference.checking import confirmed
from exactquad.reference.effort import Budget, OutOfTime
from exactquad.reference.gauss import gauss
from exactquad.reference.problem import Range, read_range
from exactquad.reference.tanh_sinh import tanh_sinh
from exactquad.reference.tasks import as_callable, of_callable, of_formula
from exactquad.reference.youngberg import youngberg
from exactquad.result import Result, Status

_STRATEGIES = {
    "auto": Strategy("auto", gauss, tanh_sinh, closing_bits=bits_for(150) + 16),
    "youngberg": Strategy("youngberg", youngberg, None),
    "gauss": Strategy("gauss", gauss, None, closing_bits=math.inf),
    "tanh-sinh": Strategy("tanh-sinh", None, tanh_sinh),
}


def integrate(
    f: Any,
    a: Any,
    b: Any,
    *,
    digits: int = 30,
    method: str = "auto",
    points: Iterable[Any] = (),
    check: bool = False,
    seconds: float | None = None,
    variable: Any = None,
) -> Result:
    """The integral of ``f`` from a to b, to ``digits`` significant digits.

    ``f`` is text, a SymPy expression, or a callable that takes mpmath numbers. The limits and the
    break ``points`` are numbers, SymPy expressions or text such as "pi/2" and "oo". ``method`` is
    auto, youngberg, gauss or tanh-sinh, and ``check`` requires a second method to agree.
    ``seconds`` is the budget: by default 20, and half a second for each digit above 40.

    Raises `IntegrationError`, with the best result so far, if the digits are not reached.

    >>> result = integrate("sin(x)/x", 0, 1, digits=20)
    >>> print(result.status, float(result))
    certified 0.946083070367183
    >>> integrate("x^2", 0, 1).value
    Fraction(1, 3)
    """
    return run(f, a, b, digits, method, points, check, seconds, variable)


def run(
    f: Any,
    a: Any,
    b: Any,
    digits: int,
    method: str,
    points: Iterable[Any],
    check: bool,
    seconds: float | None,
    variable: Any,
    progress: Callable[[float], None] | None = None,
) -> Result:
    """`integrate`, with a function that is told what share of the budget is spent."""
    digits = whole_number("digits", digits, MAX_DIGITS)
    strategy = _STRATEGIES[one_of("method", method, _STRATEGIES)]
    seconds = max(20, digits / 2) if seconds is None else seconds
    if not isinstance(seconds, Real) or not float(seconds) > 0:
        raise InputError(f"seconds must be a positive number, not {seconds!r}")
    formula = None if is_callable(f) else read_formula(f, variable)
    limits = read_limit(a, "the lower limit"), read_limit(b, "the upper limit")

    if formula and (cause := why_always_undefined(formula.tree)):
        raise IntegrationError(f"the integrand has no finite value: {cause}")

    def compute(strategy: Strategy, span: Range) -> Result:
        budget = Budget(float(seconds), progress)
        try:
            if formula is not None and formula.is_numeric:
                return of_formula(formula, span, strategy, digits, budget)
            function = f if formula is None else as_callable(formula)
            return of_callable(function, span, strategy, digits, budget)
        except OutOfTime as error:
            raise IntegrationError(f"{digits} digits were not reached: {error}") from None

    result = _exactly(formula, *limits, digits) if formula and method == "auto" else None
    is_numeric = all(map(is_constant, limits)) and not (formula and formula.parameters)
    if result is not None and not is_numeric:
        return replace(result, notes=("A symbolic result has no numerical check.",) * check)
    span = read_range(*limits, points)
    if formula and formula.parameters:
        raise InputError(
            f"the integrand holds {', '.join(sorted(formula.parameters))} besides the variable "
            f"{formula.variable}; only polynomials of modest size, "
            "by the method auto, can have parameters"
        )
    if result is None and not span.sign:
        return Result(Fraction(0), 0, Status.EXACT, "equal limits", 0, digits=digits)
    result = result or compute(strategy, span)
    result = replace(
        result, notes=(*result.notes, *(formula.notes if formula else ()), *_inexact_limits(a, b))
    )
    return confirmed(result, lambda s: compute(s, span)) if check and span.sign else result


def _inexact_limits(*limits: Any) -> list[str]:
    """A float such as 0.1 or math.pi is seldom the number that was meant."""
    binary = (
        x for x in limits if kind_of(type(x)) in (Kind.FLOAT, Kind.MPMATH) and not callable(x)
    )
    return [note for x in binary if x - x == 0 for note in binary_value_note("limit", x)]


def _exactly(formula: Formula, a: Node, b: Node, digits: int) -> Result | None:
    if infinite_sign(a) or infinite_sign(b):
        value = Fraction(0) if rational_value(formula.lowered) == 0 else None
    else:
        value = exact_integral(formula, a, b)
    if value is None:
        return None
    z, notes = enclose_value(value, 8), []
    if z.is_finite() and z.contains(0) and not z.is_zero():
        bound = bound_text(to_mpf(z.abs_upper()))
        notes.append(f"This value cannot be told from zero: its size is below {bound}.")
    return Result(value, 0, Status.EXACT, "polynomial", 0, digits=digits, notes=tuple(notes))
