"""Every number that `tableau` and `weights` print, against values from elsewhere."""

import csv
import io
import re
from fractions import Fraction
from math import gcd

import mpmath
import pytest
import sympy

from benchmarks.literal import literal_tableau
from exactquad.display.layout import abridged
from exactquad.display.numbers import decimal_latex, exact_latex
from exactquad.display.sheet import Sheet

DIGITS = 120  # of the independent values


def literal(function, n, integral="0"):
    """The paper's procedure on [0, 1], less an integral, in fractions with 120 good digits."""
    with mpmath.workdps(DIGITS):
        y = [Fraction(str(function(mpmath.mpf(i) / n))) for i in range(n + 1)]
        true = Fraction(str(sympy.N(integral, DIGITS)))
    return [[x - true for x in column] for column in literal_tableau(y, Fraction(1, n))]


def is_rounded(text, true, digits):
    """Whether the text has just this many digits, and is within half a unit of the last."""
    mantissa, _, exponent = text.lstrip("-").partition("e")
    unit = Fraction(10) ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
    has_them = len(mantissa.replace(".", "").lstrip("0")) == digits
    return has_them and abs(Fraction(text) - true) <= unit / 2


def all_rounded(shown, true, digits):
    pairs = [pair for two in zip(shown, true, strict=True) for pair in zip(*two, strict=True)]
    return all(is_rounded(text, value, digits) for text, value in pairs)


def columns_of(rows):
    return [[row[j] for row in rows if j < len(row) and row[j]] for j in range(len(rows))]


def text_columns(out):
    """The triangle, with the blocks that the width splits it into put together again."""
    rows = {}
    for label, *cells in (line.split() for line in out.splitlines() if re.match(r"[AT]_", line)):
        rows.setdefault(label, []).extend(cells)
    return columns_of(list(rows.values()))


def field(out, label):
    return re.search(rf"^{label}  +(\S.*)", out[out.index("\nvalue") :], re.M)[1]


@pytest.mark.parametrize(
    ("formula", "function"), [("e^x", mpmath.exp), ("1/(1 + x)", lambda x: 1 / (1 + x))]
)
def test_every_form_has_the_same_right_digits(cli, formula, function):
    args, true = ("tableau", formula, 0, 1, "-n", 36), literal(function, 36)
    text = cli(*args).out
    assert all_rounded(text_columns(text), true, 11) and "rounded to 11 digits" in text
    assert is_rounded(field(text, "decimal" if "/" in formula else "value"), true[-1][0], 30)
    assert all_rounded(text_columns(cli(*args, "--digits", 25).out), true, 25)
    rows = list(csv.reader(io.StringIO(cli(*args, "--csv", "--digits", 40).out)))
    assert all_rounded(columns_of([row[1:] for row in rows[1:]]), true, 40)
    assert [row[0] for row in rows[1:]] == [f"A_{m}" for m in (36, 18, 12, 9, 6, 4, 3, 2)]
    assert is_rounded(cli(*args, "--json", "--digits", 7).json["decimal"], true[-1][0], 7)


def test_json_holds_the_facts(cli):
    found = cli("tableau", "e^x", 0, 1, "-n", 4, "--json", "--romberg").json
    assert all_rounded(found["columns"], literal(mpmath.exp, 4), 30)
    assert (found["n"], Fraction(found["h"]), found["degree"]) == (4, Fraction(1, 4), 5)
    assert found["error_term"] == "2/945 * h^6 * (f^(5)(b) - f^(5)(a))"  # Boole's
    assert (found["integral"], found["is_integral"], "errors" in found) == (None, False, False)
    romberg = found["romberg"]
    assert (romberg["method"], romberg["order"]) == ("romberg", [4, 2, 1])
    assert romberg["value"] == found["value"] and romberg["columns"][0][0].startswith("1.85914091")


def test_many_rows_show_the_first_column_and_the_top_row(cli):
    out, true = cli("tableau", "e^x", 0, 1, "-n", 120).out, literal(mpmath.exp, 120)
    rows = [line.split() for line in out.splitlines() if line[:1].isdigit()]
    assert [int(row[0]) for row in rows] == sympy.divisors(120)[:0:-1]
    edges = [true[0], [column[0] for column in true]]
    assert all_rounded([[row[k] for row in rows] for k in (1, 2)], edges, 20)
    assert [int(row[3]) for row in rows] == list(range(3, 33, 2))
    assert "about 1.06212e8 * h^32" in out  # −B₃₂/32!·120¹⁶


