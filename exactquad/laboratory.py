"""`roundoff`: where each lost digit went."""

from collections.abc import Callable, Iterable
from typing import Any

from exactquad.arithmetic.balls import bits_for
from exactquad.arithmetic.formats import ROUNDINGS, read_format
from exactquad.arithmetic.rational import to_fraction
from exactquad.arithmetic.reading import to_rational
from exactquad.errors import InputError, IntegrationError
from exactquad.formula.reading import (
    infinite_sign,
    is_callable,
    read_formula,
    read_limit,
    read_tree,
)
from exactquad.formula.tree import Node, call, is_constant
from exactquad.limits import MAX_FORMAT_DIGITS, MAX_N_ROUNDOFF, one_of, whole_number
from exactquad.method.divisors import rows
from exactquad.rounding.budget import Setup
from exactquad.rounding.findings import Findings, Reference, SweepFindings
from exactquad.rounding.recipes import RECIPES
from exactquad.rounding.sources import GivenSamples, Source, stand_in
from exactquad.rounding.summation import SUMMATIONS
from exactquad.sampling.grid import Grid
from exactquad.sampling.samples import Samples
from exactquad.tableaux import as_sequence

_EXTRA_DIGITS = 25  # the integral and the true samples get twice the format's digits, and these
_WIDEST_NAMED_FORMAT = 36  # digits; a comparison with Romberg runs through all named formats


class Sweep(SweepFindings):
    """What `Report.sweep` returns."""

    def figure(self) -> Any:
        """A Matplotlib figure of the errors of the paper's rule, Romberg's and Simpson's."""
        from exactquad.display.roundoff_plots import sweep_figure

        return sweep_figure(self)

    def __repr__(self) -> str:
        from exactquad.display.roundoff import sweep_text

        return sweep_text(self)


class Report(Findings):
    """What `roundoff` returns."""

    def sweep(
        self,
        over: str = "n",
        values: Iterable[int] | None = None,
        *,
        progress: Callable[[float], None] | None = None,
    ) -> Sweep:
        """Repeat the experiment over "n" or "precision": by default, up to this report's own."""
        return Sweep(over, self._sweep_rows(over, values, progress), self)

    def figure(self) -> Any:
        """A Matplotlib figure of the computed tableau, coloured by correct digits."""
        from exactquad.display.roundoff_plots import tableau_figure

        return tableau_figure(self)

    def __repr__(self) -> str:
        from exactquad.display.roundoff import budget_text

        return budget_text(self)


def roundoff(
    f: Any,
    a: Any = None,
    b: Any = None,
    n: int | None = None,
    *,
    format: str = "binary64",
    rounding: str = "nearest",
    seed: int = 0,
    recipe: str = "trapezoid",
    summation: str = "plain",
    order: Iterable[int] | None = None,
    decimals: int | None = None,
    reference: Any = None,
    variable: Any = None,
) -> Report:
    """Run the paper's rule in an emulated format, and account for its error exactly.

    ``f`` is text, a SymPy expression or a callable; or the samples from a to b; or what `sample`
    returns. Truncation is measured against ``reference`` or else `integrate`; for samples with no
    reference it is left at zero. The other options are described in docs/roundoff.md.

    >>> report = roundoff("x^2", 0, 1, 2, format="binary16")
    >>> report.value, report.parts["extrapolation"], report.parts["summation"]
    (Fraction(1365, 4096), Fraction(-1, 12288), Fraction(0, 1))
    """
    fmt = read_format(format)
    digits = max(2 * fmt.digits, _WIDEST_NAMED_FORMAT) + _EXTRA_DIGITS
    bits = bits_for(digits)
    options = (
        one_of("rounding", rounding, ROUNDINGS),
        whole_number("seed", seed, 2**64, least=0),
        one_of("recipe", recipe, RECIPES),
        one_of("summation", summation, SUMMATIONS),
        None if decimals is None else whole_number("decimals", decimals, MAX_FORMAT_DIGITS, 0),
    )
    has_samples = isinstance(f, Iterable) and not isinstance(f, str)
    source, n = _given(f, a, b, n, bits) if has_samples else _sampled(f, a, b, n, variable, bits)
    setup = Setup(source, n, rows(n, order), fmt, *options)
    source.true(n)  # a pole on the grid is bad input, whatever the integral does
    if reference is not None:
        return Report(setup, _given_reference(reference, bits))
    return Report(setup, None if has_samples else _integral(f, a, b, variable, digits))


def _sampled(f: Any, a: Any, b: Any, n: Any, variable: Any, bits: int) -> tuple[Source, int]:
    grid = Grid.read(a, b, n, MAX_N_ROUNDOFF)
    integrand = f if is_callable(f) else read_formula(f, variable)
    if not grid.is_numeric or not (is_callable(f) or integrand.is_numeric):
        raise InputError("round-off needs numbers, but the formula or a limit holds a free symbol")
    return Source(integrand, grid.a, grid.b, bits), grid.n


def _given(y: Any, a: Any, b: Any, n: Any, bits: int) -> tuple[Source, int]:
    samples = as_sequence(y.y if isinstance(y, Samples) else y)
    count = whole_number("the number of samples", len(samples), MAX_N_ROUNDOFF + 1, least=2)
    if n not in (None, count - 1):
        raise InputError(f"there are {count} samples, so n is {count - 1}, not {n}")
    ends: tuple[Node, Node]
    if isinstance(y, Samples):
        ends = read_tree(0, "a"), call("mul", count - 1, _constant(y.h, "the step"))
    elif a is None or b is None:
        raise InputError("samples need their limits a and b")
    else:
        ends = _constant(a, "the lower limit"), _constant(b, "the upper limit")
    return GivenSamples(samples, *ends, bits), count - 1


def _constant(value: Any, role: str) -> Node:
    if not is_constant(tree := read_limit(value, role)) or infinite_sign(tree):
        raise InputError(f"{role} must be a finite number")
    return tree


def _given_reference(value: Any, bits: int) -> Reference:
    given = stand_in(_constant(getattr(value, "value", value), "the reference"), bits)
    error = given.radius + to_rational(getattr(value, "error", 0))
    status = str(getattr(value, "status", "unchecked"))
    return Reference(to_fraction(given.value), to_fraction(error), status, "given")


def _integral(f: Any, a: Any, b: Any, variable: Any, digits: int) -> Reference:
    from exactquad.reference.integrate import integrate

    try:
        result = integrate(f, a, b, digits=digits, variable=variable)
    except IntegrationError as error:
        reason = f"{error}. Truncation needs the integral: give it with --reference (reference=)"
        raise type(error)(reason, error.result) from None
    found = _given_reference(result, bits_for(digits))
    return Reference(found.value, found.error, found.status, "integrate")
