"""Dates and times as x. Python's datetime says how far apart they are."""

import io
from datetime import UTC, datetime, timedelta, timezone
from fractions import Fraction
from itertools import pairwise

import openpyxl
import pytest

Y = [2, 5, 3, 8, 4, 1]
DAYS = [datetime(2032, 2, 26) + timedelta(days) for days in (0, 1, 3, 4, 8, 20)]  # a leap year
NIGHT = [datetime(2031, 12, 31, 23, 58, 7) + timedelta(0, s) for s in (0, 45, 100, 170, 300, 43900)]
MINUTES = [datetime(2031, 1, 1, 9, 57) + timedelta(0, 60 * m) for m in (0, 1, 2, 3, 5, 9)]


def area(times):
    steps = (Fraction((b - a) // timedelta(microseconds=1), 10**6) for a, b in pairwise(times))
    return str(sum(h * (a + b) / 2 for h, (a, b) in zip(steps, pairwise(Y), strict=True)))


def log(stamps, header="when,power", separator=","):
    rows = (f"{stamp}{separator}{y}.0\n" for stamp, y in zip(stamps, Y, strict=False))
    return header + "\n" + "".join(rows)


def written(times, form, *more):
    return log([when.strftime(form) for when in times], *more)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%dT%H:%M:%S.000+05:30",
        "%Y/%m/%d_%H:%M:%S",
        "%Y%m%dT%H%M%S",
        "%d.%m.%Y %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%d-%b-%Y %H:%M:%S CET",
        '"%a, %B %d, %Y %H:%M:%S"',
        "%H:%M:%S",
        "%I:%M:%S %p",
    ],
)
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_times_past_midnight(trapezoid, form, separator):
    assert trapezoid(written(NIGHT, form, f"when{separator}power", separator)) == area(NIGHT)


@pytest.mark.parametrize(
    ("form", "header", "separator", "options"),
    [
        ("%Y-%m-%d,%H:%M:%S", "Date,Time,power", ",", []),
        ("%Y-%m-%d,%H:%M:%S", "Date,Time,power", ",", ["--x", "time"]),
        ("%H:%M:%S;%d.%m.%Y", "Zeit;Datum;P", ";", []),
        ("%Y-%m-%d %H:%M:%S", "", " ", []),
        ("%H:%M:%S,+0%d0", "time,current,power", ",", ["--y", "3"]),
        ("%m/%d/%Y %I:%M:%S %p", "", " ", []),
        ("%Y-%m-%d %H:%M:%S +0100", "", " ", []),
        ("%Y%m%d%H%M%S", "timestamp,power", ",", []),
    ],
)
def test_a_time_in_several_columns_or_none(trapezoid, form, header, separator, options):
    assert trapezoid(written(NIGHT, form, header, separator), *options) == area(NIGHT)


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %y", "%Y%m%d", "%d%m%Y", "%m/%d", "%d %B"]
)
@pytest.mark.parametrize("order", [1, -1])
def test_dates(trapezoid, form, order):
    assert trapezoid(written(DAYS[::order], form, "date,flow")) == area(DAYS[::order])


def test_zones_count_and_fractions_are_exact(trapezoid):
    times = [
        datetime(2031, 3, 30, tzinfo=UTC) + timedelta(0, 1500 * i, 250 * i * i) for i in range(6)
    ]
    zones = [timezone(timedelta(minutes=m)) for m in (60, 60, 120, 120, -210, 0)]
    stamps = [when.astimezone(zone).isoformat() for when, zone in zip(times, zones, strict=True)]
    assert trapezoid(log(stamps)) == area(times)
    assert trapezoid(log(["1970-01-01 00:00:00.000000001", "2370-01-01"])) == str(
        (146097 * 86400 - Fraction(1, 10**9)) * Fraction(7, 2)
    )


