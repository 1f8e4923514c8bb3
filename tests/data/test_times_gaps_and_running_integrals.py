from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.integrate
import scipy.special

import exactquad as eq

Y = [2, 4, 10]
STAMPS = pd.to_datetime(["2031-03-29", "2031-03-30", "2031-04-01"])
DAY = 86400


@pytest.mark.parametrize(
    "x",
    [
        STAMPS,
        STAMPS.as_unit("ns"),
        STAMPS.tz_localize(UTC),
        pd.Series(STAMPS),
        STAMPS.to_period("D"),
        STAMPS - STAMPS[0],
        STAMPS.to_numpy().astype("datetime64[D]"),
        np.array([0, 2, 6], dtype="timedelta64[12h]"),
        list(STAMPS),
        iter(STAMPS.to_pydatetime()),
        list(STAMPS.date),
        [timedelta(days) for days in (0, 1, 3)],
    ],
)
def test_times_count_in_seconds(x):
    result = eq.integrate_samples(Y, x, rule="trapezoid")
    assert result.value == 17 * DAY
    assert "Time is counted in seconds." in result.notes


def test_units_zones_and_fractions_of_a_second():
    assert eq.integrate_samples(Y, STAMPS, rule="trapezoid", unit="d").value == 17
    summer = STAMPS.tz_localize("Europe/Berlin")  # the second step is an hour short
    for x in (summer, list(summer.to_pydatetime())):
        assert eq.integrate_samples(Y, x, rule="trapezoid", unit="h").value == 3 * 24 + 7 * 47
    close = [STAMPS[0], STAMPS[0] + pd.Timedelta(1, "ns")]
    assert eq.integrate_samples([1, 1], close).value == Fraction(1, 10**9)
    months = np.array(["2031-01", "2031-03"], dtype="datetime64[M]")
    assert eq.integrate_samples([1, 1], months, unit="d").value == 59
    for dx in (timedelta(minutes=90), np.timedelta64(90, "m"), pd.Timedelta("90min")):
        assert eq.integrate_samples([1, 1], dx=dx, unit="h").value == Fraction(3, 2)


def test_the_index_of_a_series():
    note = "The index of y is not used; pass it as x to integrate over it."
    for index in (STAMPS, [0.0, 0.5, 1], [0, 1, 3], STAMPS.to_period("D")):
        result = eq.integrate_samples(pd.Series(Y, index), rule="trapezoid")
        assert (result.value, result.notes) == (10, (note,))
    for index in (None, [7, 8, 9], list("abc")):
        assert eq.integrate_samples(pd.Series(Y, index)).notes == ()
    frame = pd.DataFrame({"a": Y}, STAMPS)
    assert eq.integrate_samples(frame, axis=0, rule="trapezoid", unit="d").value.tolist() == [17]


@pytest.mark.parametrize(
    "y",
    [
        [1, None, 3, 5],
        [1.0, np.nan, 3.0, 5.0],
        [Decimal(1), Decimal("NaN"), Decimal(3), Decimal(5)],
        np.ma.array([1, 99, 3, 5], mask=[0, 1, 0, 0]),
        pd.Series([1, pd.NA, 3, 5], dtype="Int64"),
        [1, pd.NA, 3, 5],
    ],
)
def test_dropped_samples_leave_the_others_in_their_places(y):
    with pytest.raises(eq.InputError, match=r'y\[1\].*missing="drop"'):
        eq.integrate_samples(y)
    result = eq.integrate_samples(y, dx=2, rule="trapezoid", missing="drop")
    assert (result.value, result.evaluations) == (16, 3)
    assert "1 of 4" in result.notes[0]


