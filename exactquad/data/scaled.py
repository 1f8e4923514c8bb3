"""Arrays of exact numbers, and how to compute with them at close to NumPy's speed.

An array is float64, int64, or holds Python objects that are integers or GMP rationals.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

Array = NDArray[Any]

INTEGER_BITS = 60  # of an int64 entry, so that a few can be added without overflow
FLOAT_RANGE = 1e250  # inside it, a few sums and products of floats cannot overflow
BLOCK = 2**15  # entries that are worked on at a time, to stay in the processor's cache

rationals: Callable[..., Array] = np.frompyfunc(mpq, 1, 1)


class Scaled(NamedTuple):
    """The numbers ``entries`` times ``unit``: 1.5 and 2.25 may be 150 and 225 hundredths."""

    entries: Array
    unit: mpq = mpq(1)

    def rationals(self) -> Array:
        """The numbers themselves."""
        if self.entries.dtype.kind == "f":
            return rationals(self.entries) * self.unit
        return self.entries.astype(object, copy=False) * self.unit


def narrowed(entries: Array) -> Array:
    """Integers as int64 if they are short enough, and otherwise as Python objects."""
    are_integers = entries.dtype != object or set(map(type, entries.flat)) == {int}
    if are_integers and _bit_length(entries) <= INTEGER_BITS:
        return entries.astype(np.int64, copy=False)
    return entries.astype(object, copy=False)


def exactly(linear: Callable[[Array], Array], array: Array, growth: int) -> Scaled:
    """Apply sums and differences with no rounding. They may add ``growth`` bits to an integer.

    Floats are cut into slices of bits, each of which is worked on as an array of int64.

    >>> exactly(np.cumsum, np.array([1e20, 1.0]), 1).rationals()[1]
    mpq(100000000000000000001,1)
    """
    bits = INTEGER_BITS - growth
    if array.dtype.kind != "f":
        fits = array.dtype != object and _bit_length(array) <= bits
        result = linear(array if fits else array.astype(object, copy=False))
        return Scaled(result.astype(object, copy=False))
    rest, total, place = array, None, 0
    while (largest := max(rest.max(), -rest.min())) or total is None:
        if not math.isfinite(largest):
            raise ValueError("only finite numbers have an exact value")
        lower = math.frexp(largest)[1] - bits
        integers = np.trunc(np.ldexp(rest, -lower))
        rest = rest - np.ldexp(integers, lower)
        part = linear(integers.astype(np.int64)).astype(object)
        total, place = part if total is None else (total << (place - lower)) + part, lower
    return Scaled(total, mpq(2) ** place)


def normalised(rows: Array) -> tuple[Array, Array]:
    """Each row as floats of size at most 2, and the exact unit that they count."""
    largest = np.maximum(rows.max(axis=-1), -rows.min(axis=-1))
    if rows.dtype == object:
        units = rationals(np.where(largest != 0, largest, 1))
    else:  # a power of two divides without rounding
        units = rationals(np.ldexp(0.5, np.frexp(largest.astype(float))[1]))
    return as_floats(rows, units), units


def as_floats(rows: Array, units: Array) -> Array:
    """Each row as a multiple of its unit."""
    if rows.dtype != object or all(1 / FLOAT_RANGE < unit < FLOAT_RANGE for unit in units):
        return rows.astype(float, copy=False) / units.astype(float)[:, None]
    return (rows / units[:, None]).astype(float)


def _bit_length(integers: Array) -> int:
    return max(int(integers.max()), -int(integers.min())).bit_length()
