"""One integral with its rounded value and its verdict, as people and programs read them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from exactquad.arithmetic.digits import (
    bound_text,
    decimal_text,
    exact_text,
    leading_place,
    scientific_text,
)
from exactquad.batch.cases import Case
from exactquad.batch.rows import Row
from exactquad.comparing.rounding import Rounded
from exactquad.comparing.verdicts import Comparison
from exactquad.display import layout
from exactquad.display.result import failure_json, printed_error, result_json, result_text
from exactquad.errors import InputError
from exactquad.formula.reading import read_formula, read_tree, title_of
from exactquad.formula.syntax.integrals import ONE, Integral, Range
from exactquad.formula.syntax.printing import brief, integral_title
from exactquad.formula.tree import Name, Node
from exactquad.formula.whole import NO_LIMITS, Parts
from exactquad.reference.call_forms import read_call

_DIFFERENCE_DIGITS = 6
_ROLES = ("the integrand", "the lower limit", "the upper limit")
_NO_PROOF = "not proved, since the integral is an estimate"


def heading(case: Case) -> str:
    """A case's integral as it was read, with its parameters still as names."""
    asked = read_call(case.f, case.a, case.b, case.options["variable"], case.values)
    if isinstance(asked, Parts):
        return f"Integral of {_title(asked, case.values)}"
    terms = (_term(factor, parts, case.values) for factor, parts in asked.terms)
    return f"Sum: {' + '.join(terms)}"


def _term(factor: Node, parts: Parts | None, values: Mapping[str, Any]) -> str:
    if parts is None:
        return brief(factor)
    integral = f"integral({_title(parts, values)})"
    return integral if factor == ONE else f"({brief(factor)})*{integral}"


def _title(parts: Parts, values: Mapping[str, Any]) -> str:
    if parts.a is None or parts.b is None:
        raise InputError(NO_LIMITS)
    if parts.outer:
        return _title_of_region(parts, values)
    if not values:
        return title_of(parts.f, parts.a, parts.b, parts.variable)
    variable = read_formula(parts.f, parts.variable, dict.fromkeys(values, ONE)).variable
    kept = {name: Name(name) for name in values}
    f, a, b = (
        read_tree(text, role, variable, kept) for text, role in zip(parts, _ROLES, strict=False)
    )
    return integral_title(f, variable, a, b)


def _title_of_region(parts: Parts, values: Mapping[str, Any]) -> str:
    kept = {name: Name(name) for name in (*values, *(str(over[0]) for over in parts.ranges))}
    ranges = (
        Range(str(name), read_tree(a, _ROLES[1], None, kept), read_tree(b, _ROLES[2], None, kept))
        for name, a, b in parts.ranges
    )
    return Integral(read_tree(parts.f, _ROLES[0], None, kept), tuple(ranges)).title


def row_json(row: Row, exact: bool = False) -> dict[str, Any]:
    """The object of a result or of a failure, with ``rounded`` and ``against`` if asked for.

    If an ``exact`` value was asked for, it has the key ``conjecture``.
    """
    if row.result is None:
        assert row.failure is not None
        return failure_json(row.failure)
    data = result_json(row.result)
    if exact:
        data.setdefault("conjecture", None)
    if row.rounded is not None:
        data["rounded"] = _rounded_json(row.rounded)
    if row.against is not None:
        data["against"] = _comparison_json(row.against)
    return data


def row_text(row: Row, title: str, full: bool) -> str:
    """A result, then its rounded value and the verdict."""
    assert row.result is not None
    more = []
    if row.rounded is not None:
        more.append(_rounded_text(row.rounded))
    if row.against is not None:
        more.append(_comparison_text(row.against))
    return result_text(replace(row.result, notes=row_notes(row)), title, full, more)


def row_notes(row: Row) -> tuple[str, ...]:
    """The notes of the result, of its rounding and of the verdict."""
    parts = (row.result, row.rounded, row.against)
    return tuple(note for part in parts if part is not None for note in part.notes)


def _rounded_json(rounded: Rounded) -> dict[str, Any]:
    value = exact_text(rounded.real)
    if rounded.imag:
        value += f" {'-' if rounded.imag < 0 else '+'} {exact_text(abs(rounded.imag))}*I"
    return {
        "format": rounded.format,
        "value": value,
        "decimal": rounded.decimal,
        "hex": rounded.hex,
        "proved": rounded.proved,
        "notes": list(rounded.notes),
    }


def _rounded_text(rounded: Rounded) -> str:
    lines = [(rounded.format, rounded.decimal)]
    if rounded.hex is not None:
        lines.append(("hex", rounded.hex))
    basis = "proved" if rounded.proved else _NO_PROOF
    return layout.fields([*lines, ("rounded", f"to nearest, ties to even ({basis})")])


def _comparison_json(comparison: Comparison) -> dict[str, Any]:
    """``error`` bounds the distance from the printed ``difference`` to the true one."""
    difference = decimal_text(comparison.difference, max(1, _known_digits(comparison)))
    return {
        "value": comparison.claim,
        "verdict": comparison.verdict,
        "proved": comparison.proved,
        "digits": comparison.digits,
        "difference": difference,
        "error": bound_text(printed_error(comparison.difference, comparison.error, difference)),
        "ulps": _ulps_text(comparison.ulps),
        "format": comparison.format,
        "notes": list(comparison.notes),
    }


def _comparison_text(comparison: Comparison) -> str:
    data = _comparison_json(comparison)
    lines = [("against", data["value"])]
    if comparison.verdict == "equal":
        return layout.fields([*lines, ("verdict", "equal (proved by exact algebra)")])
    digits = f"{comparison.digits} digit{'' if comparison.digits == 1 else 's'}"
    if comparison.verdict == "consistent":
        basis = "" if comparison.proved else f" ({_NO_PROOF})"
        lines.append(("verdict", f"consistent to {digits}{basis}"))
    else:
        basis = "proved" if comparison.proved else _NO_PROOF
        lines += [("verdict", f"refuted ({basis})"), ("correct", digits)]
    if not comparison.difference:
        lines.append(("difference", f"at most {data['error']} in size"))
    elif _known_digits(comparison) < _DIFFERENCE_DIGITS:
        lines.append(("difference", f"{data['difference']} +/- {data['error']}"))
    else:
        lines.append(("difference", data["difference"]))
    if data["ulps"] is not None:
        lines.append(("ulps", f"{data['ulps']} in {comparison.format}"))
    return layout.fields(lines)


def _known_digits(comparison: Comparison) -> int:
    """The digits of the difference that stand above its error, as far as they are printed."""
    size = max(abs(comparison.difference.real), abs(comparison.difference.imag))
    if not size or not comparison.error:
        return _DIFFERENCE_DIGITS
    return min(_DIFFERENCE_DIGITS, int(leading_place(size) - leading_place(comparison.error)) - 1)


def _ulps_text(ulps: float | None) -> str | None:
    """Two places, or three digits and an exponent."""
    if ulps is None or ulps == math.inf:
        return None
    if ulps >= 1000:
        return scientific_text(ulps, 3)
    return f"{ulps:.2f}" if ulps < 10 else f"{ulps:.3g}"
