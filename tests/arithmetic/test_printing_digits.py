from decimal import Context, Decimal
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exactquad.arithmetic.digits import bound_text, decimal_text, exact_text


@given(st.fractions(), st.integers(-40, 40), st.integers(1, 30))
def test_rounding_agrees_with_the_decimal_module(value, exponent, digits):
    value *= Fraction(10) ** exponent
    assert Decimal(decimal_text(value, digits)) == Context(digits).divide(*value.as_integer_ratio())


@given(st.floats(1e-300, 1e300))
def test_a_printed_bound_is_still_a_bound(error):
    assert error <= Fraction(bound_text(error)) <= 1.11 * error


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (0.99999, 3, "1.00"),
        (123456.0, 3, "1.23e5"),
        (mpmath.mpf(10) ** -(10**9) * 2.5, 3, "2.50e-1000000000"),
        (1 + 1e-9j, 4, "1.000 + 0*I"),
        (-2j, 2, "-2.0*I"),
    ],
)
def test_layout(value, digits, text):
    assert decimal_text(value, digits) == text


def test_exact_values_print_past_pythons_limit():
    assert exact_text(Fraction(10**5000, 3)) == "1" + "0" * 5000 + "/3"
    assert exact_text(10**5000 * sympy.pi) == "1" + "0" * 5000 + "*pi"
