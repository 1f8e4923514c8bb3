"""Yes, no and undecided; and what follows from each for `integrate` and `tableau`."""

import math
import pickle
from fractions import Fraction

import pytest
import sympy
from mpmath import mp

import exactquad as eq
from exactquad.arithmetic.masks import masked, unmasked
from exactquad.display.numbers import decimal
from exactquad.formula.constants import questions
from exactquad.formula.evaluate.symbolic import to_sympy
from exactquad.formula.syntax.parser import parse

ZEROS = """
    sin(pi); sin(1)^2 + cos(1)^2 - 1; log(6) - log(2) - log(3); atan(1) - pi/4; asin(1/2) - pi/6;
    sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2); cos(pi/5) - (1 + sqrt(5))/4; 1/(1 + pi) + pi/(1 + pi) - 1;
    log(exp(4*I)) - (4 - 2*pi)*I; sqrt(-sin(1)) - I*sqrt(sin(1)); tan(atan(2)) - 2;
    log(-exp(I*pi)^2) - I*pi; gamma(7/2) - 15*sqrt(pi)/8; gamma(1/3)*gamma(2/3) - 2*pi/sqrt(3);
    gamma(-1/2) + 2*sqrt(pi); zeta(4) - pi^4/90; zeta(-1) + 1/12; harmonic(3) - 11/6;
    digamma(-1/2) - 2 + EulerGamma + log(4); trigamma(3/2) - pi^2/2 + 4; polylog(2, -1) + pi^2/12;
    LambertW(e) - 1; erf(-2) + erf(2); cosh(2)^2 - sinh(2)^2 - 1; (-8)^(1/3) - 1 - I*sqrt(3);
    floor(erf(1000)); floor(tanh(200)); hyp2f1(-2, 1/3, 2, 1/5) - 637/675 + 1/135; binomial(5, -1);
    airyai(0)*airybiprime(0) - airyaiprime(0)*airybi(0) - 1/pi; elliptic_k(0) - pi/2; 1/gamma(-3)
"""


@pytest.mark.parametrize("text", [text.strip() for text in ZEROS.split(";")])
def test_algebra_proves_a_zero_and_balls_see_past_it(text):
    assert questions.is_zero(parse(text)) is True
    assert questions.sign(parse(f"{text} - exp(-300)")) == -1


@pytest.mark.parametrize(
    "text", ["besselj(0, 1) + besselj(2, 1) - 2*besselj(1, 1)", "zeta(3) - zeta(3, 2) - 1"]
)
def test_a_zero_that_algebra_does_not_know_stays_undecided(text):
    assert questions.is_zero(parse(text)) is None
    assert questions.rational(parse(f"floor({text})")) is None
    with pytest.raises(eq.IntegrationError, match="cannot be told from zero"):
        eq.integrate(f"x/({text})", 0, 1)


def test_radicals_that_nearly_agree_are_not_called_equal():
    assert questions.is_zero(parse("sqrt(10^80 + 1) + sqrt(10^80 - 1) - 2*10^40")) is False


def atanh_near_one():
    return mp.atanh(mp.mpf(9999999) / 10**7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("x*atanh(0.9999999)", 0, 1, lambda: atanh_near_one() / 2),
        ("2*x*exp(atanh(0.9999999))", 0, 2, lambda: 4 * mp.exp(atanh_near_one())),
        ("x^2 + acoth(1.000001)", 0, 1, lambda: mp.mpf(1) / 3 + mp.acoth("1.000001")),
        ("sin(x*atanh(0.9999999))/x", 0, 1, lambda: mp.si(atanh_near_one())),
        ("x*jacobi(3/2,1,2,1/3)", 0, 2, lambda: 2 * mp.jacobi(1.5, 1, 2, mp.mpf(1) / 3)),
        ("x*legendre(sqrt(2),-1/2)", 0, 2, lambda: 2 * mp.legendre(mp.sqrt(2), -0.5)),
        ("x*floor(erf(1000)) + 1", 0, 1, lambda: 1),
        ("(x-pi)^70", 3, "3.2", lambda: ((mp.mpf("3.2") - mp.pi) ** 71 - (3 - mp.pi) ** 71) / 71),
        (
            "(x-pi)^150",
            3,
            "3.2",
            lambda: ((mp.mpf("3.2") - mp.pi) ** 151 + (mp.pi - 3) ** 151) / 151,
        ),
    ],
)
def test_what_sympy_would_guess_wrong(f, a, b, truth):
    result = eq.integrate(f, a, b)
    with mp.workdps(50):
        assert result.status != "estimated"
        assert abs(mp.mpf(decimal(result.value, 30)) / truth() - 1) < 1e-29
        assert float(result) == float(truth())


