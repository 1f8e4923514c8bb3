"""The ``exactquad`` program."""

from typing import NoReturn

import click

from exactquad import __version__
from exactquad.cli.command import run
from exactquad.cli.integrate import integrate
from exactquad.cli.roundoff import roundoff
from exactquad.cli.samples import samples
from exactquad.cli.tableau import tableau
from exactquad.cli.weights import weights


@click.group(
    commands=[tableau, weights, integrate, samples, roundoff],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 80},
)
@click.version_option(__version__, prog_name="exactquad", message="%(prog)s %(version)s")
def program() -> None:
    """Integrals you can trust to the last digit.

    \b
    Example:
      exactquad tableau "x^7 - 2x + 10" 0 10 -n 10

    Exit codes: 0 done, 1 value refuted, 2 bad input, 3 digits not reached or integral divergent.
    """


def main(args: list[str] | None = None) -> NoReturn:
    """Run the program and exit."""
    run(program, "exactquad", args)
