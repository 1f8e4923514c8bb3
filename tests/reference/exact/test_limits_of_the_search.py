"""Near misses, excluded values, and searches that would cost the number or outlast the budget."""

import math

import pytest
import sympy

import exactquad as eq
from exactquad.budget import Budget
from exactquad.errors import OutOfTime
from exactquad.formula.evaluate import symbolic
from exactquad.formula.functions.lowering import template
from exactquad.reference.exact import numeric, regions
from exactquad.reference.exact.values import to_expression

b, x = sympy.symbols("b x")


@pytest.mark.parametrize(
    "form",
    [
        "sqrt(3^9001 + 2)",
        "(1 + 3^-9001)^(1/3)",
        "sqrt(3^1500 + 2)*sqrt(5^1000 + 2)",
        "sqrt((3^9001 + 2)*k)",
        "gamma(10^5 + 1/2)",
        "digamma(10^5)",
        "polygamma(3, 10^4)",
        "zeta(3, 10^4)",
        "uppergamma(5000 + 1/2, 2)",
    ],
)
def test_sympy_is_not_given_what_it_would_work_on_without_end(monkeypatch, form):
    monkeypatch.setattr(symbolic, "to_sympy", pytest.fail)
    with pytest.raises(eq.InputError, match="too large"):
        to_expression(template(form))


@pytest.mark.slow
def test_a_form_that_cannot_be_written_leaves_the_number_or_says_why():
    n = 100_000  # Euler's beta function, differentiated
    result = eq.integrate(f"log(x)*x^{n}*sqrt(1-x)", 0, 1, exact=True, digits=8)
    assert result.status == "certified"
    assert float(result) == pytest.approx(-math.gamma(2.5) * n**-2.5, rel=1e-3)
    with pytest.raises(eq.InputError, match="too large"):
        eq.integrate("sqrt(3^9001+2)*exp(x)", 0, "b", exact=True)


@pytest.mark.slow
def test_a_jump_far_out_is_not_overlooked_by_a_conjecture(monkeypatch):
    """The integral is less than 1/60 by about erfc(30), which is 10⁻³⁹³."""
    monkeypatch.setattr(numeric, "prove", lambda *arguments: None)
    result = eq.integrate("exp(-x^2)*frac(x/30)", 0, "oo", exact=True, seconds=300)
    assert result.conjecture is None and "1/60 comes very near" in result.notes[-1]


@pytest.mark.slow
@pytest.mark.parametrize("inner", [("y", 0, 15), ("y", 0, "15 + x")])
def test_the_inner_limits_of_a_region_set_a_conjectures_digits(monkeypatch, inner):
    """The integral is less than √π/2 by about 10⁻¹⁰⁰."""
    asked = []

    def sought(result, request, constants, compute, *rest):
        def more(digits, budget):
            asked.append(digits)
            return result

        return numeric.with_conjecture_sought(result, request, constants, more, *rest)

    monkeypatch.setattr(regions, "_by_single_integrals", lambda *arguments: None)
    monkeypatch.setattr(regions, "with_conjecture_sought", sought)
    eq.integrate("exp(-y^2)", inner, ("x", 0, 1), exact=True, digits=36, seconds=300)
    assert max(asked) > 100


@pytest.mark.slow
def test_searches_that_use_up_the_time_leave_a_sum_its_number(monkeypatch):
    def spent(budget, x=None, count=1):
        raise OutOfTime("the time ran out")

    monkeypatch.setattr(numeric, "prove", lambda *_: monkeypatch.setattr(Budget, "spend", spent))
    whole = sympy.Integral(sympy.exp(x), (x, 0, 1)) + sympy.Integral(1 / x, (x, 1, 2))
    result = eq.integrate(whole, exact=True)
    assert result.status == "certified"
    assert float(result) == pytest.approx(math.e - 1 + math.log(2), rel=1e-15)


@pytest.mark.slow
@pytest.mark.parametrize(
    "step, args",
    [
        ("exactquad.reference.exact.symbolic.check_entire", ("exp(x)", 0, "b")),
        ("exactquad.certify.rules.ellipses.best_ellipse", ("exp(x)", 0, "b")),
        (
            "exactquad.reference.regions.integral.polynomial_integral",
            ("x*y", ("y", 0, "b"), ("x", 0, 1)),
        ),
    ],
)
def test_a_symbolic_search_that_runs_out_of_time_speaks_of_no_digits(monkeypatch, step, args):
    def late(*_):
        raise OutOfTime("the time ran out")

    monkeypatch.setattr(step, late)
    with pytest.raises(eq.IntegrationError, match=r"^no closed form was reached: the time ran out"):
        eq.integrate(*args, exact=True)


def test_a_sum_is_exact_if_its_terms_cancel_or_hold_symbols():
    first, second = sympy.Integral(1 / x, (x, 1, 4)), sympy.Integral(1 / x, (x, 1, 2))
    zero = eq.integrate(first - 2 * second, exact=True)
    assert (zero.status, zero.value) == ("exact", 0)
    mixed = eq.integrate(second + sympy.Integral(sympy.cos(x), (x, 0, b)), exact=True)
    assert mixed.value == sympy.log(2) + sympy.sin(b)


@pytest.mark.slow
def test_a_tableaus_exact_errors_name_the_excluded_values(cli):
    words = cli("tableau", "cos(k*x)", "0", "b", "-n", "2", "--errors", "--exact").words
    assert "does not hold where k = 0" in words
