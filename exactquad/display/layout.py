"""The look that all commands share: labelled lines and wrapped notes, within 80 columns."""

import textwrap
from collections.abc import Iterable

WIDTH = 80
_LONGEST_VALUE = 400


def fields(pairs: Iterable[tuple[str, str]]) -> str:
    """Labels on the left and text on the right. A long number is never broken across lines."""
    pairs = list(pairs)
    indent = max(len(label) for label, _ in pairs) + 2
    return "\n".join(_wrap(text, label.ljust(indent), " " * indent) for label, text in pairs)


def notes(sentences: Iterable[str]) -> str:
    """One wrapped paragraph for each note."""
    return "\n".join(_wrap(sentence, "Note: ", " " * 6) for sentence in sentences)


def paragraph(text: str) -> str:
    """Wrapped text."""
    return _wrap(text, "", "")


def sections(*parts: str) -> str:
    """The parts that are not empty, with blank lines between."""
    return "\n\n".join(part for part in parts if part)


def abridged(value: str, hint: str) -> str:
    """An exact value; if it would not fit on a line, its ends and its length."""
    longest_word = max(map(len, value.split()))
    if longest_word <= WIDTH - 13 and len(value) <= _LONGEST_VALUE:
        return value
    top, _, bottom = value.lstrip("-").partition("/")
    if top.isdigit() and bottom.isdigit():
        return f"a fraction with {len(top):,} digits over {len(bottom):,} ({hint})"
    if len(value) <= _LONGEST_VALUE and not top.isdigit():
        return value
    return f"{value[:20]}...{value[-20:]}, {len(value):,} characters ({hint})"


def _wrap(text: str, first: str, rest: str) -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )
