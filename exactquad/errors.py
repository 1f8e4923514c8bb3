"""Everything that exactquad raises on purpose."""

from typing import Any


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
