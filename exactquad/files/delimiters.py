"""Which delimiter a text has."""

import re
from collections import Counter, defaultdict
from itertools import groupby

from exactquad.errors import InputError
from exactquad.files.cells import is_value
from exactquad.files.decoding import Lines
from exactquad.files.delimited import (
    COMMENT,
    JUDGED_LENGTH,
    MARKDOWN_RULE,
    SEMICOLON,
    Delimited,
    Markdown,
    is_remark,
)
from exactquad.files.rows import JUDGED_CELLS, SPACE, spread, trimmed

_DELIMITERS = ("\t", ";", ",", "|", SPACE)
_RUN_TOGETHER = re.compile(r"\d\s*+[,;|\t][\s,;|]*+[-+]?\.?\d|^[-+.\d][-+.,\deE]*+\s++[-+]?\.?\d")
_INDENTED_NAMES = re.compile(r"\t[^\W\d][^\t]*+\t[^\W\d]")
_COMMON = 0.2  # rows of one length count if they weigh this much beside the commonest
_SPOILT_WEIGHT = 4  # one cell of numbers that run together cuts a row's score to a fifth
_LEAST_BLOCK = 4  # lines, for their one shape to be more than chance
_TITLES = 4  # lines, among which a table of text has its header
_OPENING = 200  # lines, among which a table is expected to begin


def delimited_rows(
    lines: Lines, delimiter: str | None, decimal: str | None, by_header: bool, part: slice
) -> Delimited:
    """Find the delimiter of this part of the lines, unless it is given.

    A table of samples shows it by its numbers, and one of formulas ``by_header``.
    """
    skipped = 0
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):  # Excel's hint
        delimiter, skipped = delimiter or declared[1], 1
    if delimiter in (None, "|") and _has_markdown_rule(lines):
        return Markdown(lines, "|", 0, by_header)
    if delimiter is None:
        candidates = [Delimited(lines, d) for d in _DELIMITERS if d != decimal]
        span = range(len(lines))[part]
        texts = (lines[index][:JUDGED_LENGTH] for index in candidates[0].survey(span))
        sample = [text for text in texts if text.strip() and not is_remark(text)]
        if by_header:
            delimiter = _delimiter_of_text(candidates, sample)
        else:
            is_indented = any(_INDENTED_NAMES.match(lines[index]) for index in span[:_OPENING])
            delimiter = _delimiter_of_numbers(candidates, sample, is_indented)
    delimiter = {"tab": "\t", r"\t": "\t", "space": SPACE}.get(delimiter, delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter must be one character, 'tab' or 'space', not {delimiter!r}")
    return Delimited(lines, delimiter, skipped, by_header)


def _delimiter_of_text(candidates: list[Delimited], sample: list[str]) -> str:
    """Spaces are common within cells, so they come last."""
    splits = {rows.delimiter: list(map(rows.split_text, sample)) for rows in candidates}
    spaced = splits.pop(SPACE)
    marked = max(splits, key=lambda mark: (_agreement(splits[mark]), _alike(splits[mark])))
    return SPACE if not _agreement(splits[marked]) and _agreement(spaced) else marked


def _delimiter_of_numbers(candidates: list[Delimited], sample: list[str], is_indented: bool) -> str:
    """It is judged on the longest block of numbers, so that no footer can outvote the table.

    A tab before each row makes an empty first column, unless the header ``is_indented`` too.
    """
    bare = [re.split(rf"\s{SEMICOLON}", text, maxsplit=1)[0] for text in sample]
    splits = {
        rows.delimiter: list(map(rows.split_text, sample if rows.delimiter == ";" else bare))
        for rows in candidates
    }
    blocks = {mark: _longest_block(rows) for mark, rows in splits.items()}
    block = max(blocks.values(), key=len)
    begins_with_tabs = bool(block) and all(sample[index][0] == "\t" for index in block)
    if begins_with_tabs and not is_indented and block == blocks["\t"]:
        return "\t"
    if len(block) < _LEAST_BLOCK or (begins_with_tabs and is_indented):
        block = list(range(len(sample)))
    return max(splits, key=lambda mark: _values_left([splits[mark][i] for i in block]))


def _longest_block(rows: list[list[str]]) -> list[int]:
    """Adjoining rows of one length that begin with a value, and mostly have one past column 1."""

    def length(index: int) -> int:
        return len(rows[index]) if is_value(next(filter(None, rows[index]), "")) else 0

    def has_more(index: int) -> bool:
        return any(map(is_value, rows[index][1:JUDGED_CELLS]))

    runs = (list(run) for cells, run in groupby(range(len(rows)), length) if cells)
    return max((run for run in runs if 2 * sum(map(has_more, run)) > len(run)), key=len, default=[])


def _values_left(rows: list[list[str]]) -> tuple[float, bool]:
    """The right delimiter leaves many values in rows of common lengths, and few run together.

    Ties go to one that keeps empty cells in their places, and occurs in the file.
    """
    scores: dict[int, float] = defaultdict(float)
    for cells in rows:
        if COMMENT.match(cells[0] if cells else ""):
            continue
        others = [cell for cell in cells[:JUDGED_CELLS] if not is_value(cell)]
        spoilt = sum(bool(_RUN_TOGETHER.search(cell)) for cell in others)
        values = len(cells[:JUDGED_CELLS]) - len(others)
        scores[len(cells)] += min(values, 2) / (1 + _SPOILT_WEIGHT * spoilt)
    length = max(scores, key=scores.__getitem__, default=0)
    common = [score for score in scores.values() if score >= _COMMON * scores[length]]
    return sum(common), length > 1


def _agreement(rows: list[list[str]]) -> int:
    """How many rows split into no more cells than the header, the first row of plain words."""
    for index, cells in enumerate(rows[:_TITLES]):
        if len(cells) > 1 and all(re.fullmatch(r"\w[\w ]*|", cell) for cell in cells):
            agreeing = sum(1 < len(trimmed(row)) <= len(cells) for row in rows[index:])
            return agreeing if 2 * agreeing > len(rows) - index else 0
    return 0


def _alike(rows: list[list[str]]) -> int:
    """The most rows that split into equally many cells, for a table with no plain header."""
    return max(Counter(len(cells) for cells in rows if len(cells) > 1).values(), default=0)


def _has_markdown_rule(lines: Lines) -> bool:
    """Whether a row of names is ruled off as in Markdown, among the first lines or further on."""
    span = range(1, len(lines))
    return any(
        "|" in lines[i] and MARKDOWN_RULE.fullmatch(lines[i]) and "|" in lines[i - 1]
        for i in (*span[:_OPENING], *spread(span))
    )