def test_elapsed_times(trapezoid):
    assert trapezoid(log(["23:00:00", "49:00:00"])) == str(26 * 3600 * 7 // 2)
    assert trapezoid(log(["59:58.5", "60:00.5"])) == "7"
    assert trapezoid(log(["59:58", "60:00"], "t [mm:ss],y")) == "7"


@pytest.mark.parametrize(
    ("unit", "seconds", "name"),
    [("min", 60, "minutes"), ("h", 3600, "hours"), ("d", 86400, "days")],
)
def test_the_output_names_the_unit(samples, unit, seconds, name):
    found = samples(written(DAYS, "%F"), "--unit", unit, "--rule", "trapezoid").json
    assert Fraction(found["value"]) == Fraction(area(DAYS)) / seconds
    assert found["source"]["time_unit"] == name
    assert f"Time is counted in {name}." in found["notes"]


@pytest.mark.parametrize(
    ("times", "form", "header", "option"),
    [
        ([datetime(2031, 3, d) for d in range(1, 7)], "%d/%m/%Y", "date,y", "dmy"),
        ([datetime(2031, m, 3) for m in range(1, 7)], "%m-%d-%Y", "date,y", "mdy"),
        ([datetime(2031, 5, d) for d in range(13, 19)], "%d.%m.%y", "date,y", "dmy"),
        ([datetime(2031, 3, d) for d in range(1, 24, 4)], "%m/%d", "a,y", "mdy"),
        (DAYS, "%Y%m%d", "a,y", "ymd"),
        ([datetime(2031, 1, 29) + timedelta(d) for d in range(6)], "%y%m%d", "a,y", "ymd"),
        (MINUTES, "%H%M", "a,y", "hms"),
        (MINUTES, "%H%M00", "a,y", "hms"),
        ([when + timedelta(hours=1) for when in MINUTES], "%H%M", "time,y", "hms"),
        (
            [datetime(2031, 1, 1, 10) + timedelta(0, 900 * i) for i in range(6)],
            "%H.%M",
            "a,y",
            "hms",
        ),
        (MINUTES, "%H:%M", "time,y", "hms"),
        ([datetime(2031, 1, 1) + timedelta(0, 25 * i) for i in range(6)], "%M:%S", "time,y", "ms"),
    ],
)
def test_two_readings_are_refused_until_one_is_chosen(trapezoid, times, form, header, option):
    content = written(times, form, header)
    assert f"--x-as {option}" in trapezoid(content)
    assert trapezoid(content, "--x-as", option) == area(times)


def test_what_only_looks_like_a_time(trapezoid):
    assert trapezoid(log(["0958", "1000"]), "--x-as", "number") == "147"
    assert trapezoid(log(["1/4", "3/4"]), "--x-as", "number") == "7/4"
    assert trapezoid(log(["0", "1/3", "2/3"])) == "5/2"
    assert trapezoid(log(["0400", "0480"])) == "280"
    assert trapezoid(log([1000, 1010, 1020, 1050, 1100, 1200], "a,b")) == "790"
    assert trapezoid(log([1700000000, 1700000002], "time,y")) == "7"
    assert trapezoid(log(["03/04/2031 10:00", "03/04/2031 10:02"])) == "420"  # either way
    assert trapezoid(log(["03/04/2031", "04/04/2031"], "Date (dd/mm/yyyy),y")) == "302400"


@pytest.mark.parametrize(
    ("stamps", "cause"),
    [
        (["01/2031", "02/2031"], "month"),
        (["2031-01", "2031-02"], "month"),
        (["203112", "203201"], "month"),
        (["Jan 2031", "Feb 2031"], "month"),
        (["2/27", "3/13"], "no year"),
        (["27 Feb", "13-Mar"], "no year"),
        (["2031365", "2032001"], "a year and its day"),
        (["2031-02-27", "2031-02-28", "2031-02-29"], "line 4, column 1 (date): '2031-02-29'"),
        (["13/01/2031", "01/14/2031"], "line 3"),
        (["10:00:00", "10:61:00"], "line 3"),
        (["11:00:00 AM", "13:00:00 PM"], "line 3"),
        (["2031-01-01 10:00Z", "2031-01-01 11:00"], "zone"),
        (["2031-10-26 02:30 CEST", "2031-10-26 02:40 CET"], "zone"),
        (["2031-01-01", "2031-01-02", "10:00:00"], "line 4"),
        (["2031-01-01", "2031-01-02", "2031-01-0"], "line 4"),
        (["12:59:58", "12:59:59", "01:00:00"], "line 4: x in column 1 (date) is out of order"),
    ],
)
def test_times_that_cannot_be_read(trapezoid, stamps, cause):
    assert cause in trapezoid(log(stamps, "date,y"))


def test_a_time_column_is_never_passed_over(trapezoid):
    content = log([f"{when},{i * i}" for i, when in enumerate(NIGHT)], "when,meter,power")
    assert "--y" in trapezoid(content)
    assert trapezoid(content, "--y", "power") == area(NIGHT)
    assert "--unit is for dates" in trapezoid(content, "--x", "2", "--unit", "h")


@pytest.mark.parametrize(
    "convert", [lambda t: t, datetime.time, lambda t: t - NIGHT[0] + timedelta(hours=23)]
)
def test_xlsx_dates_times_and_durations(trapezoid, convert):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [("when", "power"), *zip(map(convert, NIGHT), Y, strict=True)]:
        book.active.append(row)
    book.save(saved)
    assert trapezoid(saved.getvalue()) == area(NIGHT)


def test_the_ends_of_a_day_and_of_a_century(trapezoid):
    assert trapezoid(log(["2031-01-01 23:00", "2031-01-01 24:00"])) == "12600"
    assert "no time" in trapezoid(log(["2031-01-01 23:00", "2031-01-01 25:00"]))
    assert trapezoid(log(["31-Dec-99", "01-Jan-00"]), "--unit", "d") == "7/2"


def test_a_date_with_its_clock_missing_is_not_midnight(trapezoid):
    stamps = ["2031-01-01,23:00:00", "2031-01-02,", "2031-01-02,01:00:00"]
    assert "line 3" in trapezoid(log(stamps, "date,time,y"))
    assert trapezoid(log(stamps, "date,time,y"), "--missing", "drop", "--unit", "h") == "5"