def test_each_row_and_x_may_have_gaps_of_their_own():
    y = np.array([[1, np.nan, 3, 5, 7], [np.nan, 2, 2, 9, 2], [1, np.nan, 1, 1, 1]])
    seconds = np.array([0, 1, 2, "NaT", 6], dtype="timedelta64[s]")
    for x in ([0, 1, 2, np.nan, 6], seconds):
        result = eq.integrate_samples(y.T, x, axis=0, rule="trapezoid", missing="drop")
        assert result.value.tolist() == [24, 10, 6]
    running = eq.integrate_samples(y[0], rule="trapezoid", missing="drop", cumulative=True)
    np.testing.assert_array_equal(running.value, [0, np.nan, 4, 8, 14])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"unit": "h"}, "unit is for"),
        ({"x": [0, 1, 2], "unit": "h"}, "unit is for"),
        ({"x": STAMPS, "unit": "week"}, "must be one of"),
        ({"x": STAMPS, "dx": timedelta(1)}, "not both"),
        ({"x": STAMPS.insert(1, pd.NaT)[:3]}, r"x\[1\] is NaT"),
        ({"x": [date(2031, 1, 1), 2, 3]}, "mixes"),
        ({"x": [datetime(2031, 1, 1), datetime(2031, 1, 2, tzinfo=UTC), None]}, "all dates"),
        ({"x": np.array([0, 1, 2], dtype="timedelta64[M]")}, "fixed length"),
        ({"dx": timedelta(0)}, "not zero"),
        ({"y": STAMPS}, "only x"),
        ({"missing": "fill"}, "must be one of"),
        ({"y": [1.0, np.inf, 2.0], "missing": "drop"}, r"y\[1\] is inf"),
        ({"y": [1, None, None], "missing": "drop"}, "at least 2"),
        ({"y": [None, None], "missing": "drop"}, "at least 2"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(eq.InputError, match=cause):
        eq.integrate_samples(**{"y": Y, **arguments})


GRIDS = {
    "even": np.linspace(0, 3, 42),
    "descending": np.linspace(3, 0, 41),
    "runs": np.r_[0:1:0.05, 1:3.01:0.125],
    "irregular": np.cumsum(np.random.default_rng(4).uniform(0.02, 0.12, 41)),
}


@pytest.mark.parametrize(
    "rule", ["auto", "youngberg", "romberg", "gregory", "simpson", "trapezoid"]
)
@pytest.mark.parametrize("name", GRIDS)
def test_the_running_integral_ends_in_the_total_and_is_covered(rule, name):
    x = GRIDS[name]
    total = eq.integrate_samples(np.cos(x), x, rule=rule)
    running = eq.integrate_samples(np.cos(x), x, rule=rule, cumulative=True)
    assert (running.value[0], running.value[-1], running.error[-1]) == (0, total.value, total.error)
    assert (abs(running.value - np.sin(x) + np.sin(x[0])) <= running.error).all()
    assert rule != "auto" or running.error.max() < 2e-5


@pytest.mark.parametrize("rule", ["simpson", "trapezoid"])
@pytest.mark.parametrize("name", ["even", "irregular"])
def test_running_integrals_agree_with_scipy(rule, name):
    x = GRIDS[name]
    y = np.random.default_rng(5).normal(size=(2, len(x), 3))
    expected = getattr(scipy.integrate, f"cumulative_{rule}")(y, x=x, axis=1, initial=0)
    found = eq.integrate_samples(y, x, rule=rule, axis=1, cumulative=True).value
    np.testing.assert_allclose(found, expected, atol=1e-13)


def test_a_running_integral_keeps_the_kind_of_number():
    found = eq.integrate_samples([t**3 for t in range(6)], dx="1/2", cumulative=True).value
    assert found.tolist() == [Fraction(t**4, 8) for t in range(6)]
    assert eq.integrate_samples([1j, 1j, 1j], cumulative=True).value.tolist() == [0, 1j, 2j]


def test_a_peak_whose_total_needs_no_correction_has_one_on_the_way():
    x = np.linspace(-6, 6, 121)
    running = eq.integrate_samples(np.exp(-(x**2)), x, cumulative=True)
    truth = np.sqrt(np.pi) / 2 * (1 + scipy.special.erf(x))
    assert abs(running.value - truth).max() < 2e-5  # the trapezoid rule is off by 7e-4
