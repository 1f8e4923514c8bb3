"""The classical polynomials, of any degree."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from flint import acb, arb, fmpq_poly
from gmpy2 import mpq

from exactquad.arithmetic.balls import NAN
from exactquad.formula.functions.cuts import Cut, Parameters, entire_if_natural, is_natural
from exactquad.formula.functions.families.hypergeometric import poles_among
from exactquad.formula.functions.record import (
    BallForm,
    Envelope,
    Function,
    Names,
    Row,
    natural,
    swapped,
)
from exactquad.formula.functions.wide_balls import UNBOUNDED, narrowly, slope_by_equation
from exactquad.formula.tree import Name, Node, call
from exactquad.limits import MAX_PARAMETER

_MOST_WRITTEN_OUT = 1000  # the degree of Bernoulli's polynomial; past it the coefficients are vast


def _of_any_degree(
    method: Callable[..., acb], by_gauss: Row, peaks_at_an_end: Callable[..., bool] = lambda: True
) -> BallForm:
    """Of any other degree than 0, 1, 2, … it is ₂F₁(…; (1 − z)/2), as ``by_gauss`` says.

    ``peaks_at_an_end`` says, of real parameters, that on [−1, 1] it is largest at ±1 (18.14).
    """
    evaluate = swapped(method)

    def slope(degree: acb, *others: acb) -> arb:
        """Markov's inequality has |p′| ≤ n²·max|p| on [−1, 1], and Bernstein's lets p′ grow by no
        more than ρⁿ⁻¹ out to the ellipse ρ."""
        *parameters, z = others
        if not all(c.imag.is_zero() for c in parameters) or not poles_among([-degree]):
            return UNBOUNDED
        if not peaks_at_an_end(*(c.real for c in parameters)):
            return UNBOUNDED
        ends = (narrowly(partial(evaluate, degree, *parameters, acb(end))) for end in (-1, 1))
        corner = acb(z.real.abs_upper(), z.imag.abs_upper())
        half_axis = ((abs(corner - 1) + abs(corner + 1)) / 2).upper()
        rho, n = half_axis + (half_axis**2 - 1).nonnegative_part().sqrt(), degree.real
        return n * n * arb.max(*map(acb.abs_upper, ends)) * rho ** (n - 1)

    along = f"Piecewise(({by_gauss.formula}, {by_gauss.when or True}))"
    return BallForm(
        evaluate, (Cut("-1", -1, along=along, loose=True),), entire_if_natural, slope=slope
    )


def _hermite_slope(n: acb, z: acb) -> arb:
    """H″ = 2z·H′ − 2n·H, and H′ₙ = 2n·Hₙ₋₁."""
    return slope_by_equation(z, [-2 * n, 2 * z], lambda j, x: (2 * n) ** j * x.hermite_h(n - j))


def _laguerre_slope(n: acb, alpha: acb, z: acb) -> arb:
    """z·L″ = (z − α − 1)·L′ − n·L, and L′ is −L of the degree n − 1 and the order α + 1."""
    if not (poles_among([1 - n]) and alpha.real > -1):
        return UNBOUNDED
    equation = [-n / z, 1 - (alpha + 1) / z]
    return slope_by_equation(z, equation, lambda j, x: x.laguerre_l(n - j, alpha + j))


def _hermite_most(n: acb, z: acb) -> arb:
    """The sum of the sizes of its terms, whose signs alternate."""
    if not poles_among([-n]):
        return UNBOUNDED
    return abs(acb(0, z.abs_upper()).hermite_h(n))


def _laguerre_most(n: acb, alpha: acb, z: acb) -> arb:
    """The same, for a real α > −1."""
    if not (poles_among([-n]) and alpha.imag.is_zero() and alpha.real > -1):
        return UNBOUNDED
    return abs(acb(-z.abs_upper()).laguerre_l(n, alpha))


def _by_its_terms(most: Callable[..., arb], n: acb, *others: Any) -> Envelope:
    """No term grows by more than (z/x)ⁿ, and z/x ≤ exp(z/x − 1)."""
    *parameters, x = others
    size = most(n, *parameters, acb(x))
    return (size, n.real / abs(x)) if size.is_finite() else None


def _gegenbauer(z: acb, n: acb, weight: acb) -> acb:
    """Arb's ₂F₁ has the lower parameter λ + ½. At a pole, it stops short and loses terms."""
    if not poles_among([weight + 0.5]):
        return z.gegenbauer_c(n, weight)
    degree = min(poles_among([-n]), default=math.inf)  # infinite unless n is 0, 1, 2, …
    if degree > MAX_PARAMETER:
        return NAN
    before, value = acb(0), acb(1)
    for k in range(1, int(degree) + 1):  # DLMF 18.9.1
        following = 2 * (k + weight - 1) * z * value - (k + 2 * weight - 2) * before
        before, value = value, following / k
    return value


