"""Splitting a formula into tokens, and pointing at the place of a mistake."""

import re
from typing import NamedTuple

from exactquad.arithmetic import numerals
from exactquad.errors import InputError
from exactquad.limits import MAX_FORMULA_LENGTH

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_SHOWN, _SHOWN_BEFORE = 70, 50  # characters of a long formula, and those before the mistake
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<number>{numerals.IN_FORMULA})
      | (?P<superscript>⁻?[{_SUPERSCRIPTS[:-1]}]+)
      | (?P<name>[π∞]|[^\W\d_π{_SUPERSCRIPTS}½¼¾][^\Wπ{_SUPERSCRIPTS}½¼¾]*)
      | (?P<operator>\*\*|<=|>=|==|!=|[-+*/^()\[\]{{}},<>|&~!√−–·⋅×÷≤≥≠])
      | (?P<stray>\S)
    )""",
    re.VERBOSE,
)
SPELLINGS = {
    **dict(zip("−–·⋅×÷", "--***/", strict=True)),
    "**": "^",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "and": "&",
    "or": "or",
}
_PLAIN_DIGITS = str.maketrans(_SUPERSCRIPTS, "0123456789-")
_HINTS = {  # by a pattern for the text from a stray character on
    "=": "give the formula alone, without 'y =' (a comparison is written ==)",
    r"%\s*(?:[\d(]|\w\b)": "write Mod(a, b) for a remainder",
    r"\.[A-Za-z]": "write a product with *, and a function without this prefix",
}


class Token(NamedTuple):
    """``kind`` is number, superscript, name, operator or end."""

    kind: str
    text: str
    position: int
    spaced: bool = False


def tokenize(text: str) -> list[Token]:
    """The tokens of a formula, closed by an end token."""
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(f"the formula is past the limit of {MAX_FORMULA_LENGTH:,} characters")
    tokens = []
    for match in _TOKEN.finditer(text.rstrip()):
        kind = str(match.lastgroup)
        word, position = match[kind], match.start(kind)
        if kind == "stray":
            raise stray(text, position)
        if word in SPELLINGS:
            kind, word = "operator", SPELLINGS[word]
        elif kind == "superscript":
            word = word.translate(_PLAIN_DIGITS)
        tokens.append(Token(kind, word, position, position > match.start()))
    return [*tokens, Token("end", "", len(text.rstrip()))]


def stray(text: str, position: int) -> InputError:
    """The error for a character that begins no token."""
    hints = (f": {hint}" for pattern, hint in _HINTS.items() if re.match(pattern, text[position:]))
    return mistake(text, position, f"unexpected character {text[position]!r}{next(hints, '')}")


def mistake(text: str, position: int, message: str) -> InputError:
    """An error that shows the formula with a caret under the place."""
    start = max(0, position - _SHOWN_BEFORE)
    before, after = "…" if start else "", "…" if len(text) > start + _SHOWN else ""
    shown = before + re.sub(r"\s", " ", text[start : start + _SHOWN]) + after
    caret = " " * (len(before) + position - start) + "^"
    return InputError(f"{message}\n    {shown}\n    {caret}")
