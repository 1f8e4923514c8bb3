"""``exactquad tableau``."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import click

from exactquad.cli import options
from exactquad.cli.command import Command, print_json
from exactquad.cli.progress import progress_bar
from exactquad.errors import InputError, WorkerError
from exactquad.limits import MAX_DIGITS, MAX_N, whole_number

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from exactquad.display.tableau import TableauView
    from exactquad.result import Result
    from exactquad.sampling.job import Job
    from exactquad.tableaux import Tableau


@click.command(cls=Command)
@click.argument("expr", required=False)
@click.argument("a", required=False)
@click.argument("b", required=False)
@options.n
@options.order
@click.option(
    "--arithmetic",
    type=click.Choice(["rational", "symbolic", "mpmath"]),
    help="[default: exact if the samples are rational, and otherwise mpmath]",
)
@options.digits(None, "30 in the value, 11 in the table")
@options.variable
@click.option("--romberg", is_flag=True, help="Show Romberg's tableau too.")
@click.option("--errors", is_flag=True, help="Show each entry less the integral.")
@click.option("--exact", is_flag=True, help="With --errors: in symbols, by a proved closed form.")
@click.option("--jobs", type=int, metavar="J", help="Sample the formula in J processes.")
@click.option("--file", metavar="FILE", help="Read the samples from a file; - is standard input.")
@options.file_layout
@options.full
@options.output("csv", "markdown", "latex")
def tableau(
    expr: str | None,
    a: str | None,
    b: str | None,
    n: int | None,
    order: list[int] | None,
    arithmetic: str | None,
    digits: int | None,
    variable: str | None,
    romberg: bool,
    errors: bool,
    exact: bool,
    jobs: int | None,
    file: str | None,
    full: bool,
    form: str,
    **layout: Any,
) -> None:
    """The paper's tableau, for a formula or a file of samples.

    Its value is the rule's, which is the integral only for a polynomial of low enough degree.

    \b
    Examples:
      exactquad tableau "x^7 - 2x + 10" 0 10 -n 10
      exactquad tableau "sin(x)" pi 2pi -n 12 --order 12,6,2,3,4
      exactquad tableau "e^x" 0 1 -n 60 --errors
      exactquad tableau "sin(x)" pi 2pi -n 12 --errors --exact
    """
    expr, a, b, variable = options.integral_parts(expr, a, b, variable)
    given = {"EXPR": expr, "A": a, "B": b, "-n": n, "--var": variable, "--jobs": jobs}
    options.check_source(file, given | {"--errors": errors or None}, layout)
    if exact and not errors:
        raise click.UsageError("--exact is for the errors; give --errors too.")
    if exact and arithmetic == "mpmath":
        raise click.UsageError("--exact needs exact arithmetic, and mpmath rounds.")
    if digits is not None:
        whole_number("digits", digits, MAX_DIGITS)
    details: dict[str, Any] = {}
    if file is not None:
        view, details = _of_file(file, layout, order, arithmetic, digits)
        views = [view, replace(view, table=view.table.romberg)] if romberg else [view]
    else:
        request = _Request(expr, a, b, n, order, arithmetic, digits, variable, exact)
        views = request.views(romberg, errors, form, jobs)
    first, *others = (replace(view, full=full) for view in views)
    if form == "json":
        print_json(first.json() | details | ({"romberg": others[0].json()} if romberg else {}))
    elif form == "text":
        print(*(view.text() for view in (first, *others)), sep="\n\n")
    else:
        print(*(view.export(form) for view in (first, *others)), sep="\n\n")
        for note in dict.fromkeys(note for view in (first, *others) for note in view.remarks()):
            print(f"Note: {note}", file=sys.stderr)


@dataclass(frozen=True)
class _Request:
    """The arguments for a formula."""

    expr: str | None
    a: str | None
    b: str | None
    n: int | None
    order: list[int] | None
    arithmetic: str | None
    digits: int | None
    variable: str | None
    exact: bool

    def views(
        self, romberg: bool, errors: bool, form: str, jobs: int | None
    ) -> list["TableauView"]:
        """The paper's tableau and perhaps Romberg's, each perhaps with its errors."""
        from exactquad.display.tableau import TableauView
        from exactquad.display.triangle import ERROR_DIGITS, VALUE_DIGITS
        from exactquad.tableaux.building import run
        from exactquad.tableaux.errors import errors_of

        with _pool(jobs) as executor, progress_bar("Sampling") as progress:
            table = run(self._job(self.arithmetic, self.digits), self.order, executor, progress)
            if self.exact and not table.is_exact:
                table = run(self._job("symbolic", self.digits), self.order, executor, progress)
            tables = [table, table.romberg] if romberg else [table]
            if not errors:
                return [TableauView(t) for t in tables]

            @cache
            def in_balls(digits: int) -> "Tableau":
                if table.is_exact:
                    return table.rounded(digits)
                return run(self._job("mpmath", digits), self.order, executor, progress)

            digits = self.digits or (ERROR_DIGITS if form == "text" else VALUE_DIGITS)
            integral = cache(self._integral)
            return [
                TableauView(t, errors=errors_of(t, digits, in_balls, integral, self.exact))
                for t in tables
            ]

    def _job(self, arithmetic: str | None, digits: int | None) -> "Job":
        from exactquad.display.triangle import VALUE_DIGITS
        from exactquad.sampling.job import Job, read_job

        job = read_job(self.expr, self.a, self.b, self.n, MAX_N, arithmetic, digits, self.variable)
        assert isinstance(job, Job)  # text is never a callable
        return replace(job, default_digits=VALUE_DIGITS)

    def _integral(self, digits: int) -> "Result":
        from exactquad import integrate

        return integrate(
            self.expr, self.a, self.b, digits=digits, variable=self.variable, exact=self.exact
        )


def _of_file(
    file: str,
    layout: dict[str, Any],
    order: list[int] | None,
    arithmetic: str | None,
    digits: int | None,
) -> tuple["TableauView", dict[str, Any]]:
    """The view, and what the JSON says of the file."""
    from exactquad.display.samples import source_json, source_text
    from exactquad.display.tableau import TableauView
    from exactquad.display.triangle import VALUE_DIGITS
    from exactquad.files.reader import read_samples
    from exactquad.tableaux import tableau

    data = read_samples(file, **layout)
    h, step_notes = data.even_step()
    if arithmetic == "symbolic":
        import sympy

        h *= sympy.S.One
    notes = (f"Read {source_text(data)}.", *data.notes, *step_notes)
    table = replace(tableau(data.y, h, order), digits=digits, notes=notes)
    if arithmetic == "mpmath":
        table = table.rounded(digits or VALUE_DIGITS)
    elif arithmetic not in (None, table.arithmetic):
        raise InputError(f"the step, {h}, is not rational; use symbolic or mpmath arithmetic")
    return TableauView(table, title=data.name), {"source": source_json(data)}


@contextmanager
def _pool(jobs: int | None) -> Iterator["Executor | None"]:
    """A worker that dies is the command's error 2, as it was released."""
    from exactquad.executors import workers

    try:
        with workers(jobs) as executor:
            yield executor
    except WorkerError as error:
        raise InputError(str(error)) from None
