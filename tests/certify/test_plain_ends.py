"""Ends that need no expansion: a power or logarithm times a holomorphic factor, or plain decay."""

import math
import random
from functools import reduce

import pytest
from flint import acb, arb
from gmpy2 import mpq
from mpmath import fp, mp

import exactquad as eq
from exactquad.arithmetic.balls import precision, to_ball, to_mpf
from exactquad.budget import Budget
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.effort import Goal
from exactquad.certify.plain import NotPlain, terms
from exactquad.certify.plain.decay import negligible_tail
from exactquad.certify.rules.covering import Covering
from exactquad.certify.rules.fejer import fejer
from exactquad.formula.evaluate.balls import DEFLATED, Mode, ball_function
from exactquad.formula.functions.lowering import template
from exactquad.formula.tree import call
from exactquad.reference.integrate import run

PLAIN = [
    ("sqrt(x)*log(x)", 0, 1, lambda: -mp.mpf(4) / 9),
    ("log(x)^3*x^(-9/10)", 0, 1, lambda: -60000),
    ("log(x)^2", 0, 5, lambda: 5 * (mp.log(5) ** 2 - 2 * mp.log(5) + 2)),
    ("log(x)*log(1 - x)", 0, 1, lambda: 2 - mp.pi**2 / 6),
    ("log(x)/(1 - x)", 0, 1, lambda: -(mp.pi**2) / 6),
    ("sqrt(x)/sqrt(1 - x^2)", 0, 1, lambda: mp.beta(0.75, 0.5) / 2),
    ("sqrt(tan(x))", 0, "pi/2", lambda: mp.pi / mp.sqrt(2)),
    ("log(cos(x))", 0, "pi/2", lambda: -mp.pi * mp.log(2) / 2),
    ("sqrt(-sin(x/3))", "3*pi", "6*pi", lambda: 3 * mp.beta(0.75, 0.5)),
    ("sqrt(1 - cos(x))", 0, "2*pi", lambda: 4 * mp.sqrt(2)),
    ("(x - sin(x))/x^3", 0, 1, lambda: mp.hyper([0.5, 1], [1.5, 2, 2.5], -0.25) / 6),
    ("atanh(x)/x", 0, 1, lambda: mp.pi**2 / 8),
    ("exp(x^(1/4))", 0, 1, lambda: 24 - 8 * mp.e),
    ("I*sqrt(-x)*log(-x)", -1, 0, lambda: -4j / mp.mpf(9)),
    ("besselj(0, x)/sqrt(x)", 0, 1, lambda: 2 * mp.hyper([0.25], [1, 1.25], -0.25)),
    ("1/sqrt(2*(cos(x) - cos(2)))", 0, 2, lambda: mp.ellipk(mp.sin(1) ** 2)),
    ("1/(1 + x^2)", "-oo", "oo", lambda: mp.pi),
    ("1/(1 + x^(3/2))", 0, "oo", lambda: 4 * mp.pi / mp.sqrt(27)),
    ("log(1 + 9/x^2)", 0, "oo", lambda: 3 * mp.pi),
    ("atan(x)^2/x^2", "-oo", 0, lambda: mp.pi * mp.log(2)),
    ("exp(-x)*log(x)", 0, "oo", lambda: -mp.euler),
]


@pytest.mark.parametrize("digits", [30, 70])
@pytest.mark.parametrize(("f", "a", "b", "truth"), PLAIN, ids=[case[0] for case in PLAIN])
def test_a_plain_end_takes_a_weighted_rule(f, a, b, truth, digits):
    result = run(f, a, b, digits=digits, explain=True)
    assert result.status == "certified"
    assert any("holomorphic factors" in step.grounds for step in result.plan)
    with mp.workdps(digits + 30):
        assert abs(result.value - truth()) <= result.error < abs(truth()) / 10**digits


