"""``exactquad integrate``."""

import click

from exactquad.cli import options
from exactquad.cli.command import Command, print_json
from exactquad.cli.progress import progress_bar


@click.command(cls=Command)
@click.argument("expr")
@click.argument("a")
@click.argument("b")
@options.digits(30)
@click.option(
    "--method",
    type=click.Choice(["auto", "youngberg", "gauss", "tanh-sinh"]),
    default="auto",
    help="[default: auto, the fastest that gives the strongest status]",
)
@click.option("--points", metavar="X,X,...", multiple=True, help="Break points, such as 1/3,pi/2.")
@click.option("--check", is_flag=True, help="Require a second, independent method to agree.")
@click.option(
    "--seconds",
    type=float,
    metavar="S",
    help="The time allowed.  [default: 20, or half a second a digit above 40 digits]",
)
@options.variable
@options.full
@options.output()
def integrate(
    expr: str,
    a: str,
    b: str,
    digits: int,
    method: str,
    points: tuple[str, ...],
    check: bool,
    seconds: float | None,
    variable: str | None,
    full: bool,
    form: str,
) -> None:
    """An integral to the digits asked for, or a clear refusal.

    The status says what the digits rest on: exact, certified or estimated.

    \b
    Examples:
      exactquad integrate "sin(x)/x" 0 1 --digits 50
      exactquad integrate "e^-x^2" -oo oo --check
    """
    from exactquad.display.result import result_json, result_text
    from exactquad.formula.parser import split_list
    from exactquad.formula.reading import title_of
    from exactquad.reference.integrate import run

    breaks = [point for text in points for point in split_list(text)]
    with progress_bar("Integrating; time allowed") as progress:
        result = run(
            expr,
            a,
            b,
            digits=digits,
            method=method,
            points=breaks,
            check=check,
            seconds=seconds,
            variable=variable,
            progress=progress,
        )
    if form == "json":
        print_json(result_json(result))
    else:
        print(result_text(result, f"Integral of {title_of(expr, a, b, variable)}", full))
