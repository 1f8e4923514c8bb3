"""Sections 7 and 8: the comparison with Romberg's method, and the conclusion."""

from fractions import Fraction
from typing import Any

import sympy

import exactquad as eq
from exactquad.method import divisors, error_terms
from proofs import printed
from proofs.claim import Verdict, Working, claim
from proofs.examples import example_1, example_2, table_numbers
from proofs.symbols import composite_series, h, n, rule, term


def _sine(count: int) -> eq.Tableau:
    """Example 2 at any n, with every digit checked in ball arithmetic."""
    return eq.tableau_of("sin(x)", "pi", "2pi", count, digits=40)


def _error(table: eq.Tableau) -> Any:
    return abs(table.value + 2)


@claim(
    "romberg-ex1",
    "§7",
    "Romberg's values and error on Example 1",
    Verdict.REPRODUCED,
)
def romberg_ex1(w: Working) -> Verdict:
    table = example_1(10).romberg
    error = table.value - Fraction(printed.EXAMPLE_1_INTEGRAL)
    w.require(4_650_000 < error < 4_700_000, f"the error is {error}")
    return table_numbers(w, printed.EXAMPLE_1_ROMBERG, table)


@claim(
    "exact-counts",
    "§7",
    "The n ≤ 16 at which Example 1 comes out exact",
    Verdict.CHECKED,
    "Checked for n = 1 to 16: Romberg at 8 and 16; the paper's rule at 6, 8, 10, 12, 14, 15, 16.",
)
def exact_counts(w: Working) -> Verdict:
    tables, integral = {k: example_1(k) for k in range(1, 17)}, Fraction(printed.EXAMPLE_1_INTEGRAL)
    ours = tuple(k for k, table in tables.items() if table.value == integral)
    theirs = [k for k, table in tables.items() if table.romberg.value == integral]
    w.require(ours == printed.EXAMPLE_1_EXACT_AT, f"the paper's rule is exact at {ours}")
    w.require(theirs == [8, 16], f"Romberg's is exact at {theirs}")
    w.require(len(tables[16].romberg.order) == 5, "At n = 16 Romberg has five trapezoid sums.")
    higher = [k for k, table in tables.items() if table.degree > 7]
    w.require(higher == [12, 16], f"the order is higher still at {higher}")
    return Verdict.CHECKED


