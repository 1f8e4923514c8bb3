"""Taylor's rule against closed forms, at digits where it is the cheapest."""

import pytest
from mpmath import mp

import exactquad as eq
from exactquad.certify.analysis.equations import system_of
from exactquad.formula.functions.catalogue import RECORDS
from exactquad.formula.functions.lowering import template


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("exp(x)*cos(x)", 0, "pi/2", lambda: (mp.exp(mp.pi / 2) - 1) / 2),
        ("x^2*atan(x)", 0, 1, lambda: (mp.pi - 2 + 2 * mp.log(2)) / 12),
        ("log(1 + x)/(1 + x^2)", 0, 1, lambda: mp.pi * mp.log(2) / 8),
        ("atan(sqrt(2 + x^2))/((1 + x^2)*sqrt(2 + x^2))", 0, 1, lambda: 5 * mp.pi**2 / 96),
        ("sin(pi*x)^2*2^x", 0, 1, lambda: 2 * mp.pi**2 / mp.ln2 / (mp.ln2**2 + 4 * mp.pi**2)),
        ("x^pi*log(x)", 1, "e", lambda: (mp.pi * mp.exp(mp.pi + 1) + 1) / (mp.pi + 1) ** 2),
        ("exp(I*x)/x^(1/3)*(1 + 1.5*I*x)", 1, 8, lambda: 1.5 * (4 * mp.expj(8) - mp.expj(1))),
        ("sqrt(x)", -9, -4, lambda: mp.mpc(0, 38) / 3),
        ("x*besselk(0, x)", 1, 40, lambda: mp.besselk(1, 1) - 40 * mp.besselk(1, 40)),
        ("besselj(1, x)", 0, 10, lambda: 1 - mp.j0(10)),
        ("expint(2, x)", 1, 2, lambda: mp.expint(3, 1) - mp.expint(3, 2)),
        ("hyp2f1(1, 1, 2, -x)", 1, 2, lambda: mp.polylog(2, -1) - mp.polylog(2, -2).real),
        ("x*struveh(0, x)", 100, 300, lambda: 300 * mp.struveh(1, 300) - 100 * mp.struveh(1, 100)),
        ("exp(-(x - 10^9)^2)", "10^9 - 1", "10^9", lambda: mp.sqrt(mp.pi) * mp.erf(1) / 2),
    ],
    ids=lambda value: "" if callable(value) else str(value),
)
def test_the_truth_lies_within_the_error(f, a, b, truth):
    result = eq.integrate(f, a, b, digits=150)
    with mp.workdps(180):
        assert abs(result.value - truth()) <= result.error < abs(result.value) * mp.mpf(10) ** -150
    assert result.status == "certified" and ("taylor" in result.method or "besselj" in f)


@pytest.mark.slow
def test_a_singular_end_goes_by_more_terms_and_no_nodes():
    result = eq.integrate("besselk(0, x)^2", 0, "oo", digits=280)
    with mp.workdps(300):
        assert abs(result.value - mp.pi**2 / 4) <= result.error
    assert result.method == "series+taylor"


@pytest.mark.parametrize("f", ["exp(sin(x))", "1/log(x)", "gamma(x)", "1/(1 + exp(x))", "tan(x)"])
def test_what_solves_no_small_system_has_none(f):
    assert system_of(template(f)) is None


def test_a_wrong_derivative_is_refused(monkeypatch):
    wrong = RECORDS["atan", 1]._replace(derivative="1/(1 + z^2 + z^9/1000)")
    monkeypatch.setitem(RECORDS, ("atan", 1), wrong)
    with pytest.raises(eq.IntegrationError, match="a fault in exactquad"):
        eq.integrate("atan(x + 17/64)", 0, "1/4", digits=150)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("sqrt(1 - x^2)", -1, 1, lambda: mp.pi / 2),
        ("atan(x)/x^2", "-oo", -1, lambda: -mp.pi / 4 - mp.ln2 / 2),
        ("(exp(x) - 1 - x)/x^2", 0, "1/4", lambda: mp.hyper([1, 1], [2, 3], 0.25) / 8),
        ("(1/3 - x)^(1/3)*exp(x - 1/3)", 0, "1/3", lambda: mp.gammainc("4/3", 0, "1/3")),
        ("besselj(2, x)/x", 0, 1, lambda: 0.5 - mp.j1(1)),
        ("log(x)/sqrt(1 - x)", "1/2", 1, lambda: 4 * mp.asinh(1) - mp.sqrt(2) * (mp.ln2 + 2)),
    ],
    ids=lambda value: "" if callable(value) else str(value),
)
def test_a_root_or_a_removable_singularity_needs_no_nodes(f, a, b, truth):
    result = eq.integrate(f, a, b, digits=1250)
    with mp.workdps(1300):
        assert abs(result.value - truth()) <= result.error < abs(result.value) * mp.mpf(10) ** -1250
    assert result.method == "taylor"


@pytest.mark.slow
def test_a_series_at_an_end_may_begin_with_many_zeros():
    result = eq.integrate("besselj(140, x)/x", 0, 1, digits=1250)
    with mp.workdps(1300):
        truth = mp.hyper([70], [71, 141], -0.25) / (140 * 2**140 * mp.factorial(140))
        assert abs(result.value - truth) <= result.error < truth * mp.mpf(10) ** -1250
    assert result.method == "taylor"


def test_a_bessel_function_of_a_high_order_goes_by_the_recurrence_at_few_digits_too():
    result = eq.integrate("besselj(199, x) - besselj(201, x)", 180, 300, digits=20)
    with mp.workdps(40):
        assert abs(result.value - 2 * (mp.besselj(200, 300) - mp.besselj(200, 180))) <= result.error
    assert "taylor" in result.method
