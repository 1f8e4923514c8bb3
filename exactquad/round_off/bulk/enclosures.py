"""True values at NumPy's speed: each is a pair of doubles, with a rigorous radius."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from flint import arb

from exactquad.arithmetic.balls import power_of_two, to_fmpq
from exactquad.arithmetic.emulated import EmulatedArithmetic
from exactquad.round_off.approximations import Approximation
from exactquad.round_off.bulk.interpolants import Interpolant, as_pair, float_above
from exactquad.round_off.bulk.machine import Array, types_of

U = 2.0**-53  # the unit round-off of doubles
TINY = 2.0**-1000  # more than any double that has underflowed, and itself normal
NO_GRAIN = -(2**30)
MOST_DENOMINATOR_BITS = 20  # of a polynomial whose values are given a grain
_SPLITTER = 2.0**27 + 1  # Veltkamp's: it cuts a double into halves whose products are exact


@dataclass(frozen=True)
class Enclosures:
    """Each true value lies within radius·2^scale of (high + low)·2^scale, and |high| ≤ about 1.

    A polynomial's values lie on a lattice. Such a value either is a tie between two numbers of the
    format, or is far from one: by 2^grain, or by a half spacing over the polynomial's denominator.
    """

    high: Array
    low: Array
    radius: Array
    scale: Array
    grain: Array

    @classmethod
    def blank(cls, count: int) -> Self:
        """To be filled in."""
        high, low, radius = np.zeros((3, count))
        return cls(high, low, radius, np.zeros(count, np.int32), np.full(count, NO_GRAIN, np.int32))

    def __getitem__(self, where: Any) -> Self:
        return type(self)(*(array[where] for array in vars(self).values()))

    def put(self, i: int, number: Approximation) -> None:
        """One value that was found by other means."""
        if size := abs(number.value) + number.radius:
            scale = size.numerator.bit_length() - size.denominator.bit_length() + 1
            x, radius = (arb(to_fmpq(part)) * power_of_two(-scale) for part in number)
            self.high[i], self.low[i] = high, low = as_pair(x)
            self.radius[i], self.scale[i] = float_above(abs(x - high - low) + radius), scale

    def fill(self, where: slice, p: Interpolant, t: Array) -> None:
        """By Horner's scheme, with the errors of its steps summed in a second one. |t| ≤ 1.

        With K terms whose sizes add up to at most 1, each step feeds the second scheme four
        numbers below u. That stays below 4K·u, and so loses at most (12K + 16)·u² in a step.
        Leading terms that are themselves below u go straight to the second scheme.
        """
        head = t.astype(np.float64)
        tail = None if t.dtype == np.float64 else (t - head).astype(np.float64)
        halves = _split(head)
        total, errors = np.zeros((2, len(t)))
        terms = list(p.coefficients)
        while terms and abs(terms[-1][0]) < U:
            errors = errors * head + terms.pop()[0]
        for high, low in reversed(terms):
            product, in_product = _two_product(total, head, halves)
            if tail is not None:
                in_product += total * tail
            total, in_sum = _two_sum(product, high)
            errors = errors * head + (in_product + in_sum + low)
        self.high[where], self.low[where] = _two_sum(total, errors)
        self.radius[where] = 2 * p.error + 32 * (len(p.coefficients) * U) ** 2
        self.scale[where] = p.scale

    def on_one_scale(self) -> tuple[Array, Array, Array, int]:
        """The highs, the lows and the radii in units of one power of two; and its exponent."""
        is_zero = (self.high == 0) & (self.radius == 0)
        top = 0 if is_zero.all() else int(self.scale[~is_zero].max())
        with np.errstate(under="ignore"):
            high, low, radius = (
                np.ldexp(part, self.scale - top) for part in (self.high, self.low, self.radius)
            )
        radius[(radius < TINY) & ~is_zero] = 2 * TINY  # covers what has underflowed
        return high, low, radius * (1 + 2.0**-40), top

    def rounded(self, arithmetic: EmulatedArithmetic) -> tuple[Array, Array]:
        """The nearest numbers of the format, infinite on overflow; and which of them are sure."""
        fmt, (dtype, wide) = arithmetic.format, types_of(arithmetic.format)
        fraction, exponent = np.frexp(self.high)
        exponent -= (np.abs(fraction) == 0.5) & (np.sign(self.low) == -np.sign(fraction))
        exponent = np.where(self.high == 0, NO_GRAIN, exponent + self.scale)
        is_subnormal = exponent < 2 - fmt.emax
        spacing = (np.maximum(exponent, 2 - fmt.emax) - fmt.precision).astype(np.int32)
        with np.errstate(all="ignore"):  # from here on, the unit is 2^spacing
            high, low, doubt = (
                np.ldexp(part, self.scale - spacing) for part in (self.high, self.low, self.radius)
            )
            doubt += 4 * U  # for the one inexact sum below
            coarse = np.rint(high)
            rest = (high - coarse) + low
            fine = np.rint(rest)
            rest -= fine
            # Below a power of two the spacing halves, so the nearest tie is a quarter away.
            is_sure = (np.abs(rest) + doubt < 0.5) & (doubt < 0.125)
            if (near := np.flatnonzero(~is_sure)).size:
                gap = np.minimum(self.grain[near] - spacing[near], -MOST_DENOMINATOR_BITS - 1)
                ties = near[4 * doubt[near] < np.ldexp(1.0, gap)]
                is_odd = (coarse[ties] % 2 + fine[ties] % 2) == 1
                fine[ties] += np.sign(rest[ties]) * is_odd
                is_sure[ties] = True
            y = np.ldexp(coarse.astype(wide) + fine, spacing).astype(dtype)
        has_vanished = (y == 0) & (np.abs(self.high) > 2 * self.radius)
        if (is_subnormal & is_sure & ((np.abs(rest) > doubt) | has_vanished)).any():
            arithmetic.note_underflow()
        return y, is_sure


def _split(x: Array) -> tuple[Array, Array]:
    scaled = x * _SPLITTER
    upper = scaled - (scaled - x)
    return upper, x - upper


def _two_product(x: Array, y: Array, halves_of_y: tuple[Array, Array]) -> tuple[Array, Array]:
    """Dekker's: the product and its error."""
    (a, b), (c, d), product = _split(x), halves_of_y, x * y
    return product, b * d - (((product - a * c) - b * c) - a * d)


def _two_sum(x: Array, y: Array | float) -> tuple[Array, Array]:
    """Knuth's: the sum and its error."""
    total = x + y
    taken = total - x
    return total, (x - (total - taken)) + (y - taken)