@claim(
    "romberg-parts",
    "§7",
    "Romberg needs 2^k subintervals in each part",
    Verdict.MISPRINT,
    "It is the number of parts that is a power of two. At n = 12 the paper itself uses parts of "
    "12, 6 and 3 subintervals.",
)
def romberg_parts(w: Working) -> Verdict:
    sizes = example_2(12).romberg.order
    w.require([12 // size for size in sizes] == [1, 2, 4], f"1, 2 and 4 parts, of sizes {sizes}")
    return Verdict.CHECKED if all(size.bit_count() == 1 for size in sizes) else Verdict.MISPRINT


@claim("romberg-ex2", "§7", "Romberg's value on Example 2, of order h⁶", Verdict.REPRODUCED)
def romberg_ex2(w: Working) -> Verdict:
    table = example_2(12).romberg
    w.require(table.error_term.power == 6, f"the error term is {table.error_term}")
    return w.numbers({"value": printed.EXAMPLE_2_ROMBERG}, {"value": table.value})


def _one_unit_low(cells: str) -> dict[str, int]:
    """``"14 22"`` stands for row 1, column 4 and row 2, column 2."""
    return {f"row {row}, column {column}": -1 for row, column in map(tuple, cells.split())}


@claim(
    "table3",
    "§7, Table 3",
    "Romberg's tableau at n = 32",
    Verdict.ROUNDING,
    "13 of the 21 entries are one unit too large in size in the 14th decimal, the corner among "
    "them: it is −2.00000000000132.",
)
def table3(w: Working) -> Verdict:
    off = _one_unit_low("14 15 16 22 24 25 31 33 34 41 43 52 61")
    return table_numbers(w, printed.TABLE_3, example_2(32).romberg, off)


@claim(
    "table4",
    "§7, Table 4",
    "The paper's tableau at n = 32",
    Verdict.ROUNDING,
    "8 of the 15 entries, the corner among them, are off in the same way.",
)
def table4(w: Working) -> Verdict:
    table = example_2(32, order=printed.TABLE_4_ROWS)
    return table_numbers(w, printed.TABLE_4, table, _one_unit_low("12 14 15 21 22 23 24 41"))


@claim(
    "same-composites",
    "§7",
    "On the same composites the methods may differ",
    Verdict.FALSE,
    "Only round-off can part them: see equals-romberg. At n = 32 on Example 2 the exact difference "
    "is 0, while in binary64 the order of Table 4 gives one unit in the last place.",
)
def same_composites(w: Working) -> Verdict:
    report = eq.roundoff("sin(x)", "pi", "2pi", 32, reference=-2)
    ulps = report.compare("romberg")["binary64"]["as Table 4"]
    w.require(abs(ulps) == 1, f"binary64: {ulps} ulp")
    table = rule(32)
    difference = sympy.expand(table.value - table.romberg.value)
    w.reason(f"For arbitrary samples the difference is {difference}.")
    return Verdict.FALSE if difference == 0 else Verdict.CHECKED


@claim(
    "fewer-entries",
    "§7, §8",
    "15 approximations where Romberg needs 21",
    Verdict.INFORMAL,
    "The counts of entries are right, but the five A_m are themselves extrapolated from the six "
    "trapezoid sums. Counted alike, both methods take 6 sums and 15 extrapolations.",
)
def fewer_approximations(w: Working) -> Verdict:
    table = _sine(32)
    ours, theirs = (sum(map(len, t.columns)) for t in (table, table.romberg))
    w.require((ours, theirs) == (15, 21), f"{ours} entries against {theirs}")
    sums = table.entry(32, 2).strides
    w.require(set(sums) == set(table.romberg.order), f"both draw on the sums T(m) for m in {sums}")
    return Verdict.INFORMAL


@claim(
    "romberg-until-64",
    "§7",
    "Romberg is this accurate at no other n below 64",
    Verdict.CHECKED,
    "Checked on Example 2 for n = 1 to 64.",
)
def romberg_until_64(w: Working) -> Verdict:
    level = 1.01 * _error(_sine(32).romberg)
    reached = [k for k in range(1, 65) if _error(_sine(k).romberg) <= level]
    w.require(reached == [32, 64], f"reached at n = {reached}")
    return Verdict.CHECKED


@claim(
    "order-counts",
    "§7",
    "The n below 32 that reach order h¹², and h¹⁶",
    Verdict.CHECKED,
    "Checked for n = 1 to 31: h¹² at 12, 18, 20, 24, 28 and 30, and h¹⁶ at 24 and 30.",
)
def order_counts(w: Working) -> Verdict:
    powers = {k: error_terms.error_term(divisors.divisors(k)).power for k in range(1, 32)}
    twelfth, sixteenth = (tuple(k for k in powers if powers[k] >= least) for least in (12, 16))
    w.require(twelfth == printed.EXAMPLE_2_AS_GOOD_AT, f"h¹² or better at {twelfth}")
    w.require(sixteenth == (24, 30), f"h¹⁶ at {sixteenth}")
    return Verdict.CHECKED


@claim(
    "accuracy-counts",
    "§7",
    "Those n match Romberg's accuracy at n = 32",
    Verdict.FALSE,
    "They match its order. On Example 2 the errors at n = 12, 18, 20 and 28 are 4.9e-10, 4.2e-11, "
    "2.2e-11 and 2.9e-12, against Romberg's 1.3e-12. Only 24 and 30 do better.",
)
def accuracy_counts(w: Working) -> Verdict:
    level = _error(_sine(32).romberg)
    errors = {k: _error(_sine(k)) for k in printed.EXAMPLE_2_AS_GOOD_AT}
    worse = {k: f"{float(error):.1e}" for k, error in errors.items() if error > level}
    w.require(f"{float(level):.1e}" == "1.3e-12", "Romberg's error is 1.3e-12")
    w.require(
        worse == {12: "4.9e-10", 18: "4.2e-11", 20: "2.2e-11", 28: "2.9e-12"}, f"worse: {worse}"
    )
    return Verdict.FALSE


@claim(
    "odd-n",
    "§8",
    "For odd n, composites can still be constructed",
    Verdict.FALSE,
    "Not for a prime n, such as 31. There is then only A_n, whose error n²h⁴ = (b − a)²·h² is of "
    "second order. Romberg is indeed left with a single trapezoid at any odd n.",
)
def odd_n(w: Working) -> Verdict:
    table = _sine(31)
    w.require(table.romberg.order == (31,), "Romberg uses the two ends alone.")
    at_unit_width = term(composite_series(n), 4).subs(n, 1 / h)
    w.require(sympy.degree(at_unit_width, h) == 2, f"On [0, 1], α = {at_unit_width}")
    w.reason(f"n = 31 has the rows {table.order}, and the error {float(_error(table)):.1e}.")
    return Verdict.FALSE if len(table.order) == 1 else Verdict.CHECKED


@claim(
    "always-better",
    "§8",
    "It beats Romberg unless n is a power of two",
    Verdict.FALSE,
    "For 1/(1 + x²) on [0, 6] with n = 6, the paper's rule is off by 0.030 and Romberg's by 0.021. "
    "At a power of two they are equal, so 'at least as accurate' holds there.",
)
def always_better(w: Working) -> Verdict:
    table = eq.tableau_of("1/(1 + x^2)", 0, 6, 6)
    ours, theirs = (abs(t.value - sympy.atan(6)).evalf(20) for t in (table, table.romberg))
    w.require(
        (f"{ours:.3f}", f"{theirs:.3f}") == ("0.030", "0.021"), f"{ours:.6f} and {theirs:.6f}"
    )
    return Verdict.FALSE if ours > theirs else Verdict.CHECKED


@claim(
    "converges-faster",
    "abstract, §8",
    "Accuracy goes with the number of composites",
    Verdict.INFORMAL,
    "The degree does: it is 2k − 1 for k divisors, never below Romberg's, and above it unless n "
    "is a power of two. Accuracy also depends on n and f: on Example 2, n = 12 has five rows and "
    "an error of 4.9e-10, and n = 2021 has three rows and does better.",
)
def converges_faster(w: Working) -> Verdict:
    w.reason(
        "Romberg's strides n, n/2, … are divisors of n, and they reach 1 only for a power of two."
    )
    higher = all(
        (len(divisors.divisors(k)) > len(divisors.halvings(k))) == (k.bit_count() > 1)
        for k in range(1, 1000)
    )
    w.require(higher, "exactquad's degrees agree with this for n below 1000.")
    few, many = _sine(2021), _sine(12)
    w.require(
        len(few.order) == 3 and _error(few) < _error(many), f"n = 2021: {float(_error(few)):.1e}"
    )
    return Verdict.INFORMAL
