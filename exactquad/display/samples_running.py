"""The running integral of a file of samples, as CSV or JSON."""

import csv
from collections.abc import Iterator
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from numbers import Rational
from typing import TextIO

import numpy as np

from exactquad.arithmetic.reading import to_rational
from exactquad.data.scaled import Array, Scaled
from exactquad.display.numbers import decimal
from exactquad.files.reader import SampleFile
from exactquad.result import Result

_GUARD_DIGITS = 30  # of an irrational step
_X_DIGITS = 20  # at least, so that x is not cut short when few digits of the integral are wanted


def abscissas(data: SampleFile) -> Scaled:
    """Where each sample lies, before the file's ``scale``."""
    return Scaled(data.x.entries, data.x.unit) if data.x else Scaled(np.arange(len(data.lines)))


def write_running_csv(data: SampleFile, running: Array, result: Result, stream: TextIO) -> None:
    """A header, and then x and the integral up to it."""
    names = map(data.layout.header.name, data.layout.x_columns)
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow([" ".join(filter(None, names)) or "x", "integral"])
    writer.writerows(zip(_x(data, result), _decimals(data, running, result.digits), strict=True))


def running_json(data: SampleFile, running: Array, result: Result) -> dict[str, list[str]]:
    """The same two columns."""
    return {
        "x": list(_x(data, result)),
        "cumulative": list(_decimals(data, running, result.digits)),
    }


def _x(data: SampleFile, result: Result) -> Iterator[str]:
    """Times stay as they are written."""
    if data.x_column and (stamps := data.x_column.stamps):
        return (stamps[row] for row in range(len(stamps)))
    return _decimals(data, abscissas(data).rationals(), max(result.digits, _X_DIGITS))


def _decimals(data: SampleFile, values: Array, digits: int) -> Iterator[str]:
    scale = data.scale
    if not isinstance(scale, Rational):
        scale = decimal(scale, digits + _GUARD_DIGITS)
    # On a long column, the decimal module rounds several times faster than `decimal_text`.
    divide, factor = Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX).divide, to_rational(scale)
    for value in values:
        top, bottom = (value * factor).as_integer_ratio()
        yield str(divide(Decimal(str(top)), Decimal(str(bottom)))).lower().replace("+", "")
