"""Expected values are closed forms, evaluated by SymPy, or by mpmath on a range split by hand."""

import mpmath
import pytest
import sympy
from mpmath import mp

import exactquad as eq
from benchmarks.problems import CLASSIC
from exactquad.reference import checking


def assert_right(result, truth, digits):
    with mp.workdps(digits + 40):
        true = truth() if callable(truth) else mp.mpmathify(sympy.sympify(truth).evalf(mp.dps))
        gap = abs(mp.mpmathify(result.value) - true)
        assert gap <= result.error + abs(true) * mp.mpf(10) ** (-digits - 20)
        assert result.error <= abs(true) * mp.mpf(10) ** -digits / 2


def split(f, *points):
    return lambda: mp.quad(f, [mp.mpf(point) for point in points])


@pytest.mark.slow
@pytest.mark.parametrize("digits", [3, 30, 100, 1000])
@pytest.mark.parametrize(("f", "a", "b", "truth"), CLASSIC)
def test_the_classic_problems(f, a, b, truth, digits):
    result = eq.integrate(f, a, b, digits=digits)
    assert result.status is eq.Status.CERTIFIED
    assert_right(result, truth, digits)


def _x_log_x(a, b):
    return b * mp.log(b) - b - a * mp.log(a) + a


CERTIFIED = [
    ("cos(4x)^2", 0, "pi", "pi/2"),
    ("Piecewise((1, x <= 0), (0, True))", -1, 10000, "1"),
    ("exp(x^2)*(1 + erf(x))", -14, -4, split(lambda x: mp.exp(x * x) * mp.erfc(-x), -14, -8, -4)),
    ("sign(x)", "-1/2", 1, "1/2"),
    ("exp(Abs(x - 0.499))", 0, 1, "exp(499/1000) + exp(501/1000) - 2"),
    ("floor(x^2)", 0, 2, "5 - sqrt(2) - sqrt(3)"),
    ("abs(sin(20x))", 0, "pi", "2"),
    ("abs(x^2 - 2x + 1)", 0, 3, "3"),
    ("Max(sin(x), cos(x))", 0, "2pi", "2*sqrt(2)"),
    ("sqrt(Max(0, 1 - x^2))", -2, 2, "pi/2"),
    ("sin(x)/10^20", 0, 1, "(1 - cos(1))/10**20"),
    ("exp(x)", "1e6", "1e6 + 1", "exp(10**6)*(E - 1)"),
    ("sin(x) + 1e-200", 0, "2pi", "2*pi/10**200"),
    ("1/x", "1e-50", "1e50", "100*log(10)"),
    ("x/(e^x - 1)", 0, "1e6", "pi**2/6"),
    ("exp(-x^2)", "-1e10", "1e10", "sqrt(pi)"),
    ("1/(x^2 + 1e-60)", -1, 1, "2*10**30*atan(10**30)"),
    ("1/(1 + x^4)", "-oo", "oo", "pi/sqrt(2)"),
    ("exp(x)", 1, 0, "1 - E"),
    # removable singularities
    ("sin(x)/x", -10, 20, "Si(10) + Si(20)"),
    ("(1 - cos(x))/x^2", -1, 1, "2*(Si(1) + cos(1) - 1)"),
    ("1/x - 1/sin(x)", 0, 1, "-log(2*tan(1/2))"),
    ("sin(x)/(x - pi)", 0, 5, "-Si(pi) - Si(5 - pi)"),
    ("sin(5x)/sin(x)", 0, "2pi", "2*pi"),
    ("x/tan(x)", 0, "pi/2", "pi*log(2)/2"),
    # near, along and across branch cuts
    ("sqrt(x)", 1, 4, "14/3"),
    ("sqrt(x)", -1, 1, "(2 + 2*I)/3"),
    ("x^(1/3)", -8, 0, "12*exp(I*pi/3)"),
    ("log(x)", -2, -1, "2*log(2) - 1 + I*pi"),
    ("sqrt(exp(I x))", 0, 5, "(2*(I - 1) - 2*(exp(5*I/2) - I))/I"),
    ("abs(exp(I x) + 2)", 0, 3, split(lambda x: abs(mp.expj(x) + 2), 0, 1, 2, 3)),
    *[(f"{f}(x)", -2, 2, split(getattr(mp, f), -2, -1, 1, 2)) for f in ("acos", "acosh")],
    *[
        (f"{name}(x)", a, a + 1, split(getattr(mp, name), a, a + 1))
        for name in ("asin", "atanh")
        for a in (-3, 2)
    ],
    *[(f"{f}(x)", -2, -1, split(getattr(mp, f.lower()), -2, -1)) for f in ("Ei", "Ci", "Chi")],
    ("Abs(exp(I*(x - 347922205179541/2^49)))", 0, 1, "1"),  # real at the point that is probed
    ("1/((x - 2)*((1 - x)*(1 + x)^3)^(1/4))", -1, 1, "-sqrt(2)*pi/3**(3/4)"),
    ("1/sqrt(x) + 1e-25*exp(-1e8*(x - 0.3)^2)", 0, 1, "2 + sqrt(pi)/10**29"),
    ("exp(sqrt(abs(x)))/sqrt(abs(x))", -1, 4, "2*(E + E**2 - 2)"),
    ("(x^2 - 1/9)^(-1/2)", 0, "1/3", "-I*pi/2"),
    ("sqrt(sin(x))", 0, "pi", "2*sqrt(2/pi)*gamma(3/4)**2"),
    # special functions
    ("1/gamma(x)", -2, 2, split(mp.rgamma, -2, 0, 2)),
    ("gamma(x)", 1, 2, split(mp.gamma, 1, 2)),
    ("zeta(x)", 2, 3, split(mp.zeta, 2, 3)),
    ("besselj(1, x)", 0, 20, "1 - besselj(0, 20)"),
    ("airyaiprime(x)", -5, 5, "airyai(5) - airyai(-5)"),
    ("elliptic_k(x)", 0, "1/2", split(mp.ellipk, 0, 0.5)),
    ("LambertW(x)", 0, "e", "E - 1"),
    # singular ends, infinite ranges and waves
    ("exp(-x^2)", "-oo", 38, "sqrt(pi)"),
    ("exp(-x^2) + exp(-(x - 1e12)^2)", "-oo", "oo", "2*sqrt(pi)"),
    ("1/(1 + x^2) + exp(-(x - 1e6)^2)", 0, "oo", "pi/2 + sqrt(pi)"),
    ("x^3/(e^x - 1)", 0, "oo", "pi**4/15"),
    ("1/cosh(x)", "-oo", "oo", "pi"),
    ("exp(-x)", "1e8", "oo", "exp(-10**8)"),
    ("exp(-x^2)*cos(30x)", "-oo", "oo", "sqrt(pi)*exp(-225)"),
    ("floor(x)*exp(-x)", 0, "oo", "1/(E - 1)"),
    ("x^-1.01", 1, "oo", "100"),
    ("(1 - x)^-0.99", 0, 1, "100"),
    ("1/(x log(x)^2)", 0, "1/2", "1/log(2)"),
    ("log(x) + 1e-25*exp(-1e8*(x - 0.3)^2)", 0, 1, "-1 + sqrt(pi)/10**29"),
    ("log(x)/(x + 1e-10)", 0, 1, lambda: mp.polylog(2, -(10**10)).real),
    ("log(abs(sin(x)))", 0, "3pi", "-3*pi*log(2)"),
    ("1/sqrt(abs(x^2 - 2))", 0, 2, "pi/2 + acosh(sqrt(2))"),
    ("(1 + sin(x))/sqrt(abs(x - cos(x)))", 0, 1, "2 + 2*sqrt(1 - cos(1))"),
    ("sqrt(1 - sin(x))", 0, "pi", "4*(sqrt(2) - 1)"),
    ("erfinv(x)", 0, 1, "1/sqrt(pi)"),
    ("sin(x)/sqrt(x)", 0, "oo", "sqrt(pi/2)"),
    ("(sin(pi x)/(pi x))^2", "-oo", "oo", "1"),
    ("sin(x^2)", 0, "oo", "sqrt(pi/8)"),
    ("exp(-x) + exp(-(log10(x) - 200)^2)/x", 0, "oo", "1 + sqrt(pi)*log(10)"),
    ("sin(1/x)", 0, 1, "sin(1) - Ci(1)"),
    ("log(1 - x)/(1 - x)^0.99999", 0, 1, "-10**10"),
    ("x^(-1 - 10^-100)", 1, "oo", "10**100"),
    ("1/(x log(x)^1.0001)", "e", "oo", "10000"),
    ("log(-log(x))", 0, 1, "-EulerGamma"),
    ("1/(x*(1 + log(x)^2))", 0, "oo", "pi"),
    ("exp(-exp(x))*exp(x)", "-oo", "oo", "1"),
    ("x^-2 + Heaviside(x - 1000)*Heaviside(1001 - x)", 1, "oo", "2"),
    ("(sqrt(x^2 + 1) - x)^2", 0, "10^6", "(2*10**18 + 3*10**6 + 2 - 2*(10**12 + 1)**(3/2))/3"),
    ("sinc(x)*sinc(x/3)*sinc(x/5)", 0, "oo", "pi/2"),
    ("cos(x^2 + x)", "-oo", "oo", "sqrt(pi)*cos((pi - 1)/4)"),
    ("cos(sinh(x))", 0, "oo", "besselk(0, 1)"),
    ("sin(exp(x))", 0, "oo", "pi/2 - Si(1)"),
    ("sin(x)*log(x)/x", 0, "oo", "-pi*EulerGamma/2"),
    ("besselj(1, x)*besselj(2, x)/x", 0, "oo", "2/(3*pi)"),
    ("airyai(x)", "-oo", "oo", "1"),
    ("exp(-x)*struvel(0, x/2)", 0, "oo", "2/(3*sqrt(3))"),
    ("struveh(0, x)/x", 0, "oo", "pi/2"),
    # The Wronskian makes this the derivative of the phase of J + iY.
    ("1/(x*(besselj(0, x)^2 + bessely(0, x)^2)) - pi/2", 0, "oo", "pi**2/8"),
    (
        "besselk(1, x)*log(besselk(0, x))",
        1,
        9,
        lambda: _x_log_x(*(mp.besselk(0, x) for x in (9, 1))),
    ),
    ("besselk(0, x)^2", 0, "oo", "pi**2/4"),
    ("2*x*erfcx(x) - 2/sqrt(pi)", 0, "oo", "-1"),
    ("Abs(gamma(1 + I*x))^2", "-oo", "oo", "pi/2"),
    ("elliptic_k(x)", 0, 1, "2"),
    ("loggamma(x)", 0, 1, "log(2*pi)/2"),
    ("polylog(2, x)/x", 0, 1, "zeta(3)"),
    ("im(polylog(2, x))", 0, 3, "-pi*(3*log(3) - 2)"),
    ("re(elliptic_f(x, 2))", 0, "pi", "pi*elliptic_k(1/2)/sqrt(2)"),
    ("LambertW(x)", "-1/e", 0, "1 - 3/E"),
    ("x*gamma(x) - gamma(x + 1) + sin(x)/Abs(x)", -0.5, 1, "Si(1) - Si(1/2)"),
    (
        "(loggamma(1 + x) + EulerGamma*x)/x^2",
        0,
        1,
        lambda: mp.nsum(lambda k: (-1) ** k * mp.zeta(k) / (k * (k - 1)), [2, mp.inf]),
    ),
    # very many waves, and spellings that make balls wide
    ("sin(10^9*x)/x", 1, 2, "Si(2*10**9) - Si(10**9)"),
    ("besselj(1, 10^7*x)", 0, 1, "(1 - besselj(0, 10**7))/10**7"),
    ("cos(10^8*x)^2", 0, 1, "1/2 + sin(2*10**8)/(4*10**8)"),
    ("1/cosh(8000*(x - 0.6))", 0, 1, "(atan(sinh(3200)) + atan(sinh(4800)))/8000"),
    (
        "asinh(x)",
        "10^6",
        "10^9",
        "10**9*asinh(10**9) - sqrt(10**18 + 1) - 10**6*asinh(10**6) + sqrt(10**12 + 1)",
    ),
    ("Abs(zeta(1/2 + I*x))^2", 14, 15, split(lambda x: abs(mp.zeta(0.5 + 1j * x)) ** 2, 14, 15)),
    ("elliptic_f(x, 1/2)", 0, "pi", "pi*elliptic_k(1/2)"),
    ("besselk(x, 2)", 0, 1, split(lambda x: mp.besselk(x, 2), 0, 1)),
]


