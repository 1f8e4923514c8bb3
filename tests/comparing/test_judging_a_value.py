"""Expected values come from mpmath's closed forms and from Python's own floats and decimals."""

import math
import random
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import exactquad as eq
from exactquad.display.row import row_text

GAUSSIAN = ("exp(-x^2)", 0, 1)
with mpmath.workdps(120):
    DIGITS = Decimal(str(mpmath.sqrt(mpmath.pi) * mpmath.erf(1) / 2))
TRUTH = Fraction(DIGITS)


@pytest.fixture(scope="module")
def gaussian():
    return eq.integrate(*GAUSSIAN)


def result_of(value, error=0, status="certified"):
    return eq.Result(value, error, eq.Status(status), "given", 0, digits=30)


@pytest.mark.parametrize("digits", range(1, 29))
def test_a_decimal_is_judged_to_the_digits_that_it_has(gaussian, digits):
    context = Context(digits)
    rounded, cut = context.plus(DIGITS), Context(digits, ROUND_DOWN).plus(DIGITS)
    found = gaussian.against(str(rounded))
    assert (found.verdict, found.digits, found.proved) == ("consistent", digits, True)
    found = gaussian.against(cut)
    assert found.verdict == "consistent"
    assert any("cut off" in note for note in found.notes) == (cut != rounded)
    for wrong in (context.next_plus(rounded), context.next_minus(cut)):
        if float(wrong) != float(DIGITS):
            found = gaussian.against(wrong)
            assert (found.verdict, found.proved) == ("refuted", True)
            assert digits - 2 <= found.digits < digits


@pytest.mark.parametrize(
    ("value", "verdict"),
    [
        (0.7468, "consistent"),
        (0.7469, "refuted"),
        ("7.468e-1", "consistent"),
        ("0.7468D+00", "consistent"),
        ("0.74680", "refuted"),
        ("-0.7468", "refuted"),
        ("0.75", "consistent"),
        ("3/4", "refuted"),
        (Fraction(7468, 10000), "refuted"),
        (1, "refuted"),
        ("1", "refuted"),
        (1.0, "refuted"),
        (0.0, "refuted"),
        (float(TRUTH).hex(), "consistent"),
        (math.nextafter(float(TRUTH), 1).hex(), "refuted"),
        (np.array(0.7468), "consistent"),
        ("0.7468 + 0.1*I", "refuted"),
        ("sqrt(pi)*erf(1)/2", "consistent"),
        (sympy.sqrt(sympy.pi) * sympy.erf(1) / 2, "consistent"),
        (sympy.Float("0.7468"), "consistent"),
        (mpmath.mpf(float(TRUTH)), "consistent"),
        (mpmath.pi, "refuted"),
        ("sqrt(pi)*erf(1)/2 + 1e-28", "refuted"),
    ],
    ids=str,
)
def test_every_kind_of_value(gaussian, value, verdict):
    found = gaussian.against(value)
    assert (found.verdict, bool(found)) == (verdict, verdict != "refuted")


@pytest.mark.parametrize("kind", [float, np.float32, np.float16])
def test_a_float_is_judged_in_its_own_format(gaussian, kind):
    nearest = kind(float(TRUTH))
    assert gaussian.against(nearest).verdict == "consistent"
    ulp = Fraction(float(np.spacing(nearest)))
    for steps in (0, 3, -70):
        value = kind(Fraction(float(nearest)) + steps * ulp)
        found, difference = gaussian.against(value), Fraction(float(value)) - TRUTH
        assert found.ulps == pytest.approx(float(abs(difference) / ulp), rel=1e-9)
        assert float(found.difference) == pytest.approx(float(difference), rel=1e-9, abs=0)
    assert found.verdict == "refuted"


def test_the_nearest_double_is_never_refuted_however_it_is_printed():
    rng = random.Random(1)
    for _ in range(40):
        truth = Fraction(rng.randrange(-(10**40), 10**40), 10 ** rng.randrange(20, 60) + 1)
        result, near = result_of(truth, abs(truth) / 10**30), float(truth)
        for value in (near, repr(near), f"{near:.16e}", near.hex()):
            assert result.against(value), value
        assert result.against(near).ulps <= 0.5
        assert not result.against(f"{near + 30 * math.ulp(near):.16e}")


def test_a_double_printed_to_thirty_digits_claims_too_much(gaussian):
    found = gaussian.against(f"{float(TRUTH):.30f}")
    assert (found.verdict, found.digits) == ("refuted", 16)


def test_a_short_float_that_is_right_has_all_its_digits():
    found = eq.integrate("sin(x)", 0, "pi/3").against(0.5)
    assert found.digits >= 16 and found.ulps == 0


def test_nines_are_not_a_cut_off_whole_number():
    two = eq.integrate("sin(x)", 0, "pi")
    assert [two.against(v).verdict for v in ("1.999", "2.000", "2.001")] == [
        "refuted",
        "consistent",
        "refuted",
    ]


def test_only_algebra_says_equal():
    assert eq.integrate("sin(x)", 0, "pi").against(2).verdict == "consistent"
    assert result_of(mpmath.mpf(2)).against(2).verdict == "consistent"
    third = eq.integrate("x^2", 0, 1)
    verdicts = [third.against(v).verdict for v in ("1/3", "0.3333", 1 / 3, "1/3 + 1e-900")]
    assert verdicts == ["equal", "consistent", "consistent", "refuted"]
    assert eq.integrate("x", 0, "1 + sqrt(2)").against("3/2 + sqrt(2)").verdict == "equal"
    assert eq.integrate("x", 0, "pi").against("pi^2/2 + exp(-2000)").verdict == "refuted"


