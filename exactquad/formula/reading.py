"""An integrand and its limits, in whatever form they were given, as checked trees."""

import math
import sys
from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import count
from types import MappingProxyType
from typing import Any

from gmpy2 import mpq

from exactquad.arithmetic.choose import Kind, kind_of
from exactquad.arithmetic.numerals import refuse_mistyped_number
from exactquad.arithmetic.reading import to_rational
from exactquad.errors import InputError
from exactquad.formula.constants.parameters import why_always_undefined
from exactquad.formula.constants.questions import is_real, settled
from exactquad.formula.constants.sizes import check_sizes
from exactquad.formula.functions import vocabulary
from exactquad.formula.functions.lowering import lower
from exactquad.formula.syntax.integrals import holds_integral
from exactquad.formula.syntax.parser import parse
from exactquad.formula.syntax.printing import brief, integral_title, show
from exactquad.formula.syntax.text import Excerpt, Reading, read_text
from exactquad.formula.syntax.tokens import tokenize
from exactquad.formula.tree import (
    INFINITY,
    MINUS_INFINITY,
    Call,
    Foreign,
    Name,
    Node,
    Number,
    call,
    infinite_sign,
    is_constant,
    names,
    substitute,
    walk,
)
from exactquad.limits import MAX_FORMULA_LENGTH, MAX_NESTING

Values = Mapping[str, Node]
NO_VALUES: Values = MappingProxyType({})
_LETTER_CONSTANTS = {"E": "Euler's number", "e": "Euler's number", "I": "the imaginary unit"}
_SHORT_FLOAT_BITS = 40  # a float that needs no more, like 0.375, is taken to be meant exactly
_MPMATH_CONSTANTS = {  # by the name that mpmath prints
    "pi": "pi",
    "e = exp(1)": "E",
    "Euler's constant": "EulerGamma",
    "Catalan's constant": "Catalan",
    "Apery's constant": "zeta(3)",
    "Golden ratio phi": "(1 + sqrt(5))/2",
    "ln(2)": "log(2)",
    "ln(10)": "log(10)",
    "1 deg = pi / 180": "pi/180",
}


@dataclass(frozen=True)
class Formula:
    """An integrand: a tree, and the name in it that is the variable."""

    tree: Node
    variable: str
    notes: tuple[str, ...] = ()  # on how it was read

    @cached_property
    def lowered(self) -> Node:
        """The tree in the evaluators' own functions."""
        return settled(lower(self.tree))

    @cached_property
    def parameters(self) -> set[str]:
        """The free names other than the variable."""
        return names(self.tree) - {self.variable}

    @property
    def is_numeric(self) -> bool:
        """Whether exactquad's own evaluators can turn a number into a number."""
        return not self.parameters and not any(isinstance(n, Foreign) for n in walk(self.tree))

    def at(self, point: Node) -> Node:
        """The tree with the variable replaced."""
        return substitute(self.tree, {self.variable: point})


def is_callable(f: Any) -> bool:
    """Whether an integrand is a Python callable, as opposed to text or an expression."""
    return callable(f) and not hasattr(type(f), "is_Atom")


def read_formula(f: Any, variable: Any = None, values: Values = NO_VALUES) -> Formula:
    """Read text, a SymPy expression or a number. The variable is x, or else the only name
    that is not among the ``values``."""
    if type(f).__name__ == "Lambda" and len(f.variables) == 1:
        f, variable = bound_in(f.expr, f.variables[0])
    elif variable is not None and variable in getattr(f, "free_symbols", ()):
        f, variable = bound_in(f, variable)
    variable = None if variable is None else str(variable)
    if variable in values:
        raise InputError(f"{variable} is the variable, and cannot be given a value")
    reading = read_value(f, "the integrand", variable, values, is_integrand=variable is None)
    if variable is not None and reading.variable not in (None, variable):
        raise InputError(f"the formula is a function of {reading.variable}, not of {variable}")
    tree, variable = reading.tree, variable or reading.variable
    nodes = walk(tree)
    has_infinity = any(type(node) is Call and node.name == INFINITY.name for node in nodes)
    if has_infinity and INFINITY in walk(lower(tree)) and not hasattr(f, "free_symbols"):
        raise InputError("the integrand holds an infinity")
    free = {node.text for node in nodes if isinstance(node, Name)}
    if isinstance(f, str) and "i" in free and len(free) > 1 and variable != "i":
        tree, free = substitute(tree, {"i": Call("I")}), free - {"i"}
    if variable is not None:
        if not variable.lstrip("_").isidentifier() or (
            isinstance(f, str) and not _is_free(variable)
        ):
            raise InputError(f"{variable!r} cannot be the name of the variable")
    elif "x" in free or len(free) <= 1:
        variable = "x" if "x" in free or not free else min(free)
    if variable in values:
        raise InputError(f"{variable} is the variable, and cannot be given a value")
    if isinstance(f, str):
        _refuse_misspellings(free - {variable})
    if variable is None:
        raise InputError(
            f"the formula has the names {', '.join(sorted(free))} and none is x; "
            "say which is the variable with --var (variable= in Python)"
        )
    return Formula(tree, variable, (*reading.notes, *_reading_notes(f, free)))


