"""``exactquad samples``."""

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
    digits: int,
    plot: str | None,
    force: bool,
    full: bool,
    form: str,
    **layout: Any,
) -> None:
    """The integral of a file of samples, with an error estimate.

    FILE is CSV, TSV, columns of text, xlsx or npy; - is standard input.

    \b
    Example:
      exactquad samples spectrum.csv --y power --all
    """
    from dataclasses import replace

    from exactquad.data.integrate import integrate_file
    from exactquad.data.reader import read_samples
    from exactquad.display import figures
    from exactquad.display.samples import samples_json, samples_text

    digits = whole_number("digits", digits, MAX_DIGITS)
    if plot is not None:
        figures.check_target(plot, force)
    data = read_samples(file, **layout)
    rules = _RULES if compare else [rule]
    results = dict(
        zip(rules, (replace(r, digits=digits) for r in integrate_file(data, rules)), strict=True)
    )
    others = results if compare else {}
    if plot is not None:
        from exactquad.display.samples_plot import samples_figure

        figures.save(samples_figure(data, results[rule]), plot)
    if form == "json":
        print_json(samples_json(data, results[rule], others))
    else:
        print(samples_text(data, results[rule], others, full))
