"""The look that all commands share: labelled lines and wrapped notes, within 80 columns."""

import textwrap
from collections.abc import Iterable

WIDTH = 80
FULL = "--full prints it"
_LONGEST_VALUE = 1000
_AT_EACH_END = 20  # characters that are kept of a longer one
_LONGEST_WORD = WIDTH - 14  # what is left beside a label


def fields(pairs: Iterable[tuple[str, str]]) -> str:
    """Labels on the left and text on the right. A long number is never broken across lines."""
    pairs = list(pairs)
    indent = max(len(label) for label, _ in pairs) + 2
    return "\n".join(hanging(label.ljust(indent), text) for label, text in pairs)


def notes(sentences: Iterable[str]) -> str:
    """One wrapped paragraph for each note."""
    return "\n".join(hanging("Note: ", sentence) for sentence in sentences)


def hanging(label: str, text: str) -> str:
    """Text that wraps beside its label."""
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_long_words=False,
        break_on_hyphens=False,
    )


def paragraph(text: str) -> str:
    """Wrapped text."""
    return hanging("", text)


def sections(*parts: str) -> str:
    """The parts that are not empty, with blank lines between."""
    return "\n\n".join(part for part in parts if part)


def abridged(value: str, hint: str) -> str:
    """An exact value that fits a few lines, a fraction broken at its bar, or else a description."""
    top, _, bottom = value.lstrip("-").partition("/")
    if top.isdigit() and bottom.isdigit() and len(value) > _LONGEST_WORD:
        if max(len(top), len(bottom)) + 2 <= _LONGEST_WORD:
            return value.replace("/", "/ ")
        return f"a fraction with {len(top):,} digits over {len(bottom):,} ({hint})"
    if len(value) <= _LONGEST_VALUE and max(map(len, value.split())) <= _LONGEST_WORD:
        return value
    return f"{value[:_AT_EACH_END]}...{value[-_AT_EACH_END:]}, {len(value):,} characters ({hint})"
