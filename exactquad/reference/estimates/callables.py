"""The integral of a function of which only values are known.

Every function is first integrated to the accuracy of floats, which shows where its mass lies. One
that computes in mpmath numbers is then integrated to all the digits, and the two must agree.
"""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from flint import acb, arb
from mpmath import mp

from exactquad.arithmetic.balls import bits_for, precision, to_mpf, to_mpmath
from exactquad.arithmetic.digits import bound_text
from exactquad.errors import DivergenceError, InputError, IntegrationError
from exactquad.formula.constants import enclose
from exactquad.formula.reading import Formula
from exactquad.formula.tree import Name
from exactquad.reference.effort import Budget, Divergence, Goal, Refusal
from exactquad.reference.estimates.legendre import legendre
from exactquad.reference.estimates.opaque import (
    ComputesInFloats,
    Opaque,
    opaque_integral,
    with_places,
)
from exactquad.reference.estimates.values import one_number
from exactquad.reference.problem import Range, Segment
from exactquad.reference.refinement import DEFAULT_DIGITS, Outcome, Task, refine
from exactquad.reference.summation import Strategy
from exactquad.result import Result, Status

if TYPE_CHECKING:
    from exactquad.reference.estimates.floats.integral import Estimate

Function = Callable[[Any], Any]
Leg = tuple[Function, Range]

_FLOAT_DIGITS = 14
_FIRST_SHARE, _CHECK_SHARE = math.sqrt(2) - 1, 1 / math.sqrt(3)  # no round numbers
_MOST_PEAKS = 8
# Shares of the time for floats: ahead of a higher precision, and if no digits were asked for.
_SCOUTING, _UNASKED = 0.2, 0.5
_USUAL_SECONDS = 600  # an endless budget counts as this
_FLOAT_EXPONENT = 250  # of ten: values beyond this are scaled before they become floats
_ALL_ZERO = (
    "Every sample was zero, which says nothing about the points between them. If the function is "
    "not zero everywhere, give a break point where it is not."
)


def as_callable(formula: Formula) -> Callable[[Any], Any]:
    """A SymPy expression with a function that only SymPy can evaluate."""
    import sympy

    from exactquad.formula.symbolic import to_sympy

    x = sympy.Dummy()
    expression = to_sympy(formula.at(Name("", x)))
    if undefined := expression.atoms(sympy.core.function.AppliedUndef):
        raise InputError(f"the function {undefined.pop().func} is not defined")
    return lambda value: expression.subs(x, sympy.sympify(mp.mpmathify(value)))


def of_callable(
    function: Function,
    path: list[Segment],
    strategy: Strategy,
    digits: int | None,
    budget: Budget,
) -> Result:
    """With ``digits`` None, as many as the function's own precision allows."""
    if strategy.sampled is None:
        raise InputError(f"the {strategy.name} method needs a formula that it can bound in balls")
    if strategy.wishes.principal:
        raise InputError(
            "a principal value needs a formula, and only the values of this function are known. "
            "For a pole at c, integrate f(c + t) + f(c - t) over t from 0"
        )
    legs = [(_along(function, segment), segment.span) for segment in path]
    with warnings.catch_warnings(action="ignore"):
        with suppress(ComputesInFloats):
            return _precisely(legs, strategy, digits, budget)
        result = _in_floats(legs, strategy, digits, budget)
    return _delivered(result, digits, "the integrand computes in floats")


def _in_floats(legs: list[Leg], strategy: Strategy, digits: int | None, budget: Budget) -> Result:
    """Floats as arguments are fast. If they fall short, mpmath numbers may yet do: in
    x**200*math.exp(-x), for one, they do not overflow."""
    budget.allow(1)
    results, refusal, share = [], None, 1 if digits else _UNASKED
    try:
        results.append(_estimate(legs, strategy, budget, share, False)[0])
    except (Refusal, InputError) as error:
        refusal = error
    wanted = digits if digits and digits <= _FLOAT_DIGITS else 1
    if not results or results[0].error == math.inf or (results[0].value and results[0].digits < wanted):
        with suppress(Refusal):
            if (exponent := _exponent_with_mpmath(legs)) is not None:
                results.append(_estimate(legs, strategy, budget, share, True, exponent)[0])
    if results and not (refusal and results[0].error == math.inf):
        return replace(min(results, key=lambda r: r.error), evaluations=budget.evaluations)
    if isinstance(refusal, InputError):
        raise refusal
    if isinstance(refusal, Divergence):
        raise DivergenceError(str(refusal))
    raise IntegrationError(f"no digit was reached: {refusal}")


