"""At random t in its region, real and complex, a formula's value lies inside its expansion.

The truth is Arb's ball for the formula itself, at a high precision. Each table row must be reached
by one of the formulas, and the bounds must be tight enough that a smaller constant would fail.
"""

import random

import pytest
from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import accurately, precision
from exactquad.certify.expansions import evaluation, integrals
from exactquad.certify.expansions.coefficients import ball_of, from_tree
from exactquad.certify.expansions.expansion import Bound, Expansion
from exactquad.certify.expansions.failures import NoExpansion, TooWide
from exactquad.certify.expansions.scales import LEAST_START, ONE, Region, T, modulus
from exactquad.formula.evaluate.balls import ball_function
from exactquad.formula.functions.catalogue import RECORDS
from exactquad.formula.functions.lowering import lower
from exactquad.formula.syntax.parser import parse

# In t, which tends to 0. A function at infinity has 1/t in its argument.
OPERATIONS = """
    (1 + t)*(2 - t^(1/3))^5/(3 + t^sqrt(2)); (t - 3*t^2)^(-7/2); (-t - t^2)^(1/3); (I*t - 1)^pi;
    (-I*t - 1)^(1/2); log(sin(t)/t); log(t + t^2*log(t)); log(-log(t)); log(-1 + I*t);
    log(-2 - I*t); 1/(1 - log(t)); sqrt(4 + log(t)^2); t^t; exp(1/t + 1 + t);
    exp(-1/t^2 + 3/t)/(1 + t); 1/(exp(1/t) - 1); exp(-exp(1/t))/t^9; exp(-log(t)^2)*t^-3;
    exp(-(3 + sin(1/t))/t); (1/t)^(1/t); exp(I/t)/(2 + t); sin(1/t + t)*cos(sqrt(2)/t);
    sin(log(t))/(1 + t); 1/(3 + sin(1/t)); log(3 + cos(1/t)); exp(sin(1/t)); sin(exp(1/t));
    sin(2 + t) - cos(1/3 - 2*t); sin(I + t); Abs(t^2 - t); Abs(1 + I*t); Abs(sin(1/t))*t;
    sqrt(Abs(cos(1/t))); sign(t^3 - t^2); sign(I + t); sign(sin(1/t)); floor(2 - t);
    floor(3/2 + t + I*(1 + t)); floor(1/t); Max(t, t^2, sin(t)); Min(t, sin(1/t));
    Piecewise((t, (t < 1) & (t^2 > 0)), (2, True)); re(exp(I*t)); im(log(I + t));
    Piecewise((1/t, sin(1/t) < 0), (2, True)); conjugate(t^I); rf(1/t, 3); rf(2 + t, 1/3 + t);
    (sin(t) - tan(t))/t^3; 1/t - 1/sin(t); sinc(t + pi); atan(sin(1/t)/t); besselj(floor(2 + t), t);
    atan(sin(1/t)); t^(1 + I)*t^(1 - I); exp(-1/t) + t^7; t^2*log(t)^9 + t/(1 - t)
"""
REGULAR = """
    erf(1 + t); gamma(1/3 - t); zeta(2 + I*t); besselj(2, 3 + t); besselk(1 + t, 2); airyai(t);
    LambertW(t); LambertW(-1/5 + t, -1); LambertW(t - 1, 2); elliptic_f(1 + t, 1/2); erfinv(t);
    polylog(2, t + 1/2); Ei(t - 1); besselk(1/3, t - 2); sqrt(t - 2); asin(2 + t);
    lerchphi(t, 2, 1); elliptic_k(2 + t); lowergamma(1/3, t - 1); atan(2*I + I*t);
    asinh(-2*I + I*t); acosh(t - 3)
"""
AT_ZERO = """
    atan(@); asin(@); asinh(@); sinh(@); cosh(@); erf(@); erfc(@); fresnelc(@); fresnels(@); E1(@);
    expint(2, @); expint(1/3, @); expint(-2, @); uppergamma(1/3, @); uppergamma(-1, @); Ei(@);
    Si(@); lowergamma(1/3, @); Ci(@); Shi(@); Chi(@); besselk(0, @); besselk(-2, @);
    besselk(1/3, @); besselj(-3, @); besselj(1/3, @); besseli(-1, @); besseli(2, @); gamma(@ - 2);
    rgamma(@); zeta(3, @); loggamma(@ - 1); digamma(@); polygamma(0, @); polygamma(2, @ - 1);
    lerchphi(1 - @, 1, 1/2); lerchphi(1 - @, 1/2, 4/3);
    zeta(1 + @); polylog(5/2, @); polylog(3, 1 - @); polylog(3/2, 1 - @); polylog(-2, 1 - @);
    hyperu(1/3, 3, @); hyperu(1/3, -1, @); hyperu(1/3, 1/5, @); hyperu(-2, 1/3, @);
    hyp2f1(1/3, 1/5, 38/15, 1 - @); elliptic_k(1 - @); hyp2f1(1/3, 2/3, -1/2, 1 - @);
    hyp2f1(4/3, 2/3, 1, 1 - @); elliptic_e(1 - @); elliptic_k(@); elliptic_e(@);
    legendre(1/3, @ - 1); chebyshevt(5, 1 + @); chebyshevu(1/2, 1 - @); hermite(5, @);
    gegenbauer(3, 1/3, @); jacobi(1/2, 1/3, 1/4, @ - 1); assoc_laguerre(1/2, 1/3, @); acos(1 - @);
    LambertW(@ - 1/e); asin(@ - 1); acosh(@ - 1); acosh(1 + @); atanh(1 - @); atan(I + @); expm1(@);
    gegenbauer(3, -3/2, @);
    tan(pi/2 + @); cot(@); sec(@); csc(@); coth(@); csch(@); erfi(@); dirichlet_eta(1 + @);
    barnesg(@ - 1); jtheta(1, 1/3, @)
"""
AT_INFINITY = """
    atan(@); asinh(@); erfc(@); erfcx(@); fresnelc(@); fresnels(@); expint(5/2, @);
    uppergamma(1/3, @); lowergamma(1/3, @); Ei(@); besselk(1/3 + I, @); besselj(1, @);
    besseli(2, @); rgamma(@ + 1/3); polylog(3, @); polylog(-1, @); hyperu(1/3, 5, @);
    hyp0f1(1/3, @); hyp1f1(1/3, 5/4, @); hermite(1/3, @); legendre(4, @); asin(@); acosh(@)
"""
OFF_THE_LEFT = "gamma(@); loggamma(@); digamma(@); polygamma(2, @)"
ON_THE_REAL_AXIS = """
    Si(@); Ci(@); Shi(@); Chi(@); bessely(1, @); besselj(7/2, @); airyai(@); airyaiprime(@);
    airybi(@); airybiprime(@); tanh(@); sech(@)
"""
OTHERS = """
    bessely(0, t); bessely(1/3, t); erfinv(1 - t); erfinv(t - 1); zeta(1/t); zeta(3, 1/t);
    LambertW(1/t); LambertW(-t, -1); LambertW(t - 1/e, -1); LambertW(-t - 1/e, -1);
    elliptic_k(-1/t); elliptic_e(-1/t); hyp2f1(1/3, 1/5, 2, -1/t); hyp2f1(1, 1, 3, I/t);
    hyp2f1(1, 1/2, 3, -I/t); besselk(12, 1/t); besseli(20, 1/t); besselj(1/3, 2/t + 5);
    struveh(0, 1/t); struveh(7/3, 1/t); struvel(0, 1/t); struvel(5/2, 1/t); struvel(-1/3, 1/t);
    barnesg(1/t); jtheta(2, 0, 1 - t); jtheta(3, 0, 1 - t); jtheta(4, 0, 1 - t);
    jtheta(1, 1, 1 - t); jtheta(3, 1/9, 1 - t); jtheta(2, pi, 1 - t); bessel_modulus(0, 1/t);
    bessel_modulus(4/3, 2/t); bessel_modulus(1, t); elliptic_f(pi/4 - t, 2);
    elliptic_e(5*pi/6 + t, 4); elliptic_pi(1/3, pi/4 - t, 2)
"""


