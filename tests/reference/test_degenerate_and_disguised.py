"""Integrals on which a general identity fails, or which hide a part from an estimate."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb
from mpmath import mp
from sympy.polys.orthopolys import gegenbauer_poly

import exactquad as eq
from exactquad.arithmetic.balls import near, precision
from exactquad.budget import Budget
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.places import Place
from exactquad.certify.effort import Goal
from exactquad.certify.ends import End
from exactquad.certify.planning import Wishes
from exactquad.certify.ranges import Range
from exactquad.errors import Refusal
from exactquad.estimate.window import windowed_end
from exactquad.formula.functions.lowering import template
from exactquad.formula.syntax.parser import parse
from exactquad.reference.strategies import STRATEGIES
from exactquad.reference.summation import evaluate

X = sympy.Symbol("x")


def assert_covers(result, truth):
    assert abs(mp.mpmathify(result.value) - truth) <= result.error + abs(truth) * 1e-25


@pytest.mark.slow
@pytest.mark.parametrize(
    ("amplitude", "function"),
    [
        ("Abs(x + I)", lambda x: mp.sqrt(x * x + 1)),
        ("re(1/(x + I))", lambda x: x / (x * x + 1)),
        ("conjugate(1/(x + I))", lambda x: 1 / (x - 1j)),
        ("Abs(I + Abs(x + I))", lambda x: mp.sqrt(x * x + 2)),
    ],
)
def test_fast_waves_times_a_conjugate(amplitude, function):
    result = eq.integrate(f"{amplitude}*cos(1000x)", 1, 2, digits=15)
    assert result.status == "certified"
    with mp.workdps(30):
        panels = mp.linspace(1, 2, 80)
        truth = mp.quad(lambda x: function(x) * mp.cos(1000 * x), panels, method="gauss-legendre")
        assert_covers(result, truth)


@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("hyp1f1(-1, -3, x)", -5, -4, "-1/2"),
        ("exp(x)*hyp1f1(-1, -3, -30)", 0, 1, "-9*(E - 1)"),
        ("hyp2f1(-1, 1/2, -3, x)*exp(x)", 2, 3, "4*E**3/3 - 7*E**2/6"),
        ("hyper([-2, 1], [-2, 3], x)", -9, -8, "1 - 17/6 + 217/36"),
    ],
)
def test_a_series_that_ends_before_its_pole(f, a, b, truth):
    with mp.workdps(50):
        assert_covers(eq.integrate(f, a, b), mp.mpf(sympy.N(truth, 50)))


def binomial(a, k):
    return sympy.ff(a, k) / sympy.factorial(k)


def jacobi(n, a, b):
    terms = (
        binomial(n + a, n - k) * binomial(n + b, k) * (X - 1) ** k * (X + 1) ** (n - k)
        for k in range(n + 1)
    )
    return sum(terms) / 2**n


@pytest.mark.parametrize(
    ("f", "polynomial"),
    [
        *(
            (f"gegenbauer({n}, {b}, x)", gegenbauer_poly(n, sympy.S(b), X))
            for n, b in [(3, "-3/2"), (4, "-5/2"), (7, "-1/2"), (30, "-3/2"), (2, "-3")]
        ),
        *(
            (f"jacobi({n}, {a}, {b}, x)", jacobi(n, a, b))
            for n, a, b in [(3, -2, -3), (4, -3, -3), (3, -1, 2), (2, -5, 1), (30, -2, -30)]
        ),
        *(
            (f"assoc_laguerre({n}, {a}, x)", sympy.laguerre_poly(n, X, a))
            for n, a in [(3, -2), (2, -5), (30, -2)]
        ),
    ],
    ids=lambda case: case if isinstance(case, str) else "",
)
def test_polynomials_with_degenerate_parameters(f, polynomial):
    terms = sympy.Poly(polynomial, X).terms()
    truth = sum(c * 9**k * 6 / (2 * k + 1) for (k,), c in terms)
    with mp.workdps(50):
        assert_covers(eq.integrate(f"{f}/sqrt(x)", 0, 9), mp.mpf(sympy.N(truth, 50)))


@pytest.mark.parametrize(("n", "weight"), [(96, "-97/2"), (90, "-101/2")])
def test_a_degenerate_polynomial_whose_degree_exceeds_the_precision(n, weight):
    antiderivative = gegenbauer_poly(n, sympy.S(weight), X, polys=True).integrate()
    with mp.workdps(50):
        truth = mp.mpf(sympy.N(antiderivative(3) - antiderivative(2), 50))
        assert_covers(eq.integrate(f"gegenbauer({n}, {weight}, x)", 2, 3, digits=8), truth)


def test_a_disguised_zero_in_a_phase_is_dropped():
    result = eq.integrate("sin(x^2 + GoldenRatio*x - 2*cos(pi/5)*x)", 0, "oo")
    assert result.status == "certified"
    with mp.workdps(50):
        assert_covers(result, mp.sqrt(mp.pi / 8))


def test_a_degenerate_polynomial_keeps_its_degree():
    with pytest.raises(eq.DivergenceError):
        eq.integrate("gegenbauer(3, -3/2, x)/x^2", 1, "oo")


@pytest.mark.parametrize(
    ("f", "b", "truth"),
    [
        ("x^(-GoldenRatio) - x^(-2*cos(pi/5)) + 1", 1, 1),
        ("cos((atan(1/2) + atan(1/3))*x) - cos(pi*x/4) + exp(-x)", "oo", 1),
        ("exp(-2*x^(1 + sqrt(2)) + x^sqrt(3 + 2*sqrt(2)))", "oo", mpmath.gamma(2**0.5)),
    ],
)
def test_a_constant_in_two_forms_does_not_prove_divergence(f, b, truth):
    try:
        assert float(eq.integrate(f, 0, b, digits=10, seconds=2)) == pytest.approx(float(truth))
    except eq.IntegrationError as refusal:
        assert "integral diverges" not in str(refusal)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a"),
    [
        ("sin(sin(x))/x + exp(-(x - 10^5)^2)", 0),
        ("sin(sin(x))/x + exp(-(x - 10^5)^2)/(x - 10^5)^2", 0),
        ("sin(sin(x))*(1 + 100/x^(1/4))", 1),
        ("sin(sin(x))*(1/100 + 1/x^(1/8))", 1),
        ("sin(sin(x))*(1 + 10^6/x^(1/8))", 1),
        ("sin(sin(x))*(1/1000 + 1/x^(1/20))", 1),
        ("sin(x)*sin(x^2/10^6)/(x*log(log(x)))", 10),
        ("sin(sin(x))/x + exp(-10^6/x)*10^6/x^2", 0),
        ("sin(sin(x))/x + exp(-100*log(x/10^5)^2)/x", 0),
        ("sin(sin(x))/x + exp(-(x + sin(x) - 10^5)^2)", 0),
        ("sin(sin(x))/x + (x/10^5)^1000*exp(1000 - x/100)/10^12", 0),
        ("sin(sin(x))/x + (x > 10^6)/x^2", 0),
        ("sin(sin(x))/Min(x, 10^5)", 1),
        ("sin(sin(x))/sqrt(x) + exp(-10^6/x)/x", 0),
        ("Abs(sin(x))*sin(x)*(1/100 + 1/log(x + 2))", 0),
    ],
)
def test_a_window_is_not_trusted_with_what_lies_beyond_it(f, a):
    with pytest.raises(eq.IntegrationError, match="oscillates without end"):
        eq.integrate(f, a, "oo", digits=8)


@pytest.mark.slow
def test_a_window_passes_poles_by_their_principal_values():
    """The waves have no common period, so they do not fold. By residues, cos(ax) with a < 2 leaves
    the value that tan(x)/x has. A single attempt at few bits is the quickest way there."""
    f = Integrand(template("tan(z)*cos(sqrt(2)*z)/z"), "z", Budget(60))
    strategy = replace(STRATEGIES["auto"], wishes=Wishes(principal=True))
    with precision(64):
        span, goal = Range.of(template("0"), template("oo")), Goal(8, 64, 0, 0, f.meter)
        total = sum(part.value for part in evaluate(f, span, strategy, goal))
    assert "window" in goal.methods
    assert abs(total.mid() - arb.pi() / 2) < 0.01


@pytest.mark.parametrize(
    ("end", "edge", "place"),
    [
        (End(None, 1), 64, "near x = 64"),
        (End(None, -1), -64, "near -x = 64"),
        (End(Place.at(arb(2)), 1), 2 + 1 / 64, "near 1/|x - (2)| = 64"),
    ],
)
def test_a_window_names_a_place_in_its_own_variable(end, edge, place):
    def between(g, a, b, goal):
        raise Refusal(f"near x = {near(a)}")

    goal = Goal(20, 64, 0, 0, Budget(10))
    with pytest.raises(Refusal) as refusal:
        windowed_end(Integrand(parse("sin(x)"), "x", goal.budget), end, arb(edge), between, goal)
    assert str(refusal.value) == place


def test_a_principal_value_that_is_not_found_is_not_called_divergent():
    with pytest.raises(eq.IntegrationError, match="no principal value") as refusal:
        eq.integrate("exp(-x^2)*tan(x)", 0, "oo", digits=10, principal=True)
    assert not isinstance(refusal.value, eq.DivergenceError)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "b", "truth"),
    [
        (lambda x: np.nan_to_num(np.sqrt(x - 0.25)), 1, 3**0.5 / 4),
        (lambda x: 0.0 if np.exp(x) == np.inf else 1.0, 720, np.log(np.finfo(float).max)),
    ],
)
def test_a_function_that_relies_on_nan_or_overflow(f, b, truth):
    result = eq.integrate(f, 0, b)
    assert result.status == "estimated"
    assert complex(result) == pytest.approx(truth, rel=1e-9)