@pytest.mark.slow
@pytest.mark.parametrize(("f", "a", "b", "truth"), CERTIFIED)
def test_certified_without_hints(f, a, b, truth):
    result = eq.integrate(f, a, b, digits=40)
    assert result.status is eq.Status.CERTIFIED
    assert_right(result, truth, 40)


ESTIMATED = [
    ("zeta(2, x)", -20.75, -20.25, "digamma(-81/4) - digamma(-83/4)"),
    (
        "zeta(2, x) + exp(-1e8*(x + 20.6)^2)",
        -20.75,
        -20.25,
        "digamma(-81/4) - digamma(-83/4) + sqrt(pi)/10**4",
    ),
    ("elliptic_f(x, 1)", 0, "pi/2", "2*Catalan"),
    ("exp(-x)*hyper([1, 1], [2, 2], -x)*x", 0, "oo", "log(2)"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("f", "a", "b", "truth"), ESTIMATED)
def test_estimated_and_right(f, a, b, truth):
    result = eq.integrate(f, a, b, digits=40)
    assert result.status is eq.Status.ESTIMATED
    assert "is estimated, not proved: " in result.notes[0]
    assert_right(result, truth, 40)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["youngberg", "gauss", "tanh-sinh"])
@pytest.mark.parametrize(
    ("f", "a", "b", "truth"), [*CLASSIC[:4], ("abs(x)*sinc(x)", -1, 2, "2 - cos(1) - cos(2)")]
)
def test_each_method_reaches_100_digits(method, f, a, b, truth):
    result = eq.integrate(f, a, b, digits=100, method=method)
    assert (result.method, result.status) == (method, "estimated" if "-" in method else "certified")
    assert_right(result, truth, 100)


