"""Error budgets, comparisons and sweeps as people and programs read them."""

from fractions import Fraction
from typing import Any

from exactquad.arithmetic.digits import bound_text, decimal_text, exact_text, scientific_text
from exactquad.display import layout
from exactquad.display.sheet import Sheet
from exactquad.rounding.findings import Findings, SweepFindings, setup_of

_SOURCES = {
    "integrate": "from `integrate`, {}",
    "given": "as given, {}",
    "exact rule": "the exact rule's value; truncation is not measured without --reference",
}
_CAPTIONS = {
    "recipes": "Round-off in ulps, by recipe and summation",
    "orders": "Round-off in ulps, by row order and summation",
    "romberg": "The paper's value less Romberg's, in ulps, by format and row order",
}
_ROUNDINGS = {"nearest": "to nearest", "zero": "toward zero", "stochastic": "stochastically"}


def settings(report: Findings) -> str:
    """The format and the way of computing, in words."""
    setup = setup_of(report)
    words = [
        f"{report.format} rounded {_ROUNDINGS.get(setup.rounding, setup.rounding)}",
        *[f"seed {setup.seed}"] * (setup.rounding == "stochastic"),
        *[f"samples to {setup.decimals} places"] * (setup.decimals is not None),
        f"{setup.recipe} recipe",
        f"{setup.summation} summation",
    ]
    return ", ".join(words)


def _error_text(
    value: Any, uncertainty: Fraction = Fraction(), unit: Fraction | None = None
) -> str:
    """Three digits, or only a bound where the uncertainty could reach them."""
    if isinstance(value, str):
        return value
    if uncertainty and abs(value) < 10**4 * uncertainty:
        return f"<{bound_text((abs(value) + uncertainty) / (unit or 1))}"
    if unit and (not value or 0.01 <= abs(value / unit) < 999.5):
        return decimal_text(value / unit, 3)
    return scientific_text(value / (unit or 1), 3)


def _reference_text(report: Findings) -> str:
    reference = report.reference
    value = decimal_text(reference.value, setup_of(report).format.digits + 3)
    if abs(reference.value) <= reference.error:
        value = "0"
    return f"{value} ({_SOURCES[reference.source].format(reference.status)})"


def budget_text(report: Findings, title: str = "") -> str:
    """The parts of the error, absolute and in ulps."""
    doubts = {"truncation": report.uncertainty, "total": report.uncertainty}
    if report.parts["nodes"]:
        doubts["nodes"] = report.uncertainty - report.reference.error
    if report.reference.source == "exact rule":
        del doubts["truncation"]
    rows = [
        [name, *(_error_text(part, doubts.get(name, Fraction()), u) for u in (None, report.ulp))]
        for name, part in {**report.parts, "total": report.total}.items()
    ]
    condition = (
        "infinite" if isinstance(report.condition, float) else decimal_text(report.condition, 4)
    )
    above = [
        ("computed in", settings(report)),
        ("value", decimal_text(report.value, setup_of(report).format.digits + 3)),
        ("reference", _reference_text(report)),
    ]
    below = [
        (
            "bound",
            f"{bound_text(report.bound)} on all but truncation; 1 ulp is {_error_text(report.ulp)}",
        ),
        ("condition", f"{condition} = sum of |w*y|, over |sum of w*y|"),
        ("noise gain", f"{decimal_text(report.noise_gain, 4)} = sum of |w|, over b - a"),
    ]
    return layout.sections(
        layout.paragraph(f"Error budget{f' for {title}' * bool(title)}, n = {report.n}"),
        layout.fields(above),
        Sheet(["part", "error", "in ulps"], rows).text(),
        layout.fields(below),
        layout.notes(report.notes),
    )


def budget_json(report: Findings) -> dict[str, Any]:
    """``parts`` are exact fractions that add up to ``total``."""
    setup, reference = setup_of(report), report.reference
    return {
        "value": exact_text(report.value),
        "decimal": decimal_text(report.value, setup.format.digits + 3),
        "total": exact_text(report.total),
        "parts": {name: exact_text(part) for name, part in report.parts.items()},
        "ulps": {name: _number(part) for name, part in report.ulps.items()},
        "ulp": exact_text(report.ulp),
        "uncertainty": bound_text(report.uncertainty),
        "bound": bound_text(report.bound),
        "condition": "inf" if isinstance(report.condition, float) else _number(report.condition),
        "noise_gain": _number(report.noise_gain),
        "reference": {
            "value": exact_text(reference.value),
            "error": bound_text(reference.error),
            "status": reference.status,
            "source": reference.source,
        },
        "n": report.n,
        "order": list(report.order),
        "format": report.format,
        "rounding": setup.rounding,
        "recipe": setup.recipe,
        "summation": setup.summation,
        "notes": list(report.notes),
    }


def _number(cell: Any, uncertainty: Fraction = Fraction()) -> str:
    """Six digits for programs. What the uncertainty hides is given as 0."""
    if isinstance(cell, str):
        return cell
    if not uncertainty or abs(cell) >= 10**7 * uncertainty:
        return decimal_text(cell, 6)
    return decimal_text(cell, 1) if abs(cell) >= 100 * uncertainty else "0"


def comparison_sheet(cells: dict[str, dict[str, Any]]) -> Sheet:
    """A comparison as a table."""
    rows = [
        [row, *(_error_text(x, unit=Fraction(1)) for x in xs.values())] for row, xs in cells.items()
    ]
    return Sheet(["", *next(iter(cells.values()))], rows)


def comparison_text(what: str, cells: dict[str, dict[str, Any]]) -> str:
    """The table under its caption."""
    return layout.sections(_CAPTIONS[what], comparison_sheet(cells).text())


def comparison_json(cells: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """The same for programs."""
    return {row: {column: _number(x) for column, x in xs.items()} for row, xs in cells.items()}


def sweep_sheet(sweep: SweepFindings, write: Any = _number) -> Sheet:
    """One row for each n or precision."""
    rows = [
        [str(at), *(write(x, sweep.report.uncertainty) for x in errors)]
        for at, *errors in (row.values() for row in sweep.rows)
    ]
    return Sheet(
        [sweep.over, "total", "truncation", "roundoff", "floor", "romberg", "simpson"], rows
    )


def sweep_text(sweep: SweepFindings) -> str:
    """The table, with the best point and the crossover."""
    name, beyond = sweep.over, "first" if sweep.over == "n" else "last"
    summary = [
        ("computed in", settings(sweep.report)),
        ("reference", _reference_text(sweep.report)),
        (
            "best",
            f"{name} = {sweep.best} is the first with the least error" if sweep.best else "none",
        ),
        (
            "crossover",
            f"{name} = {sweep.crossover} is the {beyond} at which round-off exceeds truncation"
            if sweep.crossover
            else "none: round-off never exceeds truncation",
        ),
    ]
    return layout.sections(
        f"Errors of the paper's rule, Romberg's and Simpson's, by {name}",
        sweep_sheet(sweep, _error_text).text(),
        layout.fields(summary),
    )


def sweep_json(sweep: SweepFindings) -> dict[str, Any]:
    """The same for programs."""
    sheet = sweep_sheet(sweep)
    rows = [dict(zip(sheet.header, row, strict=True)) for row in sheet.rows]
    return {"over": sweep.over, "best": sweep.best, "crossover": sweep.crossover, "rows": rows}
