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
@click.option(
    "--missing",
    type=click.Choice(["error", "drop"]),
    default="error",
    help="What to do with a row that lacks x or y.  [default: error]",
)
@click.option(
    "--unit",
    type=click.Choice(["s", "min", "h", "d"]),
    help="What dates and times count in.  [default: s]",
)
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
    from exactquad.display.samples_running import running_json, write_running_csv
    from exactquad.files.integrate import integrate_file, running_values
    from exactquad.files.reader import read_samples

    if cumulative and compare:
        raise click.UsageError("--all and --cumulative exclude each other.")
    digits = whole_number("digits", digits, MAX_DIGITS)
    if plot is not None:
        figures.check_target(plot, force)
    data = read_samples(file, **layout)
    rules = _RULES if compare else [rule]
    results = {name: replace(integrate_file(data, name), digits=digits) for name in rules}
    result, others = results[rule], results if compare else {}
    running = running_values(data, rule) if cumulative else None
    if plot is not None:
        from exactquad.display.samples_plot import samples_figure

        figures.save(samples_figure(data, result, running), plot)
    if form == "json":
        more = {} if running is None else running_json(data, running, result)
        print_json(samples_json(data, result, others) | more)
    elif running is None:
        print(samples_text(data, result, others, full))
    else:  # the CSV alone goes to standard output, so that it can be piped
        print(samples_text(data, result, others, full), end="\n\n", file=sys.stderr, flush=True)
        write_running_csv(data, running, result, sys.stdout)
