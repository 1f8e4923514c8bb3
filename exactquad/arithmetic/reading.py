"""Reading a number exactly, whatever its type."""

import re
from decimal import Decimal
from numbers import Rational
from typing import Any

from gmpy2 import mpq, mpz

from exactquad.errors import InputError
from exactquad.limits import MAX_EXPONENT

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_QUOTIENT = re.compile(r"\+?(-?\d+)\s*/\s*(0*[1-9]\d*)", re.ASCII)
_MISTYPED = re.compile(
    r"""(?<![\w.])(?:
        (?=\.?0)0*\.?0*(?![eE][-+−]?\d)[^\W\d]\w*  # zero times a name: 0.l, 0.0q
      | (?!\d+l\b)[\d.]+[lOo][\dlOo]*\b           # a letter that looks like a digit: 1.2O, not 2l
      | (?=\.?0)0*\.?0*\s+[lOoI]\b                 # that zero, with a space: 0. l
      | [lOo]\.\d+                                 # the same before the point: O.5
    )""",
    re.VERBOSE,
)


def refuse_mistyped_number(text: str, role: str) -> None:
    """Refuse text such as ``0.l``, which as a formula would be 0 times l."""
    if slip := _MISTYPED.search(text):
        raise InputError(
            f"in {role}: {slip[0]!r} looks like a number with a letter for a digit; "
            "if a product is meant, write it with *"
        )


def rational_from_text(text: str) -> mpq | None:
    """The number written as ``0.1``, ``-2e-3`` or ``1/3``; None for any other text.

    >>> rational_from_text("0.1")
    mpq(1,10)
    """
    text = text.strip().replace("−", "-")
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent = match.groups("")
        power = mpz(exponent.lstrip("+") or 0)
        if abs(power) > MAX_EXPONENT:
            raise InputError(f"the exponent of {text[:40]} is past the limit of {MAX_EXPONENT:,}")
        size = mpz(whole + decimals) * mpq(10) ** (power - len(decimals))
        return -size if sign == "-" else size
    if match := _QUOTIENT.fullmatch(text):
        return mpq(mpz(match[1]), mpz(match[2]))
    return None


def to_rational(number: Any) -> mpq:
    """The exact value of a finite real number: a float or an mpf gives its binary value."""
    if isinstance(number, Rational):
        return mpq(int(number.numerator), int(number.denominator))
    if isinstance(number, str | Decimal):
        if (value := rational_from_text(str(number))) is not None:
            return value
    elif hasattr(number, "_mpf_"):
        sign, mantissa, exponent, _ = number._mpf_
        if mantissa or not exponent:  # mpmath marks inf and nan by an exponent with no mantissa
            return (-mantissa if sign else mantissa) * mpq(2) ** exponent
    elif hasattr(number, "as_integer_ratio") and number - number == 0:
        return mpq(*number.as_integer_ratio())
    raise InputError(f"{number!r} is not a finite real number")
