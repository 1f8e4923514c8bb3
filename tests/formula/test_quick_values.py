"""Values of Y, K and E from kept polynomials, and the slopes that cover a ball's radius."""

import pytest
from flint import acb, arb, fmpq

from exactquad.arithmetic.balls import precision
from exactquad.formula.evaluate.balls import ball_function
from exactquad.formula.functions.catalogue import RECORDS
from exactquad.formula.functions.families.exponential_integrals import _convergents
from exactquad.formula.functions.lowering import template

ARB = {"bessely": acb.bessel_y, "besselk": acb.bessel_k, "besselj": acb.bessel_j}


def holds_the_truth(name, order, points, function, bits=192):
    for x in points:
        with precision(bits + 208):
            nu = acb(order)
        with precision(bits):
            value = RECORDS[name, 2].ball.quick(nu, acb(x))
            blurred = RECORDS[name, 2].ball.quick(nu, acb(arb(x, x * 2**-30)))
        with precision(1200):
            assert value.rel_accuracy_bits() > bits - 12
            assert value.contains(function(acb(x), acb(order)))
            assert (name == "expint" and blurred is None) or blurred.contains(
                function(acb(x) * (1 + 2**-31), acb(order))
            )


@pytest.mark.parametrize("name", ["bessely", "besselk"])
@pytest.mark.parametrize("order", ["0", "1/3", "-7/2", "9", "-3", "40", "-81/2"])
def test_a_quick_bessel_value_is_narrow_and_holds_the_truth(name, order):
    """The tail of a series is largest just below a power of two."""
    holds_the_truth(name, fmpq(order), (1e-20, 0.3, 2, 3.999, 17.99, 32, 63.9, 100), ARB[name])


@pytest.mark.parametrize("name", ["bessely", "besselk"])
@pytest.mark.parametrize("order", ["0", "1/3", "-7/2", "9"])
def test_so_is_one_from_a_local_series(name, order):
    """The points are as far from their centres as any can be."""
    holds_the_truth(name, fmpq(order), (17.99, 35.9, 60.1), ARB[name], 320)


@pytest.mark.parametrize("name", ["bessely", "besselk"])
def test_so_is_one_of_an_order_next_to_a_whole_one(name):
    """There the power series cancel, and Arb takes milliseconds."""
    with precision(100):
        order = 1 + acb(2) ** -90
        value = RECORDS[name, 2].ball.quick(order, acb(7))
    with precision(600):
        assert value.rel_accuracy_bits() > 88 and value.contains(ARB[name](acb(7), order))


def test_no_polynomials_are_made_for_an_order_that_varies():
    before = _convergents.cache_info()
    with precision(100):
        value = ball_function(template("expint(x, 30)"))(acb(1.25))
        assert value.overlaps(acb(30).expint(1.25)) and value.rel_accuracy_bits() > 80
    assert _convergents.cache_info() == before


@pytest.mark.parametrize("name", ["besseli", "besseli_scaled"])
@pytest.mark.parametrize("order", [2, -3])
def test_i_of_a_whole_order_is_tight_to_the_left_too(name, order):
    with precision(64):
        box, z = acb(arb(-55, 0.0625), arb(0.0625, 0.0625)), acb(-55.0625, 0.125)
        value = ball_function(template(f"{name}({order}, x)"))(box)
        assert value.contains(z.bessel_i(order, scaled=name != "besseli")) and not value.contains(0)


@pytest.mark.parametrize("order", ["1", "1/3", "7", "1/1000"])
def test_a_quick_exponential_integral_is_narrow_and_holds_the_truth(order):
    """At the first point, the continued fraction is only just deep enough."""
    holds_the_truth("expint", fmpq(order), (28, 60.1, 130), acb.expint)


@pytest.mark.parametrize("order", [1, 0.25, 7])
def test_the_continued_fraction_is_bracketed_also_where_it_converges_slowly(order):
    with precision(300):
        s, x = arb(order), arb(0.5)
        top, bottom, following, gap = _convergents(s.man_exp(), (0, 0))
        error, bound = x.exp() * x.expint(s) - top(x) / bottom(x), gap / following(x) / bottom(x)
        assert bound / 4 < error < bound


@pytest.mark.parametrize("name", ARB)
@pytest.mark.parametrize("order", [0, 0.25, -1.5, 4])
def test_a_slope_far_out_is_near_the_truth(name, order):
    for x in (15, 40):
        with precision(300):
            slope = RECORDS[name, 2].ball.slope(acb(order), acb(arb(x + 2, 2), arb(0, 1)))
            points = (acb(x + k / 2, y) for k in range(9) for y in (-1, 0, 1))
            w = ARB[name]
            most = max(abs(order / z * w(z, order) - w(z, order + 1)).mid() for z in points)
            assert most < slope < 5 * most
