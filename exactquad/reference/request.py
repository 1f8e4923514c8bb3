"""What is to be integrated, from whatever the caller handed over."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gmpy2 import mpq

from exactquad.arithmetic.choose import Kind, kind_of
from exactquad.arithmetic.reading import to_rational
from exactquad.callables.calling import AsIntegrand
from exactquad.errors import InputError, IntegrationError
from exactquad.formula.constants.parameters import why_always_undefined
from exactquad.formula.reading import (
    Formula,
    binary_value_note,
    is_callable,
    names_in,
    needed_values,
    notes_on,
    read_formula,
    read_limit,
    read_values,
    refuse_namesakes,
)
from exactquad.formula.syntax.printing import show
from exactquad.formula.tree import Node, is_constant
from exactquad.formula.whole import NO_LIMITS
from exactquad.result import Result

NO_CLOSED_FORM = "no closed form was reached"  # with a free symbol, there are no digits to miss


@dataclass(frozen=True)
class Request:
    """There is a ``formula``, or a Python ``function`` with its further ``args``, or both, once
    the function has been recorded."""

    formula: Formula | None
    function: Callable[..., Any] | None
    args: tuple[Any, ...]
    a: Node
    b: Node
    points: list[Node]
    notes: tuple[str, ...]
    floats: frozenset[mpq] = frozenset()  # the sizes of the numbers that came as floats

    @property
    def is_symbolic(self) -> bool:
        """Whether a free symbol is left."""
        has_parameters = self.formula is not None and bool(self.formula.parameters)
        return has_parameters or not (is_constant(self.a) and is_constant(self.b))

    @property
    def call(self) -> AsIntegrand:
        """The function, of its variable alone."""
        assert self.function is not None
        return AsIntegrand(self.function, self.args)

    def finished(self, result: Result) -> Result:
        """The result, with what there is to say about the input."""
        if self.formula is None:
            return replace(result, notes=(*result.notes, *self.notes))
        notes = (*result.notes, *self.formula.notes, *self.notes)
        return replace(result, formula=show(self.formula.tree), notes=notes)


def read_request(
    f: Any,
    a: Any,
    b: Any,
    *,
    points: Iterable[Any] = (),
    variable: Any = None,
    values: Mapping[Any, Any] | None = None,
    args: Sequence[Any] = (),
) -> Request:
    """Check the integrand, the limits and the options that go with them."""
    if a is None or b is None:
        raise InputError(NO_LIMITS)
    if isinstance(points, str) or not hasattr(points, "__iter__"):
        raise InputError(f"points must be a list of break points, not {points!r}")
    given = read_values(values)
    if given:  # a value goes to every symbol of its name
        refuse_namesakes(*(s for x in (f, a, b) for s in _symbols_named(x, given)))
    roles = [
        (a, "the lower limit"),
        (b, "the upper limit"),
        *((x, "a break point") for x in points),
    ]
    low, high, *breaks = (read_limit(x, role, given, may_be_complex=True) for x, role in roles)
    notes = notes_on_numbers((a, b), values)
    notes += notes_on(*(x for x, _ in roles), own=given)
    notes += _notes_on_values(values or {})
    used = set().union(*(names_in(x, given) for x, _ in roles if given))
    if is_callable(f):
        args = tuple(args) if isinstance(args, tuple | list) else (args,)
        formula, function = None, f
    elif isinstance(args, tuple | list) and not args:
        formula, function = read_formula(f, variable, given), None
        used |= names_in(f, {*given, formula.variable}) if given else set()
        if cause := why_always_undefined(formula.tree, formula.variable):
            raise IntegrationError(f"the integrand has no finite value: {cause}")
    else:
        raise InputError("args are for a Python function; give a formula's parameters as values=")
    refuse_unused(values, given, used)
    inputs = (*([f] if function is None else []), *(x for x, _ in roles), *(values or {}).values())
    floats = sizes_of_floats(inputs)
    unique = tuple(dict.fromkeys(notes))
    return Request(formula, function, tuple(args), low, high, breaks, unique, floats)


def refuse_unused(
    values: Mapping[Any, Any] | None, given: Mapping[str, Node], used: set[str]
) -> None:
    """Refuse a value that neither the ``used`` names need, nor the values of those."""
    if unused := sorted(given.keys() - set(map(str, needed_values(values or {}, used)))):
        raise InputError(
            f"a value is given for {', '.join(unused)}, which the integral does not hold"
        )


def _symbols_named(value: Any, given: Mapping[str, Node]) -> list[Any]:
    return [symbol for symbol in getattr(value, "free_symbols", ()) if str(symbol) in given]


def _notes_on_values(values: Mapping[Any, Any]) -> list[str]:
    own = set(map(str, values))
    letters = own & {"e", "E", "I", "i"}
    held = set().union(*(names_in(value, own) for value in values.values() if letters))
    return [
        *notes_on(*values.values(), own=own - letters, is_number=True),
        *(
            f"In a value, {x} is the constant, and not the parameter {x}."
            for x in sorted(held & letters)
        ),
    ]


def notes_on_numbers(limits: Iterable[Any], values: Mapping[Any, Any] | None) -> list[str]:
    """A note on each rounded float among the limits and the values."""
    notes = [note for x in limits for note in _float_note("limit", x)]
    return notes + [note for x in (values or {}).values() for note in _float_note("value", x)]


def sizes_of_floats(inputs: Iterable[Any]) -> frozenset[mpq]:
    """The sizes of the numbers that came as floats."""
    return frozenset(abs(to_rational(part)) for x in inputs for part in _floats_in(x))


def _float_note(role: str, x: Any) -> list[str]:
    return [note for part in _floats_in(x) for note in binary_value_note(role, part)]


def _floats_in(x: Any) -> list[Any]:
    """mpmath's own constants, such as mp.pi, are callable, and are read exactly."""
    if type(x) in (str, int):
        return []
    if kind_of(type(x)) is Kind.SYMBOLIC:
        return [atom for atom in x.atoms() if atom.is_Float]
    if kind_of(type(x)) in (Kind.FLOAT, Kind.MPMATH) and not callable(x):
        return [part for part in (x.real, x.imag) if part - part == 0]
    return []
