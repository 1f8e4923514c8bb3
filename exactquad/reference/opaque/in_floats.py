"""A result to the accuracy of floats, which shows no more digits than its error supports."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from flint import acb
from mpmath import mp

from exactquad.arithmetic.balls import ROUGH_BITS, precision, to_mpf, to_mpmath
from exactquad.arithmetic.contexts import private_context
from exactquad.arithmetic.digits import bound_text
from exactquad.budget import Budget, tick
from exactquad.callables.calling import Function, one_number
from exactquad.certify.ranges import Range
from exactquad.errors import Divergence, DivergenceError, InputError, IntegrationError, Refusal
from exactquad.estimate.floats.integral import Estimate, Options, float_integral
from exactquad.estimate.legendre import legendre
from exactquad.limits import MOST_FLOAT_DIGITS
from exactquad.reference.summation import Strategy
from exactquad.result import MAY_BE_ZERO, Result, Status

Leg: TypeAlias = tuple[Function, Range]  # one segment of a path, as a function of its parameter

_FIRST_SHARE, _CHECK_SHARE = math.sqrt(2) - 1, 1 / math.sqrt(3)  # no round numbers
_UNASKED = 0.5  # of the time, if no digits were asked for
_MPMATH_SURVEY = 0.2  # of the time that a survey in floats may take
_LONGEST = 600  # seconds: an endless budget counts as this
_TAIL_DOUBLINGS = 12  # of x, over which the size of a tail is looked at
_FLOAT_EXPONENT = 250  # of ten: values beyond this are scaled before they become floats
_CANCELLED = 1e-4  # of ∫|f|: with a smaller error, a value that may be zero is worth returning
ALL_ZERO = (
    "Every sample was zero, which says nothing about the points between them. If the function is "
    "not zero everywhere, give a break point where it is not."
)


def in_floats(legs: list[Leg], strategy: Strategy, digits: int | None, budget: Budget) -> Result:
    """Floats as arguments are fast. If they fall short, mpmath numbers may yet do: in
    x**200*math.exp(-x), for one, they do not overflow."""
    budget.allow(1)
    results, refusal, share = [], None, 1 if digits else _UNASKED
    try:
        results.append(estimate(legs, strategy, budget, share, False)[0])
    except (Refusal, InputError) as error:
        refusal = error
    wanted = digits if digits and digits <= MOST_FLOAT_DIGITS else 1
    if not results or _falls_short(results[0], wanted):
        with suppress(Refusal):
            if (exponent := _exponent_with_mpmath(legs)) is not None:
                results.append(estimate(legs, strategy, budget, share, True, exponent)[0])
    if results and not (refusal and results[0].error == math.inf):
        return replace(min(results, key=lambda r: r.error), evaluations=budget.evaluations)
    if isinstance(refusal, InputError):
        raise refusal
    if isinstance(refusal, Divergence):
        raise DivergenceError(str(refusal))
    raise IntegrationError(str(refusal))


def _falls_short(result: Result, digits: int) -> bool:
    return result.error == math.inf or (bool(result.value) and result.digits < digits)


def _exponent_with_mpmath(legs: list[Leg]) -> int | None:
    """A power of ten by which to divide the values, or None if mpmath numbers are not taken."""
    sizes = []
    for function, span in legs:
        with precision(128 + 2 * span.detail):
            points = [to_mpf(x) for x, _ in span.probes()]
        for side, limit in ((-1, span.low), (1, span.high)):
            points += [
                side * mp.ldexp(1, span.log2_extent(side) + k)
                for k in range(_TAIL_DOUBLINGS)
                if not limit
            ]
        for x in points:
            tick()
            with suppress(Exception):
                sizes.append(abs(mp.mpmathify(one_number(function(x)))))
    if not (sizes := [size for size in sizes if mp.isfinite(size)]):
        return None
    exponent = int(mp.log10(max(sizes) or 1))
    return exponent if abs(exponent) > _FLOAT_EXPONENT else 0


def _rule_in_floats(strategy: Strategy) -> str:
    if strategy.name == "auto":
        return "clenshaw-curtis"
    return "gauss-legendre" if strategy.sampled is legendre else "tanh-sinh"


def estimate(
    legs: list[Leg],
    strategy: Strategy,
    budget: Budget,
    time_share: float,
    needs_mpmath: bool,
    exponent: int = 0,
) -> tuple[Result, list[Estimate]]:
    """The integral to the accuracy of floats, and its part on each leg, divided by 10^exponent."""
    seconds = min(budget.seconds, _LONGEST) / len(legs)
    options = Options(
        _rule_in_floats(strategy),
        _CHECK_SHARE if strategy.is_check else _FIRST_SHARE,
        time_share * seconds,
        _MPMATH_SURVEY * seconds if needs_mpmath else seconds,
        needs_mpmath,
    )

    def scaled(function: Function) -> Function:
        return (
            (lambda x: one_number(function(x)) / mp.mpf(10) ** exponent) if exponent else function
        )

    estimates = [float_integral(scaled(f), span, options, budget) for f, span in legs]
    result = _result(legs, estimates, strategy, budget)
    if exponent:
        with private_context(ROUGH_BITS) as context:
            scale = context.mpf(10) ** exponent
        value, error = (mp.fmul(x, scale, prec=ROUGH_BITS) for x in (result.value, result.error))
        result = replace(result, value=value, error=error)
    return result, estimates


def _result(
    legs: list[Leg], estimates: list[Estimate], strategy: Strategy, budget: Budget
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
        error, digits, notes = math.inf, 1, (ALL_ZERO, *notes)
    elif not kept and error < _CANCELLED * mass:
        bound = bound_text(error)
        zero = f"The integral {MAY_BE_ZERO}: its size is estimated to be below {bound}."
        digits, notes = 1, (zero, *notes)
    number, bound = to_mpmath(acb(kept)), mp.convert(error)  # whatever mpmath's precision is
    digits = max(0, min(digits, MOST_FLOAT_DIGITS))
    method = _rule_in_floats(strategy)
    return Result(
        number, bound, Status.ESTIMATED, method, budget.evaluations, digits=digits, notes=notes
    )


def delivered(result: Result, digits: int | None, limit: str) -> Result:
    """The result, or a refusal if it has too few digits. ``limit`` is why it has no more."""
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
        reason = (
            f"{digits} digits were not reached: {limit}, which cannot yield more than about "
            f"{result.digits} digits here; ask for fewer, or write it with mpmath's functions."
        )
        raise IntegrationError(" ".join([reason, *result.notes]), result)
    return replace(result, digits=digits)
