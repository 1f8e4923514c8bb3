"""The closed forms of the terms of a sum of integrals, and the conjecture that they add up to."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from exactquad.errors import InputError, IntegrationError
from exactquad.formula.reading import read_tree
from exactquad.formula.whole import Parts
from exactquad.reference.exact.numeric import NO_FORM, with_conjecture
from exactquad.reference.exact.values import to_expression
from exactquad.result import Result, Status, noted


class Forms:
    """Each term's closed form is sought once. A search that fails leaves the term its number."""

    def __init__(self, seek: Callable[[Parts], Result]) -> None:
        self._seek = seek
        self._found: dict[Parts, Result | None] = {}

    def added_to(self, parts: Parts, number: Result) -> Result:
        """The term's exact result, or else its number with what the search has to say."""
        if parts not in self._found:
            self._found[parts] = None
            with suppress(IntegrationError):
                self._found[parts] = self._seek(parts)
        if (found := self._found[parts]) is None:
            return noted(number, f"{NO_FORM} sought for a term, since the time ran out.")
        if found.status is Status.EXACT:
            return found
        notes = (note for note in found.notes if note.startswith(NO_FORM))
        return noted(replace(number, conjecture=found.conjecture), *notes)


def with_conjecture_of_sum(
    total: Result, results: Mapping[Parts, Result], add_up: Callable[[Mapping[Parts, Result]], Any]
) -> Result:
    """There is one only if every term has a closed form, proved or not."""
    unproved = [result for result in results.values() if result.status is not Status.EXACT]
    if not unproved or any(result.conjecture is None for result in unproved):
        return total
    forms = {
        parts: result if result.conjecture is None else replace(result, value=result.conjecture)
        for parts, result in results.items()
    }
    with suppress(InputError):
        conjecture = to_expression(read_tree(add_up(forms), "the sum"))
        return with_conjecture(total, conjecture, "It adds up the closed forms of the terms.")
    return total
