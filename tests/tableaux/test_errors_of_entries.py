"""An entry's error has no more digits than the integral that it is measured against."""

from fractions import Fraction

import pytest

import exactquad as eq
from exactquad.tableaux.errors import errors_of

LOG_2 = Fraction("0.6931471805599453094172321214581765680755")


def errors(radius, status=eq.Status.CERTIFIED):
    """Of 1/x on [1, 2] at n = 12, where no integral better than ``radius`` is to be had."""
    table = eq.tableau_of("1/x", 1, 2, 12)

    def integral_to(digits):
        if digits > 30:
            raise eq.IntegrationError("out of time")
        return eq.Result(LOG_2 + radius / 2, radius, status, "gauss", 1)

    return table, errors_of(table, 3, table.rounded, integral_to)


def test_what_the_integral_cannot_resolve_is_bounded_and_not_printed():
    table, found = errors(Fraction(1, 10**14))
    pairs = [
        pair
        for two in zip(table.columns, found.columns, strict=True)
        for pair in zip(*two, strict=True)
    ]
    hidden = [abs(entry - LOG_2) for entry, error in pairs if error is None]
    assert 0 < len(hidden) < len(pairs)
    assert max(hidden) < float(found.notes[0].split()[-1].rstrip(".")) < 2 * max(hidden)
    for entry, error in pairs:
        assert error is None or float(error) == pytest.approx(entry - LOG_2, rel=1e-7, abs=0)


def test_errors_against_an_estimate_say_so():
    assert errors(Fraction(1, 10**30))[1].notes == ()
    (note,) = errors(Fraction(1, 10**30), eq.Status.ESTIMATED)[1].notes
    assert "estimated and not proved" in note
