"""The symbols of the workings: what each means, and where its value comes from.

Each glossary is one way to stand for an arbitrary integrand. A value that is said to come from
exactquad is computed by its own code, run on symbols.
"""

from collections.abc import Callable
from typing import Any

import sympy

import exactquad as eq
from exactquad.arithmetic.symbolic import SymbolicArithmetic
from exactquad.method import error_terms, extrapolation
from exactquad.method.sums import Sums
from proofs.notation import STEP, Definition, Scope

ENGINE = SymbolicArithmetic()

_TAYLOR_TERMS = 7  # more than any working looks at; the rest is carried as an unknown


def positive(name: str) -> Callable[[Scope], sympy.Symbol]:
    """The value of a symbol that stands for any positive number."""
    return lambda s: sympy.Symbol(name, positive=True)


def step(upper: Any, lower: Any, top: Any, bottom: Any) -> Any:
    """One step of exactquad's tableau loop, between the rows ``top`` and ``bottom``."""
    return extrapolation.fill([upper, lower], [top, bottom], ENGINE)[-1][0]


def samples(s: Scope, n: Any) -> list[sympy.Expr]:
    """y₀ … yₙ."""
    return [s("f(a + i*h)", i=i) for i in range(n + 1)]


def _term(series: sympy.Expr, power: int) -> sympy.Expr:
    return sympy.factor(sympy.expand_mul(series).coeff(STEP, power)) * STEP**power


def _sums(s: Scope) -> Sums:
    """All that exactquad keeps of the samples."""
    strided = {1: s("f(a) + Sigma + f(b)"), s("m"): s("S_m"), s("n"): s("f(a) + f(b)")}
    return Sums(ENGINE, s("n"), s("f(a)"), s("f(b)"), strided)


def _rectangles(which: int) -> Callable[[Scope], sympy.Expr]:
    return lambda s: s("h") * _sums(s).rectangles(s("n"))[which]


def _estimate(which: int) -> Callable[[Scope], sympy.Expr]:
    return lambda s: s("h") * _sums(s).estimates(s("n"))[which]


def _taylor(s: Scope, k: Any, x: sympy.Expr) -> sympy.Expr:
    """f⁽ᵏ⁾(x), for an x that is a few steps from a."""
    distance = sympy.expand(x - s("a"))
    terms = (
        sympy.Symbol(f"f{k + j}") * distance**j / sympy.factorial(j)
        for j in range(_TAYLOR_TERMS - k)
    )
    return sum(terms) + sympy.Dummy() * distance ** (_TAYLOR_TERMS - k)


_N = Definition("n", "the number of subintervals", positive("n"))
_M = Definition(
    "m", "a divisor of $n$: the number of subintervals in each part of a composite", positive("m")
)
_H = Definition("h", "the step", positive("h"))
_T = "the trapezoid sum over every $m$-th sample"
_OMEGA = Definition(
    "Omega[p, q]",
    "the extrapolation factor between the rows $p$ and $q$, from exactquad",
    lambda s, p, q: extrapolation.factor(p, q, ENGINE),
)
_COMPOSITE = Definition(
    "A[m]",
    "the composite with parts of $m$ subintervals, from exactquad",
    lambda s, m: extrapolation.composite(s("T(1)"), s("T(m)", m=m), m, ENGINE),
)
_BERNOULLI = Definition(
    "B[k]", "a Bernoulli number, from exactquad", lambda s, k: error_terms.bernoulli(int(k))
)

_GRID = (
    _N,
    _H,
    _M,
    Definition("a", "the lower limit"),
    Definition("b = a + n*h", "the upper limit"),
    Definition("x", "the variable"),
    Definition("f(x)", "the integrand"),
    Definition("f[k](x)", "its $k$-th derivative"),
    Definition("I", "the integral of $f(x)$ from $a$ to $b$"),
    Definition("y[i] = f(a + i*h)", "a sample"),
    Definition(
        "w[i]",
        "the weight of $y[i]$ for the step 1, from exactquad",
        lambda s, i: eq.weights(int(s("n")))[i],
    ),
    Definition(
        "Q(n)",
        "the corner of the paper's tableau on $n$ subintervals, from exactquad",
        lambda s, n: eq.tableau(samples(s, n), s("h")).value,
    ),
    Definition("O(h^k)", "the terms from $h^k$ on, whose factors may depend on the rows"),
    _BERNOULLI,
    _OMEGA,
)

