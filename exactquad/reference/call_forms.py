"""The ways to call `integrate`, each brought to an integrand and two limits."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from exactquad.errors import InputError
from exactquad.formula.evaluate.polynomial import exact_integral
from exactquad.formula.functions import vocabulary
from exactquad.formula.reading import is_callable, read_formula
from exactquad.formula.syntax.integrals import ONE
from exactquad.formula.syntax.text import Excerpt, read_text
from exactquad.formula.tree import Name
from exactquad.formula.whole import Combination, Parts, is_range_text, take_apart

_GREEK_FUNCTION = re.compile(r"\b(Gamma|Zeta)\[")


def read_call(f: Any, a: Any, b: Any, variable: Any, values: Any) -> Parts | Combination:
    """One integral or a sum of them, where ``a`` may be a range and ``f`` a whole integral."""
    own = (
        [str(name) for name in values] if values is not None and isinstance(values, Mapping) else []
    )
    given = Parts(f, a, b, variable)
    if isinstance(f, str) and variable is None and a is not None:
        given = given._replace(f=_with_greek_functions(f, own))
    if is_range_text(a) or (is_range(a) and (is_range(b) or is_range_text(b))):
        return _with_named_ranges(given._replace(f=f), own)
    if not is_range(a):
        return take_apart(given, own)
    if b is not None:
        return given  # whose lower limit is then refused, as an array
    ranged = _with_range(given, list(a), own)
    parts = take_apart(ranged, own)
    return parts._replace(points=ranged.points) if isinstance(parts, Parts) else parts


def with_parts(options: Mapping[str, Any], parts: Parts) -> dict[str, Any]:
    """The options of `integrate`, with what the integral itself says of them."""
    changed = {**options, "variable": parts.variable}
    points = options.get("points", ())
    if parts.points and isinstance(points, Iterable) and not isinstance(points, str):
        changed["points"] = [*parts.points, *points]
    if parts.outer:
        changed["outer"] = parts.outer
    if parts.principal:
        changed["principal"] = True
    return changed


def _with_greek_functions(text: str, own: list[str]) -> str:
    """``Gamma[x]`` is valid as plain text, for a parameter times x. But only a polynomial can have
    a parameter with no value, so in anything else it is Mathematica's function."""
    if not set(_GREEK_FUNCTION.findall(text)) - set(own):
        return text
    with suppress(InputError):
        formula = read_formula(text, None, {name: Name(name) for name in own})
        if {"Gamma", "Zeta"} & formula.parameters and exact_integral(
            formula, ONE, Name("b")
        ) is None:
            reading = read_text(text, own, is_number=True)
            return Excerpt.of(reading.tree, reading.notes)
    return text


def is_range(value: Any) -> bool:
    """Whether it is a sequence, as opposed to one limit."""
    is_array = getattr(value, "ndim", 0) == 1
    return is_array or isinstance(value, tuple | list) or type(value).__name__ == "Tuple"


def _with_named_ranges(given: Parts, own: list[str]) -> Parts:
    from exactquad.formula.ranges import named_ranges

    (name, low, high), *outer = named_ranges(given.a, *([] if given.b is None else [given.b]))
    if given.variable is not None and (outer or str(given.variable) != str(name)):
        raise InputError("the ranges name the variables; give no --var (variable= in Python)")
    variable = None if is_callable(given.f) and not outer else name
    parts = Parts(given.f, low, high, variable, outer=tuple(outer))
    if take_apart(parts, [*own, *(str(over[0]) for over in parts.ranges)]) is not parts:
        raise InputError("give all the ranges in the integral, or none of them")
    return parts


def _with_range(given: Parts, items: list[Any], own: list[str]) -> Parts:
    """SymPy's ``(x, a, b)``, or mpmath's ``[a, …, b]``."""
    if len(items) < 2:
        raise InputError("a range needs both limits, as in (x, 0, 1) or [0, 1]")
    variable = given.variable
    is_named = str(items[0]) not in own and _names_variable(items[0], given)
    if is_named and len(items) > 2:
        name, *items = items
        if variable is not None and str(variable) != str(name):
            raise InputError(f"the range is that of {name}, but the variable is {variable}")
        variable = None if is_callable(given.f) else name
    elif is_named and not isinstance(given.a, list):
        raise InputError(f"the range of {items[0]} needs both limits, as in ({items[0]}, 0, 1)")
    return Parts(given.f, items[0], items[-1], variable, tuple(items[1:-1]))


def _names_variable(first: Any, given: Parts) -> bool:
    """A symbol or a name is the variable, but "pi" is a limit. In a list so are "e", and a symbol
    that a SymPy integrand does not hold."""
    if not isinstance(first, str):
        is_held = first in (getattr(given.f, "free_symbols", None) or [first])
        return getattr(first, "is_Symbol", False) and (is_held or not isinstance(given.a, list))
    if first in ("e", "E", "I", "i"):
        return not isinstance(given.a, list)
    return first.isidentifier() and vocabulary.ALIASES.get(first, first) not in vocabulary.CONSTANTS