@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("Max(besselk(0,x),0)", 100, 101, "2.9374410479283283687524327403522575e-45"),
        ("im(LambertW(x,-1))", "-1/2", "-1/10", "-0.070350919745267935664998323648402316"),
        ("im(elliptic_f(x,2))", 0, 1, "-0.093852918033304612953229202910560668"),
    ],
)
def test_a_branch_is_not_chosen_from_one_point(f, a, b, truth):
    """The values are mpmath's, on a range split at the branch point."""
    with mp.workdps(40):
        assert abs(eq.integrate(f, a, b).value / mp.mpf(truth) - 1) < 1e-30


def test_a_tiny_exact_value_is_not_printed_as_zero(cli):
    with mp.workdps(30):
        true = 1 / (mp.exp(2000) + 1)
        assert (
            abs(
                mp.mpf(cli("integrate", "x*(1-tanh(1000))", 0, 1, "--json").json["decimal"]) / true
                - 1
            )
            < 1e-25
        )


def test_an_exact_value_that_may_be_zero_gets_no_digits(cli):
    answer = cli(
        "integrate", "x*(besselj(0, 1) + besselj(2, 1) - 2*besselj(1, 1))", 0, 1, "--json"
    ).json
    assert answer["decimal"] is None
    assert "cannot be told from zero" in answer["notes"][0]


@pytest.mark.parametrize(
    ("f", "b", "cause"),
    [
        ("x*E1(0)", 1, r"E1\(0\) is undefined"),
        ("x", "a/0", "divides by 0"),
        ("x/((a+1)^2 - a^2 - 2*a - 1)", 1, "divides by .* which is zero"),
        ("x/(sin(a)^2 + cos(a)^2 - 1)", 1, "divides by .* which is zero"),
        ("x*log(sin(pi))", 1, "logarithm of zero"),
        ("0*x*tan(pi/2)", 0, "divides by zero"),
    ],
)
def test_what_is_undefined_is_refused_with_its_cause(f, b, cause):
    with pytest.raises(eq.ExactquadError, match=cause):
        eq.integrate(f, 0, b)
    with pytest.raises(eq.InputError, match=cause):
        eq.tableau_of(f, 1, b, 2)


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        ("1/(sqrt((x - 5)^2) + x - 5)", math.log(2) / 2),
        ("log(sqrt((x - 5)^2) + x - 5)", 3 * math.log(2) - 1),
        ("1/(x*(x - 2*atan(tan(x/2))))", math.log(7 / 6) / (2 * math.pi)),
    ],
)
def test_a_part_that_is_zero_on_one_side_of_a_cut_is_refused_only_there(f, truth):
    assert float(eq.integrate(f, 6, 7).value) == pytest.approx(truth, rel=1e-14)
    with pytest.raises(eq.IntegrationError, match="no finite value"):
        eq.integrate(f, 1, 2)


@pytest.mark.parametrize("arithmetic", ["symbolic", "mpmath", None])
@pytest.mark.parametrize(
    ("c", "truth"),
    [
        ("exp(atanh(0.9999999))", lambda: mp.exp(atanh_near_one())),
        ("sin(atanh(0.9999999))", lambda: mp.sin(atanh_near_one())),
        ("floor(erf(1000)) + 1", lambda: 1),
        ("binomial(-3, 2)", lambda: 6),
        ("hermite(3, 1 + I)", lambda: mp.hermite(3, 1 + 1j)),
    ],
)
def test_a_tableau_means_the_same_in_every_arithmetic(c, truth, arithmetic):
    value = eq.tableau_of(f"x*({c})", 0, 2, 2, arithmetic=arithmetic).value
    with mp.workdps(30):
        assert complex(decimal(value, 17).replace("*I", "j").replace(" ", "")) == pytest.approx(
            complex(2 * truth()), rel=1e-14
        )


@pytest.mark.parametrize("f", ["x*jacobi(3/2, 1, 2, 1/3)", "legendre(sqrt(2), -a*x)"])
def test_symbolic_arithmetic_refuses_where_sympy_means_something_else(f):
    with pytest.raises(eq.InputError, match="another value"):
        eq.tableau_of(f, "1/4", "1/2", 2, arithmetic="symbolic")


