"""Limits on the input, set above real use, so that a slip is refused at once and not run."""

import os
from collections.abc import Collection
from operator import index
from typing import Any

from exactquad.errors import InputError

MAX_N = 10**8  # subintervals, when the samples are streamed
MAX_N_IN_MEMORY = 10**7  # when every sample or weight is returned
MAX_N_SYMBOLIC = 10**4
MAX_N_ROUNDOFF = 10**6
MAX_N_ROUNDOFF_IN_ARRAYS = 2**24  # where NumPy can do the work; binary32 counts no further
MAX_DIGITS = 10**5
MOST_FLOAT_DIGITS = 14  # of a single integral, from samples in floats
MAX_FORMAT_DIGITS = 1000  # of an emulated format; four times as many bits
MAX_FORMULA_LENGTH = 10**4
MAX_VARIABLES = 10  # of one integral
MAX_NESTING = 100
MAX_PASTED_NESTING = 40  # in another notation, whose parser needs more of the stack
MAX_EXPONENT = 10**6  # of a power, and of ten in any constant
MAX_PARAMETER = 10**4  # the order or degree of a special function
MAX_EXACT_BITS = 4 * 10**6  # of one rational number; about 1.2 million digits
MAX_PRECISION_BITS = 2**24  # of a ball, and of the exponent of a ball that is made a fraction
MAX_MEMORY_BYTES = 2 * 10**9  # that one integral may add to the peak of its process
MAX_SLOWDOWN = 10  # of a busy machine, that the default budget waits out
MAX_ROWS = 10**5  # of a table of integrals
MAX_JOBS = 16 * (os.cpu_count() or 1)  # worker processes
MAX_FILE_BYTES = 500 * 10**6  # of a file, and of what an xlsx file unpacks to
MAX_FILE_LINES = 10**7
MAX_FILE_COLUMNS = 20_000  # Excel has 16,384
MAX_LINE_BYTES = 10**6
MAX_CELL_EXPONENT = 5000  # of ten, in a file; quadruple precision ends at 4,966


def whole_number(name: str, value: Any, most: int, least: int = 1) -> int:
    """Return the argument ``name`` as an int, or refuse it if it is none or is out of range."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number = index(value)
    if number < least:
        raise InputError(f"{name} must be at least {least}")
    if number > most:
        raise InputError(f"{name} is past its limit of {most:,}")
    return number


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """Return the option ``name``, or refuse it with the list of choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value
