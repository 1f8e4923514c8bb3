"""`integrate`: the digits asked for, with a status that says what they rest on."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import Any

from exactquad.arithmetic.balls import to_mpf
from exactquad.arithmetic.digits import bound_text
from exactquad.errors import InputError, IntegrationError
from exactquad.formula.exact import rational_value
from exactquad.formula.polynomial import exact_integral
from exactquad.formula.reading import infinite_sign
from exactquad.formula.values import enclose_value
from exactquad.limits import MAX_DIGITS, one_of, whole_number
from exactquad.reference.checking import confirmed
from exactquad.reference.effort import Budget, OutOfTime
from exactquad.reference.estimates.callables import as_callable, of_callable
from exactquad.reference.formulas import of_formula
from exactquad.reference.problem import Segment, read_path
from exactquad.reference.refinement import DEFAULT_DIGITS
from exactquad.reference.request import Request, read_request
from exactquad.reference.strategies import STRATEGIES
from exactquad.reference.summation import Strategy
from exactquad.result import Result, Status


def integrate(
    f: Any,
    a: Any = None,
    b: Any = None,
    *,
    digits: int | None = None,
    method: str = "auto",
    points: Iterable[Any] = (),
    check: bool = False,
    seconds: float | None = None,
    variable: Any = None,
    values: Mapping[Any, Any] | None = None,
    principal: bool = False,
    args: Sequence[Any] = (),
    trace: bool = True,
) -> Result:
    """The integral of ``f`` from a to b, to ``digits`` significant digits.

    ``f`` is text, a SymPy expression or `Integral`, or a Python function. The limits and the break
    ``points`` are numbers, SymPy expressions or text such as "pi/2" and "oo"; complex ones make a
    polygon. ``values`` gives a formula's parameters, and ``principal`` asks for Cauchy's principal
    value. A function gets the further ``args``, and is recorded as a formula unless ``trace`` is
    False. By default there are 30 digits, or as many as a function of floats can give.

    ``method`` is auto, youngberg, gauss or tanh-sinh, and ``check`` requires a second method to
    agree. ``seconds`` is the budget: by default 20, and half a second for each digit above 40.

    Raises `IntegrationError`, with the best result so far, if the digits are not reached.

    >>> result = integrate("sin(x)/x", 0, "oo", digits=20)
    >>> print(result.status, float(result))
    certified 1.5707963267948966
    >>> integrate("x^2", 0, 1).value
    Fraction(1, 3)
    """
    return run(
        f,
        a,
        b,
        digits=digits,
        method=method,
        check=check,
        seconds=seconds,
        principal=principal,
        points=points,
        variable=variable,
        values=values,
        args=args,
        trace=trace,
    )


def run(
    f: Any,
    a: Any,
    b: Any,
    *,
    digits: int | None = None,
    method: str = "auto",
    check: bool = False,
    seconds: float | None = None,
    principal: bool = False,
    explain: bool = False,
    progress: Callable[[float], None] | None = None,
    **reading: Any,
) -> Result:
    """`integrate`, with a function that is told what share of the budget is spent.

    With ``explain`` the result has its plan, which costs time to put into words.
    """
    digits = None if digits is None else whole_number("digits", digits, MAX_DIGITS)
    strategy = STRATEGIES[one_of("method", method, STRATEGIES)]
    seconds = max(20, (digits or 0) / 2) if seconds is None else seconds
    if not isinstance(seconds, Real) or not float(seconds) > 0:
        raise InputError(f"seconds must be a positive number, not {seconds!r}")
    request = read_request(f, a, b, **reading)
    formula, shown = request.formula, digits or DEFAULT_DIGITS

    def compute(strategy: Strategy, path: list[Segment]) -> Result:
        budget = Budget(float(seconds), progress)
        strategy = replace(strategy, wishes=replace(strategy.wishes, principal=principal))
        try:
            if formula is not None and formula.is_numeric:
                return of_formula(formula, path, strategy, shown, budget, explain)
            function = request.function if formula is None else as_callable(formula)
            return of_callable(function, path, strategy, digits, budget)
        except OutOfTime as error:
            raise IntegrationError(f"{shown} digits were not reached: {error}") from None

    result = _exactly(request, shown) if method == "auto" else None
    if result is not None and request.is_symbolic:
        unchecked = ["A symbolic result has no numerical check."] if check else []
        return request.finished(replace(result, notes=(*result.notes, *unchecked)))
    path = read_path(request.a, request.b, request.points)
    if formula and formula.parameters:
        raise InputError(
            f"the integrand holds {', '.join(sorted(formula.parameters))} besides the variable "
            f"{formula.variable}; give values with --set (values= in Python). Without values, "
            "only polynomials of modest size, by the method auto, can have parameters"
        )
    if result is None and not path:
        result = Result(Fraction(0), 0, Status.EXACT, "equal limits", 0, digits=shown)
    result = request.finished(result or compute(strategy, path))
    return confirmed(result, lambda other: compute(other, path)) if check and path else result


def _exactly(request: Request, digits: int) -> Result | None:
    """The integral of a polynomial, which is the same along every path."""
    if request.formula is None or request.function is not None:
        return None
    if infinite_sign(request.a) or infinite_sign(request.b):
        value = Fraction(0) if rational_value(request.formula.lowered) == 0 else None
    else:
        value = exact_integral(request.formula, request.a, request.b)
    if value is None:
        return None
    z, notes = enclose_value(value, 8), []
    if z.is_finite() and z.contains(0) and not z.is_zero():
        bound = bound_text(to_mpf(z.abs_upper()))
        notes.append(f"This value cannot be told from zero: its size is below {bound}.")
    return Result(value, 0, Status.EXACT, "polynomial", 0, digits=digits, notes=tuple(notes))
