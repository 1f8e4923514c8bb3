"""One real series of samples, as the rules see it: exact sums, exact ends, and its noise."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactquad.arithmetic.float_arrays import Unsplittable, array_sums
from exactquad.arithmetic.rational import RationalArithmetic

_WINDOWS, _WINDOW = 16, 1024
_NOISE_ORDERS = 16


class Series:
    """Wraps a float64 array or a list of rationals.

    ``epsilon`` is the relative rounding error of the samples. With ``quick`` set, sums of floats
    may be off by ``slack`` for each sample, and the caller must check that this does not matter.
    """

    def __init__(self, y: Any, epsilon: Any, quick: bool = False) -> None:
        self.y, self.n, self.epsilon, self.quick = y, len(y) - 1, epsilon, quick
        self.slack = 0.0
        self._sums: dict[int, mpq] = {}

    def part(self, start: int, stop: int) -> "Series":
        """The samples from start to stop, both included."""
        whole = (start, stop) == (0, self.n)
        return self if whole else Series(self.y[start : stop + 1], self.epsilon)

    def exact(self, which: slice) -> list[mpq]:
        """Some samples, as rationals."""
        some = self.y[which]
        return list(map(mpq, some.tolist() if isinstance(some, np.ndarray) else some))

    def sums(self, strides: Iterable[int]) -> dict[int, mpq]:
        """y₀ + y_m + y_2m + … for each stride m. The sums for 1 and 2 come with the first call."""
        if missing := sorted({*strides, 1, 2} - self._sums.keys()):
            self._sums |= self._add_up(missing)
        return self._sums

    def _add_up(self, strides: list[int]) -> dict[int, mpq]:
        if isinstance(self.y, np.ndarray):
            with suppress(Unsplittable):
                sums, slack = array_sums(self.y, strides, self.quick)
                self.slack = max(self.slack, slack)
                return sums
        return RationalArithmetic().strided_sums(self.y, strides)

    def size_and_noise(self) -> tuple[mpq, mpq]:
        """The mean of |y|, and the standard deviation of what no smooth curve explains.

        White noise of deviation σ gives k-th differences of deviation σ·√C(2k, k), while those of
        a smooth function shrink with k. The least such σ over k is the noise. A long series is
        judged by windows spread along it.
        """
        starts = [0]
        if self.n >= _WINDOWS * _WINDOW:
            starts = np.linspace(0, self.n + 1 - _WINDOW, _WINDOWS).astype(int).tolist()
        length = _WINDOW if len(starts) > 1 else self.n + 1
        windows = np.array([self.y[start : start + length] for start in starts])
        if not (scale := np.abs(windows).max()):
            return mpq(0), mpq(0)
        if windows.dtype != np.float64:
            windows, scale = windows.astype(object), mpq(scale)
        differences = (windows / scale).astype(float)
        size, noise = np.abs(differences).mean(), math.inf
        for k in range(1, min(_NOISE_ORDERS, max(length - 2, 1)) + 1):
            differences = np.diff(differences)
            noise = min(noise, math.sqrt(np.square(differences).mean() / math.comb(2 * k, k)))
        if noise < 2.0**-52 and self.epsilon < 2.0**-53:  # that is this method's own rounding
            noise = 0
        return mpq(float(size)) * mpq(scale), mpq(noise) * mpq(scale)
