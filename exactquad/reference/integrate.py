"""`integrate`: the digits asked for, with a status that says what they rest on."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import Any

from flint import acb

from exactquad.arithmetic.balls import bits_for, log2_size, precision, to_ball
from exactquad.arithmetic.choose import Kind, kind_of
from exactquad.arithmetic.digits import decimal_text
from exactquad.errors import InputError, IntegrationError
from exactquad.formula.constants import sympy_value
from exactquad.formula.exact import rational_value
from exactquad.formula.polynomial import exact_integral
from exactquad.formula.reading import Formula, infinite_sign, is_callable, read_formula, read_limit
from exactquad.formula.sizes import detail_bits
from exactquad.formula.tree import Name, Node, is_constant
from exactquad.limits import MAX_DIGITS, one_of, whole_number
from exactquad.reference.algebra import with_multiple_roots_shown
from exactquad.reference.attempt import Attempt, Strategy
from exactquad.reference.effort import Budget, Goal, OutOfTime, near, uncertain
from exactquad.reference.gauss import gauss
from exactquad.reference.integrand import Integrand
from exactquad.reference.legendre import legendre
from exactquad.reference.opaque import Opaque, opaque_integral
from exactquad.reference.problem import Range, read_range
from exactquad.reference.refinement import Task, refine
from exactquad.reference.tanh_sinh import tanh_sinh
from exactquad.reference.youngberg import youngberg
from exactquad.result import Result, Status

_STRATEGIES = {
    "auto": Strategy("auto", gauss, tanh_sinh, closing_bits=bits_for(150) + 16),
    "youngberg": Strategy("youngberg", youngberg, None),
    "gauss": Strategy("gauss", gauss, None, closing_bits=math.inf),
    "tanh-sinh": Strategy("tanh-sinh", None, tanh_sinh),
}
_MOST_LOST_BITS = 2**15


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

    def compute(strategy: Strategy, span: Range) -> Result:
        budget = Budget(float(seconds), progress)
        try:
            if formula is not None and formula.is_numeric:
                return refine(_formula_task(formula, span, strategy, digits, budget), digits)
            return _of_callable(
                f if formula is None else _as_callable(formula), span, strategy, digits, budget
            )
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
    result = replace(result, notes=(*result.notes, *_inexact_limits(a, b)))
    return _confirmed(result, lambda s: compute(s, span)) if check and span.sign else result


def _inexact_limits(*limits: Any) -> list[str]:
    """A float such as 0.1 or math.pi is seldom the number that was meant."""
    binary = (
        x for x in limits if kind_of(type(x)) in (Kind.FLOAT, Kind.MPMATH) and not callable(x)
    )
    return [
        f"The limit {x} is taken at its exact binary value; text such as '0.1' or 'pi' is exact."
        for x in binary
        if x - x == 0 and x != int(x) and to_ball(x).bits() > 40
    ]


def _exactly(formula: Formula, a: Node, b: Node, digits: int) -> Result | None:
    if infinite_sign(a) or infinite_sign(b):
        value = Fraction(0) if rational_value(formula.lowered) == 0 else None
    else:
        value = exact_integral(formula, a, b)
    if value is None:
        return None
    return Result(value, 0, Status.EXACT, "polynomial", 0, digits=digits)


def _formula_task(
    formula: Formula, span: Range, strategy: Strategy, digits: int, budget: Budget
) -> Task:
    f = Integrand(with_multiple_roots_shown(formula.lowered, formula.variable), budget)
    detail, bits = detail_bits(f.tree) + span.detail, bits_for(digits)
    with precision(128 + 2 * span.detail):
        probes = span.probes()
    masses, lost = [], 0
    for x, width in probes:  # how large is f, and how much cancels in it?
        extra = 0
        while True:
            with precision(64 + extra + span.detail):
                mass = f(x) * width
            if mass.rel_accuracy_bits() > 8 or extra > _MOST_LOST_BITS + 2 * detail:
                break
            extra = 2 * extra + 64
        if not mass.is_finite():
            raise IntegrationError(f"the integrand has no finite value at x = {near(x)}")
        masses.append((mass, 64 + extra))
    scale = max(log2_size(mass.abs_lower()) for mass, _ in masses)
    if scale > -math.inf:
        lost = int(max(0, *(log2_size(mass.rad()) + used - scale - 4 for mass, used in masses)))

    def attempt(goal: Goal) -> acb:
        return span.sign * Attempt(f, formula.variable, strategy, goal).integral(span)

    return Task(attempt, scale, min(lost, _MOST_LOST_BITS + 2 * detail + bits), detail, budget)


def _as_callable(formula: Formula) -> Callable[[Any], Any]:
    """A SymPy expression with a function that only SymPy can evaluate."""
    import sympy

    from exactquad.formula.symbolic import to_sympy

    x = sympy.Dummy()
    expression = to_sympy(formula.at(Name("", x)))
    if undefined := expression.atoms(sympy.core.function.AppliedUndef):
        raise InputError(f"the function {undefined.pop().func} is not defined")
    return lambda value: expression.subs(x, sympy.Float(value, precision=value.context.prec))


def _of_callable(
    function: Callable[[Any], Any], span: Range, strategy: Strategy, digits: int, budget: Budget
) -> Result:
    if (rule := strategy.sampled) is None:
        raise InputError(f"the {strategy.name} method needs a formula that it can bound in balls")
    f = Opaque(function, budget)
    with precision(128 + 2 * span.detail):
        scale, lost = f.examine(span, bits_for(digits) + 32)
    task = Task(
        lambda goal: span.sign * opaque_integral(f, span, rule, goal),
        scale,
        lost,
        span.detail,
        budget,
    )
    if f.noise_bits is None:
        return refine(task, digits)
    most = int((f.noise_bits - 4) * math.log10(2))
    reason = f"the integrand computes in floats, which cannot yield more than about {most} digits"
    try:
        result = refine(task, min(digits, most), once=True)
    except IntegrationError as error:
        raise type(error)(f"{error} ({reason})", error.result) from None
    if digits > most:
        raise IntegrationError(
            f"{reason}; ask for fewer, or write it with mpmath's functions", result
        )
    return result


def _confirmed(result: Result, compute: Callable[[Strategy], Result]) -> Result:
    """Compute again by rules that share no node with the first, and require agreement."""
    used = result.method.split("+")
    certified = None if "gauss" in used else gauss
    try:
        second = compute(
            Strategy("check", certified, legendre if "tanh-sinh" in used else tanh_sinh)
        )
    except IntegrationError as error:
        raise IntegrationError(f"the check by a second method failed: {error}", result) from None
    with precision(bits_for(max(result.digits, second.digits)) + 128):
        first_ball, second_ball = (_ball(r, bits_for(r.digits) + 64) for r in (result, second))
        if not first_ball.overlaps(second_ball):
            raise IntegrationError(
                f"the check failed: {second.method} gives "
                f"{decimal_text(second.value, second.digits)}, "
                f"which {result.method} does not confirm"
            )
    shared = " The oscillating part was done the same way in both." * ("window" in used)
    return replace(
        result,
        evaluations=result.evaluations + second.evaluations,
        notes=(*result.notes, f"Checked: {second.method} agrees.{shared}"),
    )


def _ball(result: Result, bits: int) -> acb:
    value = (
        sympy_value(result.value, bits) if hasattr(result.value, "evalf") else to_ball(result.value)
    )
    return value + uncertain(to_ball(result.error).real)
