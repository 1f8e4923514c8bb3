"""Error budgets, comparisons and sweeps as people and programs read them."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from exactquad.arithmetic.digits import (
    bound_text,
    decimal_text,
    exact_text,
    leading_place,
    scientific_text,
)
from exactquad.display import layout
from exactquad.display.sheet import Sheet
from exactquad.round_off.experiment import Experiment, Reference
from exactquad.round_off.nodes import ADDED, TESTED
from exactquad.round_off.plateau import GAIN
from exactquad.round_off.report import RoundoffReport, RoundoffSweep
from exactquad.round_off.rules import PAPERS_RULE, RULES
from exactquad.round_off.stepwise import StepwiseEvaluator
from exactquad.round_off.variations import Cell, Cells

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
_PLACINGS = {ADDED: "nodes by x += h", TESTED: "nodes by x += h until b"}
_LUCK = 10  # times below the usual error
_SWEEP_COLUMNS = ("total", "truncation", "roundoff", "floor", "romberg", "simpson")
_BUDGET_KEYS = "value decimal total parts ulps ulp uncertainty bound condition noise_gain".split()

_TEXT_DIGITS, _JSON_DIGITS = 3, 6  # of an error
_LEAST_PLAIN, _MOST_PLAIN = 0.01, 999.5  # ulps whose three digits need no exponent
_SPARE_DIGITS = 3  # of a value, beyond those that tell the format's numbers apart
_EXACT = Fraction()


def settings(experiment: Experiment) -> str:
    """The format and the way of computing, in words."""
    rounding = experiment.rounding
    words = [f"{experiment.format.name} rounded {_ROUNDINGS.get(rounding, rounding)}"]
    if rounding == "stochastic":
        words.append(f"seed {experiment.seed}")
    if isinstance(experiment.evaluator, StepwiseEvaluator):
        words.append("stepwise")
    if experiment.placing in _PLACINGS:
        words.append(_PLACINGS[experiment.placing])
    if experiment.decimals is not None:
        words.append(f"samples to {experiment.decimals} places")
    return ", ".join([*words, f"{experiment.recipe} recipe", f"{experiment.summation} summation"])


def _is_sure(value: Fraction, uncertainty: Fraction, digits: int) -> bool:
    """Whether the uncertainty lies a full digit below the last one shown."""
    return abs(value) >= 10 ** (digits + 1) * uncertainty


def _error_text(value: Cell, uncertainty: Fraction = _EXACT, unit: Fraction | None = None) -> str:
    """Three digits, or only a bound where the uncertainty could reach them."""
    if isinstance(value, str):
        return value
    if not _is_sure(value, uncertainty, _TEXT_DIGITS):
        return f"<{bound_text((abs(value) + uncertainty) / (unit or 1))}"
    if unit and (not value or _LEAST_PLAIN <= abs(value / unit) < _MOST_PLAIN):
        return decimal_text(value / unit, _TEXT_DIGITS)
    return scientific_text(value / (unit or 1), _TEXT_DIGITS)


def _number(cell: Cell, uncertainty: Fraction = _EXACT) -> str:
    """Six digits for programs, or fewer if no more are sure. What is hidden is given as 0."""
    if isinstance(cell, str):
        return cell
    sure = [d for d in range(1, _JSON_DIGITS + 1) if _is_sure(cell, uncertainty, d)]
    return decimal_text(cell, max(sure)) if sure else "0"


def _value_text(value: Fraction, experiment: Experiment) -> str:
    return decimal_text(value, experiment.format.digits + _SPARE_DIGITS)


def _reference_text(reference: Reference, experiment: Experiment) -> str:
    """With no more digits than its error leaves it."""
    value, error = reference.value, reference.error
    if not error or _is_sure(value, error, experiment.format.digits + _SPARE_DIGITS):
        text = _value_text(value, experiment)
    elif _is_sure(value, error, 1):
        digits = max(leading_place(value) - leading_place(error) - 1, 1)
        text = decimal_text(value, min(digits, experiment.format.digits + _SPARE_DIGITS))
    else:
        text = f"0, to within {bound_text(abs(value) + error)}"
    return f"{text} ({_SOURCES[reference.source].format(reference.status)})"


def _uncertainties(report: RoundoffReport) -> dict[str, Fraction]:
    """Those of the total and the parts. A part that is zero compared a thing with itself."""
    of_samples = report.uncertainty - report.reference.error
    found = dict.fromkeys(report.parts, _EXACT) | {"total": report.uncertainty}
    found |= {name: of_samples for name in ("nodes", "samples") if report.parts[name]}
    if report.reference.source != "exact rule":
        found["truncation"] = report.uncertainty
    return found


def _parts_sheet(report: RoundoffReport) -> Sheet:
    uncertainties, rows = _uncertainties(report), []
    for name, part in {**report.parts, "total": report.total}.items():
        doubt = uncertainties[name]
        row = [f"{name} (mixed)" if name in report.mixed else name]
        row += [_error_text(part, doubt), _error_text(part, doubt, report.ulp)]
        if report.seeds:
            row += [_error_text(report.seeds.mean[name], doubt)]
            row += [_error_text(report.seeds.spread[name])]
        rows.append(row)
    return Sheet(["part", "error", "in ulps", *(["mean", "spread"] if report.seeds else [])], rows)


def _findings(report: RoundoffReport) -> list[tuple[str, str]]:
    found = []
    if seeds := report.seeds:
        first, value = report.experiment.seed, _value_text(seeds.mean["value"], report.experiment)
        span = f"{first} to {first + seeds.count - 1}"
        found.append(("seeds", f"{span}; mean value {value}; a spread is a standard deviation"))
    if loss := report.worst_operation:
        found.append(("loses most", f"{loss.operation}: {loss.digits} digits at x = {loss.x:.6g}"))
    elif isinstance(report.experiment.evaluator, StepwiseEvaluator):
        found.append(("loses most", "no operation loses as much as half a digit"))
    bound = "none known" if report.mixed else f"{bound_text(report.bound)} on all but truncation"
    if isinstance(report.condition, Fraction):
        condition = f"{decimal_text(report.condition, 4)} = sum of |w*y|, over |sum of w*y|"
    elif report.uncertainty > report.reference.error:
        condition = "infinite, or too large to measure: the sum of w*y cannot be told from 0"
    else:
        condition = "infinite: the sum of w*y is 0"
    return [
        *found,
        ("bound", f"{bound}; 1 ulp is {_error_text(report.ulp)}"),
        ("condition", condition),
        ("noise gain", f"{decimal_text(report.noise_gain, 4)} = sum of |w|, over b - a"),
    ]


def budget_text(report: RoundoffReport, title: str = "") -> str:
    """The parts of the error, absolute and in ulps."""
    experiment = report.experiment
    above = [
        ("computed in", settings(experiment)),
        ("value", _value_text(report.value, experiment)),
        ("reference", _reference_text(report.reference, experiment)),
    ]
    if report.rule != PAPERS_RULE:
        rule = RULES[report.rule]
        count = (
            "" if experiment.placing == TESTED else f", on {rule.samples_used(report.n)} samples"
        )
        above.insert(0, ("rule", rule.title + count))
    heading = f"Error budget for {title}" if title else "Error budget"
    return layout.sections(
        layout.paragraph(f"{heading}, n = {report.n}"),
        layout.fields(above),
        _parts_sheet(report).text(),
        layout.fields(_findings(report)),
        layout.notes(report.notes),
    )


def budget_json(report: RoundoffReport) -> dict[str, Any]:
    """``parts`` are exact fractions that add up to ``total``."""
    doubts, condition = _uncertainties(report), report.condition
    found = {
        "value": exact_text(report.value),
        "decimal": _value_text(report.value, report.experiment),
        "total": exact_text(report.total),
        "parts": {name: exact_text(part) for name, part in report.parts.items()},
        "ulps": {name: _number(x, doubts[name] / report.ulp) for name, x in report.ulps.items()},
        "ulp": exact_text(report.ulp),
        "uncertainty": bound_text(report.uncertainty),
        "bound": bound_text(report.bound),
        "condition": _number(condition) if isinstance(condition, Fraction) else "inf",
        "noise_gain": _number(report.noise_gain),
        **_choices_json(report.experiment, report.reference),
        "notes": list(report.notes),
    }
    if isinstance(report.experiment.evaluator, StepwiseEvaluator):
        found["worst_operation"] = (loss := report.worst_operation) and {
            "operation": loss.operation,
            "digits": loss.digits,
            "x": repr(loss.x),
        }
    if seeds := report.seeds:
        found["seeds"] = {
            "count": seeds.count,
            "mean": {name: exact_text(mean) for name, mean in seeds.mean.items()},
            "spread": {name: _number(spread) for name, spread in seeds.spread.items()},
        }
    return found


def failed_budget_json(sweep: RoundoffSweep, reason: str) -> dict[str, Any]:
    """The same keys, for a sweep whose own n and precision give no budget."""
    return {
        **dict.fromkeys(_BUDGET_KEYS),
        **_choices_json(sweep.experiment, sweep.reference),
        "notes": [*sweep.notes, f"There is no budget at n = {sweep.experiment.grid.n}: {reason}."],
    }


def _choices_json(experiment: Experiment, reference: Reference) -> dict[str, Any]:
    return {
        "reference": {
            "value": exact_text(reference.value),
            "error": bound_text(reference.error),
            "status": reference.status,
            "source": reference.source,
        },
        "n": experiment.grid.n,
        "order": list(experiment.rows),
        "format": experiment.format.name,
        "rounding": experiment.rounding,
        "rule": experiment.rule,
        "recipe": experiment.recipe,
        "summation": experiment.summation,
        "nodes": experiment.placing,
    }


def comparison_sheet(cells: Cells) -> Sheet:
    """A comparison as a table."""
    rows = [
        [row, *(_error_text(x, unit=Fraction(1)) for x in xs.values())] for row, xs in cells.items()
    ]
    return Sheet(["", *next(iter(cells.values()))], rows)


def comparison_text(what: str, cells: Cells) -> str:
    """The table under its caption."""
    return layout.sections(_CAPTIONS[what], comparison_sheet(cells).text())


def comparison_json(cells: Cells) -> dict[str, dict[str, str]]:
    """The same for programs."""
    return {row: {column: _number(x) for column, x in xs.items()} for row, xs in cells.items()}


def sweep_sheet(sweep: RoundoffSweep, write: Callable[[Cell, Fraction], str] = _number) -> Sheet:
    """One row for each n or precision. Round-off and its floor owe nothing to the reference."""
    doubts = dict.fromkeys(_SWEEP_COLUMNS, sweep.uncertainty)
    doubts |= dict.fromkeys(("roundoff", "floor"), sweep.uncertainty - sweep.reference.error)
    rows = [
        [str(row[sweep.over]), *(write(row[key], doubt) for key, doubt in doubts.items())]
        for row in sweep.rows
    ]
    return Sheet([sweep.over, *_SWEEP_COLUMNS], rows)


def _enough_text(sweep: RoundoffSweep) -> str:
    enough = sweep.enough
    if sweep.over == "precision":
        found = f"precision = {enough}: from there on, truncation is the larger error"
        return found if enough else "none: round-off matters up to the last precision"
    if not enough:
        return "none: more points still help, as far as this sweep goes"
    return (
        f"n = {enough}, for an error of about {bound_text(sweep.usual_error(enough))}: "
        f"more points stop helping, as no later n is {GAIN} times better but by luck"
    )


def _least_text(sweep: RoundoffSweep) -> str:
    if not (best := sweep.best):
        return "none"
    text = f"{sweep.over} = {best} is the first with the least error"
    least = next(abs(row["total"]) for row in sweep.rows if row[sweep.over] == best)
    if sweep.over == "n" and _LUCK * least < (usual := sweep.usual_error(best)):
        return f"{text}, by luck: around it, expect {bound_text(usual)}"
    return text


def sweep_text(sweep: RoundoffSweep) -> str:
    """The table, and where it stops gaining."""
    name, experiment = sweep.over, sweep.experiment
    crossover = "none: round-off never exceeds truncation"
    if any(isinstance(row["total"], str) for row in sweep.rows):
        crossover = "none among the rows that have a value"
    if sweep.crossover:
        which = "first" if name == "n" else "last"
        crossover = (
            f"{name} = {sweep.crossover} is the {which} at which round-off exceeds truncation"
        )
    summary = [
        ("computed in", settings(experiment)),
        ("reference", _reference_text(sweep.reference, experiment)),
        ("enough", _enough_text(sweep)),
        ("crossover", crossover),
        ("least", _least_text(sweep)),
    ]
    return layout.sections(
        f"Errors of {RULES[experiment.rule].title} by {name}, beside Romberg's and Simpson's",
        sweep_sheet(sweep, _error_text).text(),
        layout.fields(summary),
        layout.notes(sweep.notes),
    )


def sweep_json(sweep: RoundoffSweep) -> dict[str, Any]:
    """The same for programs."""
    sheet = sweep_sheet(sweep)
    rows = [dict(zip(sheet.header, row, strict=True)) for row in sheet.rows]
    found = {"enough": sweep.enough, "best": sweep.best, "crossover": sweep.crossover}
    return {"over": sweep.over, **found, "rows": rows}