def test_a_constant_that_sympy_takes_for_zero_is_refuted():
    assert eq.integrate("x", -1, 1).against("atanh(9999999/10000000)").verdict == "refuted"


def test_what_neither_balls_nor_algebra_decide_is_only_consistent():
    found = eq.integrate("1", 0, "Si(1)").against("hyper([1/2], [3/2, 3/2], -1/4)")
    assert found.verdict == "consistent" and found.digits > 30


def test_a_famous_near_miss_is_refuted():
    found = eq.integrate("exp(x)", "0", "pi*sqrt(163)", digits=35).against(640320**3 + 743)
    assert (found.verdict, found.digits) == ("refuted", 29)
    assert float(found.difference) == pytest.approx(7.4992740e-13, abs=1e-17)


def test_an_estimate_proves_nothing():
    samples = eq.integrate_samples(np.exp(np.linspace(0, 1, 13)), dx=1 / 12)
    found = [samples.against(v) for v in ("1.71828", "1.8")]
    assert [(c.verdict, c.proved) for c in found] == [("consistent", False), ("refuted", False)]
    (row,) = eq.integrate_table([(mpmath.exp, 0, 1)], against=2, round="half", trace=False)
    assert " ".join(row_text(row, "", False).split()).count("(not proved, since") == 2


def test_a_rough_result_vouches_for_no_more_than_it_has():
    found = result_of(Fraction(7468, 10**4), Fraction(1, 10**4)).against("0.74685555555555555555")
    assert (found.verdict, found.digits, found.ulps, found.difference) == ("consistent", 3, None, 0)
    assert found.error >= 1.5e-4


def test_an_integral_that_cannot_be_told_from_zero():
    zero = eq.integrate("sin(x)", 0, "2pi")
    found = zero.against(0)
    assert (found.verdict, found.digits, found.ulps) == ("consistent", 0, None)
    found = zero.against(2.2e-16)
    assert (found.verdict, found.digits, found.ulps) == ("refuted", 0, None)
    assert float(found.difference) == 2.2e-16


def test_complex_values():
    result, truth = eq.integrate("exp(I*x)", 0, 1), complex(math.sin(1), 1 - math.cos(1))
    for value in ("0.8415 + 0.4597*I", "(0.8415+0.4597j)", "0.8415+0.4597i", 0.8415 + 0.4597j):
        assert (result.against(value).verdict, result.against(value).digits) == ("consistent", 4)
    assert result.against("i*(1 - exp(i))").verdict == "consistent"
    assert not result.against("0.8415") and not result.against("0.8415 - 0.4597*I")
    assert complex(result.against(1j).difference) == pytest.approx(1j - truth)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (math.nan, "not a finite number"),
        (-math.inf, "not a finite number"),
        ("nan", "not a finite number"),
        ("oo", "not a finite number"),
        ("1/(1 - 1)", "divides by"),
        ("k/2", "name with no value"),
        ("", "empty"),
        ("0,75", "decimals are written with a point"),
        ("1e9999999", "limit"),
        (mpmath.mpf(2) ** 10**12, "limit"),
        (None, "one number"),
        (True, "one number"),
        ((0.7468, 1e-9), "one number"),
        (np.ones(2), "one number"),
    ],
    ids=range(14),
)
def test_what_is_no_value_is_refused(gaussian, value, cause):
    with pytest.raises(eq.InputError, match=cause):
        gaussian.against(value)


def test_what_is_no_single_number_cannot_judge():
    with pytest.raises(eq.InputError, match="give values to its parameters"):
        eq.integrate("a x", 0, 1).against(1)
    with pytest.raises(eq.InputError, match="array"):
        eq.integrate_samples(np.ones((2, 5))).against(4)
    with pytest.raises(eq.InputError, match="no finite error"):
        result_of(1.0, math.inf, "estimated").against(1)


def test_the_command_exits_1_on_a_refuted_value(cli):
    run = cli("integrate", *GAUSSIAN, "--against", "0.7469", "--json")
    found, difference = run.json["against"], Fraction("0.7469") - TRUTH
    assert (run.code, found["verdict"], found["digits"]) == (1, "refuted", 3)
    assert abs(Fraction(found["difference"]) - difference) <= Fraction(found["error"]) < 1e-10
    assert float(found["ulps"]) == pytest.approx(float(difference * 2**53), rel=1e-2)
    assert "refuted (proved)" in cli("integrate", *GAUSSIAN, "--against", "-1").words
    run = cli("integrate", *GAUSSIAN, "--against", "0.7468")
    assert run.code == 0 and "consistent to 4 digits" in run.words and "equal" not in run.out


def test_the_command_takes_the_digits_that_the_value_needs(cli):
    right = Context(80).plus(DIGITS)
    run = cli("integrate", *GAUSSIAN, "--digits", 5, "--against", right, "--json")
    assert (run.json["value"], run.json["against"]["digits"], run.code) == ("0.74682", 80, 0)
    wrong = Context(80).add(right, Decimal("3e-80"))
    assert cli("integrate", *GAUSSIAN, "--against", wrong).code == 1


def test_round_sets_the_format_of_the_ulps(cli):
    run = cli("integrate", *GAUSSIAN, "--against", "0.7468", "--round", "single", "--json")
    expected = (TRUTH - Fraction("0.7468")) * 2**24
    assert float(run.json["against"]["ulps"]) == pytest.approx(float(expected), abs=0.5)


def test_a_bad_value_is_refused_before_any_work(cli):
    run = cli("integrate", "1/x", 0, 1, "--against", "1 +")
    assert run.code == 2 and "value to judge" in run.err
    run = cli("integrate", *GAUSSIAN, "--against", 1, "--against", 2)
    assert run.code == 2 and "only once" in run.err
