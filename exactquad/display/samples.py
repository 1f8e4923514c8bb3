"""The integral of a file of samples, and which part of the file was used."""

from typing import Any

from exactquad.arithmetic.digits import bound_text, exact_text
from exactquad.display import layout
from exactquad.display.result import result_json, with_error
from exactquad.display.sheet import Sheet
from exactquad.files.reader import SampleFile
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
    indices = (index,) if index == data.layout.y else data.layout.x_columns
    names = " ".join(filter(None, map(data.layout.header.name, indices)))
    details = ", ".join(filter(None, [names, unit]))
    position = f"column {index + 1}"
    if len(indices) > 1:
        position = f"columns {min(indices) + 1} to {max(indices) + 1}"
    return f"{position} ({details})" if details else position


def source_json(data: SampleFile) -> dict[str, Any]:
    """The same for programs. Columns and lines count from 1."""
    source: dict[str, Any] = {
        "x_column": None if data.layout.x is None else data.layout.x + 1,
        "y_column": data.layout.y + 1,
        "first_line": int(data.lines[0]),
        "last_line": int(data.lines[-1]),
    }
    if data.x_column and data.x_column.stamps:
        source["time_unit"] = data.x_column.unit
    return source


def samples_text(data: SampleFile, result: Result, others: dict[str, Result], full: bool) -> str:
    """The integral to the digits that its error supports, and the rule's exact value."""
    exact, rounded = exact_text(result.value), result_json(result)["decimal"]
    lines = [
        ("integral", with_error(result)),
        ("status", "estimated: samples cannot show what lies between them"),
        ("method", result.method),
        ("rule's value", exact if full else layout.abridged(exact, layout.FULL)),
    ]
    if rounded != exact:
        lines.append(("decimal", rounded))
    lines.append(("read", source_text(data)))
    rows = [
        [
            rule if rule in r.method else f"{rule} ({r.method})",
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
    return {**result_json(result), "n": len(data.lines) - 1, "source": source_json(data), **rules}