def test_the_headings_do_not_overstate_the_order(cli):
    errors = {}
    for n in (31, 61):
        out = cli("tableau", "e^x", 0, 1, "-n", n, "--errors", "--romberg").out
        assert re.findall(r"O\(.*\)", out) == ["O(n^2 h^4)", "O((m h)^2)"]
        errors[n] = float(field(out, "error").partition(":")[0])
    assert errors[31] / errors[61] == pytest.approx(61**2 / 31**2, rel=0.01)  # n²h⁴ = 1/n²
    header = cli("tableau", "x", 0, 1, "-n", 6, "--csv").out.splitlines()[0]
    assert header == "error,O(n^2 h^4),O(n^2 h^6),O(n^2 h^8)"


@pytest.mark.parametrize(
    ("formula", "function", "integral", "n"),
    [
        ("e^x", mpmath.exp, "E - 1", 60),
        ("1/(1 + x^2)", lambda x: 1 / (1 + x * x), "pi/4", 12),
        ("sqrt(x)", mpmath.sqrt, "2/3", 6),
        ("1e30 + sin(x)", lambda x: 10**30 + mpmath.sin(x), "10**30 + 1 - cos(1)", 4),
    ],
)
def test_errors_are_each_entry_less_the_integral(cli, formula, function, integral, n):
    args, true = ("tableau", formula, 0, 1, "-n", n, "--errors"), literal(function, n, integral)
    text = cli(*args).out
    assert all_rounded(text_columns(text), true, 3) and "Note: Some" not in text
    assert is_rounded(field(text, "error").partition(":")[0], true[-1][0], 3)
    shown, status = field(text, "integral").split()
    assert abs(Fraction(shown) / Fraction(str(sympy.N(integral, 50))) - 1) < 1e-29
    assert status == "(certified)"
    found = cli(*args, "--json").json
    assert all_rounded(found["errors"], true, 30) and "columns" in found


def test_a_polynomials_errors_are_exact(cli):
    args = ("tableau", "x^7 - 2x + 10", 0, 10, "-n", 10, "--errors", "--romberg", "--json")
    found = cli(*args).json
    assert found["errors"] == [["207500", "67500", "11500"], ["62500/3", "2500/3"], ["0"]]
    assert found["romberg"]["errors"] == [["37500000", "12890625"], ["4687500"]]
    rounded = cli(*args, "--arithmetic", "mpmath", "--digits", 4).json
    assert rounded["errors"][1:] == [["2.083e4", "8.333e2"], ["0"]] and rounded["notes"] == []
    assert rounded["romberg"]["errors"][0] == ["3.750e7", "1.289e7"]
    assert "error h**5/120:" in cli("tableau", "x^4", 0, "h", "-n", 2, "--errors").words


def test_an_error_that_cannot_be_resolved_says_so(cli):
    run = cli("tableau", "sin(x)", -1, 1, "-n", 2, "--errors")
    assert text_columns(run.out) == [["~0"]]
    assert float(re.search(r"as zero: each is below (\S+)\.", run.words)[1]) < 1e-50


def test_entries_that_look_alike_point_to_the_errors(cli):
    assert "--errors tells them apart" in cli("tableau", "e^x", 0, 1, "-n", 60).out
    assert "--errors" not in cli("tableau", "e^x", 0, 1, "-n", 6).out


@pytest.mark.parametrize(
    ("args", "code", "cause"),
    [
        (("f(x)", 0, 1, "-n", 2), 2, "the errors need the integral"),
        (("1/(x - 1/3)^2", 0, 1, "-n", 2), 3, "the errors need the integral, but"),
        (("--file", "samples.csv"), 2, "cannot be combined with --errors"),
    ],
)
def test_errors_need_an_integral(cli, args, code, cause):
    run = cli("tableau", *args, "--errors")
    assert (run.code, run.out) == (code, "") and cause in run.err


def test_a_file_in_each_arithmetic(cli, tmp_path):
    (path := tmp_path / "y.csv").write_text("0,0\n0.5,1\n1,4\n")
    assert "value 4/3 decimal 1.333 " in cli("tableau", "--file", path, "--digits", 4).words
    found = cli("tableau", "--file", path, "--arithmetic", "mpmath", "--json", "--romberg").json
    assert found["value"] == found["romberg"]["value"] == "1." + "3" * 29
    assert "source" in found and found["notes"][0].startswith("Read")


SEVEN_POINTS = [Fraction(w, 140) for w in (41, 216, 27, 272, 27, 216, 41)]


