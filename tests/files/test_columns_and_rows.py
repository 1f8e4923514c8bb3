"""The right columns are taken or none is, and no row is lost without a word."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

X, Y = [10, 13, 16, 19, 22, 25], [1.5, 4.5, 2.5, 6.5, 3.5, 0.5]
AREA = "54"  # 3·(1.5/2 + 4.5 + 2.5 + 6.5 + 3.5 + 0.5/2)
OTHER = [7.5, 2.5, 9.5, 1.5, 8.5, 3.5]


def lines(form, header=""):
    """The form has the fields i, x, y and o: a counter, the samples, and another channel."""
    rows = enumerate(zip(X, Y, OTHER, strict=True))
    return header + "".join(form.format(i=i, x=x, y=y, o=o) + "\n" for i, (x, y, o) in rows)


PLAIN = lines("{x},{y}", "depth,load\n")
READ = {
    "a counter with R's name": (lines("{i},{x},{y}", "rownames,depth,load\n"), "--y load"),
    "a counter with no name": (lines("{i},{x},{y}", ",depth,load\n"), ""),
    "R's header, which is one short": (lines('"{i}" {x} {y}', '"depth" "load"\n'), ""),
    "a counter before a time": (lines("{i},{x},{y}", "Reading,Elapsed time,load\n"), "--y load"),
    "a time with its unit": (lines("{o},{x},{y}", "gain,time/s,load\n"), "--y load"),
    "T after a counter": (lines("{i},{x},{y}", "k,T,load\n"), "--y 3"),
    "T as a temperature": (lines("{x},{y}", "depth,T\n"), ""),
    "a constant first column": (lines("7,{x},{y}"), "--y 3"),
    "a step for an even first column": (lines("{i},{y}", "a,b\n"), "--dx 3"),
    "a column named #": (lines("{i}\t{x}\t{y}", "#\tdepth\tload\n"), "--y load"),
    "names above units and kinds": (
        lines(
            "{x},{o},{y}", "Station 4\ndepth,wind,load\nmetres,metres a second,newtons\n,Avg,Smp\n"
        ),
        "--y load",
    ),
    "names above a line of text": (lines("{x},{o},{y}", "depth,wind,load\n[Data]\n"), "--y load"),
    "names far above --lines": (
        "depth,wind,load\n" + "1,2,3\n" * 300 + lines("{x},{o},{y}"),
        "--x depth --y load --lines 302-",
    ),
    "a banner under the names": (lines("{x} {o} {y}", "D W L\n>>>Begin Probe Data<<<\n"), "--y L"),
    "the header of pandas": (pd.DataFrame(np.c_[X, Y]).to_csv(index=False), ""),
    "the same with its index": (pd.DataFrame(np.c_[X, Y]).to_csv(), ""),
    "a line of settings": (lines("{x} {y}", "; a motor\n29-K 38 200 4-6 0.21 0.44 ACME\n"), ""),
    "a count of the rows": (lines("{x} {y}", "6\n"), ""),
    "NULs in the preamble": ("Notes:\0\0\0\n" + "\0" * 200 + "\n\n" + PLAIN, ""),
    "Markdown": (
        "# Run\n\nIn 2 parts:\n\n" + lines("| {x} | **{y}** |", "| d | l |\n|:--|--:|\n"),
        "",
    ),
    "Markdown with no outer bars": (lines("{x} | {y}", "d | l\n--- | ---\n"), ""),
    "line breaks in quotes": (lines('{x},{y},"two\n\nbreaks"', '"depth\n(m)",load,note\n'), ""),
    "ditto marks": (lines('{x},{y},"', "depth,load,note\n"), ""),
    "inch marks": (lines('{x},{y},5" pipe', "depth,load,note\n"), ""),
    "Fortran's fields touch": (
        lines("{x:.4E} {y:.4E}").replace("01 5.0000E-01", "01-5.0000E-01").replace("3.5", "4.0"),
        "",
    ),
    "and with no exponent": (
        lines("{x:.3f} {y:.3f}").replace(" 0.500", "-0.500").replace("3.5", "4.0"),
        "",
    ),
    "names above a damaged row": (lines("{y},{x}", "v,time\nNA,7\n"), "--missing drop"),
    "x and y by name": (lines("{i},{x},{o},{y}", "t,x,z,Y (m)\n"), ""),
    "numbers for names": (lines("{x},{o},{y}", "nm,400,500\n"), "--y 500"),
    "a mark in every label": (lines("vial # {i},{x},{y}"), ""),
    "a column that begins late": (lines("{x} {y}").replace("3.5\n", "3.5 9.5\n")[:-1] + " 9.5", ""),
    "a repeated row": (PLAIN.replace("16,2.5\n", "16,2.5\n" * 2), ""),
    "a comment after a row": (PLAIN.replace("2.5\n", "2.5 # 7, 8 # 9\n"), ""),
}


@pytest.mark.parametrize("name", READ)
def test_the_reading_that_is_plainly_meant(trapezoid, name):
    content, options = READ[name]
    assert trapezoid(content, *options.split()) == AREA


@pytest.mark.parametrize(
    "label", ["vial # 5", "#5", "# 5", "!check", "a ! b", "% full", '"# x, y"']
)
@pytest.mark.parametrize("row", [0, 3, 5])
@pytest.mark.parametrize("form", ["L{i},{x},{y}", "{x},L{i},{y}"])
def test_a_comment_mark_in_a_label(trapezoid, label, row, form):
    assert trapezoid(lines(form, "a,b,c\n").replace(f"L{row}", label)) == AREA


@pytest.mark.parametrize("content", [lines("{x},{y}"), lines("S{i},{x},{y}")])
def test_a_row_that_is_commented_out_is_mentioned(samples, content):
    first, *rest = content.splitlines(keepends=True)
    found = samples("".join(["# " + first, *rest]), "--rule", "trapezoid").json
    assert found["value"] == "45"
    assert found["notes"] == ["Rows behind a comment mark are left out: line 1."]


REFUSED = {
    "a counter with another name": (
        lines("{i},{x},{y}", "k,depth,load\n"),
        "--y 3",
        "--x",
        "--x 2",
    ),
    "a counter with no header": (lines("{i} {x} {y}"), "--y 3", "column 1 or column 2", "--x 2"),
    "a counter from 10": (lines("1{i},{x},{y}", "k,d,c\n"), "--y c", "--x", "--x 2"),
    "a ramp on one channel": (lines("{i},{y}", "CH1,CH2\n"), "--dx 3", "--y", "--y 2"),
    "a row that counts the rows": (lines("{x} {y}", "6 2\n"), "", "counts the rows", "--lines 2-"),
    "a time with spaces": (
        lines("Sun May 4 10:00:0{i} 2031,{y}"),
        "",
        "no known form",
        "--dx 3",
    ),
    "numbers too wide for Fortran": (lines("{x} {y}") + "**** ****\n", "", "line 7", "--lines -6"),
    "a banner is no header": (
        lines("{x} {o} {y}", ">Begin Probe Data<\n"),
        "--y Probe",
        "no column",
        "--y 3",
    ),
    "a time and a place": (lines("{x},{i},{y}", "t,x,v\n"), "--y v", "--x", "--x t"),
    "a name that begins with y": (lines("{x},{o},{y}", "x,y_min,y_max\n"), "", "--y", "--y 3"),
    "counts that are measured": (lines("{x},{x},{y}", "t,n,v\n"), "", "--y", "--y v"),
    "two names for x": (lines("{i},{x},{y}", "time,wavelength,p\n"), "--y p", "--x", "--x 2"),
    "two channels": (lines("{y},{o}", "A,B\n"), "--dx 3", "--y", "--y A"),
    "a subject's number": (
        lines("{i},{x},{y}", "who,d,c\n")
        .replace("\n1,", "\n0,")
        .replace("\n2,", "\n0,")
        .replace("\n4,", "\n3,")
        .replace("\n5,", "\n3,"),
        "--y c",
        "column 1 (who)",
        "--x d",
    ),
    "a first column out of order": (
        lines("{o},{x},{y}", "a,b,c\n"),
        "--y c",
        "column 1 (a)",
        "--x b",
    ),
    "a column that is mostly empty": (
        lines("{x},{y},", "d,a,b\n").replace("4.5,", "4.5,1"),
        "",
        "--y",
        "--y a",
    ),
    "an unknown form of time": (
        lines("{i}h05m,{x},{y}", "time,a,b\n"),
        "--y b",
        "column 1",
        "--x a",
    ),
    "0,1 above whole numbers": (lines("{x},{y}", "0,1\n"), "", "header", "--lines 2-"),
    "a number for a name": (lines("{x},{y}", ",254.0\n"), "", "header", "--lines 2-"),
    "a lone number above": (lines("{x} {y}", "7\n"), "", "line 1", "--lines 2-"),
    "fixed-point fields touch": (lines("{x} {y}") + "28.0-1.5\n", "", "line 7", "--lines -6"),
    "NULs in place of rows": (PLAIN + "\0\0\0\0\0\0.5\n", "", "line 8", "--lines -7"),
    "infinity": (PLAIN + "28,inf\n", "--missing drop", "line 8", "--lines -7"),
    "several damaged rows": (PLAIN + "28,NA\n31,1O\n", "--missing drop", "line 9", "--lines -8"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_doubt_is_refused_and_an_option_settles_it(samples, trapezoid, name):
    content, options, cause, cure = REFUSED[name]
    assert cause in samples(content, *options.split()).json["reason"]
    assert trapezoid(content, *options.split(), *cure.split()) == AREA


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lines("{x}\n{y}"), "alternate"),
        (lines("{x} {y}").replace("2.5\n", "2.5 9.5\n").replace("6.5\n", "6.5 9.5\n"), "line 3"),
        (lines("{y}\n{i}"), "alternate"),
        (lines("{x},{y}").replace("3.5", "3,5").replace("0.5", "0,5"), "line 5 has 3 cells"),
        (
            lines("{x} {y}").replace("3.5", "1 003.5").replace("0.5", "1 000.5"),
            "line 5 has 3 cells",
        ),
        (lines("{x}  {y}  {o}").replace("3.5  8", "     8").replace("0.5  3", "     3"), "line 5"),
    ],
)
def test_numbers_in_the_wrong_columns(trapezoid, content, cause):
    assert cause in trapezoid(content, *([] if cause == "alternate" else ["--y", "2"]))


def test_a_first_sample_at_0_1_is_kept(samples, trapezoid):
    assert samples("0,1\n0.5,2.5\n1,4.5\n1.5,9\n").json["notes"] == []
    assert trapezoid("0,1\n0.5,2.5\n1,4.5\n1.5,9\n") == "6"
    assert trapezoid("0,1\n10,2\n11,4\n12,2\n", "--lines", "1-") == "21"
    assert "--lines 2-" in samples("0,1\n0.5,2.5\n2,4.5\n2.25,9\n").json["notes"][0]


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        (lines("{i},{y}", "Sample,load\n"), "", "column 1 (Sample), which only counts rows"),
        (lines("48000.{x},{y}", "time,flow\n"), "", "serial dates count days"),
        (lines("{x},{y}", "Date,flow\n"), "", "serial dates count days"),
        (lines("{x},{y}"), "--dx 1", "--dx replaces column 1"),
        (lines("{x} {y}", "6\n"), "", "Line 1 is taken as text"),
        (PLAIN + "25,9\n28,9\n", "", "x in column 1 (depth) is repeated at line 8"),
        (
            lines("{x},{y},a").replace("4.5,a", '4.5,"a').replace("2.5,a", '2.5,a"'),
            "",
            "Lines 2 to 3",
        ),
        (READ["a column that begins late"][0], "", "From line 5 on, rows have 3 cells"),
        (PLAIN + "28,\n31,NA\n", "--missing drop", "lines 8, 9. That shortens the range"),
    ],
)
def test_a_note_tells_what_was_assumed(samples, content, options, note):
    assert note in " ".join(samples(content, *options.split()).json["notes"])


def test_line_numbers_count_the_breaks_in_quotes(trapezoid):
    assert "line 5, column 2 (y)" in trapezoid('x,y,note\n0,1,"a\nb"\n1,2,c\n2,1O,d\n3,4,e\n')


@pytest.mark.parametrize("gap", ["", "NA", "nan", "#N/A", "*****"])
def test_dropped_rows_leave_the_others_in_their_places(trapezoid, gap):
    without = "63"  # 3·3 + 6·5.5 + 3·5 + 3·2
    assert "--missing drop" in trapezoid(PLAIN.replace("2.5", gap))
    assert trapezoid(PLAIN.replace("2.5", gap), "--missing", "drop") == without
    assert trapezoid(PLAIN.replace("16", gap), "--missing", "drop") == without
    column = lines("{y}", "load\n").replace("2.5", gap)
    assert trapezoid(column, "--dx", "3", "--missing", "drop") == without
    assert "at least 2" in trapezoid(f"x,y\n0,1.5\n1,{gap}\n2,{gap}\n", "--missing", "drop")


def workbook(rows, change=lambda sheet: sheet):
    book, saved, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, change(old.read(name).replace(b"<v></v>", b"<v/>").replace(b"<v />", b"<v/>"))
            )
    return changed.getvalue()


def test_formulas_with_no_stored_value(trapezoid):
    rows = [["d", "raw", "load"], *([x, y, "=B2*2"] for x, y in zip(X, Y, strict=True))]
    assert "--y" in trapezoid(workbook(rows))
    assert trapezoid(workbook(rows), "--y", "raw") == AREA
    zeros = workbook(rows, lambda sheet: sheet.replace(b"<v/>", b"<v>0</v>"))
    for content in (workbook(rows), zeros):
        assert "=B2*2 has no stored value" in trapezoid(content, "--y", "3", "--missing", "drop")
    twos = workbook(rows, lambda sheet: sheet.replace(b"<v/>", b"<v>2</v>"))
    assert trapezoid(twos, "--y", "load") == "30"
    empty = workbook(
        [*zip(X, Y, strict=True), (28, '=""')],
        lambda sheet: sheet.replace(b'"B7"', b'"B7" t="str"'),
    )
    assert trapezoid(empty, "--missing", "drop") == AREA
    assert "line 7" in trapezoid(workbook([*zip(X, Y, strict=True), ("=A6+3", "=B6")]))


def test_archives_are_named_for_what_they_are(trapezoid):
    arrays, other = io.BytesIO(), io.BytesIO()
    np.savez(arrays, x=X, y=Y)
    with zipfile.ZipFile(other, "w") as archive:
        archive.writestr("data.csv", PLAIN)
    assert "npz" in trapezoid(arrays.getvalue())
    assert "unpack" in trapezoid(other.getvalue())
