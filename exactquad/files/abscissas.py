"""Whether the x column holds numbers, or times that may look like them: 3/1, 20310131, 0958."""

import re

import numpy as np
from gmpy2 import mpq

from exactquad.data.scaled import Array
from exactquad.errors import InputError
from exactquad.files.cells import is_stamp, shown
from exactquad.files.columns import Column, Place
from exactquad.files.patterns import Cells
from exactquad.files.rows import spread
from exactquad.files.stamps import ORDERS, Stamps, day_numbers, take_apart

FORMS = ("number", *ORDERS, "hms", "ms")

_NAMES_DATE = re.compile(r"date|\bday\b|datum|fecha|stamp|month|yymm", re.IGNORECASE)
_NAMES_CLOCK = re.compile(r"time|clock|hour|zeit|hhmm", re.IGNORECASE)
_YEARS = range(1800, 2200)  # that digits with no marks between them are suspected to be
_MONTH_SPELLINGS = (
    r"(?P<m>\d\d?)/(?P<y>\d{4})",
    r"(?P<m>\d\d)\.(?P<y>\d{4})",
    r"(?P<y>\d{4})/(?P<m>\d\d?)",
    r"(?P<y>\d{4})\.?(?P<m>\d\d)",
)
_SERIAL_DATES = range(32874, 54789)  # 1990 to 2049, as spreadsheets number the days
_JUDGED = 50  # cells, that tell whether a column holds times
_LEAST_EVEN = 4  # samples, for even spacing to be evidence


def form_in_name(name: str) -> str | None:
    """The form that a header such as ``Date (dd/mm/yyyy)`` or ``t [mm:ss]`` spells out."""
    spellings = {
        "ymd": "yy.?mm.?dd",
        "dmy": "dd.?mm.?yy",
        "mdy": "mm.?dd.?yy",
        "hms": "h:mm|hhmm",
        "ms": "m:ss",
    }
    return next((form for form, text in spellings.items() if re.search(text, name.lower())), None)


def written_stamps(cells: Cells, name: str, form: str | None, place: Place) -> Stamps | None:
    """The times, if the cells have marks between their fields."""
    patterns = cells.first_rows()
    if form == "number":
        return None
    some = spread(range(len(cells)), _JUDGED)
    if 2 * sum(is_stamp(cells[row]) for row in some) >= len(some):
        return take_apart(cells, place)
    if all(re.fullmatch(r"\d\d?/\d\d?", pattern) for pattern in patterns):
        stamps = take_apart(cells, place)
        if form is not None or _NAMES_DATE.search(name):
            return stamps
        orders = [order for order in stamps.orders if day_numbers(stamps.dates, order)[1].all()]
        if orders:
            raise _doubt(cells, place, "a date", orders)
    return None


def packed_stamps(
    cells: Cells, column: Column, name: str, form: str | None, place: Place
) -> Stamps | None:
    """The times, if these numbers are their fields run together; a refusal if they may be."""
    if form == "number":
        return None
    _refuse_months(cells, name, place)
    digits = _digits(cells, column)
    dates = None if digits is None else _packed_dates(*digits, form)
    clock = None if digits is None else _packed_clock(*digits, form)
    if form is not None:
        if not (stamps := dates if form in ORDERS else clock):
            raise InputError(f"{place(0)}: this column cannot be read in the form {form}")
        return stamps
    if digits is None:
        return None
    numbers, length = digits
    _refuse_day_of_year(cells, numbers, length, place)
    if dates is not None:
        has_century = length >= len("yyyymmdd")
        if _NAMES_DATE.search(name) or (has_century and _NAMES_CLOCK.search(name)):
            return dates
        days = [day_numbers(dates.dates, order)[0] for order in dates.orders]
        if has_century or any(_is_more_even(reading, numbers, False) for reading in days):
            raise _doubt(cells, place, "a date", list(dates.orders))
    if clock is not None:
        is_named = _NAMES_CLOCK.search(name) and length >= len("hhmm") and column.numbers.unit == 1
        _refuse_clock(cells, numbers, clock, bool(is_named), place)
    return None


def _refuse_day_of_year(cells: Cells, numbers: Array, length: int, place: Place) -> None:
    if length == len("yyyyddd") and _is_day_of_year(*_fields(numbers, [4, 3])):
        raise InputError(
            f"{place(0)}: '{shown(cells[0])}' looks like a year and its day; "
            "write dates as 2031-05-04, or set --x-as number"
        )


def _refuse_clock(
    cells: Cells, numbers: Array, clock: Stamps, is_named: bool, place: Place
) -> None:
    """Numbers that can be times of day may be so if they are padded, or are more even as times."""
    if numbers.max() < 100:  # one field alone is the same in both readings
        return
    is_padded = any(re.match(r"0\d", pattern) for pattern in cells.first_rows())
    seconds = np.array([3600, 60, 1]) @ clock.clock
    if is_padded or _is_more_even(seconds, numbers, is_named):
        raise _doubt(cells, place, "a time of day", ["hms"])


