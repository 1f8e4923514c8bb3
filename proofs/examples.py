"""Section 6: every number in the two examples, against exact values."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import sympy
from sympy import pi

import exactquad as eq
from proofs import printed
from proofs.claim import Verdict, Working, claim, worst
from proofs.symbols import fa, fb, h, x

POLYNOMIAL = x**7 - 2 * x + 10

example_1 = partial(eq.tableau_of, "x^7 - 2x + 10", 0, 10)
example_2 = partial(eq.tableau_of, "sin(x)", "pi", "2pi", arithmetic="symbolic")


def table_numbers(w: Working, text: str, table: eq.Tableau, off: Mapping[str, int] = {}) -> Verdict:
    """Compare a printed triangle with a tableau's entries."""
    shown, true = {}, {}
    for i, line in enumerate(text.strip().splitlines()):
        for j, number in enumerate(line.split()):
            name = f"row {i + 1}, column {j + 1}"
            shown[name], true[name] = number, table.columns[j][i]
    w.require(len(shown) == sum(map(len, table.columns)), f"{len(shown)} entries")
    return w.numbers(shown, true, off)


def _panel(y: Sequence[Any], step: Any) -> dict[str, Any]:
    """All that the paper works out for one panel."""
    table = eq.tableau(y, step)
    under, over = table.estimates()
    first = {"H": step * y[0], "U1": step * sum(y[:-1]), "O1": step * sum(y[1:])}
    return {**first, "U∞": under, "O∞": over, "A": table[len(y) - 1]}


def _samples_1() -> list[Any]:
    return [POLYNOMIAL.subs(x, i) for i in range(11)]


def _samples_2() -> list[Any]:
    return [sympy.sin(pi + i * pi / 12) for i in range(13)]


@claim("ex1-samples", "§6, Example 1", "The integral and the eleven samples", Verdict.REPRODUCED)
def ex1_samples(w: Working) -> Verdict:
    shown = {f"f({i})": text for i, text in enumerate(printed.EXAMPLE_1_SAMPLES.split())}
    true = dict(zip(shown, _samples_1(), strict=True))
    true["∫f"] = sympy.integrate(POLYNOMIAL, (x, 0, 10))
    return w.numbers({**shown, "∫f": printed.EXAMPLE_1_INTEGRAL}, true)


@claim(
    "ex1-estimates",
    "§6, (10) to (15)",
    "U∞, O∞ and A on the whole and on each half",
    Verdict.REPRODUCED,
)
def ex1_estimates(w: Working) -> Verdict:
    y = _samples_1()
    return worst(
        w.numbers(printed.EXAMPLE_1_WHOLE, _panel(y, 1)),
        w.numbers(printed.EXAMPLE_1_FIRST_HALF, _panel(y[:6], 1)),
        w.numbers(printed.EXAMPLE_1_SECOND_HALF, _panel(y[5:], 1)),
    )


@claim(
    "ex1-n-for-m",
    "§6, (12) to (15)",
    "The halves written with n − 1 and n + 1",
    Verdict.MISPRINT,
    "n should be m. The numbers put in use m = 5, and are right.",
)
def ex1_n_for_m(w: Working) -> Verdict:
    half = _panel(_samples_1()[:6], 1)

    def equation_12(count: int) -> Any:
        return half["U1"] + (half["U1"] - count * half["H"]) / sympy.Integer(count - 1)

    w.equal("with m = 5", equation_12(5), half["U∞"])
    return w.formula("with n = 10", equation_12(10), half["U∞"])


@claim(
    "ex1-tableau",
    "§6, Example 1",
    "The tableau, which ends in the exact integral",
    Verdict.REPRODUCED,
)
def ex1_tableau(w: Working) -> Verdict:
    table, integral = example_1(10), Fraction(printed.EXAMPLE_1_INTEGRAL)
    w.require(table.order == (10, 5, 2), "The composites are m = 5 and m = 2.")
    factors = [table.omega(*pair) for pair in ((10, 5), (5, 2), (10, 2))]
    w.require(factors == [4, Fraction(25, 4), 25], "Ω is (10/5)², (5/2)² and (10/2)².")
    w.require(abs(table[2] - integral) < abs(table[5] - integral), "A_2 is nearer than A_5.")
    is_constant = not POLYNOMIAL.diff(x, table.error_term.power - 1).has(x)
    w.require(
        is_constant, f"The error term is {table.error_term}, and that derivative is constant."
    )
    return table_numbers(w, printed.EXAMPLE_1_TABLE, table)


