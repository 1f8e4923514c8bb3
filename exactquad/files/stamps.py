"""A column of dates or times as exact seconds. Where it has two readings, neither is guessed."""

import re
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from exactquad.data.scaled import Array, Scaled, narrowed
from exactquad.errors import InputError
from exactquad.files.cells import MONTHS, is_missing, is_month, shown, stamp_parts
from exactquad.files.columns import Place
from exactquad.files.patterns import Cells, Group

ORDERS = ("ymd", "dmy", "mdy")
DAY = 86400  # seconds

_CENTURY_TURN = 69  # as in POSIX, the years 69 to 99 are in the 1900s
_PLAIN_YEAR, _LEAP_YEAR = 2001, 2004


@dataclass(frozen=True)
class Stamps:
    """Cells taken apart. ``dates`` has a row for each of their fields, in the order written.

    ``clock`` has the hours, minutes and seconds, ``fractions`` counts in ``tick`` seconds, and
    ``offsets`` are the zones, in seconds east. ``orders`` are those that the form allows.
    """

    dates: Array
    orders: tuple[str, ...]
    clock: Array
    fractions: Array
    offsets: Array
    tick: mpq
    may_be_minutes: bool = False


def take_apart(cells: Cells, place: Place) -> Stamps:
    """The fields of every cell, or an error that names the first one of another form."""
    count, matches = len(cells), {pattern: stamp_parts(pattern) for pattern in cells.first_rows()}
    decimals = max((len(match["fraction"] or "") for match in matches.values() if match), default=0)
    dates, clock = np.zeros((3, count), np.int64), np.zeros((3, count), np.int64)
    fractions, offsets = np.zeros(count, np.int64), np.zeros(count, np.int64)
    forms: set[tuple[int, tuple[str, ...], bool]] = set()
    zones: set[str] = set()
    for group in cells.groups():
        match = matches[group.pattern]
        where, text = place(group.rows[0]), shown(cells[group.rows[0]])
        if match is None:
            raise InputError(f"{where}: {_fault(text)}")
        fields, orders = _date_fields(group, match)
        # With no date, 10:30 may be hours and minutes, or minutes and seconds.
        is_short = not fields and match["clock"].count(":") == 1 and not match["half"]
        forms.add((len(fields), orders, is_short))
        if len(forms) > 1:
            raise InputError(f"{where}: '{text}' is not in the form of the times before it")
        if fields:
            dates[: len(fields), group.rows] = fields
        if match["clock"]:
            clock[:, group.rows] = _clock_fields(group, match)
            scale = 10 ** (decimals - len(match["fraction"] or ""))
            fractions[group.rows] = group.integers(*match.span("fraction")) * scale
        offsets[group.rows], zone = _zone(group, match)
        if len(zones := zones | {zone}) > 1:
            raise InputError(
                f"{where}: the zone of '{text}' cannot be compared with those before it; "
                "give every time an offset such as +02:00, or none"
            )
    length, orders, is_short = forms.pop()
    return Stamps(dates[:length], orders, clock, fractions, offsets, mpq(1, 10**decimals), is_short)