# f is any function, known only by its samples.
SAMPLES = (
    *_GRID,
    Definition("Sigma", "the sum of the inner samples, from $f(a + h)$ to $f(b - h)$"),
    Definition("S_m", "the sum of every $m$-th sample, from $f(a)$ to $f(b)$"),
    Definition("U_1", "the left rectangles' area, from exactquad", _rectangles(0)),
    Definition("O_1", "the right rectangles' area, from exactquad", _rectangles(1)),
    Definition("H", "the first left rectangle's area, from exactquad", _rectangles(2)),
    Definition("U_oo", "the limit of the underestimates, from exactquad", _estimate(0)),
    Definition("O_oo", "the limit of the overestimates, from exactquad", _estimate(1)),
    Definition("T(m)", f"{_T}, from exactquad", lambda s, m: s("h") * _sums(s).trapezoid(m)),
    _COMPOSITE,
)

# f is any smooth function, known by its Taylor series about a. n must be given a value.
TAYLOR = (
    *_GRID,
    Definition(
        "f(x)", "any smooth integrand, as its series about $a$", lambda s, x: _taylor(s, 0, x)
    ),
    Definition("f[k](x)", "its $k$-th derivative", _taylor),
    Definition("I = integral(f(x), x, a, b)", "the integral"),
    Definition(
        "T(m)",
        f"{_T}, from exactquad",
        lambda s, m: s("h") * Sums.of(samples(s, s("n")), ENGINE).trapezoid(int(m)),
    ),
)

# f is any smooth function, known by the Euler–Maclaurin series of its trapezoid sums.
SERIES = (
    *_GRID,
    Definition("D[k] = f[k](a) - f[k](b)", "the paper's bracket"),
    Definition(
        "T(m) = I - sum(B[2*k]/factorial(2*k)*(m*h)^(2*k)*D[2*k - 1], k, 1, 3) + O(h^8)",
        f"{_T}; this series of Euler and Maclaurin is assumed",
    ),
    _COMPOSITE,
    Definition(
        "A[p, q]",
        "the extrapolation of $A[p]$ and $A[q]$, from exactquad",
        lambda s, p, q: step(s("A[p]", p=p), s("A[q]", q=q), p, q),
    ),
    Definition(
        "alpha[m]", "the $h^4$ term of the series of $A[m]$", lambda s, m: _term(s("A[m]", m=m), 4)
    ),
    Definition(
        "beta[m]", "the $h^6$ term of the series of $A[m]$", lambda s, m: _term(s("A[m]", m=m), 6)
    ),
    Definition("c = -D[5]/30240", "the factor on $h^6$ in $T(1) - I$"),
)

# The tableau on any rows. As in the paper, a and b are rows here, and not the limits.
ROWS = (
    _N,
    _H,
    _M,
    *(
        Definition(name, "rows: different divisors of $n$, above 1", positive(name))
        for name in "abcdxyz"
    ),
    Definition("T(m)", _T),
    _COMPOSITE,
    _OMEGA,
    Definition(
        "alpha[m]",
        "the $h^4$ term of the error of $A[m]$",
        lambda s, m: Scope(SERIES)("alpha[m]", m=m),
    ),
    Definition(
        "step[p, q](u, v)",
        "the entry that exactquad makes of an upper parent $u$ and a lower parent $v$, when only "
        "the first draws on the row $p$ and only the second on the row $q$",
        lambda s, p, q, u, v: step(u, v, p, q),
    ),
    _BERNOULLI,
)
