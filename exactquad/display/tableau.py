"""A tableau as people and programs read it."""

import html
import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from exactquad.arithmetic.digits import decimal_text, exact_text
from exactquad.display import layout
from exactquad.display.numbers import decimal, decimal_latex, exact_latex
from exactquad.display.sheet import Sheet
from exactquad.method.divisors import better_n, divisors
from exactquad.method.table import Table, ingredients

MOST_JSON_CHARACTERS = 10**6  # above this, "columns" comes only on request
_MOST_ROWS = 12  # above this, the text shows the first column and the top row only
_TABLE_DIGITS = 11  # as in the paper's Table 2
_VALUE_DIGITS = 30


@dataclass(frozen=True)
class Report:
    """A tableau with what is known about it.

    ``integral`` is the exact integral, where it is known, and ``degree`` that of a polynomial.
    ``full`` turns every abridgement off.
    """

    table: Table
    digits: int | None = None
    full: bool = False
    title: str = ""
    integral: Any = None
    degree: float = math.inf
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)

    def text(self) -> str:
        """The layout of the paper's tables, within 80 columns."""
        sheet, caption = self._fitting_sheet()
        return layout.sections(
            layout.paragraph(self._heading()),
            sheet.text() + f"\n{layout.paragraph(caption)}" * bool(caption) if sheet else caption,
            layout.fields(self._summary()),
            layout.notes(self.remarks()),
        )

    def html(self) -> str:
        """The same for a notebook."""
        sheet, caption = self._fitting_sheet()
        lines = [caption, *(f"{label}: {text}" for label, text in self._summary()), *self.remarks()]
        below = "<br>".join(html.escape(line) for line in lines if line)
        return f"<p>{html.escape(self._heading())}</p>{sheet.html() if sheet else ''}<p>{below}</p>"

    def export(self, form: str) -> str:
        """The whole table as csv, markdown or latex: exact unless digits were asked for."""
        exact, latex = self._is_exact and not (self.digits and self._is_numeric), form == "latex"
        if exact:
            write = exact_latex if latex else exact_text
            cells = [[write(x) for x in column] for column in self.table.columns]
        else:
            cells = self._decimal_columns(self.digits or _VALUE_DIGITS)
            cells = [[decimal_latex(x) if latex else x for x in column] for column in cells]
        return str(getattr(self._sheet(cells, latex), form)())

    def json(self) -> dict[str, Any]:
        """Every number is a string, so that nothing is lost."""
        t, digits = self.table, self.digits or _VALUE_DIGITS

        def write(value: Any) -> str:
            return exact_text(value) if self._is_exact else decimal_text(value, digits)

        data = {
            "value": write(t.value),
            "decimal": decimal(t.value, digits),
            "n": t.n,
            "order": list(t.order),
            "method": "romberg" if t.is_romberg else "youngberg",
            "arithmetic": t.arithmetic,
            "degree": t.degree,
            "error_term": str(t.error_term),
            "integral": None if self.integral is None else exact_text(self.integral),
            "is_integral": self._is_integral,
            "better_n": better_n(t.n),
            "notes": self.remarks(),
            **self.details,
        }
        if self.full or len(data["value"]) * len(t.order) ** 2 <= 2 * MOST_JSON_CHARACTERS:
            data["columns"] = [[write(x) for x in column] for column in t.columns]
        else:
            data["notes"].append("The columns are left out for their size; --full includes them.")
        return data

    @property
    def _is_exact(self) -> bool:
        return ingredients(self.table)[0].arithmetic.is_exact

    @cached_property
    def _is_numeric(self) -> bool:
        return decimal(self.table.value, 1) is not None

    @property
    def _is_integral(self) -> bool:
        if self.integral is None or not self._is_exact:
            return self.integral is not None and self.degree <= self.table.degree
        from exactquad.formula.values import are_equal

        return are_equal(self.table.value, self.integral)

    def _heading(self) -> str:
        name = "Romberg's" if self.table.is_romberg else "Youngberg's"
        return f"{name} tableau{f' for {self.title}' * bool(self.title)}, n = {self.table.n}"

    def _value_digits(self) -> int:
        """A value that is not exact is shown to no more digits than it holds."""
        if self.digits or self._is_exact:
            return self.digits or _VALUE_DIGITS
        bits = getattr(ingredients(self.table)[0].arithmetic, "bits", 53)
        return max(1, min(_VALUE_DIGITS, int((bits - 1) * 0.30103)))

    def _summary(self) -> list[tuple[str, str]]:
        t, digits = self.table, self._value_digits()
        short = decimal(t.value, digits)
        lines = [("value", short or "")]
        if self._is_exact or short is None:
            exact = exact_text(t.value)
            lines = [("value", exact if self.full else self._abridged(exact))]
            lines += [("decimal", short)] if short not in (None, exact) else []
        quality = "exact" if self._is_exact else f"rounded to {digits} digits"
        lines.append(("arithmetic", t.arithmetic + f", {quality}" * (t.arithmetic != "generic")))
        lines.append(("degree", f"{t.degree}: the rule is exact for polynomials up to this degree"))
        if self._is_integral and self._is_exact:
            lines.append(("integral", "equal to this value, exactly"))
        elif self._is_integral:
            lines.append(
                ("integral", f"this value, unrounded: {self._abridged(exact_text(self.integral))}")
            )
        else:
            term = t.error_term
            rounded = str(term).replace(exact_text(term.coefficient), _short(term.coefficient), 1)
            lines.append(("error term", rounded))
            known = "not known: the value above is only the rule's"
            if self.integral is not None:
                known = self._abridged(exact_text(self.integral))
                known += " (exact; the value above is the rule's)"
            lines.append(("integral", known))
        return lines

    def _abridged(self, value: str) -> str:
        return layout.abridged(value, layout.FULL if self.title else "it is in .value")

    def remarks(self) -> list[str]:
        """All the notes, with any advice on n."""
        wanted = not (self.table.is_romberg or self._is_integral)
        return [*getattr(self.table, "notes", ()), *self.notes, *advice(self.table.n) * wanted]

    def _fitting_sheet(self) -> tuple[Sheet | None, str]:
        """Exact entries if they fit; otherwise decimals; and for many rows, only the edges."""
        t = self.table
        few = len(t.order) <= _MOST_ROWS
        if self._is_exact or not self._is_numeric:
            if (few and len(exact_text(t.value)) < layout.WIDTH) or (
                self.full and not self._is_numeric
            ):
                sheet = self._sheet([[exact_text(x) for x in column] for column in t.columns])
                if sheet.width <= layout.WIDTH or not self._is_numeric:
                    return sheet, ""
            if not self._is_numeric:
                return None, "The entries are too long to lay out; --full prints them."
        digits = self.digits or min(_TABLE_DIGITS, self._value_digits())
        caption = f"Entries are rounded to {digits} digits."
        if few or self.full:
            return self._sheet(self._decimal_columns(digits)), caption
        digits = min(self._value_digits(), 20)
        columns = self._decimal_columns(digits, edges=True)
        letter, top = self._letter, t.order[0]
        rows = [
            [str(m), columns[0][j], columns[j][0], f"O(h^{self._power(j)})"]
            for j, m in enumerate(t.order)
        ]
        sheet = Sheet(["m", f"{letter}_m", f"{letter}_({top},m)", "its error"], rows)
        return sheet, f"The first column and the top row, to {digits} digits; --full prints all."

    def _decimal_columns(self, digits: int, edges: bool = False) -> list[list[str]]:
        table = self.table
        if table.arithmetic != "mpmath":
            from exactquad.sampling.settling import rounded

            table = rounded(table, digits)
        return [
            [decimal_text(x, digits) for x in (column[:1] if edges and j else column)]
            for j, column in enumerate(table.columns)
        ]

    @property
    def _letter(self) -> str:
        return "T" if self.table.is_romberg else "A"

    def _power(self, column: int) -> int:
        return self.table.degree + 1 - 2 * (len(self.table.order) - 1 - column)

    def _sheet(self, columns: list[list[str]], latex: bool = False) -> Sheet:
        head, label = ("$O(h^{{{}}})$", "${}_{{{}}}$") if latex else ("O(h^{})", "{}_{}")
        rows = [
            [label.format(self._letter, m), *(column[i] for column in columns if i < len(column))]
            for i, m in enumerate(self.table.order)
        ]
        return Sheet(["error", *(head.format(self._power(j)) for j in range(len(columns)))], rows)


def _short(coefficient: Any) -> str:
    exact = exact_text(coefficient)
    return exact if len(exact) <= 20 else "about " + decimal_text(coefficient, 6)


def advice(n: int) -> list[str]:
    """A note that names better n nearby, if n is prime or poor in divisors."""
    if not (better := better_n(n)):
        return []
    k = len(divisors(n))
    why = "is prime" if k == 2 else f"has only {k} divisor{'s' * (k > 1)}"
    offers = " or ".join(f"n = {m} (degree {2 * len(divisors(m)) - 1})" for m in better)
    return [f"n = {n} {why}, so the order is low. Try {offers}."]
