"""An integral that is given whole, as text or in SymPy, taken apart into integrand and limits."""

import re
import sys
from collections.abc import Collection
from typing import Any, NamedTuple

from exactquad.errors import InputError
from exactquad.formula.reading import bound_in, notes_on_floats, read_tree
from exactquad.formula.syntax.integrals import (
    Integral,
    holds_integral,
    integral_of,
    is_integral,
    linear_terms,
)
from exactquad.formula.syntax.text import Excerpt, Reading, may_be_pasted, read_text
from exactquad.formula.tree import Name, Node, walk

NamedRange = tuple[Any, Any, Any]  # a variable and its limits

NO_LIMITS = "integrate needs both limits, unless it is given a whole integral"
_NAMED_RANGE = re.compile(r"\s*[^\W\d]\w*\s*=(?!=)")
_OWN_LIMITS = "the integral has limits of its own; give no others"


class Parts(NamedTuple):
    """One integral, as `integrate` takes it. Any ``outer`` ranges follow the innermost."""

    f: Any
    a: Any
    b: Any
    variable: Any = None
    points: tuple[Any, ...] = ()
    principal: bool = False
    outer: tuple[NamedRange, ...] = ()

    @property
    def ranges(self) -> tuple[NamedRange, ...]:
        """Each variable with its limits, innermost first."""
        return (self.variable, self.a, self.b), *self.outer


class Combination(NamedTuple):
    """A sum of multiples of integrals. A factor that is paired with None stands alone."""

    terms: list[tuple[Node, Parts | None]]
    notes: tuple[str, ...] = ()


def is_range_text(value: Any) -> bool:
    """Whether text starts as a named range does, such as ``y=0..x``."""
    return isinstance(value, str) and bool(_NAMED_RANGE.match(value))


def _written_whole(given: Parts, own: Collection[str], left_to_right: bool) -> Reading | None:
    """The reading of text that holds integrals; None for anything else."""
    if not isinstance(given.f, str) or not may_be_pasted(given.f):
        return None
    try:
        reading = read_text(given.f, own, left_to_right=left_to_right)
    except InputError as error:
        if given.a is not None:  # then it is an integrand, and is read as one
            return None
        raise InputError(f"in the integrand: {error}") from None
    return reading if holds_integral(reading.tree) else None


def is_whole(f: Any) -> bool:
    """Whether this is text or a SymPy expression that holds integrals, and so needs no limits."""
    try:
        return _holds_sympy_integral(f) or bool(_written_whole(Parts(f, None, None), (), False))
    except InputError:
        return True  # so that it fails by itself, with its own cause


def take_apart(
    given: Parts, own: Collection[str] = (), left_to_right: bool = False
) -> Parts | Combination:
    """The arguments as they are, unless ``f`` holds integrals. ``own`` are the names with values.

    >>> take_apart(Parts("int(t^2, t = 0..Pi)", None, None))[:4]
    ('t^2', '0', 'pi', 't')
    """
    if type(given.f).__name__ == "Integral":
        return _of_sympy(given)
    reading = _written_whole(given, own, left_to_right)
    if reading is None and (given.a is not None or not _holds_sympy_integral(given.f)):
        return given
    if given.a is not None or given.b is not None:
        raise InputError(_OWN_LIMITS)
    if reading is None:
        return _combination_in_sympy(given.f)
    if (integral := integral_of(reading.tree)) is None:
        return _combination_in_text(reading)
    parts = _parts(integral, reading.notes)
    if given.variable is not None and str(given.variable) != parts.variable:
        raise InputError(f"the integral is over {parts.variable}, not {given.variable}")
    return parts._replace(principal=reading.principal)


