"""Section 6: every number in the two examples, against exact values."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial

import sympy

import exactquad as eq
from proofs import printed
from proofs.claim import Verdict, claim
from proofs.notation import Definition
from proofs.symbols import SAMPLES
from proofs.working import Working

example_1 = partial(eq.tableau_of, "x^7 - 2x + 10", 0, 10)
example_2 = partial(eq.tableau_of, "sin(x)", "pi", "2pi", arithmetic="symbolic")

_EXAMPLE = (
    *SAMPLES,
    Definition("Sigma = sum(f(a + i*h), i, 1, n - 1)", "the sum of the inner samples"),
    Definition("I = integral(f(x), x, a, b)", "the integral"),
)
EXAMPLE_1 = (
    *_EXAMPLE,
    Definition("f(x) = x^7 - 2*x + 10", "the integrand of Example 1"),
    Definition("a = 0", "the lower limit"),
    Definition("h = 1", "the step"),
    Definition("n = 10", "the number of subintervals"),
    Definition("y[i]", "a sample, from exactquad", lambda s, i: _samples_1()[i]),
)
EXAMPLE_2 = (
    *_EXAMPLE,
    Definition("f(x) = sin(x)", "the integrand of Example 2"),
    Definition("a = pi", "the lower limit"),
    Definition("h = pi/12", "the step"),
    Definition("n = 12", "the number of subintervals"),
    Definition("y[i]", "a sample, from exactquad", lambda s, i: _samples_2()[i]),
)


def _samples_1() -> list[Fraction]:
    return eq.sample("x^7 - 2x + 10", 0, 10, 10).y


def _samples_2() -> list[sympy.Expr]:
    return eq.sample("sin(x)", "pi", "2pi", 12, arithmetic="symbolic").y


def define_entries(w: Working, letter: str, table: eq.Tableau, what: str) -> None:
    """Let ``letter[m]`` and ``letter[p, q]`` stand for the entries of a tableau."""
    row = table.order.index
    rows = ", ".join(map(str, table.order))
    w.let(
        f"{letter}[m]",
        f"be the first column of {what}, from exactquad, with the rows {rows}",
        lambda s, m: table.columns[0][row(m)],
    )
    w.let(
        f"{letter}[p, q]",
        "be its entry over the rows from $p$ to $q$",
        lambda s, p, q: table.columns[row(q) - row(p)][row(p)],
    )


def printed_entries(letter: str, text: str, rows: tuple[int, ...]) -> dict[str, str]:
    """A printed triangle, column by column, with each number under the name of its entry."""
    lines = [line.split() for line in text.strip().splitlines()]
    return {
        f"{letter}[{rows[i]}, {rows[i + j]}]" if j else f"{letter}[{rows[i]}]": lines[i][j]
        for j in range(len(rows))
        for i in range(len(rows) - j)
    }


def _samples_as_printed(text: str) -> Mapping[str, str]:
    return {f"y[{i}]": number for i, number in enumerate(text.split())}


@claim(
    "ex1-samples",
    "§6, Example 1",
    "The integral and the eleven samples",
    Verdict.REPRODUCED,
    EXAMPLE_1,
)
def ex1_samples(w: Working) -> None:
    w.numbers({"I": printed.EXAMPLE_1_INTEGRAL, **_samples_as_printed(printed.EXAMPLE_1_SAMPLES)})


@claim(
    "ex1-estimates",
    "§6, (10) to (15)",
    "$U_oo$, $O_oo$ and $A[n]$ on the whole and on each half",
    Verdict.REPRODUCED,
    EXAMPLE_1,
)
def ex1_estimates(w: Working) -> None:
    w.numbers(printed.EXAMPLE_1_WHOLE)
    with w.taking("n = 5", opening="For the first half, take"):
        w.numbers(printed.EXAMPLE_1_FIRST_HALF)
    with w.taking("n = 5", "a = 5", opening="For the second half, take"):
        w.numbers(printed.EXAMPLE_1_SECOND_HALF)


@claim(
    "ex1-n-for-m",
    "§6, (12) to (15)",
    "The halves written with $n - 1$ and $n + 1$",
    Verdict.MISPRINT,
    EXAMPLE_1,
    "$n$ should be $m$. The numbers put in use $m = 5$, and are right.",
)
def ex1_n_for_m(w: Working) -> None:
    with w.taking("n = 5", opening="The first half alone has"):
        w.derive("""
            U_oo != U_1 + U_1/9 - 10/9*H  # with the example's 10
            U_oo = U_1 + U_1/4 - 5/4*H    # with the part's 5
        """)


@claim(
    "ex1-tableau",
    "§6, Example 1",
    "The tableau, which ends in the exact integral",
    Verdict.REPRODUCED,
    EXAMPLE_1,
)
def ex1_tableau(w: Working) -> None:
    table = example_1(10)
    define_entries(w, "A", table, "the tableau")
    w.numbers(printed_entries("A", printed.EXAMPLE_1_TABLE, (10, 5, 2)))
    w.derive("""
        Omega[10, 2] = Omega[10, 5]*Omega[5, 2]
                     = (10/2)^2
        abs(A[2] - I) < abs(A[5] - I)
        A[10, 2] = I
    """)
    w.require(
        table.error_term.power == 8 and w.scope("f(x)").diff(w.scope("x"), 7).is_Integer,
        "The error term has the factor $f[7](b) - f[7](a)$, and that derivative is constant.",
    )


@claim(
    "ex2-samples",
    "§6, Example 2",
    "The integral, the points and twelve samples",
    Verdict.REPRODUCED,
    EXAMPLE_2,
)
def ex2_samples(w: Working) -> None:
    points = [Fraction(text) for text in printed.EXAMPLE_2_POINTS.split()]
    w.require(points == [1 + Fraction(i, 12) for i in range(13)], "The points lie $h$ apart.")
    w.say("For $y[6]$, see ex2-middle-sample.")
    shown = {"I": printed.EXAMPLE_2_INTEGRAL, **_samples_as_printed(printed.EXAMPLE_2_SAMPLES)}
    del shown["y[6]"]
    w.numbers(shown)


@claim(
    "ex2-middle-sample",
    "§6, Example 2",
    "The sample at $3*pi/2$ is 1",
    Verdict.MISPRINT,
    EXAMPLE_2,
    "It is $-1$, as the paper's sums have it. The printed 1 would give $-1.587$.",
)
def ex2_middle_sample(w: Working) -> None:
    shown = printed.EXAMPLE_2_SAMPLES.split()
    w.let("V", "be the corner on the samples as printed", lambda s: eq.tableau(shown, s("h")).value)
    w.derive(f"""
        y[6] = sin(3*pi/2)
             = -1
             != {shown[6]}  # as printed
        V ~ -1.587
    """)


@claim(
    "ex2-estimates",
    "§6, (16) to (21)",
    "$U_oo$, $O_oo$ and $A[n]$ on the whole and on each half",
    Verdict.REPRODUCED,
    EXAMPLE_2,
)
def ex2_estimates(w: Working) -> None:
    w.numbers(printed.EXAMPLE_2_WHOLE)
    with w.taking("n = 6", opening="For the first half, take"):
        w.numbers(printed.EXAMPLE_2_FIRST_HALF)
    with w.taking("n = 6", "a = 3*pi/2", opening="For the second half, take"):
        w.numbers(printed.EXAMPLE_2_SECOND_HALF)


@claim(
    "table2",
    "§6, Table 2",
    "The composites and the tableau of Example 2",
    Verdict.ROUNDING,
    EXAMPLE_2,
    "$A[12, 6]$ is $-1.9998433803$; the printed $-1.9998433802$ follows from its parents as they "
    "are rounded. All the other digits are right.",
)
def table2(w: Working) -> None:
    define_entries(w, "A", example_2(12, order=printed.TABLE_2_ROWS), "the tableau")
    shown = printed_entries("A", printed.TABLE_2, printed.TABLE_2_ROWS)
    w.numbers(shown, off={"A[12, 6]": 1})
    w.say("The text works that entry out from the rounded numbers:")
    w.derive(f"(4*({shown['A[6]']}) - ({shown['A[12]']}))/3 = {shown['A[12, 6]']}")
    w.say("The composites rank as the paper expects.")
    w.derive("""
        abs(A[2] - I) < abs(A[3] - I)
                      < abs(A[4] - I)
                      < abs(A[6] - I)
    """)


@claim(
    "ex2-nonzero-error",
    "§6, Example 2",
    "This sine always leaves an error",
    Verdict.PROVED,
    (*SAMPLES, Definition("i", "the number of a sample")),
    "The reason is that $pi$ is transcendental. Being differentiable, the reason given, is not "
    "enough: Example 1 is so too, and leaves no error.",
)
def ex2_nonzero_error(w: Working) -> None:
    with w.taking("f(x) = sin(x)", "a = pi", "h = pi/n"):
        w.derive("integral(f(x), x, a, b) = -2")
        i, n = sympy.symbols("i n", integer=True, positive=True)
        w.require(
            sympy.sin(sympy.pi * i / n).is_algebraic,
            "SymPy knows that $sin(i*pi/n)$ is algebraic for all whole $i$ and $n$.",
        )
        w.say(
            "By closed-form the weights are rational, so $Q(n)/pi$ is algebraic. If $Q(n)$ were "
            "$-2$, then $pi$ would be algebraic too, against Lindemann's theorem."
        )
    with w.taking("f(x) = sin(x)", "a = pi", "h = pi/6", opening="For instance, take"):
        w.derive("""
            Q(6) = -pi*(488 + 54*sin(pi/3))/840
                 != -2
        """)


@claim(
    "lowest-value",
    "§6",
    "In neither example is $f(a)$ the lowest sample",
    Verdict.REPRODUCED,
    SAMPLES,
)
def lowest_value(w: Working) -> None:
    for letter, number, y in (("u", 1, _samples_1()), ("v", 2, _samples_2())):
        w.let(f"{letter}[i]", f"be the samples of Example {number}", lambda s, i, y=y: y[i])
    w.derive("""
        u[1] < u[0]
        v[1] < v[0]
    """)


@claim(
    "decreasing",
    "§6",
    "For a decreasing $f(x)$ the underestimate is larger",
    Verdict.INFORMAL,
    SAMPLES,
    "That holds for $U_1$ and $O_1$. It need not hold for $U_oo$ and $O_oo$: on the samples 4, 1, "
    "0 they are 2 and $10/3$. $A[n]$ itself is unaffected.",
)
def decreasing(w: Working) -> None:
    w.derive("U_1 - O_1 = h*(f(a) - f(b))  # positive, if $f(x)$ decreases")
    with w.taking("f(x) = (2 - x)^2", "a = 0", "h = 1", "n = 2", "Sigma = f(1)"):
        w.derive("""
            U_oo = 2
            O_oo = 10/3
            U_oo < O_oo
        """)
