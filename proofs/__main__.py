"""``python -m proofs``."""

import click

from exactquad.cli import options
from exactquad.cli.command import Command, print_json, run
from proofs import audit


@click.command(cls=Command, context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("ids", nargs=-1, metavar="[ID]...")
@options.output("markdown", "latex")
def proofs(ids: tuple[str, ...], form: str) -> int:
    """Prove or audit each claim of Youngberg's paper (arXiv 1207.6067).

    With an ID, show that claim's working. --latex writes the workings as a whole document. Exits 0
    if every verdict is the recorded one, the paper's mistakes included, and 1 if not.

    \b
    Examples:
      python -m proofs simpson
      python -m proofs --latex > proofs.tex && pdflatex proofs.tex
    """
    from proofs import report

    outcomes = audit(*ids)
    if form == "json":
        print_json(report.as_json(outcomes))
    elif form == "markdown":
        print(report.markdown(outcomes))
    elif form == "latex":
        print(outcomes.latex())
    else:
        print(report.workings(outcomes) if ids else report.table(outcomes))
    return 0 if all(outcome.is_as_recorded for outcome in outcomes) else 1


if __name__ == "__main__":
    run(proofs, "python -m proofs")
