"""The one reader of sample files, for every command that takes one."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import sub
from pathlib import Path
from typing import Any

from exactquad.arithmetic.digits import decimal_text
from exactquad.arithmetic.rational import to_fraction
from exactquad.data.cells import is_number
from exactquad.data.columns import Column, decimal_mark, read_column
from exactquad.data.grids import Abscissas, read_step
from exactquad.data.layout import Layout, cell, find_layout
from exactquad.data.sources import SPACE, Rows, open_rows
from exactquad.errors import InputError
from exactquad.limits import one_of


@dataclass(frozen=True)
class SampleFile:
    """Exact samples, and where in the file they came from.

    The abscissas are ``x`` times ``scale``. With no x column they are 0, 1, 2, … times ``scale``.
    """

    name: str
    layout: Layout
    lines: list[int]
    x_column: Column | None
    y_column: Column
    scale: Any
    notes: tuple[str, ...]
    epsilon: float

    @property
    def y(self) -> list[Any]:
        """The samples."""
        return self.y_column.values

    @cached_property
    def x(self) -> Abscissas | None:
        """The x column, checked."""
        if self.x_column is None:
            return None
        return Abscissas.printed(self.x_column, self.epsilon, lambda i: f"line {self.lines[i]}")

    def even_step(self) -> tuple[Any, tuple[str, ...]]:
        """The step and any note on it; an error that names the line if the spacing is uneven."""
        if self.x is None:
            return self.scale, ()
        runs = self.x.runs
        if len(runs) > 1 or runs[0].step is None:
            i, usual = self.x.first_uneven()
            step = self.x.exact(i) - self.x.exact(i - 1)
            raise InputError(
                f"{self.name}: uneven spacing at line {self.lines[i]}: the step there is "
                f"{decimal_text(step, 12)}, not {decimal_text(usual, 12)}. "
                "`exactquad samples` takes uneven grids"
            )
        return to_fraction(runs[0].step) * self.scale, self.x.notes


def read_samples(
    path: str,
    *,
    x: str | None = None,
    y: str | None = None,
    dx: str | None = None,
    lines: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip_blank: bool | None = None,
) -> SampleFile:
    """Read a file of samples. The arguments are the command line's options, as they were typed."""
    if x is not None and dx is not None:
        raise InputError("--x and --dx exclude each other")
    if decimal is not None:
        one_of("--decimal", decimal, (".", ","))
    scale = 1 if dx is None else read_step(dx, "--dx")
    name = "standard input" if path == "-" else Path(path).name or path
    try:
        rows = open_rows(path, encoding, delimiter, decimal, sheet)
        span = _span(lines, len(rows.lines))
        layout = find_layout(rows, span, x, y, dx is not None)
        numbers, cells = _cells(rows, layout)
        if layout.x is None and not skip_blank:
            _refuse_blanks(rows, layout, span, numbers)
        if not (delimiter or decimal or x or y):
            _refuse_split_decimals(rows, layout, numbers)
        mark = decimal or decimal_mark(list(cells.values()), numbers, rows.delimiter)
        mark = mark if rows.delimiter or any("," in c for c in cells[layout.y]) else "."
        columns = {c: read_column(cells[c], numbers, mark, f"column {c + 1}") for c in cells}
        x_column, y_column = columns.get(layout.x), columns[layout.y]  # type: ignore[arg-type]
        _check_units(rows, x_column, y_column)
        if x_column and x is None and y is None:
            _refuse_swapped(layout, x_column, y_column)
        if x_column and x_column.unit == "π":
            scale = read_step("pi", "x")
        notes = _notes(rows, layout, span, dx)
        data = SampleFile(name, layout, numbers, x_column, y_column, scale, notes, rows.epsilon)
        _ = data.x
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return data


def _span(lines: str | None, count: int) -> range:
    if lines is None:
        return range(count)
    if not (match := re.fullmatch(r"([1-9]\d{0,11})?[-:]([1-9]\d{0,11})?", lines)):
        raise InputError(f"--lines must look like 5-120, 5- or -120, not {lines!r}")
    if not (span := range(count)[int(match[1] or 1) - 1 : int(match[2] or count)]):
        raise InputError(f"--lines {lines} selects no line")
    return span


