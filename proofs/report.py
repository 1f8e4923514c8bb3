"""Outcomes as a table, as one claim's working, as JSON and as Markdown."""

from collections import Counter
from typing import Any

from exactquad.display import layout
from proofs.claim import MEANINGS, Outcome, Verdict

_ERRATA = (Verdict.ROUNDING, Verdict.MISPRINT, Verdict.FALSE, Verdict.INFORMAL)


def table(outcomes: list[Outcome]) -> str:
    """One line for each claim, and a count of each verdict."""
    lines = []
    for outcome in outcomes:
        claim = outcome.claim
        lines.append(layout.hanging(f"{outcome.verdict:<11}{claim.id:<19}", claim.statement))
        if not outcome.is_as_recorded:
            lines.append(f"  ^^^ NOT AS RECORDED ({claim.recorded})")
    counts = Counter(outcome.verdict for outcome in outcomes)
    legend = [(f"{counts[v]:>2} {v}", meaning) for v, meaning in MEANINGS.items() if counts[v]]
    changed = [outcome.claim.id for outcome in outcomes if not outcome.is_as_recorded]
    closing = (
        f"Not as recorded: {', '.join(changed)}." if changed else "Every verdict is as recorded."
    )
    return layout.sections(
        "\n".join(lines),
        layout.fields(legend),
        layout.paragraph(f"{closing} `python -m proofs ID` shows the working for one claim."),
    )


def working(outcome: Outcome) -> str:
    """One claim with all its steps."""
    claim = outcome.claim
    verdict = MEANINGS[outcome.verdict]
    if not outcome.is_as_recorded:
        verdict += f"; NOT AS RECORDED ({claim.recorded})"
    where = "not in the paper" if claim.where == "beyond" else claim.where
    head = [(claim.id, claim.statement), ("where", where), ("verdict", verdict)]
    head += [("finding", claim.finding)] * bool(claim.finding and outcome.is_as_recorded)
    steps = "\n".join(layout.hanging("- ", line) for line in outcome.working)
    return layout.sections(layout.fields(head), steps)


def as_json(outcomes: list[Outcome]) -> dict[str, Any]:
    """``evidence`` is the finding followed by the working."""
    claims = [
        {
            "id": o.claim.id,
            "where": o.claim.where,
            "statement": o.claim.statement,
            "verdict": str(o.verdict),
            "recorded": str(o.claim.recorded),
            "evidence": "\n".join([o.claim.finding * o.is_as_recorded, *o.working]).strip(),
        }
        for o in outcomes
    ]
    if changed := [o.claim.id for o in outcomes if not o.is_as_recorded]:
        return {
            "status": "failed",
            "reason": f"not as recorded: {', '.join(changed)}",
            "claims": claims,
        }
    return {"claims": claims}


def markdown(outcomes: list[Outcome]) -> str:
    """The two tables of the manual's page on the paper."""

    def rows(errata: bool) -> str:
        cells = (
            (f"`{o.claim.id}`", o.claim.where, o.claim.statement, o.verdict, o.claim.finding)
            for o in outcomes
            if (o.verdict in _ERRATA) == errata
        )
        body = "\n".join(
            "| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in cells
        )
        return f"| Id | Where | Claim | Verdict | Finding |\n|---|---|---|---|---|\n{body}"

    return f"## What holds\n\n{rows(False)}\n\n## Errata and qualifications\n\n{rows(True)}"
