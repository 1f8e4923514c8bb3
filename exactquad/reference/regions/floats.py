"""The two readings of the floats in an integral over a region: binary, and as they are meant."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from gmpy2 import mpq

from exactquad.arithmetic.balls import precision
from exactquad.certify.regions.region import Region
from exactquad.errors import InputError, IntegrationError, Refusal
from exactquad.formula.constants.values import enclose_value
from exactquad.formula.reading import Formula
from exactquad.formula.tree import call
from exactquad.reference.regions.attempts import Settings
from exactquad.reference.request import Request
from exactquad.result import Result

_BITS = 128
_TRIAL = 0.3  # of the time that is left, for the binary reading once the meant one is known

Solve = Callable[[Region, Settings], Result]


def by_reading(
    region: Region,
    sizes: frozenset[mpq],
    floats: str,
    notes: tuple[str, ...],
    solve: Solve,
    settings: Settings,
) -> tuple[Region, Result]:
    """With ``floats`` auto, the binary reading stands if both have the same first digits."""

    def noted(result: Result, more: tuple[str, ...]) -> Result:
        return replace(result, notes=tuple(dict.fromkeys((*result.notes, *more))))

    if floats == "binary" or not sizes:
        return region, noted(solve(region, settings), notes)
    from exactquad.reference.floats.readings import as_given

    zero = call("add")
    readings = as_given(Request(Formula(region.whole, ""), None, (), zero, zero, [], notes, sizes))
    if not readings.differ:
        return region, noted(solve(region, settings), notes)
    integrand, *ends = readings.meant.formula.tree.args  # type: ignore[union-attr]
    meant = Region(integrand, tuple(zip(ends[::2], ends[1::2], strict=True)), region.names)
    result = solve(meant, settings)
    if floats == "auto":
        with (
            suppress(IntegrationError, InputError, Refusal),
            settings.budget.rest(share=_TRIAL) as rest,
        ):
            binary = solve(region, replace(settings, budget=rest))
            if getattr(binary.value, "free_symbols", None) or _agree(binary, result):
                return region, noted(binary, notes)
    return meant, noted(result, (readings.what_was_read(), *readings.meant.notes))


def _agree(a: Result, b: Result) -> bool:
    from exactquad.reference.floats.closeness import AGREED_DIGITS

    digits = min(AGREED_DIGITS, a.digits - 1)
    with precision(_BITS):
        x, y = (enclose_value(result.value, _BITS) for result in (a, b))
        return bool(abs(x - y) <= 10.0**-digits * abs(y)) and bool(a.value) == bool(b.value)
