"""A polynomial's sums come from a few samples, and are those of all the samples."""

from fractions import Fraction

import pytest
import sympy

import exactquad as eq
from benchmarks.literal import literal_tableau
from exactquad.sampling.formulas import RationalSampler


@pytest.mark.parametrize(
    ("formula", "function", "n"),
    [
        ("7", lambda x: 7, 12),
        ("x^4", lambda x: x**4, 256),
        ("x^5 - x/3", lambda x: x**5 - x / 3, 331),
        ("(2x - 1)^3 (x + 1)^4", lambda x: (2 * x - 1) ** 3 * (x + 1) ** 4, 686),
    ],
)
def test_every_entry_is_that_of_the_literal_procedure(formula, function, n):
    a, h = Fraction(2), Fraction(-7, 3 * n)
    y = [Fraction(function(a + i * h)) for i in range(n + 1)]
    table = eq.tableau_of(formula, 2, "-1/3", n)
    assert table.columns == literal_tableau(y, h)
    assert table.romberg.columns == eq.tableau(y, h).romberg.columns
    assert table.estimates() == eq.tableau(y, h).estimates()


def test_other_arithmetics_take_the_same_path():
    n, (x, c) = 99_999_989, sympy.symbols("x c")  # a prime: A_n − ∫x⁴ = (b − a)⁵/(30n²)
    rounded = eq.tableau_of("x^4", 0, "pi", n, digits=40).value
    assert abs(rounded - (sympy.pi**5 * (6 * n * n + 1) / (30 * n * n)).evalf(50)) < 1e-40
    assert eq.tableau_of(x**4, 0, c, 101).value == c**5 / 5 + c**5 / (30 * 101**2)


def test_the_samples_taken_do_not_grow_with_n(monkeypatch):
    taken, values = [], RationalSampler.values
    monkeypatch.setattr(
        RationalSampler, "values", lambda s, i, j: taken.append(j - i) or values(s, i, j)
    )
    assert eq.tableau_of("x^7 - 2x + 10", 0, 1, 2**26).value == Fraction(73, 8)
    assert sum(taken) <= 27 * 8 + 2


def test_a_bad_executor_is_refused_though_it_is_not_needed():
    with pytest.raises(eq.InputError, match="executor must be"):
        eq.tableau_of("x", 0, 1, 1000, executor=2)