def _reading_notes(f: Any, free: set[str]) -> tuple[str, ...]:
    """What the writer of a formula may not have meant."""
    if isinstance(f, str):
        if free or isinstance(f, Excerpt):
            return ()
        letters = []
        with suppress(InputError):  # in another notation
            letters = [token.text for token in tokenize(f) if token.text in _LETTER_CONSTANTS]
        if not letters:
            return ()
        return (
            f"The formula has no variable: {letters[0]} is {_LETTER_CONSTANTS[letters[0]]}. To "
            f"integrate over it, give --var {letters[0]} (variable= in Python).",
        )
    return notes_on_floats(f)


def notes_on_floats(f: Any) -> tuple[str, ...]:
    """A note on each rounded float in a SymPy expression."""
    floats = f.atoms(sys.modules["sympy"].Float) if hasattr(f, "atoms") else ()
    return tuple(note for x in sorted(floats) for note in binary_value_note("constant", x))


def binary_value_note(role: str, x: Any) -> list[str]:
    """A note on a float such as 0.1 or math.pi, which is seldom the number that was meant."""
    value = to_rational(x)
    if value.denominator == 1 or value.numerator.bit_length() <= _SHORT_FLOAT_BITS:
        return []
    return [
        f"The {role} {x} is taken at its exact binary value; text such as '0.1' or 'pi' is exact."
    ]


def read_values(values: Any) -> Values:
    """The trees for the values of parameters, by name. A value may hold other parameters."""
    if values is None:
        return NO_VALUES
    if not isinstance(values, Mapping):
        raise InputError(f"values must map names to numbers, as in {{'k': 2}}, not {values!r}")
    given = {str(key): value for key, value in values.items()}
    if wrong := [key for key in given if not key.isidentifier() or not _is_free(key)]:
        raise InputError(f"{wrong[0]!r} cannot be the name of a parameter")
    needs = _needs(given)
    try:
        order = (
            list(TopologicalSorter(needs).static_order()) if any(needs.values()) else list(given)
        )
    except CycleError as error:
        raise InputError(
            f"values depend on each other: {' on '.join(error.args[1][::-1])}"
        ) from None
    trees: dict[str, Node] = {}
    for key in order:
        known = {name: trees[name] for name in needs[key]}
        size = sum(len(walk(tree)) for tree in known.values())
        if size > MAX_FORMULA_LENGTH or any(_depth(tree) > MAX_NESTING for tree in known.values()):
            raise InputError(f"the value of {key} expands past the limits of a formula")
        trees[key] = tree = read_limit(
            given[key], f"the value of {key}", known, may_be_complex=True, is_number=True
        )
        if not is_constant(tree) or infinite_sign(tree):
            raise InputError(f"the value of {key}, {brief(tree)}, is not a number")
    return trees


def _depth(tree: Node) -> int:
    return 1 + max(map(_depth, getattr(tree, "args", ())), default=0)


def _needs(values: Mapping[str, Any]) -> dict[str, set[str]]:
    """The parameters that each value holds. In a value, e, E, I and i are always constants."""
    others = values.keys() - {*_LETTER_CONSTANTS, "i"}
    return {
        key: names_in(value, others, f"the value of {key}") & others
        for key, value in values.items()
    }


def needed_values(values: Mapping[Any, Any], used: Collection[str]) -> dict[Any, Any]:
    """The values of the names that are ``used``, and those that these depend on."""
    needs = _needs({str(key): value for key, value in values.items()})
    found, waiting = set(), list(used)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += needs.get(name, ())
    return {key: value for key, value in values.items() if str(key) in found}


def names_in(value: Any, own: Collection[str], role: str = "the integral") -> set[str]:
    """The names in text or a SymPy expression, where the user's ``own`` names are no constants."""
    if not isinstance(value, str):
        return set(map(str, getattr(value, "free_symbols", ())))
    try:
        return names(read_text(value, own).tree)
    except InputError as error:
        raise InputError(f"in {role}: {error}") from None


def notes_on(*parts: Any, own: Collection[str] = (), is_number: bool = False) -> tuple[str, ...]:
    """How limits or values were read, where they are text that has been read without error."""
    texts = (part for part in parts if isinstance(part, str) and not is_whole_number(part))
    return tuple(
        dict.fromkeys(
            note for text in texts for note in read_text(text, own, is_number=is_number).notes
        )
    )


def is_whole_number(text: str) -> bool:
    """Most limits are, and need no parser."""
    return text.isdigit() and text.isascii() and len(text) < MAX_FORMULA_LENGTH


