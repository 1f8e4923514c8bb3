"""Setting up the attempts for a formula or a callable: its size, and what cancels in it."""

import math
from collections.abc import Callable
from typing import Any

from flint import acb

from exactquad.arithmetic.balls import bits_for, log2_size, precision
from exactquad.errors import InputError, IntegrationError
from exactquad.formula.reading import Formula
from exactquad.formula.sizes import detail_bits
from exactquad.formula.tree import Name
from exactquad.reference.algebra import with_multiple_roots_shown
from exactquad.reference.attempt import Attempt, Strategy
from exactquad.reference.effort import Budget, Goal, near
from exactquad.reference.integrand import Integrand
from exactquad.reference.opaque import Opaque, opaque_integral
from exactquad.reference.problem import Range
from exactquad.reference.refinement import Task, refine
from exactquad.result import Result

_MOST_LOST_BITS = 2**15


def of_formula(
    formula: Formula, span: Range, strategy: Strategy, digits: int, budget: Budget
) -> Result:
    """The integral of a formula that can be evaluated in balls."""
    f = Integrand(with_multiple_roots_shown(formula.lowered, formula.variable), budget)
    detail = detail_bits(f.tree) + span.detail
    scale, lost = _examine(
        f, span, bits_for(digits) + 32 + span.detail, _MOST_LOST_BITS + 2 * detail
    )

    def attempt(goal: Goal) -> acb:
        return span.sign * Attempt(f, formula.variable, strategy, goal).integral(span)

    return refine(Task(attempt, scale, lost, detail, budget), digits)


def _examine(f: Integrand, span: Range, bits: int, most_lost: int) -> tuple[float, int]:
    """log₂ of the integrand's mass, and the bits that cancel in it, judged at a few points."""
    with precision(128 + 2 * span.detail):
        probes = span.probes()
    masses = []
    for x, width in probes:
        used = min(bits, 512 + span.detail)
        while True:
            with precision(used):
                mass = f(x) * width
            if mass.rel_accuracy_bits() > 8 or used > most_lost:
                break
            used *= 2
        if not mass.is_finite():
            raise IntegrationError(f"the integrand has no finite value at x = {near(x)}")
        masses.append((mass, used))
    scale = max(log2_size(mass.abs_lower()) for mass, _ in masses)
    if scale == -math.inf:
        return scale, 0
    lost = max(log2_size(mass.rad()) + used - scale - 4 for mass, used in masses)
    return scale, int(min(max(lost, 0), most_lost))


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
    function: Callable[[Any], Any], span: Range, strategy: Strategy, digits: int, budget: Budget
) -> Result:
    """The integral of a function of which only values are known."""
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