def _cells(rows: Rows, layout: Layout) -> tuple[list[int], dict[int, list[str]]]:
    """The line numbers of the table, and the cells of the columns in use."""
    numbers: list[int] = []
    columns: dict[int, list[str]] = {c: [] for c in (layout.x, layout.y) if c is not None}
    for index in layout.rows:
        if not (cells := rows.cells(index)):
            continue
        if len(cells) != layout.width and _is_shifted(rows, cells, layout):
            raise InputError(
                f"line {index + 1} has {len(cells)} cells where the others have {layout.width}, "
                "so its columns cannot be told; see --delimiter, --decimal and --lines"
            )
        numbers.append(index + 1)
        for column, values in columns.items():
            values.append(cells[column] if column < len(cells) else "")
    if len(numbers) < 2:
        raise InputError(f"at least 2 rows of numbers are needed, and line {numbers[0]} is alone")
    return numbers, columns


def _refuse_blanks(rows: Rows, layout: Layout, span: range, numbers: list[int]) -> None:
    """With no x to show a gap, an empty row may be a missing value."""
    if len(layout.rows) == 2 * len(numbers) - 1 > 3 and len({*map(sub, numbers[1:], numbers)}) == 1:
        return  # double spacing
    start, stop = layout.rows.start, layout.rows.stop
    if start - 2 >= span.start and rows.cells(start - 2) in layout.headers:
        start -= 1
    if stop in span and rows.lines[stop] == '""':  # how pandas writes a NaN
        stop += 1
    for index in range(start, stop):
        is_empty = not rows.cells(index) and not any(rows.comment_cells(index))
        if is_empty and (layout.width == 1 or len(rows.split(rows.lines[index])) > 1):
            raise InputError(
                f"line {index + 1} holds no value, and with no x column it may be a missing value; "
                "if it is none, set --skip-blank"
            )


def _refuse_swapped(layout: Layout, x: Column, y: Column) -> None:
    """Under names that do not say which is x, an even second column beside an uneven first."""
    if layout.headers and not layout.names_x() and len(x.values) > 3:
        x_steps, y_steps = ({*map(sub, c.values[1:99], c.values)} for c in (x, y))
        if len(y_steps) == 1 and 0 not in y_steps and len(x_steps) > 2:
            raise InputError(
                f"column {layout.y + 1} is evenly spaced and the one before it is not, "
                "so either may be x; choose with --x"
            )


def _is_shifted(rows: Rows, cells: list[str], layout: Layout) -> bool:
    """Whether a row of the wrong length may have its numbers in the wrong columns."""
    if len(cells) > layout.width:
        return rows.delimiter is not None and any(map(is_number, cells[layout.width :]))
    return rows.delimiter == SPACE and len(cells) > max(layout.x or 0, layout.y)


def _refuse_split_decimals(rows: Rows, layout: Layout, numbers: list[int]) -> None:
    """``0,25`` may be two whole numbers, or one number with a decimal comma."""
    if rows.delimiter != "," or layout.width != 2 or layout.name(1):
        return
    one_number = re.compile(r"\s*[-+−]?\d+(,\d+([eE][-+]?\d+)?)?\s*")
    if not all(one_number.fullmatch(rows.lines[n - 1]) for n in numbers):
        return
    if layout.x is not None:  # a first column that can be x settles it
        firsts = [int(rows.cells(n - 1)[0].replace("−", "-")[:100]) for n in numbers]
        if {(a < b) - (a > b) for a, b in pairwise(firsts)} in ({1}, {-1}):
            return
    raise InputError(
        f"line {numbers[0]}: {rows.lines[numbers[0] - 1].strip()!r} may be two columns or one "
        "number; set --delimiter , for two columns, or --decimal , for one"
    )


def _check_units(rows: Rows, x: Column | None, y: Column) -> None:
    if y.unit == "π":
        raise InputError("only x may be written in multiples of π")
    for unit in (y.unit, x.unit if x else ""):
        if rows.guessed_encoding and not re.fullmatch("[ -~µ°Å²³·]*", unit):
            raise InputError(
                f"the numbers end in {unit!r}, in an unknown code page; set --encoding"
            )


def _notes(rows: Rows, layout: Layout, span: range, dx: str | None) -> tuple[str, ...]:
    notes = []
    if layout.x is None and dx is None:
        notes.append("There is no x column, so the step is taken as 1; --dx sets it.")
    for side in (
        range(layout.rows.start - 1, span.start - 1, -1),
        range(layout.rows.stop, span.stop),
    ):
        index = next((i for i in side if rows.cells(i)), None)
        cells = [] if index is None else rows.cells(index)
        is_doubtful = is_number(cell(cells, layout.y)) or (layout.width == 1 and side.step > 0)
        if index is not None and is_doubtful and cells not in layout.headers:
            notes.append(f"Line {index + 1} is taken as text, not data: {' '.join(cells)[:60]}")
    return tuple(notes)
