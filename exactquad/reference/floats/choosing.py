"""Which reading of the floats to integrate, and what to say of it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeAlias

from flint import arb
from gmpy2 import mpq

from exactquad.arithmetic.digits import decimal_text
from exactquad.budget import Budget
from exactquad.callables.recording.notes import float_text, listed
from exactquad.errors import DivergenceError, InputError, IntegrationError, Refusal
from exactquad.reference.floats.closeness import (
    AGREED_DIGITS,
    gap,
    limits_matter,
    plainly_agrees,
    smooth_stretch,
)
from exactquad.reference.floats.faintness import is_faint
from exactquad.reference.floats.readings import Readings
from exactquad.reference.request import Request
from exactquad.result import Result, Status, noted

Solve: TypeAlias = Callable[[Request, int | None, Budget], Result]  # to so many digits
Outcome: TypeAlias = Result | Exception

_ROUGH_DIGITS = AGREED_DIGITS + 2
# These divide the time, and decide no digit.
_FEW_DIGITS = 40  # up to here, all the digits cost little more than the rough ones
_QUICK = 0.02  # of the time
_TRIAL = 0.25  # of the time that is left, for a reading that may not be the one given
_PATIENCE, _LEAST_SECONDS = 30, 2  # a trial may take this many times the work so far, and these
_MOST_SUSPECTS = 4
_ADVICE = "Work such a constant out inside the function, or give it as text."


class HangsOnFloat(IntegrationError):
    """The integral diverges as given, but only by the last bit of a float."""


class FaintDivergence(HangsOnFloat):
    """What diverges is so small that samples do not show it, and may give the rest."""


def by_reading(
    readings: Readings, floats: str, solve: Solve, digits: int | None, budget: Budget
) -> tuple[Request, Result]:
    """The reading that is given, and its integral. ``floats`` is auto, binary or meant."""
    if floats == "binary" or not (readings.differ or readings.unknown):
        return readings.binary, solve(readings.binary, digits, budget)
    choice = _Choice(readings, solve, digits, budget, budget.used())
    if readings.binary.is_symbolic:
        return choice.meant() if floats == "meant" else choice.binary()
    try:
        request, result = choice.auto() if floats == "auto" and readings.differ else choice.meant()
    except DivergenceError as error:
        choice.require_plain(error)
        raise
    return request, noted(result, *choice.on_last_bits(request, result))


def by_limits(
    readings: Readings, floats: str, solve: Solve, digits: int | None, budget: Budget
) -> tuple[Request, Result]:
    """The same for an opaque function. Its samples are dear, so they are taken a second time only
    if its size at a limit says that the limit's last bit may matter."""
    choice = _Choice(readings, solve, digits, budget, budget.used())
    if floats == "meant":
        return choice.meant()
    request, result = choice.binary()
    if floats == "binary" or not readings.differ or not limits_matter(request, result):
        return request, result
    other = choice.trial(readings.meant, digits)
    if isinstance(other, DivergenceError):
        raise DivergenceError(f"{other}. {readings.what_was_read()}")
    if not isinstance(other, Result):
        return request, noted(result, on_meant(other))
    return choice.meant(on_binary(result), known=other) if gap(result, other) else (request, result)


