"""Sums over a block of samples, one for each class of samples that share a weight."""

from operator import add

import numpy as np
from gmpy2 import mpq

from exactquad.round_off.bulk.enclosures import TINY
from exactquad.round_off.bulk.machine import BLOCK, Array

_DIGITS = 53 - BLOCK.bit_length()  # whole numbers of so many bits add up exactly in doubles
_SLACK = 1 + mpq(2 * BLOCK, 2**53)  # covers the round-off of a block's sum of positive doubles


class Tally:
    """Running ``sums``. A block's ``labels`` give the class of each of its elements."""

    def __init__(self, classes: int = 1) -> None:
        self.sums = [mpq(0)] * classes

    def add_exactly(self, y: Array, labels: Array = None, scale: int = 0) -> None:
        """Add y·2^scale, a slice of its leading digits at a time."""
        rest = y.astype(np.promote_types(y.dtype, np.float64))
        with np.errstate(under="ignore", over="ignore"):
            if rest.dtype != np.float64 and np.isfinite(head := rest.astype(np.float64)).all():
                rest -= head  # long doubles are slow, and two doubles mostly hold one
                self.add_exactly(head, labels, scale)
                if np.array_equal(tail := rest.astype(np.float64), rest):
                    rest = tail
            while largest := np.abs(rest).max():
                unit = int(np.frexp(largest)[1]) - _DIGITS
                digits = np.ldexp(rest, -unit).astype(np.int64).astype(np.float64)
                rest -= np.ldexp(digits.astype(rest.dtype, copy=False), unit)
                self._add(digits, labels, mpq(2) ** (unit + scale))

    def add_sizes(self, y: Array, labels: Array = None, scale: int = 0) -> None:
        """Add a little more than |y|·2^scale."""
        sizes = np.abs(y).astype(np.promote_types(y.dtype, np.float64), copy=False)
        if largest := sizes.max(initial=0):
            unit = int(np.frexp(largest)[1])
            with np.errstate(under="ignore"):
                scaled = np.ldexp(sizes, -unit).astype(np.float64, copy=False)
            scaled[(scaled < TINY) & (sizes != 0)] = TINY  # it may have underflowed
            self._add(scaled, labels, _SLACK * mpq(2) ** (unit + scale))

    def _add(self, y: Array, labels: Array, factor: mpq) -> None:
        sums = [y.sum()] if len(self.sums) == 1 else np.bincount(labels, y, len(self.sums))
        self.sums = list(map(add, self.sums, (mpq(float(x)) * factor for x in sums)))


def sum_of_sizes(y: Array) -> mpq:
    """A little more than Σ|y|, for at most a block."""
    tally = Tally()
    tally.add_sizes(y)
    return tally.sums[0]
