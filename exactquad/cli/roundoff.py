"""``exactquad roundoff``."""

from typing import TYPE_CHECKING, Any

import click

from exactquad.cli import options
from exactquad.cli.command import Command, print_json
from exactquad.cli.progress import progress_bar

if TYPE_CHECKING:
    from exactquad.round_off.experiment import Computation, Reference


def _choice(name: str, choices: str, text: str, default: str | None = None) -> options.Decorator:
    return click.option(name, type=click.Choice(choices.split()), default=default, help=text)


@click.command(cls=Command)
@click.argument("expr", required=False)
@click.argument("a", required=False)
@click.argument("b", required=False)
@options.n
@click.option(
    "--format",
    default="binary64",
    metavar="NAME",
    help="e4m3, e5m2, binary16, bfloat16, tf32, binary32, binary64, binary128, decimal32, "
    "decimal64, decimal128, or any precision, as in 40bits or 10digits.  [default: binary64]",
)
@_choice("--rounding", "nearest up down zero stochastic", "[default: nearest]")
@click.option("--seed", type=int, default=0, help="For stochastic rounding.  [default: 0]")
@click.option(
    "--seeds", type=int, metavar="N", help="Round stochastically N times: the mean and the spread."
)
@_choice(
    "--rule",
    "youngberg romberg simpson trapezoid midpoint left right gauss",
    "[default: youngberg]",
    "youngberg",
)
@_choice(
    "--recipe",
    "trapezoid paper weights romberg textbook heights areas",
    "How the rule is computed.  [default: trapezoid; heights for rectangles; weights for gauss]",
)
@_choice("--summation", "plain pairwise compensated exact", "[default: plain]", "plain")
@click.option("--stepwise", is_flag=True, help="Round each operation of EXPR, as it is written.")
@_choice(
    "--nodes",
    "multiplied added tested",
    "x = a + i*h; x += h, N times; or x += h while x < b.  [default: multiplied]",
    "multiplied",
)
@options.order
@click.option("--decimals", type=int, metavar="D", help="Round the samples to D decimal places.")
@click.option("--reference", metavar="VALUE", help="The integral.  [default: from integrate]")
@_choice("--compare", "recipes orders romberg", "Add a table of variants.")
@_choice("--sweep", "n precision", "Repeat up to N, or up to the format's precision.")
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
      exactquad roundoff "(1 - cos(x))/x^2" 0.001 0.01 -n 12 --stepwise
      exactquad roundoff "e^x" 0 1 -n 128 --sweep n --plot errors.png
    """
    layout = {name: settings.pop(name) for name in options.FILE_LAYOUT}
    expr, a, b, settings["variable"] = options.integral_parts(
        expr, a, b, settings["variable"], settings["stepwise"]
    )
    given = {"EXPR": expr, "A": a, "B": b, "-n": n, "--var": settings["variable"]}
    options.check_source(file, given, layout)
    _check_combination(compare, sweep, form, settings)
    from exactquad.arithmetic.emulated import Breakdown
    from exactquad.display import figures
    from exactquad.display import roundoff as display
    from exactquad.round_off.report import RoundoffReport, RoundoffSweep

    if plot is not None:
        figures.check_target(plot, force)
    run, reference, title = _prepare(expr, a, b, n, file, layout, settings)
    if sweep:
        with progress_bar("Sweeping") as progress:
            swept = RoundoffSweep.of(run.experiment, reference, sweep, progress=progress)
        if plot is not None:
            from exactquad.display.roundoff_plots import sweep_figure

            figures.save(sweep_figure(swept, title), plot)
        if form == "json":
            try:
                budget = display.budget_json(RoundoffReport.of(run, reference))
            except Breakdown as failure:  # the sweep still shows where that begins
                budget = display.failed_budget_json(swept, str(failure))
            print_json(budget | {"sweep": display.sweep_json(swept)})
        elif form == "text":
            print(display.sweep_text(swept))
        else:
            print(display.sweep_sheet(swept).written_as(form))
        return
    report = RoundoffReport.of(run, reference, settings["seeds"])
    cells = report.compare(compare) if compare else {}
    if plot is not None:
        from exactquad.display.roundoff_plots import tableau_figure

        figures.save(tableau_figure(report, title), plot)
    if form == "json":
        extra = {"comparison": display.comparison_json(cells)} if compare else {}
        print_json(display.budget_json(report) | extra)
    elif form == "text":
        table = [display.comparison_text(compare, cells)] if compare else []
        print(display.budget_text(report, title), *table, sep="\n\n")
    else:
        print(display.comparison_sheet(cells).written_as(form))


def _check_combination(
    compare: str | None, sweep: str | None, form: str, settings: dict[str, Any]
) -> None:
    """Refuse an option that would have no effect beside another."""
    if compare and sweep:
        raise click.UsageError("--compare and --sweep exclude each other.")
    if form in ("csv", "markdown") and not (compare or sweep):
        raise click.UsageError(f"--{form} needs --compare or --sweep.")
    if sweep == "n" and settings["order"] is not None:
        raise click.UsageError("--order names divisors of one N, so it excludes --sweep n.")
    if settings["seeds"] is not None and (sweep or form in ("csv", "markdown")):
        raise click.UsageError(f"--seeds and --{'sweep' if sweep else form} exclude each other.")


def _prepare(
    expr: str | None,
    a: str | None,
    b: str | None,
    n: int | None,
    file: str | None,
    layout: dict[str, Any],
    settings: dict[str, Any],
) -> tuple["Computation", "Reference", str]:
    """The computation, its reference and its title."""
    from exactquad.formula.reading import title_of
    from exactquad.round_off.roundoff import Options, prepare
    from exactquad.sampling.samples import Samples

    chosen = Options(**settings)
    if file is None:
        return *prepare(expr, a, b, n, chosen), title_of(expr, a, b, chosen.variable)
    from exactquad.display.samples import source_text
    from exactquad.files.reader import read_samples

    data = read_samples(file, **layout)
    h, notes = data.even_step()
    notes = (f"Read {source_text(data)}.", *data.notes, *notes)
    return *prepare(Samples(data.y, h), None, None, None, chosen, notes), data.name