def test_a_masked_constant_survives_pickling():
    constant = to_sympy(parse("sin(atanh(0.9999999))"))
    assert unmasked(pickle.loads(pickle.dumps(masked(constant)))) == constant != 0


@pytest.mark.parametrize("letter", ["E", "e", "I"])
def test_a_constant_letter_can_be_the_variable(letter):
    assert "has no variable" in eq.integrate(f"{letter}^2", 0, 3).notes[0]
    result = eq.integrate(f"{letter}^2", 0, 3, variable=letter)
    assert (result.value, result.notes) == (Fraction(9), ())


def test_a_sympy_float_gets_a_note():
    x = sympy.Symbol("x")
    assert "0.1" in eq.integrate(0.1 * x, 0, 1).notes[0]
    assert eq.integrate(0.25 * x, 0, 1).notes == ()


@pytest.mark.parametrize(
    "f",
    [
        "f(x) + gegenbauer(1/2, 1/3, x)",
        "x*Heaviside(a - 5)*gegenbauer(2, -1, a)",
        "x*Max(a - 5, 0)*assoc_laguerre(1/2, 1, 1/3)",
        "x*Piecewise((1/log(0), a > 5), (1, True))",
        "x*hermite(n, -a)",
        "x*gamma(sin(a)^2 + cos(a)^2 - 1)",
    ],
)
def test_a_wrong_call_cannot_hide_in_a_symbolic_result(f):
    with pytest.raises(eq.ExactquadError):
        eq.integrate(f, 0, 1)
    with pytest.raises(eq.InputError):
        eq.tableau_of(f, 0, 1, 2)


def test_a_wrong_call_cannot_hide_in_a_tiny_term():
    with mp.workdps(130):
        result = eq.integrate("x + exp(-200)*gegenbauer(2, -1, 1/3)", 0, 1, digits=100)
        assert abs(result.value - 0.5 - mp.exp(-200)) < 1e-100  # C₂ is 1 for this parameter
    assert eq.tableau_of("1 + 10^-200*gegenbauer(1/2, 1/3, x)", 0, 1, 2).arithmetic == "mpmath"


@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("Piecewise((x, x > 2))", 3, 4, 3.5),
        ("log(Max(x - 2, 0))", 2, 3, -1),
        ("x/Heaviside(x - 2)", 3, 4, 3.5),
        ("erfinv(10*x)", 0, "0.05", (1 - mp.exp(-(mp.erfinv(0.5) ** 2))) / mp.sqrt(mp.pi) / 10),
        ("x + dirichlet_eta(1) - log(2) + li(0)", 0, 2, 2),
        ("x*acoth(0)*beta(-2, 1)*jn(0, 0)", 0, 2, -0.5j * mp.pi),
        ("x*elliptic_e(pi/2, 1) + assoc_legendre(2, -1, 1)", 0, 2, 2),
        (
            "sqrt(x)*hyp1f1(-400, 0.12345678901234, 0.7)",
            0,
            1,
            mp.hyp1f1(-400, 0.12345678901234, 0.7) / 1.5,
        ),
        ("sqrt(z^2 + 1) - z", 0, "exp(I*pi/2)/2", 0.125 + 1j * (mp.sqrt(3) / 8 + mp.pi / 12)),
    ],
)
def test_what_has_a_value_on_its_range_is_not_refused(f, a, b, truth):
    assert complex(eq.integrate(f, a, b)) == pytest.approx(complex(truth), rel=1e-12)


@pytest.mark.parametrize(
    "c", ["erfinv(10*a)", "1/Max(0, a - 5)", "polygamma(n, 1)", "LambertW(1, k)"]
)
def test_a_symbol_need_not_give_a_value_everywhere(c):
    assert eq.integrate(f"2*x*{c}", 0, 1).value == sympy.sympify(c)


def test_a_sample_at_a_removable_point_of_a_definition():
    simpson = (1 + 4 * mp.sinc(0.5) + mp.sinc(1)) / 6
    assert float(eq.tableau_of("jn(0, x)", 0, 1, 2).value) == pytest.approx(float(simpson))


def test_a_constant_that_is_not_quite_real_has_no_maximum():
    with pytest.raises(eq.IntegrationError, match="no finite value"):
        eq.integrate("exp(x)*Max(1 + I*(1 - tanh(1000)), 0)", 0, 1)
