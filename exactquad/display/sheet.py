"""A table of text cells, and the formats that it can be written in."""

import csv
import html
import io
from dataclasses import dataclass

from exactquad.display.layout import WIDTH

_STRUT = r"@{\rule[-1.5ex]{0pt}{4.5ex}}"  # makes each row tall enough that fractions do not touch


@dataclass(frozen=True)
class Sheet:
    """The first column holds labels. Rows may be shorter than the header."""

    header: list[str]
    rows: list[list[str]]

    @property
    def width(self) -> int:
        """The columns that the text takes when it is not split."""
        return sum(self._widths()) + 2 * (len(self.header) - 1)

    def text(self) -> str:
        """Aligned columns; those that do not fit in the width continue in further blocks."""
        widths, blocks = self._widths(), [[0]]
        for column in range(1, len(widths)):
            taken = sum(widths[i] + 2 for i in blocks[-1])
            if taken + widths[column] > WIDTH and len(blocks[-1]) > 1:
                blocks.append([0])
            blocks[-1].append(column)
        return "\n\n".join(self._block(columns, widths) for columns in blocks)

    def written_as(self, form: str) -> str:
        """The sheet as csv, markdown or latex."""
        return {"csv": self.csv, "markdown": self.markdown, "latex": self.latex}[form]()

    def markdown(self) -> str:
        """A pipe table."""
        header, *rows = (
            [cell.replace("*", r"\*").replace("|", r"\|") for cell in row] for row in self._padded()
        )
        rule = [":--"] + ["--:"] * (len(header) - 1)
        return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))

    def csv(self) -> str:
        """Comma-separated values."""
        out = io.StringIO()
        csv.writer(out, lineterminator="\n").writerows(self._padded())
        return out.getvalue().rstrip("\n")

    def latex(self) -> str:
        """A tabular environment. The cells must be LaTeX already."""
        header, *rows = (" & ".join(row) + r" \\" for row in self._padded())
        strut = _STRUT if any(r"\frac" in row for row in rows) else ""
        begin = rf"\begin{{tabular}}{{{strut}l{'r' * (len(self.header) - 1)}}}"
        return "\n".join([begin, header, r"\hline", *rows, r"\end{tabular}"])

    def html(self) -> str:
        """A table element."""
        lines = [
            "".join(
                f"<{tag}>{html.escape(cell)}</{tag}>"
                for column, cell in enumerate(row)
                for tag in ["td" if line and column else "th"]
            )
            for line, row in enumerate(self._padded())
        ]
        return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"

    def _padded(self) -> list[list[str]]:
        return [row + [""] * (len(self.header) - len(row)) for row in (self.header, *self.rows)]

    def _widths(self) -> list[int]:
        return [max(map(len, column)) for column in zip(*self._padded(), strict=True)]

    def _block(self, columns: list[int], widths: list[int]) -> str:
        lines = [
            "  ".join([row[0].ljust(widths[0]), *(row[i].rjust(widths[i]) for i in columns[1:])])
            for row in self._padded()
            if any(row[i] for i in columns[1:])
        ]
        return "\n".join(line.rstrip() for line in lines)