@dataclass(frozen=True)
class _Choice:
    readings: Readings
    solve: Solve
    digits: int | None
    budget: Budget
    began: float

    def binary(self) -> tuple[Request, Result]:
        return self.readings.binary, self.solve(self.readings.binary, self.digits, self.budget)

    def meant(self, *because: str, known: Result | None = None) -> tuple[Request, Result]:
        if not self.readings.differ:
            return self.binary()
        note = " ".join([self.readings.what_was_read(), *because])
        try:
            result = known or self.solve(self.readings.meant, self.digits, self.budget)
        except IntegrationError as error:
            error.args = (f"{error}. {note}",)
            raise
        return self.readings.meant, replace(result, notes=(note, *result.notes))

    def auto(self) -> tuple[Request, Result]:
        """Off a smooth stretch the meant reading goes first: a false pole can take all the time."""
        binary, meant = self.readings.binary, self.readings.meant
        if marks := smooth_stretch(meant):
            with suppress(DivergenceError):  # of a tail, far out
                return self._smooth(marks)
        rough = self.trial(meant, _ROUGH_DIGITS, is_first=True)
        if isinstance(rough, DivergenceError):
            advice = 'floats="binary" takes each at its exact binary value.'
            raise DivergenceError(f"{rough}. {self.readings.what_was_read()} {advice}")
        if not isinstance(rough, Result):
            return self._uncompared(rough)
        is_quick = self._spent() < _QUICK * self.budget.seconds and self._wants_few_digits()
        other = self.trial(binary, self.digits if is_quick else _ROUGH_DIGITS)
        if is_quick and isinstance(other, IntegrationError) and other.result:
            other, is_quick = other.result, False
        if not isinstance(other, Result) or gap(other, rough):
            return self.meant(on_binary(other))
        return (binary, other) if is_quick else self.binary()

    def _smooth(self, marks: list[arb]) -> tuple[Request, Result]:
        binary, result = self.binary()
        if plainly_agrees(binary, result, self.readings.meant, marks):
            return binary, result
        is_whole = self._wants_few_digits()
        other = self.trial(self.readings.meant, self.digits if is_whole else _ROUGH_DIGITS)
        if isinstance(other, DivergenceError):
            raise other
        if not isinstance(other, Result):
            return binary, noted(result, on_meant(other))
        if not gap(result, other):
            return binary, result
        return self.meant(on_binary(result), known=other if is_whole else None)

    def _uncompared(self, failure: Exception) -> tuple[Request, Result]:
        try:
            request, result = self.binary()
        except DivergenceError as error:
            return self.meant(on_binary(error))
        return request, noted(result, on_meant(failure))

    def on_last_bits(self, request: Request, result: Result) -> list[str]:
        """A note, if one ulp of a float that was not recognised changes the agreed digits."""
        if not (unknown := self.readings.unknown):
            return []
        nudged = self.readings.nudged(unknown, 1)
        if (marks := smooth_stretch(nudged)) and plainly_agrees(request, result, nudged, marks):
            return []
        if not (effect := self._effect(nudged, result)):
            return []
        for size in unknown if 1 < len(unknown) <= _MOST_SUSPECTS else ():
            if own := self._effect(self.readings.nudged([size], 1), result):
                unknown, effect = [size], own
                break
        return [f"{_unrecognised(unknown)}: a change of one ulp {effect}. {_ADVICE}"]

    def _effect(self, nudged: Request, result: Result) -> str:
        other = self.trial(nudged, _ROUGH_DIGITS)
        if isinstance(other, DivergenceError):
            return "makes the integral diverge"
        share = gap(result, other) if isinstance(other, Result) else 0
        return f"moves the integral by {share:.1e} of itself" if share else ""

    def require_plain(self, divergence: DivergenceError) -> None:
        """Raise if the divergence hangs on the last bit of a float that was not recognised."""
        if not (unknown := self.readings.unknown):
            return
        start = f"whether the integral exists is not decided. {_unrecognised(unknown)}: as given"
        for direction in (1, -1):
            nudged = self.readings.nudged(unknown, direction)
            if isinstance(other := self.trial(nudged, _ROUGH_DIGITS), Result):
                raise HangsOnFloat(
                    f"{start} the integral is infinite, and after a change of one ulp it is "
                    f"{_figure(other)}. {_ADVICE}"
                ) from divergence
        meant = self.readings.meant
        if meant.formula and meant.formula.is_numeric and is_faint(meant, nudged):
            raise FaintDivergence(
                f"{start} the integral is infinite, but only by a term that is about as small "
                f"as one ulp. {_ADVICE}"
            ) from divergence

    def trial(self, request: Request, digits: int | None, is_first: bool = False) -> Outcome:
        enough = math.inf if is_first else _LEAST_SECONDS + _PATIENCE * self._spent()
        try:
            with self.budget.rest(share=self.budget.share_of(enough, _TRIAL)) as budget:
                return self.solve(request, digits, budget)
        except (IntegrationError, InputError, Refusal) as error:
            return error

    def _spent(self) -> float:
        return self.budget.used() - self.began

    def _wants_few_digits(self) -> bool:
        return (self.digits or 0) <= _FEW_DIGITS


def _unrecognised(sizes: list[mpq]) -> str:
    names = listed([float_text(size) for size in sizes], len(sizes))
    if len(sizes) == 1:
        return f"The float {names} was not recognised, and its last bit matters"
    return f"The floats {names} were not recognised, and their last bits matter"


def on_binary(outcome: Outcome) -> str:
    """A sentence on the binary reading, where the meant one is given."""
    if isinstance(outcome, Result):
        what = f"is {_figure(outcome)}"
    else:
        what = "diverges" if isinstance(outcome, DivergenceError) else "was not reached"
    return f'With each at its exact binary value (floats="binary"), the integral {what}.'


def on_meant(failure: Exception) -> str:
    """A sentence on a meant reading that failed."""
    return (
        "It could not be checked that the floats' rounding is harmless. With the numbers that "
        f"they seem to stand for, {failure}."
    )


def _figure(result: Result) -> str:
    if result.status is Status.EXACT:
        z = complex(result)
        return f"{z if z.imag else z.real:.{_ROUGH_DIGITS}g}"
    return decimal_text(result.value, min(result.digits, _ROUGH_DIGITS))
