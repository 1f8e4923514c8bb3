"""Reading the value that someone claims for an integral, and how precise it sets out to be."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Rational
from typing import Any

from gmpy2 import mpq

from exactquad.arithmetic import numerals
from exactquad.arithmetic.balls import digits_held
from exactquad.arithmetic.choose import Kind, kind_of
from exactquad.arithmetic.digits import exact_text, leading_place
from exactquad.arithmetic.formats import FORMATS, Format, read_format
from exactquad.arithmetic.reading import to_rational
from exactquad.comparing.intervals import box_around
from exactquad.errors import InputError
from exactquad.formula.constants.questions import why_undefined
from exactquad.formula.reading import INFINITY, read_value, read_values
from exactquad.formula.syntax.printing import brief
from exactquad.formula.syntax.text import Reading
from exactquad.formula.tree import Call, Node, Number, call, is_constant, substitute, walk

BINARY64 = FORMATS["binary64"]

_ROLE = "the value to judge"
_LONGEST_SHOWN = 200
_NUMERAL = rf"(?:{numerals.HEXADECIMAL}|{numerals.DECIMAL})"
_COMPLEX = re.compile(
    rf"""(?P<real>[-+]?\s*{_NUMERAL})?
         (?:\s*(?P<imag>(?(real)[-+]|[-+]?)\s*{_NUMERAL})\s*\*?\s*(?:i|j|im))?""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Numeral:
    """A real number that may stand for others near it.

    It is ``written`` with a last digit worth ``unit``, which is 0 if it is meant exactly. ``value``
    differs from ``written`` only for a float, whose value is binary.
    """

    value: mpq
    written: mpq
    unit: mpq

    @property
    def digits(self) -> int:
        """The significant digits written; 0 for an exact number."""
        return leading_place(self.written / self.unit) + 1 if self.unit and self.written else 0


@dataclass(frozen=True)
class Claim:
    """A closed form, or a number whose real and imaginary ``parts`` may have been rounded.

    ``format`` is the floating-point format that it is judged in. ``is_float`` says that it is a
    number of that format, and not text that may have been printed from one.
    """

    text: str
    tree: Node
    format: Format
    parts: tuple[Numeral, ...] = ()
    is_float: bool = False
    notes: tuple[str, ...] = ()  # on how it was read

    @property
    def digits(self) -> int:
        """The most significant digits that a part has; 0 for a closed form."""
        return max((part.digits for part in self.parts), default=0)


def read_claim(
    value: Any, fmt: Format | None = None, values: Mapping[str, Any] | None = None
) -> Claim:
    """Read text or a number of any kind. A closed form may hold the parameters in ``values``.

    The format is ``fmt`` if given, else that of a float, else binary64.

    >>> read_claim("0.7468").digits, read_claim("3/4").digits
    (4, 0)
    """
    if isinstance(value, str | Decimal):
        text = str(value).strip()
        if parts := _parts(text):
            return _number(text, parts, fmt or BINARY64)
        if re.fullmatch(r"[-+]?(?:s?nan|inf|infinity)", text, re.IGNORECASE):
            raise InputError(f"{_ROLE}, {text}, is not a finite number")
        with numerals.minding_fortran(text, declared=values or ()):
            return _closed_form(text, text, fmt, values)
    if getattr(value, "ndim", 0) or isinstance(value, bool) or not hasattr(value, "__sub__"):
        raise InputError(f"{_ROLE} must be one number or a closed form, not {value!r}")
    if hasattr(value, "ndim"):
        value = value[()]  # NumPy's array of no dimensions
    if own := _format_of(value):
        return replace(_float(value, own), format=fmt or own)
    if isinstance(value, Rational) or kind_of(type(value)) in (Kind.SYMBOLIC, Kind.MPMATH):
        return _closed_form(value, exact_text(value), fmt, values)
    raise InputError(f"{_ROLE} must be one number or a closed form, not {value!r}")


