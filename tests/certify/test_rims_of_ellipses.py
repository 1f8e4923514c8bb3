"""Boxes along a rim prove a formula holomorphic within it only if it is, and bound it there."""

import random

import pytest
from flint import acb, arb

from exactquad.arithmetic.balls import precision
from exactquad.certify.rules.covering import upper_rim
from exactquad.formula.evaluate.balls import ball_function
from exactquad.formula.evaluate.batches import Batch
from exactquad.formula.evaluate.loops import bound_within
from exactquad.formula.functions.lowering import template

# Each formula, and its singular point that is nearest to the panel [-1, 1].
SINGULAR = {
    "1/(z^2 + 1)": 1j,
    "1/(z - 2)^3": 2,
    "(z + I)^-2": -1j,
    "z/((z - 3)*(z - 1 - I))": 1 + 1j,
    "z/((z - 1 - I)*exp(z)*(z + 9)^2*3*(z - 9))": 1 + 1j,
    "(z + I)/(z + I)": -1j,
    "1/((z - I)/(z + I))": 1j,
    "1/(z + 2)^-1": -2,
    "(1/(z + 2))^0": -2,
    "1/(exp(2*z) + 1)": 1.5708j,
    "exp(1/(z - 2))": 2,
    "sinc(1/(z - 2))": 2,
    "sqrt(z^2 + 1)": 1j,
    "log(z + 2)": -2,
    "log(1 + I*z)": 1j,
    "log(1 - I*z)": -1j,
    "1/(2 - z)^(1/3)": 2,
    "(z + 2)^z": -2,
    "(z + 2)^(1/100)": -2,
    "tan(z)": 1.5708,
    "sec(z)": 1.5708,
    "cot(z/2 + 1)": -2,
    "csc(z/2 + 1)": -2,
    "tanh(z)": 1.5708j,
    "sech(z)": 1.5708j,
    "coth(z + 2)": -2,
    "csch(z + 2)": -2,
    "asin(z/2)": 2,
    "acos(z/2)": 2,
    "atan(z)": 1j,
    "asinh(z)": 1j,
    "asinh(20*z + 60)": -3 + 0.05j,
    "acosh(z + 3)": -2,
    "atanh(z/2)": 2,
}


def bound(text, rho, pairs):
    return bound_within(Batch(template(text)), upper_rim(arb(-1), arb(1), arb(rho), pairs))


@pytest.mark.parametrize(("text", "point"), SINGULAR.items())
def test_a_singular_point_is_seen_however_deep_it_lies(text, point):
    axis = (abs(point - 1) + abs(point + 1)) / 2
    reach = axis + (axis * axis - 1) ** 0.5
    rng = random.Random(text)
    with precision(64):
        for pairs in (1, 4, 16, 48):
            assert not any(bound(text, reach * k, pairs).is_finite() for k in (1.001, 1.5, 4, 50))
        most, f = bound(text, rho := reach**0.7, 48), ball_function(template(text))
        assert most.is_finite()
        for _ in range(40):
            w = rho ** rng.choice([1, rng.random()]) * acb(rng.uniform(-1, 1)).exp_pi_i()
            assert abs(f((w + 1 / w) / 2)) <= most


@pytest.mark.parametrize("text", ["(-2)^z", "z/0", "(z + log(0))^0", "gamma(z + 9)", "Abs(z + 9)"])
def test_what_the_argument_does_not_cover_has_no_bound(text):
    with precision(64):
        assert not bound(text, 2, 32).is_finite()


@pytest.mark.parametrize("pairs", [1, 4, 7, 48])
def test_the_boxes_cover_the_rim_in_turn(pairs):
    with precision(64):
        boxes = upper_rim(arb(1), arb(4), arb(3), pairs)
    with precision(200):
        for k, box in enumerate(boxes):
            for share in (0, 0.3, 1):
                w = 3 * acb((k + arb(share)) / len(boxes)).exp_pi_i()
                assert box.contains(2.5 + 0.75 * (w + 1 / w))