def read_limit(
    limit: Any,
    role: str,
    values: Values = NO_VALUES,
    may_be_complex: bool = False,
    is_number: bool = False,
) -> Node:
    """Read a limit, which may be infinite or hold parameters. ``role`` names it in errors."""
    if isinstance(limit, str):
        if is_whole_number(limit):
            return Number(mpq(limit))
        refuse_mistyped_number(limit, role)
    tree = read_value(limit, role, values=values, is_number=is_number).tree
    if isinstance(tree, Number):
        return tree
    if isinstance(limit, str) and may_be_complex:
        tree = substitute(tree, {"i": Call("I")})
    if isinstance(limit, str):
        _refuse_misspellings(names(tree))
    if infinite_sign(tree):
        return tree
    if INFINITY in walk(tree):
        raise InputError(f"{role} must be finite, oo or -oo, not {show(tree)}")
    if cause := why_always_undefined(tree):
        raise InputError(f"{role}, {brief(tree)}, is not a finite real number: {cause}")
    if is_constant(tree) and not may_be_complex and not is_real(tree):
        raise InputError(f"{role}, {brief(tree)}, is not a finite real number")
    return tree


def title_of(f: Any, a: Any, b: Any, variable: Any) -> str:
    """An integral in words, as it was read, for headings. Long parts are cut short."""
    formula = read_formula(f, variable)
    return integral_title(formula.tree, formula.variable, read_tree(a, "A"), read_tree(b, "B"))


def read_tree(
    value: Any, role: str, variable: str | None = None, values: Values = NO_VALUES
) -> Node:
    """The tree for text, a SymPy expression or a number of any kind, which is read exactly."""
    return read_value(value, role, variable, values).tree


def read_value(
    value: Any, role: str, variable: str | None = None, values: Values = NO_VALUES, **use: bool
) -> Reading:
    """`read_tree`, with what else text says. `read_text` explains the ``use``."""
    try:
        if not isinstance(value, str):
            reading = Reading(_tree(value))
        else:
            reading = read_text(value, {variable, *values}, **use)
        if reading.notes and holds_integral(reading.tree):  # other notations always have a note
            raise InputError(
                "an integral cannot stand here; a whole integral takes no other limits"
            )
        if values:
            reading = reading._replace(tree=substitute(reading.tree, values))
        check_sizes(reading.tree)
    except InputError as error:
        raise InputError(f"in {role}: {error}") from None
    return reading


def _tree(value: Any) -> Node:
    if type(value) is int:
        return Number(mpq(value))
    if getattr(value, "ndim", 0) or (hasattr(value, "__len__") and not hasattr(value, "ndim")):
        raise InputError("expected one number or formula; an array of them is not supported")
    if kind_of(type(value)) is Kind.SYMBOLIC:
        import sympy

        from exactquad.formula.evaluate.symbolic import from_sympy

        value = value.as_expr() if isinstance(value, sympy.Poly) else value
        if not isinstance(value, sympy.Expr) or value.has(sympy.nan, sympy.zoo):
            raise InputError(f"{value} is not a number or a function")
        refuse_namesakes(value)
        return from_sympy(value)
    if kind_of(type(value)) is Kind.MPMATH and callable(value):  # mp.pi has no fixed precision
        if (text := _MPMATH_CONSTANTS.get(value.name)) is None:
            raise InputError(f"write mpmath's constant {value.name!r} as a formula")
        return parse(text)
    if getattr(value, "imag", 0):
        real, imag = (to_rational(part) for part in (value.real, value.imag))
        return call("add", real, call("mul", imag, Call("I")))
    if value in (math.inf, -math.inf):
        return INFINITY if value > 0 else MINUS_INFINITY
    return Number(to_rational(getattr(value, "real", value)))


def refuse_namesakes(*expressions: Any) -> None:
    """A tree knows a symbol by its name, while SymPy tells two of one name apart."""
    symbols = set().union(*(getattr(expression, "free_symbols", ()) for expression in expressions))
    for name, number in Counter(map(str, symbols)).items():
        if number > 1:
            raise InputError(
                f"{number} different SymPy symbols have the name {name}; they are dummies, or "
                "differ in their assumptions. Use one symbol, or give them different names"
            )


def bound_in(expression: Any, variable: Any) -> tuple[Any, Any]:
    """An integrand and its variable, which gets a new name if the integrand holds its namesake."""
    taken = {str(symbol) for symbol in expression.free_symbols - {variable}}
    if str(variable) not in taken:
        return expression, variable
    numbered = (f"{variable}_{k}" for k in count(1))
    fresh = sys.modules["sympy"].Symbol(next(name for name in numbered if name not in taken))
    return expression.xreplace({variable: fresh}), fresh


def _is_free(name: str) -> bool:
    return name in _LETTER_CONSTANTS or name not in (*vocabulary.ALIASES, *vocabulary.CONSTANTS)


def _refuse_misspellings(parameters: set[str]) -> None:
    for name in sorted(parameters):
        if not vocabulary.is_parameter(name):
            hint = vocabulary.suggestion(name) or "; write * between names that are multiplied"
            raise InputError(f"unknown name {name!r}{hint}")
