"""``exactquad integrate``."""

import sys
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from exactquad.cli import options
from exactquad.cli.command import Command, print_json
from exactquad.cli.progress import progress_bar
from exactquad.errors import InputError, IntegrationError

if TYPE_CHECKING:
    from exactquad.batch.cases import Case
    from exactquad.batch.rows import Row
    from exactquad.budget import Progress
    from exactquad.display.table import TableReport

_REFUTED, _INVALID, _FAILED = 1, 2, 3
_FILE_LAYOUT = ("delimiter", "encoding", "sheet")


@click.command(cls=Command)
@click.argument("expr", required=False)
@click.argument("a", required=False)
@click.argument("b", required=False)
@click.argument("ranges", nargs=-1, metavar="[RANGE]...")
@options.digits(None, "30; 20 for two variables, 10 for three, and 6 for more")
@click.option(
    "--method",
    type=click.Choice(["auto", "youngberg", "gauss", "tanh-sinh"]),
    default="auto",
    help="[default: auto, the fastest that gives the strongest status]",
)
@click.option("--points", metavar="X,X,...", multiple=True, help="Break points, such as 1/3,pi/2.")
@click.option("--check", is_flag=True, help="Require a second, independent method to agree.")
@click.option("--principal", is_flag=True, help="Take Cauchy's principal value at each pole.")
@click.option("--exact", is_flag=True, help="Seek a closed form: proved, or else a conjecture.")
@click.option(
    "--constants",
    metavar="C,C,...",
    multiple=True,
    help="For a conjecture, such as zeta(3),log(7).",
)
@click.option(
    "--explain", is_flag=True, help="Show each piece of the range, its rule and its bound."
)
@click.option(
    "--seconds",
    type=float,
    metavar="S",
    help="The time allowed for one integral.  "
    "[default: 20, or half a second a digit above 40 digits]",
)
@options.variable
@click.option(
    "--set",
    "settings",
    metavar="NAME=VALUES",
    multiple=True,
    help="A parameter's value, as in k=1/3. A list or a range makes a table: "
    "k=1,2.5,pi or k=1..20 or k=0..1..0.1.",
)
@click.option(
    "--round",
    "formats",
    metavar="FORMAT",
    multiple=True,
    help="Round correctly to a format, such as binary64, half or 10digits.",
)
@click.option(
    "--against",
    "claims",
    metavar="VALUE",
    multiple=True,
    help="Judge a number or a closed form. Exits 1 if it is refuted.",
)
@click.option(
    "--file", metavar="FILE", help="A table with one integral a row; - is standard input."
)
@click.option("--delimiter", metavar="CHAR", help="The file's: a character, 'tab' or 'space'.")
@click.option("--encoding", metavar="NAME", help="The file's text encoding, such as cp1251.")
@click.option("--sheet", metavar="NAME", help="The sheet of an xlsx file.")
@click.option(
    "--jobs",
    type=int,
    metavar="J",
    help="Compute a table, or the boxes of a region, in J processes.",
)
@options.full
@options.output("csv")
def integrate(
    expr: str | None,
    a: str | None,
    b: str | None,
    ranges: tuple[str, ...],
    points: tuple[str, ...],
    settings: tuple[str, ...],
    formats: tuple[str, ...],
    claims: tuple[str, ...],
    file: str | None,
    jobs: int | None,
    full: bool,
    form: str,
    **given: Any,
) -> int:
    """An integral to the digits asked for, or a clear refusal.

    The status says what the digits rest on: exact, certified or estimated.
    EXPR may be in LaTeX or the notation of Mathematica, MATLAB, Julia, Maple, Maxima or PARI. If
    it is a whole integral, leave out A and B. For several variables, give ranges in their place,
    innermost first.

    \b
    Examples:
      exactquad integrate "sin(x)/x" 0 1 --digits 50
      exactquad integrate "e^-x^2" -oo oo --explain
      exactquad integrate 'NIntegrate[Exp[-x^2], {x, 0, Infinity}]'
      exactquad integrate "1/(1+x^2)" 0 1 --exact
      exactquad integrate "exp(x*y)" y=0..x x=0..1
      exactquad integrate "e^-x^2" 0 1 --against 0.7468
      exactquad integrate "x^k e^-x" 0 1 --set k=1..20 --round binary64 --csv
    """
    layout = {name: given.pop(name) for name in _FILE_LAYOUT}
    from exactquad.formula.syntax.text import may_be_pasted
    from exactquad.formula.whole import is_range_text

    if ranges and not is_range_text(a):
        raise click.UsageError(f"Got unexpected extra argument ({ranges[0]})")
    b = "; ".join((str(b), *ranges)) if ranges else b
    may_be_whole = expr is not None and (is_range_text(a) or (a is None and may_be_pasted(expr)))
    _check_source({"EXPR": expr} | ({} if may_be_whole else {"A": a, "B": b}), file, layout)
    against, fmt = _at_most_one("--against", claims), _at_most_one("--round", formats)
    from exactquad.arithmetic.formats import read_format
    from exactquad.batch.cases import Case, with_values
    from exactquad.batch.settings import read_settings
    from exactquad.formula.syntax.parser import split_list

    if fmt is not None:
        read_format(fmt)
    given["points"] = [point for text in points for point in split_list(text)]
    given["constants"] = [c for text in given["constants"] for c in split_list(text)]
    asked = Case(expr, a, b, options=given, against=against, round=fmt)
    values = read_settings(settings)
    is_table = form == "csv" or any(isinstance(value, list) for value in values.values())
    if given["explain"] and (is_table or file is not None):
        raise click.UsageError("--explain is for one integral, not a table or CSV.")
    if file is not None:
        from exactquad.batch.case_files import read_cases

        cases, notes = read_cases(file, asked, preset=values, **layout)
        return _table(with_values(cases, values), jobs, form, full, file, notes)
    cases = with_values([asked], values)
    if is_table:
        return _table(cases, jobs, form, full)
    return _single(cases[0], jobs, form, full)


