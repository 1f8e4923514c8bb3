"""The one reader of sample files, for every command that takes one."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactquad.arithmetic.rational import to_fraction
from exactquad.data import times
from exactquad.data.grids import Abscissas, read_step
from exactquad.data.paths import Path, turns
from exactquad.data.scaled import Array, Scaled
from exactquad.errors import InputError
from exactquad.files import doubts, wrapped
from exactquad.files.abscissas import (
    form_in_name,
    may_be_serial_dates,
    packed_stamps,
    written_stamps,
)
from exactquad.files.blocks import find_blocks, settings_beside, tables
from exactquad.files.body import Body, blank_rows, listed, read_body, without_gaps
from exactquad.files.columns import Column, Place, decimal_mark, read_column
from exactquad.files.excerpts import illustrated, line_text
from exactquad.files.layout import Layout, find_layout, find_table
from exactquad.files.options import Options
from exactquad.files.patterns import Cells
from exactquad.files.rows import Origin, Rows
from exactquad.files.sources import Source, file_name, naming, open_rows
from exactquad.files.stamps import seconds_of

_PRINTED_FLOAT = 15  # digits, from which on a number is taken to be a float that was printed
_SLACK_ULPS = 4  # of the largest |x|: what linspace or arange can be off by
_FLOAT_SLACK = mpq(_SLACK_ULPS, 2**52)


class Row(NamedTuple):
    """A line of the file, and the numbers that were read from it."""

    line: int
    text: str
    x: mpq | None
    y: mpq


@dataclass(frozen=True)
class SampleFile:
    """Exact samples, and where in the file they came from.

    The abscissas are ``x`` times ``scale``. With no ``x`` they are 0, 1, 2, … times ``scale``.
    ``ends`` are the first and the last sample, in the file's own order.
    """

    path: str
    source: Source
    layout: Layout
    lines: Array
    x: Abscissas | None
    x_column: Column | None
    y_column: Column
    scale: Any
    ends: tuple[Row, ...]
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        """What messages call the file."""
        return file_name(self.path)

    @cached_property
    def y(self) -> list[mpq]:
        """The samples."""
        return list(self.y_column.numbers.rationals())

    def even_step(self) -> tuple[Any, tuple[str, ...]]:
        """The step and any note on it; an error that names the line if the spacing is uneven."""
        if self.x is None:
            return self.scale, ()
        with naming(self.path), _showing_lines(self.source, self.layout.rows):
            try:
                return to_fraction(self.x.even_step()) * self.scale, self.x.notes
            except InputError as error:
                raise InputError(f"{error}. `exactquad samples` takes uneven grids") from None


def read_samples(path: str, **given: Any) -> SampleFile:
    """Read a file of samples. The keywords are the fields of `Options`."""
    options = Options(**given)
    scale = 1 if options.dx is None else read_step(options.dx, "--dx")
    with naming(path):
        how = (options.encoding, options.delimiter, options.decimal, options.sheet)
        source = Source(path, partial(open_rows, path, *how, part=options.part))
        span = range(len(source.rows))[options.part]
        if options.lines is not None and not span:
            raise InputError(f"--lines {options.lines} selects no line")
        try:
            return _read(path, source, span, options, scale)
        except InputError as error:
            span, note = _without_settings(source.rows, span, error)
        with _showing_lines(source, span):
            data = _read(path, source, span, options, scale)
        return replace(data, notes=(note, *data.notes))


@contextmanager
def _showing_lines(source: Source, span: range) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise illustrated(error, source.rows, span) from None


def _without_settings(rows: Rows, span: range, error: InputError) -> tuple[range, str]:
    """Numbers outside the one table may have caused the error. If there are none, it stands."""
    blocks = find_blocks(rows, span)
    found = tables(blocks)
    if len(found) != 1 or not (settings := settings_beside(found[0], blocks)):
        raise illustrated(error, rows, span) from None
    top = found[0].rows.start
    above = [block.rows.stop for block in settings if block.rows.start < top]
    below = [block.rows.start for block in settings if block.rows.start > top]
    lines = listed([index + 1 for block in settings for index in block.rows])
    note = f"Numbers of another shape, outside the table, are left out: {lines}."
    return range(max(above, default=span.start), min(below, default=span.stop)), note


def _read(path: str, source: Source, span: range, options: Options, scale: Any) -> SampleFile:
    layout, body = _cells(source.rows, span, options)
    origin, notes = source.rows.origin, source.rows.notes + layout.notes + body.notes
    texts = [line_text(source.rows, body.lines[end] - 1).strip() for end in (0, -1)]
    source.release()
    x, y, more = _columns(origin, layout, body, options.decimal, options.x_as, options.unit)
    lines, positions = body.lines, body.positions
    del body
    if x and layout.wrapping == "xyy":
        x = wrapped.filled_in(x, lines, positions, layout.width - layout.y)
    ends = tuple(
        Row(int(lines[end]), text, x.value(end) if x else None, y.value(end))
        for end, text in zip((0, -1), texts, strict=True)
    )
    if x and x.unit == "π":
        scale = read_step("pi", "x")
    grid = None if positions is None else Abscissas(Scaled(positions), place=_line_of(lines))
    data = SampleFile(path, source, layout, lines, grid, x, y, scale, ends, notes + more)
    return _with_x(data, x, options, mpq(origin.epsilon)) if x else _without_x(data, options)


def _cells(rows: Rows, span: range, options: Options) -> tuple[Layout, Body]:
    """Find the samples, and gather their text."""
    table, header = find_table(rows, span)
    if options.wrapped in wrapped.FORMS:
        layout, body = wrapped.unwrap(rows, span, table, options.wrapped)
    else:
        has_step = options.dx is not None
        hints: tuple[str, ...] = ()
        if options.wrapped is None and options.x in (None, "1"):
            hints = wrapped.doubt_wrapping(rows, span, table, header, has_step)
        try:
            layout = find_layout(rows, span, table, header, options.x, options.y, has_step)
        except InputError as error:
            raise InputError(". ".join([str(error), *hints])) from None
        layout = _checked(rows, replace(layout, notes=layout.notes + hints), options)
        body = read_body(rows, layout, span, _blanks(rows, layout, span, options))
    layout = replace(layout, notes=layout.notes + _notes_on_other_tables(rows, span, layout.rows))
    return layout, without_gaps(body) if options.missing == "drop" else body


def _checked(rows: Rows, layout: Layout, options: Options) -> Layout:
    if options.part.start is None:
        layout = doubts.without_numeric_header(rows, layout)
    if not (options.delimiter or options.decimal or options.x or options.y):
        doubts.refuse_split_decimals(rows, layout)
    return layout


def _blanks(rows: Rows, layout: Layout, span: range, options: Options) -> list[int]:
    blanks = [] if layout.x is not None or options.skip_blank else blank_rows(rows, layout, span)
    if blanks and options.missing != "drop":
        raise InputError(
            f"line {blanks[0] + 1} holds no value, and with no x column it may be a missing value; "
            "set --missing drop if it is one, and --skip-blank if not"
        )
    return blanks


def _notes_on_other_tables(rows: Rows, span: range, table: range) -> tuple[str, ...]:
    sides = (range(span.start, table.start), range(table.stop, span.stop))
    found = tables([block for side in sides for block in find_blocks(rows, side)])
    if not found or not all(found[0].rank):
        return ()
    more = f", and so are {len(found) - 1:,} more" if len(found) > 1 else ""
    return (f"Another table, at {found[0].option}, is left out{more}.",)


def _without_x(data: SampleFile, options: Options) -> SampleFile:
    if options.sort or options.keep_order:
        raise InputError("--sort and --keep-order are for an x column, and there is none")
    if options.dx is not None:
        return data
    doubts.refuse_alternating(data.y_column)
    note = "There is no x column, so the step is taken as 1; --dx sets it."
    return replace(data, notes=(*data.notes, note))


def _with_x(data: SampleFile, x: Column, options: Options, epsilon: mpq) -> SampleFile:
    """Put the rows in order if that is asked for, and make the grid."""
    layout, lines, y, notes = data.layout, data.lines, data.y_column, data.notes
    if options.x is None and options.y is None:
        doubts.refuse_swapped(layout, x, y)
    chosen = options.part.start is not None, options.part.stop is not None
    if options.sort and (np.diff(x.numbers.entries) < 0).any():
        order = np.argsort(x.numbers.entries, kind="stable")
        x, y, lines, chosen = x.only(order), y.only(order), lines[order], (True, True)
        notes += ("The rows are sorted by x.",)
    label = layout.header.label(layout.x or 0)
    grid = _grid(x, lines, f"x in {label}", epsilon, bool(options.keep_order))
    if not isinstance(grid, Path):
        notes += doubts.doubt_markers(grid, lines, chosen)
    if options.x is None:
        doubts.refuse_labels_as_x(grid, label)
    return replace(data, lines=lines, x=grid, x_column=x, y_column=y, notes=notes)


def _columns(
    origin: Origin,
    layout: Layout,
    body: Body,
    decimal: str | None,
    form: str | None,
    unit: str | None,
) -> tuple[Column | None, Column, tuple[str, ...]]:
    """x and y as numbers, and notes."""
    x_place, y_place = (_place(layout, body.lines, c) for c in (layout.x or 0, layout.y))
    name = layout.header.full_name(layout.x or 0)
    form = form or form_in_name(name)
    stamps = written_stamps(body.x, name, form, x_place) if body.x else None
    numeric = [body.x, body.y] if body.x and not stamps else [body.y]
    mark = _mark(origin, body, numeric, decimal)
    x = None
    if body.x and not stamps:
        x = read_column(body.x, mark, x_place)
        stamps = packed_stamps(body.x, x, name, form, x_place)
    if body.x and stamps:
        seconds, notes = seconds_of(stamps, form, body.x, x_place)
        x = Column(times.in_unit(seconds, unit), times.unit_name(unit), None, body.x)
        notes = (f"Time is counted in {x.unit}.", *notes)
    else:
        notes = _notes_on_plain_x(layout, x, form, unit)
    y = read_column(body.y, mark, y_place)
    doubts.refuse_odd_units(origin, x, y)
    return x, y, notes


def _mark(origin: Origin, body: Body, numeric: list[Cells], decimal: str | None) -> str:
    """The decimal mark. A file that is not text has a point, unless its y were typed as text."""
    if origin.delimiter is None and not any(b"," in pattern for pattern in body.y.patterns):
        return "."
    return decimal or decimal_mark(numeric, body.lines, origin.delimiter)


def _notes_on_plain_x(
    layout: Layout, x: Column | None, form: str | None, unit: str | None
) -> tuple[str, ...]:
    """x holds no times. Refuse the options for them, and warn if it may have been meant to."""
    label, name = layout.header.label(layout.x or 0), layout.header.full_name(layout.x or 0)
    if unit is not None or form not in (None, "number"):
        found = f"x is {label}" if x else "there is no x column"
        raise InputError(f"{'--unit' if unit else '--x-as'} is for dates and times, and {found}")
    if x is None or form is not None or not may_be_serial_dates(x, name):
        return ()
    return (
        f"x in {label} holds plain numbers, and counts in their own unit. A spreadsheet's serial "
        "dates count days.",
    )


def _place(layout: Layout, lines: Array, column: int) -> Place:
    return _line_of(lines, "" if layout.wrapping else f", {layout.header.label(column)}")


def _line_of(lines: Array, label: str = "") -> Place:
    return lambda row: f"line {lines[row]}{label}"


def _grid(x: Column, lines: Array, name: str, epsilon: mpq, may_turn: bool) -> Abscissas:
    place, slack = _line_of(lines), _SLACK_ULPS * epsilon
    if x.printed and x.printed.digits >= _PRINTED_FLOAT:
        slack = max(slack, _FLOAT_SLACK)
    try:
        return Abscissas(x.numbers, slack, place, x.printed, name)
    except InputError as error:
        advice = "--x chooses another column, and --lines some rows"
        if len(turns(x.numbers.entries)):
            if may_turn:
                return Path(x.numbers, place, name)
            advice = f"--sort sorts the rows, --keep-order takes them in file order, {advice}"
        raise InputError(f"{error}; {advice}") from None