@pytest.mark.parametrize(
    ("f", "a", "b", "error"),
    [
        ("1/x", 0, 1, eq.DivergenceError),
        ("sin(x)/x^2", 0, 1, eq.DivergenceError),
        ("(cos(x) - 1 + 1e-60)/x", 0, 1, eq.DivergenceError),
        ("1/sin(x)", "pi/2", "pi", eq.DivergenceError),
        ("sqrt(x)/(x - 1/3)", 0, 1, eq.DivergenceError),
        ("exp(-x)/(x - 1000)", 0, "oo", eq.DivergenceError),
        ("exp(-x) + 1e-50*exp(x - 1000)", 0, "oo", eq.DivergenceError),
        ("exp(-x) + 1e-90/x", 1, "oo", eq.DivergenceError),
        ("exp(-x)*tan(x)", 0, "oo", eq.IntegrationError),
        ("sqrt(x)/(sin(x)^2 + cos(x)^2 - 1)", 0, 1, eq.IntegrationError),
    ],
)
def test_what_only_looks_plain_has_no_value(f, a, b, error):
    with pytest.raises(error):
        eq.integrate(f, a, b, seconds=10)


def test_a_far_peak_is_not_part_of_a_negligible_tail():
    result = eq.integrate("exp(-x) + exp(-(x - 5000)^2)", 0, "oo")
    with mp.workdps(50):
        assert abs(result.value - 1 - mp.sqrt(mp.pi)) <= result.error < 1e-30


@pytest.mark.parametrize(
    ("p", "q", "h"), [("0", 0, 1), ("-99/100", 0, 0.25), ("1/2", 1, 3), ("7/3", 3, 0.5)]
)
def test_the_weighted_rule_errs_on_chebyshev_polynomials_as_its_bound_assumes(p, q, h):
    with precision(300), mp.workdps(90):
        rule = fejer(mpq(p), q, arb(h))
        mass = rule.norm * h / 2
        degree, power = rule.round_up(9), mp.mpf(mpq(p).numerator) / mpq(p).denominator + 1
        points, weights = rule.nodes(degree, 300)
        integrals = [  # of the weight times (t/h)^j
            (-1) ** q
            * mp.gammainc(q + 1, -(power + j) * mp.log(h)).real
            / (power + j) ** (q + 1)
            / mp.mpf(h) ** j
            for j in range(3 * degree)
        ]
        shifted = [[1], [-1, 2]]
        for k in range(3 * degree):
            before, now = [*shifted[k], 0, 0], [0, *shifted[k + 1], 0]
            shifted.append([4 * now[j] - 2 * now[j + 1] - before[j] for j in range(k + 2)])
            shifted[-1].append(4 * now[k + 2])
            total = h / 2 * sum(w * x.chebyshev_t(k) for x, w in zip(points, weights, strict=True))
            error = abs(to_mpf(total) - mp.fdot(shifted[k], integrals))
            assert error < 1e-50 if k < degree + 2 else error <= 2 * to_mpf(mass)
        assert all(abs(weight) <= 2 * rule.norm for weight in weights)
        ends = [0, min(1, h**power), h**power]  # in s = t^(p + 1)
        size = fp.quad(lambda s: abs(fp.log(s) / power) ** q if s else 0, ends) / power
        assert size <= to_mpf(mass) * (1 + 1e-9)


@pytest.mark.parametrize(("g", "order"), [("sin(t)", 1), ("1 - cos(t)", 2), ("log(1 + t) - t", 2)])
def test_a_deflated_ball_holds_the_quotient(g, order):
    draw = random.Random(1)
    with precision(100):
        deflated, plain = (
            ball_function(tree, Mode.ANALYTIC)
            for tree in (call(DEFLATED, template(g), order), template(g))
        )
        finite = 0
        for _ in range(60):
            x, y, radius = draw.uniform(-1, 1), draw.uniform(-0.5, 0.5), draw.uniform(0, 0.6)
            t = acb(x + draw.uniform(-radius, radius), y + draw.uniform(-radius, radius))
            ball = deflated(acb(arb(x, radius), arb(y, radius)))
            assert not ball.is_finite() or ball.contains(plain(t) / t**order)
            finite += ball.is_finite()
        assert finite > 30


