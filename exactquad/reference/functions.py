"""The integral of a Python function: by its formula if it can be recorded, or else by samples."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import precision
from exactquad.arithmetic.floats import float_inward
from exactquad.budget import Budget, tick
from exactquad.callables.calling import one_number
from exactquad.callables.recording import NotRecordable, Recording, record, unfolded
from exactquad.certify.ranges import Range, Segment, read_path
from exactquad.errors import (
    DivergenceError,
    InputError,
    IntegrationError,
    OutOfTime,
    Refusal,
    ran_out_of_time,
)
from exactquad.formula.constants.recognition import is_rounded
from exactquad.formula.evaluate.balls import ball_function, ball_value
from exactquad.formula.reading import Formula
from exactquad.formula.syntax.printing import show
from exactquad.formula.tree import Number, is_constant
from exactquad.limits import MOST_FLOAT_DIGITS
from exactquad.reference.floats.choosing import (
    FaintDivergence,
    HangsOnFloat,
    Solve,
    by_limits,
    by_reading,
)
from exactquad.reference.floats.readings import Readings, as_given
from exactquad.reference.request import Request
from exactquad.reference.summation import Strategy
from exactquad.result import Result

_FAR = (7.3, 119.7)  # toward infinity, the function is also compared this many times as far out
_AGREEMENT = 1e-9  # on a complex path, where the function computes in floats
_RECORDING, _FORMULA = 0.5, 0.8  # of the time that is left; the rest is kept for samples


@dataclass(frozen=True)
class FunctionJob:
    """``solve`` integrates a request by its formula, or by its samples if it has none."""

    solve: Solve
    strategy: Strategy
    floats: str
    digits: int | None
    budget: Budget

    def result(self, request: Request, trace: bool) -> tuple[Request, Result]:
        """The request as it was read, and its integral."""
        _require_numbers(request)
        if not trace or not (path := read_path(request.a, request.b, request.points)):
            return self._by_samples(request)
        try:
            with self.budget.rest(share=_RECORDING):
                recording = _recorded(request, path, may_overstep=self.floats != "binary")
        except NotRecordable as reason:
            return self._by_samples(request, str(reason))
        except OutOfTime:
            return self._by_samples(request, "there was no time to check its formula")
        can_sample = self._can_sample(recording)
        try:
            with self.budget.rest(share=_FORMULA if can_sample else 1) as budget:
                return self._by_formula(request, recording, budget)
        except DivergenceError as error:
            notes = recording.notes if self.floats == "binary" else ()
            raise DivergenceError(". ".join([str(error), *notes])) from None
        except (IntegrationError, OutOfTime) as error:
            failure = error
        why = f"its formula could not be integrated: {str(failure).rstrip('.')}"
        is_late = ran_out_of_time(failure)
        if not is_late and not isinstance(failure, HangsOnFloat):
            return self._by_samples(request, why)
        if can_sample and (is_late or isinstance(failure, FaintDivergence)):
            try:
                return self._by_samples(request, why)
            except (IntegrationError, InputError, Refusal):
                pass  # the formula's refusal says more, and may hold a rough value
        raise failure

    def _by_formula(
        self, request: Request, recording: Recording, budget: Budget
    ) -> tuple[Request, Result]:
        """A limit such as `np.sqrt(2)` may lie just outside the function's real domain. Then there
        is no binary reading, and the meant one must be real."""
        readings = self._readings(request, recording)
        if not recording.oversteps:
            return by_reading(readings, self.floats, self.solve, self.digits, budget)
        if readings.differ:
            request, result = by_reading(readings, "meant", self.solve, self.digits, budget)
            if not result.value.imag:
                return request, result
        raise IntegrationError(recording.oversteps.replace("its formula", "it"))

    def _can_sample(self, recording: Recording) -> bool:
        is_within_reach = recording.uses_mpmath or (self.digits or 0) <= MOST_FLOAT_DIGITS
        is_allowed = self.strategy.sampled is not None and not self.strategy.wishes.principal
        return is_within_reach and is_allowed

    def _readings(self, request: Request, recording: Recording) -> Readings:
        assert request.function is not None
        formula = replace(recording.formula, notes=recording.notes)
        knots = [Number(mpq(x)) for x in recording.knots]  # the scan is slow to find hundreds
        known = replace(request, formula=formula, points=[*request.points, *knots])
        has_rounded = any(map(is_rounded, recording.floats))
        if self.floats == "binary" or (self.floats == "auto" and not has_rounded):
            return as_given(known)
        tree, floats, workings = unfolded(request.function, request.args, recording)
        return Readings(known, tree, floats | request.floats, workings)

    def _by_samples(self, request: Request, why: str = "") -> tuple[Request, Result]:
        """Floats inside the function cannot be seen, so only the limits have two readings."""
        notes = [f"The function is known by its values alone, since {why}."] if why else []
        if self.floats == "meant":
            notes.append("Any floats inside the function stand as given, as it has no formula.")
        request = replace(request, notes=(*request.notes, *notes))
        return by_limits(as_given(request), self.floats, self.solve, self.digits, self.budget)


def _require_numbers(request: Request) -> None:
    for limit in (request.a, request.b, *request.points):
        if not is_constant(limit):
            raise InputError(
                f"{show(limit)} is not a number, as a Python function's limits must be. Give it "
                "a value with values=, or write the integrand as text or a SymPy expression"
            )


def _recorded(request: Request, path: list[Segment], may_overstep: bool) -> Recording:
    """Raises `NotRecordable` with the reason."""
    assert request.function is not None
    function, args, is_real = request.function, request.args, path[0].origin is None
    with precision(128):
        points = [x for segment in path for x in _points(segment)]
        ends = _ends(path[0].span) if is_real else None
    recording = record(
        function, args, [z.real for z in points], ends=ends, may_overstep=may_overstep
    )
    if not is_real and not all(_agrees(function, args, recording.formula, z) for z in points):
        raise NotRecordable("it treats complex numbers otherwise than real ones")
    return recording


def _points(segment: Segment) -> list[complex]:
    span = segment.span
    along = [x for x, _ in span.probes()]
    for limit, side in ((span.low, -1), (span.high, 1)):
        if limit is None:
            along += [arb((side, span.log2_extent(side))) * far for far in _FAR]
    origin = acb(0) if segment.origin is None else ball_value(segment.origin)
    return [complex(origin + ball_value(segment.direction) * x) for x in along]


def _ends(span: Range) -> tuple[float, float]:
    """The outermost floats in the range. One outside may leave the function's real domain."""
    low = float_inward(span.low.ball(), math.inf) if span.low else -math.inf
    return low, float_inward(span.high.ball(), -math.inf) if span.high else math.inf


def _agrees(
    function: Callable[..., Any], args: Sequence[Any], formula: Formula, z: complex
) -> bool:
    tick()
    try:
        theirs = complex(one_number(function(z, *args)))
    except Exception:
        return False
    with precision(256):
        ours = complex(ball_function(formula.lowered)(acb(z)))
    return cmath.isclose(ours, theirs, rel_tol=_AGREEMENT)
