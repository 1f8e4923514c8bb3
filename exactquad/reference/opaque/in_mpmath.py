"""All the digits of a function that computes in mpmath numbers.

It is first integrated to the accuracy of floats, which shows where its mass lies. The precise
result must agree with that rough one, or it has missed something.
"""

import math
from dataclasses import replace

from flint import acb, arb
from mpmath import mp

from exactquad.arithmetic.balls import ROUGH_BITS, precision, to_ball
from exactquad.budget import Budget
from exactquad.certify.effort import Goal
from exactquad.certify.ranges import Range
from exactquad.errors import DivergenceError, IntegrationError, Refusal
from exactquad.estimate.floats.integral import Estimate
from exactquad.estimate.opaque import Opaque, opaque_integral, with_places
from exactquad.reference.opaque.in_floats import ALL_ZERO, Leg, delivered, estimate
from exactquad.reference.refinement import DEFAULT_DIGITS, Outcome, Task, refine
from exactquad.reference.summation import Strategy
from exactquad.result import Result, noted

_ROUGH = 0.2  # of the time
_LEEWAY = 4  # times its estimated error, by which the rough result may be off
_PEAKS_EXAMINED = 2
_BESIDE_A_PEAK = 2.0**-16  # of the scale there: a peak may be narrow, and so must its probe be


def precisely(legs: list[Leg], strategy: Strategy, digits: int | None, budget: Budget) -> Result:
    """Raises `ComputesInFloats` as soon as the function shows that it does."""
    path, spans = _Path(legs, strategy, digits or DEFAULT_DIGITS, budget), [s for _, s in legs]
    rough, parts = _rough(legs, strategy, budget)
    path.examine_peaks(parts)
    if rough is None or rough.error == math.inf:
        result = path.integral(spans)
        if any(f.signs for f in path.functions):
            return result
        return replace(result, error=mp.inf, digits=1, notes=(ALL_ZERO,))
    is_enough = rough.digits >= (digits or 1)
    if is_enough and any(p.has_jumps for p in parts) and not path.functions[0].returns_mpmath:
        return delivered(rough, digits, "its jumps were located to the accuracy of floats")
    confirmed, failure = _confirmed(path, _trials(spans, parts), rough)
    if confirmed is not None:
        return confirmed
    if failure and not is_enough:
        raise IntegrationError(str(failure), rough if rough.digits else failure.result)
    rough = replace(rough, evaluations=budget.evaluations)
    return delivered(rough, digits, "it could be resolved only to the accuracy of floats")


class _Path:
    """The function on each leg, with log₂ of its mass and the bits that cancel inside it."""

    def __init__(self, legs: list[Leg], strategy: Strategy, digits: int, budget: Budget) -> None:
        self.functions = [Opaque(f, budget) for f, _ in legs]
        self._widths: list[arb] = []  # that each leg's probes stand for
        self._strategy, self._digits, self._budget = strategy, digits, budget
        self._detail = max(span.detail for _, span in legs)
        self._scale, self._lost = -math.inf, 0
        with precision(ROUGH_BITS + 2 * self._detail):
            for f, (_, span) in zip(self.functions, legs, strict=True):
                probes = span.probes()
                self._widths.append(probes[0][1])
                self._learn(*f.examine(probes, digits))

    def examine_peaks(self, parts: list[Estimate]) -> None:
        """The probes may all have been zero, so ask again where there is mass."""
        for f, width, part in zip(self.functions, self._widths, parts, strict=False):
            if part.mass:
                places = [arb(x) for x in part.peaks[:_PEAKS_EXAMINED] if x]
                peaks = [(x, width.min(abs(x)) * _BESIDE_A_PEAK) for x in places]
                self._learn(math.log2(part.mass), f.examine(peaks, self._digits)[1])

    def _learn(self, scale: float, lost: int) -> None:
        self._scale, self._lost = max(self._scale, scale), max(self._lost, lost)

    def integral(self, spans: list[Range]) -> Result:
        """To all the digits, with the break points that these ranges have."""

        def attempt(goal: Goal) -> Outcome:
            assert self._strategy.sampled is not None
            total = acb(0)
            for f, span in zip(self.functions, spans, strict=True):
                total += span.sign * opaque_integral(f, span, self._strategy.sampled, goal)
            return Outcome(total, goal.methods, False)

        task = Task(attempt, lambda: (self._scale, self._lost), self._detail, self._budget)
        result = refine(task, self._digits)
        doubts = dict.fromkeys(f.finding.note(self._digits) for f in self.functions)
        return noted(result, *filter(None, doubts))


def _trials(spans: list[Range], parts: list[Estimate]) -> list[list[Range]]:
    """The ranges as given, and broken at their peaks. A peak very near an end puts those first."""
    peaked = [with_places(s, p.peaks + p.rungs) for s, p in zip(spans, parts, strict=True)]
    return [peaked, spans] if any(part.rungs for part in parts) else [spans, peaked]


def _confirmed(
    path: _Path, trials: list[list[Range]], rough: Result
) -> tuple[Result | None, IntegrationError | None]:
    """The first integral that agrees with the rough one; or else the last trial's failure."""
    failure = None
    for spans in trials:
        failure = None
        try:
            if _agree(result := path.integral(spans), rough):
                return result, None
        except DivergenceError:
            raise
        except IntegrationError as error:
            failure = error
    return None, failure


def _rough(
    legs: list[Leg], strategy: Strategy, budget: Budget
) -> tuple[Result | None, list[Estimate]]:
    """A refusal here is not final, since mpmath's numbers reach further than floats."""
    budget.allow(_ROUGH)
    try:
        return estimate(legs, strategy, budget, _ROUGH, True)
    except Refusal:
        return None, []
    finally:
        budget.allow(1)


def _agree(result: Result, rough: Result) -> bool:
    with precision(ROUGH_BITS):
        gap = abs(to_ball(result.value) - to_ball(rough.value))
        return not gap > abs(to_ball(result.error) + _LEEWAY * to_ball(rough.error))
