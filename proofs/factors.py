"""Sections 4 and 5: the factors Ω, the first extrapolation, and Table 1."""

from itertools import pairwise

import sympy

from exactquad.method import divisors, extrapolation
from proofs.claim import Verdict, Working, claim, worst
from proofs.symbols import (
    ENGINE,
    INTEGRAL,
    WIDTH,
    D,
    a,
    b,
    c,
    composite_series,
    d,
    h,
    m,
    n,
    step,
    term,
)

X, Y, Z = sympy.symbols("x y z", positive=True)
ROWS = (n, a, b, c, d)


def _omega(top: object, bottom: object) -> sympy.Expr:
    return extrapolation.factor(top, bottom, ENGINE)


def _alpha(stride: object) -> sympy.Expr:
    return term(composite_series(stride), 4)


def _first_extrapolation() -> sympy.Expr:
    return step(composite_series(n), composite_series(m), n, m)


@claim("eq7", "§4, (7)", "Ω_n,m = (n/m)² is the ratio of the errors", Verdict.PROVED)
def eq7(w: Working) -> Verdict:
    w.equal("exactquad's Ω", _omega(n, m), (n / m) ** 2)
    w.equal("the h⁴ term after extrapolating", term(_first_extrapolation(), 4), 0)
    w.reason("A divisor m below n has n/m ≥ 2, which is the stated range 2 ≤ m ≤ n/2.")
    return w.formula("α/α_m", (n / m) ** 2, _alpha(n) / _alpha(m))


@claim(
    "alpha-sign",
    "§4",
    "The extrapolation written with A_m = ∫f − α_m",
    Verdict.MISPRINT,
    "Equation (5) has A = ∫f + α, so α changes sign here. The term cancels either way.",
)
def alpha_sign(w: Working) -> Verdict:
    alpha = -(m**2) * WIDTH**4 / (720 * n**4) * D[3]
    w.equal("corrected", composite_series(m, 2), INTEGRAL + alpha)
    w.equal("it still cancels", step(INTEGRAL - alpha.subs(m, n), INTEGRAL - alpha, n, m), INTEGRAL)
    return w.formula("A_m", INTEGRAL - alpha, composite_series(m, 2))


@claim(
    "m-squared",
    "§4",
    "The remainder written over n⁴(n² − m2)",
    Verdict.MISPRINT,
    "m2 should be m². The line then follows from the printed j(h).",
)
def m_squared(w: Working) -> Verdict:
    g, j = (-(k**2 + 1) * WIDTH**6 / n**4 for k in (n, m))
    top = ((-(m**2) * n**2 - n**2) + (m**2 * n**2 + m**2)) * WIDTH**6
    w.equal("corrected", step(g, j, n, m), top / (n**4 * (n**2 - m**2)))
    return w.formula("the remainder", top / (n**4 * (n**2 - m * 2)), step(g, j, n, m))


@claim(
    "sixth-order",
    "§4",
    "A_n,m is O(n²h⁶); doubling n gains 16 times",
    Verdict.INFORMAL,
    "The term is c·n²m²h⁶. Doubling n gains 16 times if m stays fixed, but only 4 times if "
    "m = n/2. A pure h⁶ term would gain 64 times, as the paper says.",
)
def sixth_order(w: Working) -> Verdict:
    true = term(_first_extrapolation(), 6)
    w.equal("the h⁶ term", true, -(n**2) * m**2 * h**6 * D[5] / 30240)
    for what, error, gain in (
        ("m fixed", true, 16),
        ("m = n/2", true.subs(m, n / 2), 4),
        ("h⁶", h**6, 64),
    ):
        w.equal(
            f"gain with {what}", error / error.subs({n: 2 * n, h: h / 2}, simultaneous=True), gain
        )
    return Verdict.INFORMAL


@claim(
    "later-terms",
    "§4",
    "Later terms are O(n²h^ρ), and Ω converts them all",
    Verdict.FALSE,
    "The h⁶ term of A_m grows as m²(m² + 1). From m = 2 to m = 4 it grows 13.6 times, while Ω = 4. "
    "The procedure is right all the same: see general-step.",
)
def later_terms(w: Working) -> Verdict:
    ratio = term(composite_series(Z), 6) / term(composite_series(a), 6)
    w.equal("from m = 2 to m = 4", ratio.subs({Z: 4, a: 2}), sympy.Rational(68, 5))
    converts = w.formula("the ratio of h⁶ terms", _omega(Z, a), ratio) is Verdict.PROVED
    return Verdict.PROVED if converts else Verdict.FALSE