@pytest.mark.slow
def test_a_wave_with_no_symmetry_is_estimated_through_a_window():
    # The wave is the sum of cos(kx)/k!, and cos(kx)/√x gives √(π/2k).
    result = eq.integrate("(exp(cos(x))*cos(sin(x)) - 1)/sqrt(x)", 0, "oo", digits=8)
    assert (result.status, "window" in result.method) == ("estimated", True)
    assert_right(result, " + ".join(f"sqrt(pi/{2 * k})/factorial({k})" for k in range(1, 30)), 8)


@pytest.mark.slow
def test_a_series_that_arb_cannot_continue_is_estimated():
    result = eq.integrate("hyper([1/3, 1/2, 3/4], [5/4, 7/3], x)", -9, -8.875, digits=3)
    assert result.status == "estimated"
    assert_right(
        result, split(lambda x: mp.hyper(["1/3", "1/2", "3/4"], ["5/4", "7/3"], x), -9, -8.875), 3
    )


def test_polynomials_are_exact():
    a, b, x = sympy.symbols("a b x", positive=True)
    assert eq.integrate("x^7 - 2x + 10", 0, 10).value == 12500000
    assert eq.integrate("x", 0, "pi").value == sympy.pi**2 / 2
    result = eq.integrate(a * x**2, 0, b)
    assert (result.value, result.error, result.status) == (a * b**3 / 3, 0, "exact")
    assert eq.integrate("1/x", "sqrt(2)^2", 2).status == "exact"