def split(text):
    return [" ".join(formula.split()) for formula in text.split(";")]


def placed(formulas, arguments):
    return [formula.replace("@", f"({z})") for formula in split(formulas) for z in arguments]


FORMULAS = [
    *split(OPERATIONS),
    *split(REGULAR),
    *placed(AT_ZERO, ["t", "-t", "(I - 1)*t"]),
    *placed(AT_INFINITY, ["1/t", "-1/t", "I/t", "-I/t"]),
    *placed(OFF_THE_LEFT, ["1/t", "I/t", "1 - I/t"]),
    *placed(ON_THE_REAL_AXIS, ["1/t", "-1/t"]),
    *split(OTHERS),
]


def expansion_of(text, wedge, length):
    start = LEAST_START
    while True:
        t = Expansion(Region(arb(start), wedge, length), {T: mpq(1)}, real=True)
        try:
            return evaluation.expand(lower(parse(text, internal=True)), t)
        except TooWide:
            start += 0.5
            assert start < 12


def excess(text, g, u):
    """|f − terms| over the bound on it, at L = u; above 1 is a fault."""
    t = lambda: (-u).exp()  # noqa: E731
    truth = accurately(lambda: ball_function(lower(parse(text, internal=True)))(t()), 150)
    assert truth.is_finite()
    if g.real and u.imag.is_zero():
        assert truth.imag.contains(0)
    gap = (truth - sum(ball_of(c) * scale.at(u) for scale, c in g.terms.items())).abs_lower()
    allowed = g.remainder.size * abs(g.remainder.scale.at(u)) if g.remainder else arb(0)
    return arb(0) if gap.is_zero() else gap / allowed


