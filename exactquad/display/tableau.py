"""A tableau as people and programs read it."""

import html
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from exactquad.arithmetic.digits import decimal_text, exact_text
from exactquad.display import layout
from exactquad.display.advice import advice
from exactquad.display.numbers import decimal, exact_latex
from exactquad.display.triangle import ERROR_DIGITS, Triangle, error_text
from exactquad.method.divisors import better_n
from exactquad.tableaux.errors import Errors
from exactquad.tableaux.table import Tableau

_MOST_JSON_CHARACTERS = 10**6  # above this, "columns" comes only on request
_LONGEST_COEFFICIENT = 20  # characters; a longer one is shown as a decimal
_COEFFICIENT_DIGITS = 6


@dataclass(frozen=True)
class TableauView:
    """``full`` turns every abridgement off. It is None in Python, which has no such flag."""

    table: Tableau
    full: bool | None = None
    errors: Errors | None = None
    title: str = ""  # in place of the formula

    def text(self) -> str:
        """The layout of the paper's tables, within 80 columns."""
        sheet, caption = self._triangle.fitting(self.full)
        lines = [sheet.text()] if sheet else []
        return layout.sections(
            layout.paragraph(self._heading()),
            "\n".join([*lines, *map(layout.paragraph, caption)]),
            layout.fields(self._summary()),
            layout.notes(self.remarks()),
        )

    def html(self) -> str:
        """The same for a notebook, which typesets what stands between dollar signs."""
        typeset = self.table.arithmetic != "generic"
        sheet, caption = self._triangle.fitting(self.full, typeset)
        summary = dict(self._summary())
        shown = summary["value"].replace("/ ", "/")  # a long fraction is broken at its bar
        if self.table.is_exact and shown == exact_text(self.table.value):
            summary["value"] = exact_latex(self.table.value)
        lines = [
            *caption,
            *(f"{label}: {text}" for label, text in summary.items()),
            *self.remarks(),
        ]
        below = "<br>".join(map(html.escape, lines))
        return f"<p>{html.escape(self._heading())}</p>{sheet.html() if sheet else ''}<p>{below}</p>"

    def export(self, form: str) -> str:
        """The whole table as csv, markdown or latex: exact unless digits were asked for."""
        return self._triangle.whole(latex=form == "latex").written_as(form)

    def json(self) -> dict[str, Any]:
        """Every number is a string, so that nothing is lost."""
        t, entries = self.table, Triangle(self.table)
        digits = entries.value_digits

        def write(value: Any) -> str | None:
            return exact_text(value) if t.is_exact else decimal(value, digits)

        data: dict[str, Any] = {
            "value": write(t.value),
            "decimal": decimal(t.value, digits),
            "n": t.n,
            "h": write(t.h),
            "order": list(t.order),
            "method": "romberg" if t.is_romberg else "youngberg",
            "arithmetic": t.arithmetic,
            "degree": t.degree,
            "error_term": str(t.error_term),
            "integral": None if t.integral is None else exact_text(t.integral),
            "is_integral": t.is_integral,
            "better_n": better_n(t.n),
            "notes": self.remarks(),
        }
        if self.full or len(data["value"]) * len(t.order) ** 2 <= 2 * _MOST_JSON_CHARACTERS:
            data["columns"] = entries.exact() if t.is_exact else entries.decimals(digits)
        else:
            data["notes"].append("The columns are left out for their size; --full includes them.")
        if self.errors:
            errors = self._triangle
            data["errors"] = errors.exact() if errors.is_exact else errors.decimals(digits)
            if (predicted := self.errors.predicted) is not None:
                predicted = exact_text(predicted) if errors.is_exact else decimal(predicted, digits)
            data["predicted_error"] = predicted
            if self.errors.is_exact:
                data["integral"] = exact_text(self.errors.integral.value)
        return data

    def remarks(self) -> list[str]:
        """All the notes, with any advice on n."""
        remarks = [*self.table.notes, *(self.errors.notes if self.errors else ())]
        if not (self.table.is_romberg or self.table.is_integral):
            remarks += advice(self.table.n)
        return remarks

    @cached_property
    def _triangle(self) -> Triangle:
        return Triangle(self.table, self.errors)

    def _heading(self) -> str:
        t = self.table
        heading = "Romberg's tableau" if t.is_romberg else "Youngberg's tableau"
        if title := self.title or t.problem.title:
            heading += f" for {title}"
        return f"{heading}, {t.lettering.n} = {t.n}"

    def _summary(self) -> list[tuple[str, str]]:
        t = self.table
        lines = [
            *self._value(),
            ("arithmetic", self._arithmetic()),
            ("step", self._step()),
            ("degree", f"{t.degree}: the rule is exact for polynomials up to this degree"),
        ]
        if not t.is_integral:
            lines.append(("error term", self._error_term()))
        lines.append(("integral", self._integral()))
        if self.errors and not t.is_integral:
            lines.append(("error", self._error(self.errors)))
            if self.errors.predicted is not None:
                lines.append(("predicted", f"{self._size(self.errors.predicted)}: the error term"))
        return lines

    def _value(self) -> list[tuple[str, str]]:
        short = decimal(self.table.value, self._triangle.value_digits)
        if short is not None and not self.table.is_exact:
            return [("value", short)]
        lines = [("value", self._abridged(self.table.value, "value"))]
        if short is not None and short != exact_text(self.table.value):
            lines.append(("decimal", short))
        return lines

    def _arithmetic(self) -> str:
        t, digits = self.table, self._triangle.value_digits
        if t.is_exact:
            given = " on the function's values" if t.problem.is_callable else ""
            return f"{t.arithmetic}, exact{given}"
        if t.arithmetic == "generic":
            return t.arithmetic
        if t.problem.is_callable:
            return f"{t.arithmetic}; {digits} digits are shown, as good as the function's values"
        return f"{t.arithmetic}, rounded to {digits} digits"

    def _step(self) -> str:
        t, grid = self.table, self.table.problem.grid
        if grid and grid.rational:
            step = self._abridged(grid.rational[1], "h")
        elif t.is_exact or (step := decimal(t.h, self._triangle.value_digits) or "") == "":
            step = self._abridged(t.h, "h")
        return step if step == t.lettering.h else f"{t.lettering.h} = {step}"

    def _error_term(self) -> str:
        term = self.table.error_term
        exact = exact_text(term.coefficient)
        if len(exact) <= _LONGEST_COEFFICIENT:
            return str(term)
        about = f"about {decimal_text(term.coefficient, _COEFFICIENT_DIGITS)}"
        return str(term).replace(exact, about, 1)

    def _integral(self) -> str:
        t = self.table
        if t.is_integral and t.is_exact:
            return "equal to this value, exactly"
        if t.integral is not None:
            exact = self._abridged(t.integral, "integral")
            if t.is_integral:
                return f"this value, unrounded: {exact}"
            return f"{exact} (exact; the value above is the rule's)"
        if self.errors and self.errors.is_exact:
            exact = self._abridged(self.errors.integral.value, "integral")
            return f"{exact} (exact; the value above is the rule's)"
        if self.errors:
            integral = self.errors.integral
            return (
                f"{decimal(integral.value, self._triangle.value_digits) or 0} ({integral.status})"
            )
        return "not known: the value above is only the rule's"

    def _error(self, errors: Errors) -> str:
        return f"{self._size(errors.columns[-1][0])}: the value less the integral"

    def _size(self, error: Any) -> str:
        """In symbols if it holds any; and a closed form beside its decimal."""
        if not self._triangle.is_numeric:
            return self._abridged(error, "error")
        shown = error_text(error, self.table.digits or ERROR_DIGITS) or "~0"
        is_closed_form = self.table.integral is None and self._triangle.is_exact
        return f"{self._abridged(error, 'error')}, about {shown}" if is_closed_form else shown

    def _abridged(self, number: Any, member: str) -> str:
        text = exact_text(number)
        hint = f"it is in .{member}" if self.full is None else layout.FULL
        return text if self.full else layout.abridged(text, hint)
