"""``exactquad samples``."""

import sys
from typing import Any

import click

from exactquad.cli import options
from exactquad.cli.command import Command, print_json
from exactquad.limits import MAX_DIGITS, whole_number

_RULES = ["auto", "youngberg", "romberg", "gregory", "simpson", "trapezoid"]


@click.command(cls=Command)
@click.argument("file")
@click.option(
    "--rule",
    type=click.Choice(_RULES),
    default="auto",
    metavar="RULE",
    help=f"One of {', '.join(_RULES)}.  [default: auto]",
)
@click.option("--all", "compare", is_flag=True, help="Show every rule, side by side.")
@click.option("--cumulative", is_flag=True, help="Print the running integral, as CSV.")
@options.file_layout
@options.digits(20)
@options.plot
@options.force
@options.full
@options.output()
def samples(
    file: str,
    rule: str,
    compare: bool,
    cumulative: bool,
    digits: int,
    plot: str | None,
    force: bool,
    full: bool,
    form: str,
    **layout: Any,
) -> None:
    """The integral of a file of samples, with an error estimate.

    FILE is CSV, TSV, columns of text, Markdown, xlsx or npy; - is standard input.

    \b
    Example:
      exactquad samples spectrum.csv --y power --all
    """
    from dataclasses import replace

    from exactquad.display import figures
    from exactquad.display.samples import samples_json, samples_text
    from exactquad.display.samples_running import write_running_csv, write_running_json
    from exactquad.files.integrate import FileIntegral
    from exactquad.files.reader import read_samples

    if cumulative and compare:
        raise click.UsageError("--all and --cumulative exclude each other.")
    digits = whole_number("digits", digits, MAX_DIGITS)
    if plot is not None:
        figures.check_target(plot, force)
    data = read_samples(file, **layout)
    integrals = {name: FileIntegral(data, name) for name in (_RULES if compare else [rule])}
    results = {name: replace(found.result, digits=digits) for name, found in integrals.items()}
    result, others, running = results[rule], results if compare else {}, integrals[rule].running
    if plot is not None:
        from exactquad.display.samples_plot import samples_figure

        figures.save(samples_figure(data, result, running() if cumulative else None), plot)
    if form == "json" and cumulative:
        write_running_json(samples_json(data, result, others), data, running(), digits, sys.stdout)
    elif form == "json":
        print_json(samples_json(data, result, others))
    elif cumulative:  # the CSV alone goes to standard output, so that it can be piped
        print(samples_text(data, result, others, full), end="\n\n", file=sys.stderr, flush=True)
        write_running_csv(data, running(), digits, sys.stdout)
    else:
        print(samples_text(data, result, others, full))