@pytest.mark.parametrize(
    "f",
    [
        "exp(-x)",
        "x^11*exp(-x)",
        "exp(-(x - 5)^2/8)*x^3",
        "x/sinh(x)",
        "x^2*exp(x)/(1 + exp(x))^2",
        "1/(2^(2*x/3) + 1)",
        "exp(-sqrt(x))*log(x)^2",
        "exp(-x/3) + 5*exp(-x/3)*atan(x)",
        "exp(-12*cosh(x/4))*cosh(x)",
        "exp(-x)*sqrt(1 - exp(-2*x))",
        "x^-30 + exp(-x)",
        "x*besselk(0, x)^3",
        "besselk(5/3, x - 2)*besseli(1, x/2)",
        "expint(1, 3*x)*besselj(1, x/100)^2",
        "uppergamma(7/2, x)",
        "erfc(x/3)*erfc(-x)",
        "airyai(x)*exp(x)",
        "4^x/gamma(x + 1)",
        "hermite(7, -x)*exp(-x^2)",
        "laguerre(5, x)*exp(-x)",
    ],
)
def test_the_bound_on_a_tail_holds_and_is_negligible(f):
    tree = template(f)
    with precision(100), mp.workdps(12):
        goal = Goal(60, 100, 0, 0, Budget(60))
        cut, bound = negligible_tail(tree, 1, 8, goal)
        values, start = ball_function(tree), to_mpf(cut)
        tail = mp.quad(  # to 2·cut, and relative to the bound, since mpmath's tolerance is absolute
            lambda x: to_mpf(abs(values(to_ball(x))) / bound), mp.linspace(start, 2 * start, 4)
        )
        assert 1e-30 < tail <= 1 + 1e-9 and bound < goal.tolerance


@pytest.mark.parametrize("f", ["1/x", "exp(x)", "exp(-x)/cos(x)", "exp(-x)*I", "exp(x*sin(x))"])
def test_other_tails_have_no_such_bound(f):
    with precision(100), pytest.raises(NotPlain):
        negligible_tail(template(f), 1, 8, Goal(60, 100, 0, 0, Budget(60)))


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        ("exp(x)*expint(1, x)/(1 + x)^3", lambda: mp.quad(scaled_e1_over_a_cube, [0, 1, mp.inf])),
        ("exp(-1001*x/1000)*besseli(0, x)", lambda: 1000 / mp.sqrt(2001)),
        ("exp(999*x/1000)*besselk(0, x)", lambda: 1000 * mp.acos("-0.999") / mp.sqrt(1999)),
        ("exp(-510*x)*besseli(0, 500*x)", lambda: 1 / mp.sqrt(10100)),
    ],
)
def test_a_tail_whose_exponentials_cancel_is_not_cut_far_out(f, truth):
    result = eq.integrate(f, 0, "oo", digits=10)
    with mp.workdps(25):
        assert abs(result.value - truth()) <= result.error and result.evaluations < 2000


def scaled_e1_over_a_cube(x):
    return mp.exp(x) * mp.e1(x) / (1 + x) ** 3


@pytest.mark.parametrize(
    ("f", "pole"),
    [
        ("1/(1 + 4*x^2)", 0.5j),
        ("1/(x + I/2)", -0.5j),
        ("1/(x - I/2)", 0.5j),
        ("log(5/4 - x)", 1.25),
    ],
)
def test_a_covering_stops_short_of_a_singular_point_on_either_side(f, pole):
    with precision(64):
        g = Integrand(template(f), "x", Budget(60))
        rho, most = Covering(g, arb(-1), arb(1)).widest(4.0, 1.1, 200, 1000)
        rim = (rho * mp.expjpi(k / 50) for k in range(100))
        assert all(abs(g.on_box(to_ball((z + 1 / z) / 2))) <= most for z in rim)
    root = mp.sqrt(pole**2 - 1)
    assert 0.8 < rho / max(abs(pole + root), abs(pole - root)) < 1


@pytest.mark.parametrize("pole", [0.3 + 0.2j, -0.7 - 0.1j, 1.1 + 0.3j])
def test_no_number_of_boxes_lets_a_pole_slip_between_them(pole):
    with precision(128):
        g = Integrand(template(f"1/(x - ({pole.real}) - I*({pole.imag}))"), "x", Budget(60))
        rho, _ = Covering(g, arb(-1), arb(1)).widest(4.0, 1.0, 2000, math.inf)
    root = mp.sqrt(pole**2 - 1)
    assert 0.99 < rho / max(abs(pole + root), abs(pole - root)) < 1


@pytest.mark.slow
def test_a_pole_beside_the_range_is_heeded_at_many_digits():
    result = eq.integrate("1/(x - 3/10 - I/5)", -1, 1, digits=800, method="gauss")
    with mp.workdps(850):
        assert abs(result.value - mp.log(mp.mpc(7, -2) / mp.mpc(-13, -2))) <= result.error