def test_the_weights_in_every_form(cli):
    text, exact = cli("weights", 6).out, list(map(str, SEVEN_POINTS))
    rows = [line.split() for line in text.splitlines() if line[:1].isdigit()]
    assert [row[:2] for row in rows] == [[str(i), w] for i, w in enumerate(exact)]
    assert all_rounded([[row[2] for row in rows]], [SEVEN_POINTS], 17)
    assert "degree 7 noise gain 1 =" in " ".join(text.split())
    assert cli("weights", 6, "--csv").out.split()[1:] == [f"{i},{w}" for i, w in enumerate(exact)]
    assert "| 3 | 68/35 |" in cli("weights", 6, "--markdown").out
    assert r"3 & $\frac{68}{35}$ \\" in cli("weights", 6, "--latex").out
    found = cli("weights", 6, "--json").json
    assert (found["weights"], found["degree"]) == (exact, 7)
    assert found["by_gcd"] == {"6": "41/140", "3": "68/35", "2": "27/140", "1": "54/35"}


def test_many_weights_are_listed_by_gcd(cli):
    n = 72
    true = [
        literal_tableau([Fraction(i == k) for i in range(n + 1)], Fraction(1))[-1][0]
        for k in sympy.divisors(n)
    ]
    by_gcd, out = dict(zip(sympy.divisors(n), true, strict=True)), cli("weights", n).out
    rows = [line.split() for line in out.splitlines() if line[:1].isdigit()]
    assert [int(row[0]) for row in rows] == list(by_gcd)
    assert all_rounded([[row[-1] for row in rows]], [true], 17)
    gain = sum(abs(by_gcd[gcd(i, n)]) for i in range(n + 1)) / n
    assert is_rounded(re.search(r"noise gain +(\S+)", out)[1], gain, 4)
    assert is_rounded(cli("weights", n, "--json").json["noise_gain"], gain, 17)


@pytest.mark.parametrize(
    ("n", "name"),
    [
        (1, "the trapezoid"),
        (2, "Simpson's rule"),
        (3, "Simpson's 3/8"),
        (4, "Boole"),
        (8, "Romberg"),
    ],
)
def test_a_classical_rule_is_named_and_not_scolded(cli, n, name):
    assert f"known as {name}" in cli("weights", n).words and "Note" not in cli("weights", n).out
    assert "Note" not in cli("tableau", "e^x", 0, 1, "-n", n).out


def test_advice_gives_the_true_degrees(cli):
    run = cli("weights", 31)
    assert "Try n = 30 (degree 15) or n = 36 (degree 17)." in run.words and "known" not in run.out


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("-1.5e-12", r"$-1.5 \times 10^{-12}$"),
        ("2e30 - 1e29*I", r"$2 \times 10^{30} - 1 \times 10^{29}\,i$"),
    ],
)
def test_decimals_in_latex(text, latex):
    assert decimal_latex(text) == latex


def test_exact_numbers_in_latex_and_abridged():
    assert exact_latex(Fraction(-2, 3)) == r"$-\frac{2}{3}$"
    assert abridged(f"-{'1' * 70}/{'3' * 90}", "x") == "a fraction with 70 digits over 90 (x)"
    assert abridged(f"{'1' * 40}/{'3' * 40}", "x") == f"{'1' * 40}/ {'3' * 40}"
    assert (
        abridged("1" * 20 + "2" * 60 + "3" * 20, "x")
        == f"{'1' * 20}...{'3' * 20}, 100 characters (x)"
    )


def test_a_sheet_escapes_its_cells():
    sheet = Sheet(["a", "b"], [["x*y|z", "1<2"], ["p,q"]])
    assert sheet.markdown().splitlines()[2:] == [r"| x\*y\|z | 1<2 |", "| p,q |  |"]
    assert sheet.csv().splitlines()[2] == '"p,q",' and "<td>1&lt;2</td>" in sheet.html()


def test_long_weights_give_way_to_their_decimals(cli):
    out, exact = cli("weights", 360).out, cli("weights", 360, "--json").json["by_gcd"]
    rows = [line.split() for line in out.splitlines() if line[:1].isdigit()]
    assert len(rows) == 24 and all(is_rounded(w, Fraction(exact[g]), 17) for g, w in rows)
    assert "too long to show" in " ".join(out.split())
    assert "known as" not in cli("weights", 12).out


def test_the_step_and_the_exact_integral(cli):
    assert field(cli("tableau", "x", 3, 4, "-n", 8).out, "step") == "h = 1/8"
    assert (
        field(cli("tableau", "e^x", 0, "pi", "-n", 2, "--digits", 6).out, "step") == "h = 1.57080"
    )
    assert cli("tableau", "x^4", 0, 1, "-n", 2, "--json").json["integral"] == "1/5"


def test_complex_errors_have_both_parts(cli):
    ((shown,),) = cli("tableau", "exp(I x)", 0, 1, "-n", 2, "--errors", "--json").json["errors"]
    true = (1 + 4 * sympy.exp(sympy.I / 2) + sympy.exp(sympy.I)) / 6 - (
        sympy.exp(sympy.I) - 1
    ) / sympy.I
    assert abs(sympy.sympify(shown) - true.evalf(60)) < 1e-32
