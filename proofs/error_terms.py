"""Sections 3 and 4: the errors of A_n and A_m. D_k stands for f⁽ᵏ⁾(a) − f⁽ᵏ⁾(b)."""

import sympy
from sympy import factorial

import exactquad as eq
from exactquad.method import error_terms, extrapolation
from proofs.claim import Verdict, Working, claim, worst
from proofs.symbols import (
    ENGINE,
    INTEGRAL,
    WIDTH,
    D,
    composite_series,
    h,
    m,
    n,
    newton_cotes,
    rule,
    samples,
    term,
    trapezoid_series,
    x,
)

_C = sympy.Rational(-1, 30240) * D[5]  # the paper's constant c: the h⁶ term of a trapezoid sum

# An arbitrary f on [0, h], to as many terms as any check here looks at.
_F = sum(coefficient * x**k for k, coefficient in enumerate(sympy.symbols("f0:9")))


def _at(k: int, point: object) -> sympy.Expr:
    return sympy.diff(_F, x, k).subs(x, point)


def _agree_below(w: Working, what: str, printed: sympy.Expr, end: object, power: int) -> Verdict:
    """Whether a formula matches the integral of an arbitrary f in every power of h below one."""
    true = sympy.integrate(_F, (x, 0, end))
    left, right = (sum(term(series, k) for k in range(power)) for series in (printed, true))
    return w.formula(f"{what}, below h^{power}", left, right)


@claim("taylor", "§3", "The trapezoid rule from Taylor series", Verdict.PROVED)
def taylor(w: Working) -> Verdict:
    printed = h / 2 * (_at(0, 0) + _at(0, h)) + h**2 / 4 * (_at(1, 0) - _at(1, h))
    return _agree_below(w, "the integral", printed + h**3 / 12 * (_at(2, 0) + _at(2, h)), h, 4)


@claim("eq4", "§3, (4)", "The Euler–Maclaurin formula, on 1 and 2 parts", Verdict.PROVED)
def eq4(w: Working) -> Verdict:
    def panel(low: object, high: object) -> sympy.Expr:
        return h / 2 * (_at(0, low) + _at(0, high)) + h**2 / 12 * (_at(1, low) - _at(1, high))

    fourth = -(h**4) / factorial(6) * (_at(3, 0) - _at(3, h))
    w.equal(
        "exactquad's series",
        INTEGRAL - trapezoid_series(h, 2),
        h**2 / 12 * D[1] - h**4 / 720 * D[3],
    )
    return worst(
        _agree_below(w, "(4)", panel(0, h) + fourth, h, 6),
        _agree_below(w, "two parts", panel(0, h) + panel(h, 2 * h), 2 * h, 4),
    )


@claim(
    "bernoulli",
    "beyond",
    "exactquad's Euler–Maclaurin coefficients",
    Verdict.CHECKED,
    "Checked for B₂ to B₄₀. The series itself is classical, and the proofs here assume it.",
)
def bernoulli(w: Working) -> Verdict:
    w.reason("For f = e^(λx), T/∫f = (z/2)·coth(z/2) with z = λh. So the coefficients times the")
    w.reason("series of sinh(z/2)/(z/2) must give the series of cosh(z/2).")
    own = [1, *(error_terms.bernoulli(2 * k) / factorial(2 * k) for k in range(1, 21))]
    for k in range(1, 21):
        product = sum(own[j] / (4 ** (k - j) * factorial(2 * (k - j) + 1)) for j in range(k + 1))
        w.require(product == 1 / (4**k * factorial(2 * k)), f"z^{2 * k}: {own[k]}")
    return Verdict.CHECKED


@claim("trapezoid-errors", "§3", "The trapezoid errors, and n²·E_C1 = E_T1", Verdict.PROVED)
def trapezoid_errors(w: Working) -> Verdict:
    printed = WIDTH**2 / (12 * n**2) * D[1] - WIDTH**4 / (720 * n**4) * D[3]
    fine, coarse = (INTEGRAL - trapezoid_series(step, 2) for step in (h, WIDTH))
    return worst(
        w.formula("E_C", printed, fine), w.formula("E_T1", n**2 * term(fine, 2), term(coarse, 2))
    )


@claim(
    "error-signs",
    "§3",
    "A written with ∫f + E_C and ∫f + E_T",
    Verdict.MISPRINT,
    "E is defined as the integral less the rule, so these should be ∫f − E_C and ∫f − E_T. "
    "The next line has them right.",
)
def error_signs(w: Working) -> Verdict:
    fine, coarse = (INTEGRAL - trapezoid_series(step, 2) for step in (h, WIDTH))

    def line(sign: int) -> sympy.Expr:
        return (n**2 * (INTEGRAL + sign * fine) - (INTEGRAL + sign * coarse)) / (n**2 - 1)

    w.equal("corrected", composite_series(n, 2), line(-1))
    return w.formula("with plus signs", line(1), composite_series(n, 2))


