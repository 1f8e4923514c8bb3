"""The names above a table, and looking a column up by them."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from exactquad.errors import InputError
from exactquad.files.cells import NINES, is_spoilt, is_value, number_and_unit, shown
from exactquad.files.rows import SPACE, Rows, cell, trimmed

X_NAMES = (
    "x",
    "t",
    "time",
    "timestamp",
    "datetime",
    "date",
    "wavelength",
    "wavenumber",
    "frequency",
)

_MOST_LINES = 100  # above a table, that are searched for names
_LISTED = 20  # columns in a message
_BANNER = re.compile(r"[-=*>~_].*[-=*<~_]|\[[^\[\]]*\]|(?:begin|start) .* data:?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|\S{0,5}")


@dataclass(frozen=True)
class Header:
    """``rows`` are the names and then any units. ``others`` are rows further up, nearest first.

    Only a name that the user gives is looked for in those. ``indices`` tell where all of them are.
    """

    rows: list[list[str]]
    others: list[list[str]]
    indices: list[int]
    width: int
    has_row_names: bool = False

    def name(self, column: int) -> str | None:
        """The column's name, if it has one, fit to be shown."""
        return next((shown(row[column]) for row in self.rows if cell(row, column)), None)

    def full_name(self, column: int) -> str:
        """The name with its unit, as they are written."""
        return " ".join(cell(row, column) for row in self.rows)

    def label(self, column: int) -> str:
        """The column for a message."""
        name = self.name(column)
        return f"column {column + 1} ({name})" if name else f"column {column + 1}"

    def listing(self) -> str:
        """The columns for a message."""
        names = [f"{i + 1} {self.name(i) or ''}".strip() for i in range(min(self.width, _LISTED))]
        return "the columns are " + ", ".join([*names, "…"] if self.width > _LISTED else names)

    def look_up(self, wanted: str, option: str) -> int:
        """The column with this position or name."""
        if re.fullmatch(r"[0-9]{1,8}", wanted) and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        found = (_matches([row], wanted) for row in self.others)
        columns = _matches(self.rows, wanted) or next(filter(None, found), [])
        if len(columns) == 1:
            return columns[0]
        problem = "names several columns; give a position" if columns else "names no column"
        raise InputError(f"{option} {wanted} {problem}; {self.listing()}")


def find_header(rows: Rows, first: int, valued: list[int], width: int, row_names: bool) -> Header:
    """The header of the table that has the row ``first``, and values in the columns ``valued``.

    If the first column may hold ``row_names``, a header that is one name short lacks its name.
    """
    found: list[tuple[int, list[str]]] = []
    short = set()
    adjoining = None  # how many of these lie together just above the table
    for index in _lines_above(rows, first, valued):
        cells = _names(rows, index, width)
        if row_names and len(cells) == width - 1 > 1:
            cells = ["", *cells]
            short.add(index)
        is_blank = _is_blank_or_banner(rows.text(index), cells)
        if not is_blank and _can_be_names(cells, valued, width, rows.delimiter):
            found.append((index, cells))
        elif adjoining is None and (found or not is_blank):
            adjoining = len(found)
    indices, names = [index for index, _ in found], [cells for _, cells in found]
    count = _count_names_and_units(names[:adjoining], valued)
    if rows.delimiter != SPACE:
        width = max([width, *map(len, names[:count])])
    is_short = count > 0 and short.issuperset(indices[:count])
    return Header(names[:count][::-1], names[count:], indices[:count], width, is_short)


def _is_blank_or_banner(line: str, cells: list[str]) -> bool:
    are_units = len(cells) > 1 and all(len(text) <= 3 for text in cells)  # such as "- V -"
    is_banner = bool(_BANNER.fullmatch(line.strip())) and not are_units
    return is_banner or not any(re.search(r"\w", text) for text in cells)


def bare(name: str) -> str:
    """A name in lower case, without its unit: Time (s), time/s and time_s are all ``time``."""
    return re.sub(
        r"\s*[(\[].*|(?:\s*[/,]\s*|[_ ](?:in )?)(?:[munµμk]?[sm]|sec|min|hr?|[km]?hz)$|/.*",
        "",
        _folded(name),
    )


def is_pandas_header(cells: list[str]) -> bool:
    """Whether this is ``,0,1``, as pandas writes it above an index and columns with no names."""
    numbers = [str(column) for column in range(len(cells) - 1)]
    return len(cells) > 1 and cells[1:] == numbers and not (cells[0] and is_spoilt(cells[0]))


def _matches(rows: list[list[str]], name: str) -> list[int]:
    """Columns by name: as written; else in any case; else without a unit."""
    for key in (str, shown, _folded, bare):
        wanted = name if key in (str, shown) else _folded(name)
        if columns := {i for row in rows for i, text in enumerate(row) if key(text) == wanted}:
            return sorted(columns)
    return []


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _lines_above(rows: Rows, first: int, valued: list[int]) -> Iterator[int]:
    """The lines above the table, past any more of its rows that --lines has left out."""
    known: set[str] = set()  # the forms of rows, which spares splitting a million of them
    left = _MOST_LINES
    for index in range(first - 1, -1, -1):
        if (form := rows.text(index).translate(NINES)) in known:
            continue
        cells = rows.cells(index)
        if _is_row(cells, valued):
            known.add(form)
        elif left := left - 1:
            yield index
        else:
            return


def _is_row(cells: list[str], valued: list[int]) -> bool:
    """Whether a line holds a sample, though perhaps a damaged one."""
    texts = [cell(cells, column) for column in valued]
    if is_pandas_header(cells):
        return False
    return is_value(texts[0]) or (is_spoilt(texts[0]) and any(map(is_value, texts)))


def _names(rows: Rows, index: int, width: int) -> list[str]:
    """The cells of a line that may be a header, though it is written as a comment."""
    cells = [text.strip("\0") for text in rows.cells(index)]
    if not cells:
        cells, whole = rows.comment_cells(index), trimmed(rows.split(index))
        if cells and len(whole) == width and "#" in whole:  # a column that is named #
            return whole
    if rows.delimiter == SPACE and len(cells) > width:  # names with spaces in them
        line = rows.text(index).lstrip("#%! ").strip()
        wide_gaps = re.split(r"\s{2,}|\t", line)
        return wide_gaps if len(wide_gaps) == width else re.split(r"\s++(?![(\[])", line)
    return cells


def _can_be_names(cells: list[str], valued: list[int], width: int, delimiter: str | None) -> bool:
    number = number_and_unit(cell(cells, 1))
    is_name_and_value = width == 2 and cells[0] != "" and number is not None and not number[1]
    if is_name_and_value or is_value(cell(cells, valued[0])):
        return False
    # Names for fewer columns than hold values cannot be matched to them.
    return len(cells) == width if delimiter == SPACE else len(cells) > valued[-1]


def _count_names_and_units(nearest_first: list[list[str]], valued: list[int]) -> int:
    """Only units have names above them. They are short, in brackets, missing or repeated."""
    for count, cells in enumerate(nearest_first, 1):
        own = [cell(cells, column) for column in valued]
        like_units = sum(bool(_UNIT.fullmatch(text)) for text in own)
        are_units = len(set(own)) < len(own) or 2 * like_units > len(own)
        if len(own) == 1 or not are_units or any(bare(name) in X_NAMES for name in own):
            return count
    return len(nearest_first)