@pytest.mark.parametrize(("f", "a", "b"), [("sin(x)", 0, "2pi"), ("sin(x)^2 + cos(x)^2 - 1", 0, 1)])
def test_zero_comes_with_an_absolute_bound(f, a, b):
    result = eq.integrate(f, a, b)
    assert (result.value, result.status) == (0, "certified")
    assert 0 < result.error < 1e-60
    assert "cannot be told from zero" in result.notes[0]


@pytest.mark.parametrize(
    ("f", "a", "b", "truth"), [CLASSIC[0], CLASSIC[8], CLASSIC[11], ("x^2", 0, 1, "1/3")]
)
def test_check_runs_a_second_method(f, a, b, truth):
    result = eq.integrate(f, a, b, check=True)
    assert result.notes[-1].startswith("Checked: ")
    assert f"Checked: {result.method} " not in result.notes[-1]
    assert_right(result, truth, 30)


def test_check_notices_a_wrong_method(monkeypatch):
    honest = checking.tanh_sinh_panel
    monkeypatch.setattr(checking, "tanh_sinh_panel", lambda *args: honest(*args) + 1e-25)
    with pytest.raises(eq.IntegrationError, match="the check failed"):
        eq.integrate("exp(x)", 0, 1, check=True)


def test_the_result_is_immutable_and_precision_is_left_alone():
    result = eq.integrate("exp(x)", 0, 1, digits=60)
    assert (float(result), mpmath.mp.dps) == (1.7182818284590453, 15)
    with pytest.raises(AttributeError):
        result.value = 0


def test_exact_does_not_rest_on_sympys_guess_at_a_jump():
    assert eq.integrate("floor(tanh(200))", 0, 1).value == 0
    with pytest.raises(eq.IntegrationError, match="no finite value"):
        eq.integrate("x/(log(6) - log(2) - log(3))", 0, 1)


def test_mpmaths_pi_is_pi_and_a_float_is_not():
    assert eq.integrate("x", 0, mp.pi).value == sympy.pi**2 / 2
    assert "exact binary value" in eq.integrate("cos(x)", 0, float(mp.pi)).notes[0]


@pytest.mark.parametrize(
    ("f", "digits", "truth"),
    [
        ("x^2*besselk(5/3, x)", 30, lambda: 2 * mp.gamma("2/3") * mp.gamma("7/3")),
        ("x^2*expint(5/3, x)", 120, lambda: mp.mpf(6) / 11),
    ],
)
def test_a_rounded_order_is_not_magnified_far_out(f, digits, truth):
    result = eq.integrate(f, 0, "oo", digits=digits)
    assert result.status == "certified"
    with mp.workdps(digits + 10):
        assert abs(result.value - truth()) < mp.mpf(10) ** (1 - digits)
