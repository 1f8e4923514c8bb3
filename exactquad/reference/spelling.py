"""A word on how a request was read, for its result or for its refusal."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from typing import Any

from exactquad.arithmetic.numerals import minding_fortran
from exactquad.errors import InputError, IntegrationError
from exactquad.formula.syntax.printing import brief
from exactquad.formula.syntax.text import read_text
from exactquad.result import Result

_LONGEST_SHOWN = 200


def _reading_of(f: Any, declared: set[str]) -> tuple[str, ...]:
    """A refusal has no heading, and may be due to a reading that was not meant."""
    if isinstance(f, str):
        with suppress(InputError):
            if (reading := read_text(f, declared, is_integrand=True)).notes:
                return (*reading.notes, f"The integrand is {brief(reading.tree, _LONGEST_SHOWN)}.")
    return ()


def with_notes_on_spelling(run: Callable[..., Result]) -> Callable[..., Result]:
    """``run(f, a, b, **options)``, whose result or refusal says how ``1.5D-3`` was read."""

    @wraps(run)
    def noted(f: Any, a: Any, b: Any, **options: Any) -> Result:
        points, values = options.get("points"), options.get("values")
        points = points if isinstance(points, list | tuple) else ()  # an iterator would be used up
        values = values if values is not None and isinstance(values, Mapping) else {}
        declared = {str(name) for name in (*values, options.get("variable"))}
        with minding_fortran(f, a, b, *points, *values.values(), declared=declared) as notes:
            try:
                result = run(f, a, b, **options)
            except IntegrationError as error:
                error.args = ("\n".join([str(error), *_reading_of(f, declared)]), *error.args[1:])
                raise
        return replace(result, notes=(*result.notes, *notes)) if notes else result

    return noted
