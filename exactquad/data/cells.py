"""What one cell holds: a number, a hole where a number should be, or words."""

import re

# Other ways of typing the characters of a number.
PLAIN = str.maketrans("０１２３４５６７８９．＋－−–‐‑\xa0\u2009\u202f’", "0123456789.+-----   '")

_DIGITS = r"(?:[0-9]{1,3}(?:[ '.,][0-9]{3})+(?:[.,][0-9]*)?|[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"
_NUMBER = re.compile(
    rf"""(?P<number>[+-]?{_DIGITS}(?:[eEdD][+-]?[0-9]+|/[0-9]+)?)
         (?:\ ?(?P<unit>(?![eE]$|[ij]$|π|pi\b)
            (?:[^\W\d_]|[%°]) (?:[^\W\d_]|[%°/·]|(?:\^-?|-)\d)*))?""",
    re.VERBOSE,
)
_PI_MULTIPLE = re.compile(
    r"([+-]?)(?:([0-9]+(?:[.,][0-9]+)?)(?:/([0-9]+)(?![πpP]))? ?[*·]? ?)?"
    r"(?:π|pi|Pi|PI)(?: ?/ ?([0-9]+))?"
)
_MISSING = re.compile(
    r"|[+-]?(?:nan|inf|infinity|∞)|n/?a|n\.a\.|n\.d\.|null|none|missing|<na>|#\S*|[-–—?.*]+",
    re.IGNORECASE,
)


def number_and_unit(cell: str) -> tuple[str, str] | None:
    """Split ``380nm`` into ``("380", "nm")``; None if the cell is no number."""
    match = _NUMBER.fullmatch(cell.translate(PLAIN))
    return (match["number"], match["unit"] or "") if match else None


def pi_multiple(cell: str) -> tuple[str, int] | None:
    """Split ``13π/12`` into ``("13", 12)``; None if the cell is no multiple of π."""
    if not (match := _PI_MULTIPLE.fullmatch(cell.translate(PLAIN))):
        return None
    return match[1] + (match[2] or "1"), int(match[3] or 1) * int(match[4] or 1)


def is_number(cell: str) -> bool:
    """Whether the cell is a number in any form that can be read, under either decimal mark."""
    return bool(number_and_unit(cell) or pi_multiple(cell))


def is_missing(cell: str) -> bool:
    """Whether the cell is empty or one of the usual marks for a missing value."""
    return bool(_MISSING.fullmatch(cell))


def is_spoilt(cell: str) -> bool:
    """Whether the cell is a value gone wrong and not a label: ``n/a``, ``1O5``, ``about 2.5``."""
    near_number = r"[-+<>~≈(]? ?\.?\d\S*|\S+ [-+]?\d*[.,]\d\S*"
    return is_missing(cell) or bool(re.fullmatch(near_number, cell.translate(PLAIN)))


def has_number(cell: str) -> bool:
    """Whether a number stands in the cell as a word of its own."""
    return any(map(is_number, cell.split()))
