"""Each entry of a tableau less the integral."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from flint import acb, arb

from exactquad.arithmetic.balls import bits_for, log2_size, precision, to_mpf, to_mpmath
from exactquad.arithmetic.choose import choose
from exactquad.arithmetic.digits import bound_text, exact_text, leading_place
from exactquad.errors import InputError, IntegrationError
from exactquad.formula.constants.values import enclose_value
from exactquad.limits import MAX_DIGITS
from exactquad.result import Result, Status, ball_of
from exactquad.sampling.job import GUARD_BITS
from exactquad.tableaux.prediction import predicted_error
from exactquad.tableaux.table import Tableau

# These two affect only how small an error can be resolved, and at what cost.
_SPARE_DIGITS = 20
_LAST_TRY = 3  # times the digits that the error term suggests
_MOST_SYMBOLS, _MOST_TERMS, _MOST_DEGREE = 4, 60, 24  # of an error that is factored; cost only


@dataclass(frozen=True)
class Errors:
    """``columns`` are exact or mpmath numbers, and None where an error is too small to resolve.

    ``predicted`` is the value of the leading error term, or None if that is not known.
    """

    columns: list[list[Any]]
    integral: Result
    is_exact: bool = False
    notes: tuple[str, ...] = ()
    predicted: Any = None


def errors_of(
    table: Tableau,
    digits: int,
    in_balls: Callable[[int], Tableau],
    integral_to: Callable[[int], Result],
    exact: bool = False,
) -> Errors:
    """The errors, exactly or with ``digits`` correct digits each.

    An error is a difference of nearly equal numbers, so both are needed to many more digits. The
    two functions give the paper's tableau in mpmath arithmetic and the integral, to any digits.
    With ``exact``, the integral may have a proved closed form, which makes the errors exact.
    """
    is_known = table.integral is not None or (exact and integral_to(digits).status is Status.EXACT)
    if table.is_exact and is_known:
        errors = _exactly(table, integral := integral_to(digits))
        if exact:  # a closed form in symbols may exclude some of their values
            errors = replace(errors, notes=tuple(n for n in integral.notes if n not in table.notes))
    else:
        errors = _numerically(table, digits, in_balls, integral_to)
        if exact:
            note = "No closed form was proved for the integral, so the errors are rounded."
            errors = replace(errors, notes=(*errors.notes, note))
    if table.is_integral:
        return errors
    predicted = predicted_error(table, digits, errors.is_exact)
    return replace(errors, predicted=_factored(predicted))


def _numerically(
    table: Tableau,
    digits: int,
    in_balls: Callable[[int], Tableau],
    integral_to: Callable[[int], Result],
) -> Errors:
    if not enclose_value(table.value, 8).is_finite():
        raise InputError(
            "the errors need the integral, which is not known: the formula or its limits hold a "
            "symbol, or a function that only SymPy knows"
        )
    errors = None
    for working_digits in _precisions(table, digits):
        try:
            integral = integral_to(working_digits)
        except IntegrationError as error:
            if errors is None:
                raise type(error)(f"the errors need the integral, but {error}") from None
            break
        balls = in_balls(working_digits)
        balls = balls.romberg if table.is_romberg else balls
        errors = _subtracted(balls, integral, working_digits, digits)
        if not any(error is None for column in errors.columns for error in column):
            break
    assert errors is not None  # there is at least one precision
    return errors


def _exactly(table: Tableau, integral: Result) -> Errors:
    arithmetic = choose([table.value, integral.value])
    read, exact = arithmetic.read, arithmetic.read(integral.value)
    columns = [
        [_factored(arithmetic.finish(read(x) - exact)) for x in column] for column in table.columns
    ]
    return Errors(columns, integral, is_exact=True)


def _factored(error: Any) -> Any:
    """A polynomial in free symbols, in factors if that is shorter; anything else as it is."""
    symbols = getattr(error, "free_symbols", ())
    if not 0 < len(symbols) <= _MOST_SYMBOLS or not error.is_polynomial(*symbols):
        return error
    import sympy

    from exactquad.arithmetic.masks import masked, unmasked

    whole = sympy.expand(masked(error))
    if len(whole.args) > _MOST_TERMS or len(whole.free_symbols) > _MOST_SYMBOLS:
        return error
    if whole.free_symbols and sympy.total_degree(whole) > _MOST_DEGREE:
        return error
    return min(error, unmasked(sympy.factor(whole)), key=lambda form: len(exact_text(form)))


def _precisions(table: Tableau, digits: int) -> Iterator[int]:
    """First a few more digits, and then as many as cancel if f's derivatives are like f in size."""
    term, step = table.error_term, enclose_value(table.h, 8)
    log_step = -math.log10(table.n)
    if not step.is_zero():
        log_step = min(log_step, log2_size(step) * math.log10(2))
    cancelling = max(0, -math.floor(leading_place(term.coefficient) + term.power * log_step))
    likely = digits + _SPARE_DIGITS + cancelling
    tries = {min(d, MAX_DIGITS) for d in (digits + _SPARE_DIGITS, likely, _LAST_TRY * likely)}
    yield from sorted(tries)


def _subtracted(table: Tableau, integral: Result, working_digits: int, digits: int) -> Errors:
    bits, unresolved = bits_for(working_digits) + 2 * GUARD_BITS, list[arb]()

    def resolved(error: acb) -> Any:
        if error.is_zero() or error.rel_accuracy_bits() >= bits_for(digits) + GUARD_BITS:
            return to_mpmath(error)
        unresolved.append(error.abs_upper())
        return None

    with precision(bits):
        true = ball_of(integral, bits)
        columns = [
            [
                0 if table.degree_of(j) >= table.problem.degree else resolved(x - true)
                for x in column
            ]
            for j, column in enumerate(table.working_columns)
        ]
    notes = []
    if unresolved:
        bound = bound_text(to_mpf(max(unresolved)))
        notes.append(
            f"Some errors are too small to resolve, and are given as zero: each is below {bound}."
        )
    if integral.status is Status.ESTIMATED:
        notes.append("The integral is estimated and not proved, so the errors are estimates too.")
    return Errors(columns, integral, notes=tuple(notes))
