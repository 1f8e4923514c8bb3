"""The integral of a function of which only values are known."""

import math
from collections.abc import Callable
from typing import Any

from exactquad.arithmetic.balls import bits_for, precision
from exactquad.errors import InputError, IntegrationError
from exactquad.formula.reading import Formula
from exactquad.formula.tree import Name
from exactquad.reference.effort import Budget, Goal
from exactquad.reference.estimates.opaque import Opaque, opaque_integral
from exactquad.reference.problem import Segment
from exactquad.reference.refinement import DEFAULT_DIGITS, Outcome, Task, refine
from exactquad.reference.summation import Strategy
from exactquad.result import Result


def as_callable(formula: Formula) -> Callable[[Any], Any]:
    """A SymPy expression with a function that only SymPy can evaluate."""
    import sympy

    from exactquad.formula.symbolic import to_sympy

    x = sympy.Dummy()
    expression = to_sympy(formula.at(Name("", x)))
    if undefined := expression.atoms(sympy.core.function.AppliedUndef):
        raise InputError(f"the function {undefined.pop().func} is not defined")
    return lambda value: expression.subs(x, sympy.Float(value, precision=value.context.prec))


def of_callable(
    function: Callable[[Any], Any],
    path: list[Segment],
    strategy: Strategy,
    digits: int | None,
    budget: Budget,
) -> Result:
    """With ``digits`` None, as many as the function's own precision allows."""
    if (rule := strategy.sampled) is None:
        raise InputError(f"the {strategy.name} method needs a formula that it can bound in balls")
    if path[0].origin is not None or strategy.wishes.principal:
        raise InputError("a complex path or a principal value needs a formula")
    span, f, digits = path[0].span, Opaque(function, budget), digits or DEFAULT_DIGITS
    with precision(128 + 2 * span.detail):
        examined = f.examine(span, bits_for(digits) + 32)

    def attempt(goal: Goal) -> Outcome:
        return Outcome(span.sign * opaque_integral(f, span, rule, goal), goal.methods, False)

    task = Task(attempt, lambda: examined, span.detail, budget)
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