def _off_the_poles(x: str) -> str:
    """A lower parameter 0, −1, −2, … may cut a series off where the polynomial goes on."""
    return f"(re({x}) > 0) | (im({x}) != 0) | (floor({x}) != {x})"


_GAUSS = "hyp2f1({}, (1 - z)/2)"
_LEGENDRE = Row("any", _GAUSS.format("-a, a + 1, 1"))
_CHEBYSHEV_T = Row("any", _GAUSS.format("-a, a, 1/2"))
_CHEBYSHEV_U = Row("any", "(a + 1)*" + _GAUSS.format("-a, a + 2, 3/2"))
_GEGENBAUER = Row(
    "any",
    "rf(2*b, a)*rgamma(a + 1)*" + _GAUSS.format("-a, a + 2*b, b + 1/2"),
    when=_off_the_poles("b + 1/2"),
)
_JACOBI = Row(
    "any",
    "rf(b + 1, a)*rgamma(a + 1)*" + _GAUSS.format("-a, a + b + c + 1, b + 1"),
    when=_off_the_poles("b + 1"),
)


def _assoc_legendre(parameters: Parameters) -> str:
    if is_natural(parameters[1]):  # the general form is then 0·∞ (14.3.4)
        return """(-1/2)^b*rf(a - b + 1, 2*b)/gamma(b + 1)*(1 - z)^(b/2)*(1 + z)^(b/2)
            *hyp2f1(b - a, a + b + 1, b + 1, (1 - z)/2)"""
    return "(1 + z)^(b/2)*(1 - z)^(-b/2)*rgamma(1 - b)*hyp2f1(-a, a + 1, 1 - b, (1 - z)/2)"


def _bernoulli(parameters: Parameters) -> str | Node:
    """Written out, it is integrated exactly. Of any other degree it is Hurwitz's ζ, as in SymPy."""
    degree = parameters[0]
    if degree is None or not is_natural(degree) or degree > _MOST_WRITTEN_OUT:
        return "-a*zeta(1 - a, z)"
    coefficients = (mpq(int(c.p), int(c.q)) for c in fmpq_poly.bernoulli_poly(int(degree)).coeffs())
    constant, *others = coefficients
    terms = (call("mul", c, call("pow", Name("z"), k)) for k, c in enumerate(others, 1) if c)
    return call("add", constant, *terms)