def may_be_serial_dates(column: Column, name: str) -> bool:
    """Whether plain numbers stand where the header promises dates, or times in a sheet's range."""
    entries, unit = column.numbers
    in_range = all(int(mpq(entries.item(i)) * unit) in _SERIAL_DATES for i in (0, -1))
    is_date = re.search(r"\b(?:date|datetime|datum|fecha|when)\b", name, re.IGNORECASE)
    return bool(is_date or (in_range and _NAMES_CLOCK.search(name)))


def _digits(cells: Cells, column: Column) -> tuple[Array, int] | None:
    """The numbers with no point, as 958 for 9.58, and the most digits that one is written with."""
    patterns = cells.first_rows()
    entries, unit = column.numbers
    if entries.dtype == object or unit not in (1, mpq(1, 100)):
        return None
    if not all(re.fullmatch(r"\d+|\d\d?[.,]\d\d", pattern) for pattern in patterns):
        return None
    return entries, max(len(re.findall(r"\d", pattern)) for pattern in patterns)


def _fields(numbers: Array, lengths: list[int]) -> Array:
    """The numbers cut into fields of these many digits."""
    after = np.cumsum([0, *lengths[:0:-1]])[::-1]
    return numbers // 10 ** after[:, None] % 10 ** np.array(lengths)[:, None]


def _stamps(dates: Array, orders: tuple[str, ...], clock: Array, is_short: bool = False) -> Stamps:
    zeros = np.zeros(clock.shape[1], np.int64)
    clock = np.vstack([clock, *[zeros] * (3 - len(clock))])
    return Stamps(dates, orders, clock, zeros, zeros, mpq(1), is_short)


def _packed_dates(numbers: Array, length: int, form: str | None) -> Stamps | None:
    """yymmdd, or yyyymmdd and perhaps hh, mm and ss, or the same with the year last."""
    if length not in (6, 8, 10, 12, 14):
        return None
    year, clock = 2 if length == 6 else 4, [2] * ((length - 8) // 2)
    for orders, lengths in ((ORDERS[:1], [year, 2, 2]), (ORDERS[1:], [2, 2, year])):
        for sample in (numbers[:_LEAST_EVEN], numbers):  # most columns fail at once
            fields = _fields(sample, lengths + clock)
            years = fields[orders[0].index("y")]
            is_likely = year == 2 or _are_years(years)
            valid = tuple(order for order in orders if day_numbers(fields[:3], order)[1].all())
            if not (form in valid if form else valid and is_likely) or not _is_clock(fields[3:]):
                break
        else:
            if year == 2 and form is None:  # the fields are the same in every order
                valid = tuple(o for o in ORDERS if day_numbers(fields, o)[1].all())
            return _stamps(fields[:3], valid, fields[3:])
    return None


def _packed_clock(numbers: Array, length: int, form: str | None) -> Stamps | None:
    """hhmm or hhmmss."""
    if length > 6:
        return None
    fields = _fields(numbers, [2, 2] if length <= 4 else [2, 2, 2])
    if not (form or _is_clock(fields)):
        return None
    return _stamps(fields[:0], (), fields, is_short=length <= 4)


def _are_years(numbers: Array) -> bool:
    return numbers.min() in _YEARS and numbers.max() in _YEARS


def _is_day_of_year(years: Array, days: Array) -> bool:
    """Within one year such numbers count days anyway, so only the turn of a year matters."""
    year_turns = _are_years(years) and years.min() < years.max()
    return bool(year_turns and days.min() >= 1 and days.max() <= 366)


def _is_clock(fields: Array) -> bool:
    return bool((fields[:1] <= 24).all() and (fields[1:] < 60).all())


def _is_more_even(reading: Array, numbers: Array, is_named: bool) -> bool:
    """Whether the reading is evenly spaced and the numbers are not; if named, just more so."""
    steps, plain = (len(np.unique(np.diff(values))) for values in (reading, numbers))
    return len(numbers) >= _LEAST_EVEN and steps < plain and (steps == 1 or is_named)


def _refuse_months(cells: Cells, name: str, place: Place) -> None:
    """01/2031 and 203101 are months if every cell can be one, and the latter if the year turns."""
    patterns = cells.first_rows()
    for spelling in _MONTH_SPELLINGS:
        if not all(re.fullmatch(spelling, pattern) for pattern in patterns):
            continue
        years, months = np.zeros((2, len(cells)), np.int64)
        for group in cells.groups():
            if match := re.fullmatch(spelling, group.pattern):
                years[group.rows] = group.integers(*match.span("y"))
                months[group.rows] = group.integers(*match.span("m"))
        are_months = months.min() >= 1 and months.max() <= 12
        is_likely = "/" in cells[0] or years.min() < years.max() or _NAMES_DATE.search(name)
        if are_months and _are_years(years) and is_likely:
            raise InputError(
                f"{place(0)}: '{shown(cells[0])}' looks like a month, which is no one instant; "
                "give dates or a step with --dx, or set --x-as number"
            )


def _doubt(cells: Cells, place: Place, what: str, forms: list[str]) -> InputError:
    options = " or ".join(f"--x-as {form}" for form in [*forms, "number"])
    return InputError(f"{place(0)}: '{shown(cells[0])}' may be {what} or a number; set {options}")
