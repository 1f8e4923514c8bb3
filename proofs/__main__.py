"""``python -m proofs``."""

from difflib import get_close_matches

import click

from exactquad.cli import options
from exactquad.cli.command import Command, print_json, run
from exactquad.errors import InputError


@click.command(cls=Command, context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("ids", nargs=-1, metavar="[ID]...")
@options.output("markdown")
def proofs(ids: tuple[str, ...], form: str) -> int:
    """Prove or audit each claim of Youngberg's paper (arXiv 1207.6067).

    With an ID, show that claim's working. Exits 0 if every verdict is the recorded one, the
    paper's mistakes included, and 1 if not.

    \b
    Example:
      python -m proofs equals-romberg
    """
    from proofs import report
    from proofs.catalogue import CLAIMS

    for unknown in (id for id in ids if id not in CLAIMS):
        close = get_close_matches(unknown, CLAIMS, n=1)
        hint = f"did you mean {close[0]}?" if close else "`python -m proofs` lists them"
        raise InputError(f"no claim has the id {unknown!r}; {hint}")
    outcomes = [CLAIMS[id].run() for id in ids or CLAIMS]
    if form == "json":
        print_json(report.as_json(outcomes))
    elif form == "markdown":
        print(report.markdown(outcomes))
    else:
        print("\n\n".join(map(report.working, outcomes)) if ids else report.table(outcomes))
    return 0 if all(outcome.is_as_recorded for outcome in outcomes) else 1


if __name__ == "__main__":
    run(proofs, "python -m proofs")
