"""The kept Taylor polynomials of Y and K, and the slopes that bound their tails."""

import pytest
from flint import acb, arb, fmpq

from exactquad.arithmetic.balls import precision
from exactquad.formula.functions.catalogue import RECORDS

ARB = {"bessely": acb.bessel_y, "besselk": acb.bessel_k, "besselj": acb.bessel_j}


@pytest.mark.parametrize("name", ["bessely", "besselk"])
@pytest.mark.parametrize("order", [fmpq(0), fmpq(1, 3), fmpq(-7, 2), fmpq(9)], ids=str)
def test_a_quick_value_is_narrow_and_holds_the_truth(name, order):
    """The points are as far from their centres as any can be."""
    for x in (2.249, 4.499, 17.99, 35.9, 60.1):
        with precision(400):
            nu = acb(order)
        with precision(192):
            value = RECORDS[name, 2].ball.quick(nu, acb(x))
            blurred = RECORDS[name, 2].ball.quick(nu, acb(arb(x, 2**-30)))
        with precision(800):
            assert value.rel_accuracy_bits() > 180
            assert value.contains(ARB[name](acb(x), acb(order)))
            assert blurred.contains(ARB[name](acb(x) + 2**-30, acb(order)))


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
