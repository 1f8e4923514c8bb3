"""Excel's xlsx and NumPy's npy as rows of cells."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import islice
from typing import Any

import numpy as np

from exactquad.errors import InputError
from exactquad.files.cells import NO_VALUE, is_value
from exactquad.files.rows import Rows, spread
from exactquad.limits import MAX_FILE_BYTES, MAX_FILE_LINES
from exactquad.silence import silence

_SHEET_ROWS = 2**20  # the most that Excel allows
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')

Sheet = list[list[str]]


class Stored(Rows):
    """Rows of values that each print as a cell."""

    def __init__(self, rows: Sequence[Any] | np.ndarray, epsilon: float = 0.0) -> None:
        self._rows, self.epsilon = rows, epsilon

    def __len__(self) -> int:
        return len(self._rows)

    def split(self, index: int) -> list[str]:
        return list(map(str, self._rows[index]))


def xlsx_rows(content: bytes, sheet: str | None) -> Rows:
    """The sheet that is named, or else the only one with values in it."""
    try:
        with silence():  # about styles, which do not matter here
            sheets = _read_book(content)
    except InputError:
        raise
    except ImportError:
        raise InputError("reading xlsx needs openpyxl: pip install openpyxl") from None
    except Exception as error:  # openpyxl lets errors of zipfile and of XML parsers through
        raise InputError(f"this is not a readable xlsx file ({error})") from None
    if sheet is not None:
        chosen = [name for name in sheets if name.casefold() == sheet.casefold()]
    else:
        filled = [name for name, rows in sheets.items() if any(map(any, rows))]
        chosen = [name for name in filled if _has_table(sheets[name])] or filled or list(sheets)[:1]
    if len(chosen) != 1:
        raise InputError(f"choose a sheet with --sheet: {', '.join(sheets)}")
    return Stored(sheets[chosen[0]])


def _has_table(rows: Sheet) -> bool:
    return sum(any(map(is_value, rows[index])) for index in spread(range(len(rows)))) > 1


def _read_book(content: bytes) -> dict[str, Sheet]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        if all(name.endswith(".npy") for name in names):
            raise InputError(
                "this is an npz archive of several arrays; save x and y as the columns of one npy "
                "file, or pass them to integrate_samples in Python"
            )
        if not any(name.startswith("xl/") for name in names):
            raise InputError("this is a zip archive but no xlsx file; unpack it, or save it as CSV")
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"unpacked, it is past the limit of {MAX_FILE_BYTES:,} bytes")
        has_formulas = any(_FORMULA.search(archive.read(n)) for n in names if "worksheets/" in n)
        is_stale = any(_NEVER_CALCULATED.search(archive.read(n)) for n in names if "workbook" in n)
    if not has_formulas:
        pages = _pages(content, data_only=True, values_only=True)
        return {title: [list(map(_text, row)) for row in rows] for title, rows in pages}
    stored = _pages(content, data_only=True, values_only=False)
    written = _pages(content, data_only=False, values_only=False)
    return {
        title: _with_formulas(rows, formulas, is_stale)
        for (title, rows), (_, formulas) in zip(stored, written, strict=True)
    }


def _pages(content: bytes, data_only: bool, values_only: bool) -> Iterator[tuple[str, Any]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
    for page in book.worksheets:
        page.reset_dimensions()  # some writers record them wrongly
        rows = page.iter_rows(values_only=values_only)
        yield page.title, islice(rows, _SHEET_ROWS)
        if next(rows, None) is not None:
            raise InputError(f"a sheet is past Excel's limit of {_SHEET_ROWS:,} rows")


def _with_formulas(stored: Any, written: Any, is_stale: bool) -> Sheet:
    """Mark the formulas with no value. Writers that cannot calculate store none, or else zeros."""
    sheet: Sheet = []
    formulas = []
    for cells, sources in zip(stored, written, strict=True):
        sheet.append([_text(cell.value) for cell in cells])
        for column, (cell, source) in enumerate(zip(cells, sources, strict=True)):
            gives_empty_text = cell.value is None and cell.data_type in ("s", "str")
            if source.data_type == "f" and not gives_empty_text:
                formulas.append((sheet[-1], column, getattr(source.value, "text", source.value)))
    are_placeholders = is_stale and all(row[column] in ("", "0") for row, column, _ in formulas)
    for row, column, formula in formulas:
        if are_placeholders or not row[column]:
            row[column] = f"{NO_VALUE}{formula}"
    return sheet


def _text(value: object) -> str:
    if isinstance(value, timedelta) and value.days >= 0:
        minutes, seconds = divmod(value // timedelta(seconds=1), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}.{value.microseconds:06}"
    return "" if value is None else " ".join(str(value).strip().splitlines())


def npy_rows(content: bytes) -> Rows:
    """The rows of an array, or of one that was saved as [x, y], its columns."""
    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # a damaged header can fail in many ways
        raise InputError(f"this is not a readable npy file ({error})") from None
    if max(array.shape, default=0) > MAX_FILE_LINES:
        raise InputError(f"it is past the limit of {MAX_FILE_LINES:,} rows")
    if array.dtype.names and array.ndim == 1:
        return Stored([array.dtype.names, *array])
    if array.ndim not in (1, 2) or array.dtype.kind not in "iuf":
        raise InputError(
            f"the array must be real with 1 or 2 dimensions, and is {array.dtype} with shape "
            f"{array.shape}; in Python, integrate_samples takes any array"
        )
    if array.ndim == 2 and len(array) <= 2 < array.shape[1]:
        array = array.T
    epsilon = float(np.finfo(array.dtype).eps) if array.dtype.kind == "f" else 0.0
    return Stored(array[:, None] if array.ndim == 1 else array, epsilon)