def _number(text: str, parts: tuple[Numeral, ...], fmt: Format) -> Claim:
    real, imag = (Number(part.value) for part in parts)
    tree = call("add", real, call("mul", imag, Call("I"))) if imag.value else real
    return Claim(text, tree, fmt, parts)


def _closed_form(
    value: Any, text: str, fmt: Format | None, values: Mapping[str, Any] | None
) -> Claim:
    reading = read_value(value, _ROLE, values=read_values(values), is_number=True)
    tree = substitute(reading.tree, {"i": Call("I")})
    if not is_constant(tree):
        raise InputError(f"{_ROLE}, {brief(tree)}, is not a number: it holds a name with no value")
    if INFINITY in walk(tree):
        raise InputError(f"{_ROLE}, {brief(tree)}, is not a finite number")
    if cause := why_undefined(tree):
        raise InputError(f"{_ROLE} is not a finite number: {cause}")
    return Claim(text, tree, fmt or BINARY64, notes=_notes(reading))


def _notes(reading: Reading) -> tuple[str, ...]:
    """No heading shows this value, so a note does, wherever its reading is in doubt."""
    return (
        (*reading.notes, f"The value to judge is {brief(reading.tree, _LONGEST_SHOWN)}.")
        if reading.notes
        else ()
    )


def _parts(text: str) -> tuple[Numeral, ...]:
    """The two parts of ``1.5``, ``(1.5-2e-3j)`` or ``0x1.8p+0``; none for any other text."""
    plain = text.lower().replace("−", "-")
    if plain.startswith("(") and plain.endswith(")"):
        plain = plain[1:-1].strip()
    if not plain or not (match := _COMPLEX.fullmatch(plain)):
        return ()
    return tuple(_numeral("".join((match[name] or "0").split())) for name in ("real", "imag"))


def _numeral(text: str) -> Numeral:
    value, unit = numerals.read_numeral(text)
    return Numeral(value, value, unit)


def _format_of(value: Any) -> Format | None:
    """The format of a floating-point number of Python, NumPy, mpmath or SymPy."""
    kind = kind_of(type(value))
    if kind is Kind.FLOAT and hasattr(value, "dtype"):
        import numpy as np

        return read_format(np.finfo(value.dtype).dtype)  # of a part, if it is complex
    if kind is Kind.FLOAT:
        return BINARY64
    if kind is Kind.MPMATH and not callable(value):  # mp.pi is a closed form
        lengths = (part._mpf_[1].bit_length() for part in (value.real, value.imag))
        bits = max(value.context.prec, *lengths)
    elif kind is Kind.SYMBOLIC and hasattr(value, "_mpf_") and hasattr(value, "_prec"):
        bits = value._prec
    else:
        return None
    return Format(f"{bits}bits", 2, bits)


def _float(value: Any, fmt: Format) -> Claim:
    """A float that prints as a short decimal, such as 0.7468, may have been typed as one.

    That does not go for a narrow format, where most numbers print short, nor for a whole number.
    """
    given = (getattr(value, "real", value), getattr(value, "imag", 0))
    if not all(-math.inf < part < math.inf for part in given):
        raise InputError(f"{_ROLE}, {value}, is not a finite number")
    for part in given:
        box_around(part, 0, fmt.precision)  # refuses a vast exponent
    kept_digits = digits_held(fmt.precision)  # any decimal this long survives fmt
    parts = []
    for part in given:
        exact = to_rational(part)
        printed = _numeral(re.sub(r"(\.\d*?)0+(?=e|$)", r"\1", str(part)))  # no padding zeros
        is_short = printed.digits <= kept_digits and fmt.round(printed.value, "nearest") == exact
        if is_short and fmt.precision >= BINARY64.precision and exact.denominator != 1:
            parts.append(replace(printed, value=exact))
        else:
            parts.append(Numeral(exact, exact, mpq(0)))
    return replace(_number(str(value), tuple(parts), fmt), is_float=True)
