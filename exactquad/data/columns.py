"""A column of cells as exact numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from gmpy2 import mpq

from exactquad.arithmetic.reading import rational_from_text
from exactquad.data.cells import PLAIN, is_missing, number_and_unit, pi_multiple
from exactquad.data.sources import survey
from exactquad.errors import InputError

_SIMPLE = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,4})?")
_THREE_DECIMALS = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"  # or is it a thousands separator?
_UNGROUPED = {
    point: re.compile(
        rf"[+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[ '{group}][0-9]{{3}})+)(?:[{point}][0-9]*)?"
    )
    for point, group in (".,", ",.")
}


@dataclass(frozen=True)
class Column:
    """The ``values`` are in the ``unit``, which is "π" for multiples of π.

    ``decimals`` and ``digits`` are the most decimal places and significant digits that a cell
    shows; both are None if a cell is a fraction, which is not rounded.
    """

    values: list[mpq]
    unit: str
    decimals: int | None
    digits: int | None


def decimal_mark(columns: Sequence[list[str]], lines: list[int], delimiter: str | None) -> str:
    """The mark that the cells prove, or a refusal if ``1,234`` could be read in two ways."""
    texts = ["\n".join(cells) for cells in columns]
    if delimiter != ";" and not any("," in text for text in texts):
        return "."
    proofs: dict[str, int] = {}
    doubt = None
    for cells in columns:
        for row in [*survey(range(len(cells))), *range(len(cells))]:
            number = (number_and_unit(cells[row]) or [""])[0]
            if re.fullmatch(_THREE_DECIMALS, number):
                if doubt is None or "." in number:
                    doubt = (lines[row], number)
            elif marks := re.findall(
                "[.,]", number
            ):  # the last is the decimal mark, if it is alone
                mark = marks[-1] if marks.count(marks[-1]) == 1 else ".,"[marks[-1] == "."]
                proofs.setdefault(mark, lines[row])
                break
    if len(proofs) == 2:
        raise InputError(
            f"line {proofs['.']} has a decimal point and line {proofs[',']} a decimal comma"
        )
    if proofs or doubt is None:
        return next(iter(proofs), ".")
    if delimiter == ";" and "," in doubt[1]:  # semicolons are there because of decimal commas
        return ","
    raise InputError(
        f"line {doubt[0]}: {doubt[1]} is ambiguous, as its mark may separate thousands; "
        "set --decimal . or --decimal ,"
    )


def read_column(cells: list[str], lines: list[int], point: str, label: str) -> Column:
    """Read every cell exactly, or name the first line that cannot be read."""
    if point == ".":
        simple = cells
    else:  # swapped, so that a point makes the cell not simple
        simple = "\n".join(cells).translate(str.maketrans(",.", ".,")).split("\n")
    if len(simple) == len(cells) and all(map(_SIMPLE.fullmatch, simple)):
        return Column(list(map(mpq, simple)), "", *_precision(simple))
    values, texts, unit = [], [], None
    for line, text in zip(lines, cells, strict=True):
        try:
            value, plain, own = _read_cell(text, point)
            if own or value:  # zero needs no unit
                if unit not in (None, own):
                    raise InputError(f"{text!r} is not in the unit of the lines before it")
                unit = own
        except InputError as error:
            raise InputError(f"line {line}, {label}: {error}") from None
        values.append(value)
        texts.append(plain)
    return Column(values, unit or "", *_precision(texts))


def _read_cell(text: str, point: str) -> tuple[mpq, str, str]:
    if parts := number_and_unit(text):
        number, unit = parts
    elif multiple := pi_multiple(text):
        value = rational_from_text(multiple[0].replace(",", "."))
        if value is not None and multiple[1]:
            return value / multiple[1], "/", "π"
    if parts:
        mantissa, rest = re.fullmatch(r"([^eEdD/]*)(.*)", number).groups()  # type: ignore[union-attr]
        if not _UNGROUPED[point].fullmatch(mantissa):
            raise InputError(f"{text!r} is no number with {point!r} as its mark; see --decimal")
        plain = re.sub(rf"[^-+0-9{point}]", "", mantissa).replace(",", ".")
        plain += re.sub("[dD]", "e", rest)
        if (value := rational_from_text(plain)) is not None:
            return value, plain, unit
    if is_missing(text.translate(PLAIN)):
        raise InputError(f"the value is missing{f' ({text})' * bool(text)}")
    raise InputError(f"{text[:40]!r} is not a number; if the data ends or begins here, see --lines")


def _precision(texts: list[str]) -> tuple[int | None, int | None]:
    surveyed = [texts[i] for i in (*survey(range(len(texts))), -1)]
    if any("/" in text for text in surveyed):
        return None, None
    parts = [Decimal(text).as_tuple() for text in surveyed]
    return max(-int(part.exponent) for part in parts), max(len(part.digits) for part in parts)
