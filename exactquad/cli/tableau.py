"""``exactquad tableau``."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from exactquad.cli import options
from exactquad.cli.command import Command, print_json
from exactquad.cli.progress import progress_bar
from exactquad.limits import MAX_DIGITS, MAX_N, whole_number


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
    """
    given = {"EXPR": expr, "A": a, "B": b, "-n": n, "--var": variable, "--jobs": jobs}
    options.check_source(file, given, layout)
    wanted = 30 if digits is None else whole_number("digits", digits, MAX_DIGITS)
    from dataclasses import replace

    from exactquad.display.tableau import Report

    if file is None:
        table, facts = _of_formula(expr, a, b, n, order, arithmetic, wanted, variable, jobs)
    else:
        table, facts = _of_file(file, layout, order, arithmetic, wanted)
    reports = [Report(table, digits, full, **facts)]
    if romberg:
        reports.append(replace(reports[0], table=table.romberg, notes=(), details={}))
    if form == "json":
        print_json(reports[0].json() | ({"romberg": reports[1].json()} if romberg else {}))
    elif form == "text":
        print(*(report.text() for report in reports), sep="\n\n")
    else:
        print(*(report.export(form) for report in reports), sep="\n\n")
        for note in reports[0].remarks():
            print(f"Note: {note}", file=sys.stderr)


def _of_formula(
    expr: Any,
    a: Any,
    b: Any,
    n: Any,
    order: list[int] | None,
    arithmetic: str | None,
    digits: int,
    variable: str | None,
    jobs: int | None,
) -> tuple[Any, dict[str, Any]]:
    from exactquad.formula.polynomial import degree_bound, exact_integral
    from exactquad.formula.reading import title_of
    from exactquad.sampling.job import Job, read_job
    from exactquad.tableaux import run

    job = read_job(expr, a, b, n, MAX_N, arithmetic, digits, variable)
    assert isinstance(job, Job)
    with _pool(jobs) as executor, progress_bar("Sampling") as progress:
        table = run(job, order, executor, progress)
    integral = exact_integral(job.formula, job.grid.a, job.grid.b)
    degree = degree_bound(job.formula.lowered, job.formula.variable)
    return table, {"title": title_of(expr, a, b, variable), "integral": integral, "degree": degree}


def _of_file(
    file: str, layout: dict[str, Any], order: list[int] | None, arithmetic: str | None, digits: int
) -> tuple[Any, dict[str, Any]]:
    from exactquad.display.samples import source_json, source_text
    from exactquad.errors import InputError
    from exactquad.files.reader import read_samples
    from exactquad.sampling.settling import rounded
    from exactquad.tableaux import tableau

    data = read_samples(file, **layout)
    h, notes = data.even_step()
    if arithmetic == "symbolic":
        import sympy

        h *= sympy.S.One
    table: Any = tableau(data.y, h, order)
    if arithmetic == "mpmath":
        table = rounded(table, digits)
    elif arithmetic not in (None, table.arithmetic):
        raise InputError(f"the step, {h}, is not rational; use symbolic or mpmath arithmetic")
    facts = {"title": data.name, "details": {"source": source_json(data)}}
    return table, {**facts, "notes": (f"Read {source_text(data)}.", *data.notes, *notes)}


@contextmanager
def _pool(jobs: int | None) -> Iterator[Any]:
    """Worker processes that leave Ctrl-C to this one."""
    if jobs is None or whole_number("--jobs", jobs, 16 * (os.cpu_count() or 1)) == 1:
        yield None
        return
    from concurrent.futures import ProcessPoolExecutor

    ignore_interrupts = (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=ignore_interrupts)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
