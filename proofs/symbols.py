"""The paper's symbols, and exactquad's own engine driven with them."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import factorial

import exactquad as eq
from exactquad.arithmetic.symbolic import SymbolicArithmetic
from exactquad.method import error_terms, extrapolation
from exactquad.method.sums import Sums

ENGINE = SymbolicArithmetic()

n, m, h, a, b, c, d, t = sympy.symbols("n m h a b c d t", positive=True)
x, fa, fb, Sigma = sympy.symbols("x f(a) f(b) Σ")
INTEGRAL = sympy.Symbol("∫f")
WIDTH = n * h  # b − a

# D[k] stands for f⁽ᵏ⁾(a) − f⁽ᵏ⁾(b), the paper's bracket. For an arbitrary f these are independent.
D = {k: sympy.Symbol(f"D{k}") for k in range(1, 12, 2)}

# One panel of n subintervals, with an arbitrary Σ of inner samples.
PANEL = Sums(ENGINE, n, fa, fb, {1: fa + Sigma + fb, n: fa + fb})


def trapezoid_series(step: Any, terms: int = 3) -> Any:
    """The Euler–Maclaurin series of a trapezoid sum, with exactquad's Bernoulli numbers."""
    return INTEGRAL - sum(
        error_terms.bernoulli(2 * k) / factorial(2 * k) * step ** (2 * k) * D[2 * k - 1]
        for k in range(1, terms + 1)
    )


def composite_series(stride: Any, terms: int = 3) -> Any:
    """A_m, from the engine, as a series in h."""
    fine, coarse = trapezoid_series(h, terms), trapezoid_series(stride * h, terms)
    return extrapolation.composite(fine, coarse, stride, ENGINE)


def step(upper: Any, lower: Any, top: Any, bottom: Any) -> Any:
    """One step of the engine's tableau loop, between the rows ``top`` and ``bottom``."""
    return extrapolation.fill([upper, lower], [top, bottom], ENGINE)[-1][0]


def term(series: Any, power: int) -> Any:
    """The term of a series with this power of h."""
    return sympy.factor(sympy.diff(series, h, power).subs(h, 0) / factorial(power)) * h**power


def samples(count: int) -> Sequence[Any]:
    """Arbitrary samples y₀ … y_count."""
    return sympy.symbols(f"y0:{count + 1}")


def newton_cotes(count: int) -> Any:
    """The integral of the polynomial through the samples, derived with no help from exactquad."""
    nodes = range(count + 1)
    basis = (sympy.prod((x - j) / sympy.Integer(i - j) for j in nodes if j != i) for i in nodes)
    areas = (sympy.Poly(polynomial, x).integrate().eval(count) for polynomial in basis)
    return h * sum(area * y for area, y in zip(areas, samples(count), strict=True))


def rule(count: int) -> eq.Tableau:
    """exactquad's tableau on arbitrary samples."""
    return eq.tableau(samples(count), h)