def _exponent_with_mpmath(legs: list[Leg]) -> int | None:
    """A power of ten by which to divide the values, or None if mpmath numbers are not taken."""
    sizes = []
    for function, span in legs:
        with precision(128 + 2 * span.detail):
            points = [to_mpf(x) for x, _ in span.probes()]
        for side, limit in ((-1, span.low), (1, span.high)):
            points += [side * mp.ldexp(1, span.log2_extent(side) + k) for k in range(12) if not limit]
        for x in points:
            with suppress(Exception):
                sizes.append(abs(mp.mpmathify(one_number(function(x)))))
    if not (sizes := [size for size in sizes if mp.isfinite(size)]):
        return None
    exponent = int(mp.log10(max(sizes) or 1))
    return exponent if abs(exponent) > _FLOAT_EXPONENT else 0


def _along(function: Function, segment: Segment) -> Function:
    """f(z)·dz/ds on a complex segment, in the kind of number that s is."""
    if (origin := segment.origin) is None:
        return function

    @cache
    def line(bits: int) -> tuple[Any, ...]:
        return tuple(to_mpmath(enclose(node, bits)) for node in (origin, segment.direction))

    def along(s: Any) -> Any:
        start, direction = line(mp.prec) if isinstance(s, mp.mpf) else map(complex, line(64))
        y = function(start + direction * s)
        if isinstance(s, mp.mpf) and isinstance(y, float | complex):
            return y * complex(direction)  # a float must not pass for more than it is
        return y * direction if hasattr(y, "__abs__") else y

    return along


def _rule_in_floats(strategy: Strategy) -> str:
    if strategy.name == "auto":
        return "clenshaw-curtis"
    return "gauss-legendre" if strategy.sampled is legendre else "tanh-sinh"


def _estimate(
    legs: list[Leg],
    strategy: Strategy,
    budget: Budget,
    time_share: float,
    is_precise: bool,
    exponent: int = 0,
) -> "tuple[Result, list[Estimate]]":
    """The integral to the accuracy of floats, and its part on each leg, divided by 10^exponent."""
    from exactquad.reference.estimates.floats.integral import Options, float_integral

    seconds = min(budget.seconds, _USUAL_SECONDS) / len(legs)
    options = Options(
        _rule_in_floats(strategy),
        _CHECK_SHARE if strategy.name == "check" else _FIRST_SHARE,
        time_share * seconds,
        _SCOUTING * seconds if is_precise else seconds,
        is_precise,
    )

    def scaled(function: Function) -> Function:
        return (lambda x: one_number(function(x)) / mp.mpf(10) ** exponent) if exponent else function

    estimates = [float_integral(scaled(f), span, options, budget) for f, span in legs]
    result = _result(legs, estimates, strategy, budget)
    with mp.workprec(128):
        scale = mp.mpf(10) ** exponent
        return replace(result, value=result.value * scale, error=result.error * scale), estimates


def _result(
    legs: list[Leg], estimates: "list[Estimate]", strategy: Strategy, budget: Budget
) -> Result:
    """It shows the digits down to the last whose unit is twice the error, and may show none."""
    value = sum(span.sign * part.value for (_, span), part in zip(legs, estimates, strict=True))
    error = sum(part.error for part in estimates) + math.ulp(abs(value)) * len(legs) / 2
    notes = tuple(dict.fromkeys(note for part in estimates for note in part.notes))
    kept = complex(*(part if abs(part) > error else 0 for part in (value.real, value.imag)))
    error += abs(value - kept)
    size, mass = max(abs(kept.real), abs(kept.imag)), sum(part.mass for part in estimates)
    digits = math.floor(math.log10(size + error)) + 1 - math.ceil(math.log10(2 * error))
    if not mass:
        error, digits, notes = math.inf, 1, (_ALL_ZERO, *notes)
    elif not kept and error < mass / 10**4:
        bound = bound_text(error)
        zero = f"The integral cannot be told from zero: its size is estimated to be below {bound}."
        digits, notes = 1, (zero, *notes)
    with mp.workprec(53):
        number, bound = mp.mpc(kept) if kept.imag else mp.mpf(kept.real), mp.mpf(error)
    digits = max(0, min(digits, _FLOAT_DIGITS))
    method = _rule_in_floats(strategy)
    return Result(
        number, bound, Status.ESTIMATED, method, budget.evaluations, digits=digits, notes=notes
    )