def points(g, rng):
    """Complex points stay near the real axis, where the formula's own branches are the same."""
    for depth in (0, rng.random(), 3 * rng.random()):
        yield acb(g.region.start + depth, rng.uniform(-0.3, 0.3) if g.region.wedge else 0)


def is_holomorphic_as_written(text):
    """Steps and values along a cut continue off the real axis by other formulas."""
    steps = ("Abs", "sign", "floor", "Max", "Piecewise", "re(", "im(", "conjugate", "erfinv")
    beside_cuts = ("(-t", "- t", "t - ", "(t) - ", "1/t", "I/t", "+ I*t", "- I*t", "2 + t", "(I*t")
    return not any(word in text for word in (*steps, *beside_cuts))


@pytest.mark.slow
@pytest.mark.parametrize("text", FORMULAS)
def test_the_value_lies_inside(text):
    rng = random.Random(text)
    with precision(200):
        for wedge in (False, True) if is_holomorphic_as_written(text) else (False,):
            try:
                g = expansion_of(text, wedge, rng.randint(4, 6))
            except NoExpansion:
                assert wedge
                continue
            for u in points(g, rng):
                assert excess(text, g, u) <= 1, (wedge, u)


@pytest.mark.parametrize(
    ("text", "continued"),
    [
        ("log(t + t^2)", lambda t, u: -u + (1 + t).log()),
        ("1/sqrt(sin(t))", lambda t, u: (u / 2).exp() * (t / t.sin()).sqrt()),
        ("log(-log(t))/(1 - t)", lambda t, u: u.log() / (1 - t)),
        ("Abs(t^2 - t)^(1/3)", lambda t, u: (-u / 3).exp() * (1 - t).root(3)),
        ("1/(7 + log(t)^2)", lambda t, u: 1 / (7 + u * u)),
        ("t^t", lambda t, u: (-u * t).exp()),
        ("atan(1/t)", lambda t, u: acb.pi() / 2 - t.atan()),
        ("E1(t)", lambda t, u: t.expint(1) + t.log() + u),
        ("sqrt(t - 2)", lambda t, u: acb(0, 1) * (2 - t).sqrt()),
    ],
)
def test_a_wedge_holds_the_continuation_however_far_it_winds(text, continued):
    rng = random.Random(text)
    with precision(400):
        g = expansion_of(text, True, 3)
        for _ in range(40):
            along = g.region.start + rng.expovariate(0.2)
            u = acb(along, (along * rng.choice([-1, 1, rng.uniform(-1, 1)])).mid()).mid()
            gap = continued((-u).exp(), u) - sum(ball_of(c) * s.at(u) for s, c in g.terms.items())
            assert gap.abs_lower() <= g.remainder.size * abs(g.remainder.scale.at(u))