@claim("eq5", "§3, (5)", "The h² term cancels in A_n, which leaves α", Verdict.PROVED)
def eq5(w: Working) -> Verdict:
    true, fourth = composite_series(n, 2), WIDTH**4 / (720 * n**4) * D[3]
    second = n**2 * WIDTH**2 / (12 * n**2) * D[1]
    expanded = n**2 * (INTEGRAL + fourth) - second + second - (INTEGRAL + n**4 * fourth)
    collected = (n**2 - 1) * INTEGRAL - n**2 * (n**2 - 1) * fourth
    forms = (-(WIDTH**4) / (720 * n**2) * D[3], -(n**2) * fourth, -(n**2) * h**4 / 720 * D[3])
    w.equal("the h² term", term(true, 2), 0)
    return worst(
        *(w.formula("a step", line / (n**2 - 1), true) for line in (expanded, collected)),
        *(w.formula("α = A − ∫f", form, true - INTEGRAL) for form in forms),
    )


@claim(
    "g",
    "§3",
    "Both forms of g(h), the h⁶ term of A_n",
    Verdict.PROVED,
    "The constant c is not arbitrary: it is [f⁽⁵⁾(b) − f⁽⁵⁾(a)]/30240.",
)
def g(w: Working) -> Verdict:
    true = term(composite_series(n), 6)
    return worst(
        w.formula("first form", _C * (n**2 * h**6 - WIDTH**6) / (n**2 - 1), true),
        w.formula("second form", _C * (-(n**2) * WIDTH**6 - WIDTH**6) / n**4, true),
    )


@claim(
    "part-error",
    "§4",
    "The error α_m of one part of a composite",
    Verdict.INFORMAL,
    "It holds with a and b read as the ends of that part. Over all parts the brackets telescope.",
)
def part_error(w: Working) -> Verdict:
    width = m * h
    w.equal("one part", term(composite_series(m), 4), -(m**2) * width**4 / (720 * m**4) * D[3])
    return Verdict.INFORMAL


@claim("eq6", "§4, (6)", "The h² term cancels in A_m, which leaves α_m", Verdict.PROVED)
def eq6(w: Working) -> Verdict:
    printed = -(m**2) * WIDTH**4 / (720 * n**4) * D[3]
    return w.formula("A_m − ∫f, through h⁴", printed, composite_series(m, 2) - INTEGRAL)


@claim(
    "j",
    "§4",
    "j(h) is the h⁶ term of A_m",
    Verdict.FALSE,
    "The term is −c·m²(m² + 1)·h⁶. At n = 4 and m = 2 that is −20c·h⁶, where the two printed "
    "forms give −272.8c·h⁶ and −80c·h⁶. They agree with it only at m = n.",
)
def j(w: Working) -> Verdict:
    true = term(composite_series(m), 6)
    w.equal("the h⁶ term", true, -_C * m**2 * (m**2 + 1) * h**6)
    forms = ((m**2 * h**6 - WIDTH**6) / (n**2 - 1), (-(m**2) * WIDTH**6 - WIDTH**6) / n**4)
    for form, value in zip(forms, (sympy.Rational(-1364, 5), -80), strict=True):
        w.equal("at m = n", (_C * form).subs(m, n), true.subs(m, n))
        w.equal("at n = 4, m = 2", form.subs({n: 4, m: 2}), value * h**6)
    holds = all(w.formula("j(h)", _C * form, true) is Verdict.PROVED for form in forms)
    return Verdict.PROVED if holds else Verdict.FALSE


def _named_rule(w: Working, count: int, simple: sympy.Expr) -> Verdict:
    """Compare with interpolation, and with the textbook error ``simple``·h⁵·f⁗ of one panel."""
    w.equal(
        "weights from exactquad",
        h * sum(a * y for a, y in zip(eq.weights(count), samples(count), strict=True)),
        newton_cotes(count),
    )
    interpolated = newton_cotes(count).subs(
        {y: _at(0, i * h) for i, y in enumerate(samples(count))}
    )
    error = sympy.expand(interpolated - sympy.integrate(_F, (x, 0, count * h)))
    leading = sum(term(error, k) for k in range(6))
    w.equal("the error of one panel, by interpolation", leading, simple * h**5 * _at(4, 0))
    alpha = term(composite_series(sympy.Integer(count)), 4)
    w.reason("Over many panels, Σ (panel width)·f⁗ tends to f‴(b) − f‴(a) = −D3.")
    return worst(
        w.formula("the rule", rule(count).value, newton_cotes(count)),
        w.formula("(5)", alpha.subs(D[3], -count * h * _at(4, 0)), leading),
        w.formula("(6)", alpha, -simple / count * h**4 * D[3]),
    )


@claim("simpson", "§4", "n = 2 is Simpson's rule, with its error terms", Verdict.PROVED)
def simpson(w: Working) -> Verdict:
    return _named_rule(w, 2, sympy.Rational(1, 90))


@claim("three-eighths", "§4", "n = 3 is the 3/8 rule, with its error terms", Verdict.PROVED)
def three_eighths(w: Working) -> Verdict:
    return _named_rule(w, 3, sympy.Rational(3, 80))


@claim("not-newton-cotes", "§4", "Beyond n = 3, A_n is not the Newton–Cotes rule", Verdict.PROVED)
def not_newton_cotes(w: Working) -> Verdict:
    i = sympy.Symbol("i", integer=True)
    fine, coarse = sympy.summation(i**4, (i, 0, n)) - n**4 / 2, n**5 / 2
    error = sympy.factor(extrapolation.composite(fine, coarse, n, ENGINE) - n**5 / 5)
    w.equal("A_n − ∫f for x⁴ on [0, n]", error, n**3 / 30)
    w.require(
        error.is_positive, "That is never 0, but a rule through five or more points is exact."
    )
    return Verdict.PROVED
