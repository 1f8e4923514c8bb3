"""What an attempt aims for, and what it may spend."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from flint import acb, arb

from exactquad.arithmetic.balls import log2_size


class Refusal(Exception):
    """This attempt cannot go on. The message says why and where."""


class Divergence(Refusal):
    """The integral does not exist."""


class OutOfTime(Refusal):
    """The budget is spent."""


class Budget:
    """Counts evaluations, watches the clock, and reports progress as the share of time used."""

    def __init__(self, seconds: float, progress: Callable[[float], None] | None = None) -> None:
        self.seconds, self.evaluations = seconds, 0
        self._began, self._progress = time.monotonic(), progress
        self.allow(1)

    def allow(self, share: float) -> None:
        """Set the deadline at this share of the whole time."""
        self._deadline = self._began + share * self.seconds
        self._next_look = 0.0

    def spend(self, x: Any) -> None:
        """Count an evaluation at x, unless the time is up."""
        self.evaluations += 1
        if (now := time.monotonic()) < self._next_look:
            return
        if now >= self._deadline:
            raise OutOfTime(f"the {self.seconds:g} seconds allowed ran out near x = {near(x)}")
        self._next_look = min(now + 0.1, self._deadline)
        if self._progress:
            self._progress((now - self._began) / self.seconds)


def near(x: acb | arb) -> str:
    """A place, for messages."""
    text = str(x.real.mid().str(10, radius=False))
    figures, e, exponent = text.partition("e")
    return (figures.rstrip("0").rstrip(".") if "." in figures else figures) + e + exponent


@dataclass
class Goal:
    """One attempt: an error of 2^−bits times the size of the integrand's mass, ∫|f|.

    ``scale`` is log₂ of the largest part of that mass met so far. ``work`` is the precision, and
    ``detail`` the bits that the constants in the problem span.
    """

    bits: int
    work: int
    detail: int
    scale: float
    budget: Budget
    methods: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    certified: bool = True

    @property
    def negligible(self) -> float:
        """log₂ of an error that does not matter."""
        return (self.scale if self.scale > -math.inf else -self.detail) - self.bits

    @property
    def tolerance(self) -> arb:
        """The same as a number."""
        return power_of_two(self.negligible)

    def meet(self, part: acb) -> acb:
        """Take note of a part of the integral, and return it."""
        if part.is_finite():
            self.scale = max(self.scale, log2_size(part.abs_lower()))
        return part


def power_of_two(exponent: float) -> arb:
    """2^⌊exponent⌋, exactly, however vast."""
    return arb((1, math.floor(exponent)))


def uncertain(size: arb) -> acb:
    """The ball around zero that holds every complex number of at most this size."""
    return acb(arb(0, size), arb(0, size))
