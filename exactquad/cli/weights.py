"""``exactquad weights``."""

import click

from exactquad.cli import options
from exactquad.cli.command import Command, print_json
from exactquad.limits import MAX_N_IN_MEMORY, whole_number


@click.command(cls=Command)
@click.argument("n", type=int)
@options.full
@options.output("csv", "markdown", "latex")
def weights(n: int, full: bool, form: str) -> None:
    """The exact weights of the paper's rule on N subintervals.

    They are for the step h = 1.

    \b
    Example:
      exactquad weights 12
    """
    from exactquad.display.weights import weights_export, weights_json, weights_text

    n = whole_number("n", n, MAX_N_IN_MEMORY)
    if form == "json":
        print_json(weights_json(n, full))
    else:
        print(weights_text(n, full) if form == "text" else weights_export(n, form))
