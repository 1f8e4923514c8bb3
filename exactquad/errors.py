"""Everything that exactquad raises on purpose."""

from typing import Any, Self


class ExactquadError(Exception):
    """The base of exactquad's errors. The message names the cause."""


class InputError(ExactquadError, ValueError):
    """The input is malformed, ambiguous or past a stated limit."""


class IntegrationError(ExactquadError, ArithmeticError):
    """The digits asked for were not reached. ``result`` is the best `Result` so far, or None."""

    def __init__(self, reason: str, result: Any = None) -> None:
        super().__init__(reason)
        self.result = result


class DivergenceError(IntegrationError):
    """The integrand grows too fast, or decays too slowly, for the integral to exist."""


class Refusal(ExactquadError):
    """An attempt cannot go on. The message says why and where.

    `integrate` turns it into an `IntegrationError`, with the best result so far.
    """

    def in_variable(self, name: str, preface: str = "") -> Self:
        """The same refusal, from work in another variable than x, with its places named so."""
        return type(self)(preface + str(self).replace("x = ", f"{name} = "))


class Divergence(Refusal):
    """The integral does not exist, or appears not to. The message says which."""


class OutOfTime(Refusal):
    """The budget is spent."""


def ran_out_of_time(error: BaseException) -> bool:
    """Whether an error is `OutOfTime`, or was raised in its place."""
    return isinstance(error, OutOfTime) or isinstance(error.__context__, OutOfTime)


class TooVast(Refusal, IntegrationError):
    """A number or a precision would not fit in memory. Other jobs pass this on as it is."""


class WorkerError(IntegrationError, InputError):
    """The workers gave no answer. Callers of `sample` catch one base, and of a table the other."""


class WorkerDied(WorkerError):
    """A worker's process ended in the middle of its work."""