@pytest.mark.parametrize("crossing", ["9/10", "1/3"])
def test_an_arctangent_that_is_infinite_at_an_end_may_cross_its_cut(crossing):
    result = eq.integrate(f"atan(({crossing} - x + 5*I)/x)", 0, 1, digits=12)
    with mp.workdps(20):
        c = mp.mpf(crossing)
        assert abs(result.value - mp.quad(lambda x: mp.atan((c - x + 5j) / x), [0, c, 1])) < 1e-12


def nested(step, depth, inner="x"):
    return reduce(lambda text, _: step.format(text), range(depth), inner)


@pytest.mark.parametrize(
    ("f", "b"),
    [
        ("*".join(f"(1 + sqrt(x)/{k})" for k in range(1, 30)), 1),
        (nested("(1 + {})**6/64", 3, "sqrt(x)"), 1),
        (nested("tan({})", 20, "x/9") + "*sqrt(x)", 1),
        (nested("sinh({})", 20, "1/(9 + x)") + "*exp(-x)", "oo"),
        (nested("1/(2**x + {})", 16), 50),
        (nested("atan(1/(1/x + {}))", 18) + "/x", 1),
    ],
    ids=["product", "powers", "tan", "sinh", "continued fraction", "cuts"],
)
def test_the_work_does_not_double_with_each_factor_or_level(f, b):
    result = eq.integrate(f, 0, b, digits=10)
    names = {name: getattr(math, name) for name in ("sqrt", "tan", "sinh", "exp", "atan")}
    truth = fp.quad(eval(f"lambda x: {f}", names), [0, 1] if b == 1 else [0, 1, 5, 50])
    assert result.status == "certified" and float(result) == pytest.approx(truth, rel=1e-9)


def test_a_high_power_that_dies_out_is_not_followed_over_its_peak():
    result = eq.integrate("x^3000*exp(-x)", 0, "oo")
    with mp.workdps(50):
        assert abs(result.value - math.factorial(3000)) <= result.error
    assert result.evaluations < 1000


def test_a_slip_in_the_terms_is_refused(monkeypatch):
    monkeypatch.setattr(terms, "_in_half_turns", lambda angle: mpq(3, 2))
    with pytest.raises(eq.IntegrationError, match=r"terms .* a fault in exactquad"):
        eq.integrate("cos(x)*log(pi/2 - x)", 0, "pi/2")


FACTORS = """
    sqrt(x); x^(-2/3); x^(7/4); log(x); log(3*x)^2; log(1 - x); (1 - x)^(-1/5); sqrt(1 - x^2);
    sqrt(sin(pi*x)); log(sin(pi*x/2)); cos(pi*x/2)^(1/3); sin(2*x)/x; x/expm1(x); exp(sqrt(x));
    (1 - cos(x))/x^2; log(1 + x)/x; atan(1/x); x*cot(x); 1/(1 + x^2); exp(-3*x); cos(9*x);
    (log(x) + sqrt(x)); (1 + x^(1/3)); erf(x)/x; sqrt(x - 1); exp(I*x); atanh(x); (x - 1/2)
"""
WEIGHTS = "exp(-x); exp(-x^2/3); 1/(1 + x^4); sech(2*x); 1/(1 + exp(x)); (2 + x)^(-7/2)"


@pytest.mark.parametrize("seed", range(24))
def test_the_short_way_agrees_with_the_long_one(seed):
    draw, factors = random.Random(seed), [text.strip() for text in FACTORS.split(";")]
    if seed % 3:
        f, b = "*".join(draw.sample(factors, 2)), 1
    else:
        tame = [text for text in factors if not any(s in text for s in ("pi", "cot", "atanh"))]
        f, b = f"{draw.choice(tame)}*{draw.choice(WEIGHTS.split(';'))}", "oo"
    short = eq.integrate(f, 0, b, digits=draw.choice([8, 20, 40]))
    long = eq.integrate(f, 0, b, digits=20, method="gauss")
    with mp.workdps(80):
        assert abs(short.value - long.value) <= short.error + long.error
    assert "fejer" not in long.method


def test_a_refusal_names_a_place_in_x_and_not_in_the_distance_from_the_end(clock):
    with pytest.raises(eq.IntegrationError, match=r"ran out near x = 10[01]"):
        eq.integrate("sqrt(x - 100)*cos(x)/(x - 99)", 100, 101, seconds=0.006)