@claim(
    "ex2-samples",
    "§6, Example 2",
    "The integral, the points and twelve samples",
    Verdict.REPRODUCED,
)
def ex2_samples(w: Working) -> Verdict:
    points = [Fraction(text) for text in printed.EXAMPLE_2_POINTS.split()]
    w.require(points == [1 + Fraction(i, 12) for i in range(13)], "The points are π + i·π/12.")
    shown = {f"sample {i}": text for i, text in enumerate(printed.EXAMPLE_2_SAMPLES.split())}
    true = dict(zip(shown, _samples_2(), strict=True))
    true["∫f"] = sympy.integrate(sympy.sin(x), (x, pi, 2 * pi))
    del shown["sample 6"]
    return w.numbers({**shown, "∫f": printed.EXAMPLE_2_INTEGRAL}, true)


@claim(
    "ex2-middle-sample",
    "§6, Example 2",
    "The sample at 3π/2 is 1",
    Verdict.MISPRINT,
    "It is −1, as the paper's sums have it. The printed 1 would give −1.587.",
)
def ex2_middle_sample(w: Working) -> Verdict:
    shown = printed.EXAMPLE_2_SAMPLES.split()
    value = eq.tableau(shown, pi / 12).value
    w.require(abs(value + sympy.Rational(1587, 1000)) < 0.0005, f"as printed: {value.evalf(6)}")
    return w.formula("sin(3π/2)", sympy.Integer(shown[6]), _samples_2()[6])


@claim(
    "ex2-estimates",
    "§6, (16) to (21)",
    "U∞, O∞ and A on the whole and on each half",
    Verdict.REPRODUCED,
)
def ex2_estimates(w: Working) -> Verdict:
    y = _samples_2()
    return worst(
        w.numbers(printed.EXAMPLE_2_WHOLE, _panel(y, pi / 12)),
        w.numbers(printed.EXAMPLE_2_FIRST_HALF, _panel(y[:7], pi / 12)),
        w.numbers(printed.EXAMPLE_2_SECOND_HALF, _panel(y[6:], pi / 12)),
    )


@claim(
    "table2",
    "§6, Table 2",
    "The composites and the tableau of Example 2",
    Verdict.ROUNDING,
    "A_12,6 is −1.9998433803, not …802; the text has the same digit. All others are exact.",
)
def table2(w: Working) -> Verdict:
    table = example_2(12, order=printed.TABLE_2_ROWS)
    errors = [abs(table[m] + 2).evalf(20) for m in (2, 3, 4, 6)]
    w.require(errors == sorted(errors), "A_2 is the most accurate composite, and A_6 the least.")
    return table_numbers(w, printed.TABLE_2, table, {"row 1, column 2": 1})


@claim(
    "ex2-nonzero-error",
    "§6, Example 2",
    "A differentiable f always leaves an error",
    Verdict.FALSE,
    "Example 1 is continuously differentiable and leaves none. For this sine there is always an "
    "error, because the rule gives π times an algebraic number, and π is transcendental.",
)
def ex2_nonzero_error(w: Working) -> Verdict:
    w.require((example_2(12).value / pi).is_algebraic, "n = 12: the value over π is algebraic")
    error = example_1(10).value - sympy.integrate(POLYNOMIAL, (x, 0, 10))
    w.reason(f"Example 1 has the error {error}.")
    return Verdict.FALSE if error == 0 else Verdict.CHECKED


@claim("lowest-value", "§6", "In neither example is f(a) the lowest sample", Verdict.REPRODUCED)
def lowest_value(w: Working) -> Verdict:
    for y in (_samples_1(), _samples_2()):
        w.require(min(y) < y[0], f"{min(y)} < {y[0]}")
    return Verdict.REPRODUCED


@claim(
    "decreasing",
    "§6",
    "For decreasing f the underestimate is larger",
    Verdict.INFORMAL,
    "That holds for U1 and O1, since U1 − O1 = h·(f(a) − f(b)). It need not hold for U∞ and O∞: "
    "on the samples 4, 1, 0 they are 2 and 10/3. A itself is unaffected.",
)
def decreasing(w: Working) -> Verdict:
    panel = _panel([fa, sympy.Symbol("y"), fb], h)
    w.equal("U1 − O1", panel["U1"] - panel["O1"], h * (fa - fb))
    under, over = eq.tableau([4, 1, 0], 1).estimates()
    w.require((under, over) == (2, Fraction(10, 3)), f"U∞ = {under} < O∞ = {over}")
    return Verdict.INFORMAL