@pytest.mark.slow
def test_every_row_is_reached(monkeypatch):
    reached, honest = set(), evaluation._Evaluator._fits

    def watching(self, row, node, z, limit):
        if fits := honest(self, row, node, z, limit):
            reached.add(((node.name, len(node.args)), row))
        return fits

    monkeypatch.setattr(evaluation._Evaluator, "_fits", watching)
    with precision(64):
        for text in FORMULAS:
            expansion_of(text, False, 4)
    assert {(key, row) for key, record in RECORDS.items() for row in record.rows} <= reached


@pytest.mark.parametrize(
    "text",
    [
        "exp(t)",
        "1/(1 - t)",
        "log(1 - t)",
        "sin(1 + t)",
        "polylog(2, t)",
        "erfc(1/t)",
        "besselk(0, 1/t)",
        "(1 + t + t^2)^5",
    ],
)
def test_a_remainder_a_third_the_size_would_fail(text):
    with precision(200):
        g = expansion_of(text, False, 4)
        assert max(excess(text, g, acb(g.region.start + k)) for k in range(3)) > 1 / 3


@pytest.mark.parametrize(
    "text",
    ["t^(1/9)*log(t)^5", "exp(-1/t + 3/sqrt(t))/t^4", "exp(-1/t)*log(t)^6", "exp(sqrt(-log(t)))*t"],
)
def test_a_supremum_holds_at_every_depth(text):
    with precision(100):
        (scale,) = expansion_of(text, False, 4).terms
        for start in (4, 6, 30):
            bound = Region(arb(start)).supremum(modulus(scale))
            sizes = [abs(scale.at(acb(start + k / 2))).lower() for k in range(200)]
            assert max(sizes) <= bound


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        *((text, False) for text in ("t^(1/10^50)", "1/log(t)^2", "sin(1/t)/sqrt(t)")),
        *((text, False) for text in ("sin(log(t))/log(t)", "sin(1/t^2)/t", "t*floor(1/t)*t")),
        *((text, True) for text in ("1 + 0*t", "1/log(t)", "sin(1/t)/t", "sin(log(t))")),
        *((text, True) for text in ("sin(1/t)^2", "t*floor(1/t)", "2 + sign(sin(1/t))")),
        ("sign(sin(1/t))", False),  # nothing is proved
        ("1/2 + sign(sin(1/t))", False),
    ],
)
def test_divergence_over_l_is_proved_only_where_it_holds(text, verdict):
    with precision(300):
        assert integrals.diverges(expansion_of(text, False, 4)) is verdict


def test_a_coefficient_that_may_be_zero_proves_no_divergence():
    with precision(100):
        unknown_zero = from_tree(lower(parse("besselj(0, 1) + besselj(2, 1) - 2*besselj(1, 1)")))
        g = Expansion(Region(arb(1), False, 3), {ONE: unknown_zero}, [Bound(T, arb(1))])
        assert not integrals.diverges(g)
        assert integrals.divergent_terms(g)