def seconds_of(
    stamps: Stamps, form: str | None, cells: Cells, place: Place
) -> tuple[Scaled, tuple[str, ...]]:
    """The seconds since the first stamp, and notes. ``form`` is what --x-as says, if anything."""
    hours, minutes, seconds = stamps.clock
    if stamps.may_be_minutes:
        has_fractions = stamps.tick != 1
        if form not in ("hms", "ms") and not has_fractions:
            raise InputError(
                f"{place(0)}: the time '{shown(cells[0])}' may be hours and minutes, or minutes "
                "and seconds; set --x-as hms or --x-as ms"
            )
        if form == "ms" or has_fractions:
            hours, minutes, seconds = hours // 60, hours % 60, minutes
    whole = (hours * 60 + minutes) * 60 + seconds
    invalid = (minutes > 59) | (seconds > 59) | (hours < 0)
    if len(stamps.dates):
        invalid |= whole > DAY
    if invalid.any():
        row = int(invalid.argmax())
        raise InputError(f"{place(row)}: there is no time '{shown(cells[row])}'")
    notes: tuple[str, ...] = ()
    if len(stamps.dates):
        whole = whole + _days(stamps, form, cells, place) * DAY
    elif whole.max() < DAY and (midnights := np.diff(whole) < -DAY // 2).any():
        whole = whole + np.cumsum(np.append(0, midnights)) * DAY
        notes = (f"The clock is taken to pass midnight at {place(int(midnights.argmax()) + 1)}.",)
    whole = whole - stamps.offsets
    whole, per_second = whole - whole[0], int(1 / stamps.tick)
    if (int(abs(whole).max()) + 1) * per_second >= 2**63:
        whole = whole.astype(object)
    ticks = whole * per_second + (stamps.fractions - stamps.fractions[0])
    return Scaled(narrowed(ticks), stamps.tick), notes


def day_numbers(fields: Array, order: str, year: int = _LEAP_YEAR) -> tuple[Array, Array]:
    """Days since 1970 by this order of the fields, and which of them are in the calendar."""
    named = dict(zip(order if len(fields) == 3 else order.replace("y", ""), fields, strict=True))
    years, months, days = named.get("y", np.array(year)), named["m"], named["d"]
    years = years + np.select([years < _CENTURY_TURN, years < 100], [2000, 1900], 0)
    month = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    following = month + np.timedelta64(1, "M")
    start, stop = (first.astype("datetime64[D]").astype(np.int64) for first in (month, following))
    return start + days - 1, (months >= 1) & (months <= 12) & (days >= 1) & (days <= stop - start)


def _days(stamps: Stamps, form: str | None, cells: Cells, place: Place) -> Array:
    """The one reading that the calendar allows. Readings with the same steps count as one."""
    orders = [form] if form in stamps.orders else stamps.orders
    years = (_LEAP_YEAR,) if len(stamps.dates) == 3 else (_LEAP_YEAR, _PLAIN_YEAR)
    readings = [
        (order, *day_numbers(stamps.dates, order, year)) for order in orders for year in years
    ]
    valid = [(order, days - days[0]) for order, days, exist in readings if exist.all()]
    if not valid:
        row = max(int(exist.argmin()) for _, _, exist in readings)
        raise InputError(f"{place(row)}: '{shown(cells[row])}' is no date, read as those before it")
    if all((days == valid[0][1]).all() for _, days in valid):
        return valid[0][1]
    options = [f"--x-as {order}" for order in dict(valid)]
    if len(options) == 1:
        raise InputError(
            f"{place(0)}: these dates pass the end of February and have no year; add the year"
        )
    raise InputError(
        f"{place(0)}: the day and month of the date '{shown(cells[0])}' are in doubt; "
        f"set {' or '.join(options)}"
    )


def _date_fields(group: Group, match: re.Match[str]) -> tuple[list[Array], tuple[str, ...]]:
    """The fields, and the orders that their form allows. A named month is put in the middle."""
    if not match["date"]:
        return [], ()
    start, stop = match.span("date")
    spans = [run.span() for run in re.compile(r"\d+").finditer(group.pattern, start, stop)]
    name = re.search("[a-z]{3}", match["date"].lower())
    if len(spans) == 1 and not name:
        spans = [(start, start + 4), (start + 4, start + 6), (start + 6, stop)]
    fields = [group.integers(*span) for span in spans]
    year_is_first, year_is_last = (last - first == 4 for first, last in (spans[0], spans[-1]))
    if name:
        month = np.full(len(group.rows), MONTHS.index(name[0]) + 1)
        return [fields[0], month, *fields[1:]], ("ymd",) if year_is_first else ("dmy",)
    if year_is_first:
        return fields, ("ymd",)
    return fields, ORDERS[1:] if year_is_last or len(fields) == 2 else ORDERS


def _clock_fields(group: Group, match: re.Match[str]) -> Array:
    start, stop = match.span("clock")
    runs = re.compile(r"\d+" if ":" in match["clock"] else r"\d\d")
    fields = np.zeros((3, len(group.rows)), np.int64)
    for field, run in zip(fields, runs.finditer(group.pattern, start, stop), strict=False):
        field += group.integers(*run.span())
    if match["half"]:
        hours = fields[0] % 12 + (12 if match["half"] in "pP" else 0)
        fields[0] = np.where(fields[0] > 12, -1, hours)  # 13:00 PM is refused as a negative hour
    return fields


def _zone(group: Group, match: re.Match[str]) -> tuple[Array | int, str]:
    """The offsets in seconds, and what they count from: UTC, a zone's name, or nothing known."""
    zone = (match["zone"] or "").upper()
    if not (digits := len(re.findall(r"\d", zone))):
        return 0, "UTC" if zone in ("Z", "GMT") else zone
    number = group.integers(*match.span("zone"))
    minutes = number * 60 if digits <= 2 else number // 100 * 60 + number % 100
    return minutes * (-60 if "-" in zone else 60), "UTC"


def _fault(text: str) -> str:
    if is_missing(text):
        return "the time is missing; --missing drop leaves such rows out"
    if is_month(text):
        return f"'{text}' is a month, which is no one instant; give dates, or a step with --dx"
    return f"'{text}' is not a date or a time; if the data ends or begins here, see --lines"