def _delivered(result: Result, digits: int | None, limit: str) -> Result:
    """A result in floats, or a refusal if it has too few digits. ``limit`` is why it has no more."""
    if result.digits < 1:
        raise IntegrationError(
            " ".join(["no digit was reached: the samples do not converge.", *result.notes]),
            replace(result, digits=1),
        )
    if not result.value:
        return result
    if digits is None:
        note = f"No digits were asked for; {result.digits} could be given, as {limit}."
        return replace(result, notes=(note, *result.notes))
    if digits > result.digits:
        raise IntegrationError(
            f"{digits} digits were not reached: {limit}, which cannot yield more than about "
            f"{result.digits} digits here; ask for fewer, or write it with mpmath's functions",
            result,
        )
    return replace(result, digits=digits)


def _precisely(legs: list[Leg], strategy: Strategy, digits: int | None, budget: Budget) -> Result:
    """Raises `ComputesInFloats` as soon as the function shows that it does."""
    functions, bits = [Opaque(f, budget) for f, _ in legs], bits_for(digits or DEFAULT_DIGITS) + 32
    spans, detail = [span for _, span in legs], max(span.detail for _, span in legs)
    with precision(128 + 2 * detail):
        found = [f.examine(s.probes(), bits) for f, s in zip(functions, spans, strict=True)]
    rough, estimates = None, []
    budget.allow(2 * _SCOUTING)
    with suppress(Refusal):  # mpmath's numbers reach further than floats
        rough, estimates = _estimate(legs, strategy, budget, _SCOUTING, True)
    budget.allow(1)
    peaked = []
    for f, span, estimate in zip(functions, spans, estimates, strict=False):
        peaks = estimate.peaks[:_MOST_PEAKS]
        peaked.append(with_places(span, peaks))
        if estimate.mass:
            lost = f.examine([(arb(x), arb(0)) for x in peaks[:2] if x], bits)[1]
            found.append((math.log2(estimate.mass), lost))
    scale, lost = max(scale for scale, _ in found), max(lost for _, lost in found)

    def integral(ranges: list[Range]) -> Result:
        def attempt(goal: Goal) -> Outcome:
            assert strategy.sampled is not None
            total = acb(0)
            for f, span in zip(functions, ranges, strict=True):
                total += span.sign * opaque_integral(f, span, strategy.sampled, goal)
            return Outcome(total, goal.methods, False)

        return refine(Task(attempt, lambda: (scale, lost), detail, budget), digits or DEFAULT_DIGITS)

    if rough is None or rough.error == math.inf:
        result = integral(spans)
        if any(f.signs for f in functions):
            return result
        return replace(result, error=mp.inf, digits=1, notes=(_ALL_ZERO,))
    is_stepped = any(e.has_jumps for e in estimates) and not any(f.returns_mpmath for f in functions)
    if is_stepped and rough.digits >= (digits or 1):
        return _delivered(rough, digits, "its jumps were located to the accuracy of floats")
    limit = "the integrand has features that were found only to the accuracy of floats"
    for ranges in (spans, peaked):
        try:
            if _agree(result := integral(ranges), rough):
                return result
        except DivergenceError:
            raise
        except IntegrationError:
            if ranges is peaked and (rough.digits < 1 or (digits or 0) > rough.digits):
                raise
            limit = "the samples did not converge at a higher precision"
    return _delivered(replace(rough, evaluations=budget.evaluations), digits, limit)


def _agree(result: Result, rough: Result) -> bool:
    with mp.workprec(128):
        return bool(abs(result.value - rough.value) <= result.error + 4 * rough.error)
