"""The time and the memory that one call may spend.

A budget is entered as a context. Code that may run long, however deep it lies, then calls `tick`,
and code that cannot be interrupted first calls `afford`. Outside a budget both do nothing.
"""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self

from flint import arb

from exactquad.arithmetic.balls import near
from exactquad.errors import OutOfTime, Refusal
from exactquad.limits import MAX_MEMORY_BYTES, MAX_SLOWDOWN

if sys.platform != "win32":
    import resource

Progress = Callable[[float], None]

_BETWEEN_LOOKS = 0.05  # seconds, after which progress and memory are looked at again
_GRACE = 0.5  # seconds by which a step that cannot be interrupted may be expected to overrun
_current: ContextVar["Budget | None"] = ContextVar("budget", default=None)


class GaveUp(Exception):
    """A search has used up its allowance, and there is time left for another way."""


class Budget:
    """Counts evaluations, watches the clock, and reports progress as the share of time used.

    A ``patient`` budget counts the time that its thread computes, so that a busy machine does not
    use it up.
    """

    def __init__(
        self, seconds: float, progress: Progress | None = None, patient: bool = False
    ) -> None:
        self.seconds, self.evaluations = seconds, 0
        self._allowed, self._progress, self._patient = seconds, progress, patient
        self._began = time.monotonic(), time.thread_time() if patient else 0
        self._most_memory = _peak_memory() + MAX_MEMORY_BYTES
        self._place: Any = None
        self._pinned: Any = None  # see `beside`
        self._search_ends = float("inf")
        self._deadline, self._next_look = seconds, self._began[0] + min(_BETWEEN_LOOKS, seconds)

    def __enter__(self) -> Self:
        self._token = _current.set(self)
        return self

    def __exit__(self, *error: object) -> None:
        _current.reset(self._token)

    def used(self) -> float:
        """The seconds that are spent."""
        passed = time.monotonic() - self._began[0]
        if self._patient:
            return max(time.thread_time() - self._began[1], passed / MAX_SLOWDOWN)
        return passed

    def left(self) -> float:
        """The seconds that are not."""
        return max(self.seconds - self.used(), 0)

    def share_of(self, seconds: float, most: float) -> float:
        """So many seconds as a share of those that are left, but at ``most`` this."""
        left = self.left()
        return seconds / left if seconds < most * left else most

    def rest(self, for_foreign_code: bool = False, share: float = 1) -> "Budget":
        """The time that is left, or a share of it, for the next stage of the call.

        The memory of someone else's code is its own affair.
        """
        rest = Budget(share * self.left(), self._progress, self._patient)
        rest._allowed, rest._place = self._allowed, self._place
        rest._most_memory = float("inf") if for_foreign_code else self._most_memory
        return rest

    def allow(self, share: float) -> None:
        """Set the deadline at this share of the whole time."""
        self._deadline = share * self.seconds
        self._next_look = 0.0

    @contextmanager
    def search(self, share: float) -> Iterator[None]:
        """Within the block, `GaveUp` is raised once this share of the time left is spent."""
        outer, used = self._search_ends, self.used()
        self._search_ends = used + share * (min(self._deadline, outer) - used)
        try:
            yield
        finally:
            self._search_ends = outer

    @contextmanager
    def beside(self, x: Any) -> Iterator[None]:
        """The work within the block is in another variable, and a message places it near x."""
        outer, self._pinned = self._pinned, x
        try:
            yield
        finally:
            self._pinned, self._place = outer, x

    def spend(self, x: Any, count: int = 1) -> None:
        """Count evaluations near x, unless the time is up."""
        self.evaluations += count
        self.look_at_clock(x)

    def paced(self, points: Iterable[Any]) -> Iterator[Any]:
        """Hand out real points while there is time: `spend` for evaluations that take next to none.

        The caller counts them.
        """
        clock = time.monotonic
        for x in points:
            if clock() >= self._next_look:
                self.look_at_clock(arb(float(x)))
            yield x

    def look_at_clock(self, x: Any = None) -> None:
        """Raise if the time or the memory is used up. The work is near x, or where it last was."""
        if x is not None:
            self._place = x
        if (now := time.monotonic()) < self._next_look:
            return
        if (used := self.used()) >= self._deadline:
            raise self._out_of_time("ran out")
        if used >= self._search_ends:
            raise GaveUp
        if _peak_memory() > self._most_memory:
            limit = f"{MAX_MEMORY_BYTES / 10**9:g} GB"
            raise Refusal(f"the limit of {limit} of memory was reached{self._where()}")
        self._next_look = now + min(_BETWEEN_LOOKS, self._deadline - used)
        if self._progress:
            self._progress(1 - (self.seconds - used) / self._allowed)

    def afford(self, seconds: float, step: str) -> None:
        """Raise unless there is time for a step that is expected to take this long."""
        self.look_at_clock()
        if seconds > _GRACE and self.used() + seconds > self.seconds + _GRACE:
            raise self._out_of_time(f"would run out in {step}")

    def _out_of_time(self, how: str) -> OutOfTime:
        return OutOfTime(f"the {self._allowed:g} seconds allowed {how}{self._where()}")

    def _where(self) -> str:
        place = self._place if self._pinned is None else self._pinned
        return "" if place is None else f" near x = {near(place)}"


def tick() -> None:
    """Raise if the budget in force is spent."""
    if budget := _current.get():
        budget.look_at_clock()


def afford(seconds: float, step: str) -> None:
    """Raise unless the budget in force has time for a step that cannot be interrupted."""
    if budget := _current.get():
        budget.afford(seconds, step)


def _peak_memory() -> float:
    """The most bytes that the process has held; 0 where the system does not tell."""
    if sys.platform == "win32":
        return 0
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
