"""The readings of the floats in a sum of integrals.

Each term may be the same to 12 digits in both readings, while the sum, where they cancel, is not.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

from gmpy2 import mpq

from exactquad.errors import DivergenceError, IntegrationError
from exactquad.formula.constants.recognition import is_rounded, recognised
from exactquad.formula.tree import Node
from exactquad.reference.floats.choosing import on_binary, on_meant
from exactquad.reference.floats.closeness import gap
from exactquad.reference.floats.readings import READ_AS_MEANT, read_as, still_true
from exactquad.result import Result, noted

# With these meanings for the floats in its factors, and this option for those in its integrals.
Sum = Callable[[Mapping[mpq, Node], str], Result]


def sum_by_reading(total: Sum, sizes: frozenset[mpq], floats: str) -> Result:
    """The sum, in one reading throughout. ``sizes`` are those of all its floats."""
    rounded = sorted(filter(is_rounded, sizes))
    known = {size: meaning for size in rounded if (meaning := recognised(size))}
    if floats == "binary" or not known:
        return total({}, floats)

    def meant(*because: str) -> Result:
        result = total(known, "meant")
        notes = (note for note in still_true(result.notes) if not note.startswith(READ_AS_MEANT))
        return replace(result, notes=(" ".join([read_as(known), *because]), *notes))

    if floats == "meant":
        return meant()
    given = total({}, floats)
    if any(note.startswith(READ_AS_MEANT) for note in given.notes):  # in one of the terms
        return meant()
    if getattr(given.value, "free_symbols", None):
        return given
    try:
        other = meant(on_binary(given))
    except DivergenceError:
        raise
    except IntegrationError as error:
        return noted(given, on_meant(error))
    return other if gap(given, other) else given
