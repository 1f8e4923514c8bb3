import io
import re
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from exactquad import files

ROWS = [("0", "1.25"), ("0.5", "-2.5"), ("1", "1500.75"), ("1.5", "0.0015"), ("2", "3")]
TRAPEZOID = (sum(Fraction(y) for _, y in ROWS) - Fraction("4.25") / 2) / 2


def table(separator=",", header=("x", "y"), rows=ROWS):
    return "".join(separator.join(row) + "\n" for row in ([header] if header else []) + list(rows))


CLEAN = table()
VARIANTS = {
    "clean": CLEAN,
    "no header": table(header=None),
    "tabs": table("\t"),
    "spaces": table("   ", ("time", "acc (g)")),
    "comma and space": table(", "),
    "bars": table("|"),
    "decimal commas": table(";").replace(".", ","),
    "decimal commas and spaces": table(" ").replace(".", ","),
    "quoted decimal commas": table(rows=[(f'"{x}"', f'"{y}"') for x, y in ROWS]).replace(".", ","),
    "thousands": table(";").replace(".", ",").replace("1500", "1.500"),
    "separator hint": "sep=;\n" + table(";"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "blank rows": "\n" + CLEAN.replace("\n1,", "\n,\n\n1,") + "\n\n",
    "title and footer": "Run 7 of 2024\nOperator,Lab 3\n\n" + CLEAN + "Total,1502.5\n5 rows read\n",
    "comments": "# note\n" + CLEAN.replace("\n1,", "\n% pause\n1,").replace("-2.5", "-2.5 # odd"),
    "commented header": table(" ", ("#", "x", "y")),
    "units row": CLEAN.replace("y\n", "y\n(s),(m)\n"),
    "name and value lines": "Model\tA1\nLux\t7\nGain\t2.5\n"
    + table("\t", None, [(x + "nm", y) for x, y in ROWS])
    + "CCT\t5465\nR1\t98\n",
    "swapped by name": table(header=("Signal", "TIME"), rows=[row[::-1] for row in ROWS]),
    "index and labels": table(
        header=("", "t", "v", "note"), rows=[(str(i), *r, "ok") for i, r in enumerate(ROWS)]
    ),
    "spellings": CLEAN.replace("0.0015", "1.5D-3").replace("-2.5", "−5/2").replace(",3", ",+３."),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": table("\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "code page": table(header=("Länge µm", "Stärke")).encode("cp1252"),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_each_variant_gives_the_clean_result(samples, name):
    assert Fraction(samples(VARIANTS[name], "--rule", "trapezoid").json["value"]) == TRAPEZOID


def test_xlsx_npy_and_standard_input(samples, cli, monkeypatch):
    numbers, book, saved = (
        np.array(ROWS, dtype=float),
        openpyxl.Workbook(),
        [io.BytesIO() for _ in range(3)],
    )
    for row in [["Title"], [], ["x", "y"], *numbers.tolist()]:
        book.active.append(row)
    book.save(saved[0])
    np.save(saved[1], numbers)
    np.save(saved[2], numbers.T)
    for content in saved:
        assert (
            Fraction(samples(content.getvalue(), "--rule", "trapezoid").json["value"]) == TRAPEZOID
        )
    assert "not a readable xlsx" in samples(saved[0].getvalue()[:200]).json["reason"]
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    assert Fraction(cli("samples", "-", "--rule", "trapezoid", "--json").json["value"]) == TRAPEZOID


def test_the_output_says_what_was_read(samples):
    found = samples("Title\nnm,A,Global\n0,9,1\n1,9,3\nend\n", "--y", "global").json
    assert found["source"] == {"x_column": 1, "y_column": 3, "first_line": 3, "last_line": 4}
    assert found["value"] == "2"


@pytest.mark.parametrize("damage", ["NaN", "", "#N/A", "#NV", "####", "n/a", "1.2.3", "about 2.5"])
@pytest.mark.parametrize("column", [0, 1])
@pytest.mark.parametrize("row", [0, 2, 4])
@pytest.mark.parametrize("separator", [",", "\t"])
def test_a_damaged_row_is_named_and_never_dropped(samples, damage, column, row, separator):
    rows = [list(cells) for cells in ROWS]
    rows[row][column] = damage
    run = samples(table(separator, rows=rows))
    assert (run.code, run.json["status"]) == (2, "invalid")
    assert f"line {row + 2}" in run.json["reason"]


@pytest.mark.parametrize(
    ("content", "cause", "option", "value"),
    [
        ("0,1,2\n1,3,4\n", "--y", ["--y", "3"], "3"),
        ("0\t1,250\n1\t1,750\n", "ambiguous", ["--decimal", ","], "3/2"),
        ("0;1.250\n1;1.750\n", "ambiguous", ["--decimal", ","], "1500"),
        ("1,5\n0,25\n1,5\n", "two columns or one", ["--decimal", ","], "7/4"),
        ("x,y\n0,1,5\n1,2,5\n", "--y", ["--y", "3"], "5"),
        ("y\n1\n\n2\n3\n", "--skip-blank", ["--skip-blank"], "4"),
        ("0,1\n1,3\nagain\n0,5\n1,5\n", "--lines", ["--lines", "4-"], "5"),
        ("a,b\n8,0\n4,1\n2,2\n1,3\n", "either may be x", ["--x", "b"], "21/2"),
        ("0,1\n1π,1\n2π,1\n".encode("cp1253"), "--encoding", ["--encoding", "cp1253"], "2*pi"),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(samples, content, cause, option, value):
    assert cause in samples(content).json["reason"]
    assert samples(content, *option, "--rule", "trapezoid").json["value"] == value


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("x,y\n", "no numbers"),
        ("0,1\n", "at least 2"),
        ("0,1.5\n2,2\n1,3\n3,1\n", "line 3: x in column 1 is out of order"),
        ("0 1 2\n1 2\n2 3 4\n3 4 5\n", "line 2"),
        ("1nm,1\n2um,1\n3nm,1\n", "line 2"),
        ("0,1\n1,2\n2,5\n3;10\n", "line 4"),
        (bytes(range(256)), "not text"),
    ],
)
def test_unusable_files(samples, content, cause):
    assert cause in samples(content, "--y", "2").json["reason"]


def test_x_in_multiples_of_pi(samples):
    assert samples("π,1\n13π/12,1\n7pi/6,1\n").json["value"] == "pi/6"


@pytest.mark.parametrize("written", ["{:.2f}", "{:.4f}", "{:.6g}", "{!r}"])
def test_a_grid_is_uniform_up_to_the_rounding_of_x(samples, written):
    content = "".join(f"{written.format(i / 12)},{i**3}\n" for i in range(13))
    assert samples(content, command=("tableau", "--file")).json["value"] == "432"


@pytest.mark.parametrize(
    ("x", "line"),
    [
        ("0 1 2 4 5", 4),
        ("400 403 407 411 414", 2),
        ("0 1 2 3 4.001", 5),
        ("0 0.1 0.2 0.31 0.4", 4),
        ("0 2 3 4 5", 2),
    ],
)
def test_tableau_refuses_uneven_spacing_and_names_the_row(samples, x, line):
    run = samples("".join(f"{value} 1\n" for value in x.split()), command=("tableau", "--file"))
    assert f"uneven spacing at line {line}:" in run.json["reason"]


@pytest.mark.parametrize(
    "content",
    ["a,b\n1,2\n2,4\n,\n4,8\n", "y\n1\n2\n#NV\n8\n", "y\n1\n2\n####\n8\n", 'y\n1\n2\n""\n'],
)
def test_without_x_a_gap_is_never_closed(samples, content):
    assert "line 4" in samples(content, "--dx", "1").json["reason"]


@pytest.mark.parametrize("command", ["samples", "tableau", "roundoff"])
def test_each_command_has_every_option_that_the_reader_advises(cli, command):
    source = "".join(path.read_text("utf-8") for path in Path(*files.__path__).glob("*.py"))
    advised, offered = (
        set(re.findall(r"--[a-z][-a-z]*", text)) for text in (source, cli(command, "--help").out)
    )
    assert "--missing" in advised and advised - offered == set()


def test_a_tableau_drops_missing_rows_if_an_even_grid_is_left(samples):
    run = partial(samples, command=("tableau", "--file"))
    assert run("x,y\n0,\n1,1\n2,4\n3,9\n", "--missing", "drop").json["value"] == "26/3"
    assert "uneven spacing at line 5" in run("y\n1\n2\nNA\n4\n", "--missing", "drop").json["reason"]


def test_ties_in_x_and_a_pandas_series(samples):
    content = "".join(f"{i / 4:.1f},1\n" for i in range(101))
    assert samples(content, command=("tableau", "--file")).json["value"] == "25"
    assert samples(",0\n0,1.5\n1,2.5\n").json["value"] == "2"
