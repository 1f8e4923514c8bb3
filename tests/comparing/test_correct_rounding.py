"""Expected values come from closed forms, rounded by Python, NumPy, mpmath and `decimal`."""

import math
import random
from decimal import Context, Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import exactquad as eq
from exactquad.arithmetic.formats import FORMATS

E_LESS_ONE = Context(200).subtract(Context(200).exp(1), 1)


def rounded(f, a, b, fmt, **options):
    (row,) = eq.integrate_table([(f, a, b)], round=fmt, **options)
    if row.failure:
        raise row.failure
    return row.rounded


def from_hex(text):
    figures, exponent = text.replace("0x", "").split("p")
    places = len(figures.partition(".")[2])
    return int(figures.replace(".", ""), 16) * Fraction(2) ** (int(exponent) - 4 * places)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*FORMATS, "2bits", "40bits", "300bits", "1digits", "70digits"])
def test_every_format_in_decimal_and_in_hex(cli, name):
    found = cli("integrate", "exp(x)", 0, 1, "--digits", 3, "--round", name, "--json").json
    assert found["value"] == "1.72"
    found = found["rounded"]
    fmt = FORMATS.get(name)
    precision = fmt.precision if fmt else int(name.rstrip("bitsdg"))
    if "decimal" in name or "digits" in name:
        expected = Fraction(Context(precision).plus(E_LESS_ONE))
        assert (Fraction(found["decimal"]), found["hex"]) == (expected, None)
    else:
        unit = Fraction(1, 2 ** (precision - 1))
        expected = round(Fraction(E_LESS_ONE) / unit) * unit
        assert from_hex(found["hex"]) == expected
        with mpmath.workprec(max(53, precision)):
            assert mpmath.mpf(found["decimal"]) * expected.denominator == expected.numerator
    assert (Fraction(found["value"]), found["proved"]) == (expected, True)


def test_doubles_print_as_python_prints_them():
    rng = random.Random(2)
    for _ in range(60):
        x = Fraction(rng.randrange(-(10**20), 10**20), 3) * Fraction(10) ** rng.randrange(-320, 280)
        found = rounded("1", 0, x, "double")
        assert (float(found), found.hex) == (float(x), float(x).hex())
        assert Decimal(found.decimal) == Decimal(repr(float(x)))


def test_there_is_no_double_rounding():
    just_above_a_tie = 1 + Fraction(1, 2**24) + Fraction(1, 2**80)
    assert np.float32(float(just_above_a_tie)) == 1
    found = rounded(f"{just_above_a_tie} * cos(x)", 0, "pi/2", "single")
    assert float(found) == np.nextafter(np.float32(1), np.float32(2))


@pytest.mark.parametrize(("sign", "expected"), [("+", 1 + 2**-52), ("-", 1.0)])
def test_a_near_tie_takes_more_digits(sign, expected):
    found = rounded(f"(1 + 2^-53 {sign} 1e-150) cos(x)", 0, "pi/2", "binary64")
    assert (float(found), found.proved) == (expected, True)


def test_a_near_tie_in_a_closed_form_takes_more_digits():
    assert float(rounded("1", 0, "1 + 2^-53 + pi/1e200", "binary64")) == 1 + 2**-52


@pytest.mark.parametrize(
    ("b", "expected"), [(2049, 2048), (2051, 2052), ("sqrt(2)^2 + 2047", 2048)]
)
def test_an_exact_tie_goes_to_even(b, expected):
    assert rounded("1", 0, b, "half").real == expected


def test_a_tie_that_only_balls_know_is_refused(cli):
    run = cli("integrate", "2049 cos(x)", 0, "pi/2", "--round", "half", "--json")
    assert (run.code, run.json["status"]) == (3, "failed")
    assert "tie between 2048 and 2050" in run.json["reason"]
    assert Fraction(run.json["best"]["value"]) == 2049


def test_the_time_allowed_covers_every_attempt(clock):
    eq.integrate("2049 cos(x)", 0, "pi/2", digits=60, seconds=0.03)
    with pytest.raises(eq.IntegrationError, match=r"tie between.*seconds allowed ran out"):
        rounded("2049 cos(x)", 0, "pi/2", "half", seconds=0.03)


def test_zero_is_decided_only_where_the_format_has_a_least_number():
    found = rounded("sin(x)", 0, "2pi", "binary32")
    assert (found.decimal, found.proved) == ("0", True) and "sign is not known" in found.notes[0]
    with pytest.raises(eq.IntegrationError, match="cannot be told from zero"):
        rounded("sin(x)", 0, "2pi", "53bits")
    assert rounded("x", -1, 1, "53bits").notes == ()


def test_underflow():
    found = rounded("-exp(-x)", 10, 11, "half")
    assert float(found) == np.float16(math.exp(-11) - math.exp(-10))
    assert "subnormal" in found.notes[0]
    found = rounded("-exp(-x)", 100, 101, "half")
    assert (found.decimal, found.hex) == ("-0", (-0.0).hex()) and "to zero" in found.notes[0]
    assert math.copysign(1, float(found)) == -1


def test_overflow_is_refused():
    assert rounded("65519 cos(x)", 0, "pi/2", "half").real == np.finfo(np.float16).max
    with pytest.raises(eq.IntegrationError, match=r"overflows binary16, whose largest .* 65504"):
        rounded("65521 cos(x)", 0, "pi/2", "half")
    with pytest.raises(eq.IntegrationError, match="of where binary16 overflows"):
        rounded("65520 cos(x)", 0, "pi/2", "half")


def test_each_part_of_a_complex_value_is_rounded():
    found = rounded("cos(x) - I sin(x)/1e60", 0, 1, "double")
    with mpmath.workdps(50):
        real, imag = float(mpmath.sin(1)), float((1 - mpmath.cos(1)) / 10**60)
    assert (found.real, found.imag) == (real, -imag)
    assert (found.decimal, found.hex) == (f"{real} - {imag}*I", f"{real.hex()} - {imag.hex()}*I")
    with pytest.raises(TypeError, match="complex"):
        float(found)


def test_an_imaginary_part_that_rounds_to_zero_is_left_out():
    found = rounded("exp(I x)", -1, 1, "single")
    assert (float(found), "I" in found.decimal) == (np.float32(2 * math.sin(1)), False)
    assert "imaginary part rounds to a zero" in found.notes[0]


def test_an_estimate_is_rounded_without_proof():
    (row,) = eq.integrate_table([(mpmath.exp, 0, 1)], round="single", trace=False)
    assert (row.result.status, row.rounded.proved) == ("estimated", False)
    assert float(row.rounded) == np.float32(math.e - 1)


def test_the_text_and_the_refusals(cli):
    words = cli("integrate", "exp(x)", 0, 1, "--round", "double").words
    near = float(E_LESS_ONE)
    assert f"binary64 {near} hex {near.hex()} rounded to nearest, ties to even (proved)" in words
    run = cli("integrate", "exp(x)", 0, 1, "--round", "binary65")
    assert run.code == 2 and "unknown format" in run.err
    run = cli("integrate", "a x", 0, 1, "--round", "double")
    assert run.code == 2 and "--set" in run.err
