"""What the method needs from a kind of number."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import reduce
from operator import add
from typing import Any


class Arithmetic(ABC):
    """Carries the caller's numbers into working numbers and back.

    Working numbers add, subtract and multiply among themselves, and multiply and divide by the
    results of `ratio`. Only `read` and `ratio` must be written; the rest are hooks for tuning.
    """

    name: str
    bits: int = 53  # that a result holds, if `finish` rounds it; a float's, unless it is set

    @property
    def is_exact(self) -> bool:
        """Whether `finish` rounds nothing."""
        return False

    @abstractmethod
    def read(self, number: Any) -> Any:
        """The working number for one of the caller's."""

    @abstractmethod
    def ratio(self, p: Any, q: Any = 1) -> Any:
        """The constant p/q, for integers p and q."""

    def finish(self, number: Any) -> Any:
        """The caller's kind of number for a working one."""
        return number

    def working(self) -> AbstractContextManager[Any]:
        """The context in which working numbers are operated on."""
        return nullcontext()

    def strided_sums(
        self, samples: Sequence[Any], strides: Iterable[int], start: int = 0
    ) -> dict[int, Any]:
        """For each stride m, the sum of the samples whose index m divides.

        The first sample has the index ``start``. A stride that meets no sample is left out.
        """
        y = [self.read(sample) for sample in samples]
        return {m: reduce(add, y[-start % m :: m]) for m in strides if -start % m < len(y)}

    def combine(self, numerators: Sequence[int], denominator: int, terms: Sequence[Any]) -> Any:
        """The sum of numerator·term, over a common denominator."""
        scaled = (t * self.ratio(p, denominator) for p, t in zip(numerators, terms, strict=True))
        return reduce(add, scaled)