RECORDS = [
    Function(
        "legendre(a, z)",
        Names("sympy mpmath", scipy="eval_legendre", mathematica="LegendreP", latex="P_{#1}(#2)"),
        ball=_of_any_degree(acb.legendre_p, _LEGENDRE),
        rows=(_LEGENDRE,),
        parity_by_order=True,
        has_order=True,
        real_domain=("a", "1 + z"),
    ),
    Function(
        "assoc_legendre(a, b, z)",
        Names(
            "sympy",
            scipy="lpmv = assoc_legendre(b, a, c)",
            mpmath="legenp",
            mathematica="LegendreP",
            latex="P_{#1}^{#2}(#3)",
        ),
        definition=_assoc_legendre,
        has_order=True,
        real_domain=("a", "1 - z", "1 + z"),
    ),
    Function(
        "chebyshevt(a, z)",
        Names(
            "sympy",
            scipy="eval_chebyt",
            mpmath="chebyt",
            mathematica="ChebyshevT",
            latex="T_{#1}(#2)",
        ),
        ball=_of_any_degree(acb.chebyshev_t, _CHEBYSHEV_T),
        rows=(_CHEBYSHEV_T,),
        parity_by_order=True,
        has_order=True,
        real_domain=("a", "1 + z"),
    ),
    Function(
        "chebyshevu(a, z)",
        Names(
            "sympy",
            scipy="eval_chebyu",
            mpmath="chebyu",
            mathematica="ChebyshevU",
            latex="U_{#1}(#2)",
        ),
        ball=_of_any_degree(acb.chebyshev_u, _CHEBYSHEV_U),
        rows=(_CHEBYSHEV_U,),
        parity_by_order=True,
        has_order=True,
        real_domain=("a", "1 + z"),
    ),
    Function(
        "gegenbauer(a, b, z)",
        Names(
            "sympy mpmath",
            scipy="eval_gegenbauer",
            mathematica="GegenbauerC",
            latex="C_{#1}^{(#2)}(#3)",
        ),
        ball=_of_any_degree(_gegenbauer, _GEGENBAUER, lambda weight: weight > 0),
        rows=(
            _GEGENBAUER,
            Row(
                "any",
                "(2*z)^a*rf(b, a)*rgamma(a + 1)*hyp2f1(-a/2, (1 - a)/2, 1 - b - a, 1/z^2)",
                when=natural("a"),
            ),
        ),
        has_order=True,
        real_domain=("a", "b", "1 + z"),
    ),
    Function(
        "jacobi(a, b, c, z)",
        Names(
            "sympy mpmath", scipy="eval_jacobi", mathematica="JacobiP", latex="P_{#1}^{(#2,#3)}(#4)"
        ),
        ball=_of_any_degree(
            acb.jacobi_p, _JACOBI, lambda a, b: a > -1 and b > -1 and a.max(b) >= -0.5
        ),
        rows=(_JACOBI,),
        has_order=True,
        real_domain=("a", "1 + b", "1 + c", "1 + z"),
    ),
    Function(
        "hermite(a, z)",
        Names(
            "sympy mpmath",
            scipy="eval_hermite; eval_hermitenorm = hermite(a, b/sqrt(2))/sqrt(2)^a",
            mathematica="HermiteH",
            latex="H_{#1}(#2)",
        ),
        ball=BallForm(swapped(acb.hermite_h), slope=_hermite_slope, most=_hermite_most),
        envelope=partial(_by_its_terms, _hermite_most),
        parity_by_order=True,
        rows=(
            Row("any", "(2*z)^a*hyper([-a/2, (1 - a)/2], [], -1/z^2)", when=natural("a")),
            Row("oo", "2^a*hyperu(-a/2, 1/2, z^2)", "right"),
            Row(
                "oo",
                """2^a*sqrt(pi)*(rgamma((1 - a)/2)*hyp1f1(-a/2, 1/2, z^2)
            - 2*z*rgamma(-a/2)*hyp1f1((1 - a)/2, 3/2, z^2))""",
            ),
        ),
        has_order=True,
        real_domain=("a",),
    ),
    Function(
        "laguerre(a, z)",
        Names("sympy", scipy="eval_laguerre", mathematica="LaguerreL", latex="L_{#1}(#2)"),
        definition="assoc_laguerre(a, 0, z)",
        has_order=True,
        real_domain=("a",),
    ),
    Function(
        "assoc_laguerre(a, b, z)",
        Names(
            "sympy",
            scipy="eval_genlaguerre",
            mpmath="laguerre",
            mathematica="LaguerreL",
            latex="L_{#1}^{(#2)}(#3)",
        ),
        ball=BallForm(swapped(acb.laguerre_l), slope=_laguerre_slope, most=_laguerre_most),
        envelope=partial(_by_its_terms, _laguerre_most),
        rows=(
            Row(
                "any",
                "rf(b + 1, a)*rgamma(a + 1)*hyp1f1(-a, b + 1, z)",
                when=_off_the_poles("b + 1"),
            ),
        ),
        has_order=True,
        real_domain=("a", "1 + b"),
    ),
    Function(
        "bernoulli(a, z)",
        Names(
            "sympy", mpmath="bernpoly", mathematica="BernoulliB", latex="B_{#1}(#2)", reserved=False
        ),
        definition=_bernoulli,
        has_order=True,
        real_domain=("a",),
    ),
]
