"""Floating-point formats of any precision, emulated by MPFR and the `decimal` module."""

import decimal
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from exactquad.arithmetic.digits import leading_place
from exactquad.errors import InputError
from exactquad.limits import MAX_FORMAT_DIGITS, whole_number

ROUNDINGS = ("nearest", "up", "down", "zero", "stochastic")

_MPFR = {
    "nearest": gmpy2.RoundToNearest,
    "up": gmpy2.RoundUp,
    "down": gmpy2.RoundDown,
    "zero": gmpy2.RoundToZero,
}
_DECIMAL = {
    "nearest": decimal.ROUND_HALF_EVEN,
    "up": decimal.ROUND_CEILING,
    "down": decimal.ROUND_FLOOR,
    "zero": decimal.ROUND_DOWN,
}
_UNBOUNDED = 10**8  # an exponent beyond any number that exactquad holds exactly

# Adding this in a context rounds a rational, four times as fast as the constructor does.
BINARY_ZERO = mpfr(0)


@dataclass(frozen=True)
class Format:
    """Numbers ±d.dd…d·radix^e with ``precision`` digits, and e ≤ ``emax``.

    As in IEEE 754, numbers below radix^(1 − emax) are subnormal: they keep the spacing found there.
    A format with no infinity uses that exponent, emax + 1, for numbers too, all but the last.
    ``numpy_name`` is that of NumPy's type for it, if there is one.
    """

    name: str
    radix: int
    precision: int
    emax: int = _UNBOUNDED
    has_infinity: bool = True
    numpy_name: str = ""

    @property
    def digits(self) -> int:
        """The decimal digits that tell its numbers apart."""
        return self.precision if self.radix == 10 else int(self.precision * math.log10(2)) + 2

    @property
    def is_bounded(self) -> bool:
        """Whether it can overflow and underflow."""
        return self.emax != _UNBOUNDED

    @cached_property
    def epsilon(self) -> mpq:
        """The spacing of the numbers just above 1."""
        return mpq(self.radix) ** (1 - self.precision)

    @cached_property
    def least_normal(self) -> mpq:
        """Below this, precision is lost; 0 if the exponent is unbounded."""
        return mpq(self.radix) ** (1 - self.emax) if self.is_bounded else mpq(0)

    @cached_property
    def largest(self) -> mpq | float:
        """The largest finite number; infinity if the exponent is unbounded."""
        if not self.is_bounded:
            return math.inf
        if not self.has_infinity:
            return (self.radix - 2 * self.epsilon) * mpq(self.radix) ** (self.emax + 1)
        return (self.radix - self.epsilon) * mpq(self.radix) ** self.emax

    def ulp(self, x: mpq) -> mpq:
        """One unit in the last place of numbers the size of x."""
        size = max(abs(x), self.least_normal) or mpq(1)
        if self.radix == 10:
            return self.epsilon * mpq(10) ** leading_place(size)
        power = mpq(2) ** (size.numerator.bit_length() - size.denominator.bit_length())
        return self.epsilon * (power if power <= size else power / 2)

    def round(self, x: mpq, direction: str) -> mpq | None:
        """x rounded to nearest (ties to even), up, down or toward zero; None if it overflows."""
        if self.radix == 2:
            binary = self.context(direction, bounded=False).add(x, BINARY_ZERO)
            if gmpy2.get_exp(binary) in self._ordinary_exponents:
                return mpq(*binary.as_integer_ratio())
        context = self.context(direction)
        if self.radix == 10:
            rounded = context.divide(int(x.numerator), int(x.denominator))
            return mpq(*rounded.as_integer_ratio()) if rounded.is_finite() else None
        binary = mpfr(x, 0, context)
        if not binary.is_finite():
            return None
        if self.has_infinity or abs(binary) <= self.largest:
            return mpq(binary)
        is_inward = direction in ("zero", "down" if x > 0 else "up")
        return self.largest * gmpy2.sign(x) if is_inward else None

    def context(self, direction: str, *, bounded: bool = True) -> Any:
        """MPFR's context for it, or the `decimal` module's; if not ``bounded``, of any range."""
        emax = self.emax if bounded else _UNBOUNDED
        return _context(self.radix, self.precision, emax, self.has_infinity, direction)

    def are_ordinary(self, numbers: Iterable[mpfr]) -> bool:
        """Whether binary numbers all lie clear of underflow and of overflow."""
        exponents = set(map(gmpy2.get_exp, numbers))  # e + 1, and 0 for zero
        return all(map(self._ordinary_exponents.__contains__, exponents))

    @cached_property
    def _ordinary_exponents(self) -> range:
        return range(3 - self.emax, self.emax + 1)


