"""Tableaux in mpmath numbers whose every digit is checked in ball arithmetic."""

from collections.abc import Callable

from flint import acb

from exactquad.arithmetic.balls import bits_for, log2_radius, to_mpf
from exactquad.arithmetic.digits import bound_text
from exactquad.arithmetic.multiprecision import MpmathArithmetic
from exactquad.errors import IntegrationError
from exactquad.formula.constants import MOST_EXTRA_BITS, is_settled
from exactquad.formula.values import enclose_value
from exactquad.method.sums import Sums
from exactquad.method.table import Table, ingredients, working_entries

Source = Callable[[MpmathArithmetic], tuple[Sums, acb]]


def settle(
    source: Source, shape: Callable[[Sums, acb], list[Table]], bits: int, detail: int = 0
) -> tuple[Table, tuple[str, ...]]:
    """Raise the working precision until each entry has ``bits`` correct bits, or is plainly zero.

    ``source`` gives the sums and the step in an arithmetic, and ``shape`` the tables to check.
    Returns the first table, with a note if its value cannot be told from zero.
    """
    zero_bits, extra = 2 * bits + 2 * detail + 64, 96
    while extra <= MOST_EXTRA_BITS + 2 * zero_bits:
        tables = shape(*source(MpmathArithmetic(bits, bits + extra)))
        entries = [working_entries(table) for table in tables]
        unsettled = [z for some in entries for z in some if not is_settled(z, bits + 2, zero_bits)]
        if not unsettled:
            return tables[0], _zero_note(entries[0][-1])
        extra *= 3
        if all(z.contains(0) for z in unsettled):  # go straight to where zero is decided
            extra = max(
                extra, int(min(extra + max(map(log2_radius, unsettled)) + zero_bits, 2**14))
            )
    raise IntegrationError(
        f"the entries lose more than {MOST_EXTRA_BITS:,} bits to cancellation, so no digit is sure"
    )


def _zero_note(value: acb) -> tuple[str, ...]:
    if value.is_zero() or not value.contains(0):
        return ()
    bound = bound_text(to_mpf(value.abs_upper()))
    return (f"The value cannot be told from zero: its size is below {bound}.",)


def rounded(table: Table, digits: int) -> Table:
    """An exact table in mpmath numbers: far cheaper to fill when the fractions are long."""
    sums, h = ingredients(table)

    def source(arithmetic: MpmathArithmetic) -> tuple[Sums, acb]:
        def read(x: object) -> acb:
            return enclose_value(x, arithmetic.working_bits)

        with arithmetic.working():
            return sums.converted(arithmetic, read), read(h)

    def shape(sums: Sums, h: acb) -> list[Table]:
        return [Table(sums, h, table.order, classical=table.is_romberg)]

    return settle(source, shape, bits_for(digits) + 16, detail=1000)[0]
