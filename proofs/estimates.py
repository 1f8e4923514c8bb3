"""Sections 2 and 3: from the rectangles to the approximation A."""

import sympy

import exactquad as eq
from exactquad.method import extrapolation
from exactquad.method.sums import Sums, limit_estimates
from proofs.claim import Verdict, Working, claim, worst
from proofs.symbols import ENGINE, PANEL, Sigma, fa, fb, h, m, n, x

U, O, H = sympy.symbols("U1 O1 H")  # noqa: E741
_IN_SAMPLES = {U: h * (fa + Sigma), O: h * (Sigma + fb), H: h * fa}


def _mean() -> sympy.Expr:
    return sum(limit_estimates(U, O, H, n, ENGINE)) / 2


def _engine_a() -> sympy.Expr:
    return h * extrapolation.composite(PANEL.trapezoid(1), PANEL.trapezoid(n), n, ENGINE)


@claim(
    "geometric-series",
    "§2, (1), (2)",
    "The endless rectangles add up to U∞ and O∞",
    Verdict.PROVED,
    "The series for O∞ must alternate in sign, which the text leaves unsaid.",
)
def geometric_series(w: Working) -> Verdict:
    j = sympy.Symbol("j", integer=True, positive=True)
    w.reason("The next picture has n rectangles of width h/n, which stand on the height f(a).")
    for first, heights in ((U, fa + Sigma), (O, Sigma + fb)):
        area = ((first - n * H) / n).subs(_IN_SAMPLES)
        w.equal(f"They add up to ({first} − nH)/n", h / n * (heights - n * fa), area)
    w.reason("Each repetition shrinks the width by n again. With n = 2 + q for any q ≥ 0:")
    wide = 2 + sympy.Symbol("q", nonnegative=True)
    series = []
    for sign in (1, -1):
        ratio = sympy.Symbol("r")
        closed, condition = sympy.summation(ratio**j, (j, 1, sympy.oo)).args[0]
        w.require(condition == (abs(ratio) < 1) and (wide - 1).is_positive, f"|{sign}/n| < 1")
        series.append(closed.subs(ratio, sign / n))
    printed = U + U / (n - 1) - n / (n - 1) * H, O - O / (n + 1) + n / (n + 1) * H
    for own, engine in zip(printed, limit_estimates(U, O, H, n, ENGINE), strict=True):
        w.equal("exactquad computes", engine, own)
    return worst(
        w.formula("(1) = U1 + (U1 − nH)·Σ 1/n^j", printed[0], U + (U - n * H) * series[0]),
        w.formula("(2) = O1 + (O1 − nH)·Σ (−1/n)^j", printed[1], O + (O - n * H) * series[1]),
    )


@claim(
    "under-and-over",
    "§2",
    "U∞ and O∞ are closer under- and overestimates",
    Verdict.INFORMAL,
    "Both are exact for a straight line, but neither is a bound: for the increasing x(4 − x) on "
    "[0, 2] with n = 2, U∞ = 6 lies above the integral 16/3, and O∞ = 14/3 below it.",
)
def under_and_over(w: Working) -> Verdict:
    on_a_line = {U: n * (n - 1) / 2, O: n * (n + 1) / 2, H: 0}
    for estimate in limit_estimates(U, O, H, n, ENGINE):
        w.equal("For f = x on [0, n]", estimate.subs(on_a_line), n**2 / 2)
    under, over = eq.tableau([0, 3, 4], 1).estimates()
    integral = sympy.integrate(x * (4 - x), (x, 0, 2))
    w.require((under, 3 * integral, 3 * over) == (6, 16, 14), f"{under} > {integral} > {over}")
    return Verdict.INFORMAL


@claim("u1-and-o1", "§3", "U1 + O1 and U1 − O1 in terms of the samples", Verdict.PROVED)
def sum_and_difference(w: Working) -> Verdict:
    return worst(
        w.formula("U1 + O1", h * (fa + 2 * Sigma + fb), (U + O).subs(_IN_SAMPLES)),
        w.formula("U1 − O1", h * (fa - fb), (U - O).subs(_IN_SAMPLES)),
    )


@claim("eq3-steps", "§3, (3)", "Lines 2, 3 and 5 of the derivation of A", Verdict.PROVED)
def eq3_steps(w: Working) -> Verdict:
    second = (U + O + U / (n - 1) - O / (n + 1) + (n / (n + 1) - n / (n - 1)) * H) / 2
    third = ((n**2 - 1) * (U + O) + (n + 1) * U - (n - 1) * O - 2 * n * H) / (n**2 - 1) / 2
    fifth = h * n**2 * (fa + 2 * Sigma + fb) + h * n * (fa - fb) - 2 * h * n * fa
    return worst(
        w.formula("line 2", second, _mean()),
        w.formula("line 3", third, _mean()),
        w.formula("line 5", fifth / (n**2 - 1) / 2, _mean().subs(_IN_SAMPLES)),
    )


@claim(
    "eq3-line4",
    "§3, (3)",
    "Line 4 of the derivation of A",
    Verdict.MISPRINT,
    "n(U1 + O1) should be n(U1 − O1). The next line has it right.",
)
def eq3_line4(w: Working) -> Verdict:
    def line(middle: sympy.Expr) -> sympy.Expr:
        return (n**2 * (U + O) + n * middle - 2 * n * H) / (n**2 - 1) / 2

    w.equal("corrected", _mean(), line(U - O))
    return w.formula("line 4", line(U + O), _mean())


@claim(
    "eq3",
    "§3, (3)",
    "A = (n²·T(1) − T(n))/(n² − 1), for any f",
    Verdict.PROVED,
    "No step uses monotonicity. The printed formula lacks a closing bracket after f(b).",
)
def eq3(w: Working) -> Verdict:
    fine, coarse = h / 2 * (fa + 2 * Sigma + fb), h * n / 2 * (fa + fb)
    w.equal("the composite trapezoid rule", h * PANEL.trapezoid(1), fine)
    w.equal("the plain trapezoid rule", h * PANEL.trapezoid(n), coarse)
    printed = (n**2 * fine - coarse) / (n**2 - 1)
    w.equal("exactquad's A_n", _engine_a(), printed)
    return w.formula("(3)", printed, _mean().subs(_IN_SAMPLES))


@claim("composite", "§4", "A_m = (m²·T(1) − T(m))/(m² − 1) for every m", Verdict.PROVED)
def composite(w: Working) -> Verdict:
    w.reason("U∞ and O∞ are linear in U1, O1 and H, so the parts can be added up first.")
    every, strided = sympy.symbols("S_1 S_m")
    sums = Sums(ENGINE, n, fa, fb, {1: every, m: strided})
    by_trapezoids = extrapolation.composite(sums.trapezoid(1), sums.trapezoid(m), m, ENGINE)
    return w.formula(
        "the mean of U∞ and O∞ over all parts", by_trapezoids, sum(sums.estimates(m)) / 2
    )


@claim("eq8", "§4, (8)", "A_n as weights on the samples", Verdict.PROVED)
def eq8(w: Working) -> Verdict:
    printed = h / 2 * (n * fa / (n + 1) + 2 * n**2 * Sigma / (n**2 - 1) + n * fb / (n + 1))
    return w.formula("(8)", printed, _engine_a())
