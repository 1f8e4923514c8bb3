"""Finding the table in a file: its columns, its header, and its first and last rows.

The rule is that nothing which could be a sample is skipped. Text around the table is left out,
and a row that is in the table, or looks as if it belonged there, must be readable.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from exactquad.data.cells import has_number, is_missing, is_number, is_spoilt, number_and_unit
from exactquad.data.sources import SPACE, Rows, survey
from exactquad.errors import InputError

X_NAMES = ("x", "t", "time", "wavelength", "wavenumber", "frequency")
_COUNTERS = ("", "#", "i", "id", "idx", "index", "n", "no", "no.", "nr", "row", "unnamed: 0")


@dataclass(frozen=True)
class Layout:
    """Where the samples are. Columns and rows are counted from 0."""

    x: int | None
    y: int
    rows: range
    width: int
    headers: list[list[str]]

    def name(self, column: int) -> str | None:
        """The column's name in the header, if it has one."""
        return next((row[column] for row in self.headers if cell(row, column)), None)

    def names_x(self) -> bool:
        """Whether the x column has one of the usual names for x."""
        return any(self.x in _matches(self, name) for name in X_NAMES)


def cell(cells: list[str], column: int) -> str:
    """A cell, which is empty if the row is too short."""
    return cells[column] if column < len(cells) else ""


def find_layout(rows: Rows, span: range, x: str | None, y: str | None, has_step: bool) -> Layout:
    """Locate the samples within ``span``, given --x and --y, and whether --dx is set."""
    numeric, width = _shape(rows, span)
    anchor = numeric[0]
    first = next(i for i in span if _holds_numbers(rows.cells(i), numeric))
    # Names for fewer columns than hold numbers cannot be matched to them.
    headers = [row for row in _headers(rows, first, anchor, width) if len(row) > numeric[-1]]
    width = max([width, *map(len, headers)]) if rows.delimiter != SPACE else width
    found = Layout(None, anchor, span, width, headers)
    x_column, y_column = _columns(found, numeric, x, y, has_step)
    used = sorted({anchor if x_column is None else x_column, y_column})
    top, bottom = (
        next((i for i in way if _holds_numbers(rows.cells(i), used)), None)
        for way in (span, span[::-1])
    )
    if top is None or bottom is None:
        column = y_column if x_column is None or x_column in numeric else x_column
        raise InputError(f"column {column + 1} holds no numbers; {_listing(found)}")
    top = _true_edge(rows, top, range(top - 1, span.start - 1, -1), used)
    bottom = _true_edge(rows, bottom, range(bottom + 1, span.stop), used)
    return Layout(x_column, y_column, range(top, bottom + 1), width, headers)


def _shape(rows: Rows, span: range) -> tuple[list[int], int]:
    """Which columns hold numbers, and how many there are in all, by the rows that weigh most."""
    surveyed = [cells for index in survey(span) if (cells := rows.cells(index))]
    shapes = Counter(tuple(i for i, c in enumerate(cells) if is_number(c)) for cells in surveyed)
    shapes.pop((), None)
    if not shapes:
        raise InputError("it holds no numbers" if surveyed else "it is empty")
    # A table of two columns outweighs any number of "name, value" lines around it.
    best = max(shapes, key=lambda s: (len(s) > 1 and shapes[s] > 1, shapes[s] * len(s)))
    widths = Counter(len(cells) for cells in surveyed if _holds_numbers(cells, best))
    return list(best), widths.most_common(1)[0][0]


def _holds_numbers(cells: list[str], columns: Sequence[int]) -> bool:
    return all(is_number(cell(cells, column)) for column in columns)


def _headers(rows: Rows, first: int, anchor: int, width: int) -> list[list[str]]:
    """The rows of names and units just above the table, the top one first."""
    headers: list[list[str]] = []
    for index in range(first - 1, max(first - 8, -1), -1):
        cells = rows.cells(index) or rows.comment_cells(index)
        if rows.delimiter == SPACE and len(cells) > width:  # names with spaces in them
            cells = _names(rows.lines[index].lstrip("#%! "), width)
        if not any(re.search(r"\w", c) for c in cells) or is_number(cell(cells, anchor)):
            if headers and not cells:
                break
            continue
        name_and_value = width == 2 and _unit(cell(cells, 1)) == ""
        if len(cells) < min(width, 2) or name_and_value or len(headers) == 2:
            break
        if rows.delimiter == SPACE and len(cells) != width:
            break
        headers.insert(0, cells)
        if width == 1 or not all(re.fullmatch(r"[(\[].*[)\]]|\S{0,5}", c) for c in cells):
            break  # these are names; only units have further names above them
    return headers


def _names(line: str, width: int) -> list[str]:
    wide_gaps = re.split(r"\s{2,}|\t", line.strip())
    return wide_gaps if len(wide_gaps) == width else re.split(r"\s+(?![(\[])", line.strip())


