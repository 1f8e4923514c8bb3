"""The integral of a file of samples, and which part of the file was used."""

from typing import Any

from exactquad.arithmetic.digits import bound_text, exact_text
from exactquad.data.reader import SampleFile
from exactquad.display import layout
from exactquad.display.result import result_json, with_error
from exactquad.display.sheet import Sheet
from exactquad.result import Result


def source_text(data: SampleFile) -> str:
    """The columns and lines that were read."""
    x = f"step {exact_text(data.scale)}"
    if data.layout.x is not None:
        x = f"x from {column_label(data, data.layout.x)}"
    lines = f"lines {data.lines[0]} to {data.lines[-1]} ({len(data.lines):,} samples)"
    return f"{lines}, {x}, y from {column_label(data, data.layout.y)}"


def column_label(data: SampleFile, index: int) -> str:
    """A column's position, with its name and unit if it has them."""
    column = data.y_column if index == data.layout.y else data.x_column
    unit = f"in {column.unit}" if column and column.unit else None
    details = ", ".join(filter(None, [data.layout.name(index), unit]))
    return f"column {index + 1}" + f" ({details})" * bool(details)


def source_json(data: SampleFile) -> dict[str, Any]:
    """The same for programs. Columns and lines count from 1."""
    return {
        "x_column": None if data.layout.x is None else data.layout.x + 1,
        "y_column": data.layout.y + 1,
        "first_line": data.lines[0],
        "last_line": data.lines[-1],
    }


def samples_text(data: SampleFile, result: Result, others: dict[str, Result], full: bool) -> str:
    """The integral to the digits that its error supports, and the rule's exact value."""
    exact, rounded = exact_text(result.value), result_json(result)["decimal"]
    lines = [
        ("integral", with_error(result)),
        ("status", "estimated: samples cannot show what lies between them"),
        ("method", result.method),
        ("rule's value", exact if full else layout.abridged(exact, layout.FULL)),
        *[("decimal", rounded)] * (rounded != exact),
        ("read", source_text(data)),
    ]
    rows = [
        [
            rule + f" ({r.method})" * (rule not in r.method),
            result_json(r)["decimal"],
            bound_text(r.error),
        ]
        for rule, r in others.items()
    ]
    notes = dict.fromkeys(note for r in (result, *others.values()) for note in r.notes)
    return layout.sections(
        layout.paragraph(f"Integral of the samples in {data.name}"),
        layout.fields(lines),
        Sheet(["rule", "its value", "error"], rows).text() if rows else "",
        layout.notes(notes),
    )


def samples_json(data: SampleFile, result: Result, others: dict[str, Result]) -> dict[str, Any]:
    """``value`` is the rule's exact value, and ``rules`` holds the other rules if asked for."""
    rules = {"rules": {rule: result_json(r) for rule, r in others.items()}} if others else {}
    return {**result_json(result), "n": len(data.y) - 1, "source": source_json(data), **rules}
