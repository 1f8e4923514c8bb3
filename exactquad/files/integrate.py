"""The integral of the samples in a file."""

from gmpy2 import mpq

from exactquad.arithmetic.choose import choose
from exactquad.data.integrate import finished
from exactquad.data.rules import integrate_series, method_name
from exactquad.data.running import running_integral
from exactquad.data.scaled import Array
from exactquad.data.series import Series
from exactquad.files.reader import SampleFile
from exactquad.result import Result, Status

# Numbers with this many digits are floats that were printed, with their rounding errors; with the
# larger number of digits, they are more than doubles.
_FLOAT_DIGITS, _PAST_DOUBLE_DIGITS = 13, 20


def integrate_file(data: SampleFile, rule: str) -> Result:
    """The integral by one rule."""
    estimate = integrate_series(_series(data), data.x, rule).times(data.y_column.numbers.unit)
    (value,), (error,) = finished([estimate], data.scale, choose([data.scale]))
    method, notes = method_name(estimate.rules), data.notes + estimate.notes
    return Result(value, error, Status.ESTIMATED, method, len(data.lines), notes=notes)


def running_values(data: SampleFile, rule: str) -> Array:
    """The exact running integral, before it is multiplied by the file's ``scale``."""
    series = _series(data)
    running = running_integral(series, data.x, rule, integrate_series(series, data.x, rule))
    return running.value[0] * data.y_column.numbers.unit


def _series(data: SampleFile) -> Series:
    decimals, digits = data.y_column.printed or (0, 0)
    epsilon = mpq(0)
    if decimals > 0 and digits >= _FLOAT_DIGITS:
        epsilon = max(mpq(5, 10**digits), mpq(1, 2**53) if digits < _PAST_DOUBLE_DIGITS else 0)
    return Series(data.y_column.numbers.entries[None], epsilon)