@claim("doubling", "§4", "Doubling n adds a composite", Verdict.PROVED)
def doubling(w: Working) -> Verdict:
    w.reason("Every divisor of n divides 2n, and 2n is a divisor of 2n but not of n.")
    grows = all(set(divisors.rows(k)) < set(divisors.rows(2 * k)) for k in range(2, 200))
    w.require(grows, "exactquad's rows do grow so, for n below 200.")
    return Verdict.PROVED


@claim("eq9", "§4, (9); §5", "The factors Ω multiply along a chain of composites", Verdict.PROVED)
def eq9(w: Working) -> Verdict:
    chains = [
        (ROWS[:k], sympy.prod(_omega(p, q) for p, q in pairwise(ROWS[:k]))) for k in (3, 4, 5)
    ]
    return worst(
        w.formula("(9)", _omega(n, X) / _omega(n, Y) * _alpha(X), _alpha(Y)),
        w.formula("Ω_y,x", (Y / X) ** 2, _omega(n, X) / _omega(n, Y)),
        w.formula("α_z", _omega(n, Y) / _omega(n, Z) * _alpha(Y), _alpha(Z)),
        w.formula("α_z", _omega(Z, Y) * _omega(Y, X) * _alpha(X), _alpha(Z)),
        *(w.formula(f"Ω_n,{rows[-1]}", (n / rows[-1]) ** 2, product) for rows, product in chains),
    )


@claim(
    "chain-subscript",
    "§4",
    "α_z = Ω_z,y·Ω_y,x·α_y",
    Verdict.MISPRINT,
    "The last factor should be α_x.",
)
def chain_subscript(w: Working) -> Verdict:
    factors = _omega(Z, Y) * _omega(Y, X)
    w.equal("corrected", _alpha(Z), factors * _alpha(X))
    return w.formula("α_z", factors * _alpha(Y), _alpha(Z))


@claim(
    "chain-factor",
    "§4",
    "α_z = Ω_z,y·Ω_y,x ⋯ Ω_c,b·Ω_b,a",
    Verdict.MISPRINT,
    "The factor α_a is missing from this one expression.",
)
def chain_factor(w: Working) -> Verdict:
    factors = sympy.prod(_omega(p, q) for p, q in pairwise((Z, Y, X, c, b, a)))
    w.equal("corrected", _alpha(Z), factors * _alpha(a))
    return w.formula("α_z", factors, _alpha(Z))


def _table_entry(
    w: Working, top: int, bottom: int, denominator: sympy.Expr | None = None
) -> Verdict:
    """One printed entry, in terms of its two parents, against the engine's step."""
    p, q = ROWS[top], ROWS[bottom]
    upper, lower = sympy.symbols("upper lower")
    printed = ((p / q) ** 2 * lower - upper) / ((denominator or (p / q) ** 2) - 1)
    return w.formula(f"A_{p},{q}", printed, step(upper, lower, p, q))


@claim("table1", "§5, Table 1", "Each column of Table 1 cancels one more term", Verdict.PROVED)
def table1(w: Working) -> Verdict:
    """The loop runs in a field of rational functions, where every entry stays in lowest terms."""
    field, *rows = sympy.field(ROWS, sympy.QQ)

    class InField(type(ENGINE)):  # type: ignore[misc]
        def ratio(self, p: object, q: object = 1) -> object:
            return field(p) / field(q)

    w.reason(
        "The table is linear, so each term (m·h)^2k of the trapezoid sums can go through alone."
    )
    for k in range(6):
        first = [extrapolation.composite(field(1), r ** (2 * k), r, InField()) for r in rows]
        columns = extrapolation.fill(first, rows, InField())
        if k == 0:
            w.require(all(e == 1 for column in columns for e in column), "Every entry keeps ∫f.")
            continue
        gone = all(e == 0 for column in columns[k - 1 :] for e in column)
        remains = k == 1 or all(e != 0 for e in columns[k - 2])
        w.require(
            gone and remains, f"The h^{2 * k} term is gone from column {k} on, and not before."
        )
    pairs = [(i, k) for i in range(5) for k in range(i + 1, 5) if (i, k) != (1, 4)]
    return worst(*(_table_entry(w, *pair) for pair in pairs))


@claim(
    "table1-entry",
    "§5, Table 1",
    "The entry A_a,d",
    Verdict.MISPRINT,
    "Its denominator (d/b)² − 1 should be (a/d)² − 1.",
)
def table1_entry(w: Working) -> Verdict:
    w.require(_table_entry(w, 1, 4) is Verdict.PROVED, "That is the corrected entry.")
    return _table_entry(w, 1, 4, (d / b) ** 2)
