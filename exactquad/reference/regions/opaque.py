"""The integral over a region, where the integrand or a limit is known by its values alone."""

import cmath
import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from flint import acb

from exactquad.arithmetic.balls import bits_for, precision, uncertain
from exactquad.budget import Budget
from exactquad.callables.calling import describe
from exactquad.certify.effort import Goal
from exactquad.errors import ExactquadError, InputError, IntegrationError, OutOfTime, Refusal
from exactquad.estimate.nested import Cubature, Estimate
from exactquad.reference.refinement import Outcome, accuracy, as_zero, result_of
from exactquad.result import Result
from exactquad.silence import silence

Function = Callable[[Sequence[float]], complex]  # of a point of the region, innermost first

_FIRST_TOLERANCE, _LAST_TOLERANCE = 1e-3, 1e-14  # each pass gains the first, while time lasts
_SAMPLES = 20_000  # in the search for a peak
_UNASKED = 0.25  # of the time, if no digits were asked for
_FLOAT_DIGITS, _BITS = 13, 64
_FAR = 1e30  # toward infinity, an overflow beyond this is taken for zero
_ON_FACE = 2.0**-30  # of a side: a failure this near to a face is taken for zero too
_NUDGE, _OFF_ZERO = (
    2.0**-40,
    1e-200,
)  # any other is tried again: off the diagonals, and off the axes
_NOTE = "A peak that none of {:,} samples met would be missed."


def by_samples(
    f: Function,
    limits: Sequence[tuple[Function, Function]],
    names: Sequence[str],
    digits: int | None,
    budget: Budget,
) -> Result:
    """With ``digits`` None, as many as floats give in a share of the time."""
    best, wanted = None, digits or _FLOAT_DIGITS
    try:
        with silence():
            cubature = Cubature(_on_cube(f, limits, names, budget), len(names), _SAMPLES)
            tolerance = _FIRST_TOLERANCE
            while True:
                found = cubature.integral(tolerance)
                best, is_enough = _result(found, wanted, budget)
                if is_enough:
                    return best
                budget.allow(1 if digits else _UNASKED)
                if tolerance == _LAST_TOLERANCE:
                    break
                tolerance = max(
                    min(tolerance, found.error / found.mass) * _FIRST_TOLERANCE, _LAST_TOLERANCE
                )
        reason = "the integrand is sampled in floats"
    except OutOfTime as error:
        reason = str(error)
    if best is None or (digits and best.value):
        raise IntegrationError(f"{wanted} digits were not reached: {reason}", best)
    return best


def _result(found: Estimate, digits: int, budget: Budget) -> tuple[Result, bool]:
    if not found.mass:
        raise Refusal("every sample was zero, which says nothing about the points between them")
    if not math.isfinite(found.mass):
        raise Refusal("the integrand is too large for floats")
    with precision(_BITS):
        ball = acb(complex(found.value)) + uncertain(acb(float(found.error)).real)
        outcome = Outcome(ball, {"clenshaw-curtis"}, False, [_NOTE.format(budget.evaluations)])
        result = result_of(outcome, Goal(_BITS, _BITS, 0, 0, budget), digits)
        result = as_zero(result) if ball.contains(0) else result
        return result, accuracy(ball) >= bits_for(digits) + 2


def _on_cube(
    f: Function, limits: Sequence[tuple[Function, Function]], names: Sequence[str], budget: Budget
) -> Function:
    def value(function: Function, point: Sequence[float], first: int, role: str) -> complex:
        try:
            return function(point)
        except ExactquadError:
            raise
        except (ZeroDivisionError, OverflowError):
            return math.nan
        except Exception as error:
            raise InputError(f"{role} failed at {place(point, first)}: {describe(error)}") from None

    def place(point: Sequence[float], first: int) -> str:
        return ", ".join([f"{n} = {x!r}" for n, x in zip(names, point, strict=True)][first:][::-1])

    @lru_cache(maxsize=len(names))
    def ends(axis: int, outer: tuple[float, ...]) -> list[float]:
        point, role = (0.0,) * (axis + 1) + outer, f"a limit of {names[axis]}"
        found = [value(end, point, axis + 1, role) for end in limits[axis]]
        if any(z.imag or math.isnan(z.real) for z in found):
            raise InputError(f"{role} is not real at {place(point, axis + 1)}")
        return [z.real for z in found]

    inward = range(len(names))[::-1]

    def on_cube(us: Sequence[float]) -> complex:
        point: tuple[float, ...] = ()
        jacobian = 1.0
        if 0 in us or 1 in us:
            return 0.0
        for axis in inward:
            x, slope = _mapped(us[axis], *ends(axis, point))
            point, jacobian = (x, *point), jacobian * slope
        budget.spend(None)
        if not jacobian or cmath.isfinite(y := value(f, point, 0, "the integrand")):
            return jacobian and jacobian * y
        if min(min(us), 1 - max(us)) < _ON_FACE or max(map(abs, point)) > _FAR:
            return 0.0  # floats have put the point on a face
        beside = tuple(x * (1 + (axis + 1) * _NUDGE) + _OFF_ZERO for axis, x in enumerate(point))
        if not cmath.isfinite(y := value(f, beside, 0, "the integrand")):
            raise Refusal(f"the integrand has no finite value at {place(point, 0)}")
        return jacobian * y

    return on_cube


def _mapped(u: float, low: float, high: float) -> tuple[float, float]:
    """The point of a range for u in (0, 1), and the slope there."""
    if low == high:
        return 0.0, 0.0
    if math.isfinite(low) and math.isfinite(high):
        return low + (high - low) * u, high - low
    way = math.copysign(1, high - low)
    if math.isinf(low) and math.isinf(high):
        return 1 / (1 - u) - 1 / u, way * (1 / (1 - u) ** 2 + 1 / u**2)
    start, side = (low, way) if math.isfinite(low) else (high, -way)
    return start + side * u / (1 - u), way / (1 - u) ** 2
