"""Dates and durations as exact numbers of a unit of time."""

from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactquad.data.scaled import Array, Scaled, narrowed
from exactquad.errors import InputError

UNITS = {"s": (1, "seconds"), "min": (60, "minutes"), "h": (3600, "hours"), "d": (86400, "days")}

_SECONDS_IN = {"W": mpq(604800), "D": mpq(86400), "h": mpq(3600), "m": mpq(60)} | {
    name: mpq(1, 1000**power) for power, name in enumerate("s ms us ns ps fs as".split())
}
_TIMES = date | timedelta | np.datetime64 | np.timedelta64


def unit_name(unit: str | None) -> str:
    """The unit's plural. With none given, it is seconds."""
    return UNITS[unit or "s"][1]


def in_unit(seconds: Scaled, unit: str | None) -> Scaled:
    """The same times, counted in the unit."""
    return Scaled(seconds.entries, seconds.unit / UNITS[unit or "s"][0])


def is_duration(value: object) -> bool:
    """Whether this is one length of time, of Python, NumPy or pandas."""
    return isinstance(value, timedelta | np.timedelta64)


def as_times(values: Any) -> Array | None:
    """The values as datetime64 or timedelta64, if they are times. Zones are converted to UTC."""
    if type(values).__name__ == "PeriodIndex":  # each period counts from its start
        values = values.to_timestamp()
    dtype = getattr(values, "dtype", None)
    if getattr(dtype, "tz", None) is not None:  # pandas
        return np.asarray(values, dtype=f"datetime64[{values.dtype.unit}]")
    array = np.asarray(values, dtype=object if dtype is None else None)
    if array.dtype.kind in "mM":
        return array
    if array.dtype != object or not any(issubclass(t, _TIMES) for t in set(map(type, array.flat))):
        return None
    items = [_numpy_time(item) for item in array.flat]
    if len({kind for _, kind in items} - {None}) != 1:
        raise InputError("x must be all dates with a zone, all dates without one, or all durations")
    dtype = next(time.dtype for time, kind in items if kind)
    blank = dtype.type("NaT", np.datetime_data(dtype))  # NumPy wants a unit even for NaT
    return np.array([time if kind else blank for time, kind in items]).reshape(array.shape)


def seconds_of(times: Array, name: str) -> Scaled:
    """Durations in seconds, and dates in seconds from the earliest. NaT counts as zero."""
    if times.dtype.kind == "M" and np.datetime_data(times.dtype)[0] in ("Y", "M"):
        times = times.astype("datetime64[D]")
    tick, count = np.datetime_data(times.dtype)
    if tick not in _SECONDS_IN:
        raise InputError(f"{name} must be in a unit of time with a fixed length, not {times.dtype}")
    known = ~np.isnat(times)
    ticks = narrowed(np.where(known, times.astype(np.int64), 0))
    if times.dtype.kind == "M" and known.any():
        ticks = narrowed(np.where(known, ticks - ticks[known].min(), 0))
    return Scaled(ticks, count * _SECONDS_IN[tick])


def _numpy_time(item: Any) -> tuple[Any, str | None]:
    """NumPy's form of a time, and its kind; no kind if the time is missing."""
    if item is None or item != item:
        return None, None
    if not isinstance(item, _TIMES):
        raise InputError(f"x mixes times with {item!r}")
    has_zone = isinstance(item, datetime) and item.utcoffset() is not None
    if hasattr(item, "to_numpy"):  # pandas, which keeps nanoseconds
        item = item.to_numpy()
    elif isinstance(item, datetime) and has_zone:
        item = item.astimezone(UTC).replace(tzinfo=None)
    if is_duration(item):
        return np.timedelta64(item), "duration"
    return np.datetime64(item), "zoned date" if has_zone else "date"
