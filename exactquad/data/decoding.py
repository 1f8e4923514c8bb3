"""From the bytes of a text file to its lines."""

import codecs
import re

from exactquad.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode(content: bytes, encoding: str | None) -> tuple[list[str], bool]:
    """The lines, and whether a legacy code page had to be guessed.

    Digits are the same in every legacy code page, so a wrong guess can garble only words.
    """
    known, guessed = encoding or _marked_encoding(content), False
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if known:
            raise InputError(f"the file is not {known} ({error}); set --encoding") from None
        text, guessed = content.decode("cp1252", errors="replace"), True
    text = text.replace("\ufeff", "").rstrip("\x1a\0")  # byte-order marks; DOS's end of file
    if "\0" in text:
        raise InputError("the file is not text, xlsx or npy; if it is text, set --encoding")
    if "\r" in text:
        text = re.sub(r"\r\r?\n|\r", "\n", text)
    return re.sub("[\x85\u2028\u2029]", "\n", text).split("\n"), guessed


def _marked_encoding(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    head = content[:4096]  # UTF-16 with no mark has a zero in every other byte
    zeros = [head[parity::2].count(0) / max(len(head) // 2, 1) for parity in (0, 1)]
    if max(zeros) > 0.5 and min(zeros) < 0.1:
        return "utf-16-be" if zeros[0] > zeros[1] else "utf-16-le"
    return None
