"""The constants in the rules' bounds, and the tighter ball forms, against direct computation."""

import random

import pytest
from flint import acb, arb

from exactquad.arithmetic.balls import accurately, precision
from exactquad.certify.rules.clenshaw_curtis import clenshaw_curtis
from exactquad.certify.rules.gauss import gauss
from exactquad.formula.evaluate.balls import Mode, ball_function
from exactquad.formula.evaluate.batches import Batch
from exactquad.formula.functions.lowering import template
from exactquad.formula.functions.vocabulary import ELEMENTARY


@pytest.mark.parametrize("rule", [gauss, clenshaw_curtis], ids=lambda rule: rule.name)
@pytest.mark.parametrize("wanted", [1, 5, 20, 45])
def test_a_rule_errs_on_chebyshev_polynomials_as_its_bound_assumes(rule, wanted):
    degree = rule.round_up(wanted)
    with precision(300):
        points, weights = rule.nodes(degree, 300)
        errors = [
            abs(
                sum(w * x.chebyshev_t(k) for x, w in zip(points, weights, strict=True))
                - (0 if k % 2 else arb(2) / (1 - k * k))
            )
            for k in range(4 * degree + 10)
        ]
        assert degree >= wanted
        assert all(weight > 0 for weight in weights)
        assert all(error < 1e-40 for error in errors[: degree + 2] + errors[1::2])
        # Each even coefficient is at most 2M/ρᵏ, so the constant is twice the largest error.
        constant = arb(rule.constant[0]) / rule.constant[1]
        assert constant / 2 < 2 * max(error.upper() for error in errors) <= constant


WIDE = """
    asin(z); acos(z); atanh(z); acosh(z); asinh(z); atan(z); besselk(0, z); besselk(7/3 + I, z);
    besselk(z, 2); besselj(3, z); besselj(1/3, z); besselj(-1/3, z); besseli(2, z); besseli(9/2, z);
    bessely(0, z); bessely(7/2, z); expint(1/3, z); expint(3, z); uppergamma(5/2, z); erf(z);
    erfc(z); erfcx(z); digamma(z); polygamma(2, z); loggamma(z); elliptic_k(z); elliptic_e(z);
    elliptic_f(z, 1/2); elliptic_e(z, 3); elliptic_pi(1/3, z, 1/2); polylog(2, z); polylog(1/2, z);
    airyai(z); airyaiprime(z); airybi(z); airybiprime(z); fresnels(z); fresnelc(z); z^(-3/2); z^7;
    1/cosh(9*z); 1/(1 + exp(5*z))^3; 1/(2 + z^6); sin(7*z)^-2; kummer(1/2, 1, 0, 3*z);
    kummer(5/2, 7, 0, 3*I*z); erfinv(z/30); elliptic_pi(1/3, z); bessel_modulus(1/3, z);
    besselj(1, 9*z); bessely(4/3, 9*z); zeta(1/2 + I*z); LambertW(z); 1/z^(3/2)
"""


@pytest.mark.parametrize("text", [text.strip() for text in WIDE.split(";")])
def test_a_wide_ball_holds_the_values_at_its_edges(text):
    rng, tree, tried = random.Random(text), template(text), 0
    for _ in range(30):
        size = 20 ** rng.uniform(-0.7, 1)
        centre = acb(size * rng.choice([-1, 1, 1]), rng.choice([0, 0, rng.uniform(-size, size)]))
        dx = size * rng.uniform(0.01, 0.5)
        dy = 0 if centre.imag.is_zero() and (rng.random() < 0.4 or "erfinv" in text) else dx / 2
        with precision(64):
            mode = Mode.ANALYTIC if dy else Mode.VALUE
            wide = ball_function(tree, mode)(centre + acb(arb(0, dx), arb(0, dy)))
            if wide.is_finite():
                z = centre + acb(dx * rng.choice([-1, 1]), dy * rng.choice([-1, 0, 1]))
                assert wide.overlaps(accurately(lambda: ball_function(tree)(z.mid()), 20))  # noqa: B023
                tried += 1
    assert tried


@pytest.mark.parametrize("name", ELEMENTARY)
def test_a_batch_leaves_the_real_axis_where_it_must(name):
    tree, points = template(f"{name}(sqrt(z)/3 + (z - 3)^(1/3))"), [arb(-2), arb(1), arb(5)]
    with precision(80):
        for x, y in zip(points, Batch(tree)(points), strict=True):
            assert acb(y).overlaps(ball_function(tree)(acb(x)))
            assert y.rad() < 1e-15