@cache
def _context(radix: int, precision: int, emax: int, has_infinity: bool, direction: str) -> Any:
    if radix == 10:
        return decimal.Context(precision, _DECIMAL[direction], 1 - emax, emax, traps=[])
    # MPFR writes numbers as 0.1dd…d·2^e, and its emin is that of the least subnormal.
    return gmpy2.context(
        precision=precision,
        round=_MPFR[direction],
        emax=emax + (1 if has_infinity else 2),
        emin=3 - emax - precision,
        subnormalize=True,
    )


FORMATS = {
    fmt.name: fmt
    for fmt in (
        Format("e4m3", 2, 4, 7, has_infinity=False),
        Format("e5m2", 2, 3, 15),
        Format("binary16", 2, 11, 15, numpy_name="float16"),
        Format("bfloat16", 2, 8, 127),
        Format("tf32", 2, 11, 127),
        Format("binary32", 2, 24, 127, numpy_name="float32"),
        Format("binary64", 2, 53, 1023, numpy_name="float64"),
        Format("binary128", 2, 113, 16383),
        Format("decimal32", 10, 7, 96),
        Format("decimal64", 10, 16, 384),
        Format("decimal128", 10, 34, 6144),
    )
}
_ALIASES = {
    **dict.fromkeys(("half", "float16"), "binary16"),
    **dict.fromkeys(("single", "float32"), "binary32"),
    **dict.fromkeys(("double", "float64", "float"), "binary64"),
    "float8_e4m3fn": "e4m3",
    "float8_e5m2": "e5m2",
    "tensorfloat32": "tf32",
    "quad": "binary128",
}


def read_format(name: Any) -> Format:
    """A format by its name, or NumPy's type. ``"24bits"`` and ``"10digits"`` have no overflow.

    >>> read_format("10digits").round(mpq(2, 3), "nearest")
    mpq(6666666667,10000000000)
    """
    name = getattr(name, "type", name)  # of a dtype
    name = name.__name__ if isinstance(name, type) else name
    text = f"{name}bits" if isinstance(name, int) else str(name).lower()
    if text == "longdouble":
        return _long_double()
    if fmt := FORMATS.get(_ALIASES.get(text, text)):
        return fmt
    if not (match := re.fullmatch(r"([0-9]{1,9})[ -]?(bit|digit)s?", text)):
        raise InputError(
            f"unknown format {name!r}; choose from {', '.join(FORMATS)}, "
            "or give a precision, as in 40bits or 10digits"
        )
    radix, least, most = (
        (2, 2, 4 * MAX_FORMAT_DIGITS) if match[2] == "bit" else (10, 1, MAX_FORMAT_DIGITS)
    )
    precision = whole_number(f"the number of {match[2]}s", int(match[1]), most, least)
    return Format(f"{precision}{match[2]}s", radix, precision)


def _long_double() -> Format:
    """It differs from one machine to the next, and on x86 is not binary128."""
    import numpy

    info = numpy.finfo(numpy.longdouble)
    return Format("longdouble", 2, info.nmant + 1, info.maxexp - 1, numpy_name="longdouble")