def _check_source(
    integral: dict[str, str | None], file: str | None, layout: dict[str, str | None]
) -> None:
    if file is not None:
        options.check_source(file, integral, layout)
    elif given := [f"--{name}" for name, value in layout.items() if value is not None]:
        raise click.UsageError(f"{', '.join(given)} can be used only with --file.")
    elif missing := [name for name, value in integral.items() if value is None]:
        raise click.UsageError(f"Missing argument '{missing[0]}'. Give EXPR A B, or --file FILE.")


def _at_most_one(option: str, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:
        raise click.UsageError(f"{option} can be given only once.")
    return values[0] if values else None


def _single(case: "Case", jobs: int | None, form: str, full: bool) -> int:
    from exactquad.batch.processes import in_processes
    from exactquad.executors import count_of_jobs

    count_of_jobs(jobs)
    task = partial(_report, jobs=jobs, form=form, full=full)
    with progress_bar("Integrating; time allowed") as progress:
        (answer,) = in_processes(task, [case], 1, timed=True, progress=progress)
    if isinstance(answer, Exception):
        raise answer
    report, code = answer
    if isinstance(report, dict):
        print_json(report)
    else:
        print(report)
    return code


def _report(
    case: "Case", progress: "Progress | None", jobs: int | None, form: str, full: bool
) -> tuple[str | dict[str, Any], int]:
    """What to print of one integral, and the exit code."""
    from exactquad.batch.rows import solve
    from exactquad.display.row import heading, row_json, row_text

    row = solve(replace(case, options={**case.options, "jobs": jobs}), progress)
    if jobs is not None and row.result is not None and not _is_over_region(case):
        note = "--jobs shares out the rows of a table; one integral takes one process."
        row = replace(row, result=replace(row.result, notes=(*row.result.notes, note)))
    if form == "json":
        return row_json(row, case.options["exact"]), _exit_code(row)
    values = ", ".join(f"{name} = {value}" for name, value in case.values.items())
    title = heading(case) + (f", with {values}" if values else "")
    return row_text(row, title, full), _exit_code(row)


def _is_over_region(case: "Case") -> bool:
    from exactquad.reference.call_forms import read_call

    asked = read_call(case.f, case.a, case.b, case.options["variable"], case.values)
    return bool(getattr(asked, "outer", ()))


def _table(
    cases: list["Case"],
    jobs: int | None,
    form: str,
    full: bool,
    file: str | None = None,
    notes: tuple[str, ...] = (),
) -> int:
    """After Ctrl-C, the rows that were finished are still printed."""
    from exactquad.batch.rows import budget_of
    from exactquad.batch.workers import compute_rows
    from exactquad.display.row import heading
    from exactquad.display.table import TableReport

    if file is None:  # a formula that cannot be read is one error, not one a row
        with budget_of(cases[0]):
            title = heading(cases[0])
    else:
        title = f"Integrals of {'standard input' if file == '-' else file}"
    rows: list[Row] = []
    try:
        with (
            progress_bar("Integrating") as progress,
            closing(compute_rows(cases, jobs, timed=True)) as coming,
        ):
            for row in coming:
                rows.append(row)
                if progress:
                    progress(len(rows) / len(cases), f"Row {len(rows):,} of {len(cases):,}")
    except KeyboardInterrupt:
        _print(TableReport(cases, rows, notes), title, form, full)
        raise
    causes = {str(row.failure) if _exit_code(row) == _INVALID else None for row in rows}
    if len(rows) > 1 and len(causes) == 1 and (cause := causes.pop()):
        raise InputError(cause)  # it lies in an option, not in any row
    _print(report := TableReport(cases, rows, notes), title, form, full)
    if form == "csv":
        for line in filter(None, [*(f"Note: {note}" for note in notes), report.summary()]):
            print(line, file=sys.stderr)
    return max(map(_exit_code, rows))


def _print(report: "TableReport", title: str, form: str, full: bool) -> None:
    if form == "json":
        print_json(report.json())
    else:
        print(report.csv() if form == "csv" else report.text(title, full))


def _exit_code(row: "Row") -> int:
    if row.failure is not None:
        return _FAILED if isinstance(row.failure, IntegrationError) else _INVALID
    return _REFUTED if row.against is not None and not row.against else 0
