"""Floating-point formats of any precision, emulated by MPFR and the `decimal` module."""

import decimal
import re
from dataclasses import dataclass
from functools import cached_property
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


@dataclass(frozen=True)
class Format:
    """Numbers ±d.dd…d·radix^e with ``precision`` digits, and e ≤ ``emax``.

    As in IEEE 754, numbers below radix^(1 − emax) are subnormal: they keep the spacing found there.
    """

    name: str
    radix: int
    precision: int
    emax: int = _UNBOUNDED

    @property
    def digits(self) -> int:
        """The decimal digits that tell its numbers apart."""
        return self.precision if self.radix == 10 else int(self.precision * 0.30103) + 2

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
    def largest(self) -> Any:
        """The largest finite number; infinity if the exponent is unbounded."""
        if not self.is_bounded:
            return float("inf")
        return (self.radix - self.epsilon) * mpq(self.radix) ** self.emax

    def ulp(self, x: mpq) -> mpq:
        """One unit in the last place of numbers the size of x."""
        size = max(abs(x), self.least_normal) or mpq(1)
        if self.radix == 10:
            return self.epsilon * mpq(10) ** leading_place(size)
        power = mpq(2) ** (size.numerator.bit_length() - size.denominator.bit_length())
        return self.epsilon * (power if power <= size else power / 2)

    def round(self, x: mpq, direction: str) -> mpq | None:
        """x rounded to nearest (ties to even), up, down or toward zero; None for an infinity."""
        context = self._contexts[direction]
        if self.radix == 2:
            binary = mpfr(x, 0, context)
            return mpq(binary) if binary.is_finite() else None
        rounded = context.divide(int(x.numerator), int(x.denominator))
        return mpq(*rounded.as_integer_ratio()) if rounded.is_finite() else None

    @cached_property
    def _contexts(self) -> dict[str, Any]:
        p, emax = self.precision, self.emax
        if self.radix == 10:
            return {
                name: decimal.Context(p, mode, 1 - emax, emax, traps=[])
                for name, mode in _DECIMAL.items()
            }
        # MPFR writes numbers as 0.1dd…d·2^e, and its emin is that of the least subnormal.
        limits = {"emax": emax + 1, "emin": 3 - emax - p, "subnormalize": True}
        return {
            name: gmpy2.context(precision=p, round=mode, **limits) for name, mode in _MPFR.items()
        }


FORMATS = {
    fmt.name: fmt
    for fmt in (
        Format("binary16", 2, 11, 15),
        Format("bfloat16", 2, 8, 127),
        Format("binary32", 2, 24, 127),
        Format("binary64", 2, 53, 1023),
        Format("binary128", 2, 113, 16383),
        Format("decimal32", 10, 7, 96),
        Format("decimal64", 10, 16, 384),
        Format("decimal128", 10, 34, 6144),
    )
}
_ALIASES = {
    **dict.fromkeys(("half", "float16"), "binary16"),
    **dict.fromkeys(("single", "float32"), "binary32"),
    **dict.fromkeys(("double", "float64"), "binary64"),
    "quad": "binary128",
}


def read_format(name: Any) -> Format:
    """A format by its name; ``"24bits"`` and ``"10digits"`` have an unbounded exponent.

    >>> read_format("10digits").round(mpq(2, 3), "nearest")
    mpq(6666666667,10000000000)
    """
    text = f"{name}bits" if isinstance(name, int) else str(name).lower()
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
