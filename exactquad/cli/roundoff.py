"""``exactquad roundoff``."""

from typing import Any

import click

from exactquad.cli import options
from exactquad.cli.command import Command, print_json
from exactquad.cli.progress import progress_bar


def _choice(name: str, choices: str, text: str, default: bool = True) -> options.Decorator:
    names = choices.split()
    first = names[0] if default else None
    shown = f"  [default: {first}]" * default
    return click.option(name, type=click.Choice(names), default=first, help=text + shown)


@click.command(cls=Command)
@click.argument("expr", required=False)
@click.argument("a", required=False)
@click.argument("b", required=False)
@options.n
@click.option(
    "--format",
    default="binary64",
    metavar="NAME",
    help="binary16, bfloat16, binary32, binary64, binary128, decimal32, decimal64, decimal128, "
    "or any precision, as in 40bits or 10digits.  [default: binary64]",
)
@_choice("--rounding", "nearest up down zero stochastic", "")
@click.option("--seed", type=int, default=0, help="For stochastic rounding.  [default: 0]")
@_choice("--recipe", "trapezoid paper weights romberg", "How the rule is computed.")
@_choice("--summation", "plain pairwise compensated exact", "")
@options.order
@click.option("--decimals", type=int, metavar="D", help="Round the samples to D decimal places.")
@click.option("--reference", metavar="VALUE", help="The integral.  [default: from integrate]")
@_choice("--compare", "recipes orders romberg", "Add a table of variants.", default=False)
@_choice(
    "--sweep", "n precision", "Repeat up to N, or up to the format's precision.", default=False
)
@options.variable
@click.option("--file", metavar="FILE", help="Read the samples from a file; - is standard input.")
@options.file_layout
@options.plot
@options.force
@options.output("csv", "markdown")
def roundoff(
    expr: str | None,
    a: str | None,
    b: str | None,
    n: int | None,
    compare: str | None,
    sweep: str | None,
    file: str | None,
    plot: str | None,
    force: bool,
    form: str,
    **settings: Any,
) -> None:
    """Where each lost digit went, in an emulated floating-point format.

    --plot draws the tableau by correct digits or, with --sweep, the errors.

    \b
    Examples:
      exactquad roundoff "sin(x)" pi 2pi -n 32 --format binary32
      exactquad roundoff "e^x" 0 1 -n 128 --sweep n --plot errors.png
    """
    layout = {name: settings.pop(name) for name in options.FILE_LAYOUT}
    given = {"EXPR": expr, "A": a, "B": b, "-n": n, "--var": settings["variable"]}
    options.check_source(file, given, layout)
    if compare and sweep:
        raise click.UsageError("--compare and --sweep exclude each other.")
    if form in ("csv", "markdown") and not (compare or sweep):
        raise click.UsageError(f"--{form} needs --compare or --sweep.")
    from exactquad.arithmetic.emulated import Breakdown
    from exactquad.display import figures
    from exactquad.display import roundoff as display
    from exactquad.rounding.experiments import notable_n

    if plot is not None:
        figures.check_target(plot, force)
    values = None
    try:
        report, title = _report(expr, a, b, n, file, layout, settings)
    except Breakdown:  # a sweep still shows where that begins
        if sweep != "n" or n is None:
            raise
        values = notable_n(n)
        report, title = _report(expr, a, b, 1, file, layout, settings | {"order": None})
    with progress_bar("Sweeping") as progress:
        swept = report.sweep(sweep, values, progress=progress) if sweep else None
    cells = report.compare(compare) if compare else {}
    if plot is not None:
        from exactquad.display.roundoff_plots import sweep_figure, tableau_figure

        figures.save(sweep_figure(swept, title) if swept else tableau_figure(report, title), plot)
    if form == "json":
        extra = {"sweep": display.sweep_json(swept)} if swept else {}
        extra |= {"comparison": display.comparison_json(cells)} if compare else {}
        print_json(display.budget_json(report) | extra)
    elif form != "text":
        sheet = display.sweep_sheet(swept) if swept else display.comparison_sheet(cells)
        print(getattr(sheet, form)())
    elif swept:
        print(display.sweep_text(swept))
    else:
        table = [display.comparison_text(compare, cells)] if compare else []
        print(display.budget_text(report, title), *table, sep="\n\n")


def _report(
    expr: Any, a: Any, b: Any, n: Any, file: str | None, layout: Any, settings: dict[str, Any]
) -> tuple[Any, str]:
    from exactquad.formula.reading import title_of
    from exactquad.laboratory import roundoff
    from exactquad.sampling.samples import Samples

    if file is None:
        return roundoff(expr, a, b, n, **settings), title_of(expr, a, b, settings["variable"])
    from exactquad.display.samples import source_text
    from exactquad.files.reader import read_samples

    data = read_samples(file, **layout)
    h, notes = data.even_step()
    report = roundoff(Samples(data.y, h), **settings)
    report.notes = (f"Read {source_text(data)}.", *data.notes, *notes, *report.notes)
    return report, data.name