def on_a_grid(
    f: Any, a: Any, b: Any, variable: Any, left_to_right: bool = False
) -> tuple[Any, Any, Any, Any]:
    """The integrand, the limits and the variable, for a rule that takes one integral as it is."""
    parts = take_apart(Parts(f, a, b, variable), (), left_to_right)
    if isinstance(parts, Combination) or parts.points or parts.principal or parts.outer:
        raise InputError(
            "a rule on a grid takes one integral in one variable, with no break points and no "
            "principal value"
        )
    return parts.f, parts.a, parts.b, parts.variable


def _parts(integral: Integral, notes: tuple[str, ...] = ()) -> Parts:
    (variable, low, high, points), *others = integral.ranges
    if any(over.points for over in others):
        raise InputError("break points are for one variable; kinks in several are found unaided")
    outer = tuple((over.variable, Excerpt.of(over.low), Excerpt.of(over.high)) for over in others)
    f, a, b = Excerpt.of(integral.integrand, notes), Excerpt.of(low), Excerpt.of(high)
    return Parts(f, a, b, variable, tuple(map(Excerpt.of, points)), outer=outer)


def _combination_in_text(reading: Reading) -> Combination:
    if reading.principal:
        raise InputError("ask for the principal value of a sum of integrals with --principal")
    terms: list[tuple[Node, Parts | None]] = []
    for factor, node in linear_terms(reading.tree, is_integral):
        integral = None if node is None else integral_of(node)
        terms.append((factor, None if integral is None else _parts(integral)))
    return Combination(terms, reading.notes)


def _of_sympy(given: Parts) -> Parts:
    integral = given.f
    if len(integral.limits) > 1 or integral.function.has(type(integral)):
        return _of_nested_sympy(given)
    variable, *limits = integral.limits[0]
    if len(limits) == 2 and (given.a is not None or given.b is not None):
        raise InputError("the Integral has limits of its own; give no others")
    low, high = limits if len(limits) == 2 else (given.a, given.b)
    f, variable = bound_in(integral.function, variable)
    return Parts(f, low, high, variable)


def _of_nested_sympy(given: Parts) -> Parts:
    """An inner integral may have a factor that does not hold its variables."""
    if given.a is not None or given.b is not None:
        raise InputError(_OWN_LIMITS)
    kind, f = type(given.f), given.f
    ranges: list[Any] = []
    while f.has(kind):
        factor, inner = f.as_independent(kind, as_Add=False)
        if type(inner) is not kind:
            raise InputError(
                "an integrand can be a multiple of an inner integral, but nothing else"
            )
        if clash := factor.free_symbols & set(inner.variables):
            raise InputError(
                f"{clash.pop()} is the variable of an integral, and stands outside it too"
            )
        f, ranges = factor * inner.function, [*inner.limits, *ranges]
    if bare := [limits[0] for limits in ranges if len(limits) < 3]:
        raise InputError(f"the range of {bare[0]} needs both limits")
    (variable, low, high), *outer = map(tuple, ranges)
    return Parts(f, low, high, variable, outer=tuple(outer))


def _holds_sympy_integral(f: Any) -> bool:
    return hasattr(type(f), "is_Atom") and f.has(sys.modules["sympy"].Integral)


def _combination_in_sympy(expression: Any) -> Combination:
    """Each integral gives way to a symbol, in which the expression must be linear."""
    sympy = sys.modules["sympy"]
    found = sorted(expression.atoms(sympy.Integral), key=str)
    integrals = {f"integral {k}": integral for k, integral in enumerate(found, 1)}
    symbols = {integral: sympy.Symbol(name) for name, integral in integrals.items()}
    linear = expression.xreplace(symbols)
    tree = read_tree(linear, "the sum of integrals")
    parts: dict[Node | None, Parts] = {
        node: _of_sympy(Parts(integrals[node.text], None, None))
        for node in walk(tree)
        if isinstance(node, Name) and node.text in integrals
    }
    terms = linear_terms(tree, lambda node: node in parts)
    return Combination([(c, parts.get(node)) for c, node in terms], notes_on_floats(linear))
