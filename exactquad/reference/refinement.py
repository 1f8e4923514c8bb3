"""Repeating an attempt at higher precision until the digits asked for are sure."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from flint import acb

from exactquad.arithmetic.balls import (
    bits_for,
    log2_radius,
    log2_size,
    power_of_two,
    precision,
    uncertain,
    value_and_error,
)
from exactquad.arithmetic.digits import bound_text
from exactquad.budget import Budget
from exactquad.certify.effort import Goal, MorePrecision
from exactquad.errors import Divergence, DivergenceError, IntegrationError, OutOfTime, Refusal
from exactquad.result import Result, Status, Step

DEFAULT_DIGITS = 30
_MOST_RAISES = 8
GUARD_BITS = 14  # for the errors of many panels, which add up
ROUNDING_BITS = 24
_MOST_BITS = 2**20
_RESERVE = 0.15  # of the time, kept for a rough value to go with a refusal
_ROUGH_DIGITS = 6
_ZERO_EVALUATIONS = 26_000  # at 200 bits: what one attempt may spend on what looks like zero
_LEAST_GROWTH = 1.4  # of that cost with twice the bits, even if series take the place of nodes
_LOW_BITS = 300  # from a higher precision, too long a step would be too dear
_WEIGHTS_COST = 2  # of working out the weights of Fejér's rule, in evaluations for each bit


def default_digits(variables: int) -> int:
    """The cost grows as the digits to the power of the number of variables."""
    return {1: DEFAULT_DIGITS, 2: 20, 3: 10}.get(variables, 6)


@dataclass(frozen=True)
class Outcome:
    """What an attempt found. ``steps`` puts its plan into words."""

    ball: acb
    methods: set[str]
    is_proved: bool
    notes: Sequence[str] = ()
    steps: Sequence[Step] = ()


@dataclass(frozen=True)
class Task:
    """An integral that can be attempted at any precision.

    ``examine`` gives log₂ of a first guess at ∫|f|, and the bits that cancel inside f.
    """

    attempt: Callable[[Goal], Outcome]
    examine: Callable[[], tuple[float, int]]
    detail: int
    budget: Budget
    cost: int = 1  # of an evaluation, beside that of an elementary formula
    is_zero: Callable[[], bool] = lambda: False  # whether a symmetry proves the integral to be zero


def needed_bits(digits: int) -> int:
    """The correct bits with which a value is within one unit of its last digit, once rounded."""
    return bits_for(digits) + 2


def refine(task: Task, digits: int, once: bool = False) -> Result:
    """The integral to within one unit of its last digit, or an error with the best so far.

    With ``once``, the integrand cannot be made more precise, so a second attempt is of no use.
    """
    needed = needed_bits(digits)
    bits = needed + GUARD_BITS
    best = zero = None
    least_cost = 0.0  # that an attempt at a zero is taken to have, in evaluations
    zero_is_new = True  # the search for a symmetry is made only once
    task.budget.allow(1 - _RESERVE)
    try:
        scale, lost = task.examine()
        while bits < _MOST_BITS + needed:
            began = task.budget.evaluations
            outcome, goal = _attempt(task, bits, scale, lost)
            ball, short = outcome.ball, bits
            if ball.is_finite():
                best, zero = result_of(outcome, goal, digits), None
                if accuracy(ball) >= needed:
                    return best
                if not ball.contains(0):
                    short = int(needed - accuracy(ball))
                elif (below := _below_scale(ball, goal)) > needed - 8:
                    if outcome.is_proved and zero_is_new and task.is_zero():  # so any bound holds
                        tiny = uncertain(power_of_two(log2_radius(ball) - needed - 2 * task.detail))
                        return as_zero(result_of(replace(outcome, ball=tiny), goal, digits))
                    zero = as_zero(best)
                    spent = max(task.cost * (task.budget.evaluations - began), least_cost)
                    cost = spent + (_WEIGHTS_COST * bits if "fejer" in outcome.methods else 0)
                    if once or (below > 2 * (needed + task.detail) and not _is_cheap(cost, bits)):
                        return zero
                    if not zero_is_new:  # the second step is never skipped: it settles most cases
                        least_cost = _LEAST_GROWTH * spent
                        if bits < _LOW_BITS and _is_cheap(2 * cost, 2 * bits):
                            # The next step would not be the last, so it is skipped.
                            bits = short = 2 * bits + GUARD_BITS
                            least_cost *= _LEAST_GROWTH
                    zero_is_new = False
            if once:
                raise Refusal("the integrand's values are not precise enough")
            bits += short + GUARD_BITS
        raise Refusal(f"more than {_MOST_BITS:,} bits cancel")
    except Divergence as error:
        raise DivergenceError(str(error)) from None
    except Refusal as error:
        if zero is not None:
            return zero
        reason = f"{digits} digits were not reached: {error}"
        if isinstance(error, OutOfTime):
            reason += "; allow more with --seconds (seconds= in Python), or ask for fewer digits"
            best = best or _rough(task, digits)
        raise IntegrationError(reason, best) from None


def _is_cheap(evaluations: float, bits: int) -> bool:
    """Whether a value that still looks like zero after such an attempt gets another."""
    return bool(evaluations * (bits / 200) ** 1.6 < _ZERO_EVALUATIONS)


def _attempt(task: Task, bits: int, scale: float, lost: int) -> tuple[Outcome, Goal]:
    work = bits + ROUNDING_BITS + lost + min(task.detail, 2 * bits)
    for _ in range(_MOST_RAISES):
        goal = Goal(bits, work, task.detail, scale, task.budget)
        try:
            with precision(work):
                return task.attempt(goal), goal
        except MorePrecision as need:
            work = max(need.bits, work + work // 2)
    raise Refusal("the integrand's singular points lie too close together")


def _rough(task: Task, digits: int) -> Result | None:
    """A few digits, if the reserve of time gives them."""
    task.budget.allow(1)
    with suppress(Refusal):
        outcome, goal = _attempt(task, bits_for(_ROUGH_DIGITS) + GUARD_BITS, *task.examine())
        return result_of(outcome, goal, digits) if outcome.ball.is_finite() else None
    return None


def accuracy(ball: acb) -> float:
    """The correct bits, relative to the larger part."""
    if ball.is_zero():
        return math.inf
    if ball.contains(0):
        return 0
    return -log2_size(ball.rad() / ball.abs_lower()) - 0.5


def _below_scale(ball: acb, goal: Goal) -> float:
    return (goal.scale if goal.scale > -math.inf else 0) - log2_radius(ball)


def result_of(outcome: Outcome, goal: Goal, digits: int, formula: str | None = None) -> Result:
    """A result that shows no more digits than the ball supports."""
    ball = outcome.ball
    with precision(goal.work + 64):
        value, error = value_and_error(ball)
        sure = int(max(1, min(digits, (accuracy(ball) - 1) * math.log10(2))))
    return Result(
        value,
        error,
        Status.CERTIFIED if outcome.is_proved else Status.ESTIMATED,
        "+".join(sorted(outcome.methods)) or "enclosure",
        goal.budget.evaluations,
        digits=sure,
        notes=tuple(dict.fromkeys(outcome.notes)),
        formula=formula,
        plan=tuple(outcome.steps),
    )


def as_zero(result: Result) -> Result:
    """The result, with a note that its ball holds zero."""
    verb = "is" if result.status is Status.CERTIFIED else "is estimated to be"
    note = (
        f"The integral cannot be told from zero: its size {verb} below {bound_text(result.error)}."
    )
    return replace(result, notes=(note, *result.notes))
