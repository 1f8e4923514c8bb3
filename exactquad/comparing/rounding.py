"""An integral rounded once, to the nearest number of a floating-point format."""

import math
from dataclasses import dataclass
from fractions import Fraction

from gmpy2 import mpq

from exactquad.arithmetic.balls import bits_for, digits_held
from exactquad.arithmetic.digits import bound_text, decimal_text
from exactquad.arithmetic.formats import Format
from exactquad.arithmetic.numerals import rational_from_text
from exactquad.arithmetic.rational import to_fraction
from exactquad.comparing.claims import BINARY64
from exactquad.comparing.intervals import Interval, box_around
from exactquad.errors import IntegrationError
from exactquad.result import Result, Status

_GUARD_BITS = 32


class Undecided(Exception):
    """The error bounds hold numbers that round differently. The message says which.

    ``near_zero`` tells that zero is among them; otherwise they lie on two sides of a tie.
    """

    def __init__(self, doubt: str, near_zero: bool = False) -> None:
        super().__init__(doubt)
        self.near_zero = near_zero


@dataclass(frozen=True)
class Rounded:
    """The number of ``format`` nearest to an integral; a tie goes to the even one.

    ``real`` and ``imag`` are its parts, exactly. ``decimal`` and ``hex`` read back as that same
    number; a decimal format has no ``hex``. ``proved`` is false if the integral was estimated.
    """

    format: str
    real: Fraction
    imag: Fraction
    decimal: str
    hex: str | None
    proved: bool
    notes: tuple[str, ...]

    def __float__(self) -> float:
        if self.imag:
            raise TypeError("the rounded integral is complex; take its real and imag")
        return math.copysign(self.real, -1 if self.decimal.startswith("-") else 1)  # keeps −0


def round_result(result: Result, fmt: Format, digits: int, is_complex: bool) -> Rounded:
    """Round both ends of the error bounds, which must agree. A closed form is taken to ``digits``.

    A value that prints as real is rounded as a real number, unless ``is_complex`` says that an
    imaginary part may hide below its error.
    """
    box = box_around(result.value, result.error, bits_for(digits) + _GUARD_BITS)
    parts = {"integral": box.real}
    if is_complex or box.imag.mid:
        parts = {"real part": box.real, "imaginary part": box.imag}
    values, signs, notes = [], [], []
    for name, part in parts.items():
        values.append(value := _nearest(part, fmt, name))
        signs.append("-" if part.high < 0 else "")
        if not value and part.radius and 0 in part:
            notes.append(f"The {name} rounds to a zero of {fmt.name}, whose sign is not known.")
        elif part.mid and abs(value) < fmt.least_normal:
            outcome = "a subnormal number" if value else "zero"
            notes.append(f"The {name} underflows {fmt.name} to {outcome}.")
    if not box.imag.mid:  # it is zero, or has been shown to round to zero
        del values[1:]
    decimal = _joined(signs, [_decimal(abs(value), fmt) for value in values])
    in_hex = _joined(signs, [_hex(abs(value), fmt) for value in values]) if fmt.radix == 2 else None
    real, imag, *_ = map(to_fraction, (*values, mpq(0)))
    proved = result.status is not Status.ESTIMATED
    return Rounded(fmt.name, real, imag, decimal, in_hex, proved, tuple(notes))


def _nearest(part: Interval, fmt: Format, name: str) -> mpq:
    """Rounding is monotonic, so what both ends round to, everything between them does."""
    low, high = fmt.round(part.low, "nearest"), fmt.round(part.high, "nearest")
    if low is not None and low == high:
        return low
    if 0 in part:
        size = bound_text(abs(part.mid) + part.radius)
        raise Undecided(f"the {name} cannot be told from zero: its size is below {size}", True)
    if low is None and high is None:
        raise IntegrationError(
            f"the {name} overflows {fmt.name}, whose largest number is {_decimal(fmt.largest, fmt)}"
        )
    width = bound_text(2 * part.radius)
    if low is None or high is None:
        raise Undecided(f"the {name} lies within {width} of where {fmt.name} overflows")
    raise Undecided(
        f"the {name} lies within {width} of a tie between {_decimal(low, fmt)} and "
        f"{_decimal(high, fmt)}"
    )


def _decimal(x: mpq, fmt: Format) -> str:
    """Digits that give x back, also if a narrow format's number is first read as a double."""
    if fmt.radix == 10:
        return decimal_text(x, fmt.digits)
    reader = Format("reader", 2, max(fmt.precision, BINARY64.precision))
    digits = digits_held(reader.precision)  # a shorter decimal only loses zeros
    while reader.round(near := rational_from_text(decimal_text(x, digits)), "nearest") != x:
        digits += 1
    return decimal_text(near, digits)


def _hex(x: mpq, fmt: Format) -> str:
    """As `float.hex` writes x ≥ 0, with as many hex digits as the format fills."""
    if not x:
        return "0x0.0p+0"
    exponent = x.numerator.bit_length() - x.denominator.bit_length()  # the latter is a power of 2
    places = math.ceil((fmt.precision - 1) / 4)
    figures = f"{int(x / mpq(2) ** exponent * 16**places):x}"
    return f"0x{figures[0]}.{figures[1:]}p{exponent:+d}"


def _joined(signs: list[str], sizes: list[str]) -> str:
    """One part, or two as a complex number."""
    real = signs[0] + sizes[0]
    return real if len(sizes) == 1 else f"{real} {signs[1] or '+'} {sizes[1]}*I"