def _columns(
    found: Layout, numeric: list[int], x: str | None, y: str | None, has_step: bool
) -> tuple[int | None, int]:
    x_column = None if x is None else _look_up(found, x, "--x")
    y_column = None if y is None else _look_up(found, y, "--y")
    if x_column is not None and x_column == y_column:
        raise InputError("--x and --y name the same column")
    named = [c for c in range(found.width) if found.name(c)]
    free = [c for c in numeric if c not in (x_column, y_column)]
    if found.headers and len(numeric) > 2 and _key(found.name(numeric[0]) or "") in _COUNTERS:
        free = [c for c in free if c != numeric[0]]
    if y_column is None and len(by_name := _matches(found, "y")) == 1 and by_name[0] != x_column:
        y_column, free = by_name[0], [c for c in free if c != by_name[0]]
    if x_column is None and not has_step and len(numeric) > 1:
        by_name = [c for c in _matches(found, "x") if c in free]
        by_name += [c for c in free if _bare(found.name(c) or "") in X_NAMES]
        before = [c for c in free if y_column is None or c < y_column or y is None]
        if not (by_name or before):
            raise InputError(f"choose the x column with --x, or give --dx; {_listing(found)}")
        x_column = (by_name or before)[0]
        free.remove(x_column)
    if y_column is None:
        if len(free) != 1 and not (has_step and len(free) == 2 == len(numeric)):
            raise InputError(f"choose the column to integrate with --y; {_listing(found)}")
        y_column = free[-1]
    has_others = y_column > 0 or (len(named) > 1 and y is None and not _matches(found, "y"))
    if x_column is None and not has_step and has_others:
        raise InputError(
            f"no column of numbers can serve as x; give the step with --dx; {_listing(found)}"
        )
    return x_column, y_column


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _bare(name: str) -> str:
    return _key(re.sub(r"[(\[].*", "", name))


def _matches(found: Layout, name: str) -> list[int]:
    """Columns by name: as written; else in any case; else without a unit in brackets."""
    for key in (str, _key, _bare):
        wanted = name if key is str else _key(name)
        columns = {i for row in found.headers for i, c in enumerate(row) if key(c) == wanted}
        if columns:
            return sorted(columns)
    return []


def _look_up(found: Layout, column: str, option: str) -> int:
    if (
        column.isascii()
        and column.isdigit()
        and len(column) < 9
        and 1 <= int(column) <= found.width
    ):
        return int(column) - 1
    if len(matches := _matches(found, column)) == 1:
        return matches[0]
    problem = "names several columns; give a position" if matches else "names no column"
    raise InputError(f"{option} {column} {problem}; {_listing(found)}")


def _listing(found: Layout) -> str:
    shown = [f"{i + 1} {found.name(i) or ''}".strip() for i in range(min(found.width, 20))]
    return "the columns are " + ", ".join(shown) + ", …" * (found.width > 20)


def _true_edge(rows: Rows, edge: int, outward: range, used: list[int]) -> int:
    """Extend the table over a damaged row at its edge, so that the row is reported, not dropped."""
    outside = (i for i in outward if rows.cells(i))
    if (index := next(outside, None)) is None:
        return edge
    cells, model = rows.cells(index), rows.cells(edge)
    if index == 0 and model[0] == "0" and cells == ["", *map(str, range(len(model) - 1))]:
        return edge  # the header that pandas writes for unnamed columns
    pieces = re.split(r"[\s,;|]+", " ".join(cells))
    if len(pieces) >= len(model) > 1 and all(map(is_number, pieces)):
        return index  # numbers with another delimiter
    values = [cell(cells, column) for column in used]
    if not any(values) or (
        all(re.fullmatch(r"[-=*_—]+", c) for c in cells) and len("".join(cells)) > 1
    ):
        return edge  # a ruled line, or a row of units that are all "-"
    if _unit(values[0]) == _unit(cell(model, used[0])):  # unless it is a sentence: "11 rows read"
        is_sentence = len(cells) > len(model) and not any(map(is_spoilt, cells[1:]))
        return edge if is_sentence else index
    if len(used) == 1:
        return index if is_spoilt(values[0]) or is_spoilt(" ".join(cells)) else edge
    if not any(map(is_number, values)):
        return index if all(map(is_missing, values)) else edge
    one_word_more = sum(map(is_number, cells)) == len(model) == len(cells) - 1
    if one_word_more or all(is_spoilt(value) or has_number(value) for value in values):
        return index
    above = next(outside, None) if outward.step < 0 and len(cells) == len(model) else None
    names = [] if above is None else rows.cells(above)
    return index if len(names) == len(model) and not any(map(has_number, names)) else edge


def _unit(text: str) -> str | None:
    """The unit of a number, which may be empty; None for what is no number."""
    return (number_and_unit(text) or ("", ""))[1] if is_number(text) else None
