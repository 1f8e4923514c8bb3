"""The one grammar of a number as text. Every reader builds its pattern from the parts here.

    where                       beyond 12, 0.5, .5, 5. and 1.5e-3
    a formula                   nothing: a sign and / are operators there, and D is a name
    a sample                    a sign, 1/3, Fortran's 1.5D-3
    a value to judge            a sign, Fortran's 1.5D-3, hexadecimal 0x1.8p+0
    a cell of a file            a sign, 1/3, Fortran's 1.5D-3, a decimal comma, groups of thousands

The patterns have no sign, and no group that captures.
"""

import re
from collections.abc import Container, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactquad.errors import ExactquadError, InputError
from exactquad.limits import MAX_EXPONENT


def _mantissa(point: str, digit: str = "[0-9]") -> str:
    return rf"(?:{digit}++(?:{point}{digit}*+)?|{point}{digit}++)"


_POWER = "[-+−]?[0-9]++"
MANTISSA = _mantissa(r"\.")
MANTISSA_WITH_EITHER_MARK = _mantissa("[.,]")
GROUPED_MANTISSA = r"[0-9]{1,3}(?:[ '.,][0-9]{3})+(?:[.,][0-9]*+)?"
EXPONENT_LETTER = "[eEdD]"
EXPONENT = EXPONENT_LETTER + _POWER
IN_FORMULA = rf"{MANTISSA}(?:[eE]{_POWER})?"
DECIMAL = rf"{MANTISSA}(?:{EXPONENT})?"
HEXADECIMAL = "0x" + _mantissa(r"\.", "[0-9a-f]") + "(?:p[-+]?[0-9]{1,6})?"

MAY_BE_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # is 1,234 over a thousand?

_PLAIN = re.compile(rf"[-+]?{IN_FORMULA}")
_QUOTIENT = re.compile(r"\+?(-?\d+)\s*/\s*(0*[1-9]\d*)", re.ASCII)
_FORTRAN = re.compile(rf"(?<![\w.]){MANTISSA}(?=(?P<name>[dD]\w*))[dD]{_POWER}(?!\.)")
_MISTYPED = re.compile(
    r"""(?<![\w.])(?:
        (?=\.?0)0*\.?0*(?![eE][-+−]?\d)[^\W\d]\w*  # zero times a name: 0.l, 0.0q
      | (?!\d+l\b)[\d.]+[lOo][\dlOo]*\b           # a letter that looks like a digit: 1.2O, not 2l
      | (?=\.?0)0*\.?0*\s+[lOoI]\b                 # that zero, with a space: 0. l
      | [lOo]\.\d+                                 # the same before the point: O.5
    )""",
    re.VERBOSE,
)
_RESPELT = str.maketrans("dDE−", "eee-")
_BITS_OF_HEX_DIGIT = 4
_LONGEST_SHOWN = 40


class Written(NamedTuple):
    """A number, and what its last digit is worth. That is 0 for a whole number such as 12."""

    value: mpq
    unit: mpq


def is_plain_number(text: str) -> bool:
    """Whether the text is a decimal that any program reads: ``-2e-3``, but not ``1/3``."""
    return text.isascii() and bool(_PLAIN.fullmatch(text))


def respelt(number: str) -> str:
    """The number with e before its exponent, and ASCII's minus sign."""
    return number.translate(_RESPELT)


def read_numeral(text: str) -> Written:
    """Read what matches `DECIMAL` or `HEXADECIMAL`, perhaps after a sign.

    >>> read_numeral("-1.50D-1")
    Written(value=mpq(-3,20), unit=mpq(1,1000))
    """
    if "0x" in text:
        mantissa, _, exponent = text.replace("0x", "").partition("p")
        whole, _, places = mantissa.lstrip("+").partition(".")
        unit = mpq(2) ** (int(exponent or 0) - _BITS_OF_HEX_DIGIT * len(places))
        value = mpz(whole + places, 16) * unit
        return Written(value, unit if value else mpq(0))
    mantissa, _, exponent = respelt(text).partition("e")
    whole, point, places = mantissa.lstrip("+").partition(".")
    power = mpz(exponent.lstrip("+") or 0)
    if abs(power) > MAX_EXPONENT:
        raise InputError(
            f"the exponent of {text[:_LONGEST_SHOWN]} is past the limit of {MAX_EXPONENT:,}"
        )
    unit = mpq(10) ** (power - len(places))
    return Written(mpz(whole + places) * unit, unit if point or exponent else mpq(0))


def rational_from_text(text: str) -> mpq | None:
    """The number written as ``0.1``, ``-2e-3`` or ``1/3``; None for any other text.

    A formula with the same text has the same value. So Fortran's D must be `respelt` first.

    >>> rational_from_text("0.1")
    mpq(1,10)
    """
    if text.isdigit() and text.isascii():
        return mpq(mpz(text))
    text = text.strip().replace("−", "-")
    if _PLAIN.fullmatch(text):
        return read_numeral(text).value
    if match := _QUOTIENT.fullmatch(text):
        return mpq(mpz(match[1]), mpz(match[2]))
    return None


def refuse_mistyped_number(text: str, role: str) -> None:
    """Refuse text such as ``0.l``, which as a formula would be 0 times l."""
    if not (slip := _MISTYPED.search(text)):
        return
    if fortran := _FORTRAN.match(text, slip.start()):  # 0.0D0
        raise InputError(f"in {role}: {_fortran_note(fortran)}")
    raise InputError(
        f"in {role}: {slip[0]!r} looks like a number with a letter for a digit; "
        "if a product is meant, write it with *"
    )


@contextmanager
def minding_fortran(*formulas: object, declared: Container[str] = ()) -> Iterator[tuple[str, ...]]:
    """A note if a formula holds Fortran's ``1.5D-3``, which there is 1.5*D - 3.

    The note is given to the block, and is added to any refusal that leaves it. There is none for a
    name that the caller has ``declared``, by giving it a value or by making it the variable.
    """
    texts = (formula for formula in formulas if isinstance(formula, str))
    found = (match for text in texts for match in _FORTRAN.finditer(text))
    first = next((match for match in found if match["name"] not in declared), None)
    note = _fortran_note(first) if first else ""
    try:
        yield (note,) if note else ()
    except ExactquadError as error:
        if note not in str(error):
            error.args = (f"{error}\n{note}", *error.args[1:])
        raise


def _fortran_note(number: re.Match[str]) -> str:
    return (
        f"{number[0]} is read as a formula in the name {number['name']}. "
        f"If Fortran's number is meant, write {respelt(number[0])}."
    )
