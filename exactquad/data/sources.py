"""Any supported file as numbered rows of text cells."""

import csv
import io
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactquad.data.cells import is_number
from exactquad.data.decoding import decode
from exactquad.errors import InputError

SPACE = " "  # as a delimiter: any run of white space
_DELIMITERS = ("\t", ";", ",", "|", SPACE)
# A spreadsheet's error value, such as #N/A, #NV or ####, is a cell and not a comment.
_COMMENT = re.compile(
    r"\s*(?:#(?![¡¿]?[^\s,;a-z]+[!?]?(?:[,;\t ]+[-+]?[\d.]|(?<=[^#=*-])\s*$))|%|//|!)"
)
_TRAILING_COMMENT = re.compile(r"\s+#\s.*")
_SURVEYED = 500


@dataclass(frozen=True)
class Rows:
    """Rows are split when they are read, so that a long file is not held twice."""

    lines: Sequence[Any]
    split: Callable[[Any], list[str]]
    delimiter: str | None = None  # None for xlsx and npy, whose numbers have one spelling
    guessed_encoding: bool = False
    epsilon: float = 0.0  # the relative rounding error of a binary format

    def cells(self, index: int) -> list[str]:
        """The cells of a row, without empty ones at its end; none for a blank row or a comment."""
        line = self.lines[index]
        if self.delimiter and not line[:1].isdigit() and _COMMENT.match(line):
            return []
        cells = self.split(line)
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def comment_cells(self, index: int) -> list[str]:
        """The cells of a comment, which may be a header, as in NumPy's ``# x y``."""
        match = _COMMENT.match(self.lines[index]) if self.delimiter else None
        return self.split(self.lines[index][match.end() :].lstrip("# ")) if match else []


def survey(indices: range) -> Sequence[int]:
    """A few hundred rows spread over the file; the odd stride suits double-spaced files."""
    return indices[:: len(indices) // _SURVEYED | 1]


def open_rows(
    path: str, encoding: str | None, delimiter: str | None, decimal: str | None, sheet: str | None
) -> Rows:
    """Read a file, or standard input for ``-``. The content tells its format, not the name."""
    try:
        content = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    if content.startswith(b"PK\x03\x04"):
        return Rows(_xlsx(content, sheet), list)
    if sheet is not None:
        raise InputError("--sheet is for xlsx files, and this is none")
    if content.startswith(b"\x93NUMPY"):
        return _npy(content)
    if content.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError("this is an old .xls or a compressed file; save it as CSV or xlsx")
    lines, guessed = decode(content, encoding)
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):  # Excel's hint
        delimiter, lines[0] = delimiter or declared[1], ""
    if delimiter is None:
        candidates = [d for d in _DELIMITERS if d != decimal]
        delimiter = max(candidates, key=lambda d: _score(Rows(lines, _splitter(d), d)))
    delimiter = {"tab": "\t", r"\t": "\t", "space": SPACE}.get(delimiter, delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter must be one character, 'tab' or 'space', not {delimiter!r}")
    return Rows(lines, _splitter(delimiter), delimiter, guessed)


def _splitter(delimiter: str) -> Callable[[str], list[str]]:
    def split(line: str) -> list[str]:
        if "#" in line:
            line = _TRAILING_COMMENT.sub("", line)
        if '"' not in line:
            cells = line.split(delimiter) if delimiter != SPACE else re.findall(r"[^ \t\f]+", line)
        else:
            plain = line.replace("\t", SPACE).strip() if delimiter == SPACE else line
            try:
                cells = next(csv.reader([plain], delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                cells = [line]
        return [cell.strip() for cell in cells]

    return split


def _score(rows: Rows) -> tuple[float, bool]:
    """The right delimiter leaves many numbers, and few cells that are numbers run together.

    Ties go to one that keeps empty cells in their places, and occurs in the file.
    """
    score, splits = 0.0, False
    for index in survey(range(len(rows.lines))):
        cells = rows.cells(index)
        numbers = sum(map(is_number, cells))
        spoilt = sum(bool(re.search(r"\d[\s,;|]+[-+]?\.?\d", c)) for c in cells if not is_number(c))
        if numbers:
            score, splits = score + min(numbers, 2) / (1 + 4 * spoilt), splits or len(cells) > 1
    return score, splits


def _xlsx(content: bytes, sheet: str | None) -> list[list[str]]:
    try:
        import openpyxl
    except ImportError:
        raise InputError("reading xlsx needs openpyxl: pip install openpyxl") from None
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for page in book.worksheets:
                page.reset_dimensions()  # some writers record them wrongly
                rows = page.iter_rows(values_only=True)
                sheets[page.title] = [
                    ["" if c is None else str(c).strip() for c in r] for r in rows
                ]
    except Exception as error:  # openpyxl lets errors of zipfile and of XML parsers through
        raise InputError(f"this is not a readable xlsx file ({error})") from None
    if sheet is not None:
        chosen = [name for name in sheets if name.casefold() == sheet.casefold()]
    else:
        chosen = [
            name
            for name, rows in sheets.items()
            if sum(any(map(is_number, row)) for row in rows[:_SURVEYED]) > 1
        ] or list(sheets)[:1]
    if len(chosen) != 1:
        raise InputError(f"choose a sheet with --sheet: {', '.join(sheets)}")
    return sheets[chosen[0]]


def _npy(content: bytes) -> Rows:
    import numpy as np

    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # a damaged header can fail in many ways
        raise InputError(f"this is not a readable npy file ({error})") from None
    if array.dtype.names and array.ndim == 1:
        return Rows([array.dtype.names, *array], lambda row: list(map(str, row)))
    if array.ndim not in (1, 2) or array.dtype.kind not in "iuf":
        raise InputError(
            f"the array must be real with 1 or 2 dimensions, and is {array.dtype} with shape "
            f"{array.shape}; in Python, integrate_samples takes any array"
        )
    if array.ndim == 2 and len(array) <= 2 < array.shape[1]:  # saved as [x, y]
        array = array.T
    epsilon = float(np.finfo(array.dtype).eps) if array.dtype.kind == "f" else 0.0
    table = array[:, None] if array.ndim == 1 else array
    return Rows(table, lambda row: list(map(str, row)), epsilon=epsilon)
