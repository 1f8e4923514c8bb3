"""The notation in which the proofs are written, and its value in SymPy.

A formula is written once. The same tree is evaluated for the check and printed for the reader,
so the two cannot differ. The syntax is that of Python's expressions, with these additions:

    x^2   U_1   A[n, m]   f'''(a)   f[5](a)   [brackets]   a = b   a ~ 0.33 (rounds to)
    sum(term, i, 1, n)   integral(f(x), x, a, b)   O(h^6)
"""

import ast
import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import sympy

from exactquad.arithmetic.reading import to_rational

STEP = sympy.Symbol("h", positive=True)  # the variable of every O(…)

_OPERATORS: dict[type, Callable[..., sympy.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_STANDARD: dict[str, Callable[..., sympy.Expr]] = {  # names that need no definition
    "pi": lambda: sympy.pi,
    "abs": sympy.Abs,
    "atan": sympy.atan,
    "cosh": sympy.cosh,
    "factorial": sympy.factorial,
    "sin": sympy.sin,
    "sinh": sympy.sinh,
    "O": lambda size: sympy.Dummy() * size,  # an unknown multiple
}
BINDERS = ("sum", "product", "integral")


@cache
def parse(source: str) -> ast.expr:
    """The tree of a formula. A decimal stays text, so that its digits are kept."""
    source = re.sub(r"'+", lambda primes: f"[{len(primes[0])}]", source.strip())
    source = re.sub(r"\d+\.\d+(e-?\d+)?", r"'\g<0>'", source)
    source = source.replace("^", "**").replace(" = ", " == ").replace(" ~ ", " is ")
    return ast.parse(" ".join(source.split()), mode="eval").body


def inline_formulas(prose: str) -> list[ast.expr]:
    """The formulas that stand between dollar signs in a sentence."""
    return [parse(source) for source in prose.split("$")[1::2]]


class Reference(NamedTuple):
    """A name with its subscripts and arguments, as in ``K[1](t)``."""

    name: str
    subscripts: tuple[ast.expr, ...] = ()
    arguments: tuple[ast.expr, ...] = ()

    @property
    def key(self) -> "Key":
        """``A[m]`` and ``A[n, m]`` are different symbols."""
        return self.name, len(self.subscripts), len(self.arguments)


Key = tuple[str, int, int]


def reference(node: ast.expr) -> Reference | None:
    """The node as a reference to a symbol, if it is one."""
    match node:
        case ast.Name(name):
            return Reference(name)
        case ast.Subscript(ast.Name(name), index):
            return Reference(name, tuple(index.elts) if isinstance(index, ast.Tuple) else (index,))
        case ast.Call(function, arguments) if called := reference(function):
            return called._replace(arguments=tuple(arguments))
    return None


def symbols_in(node: ast.expr) -> Iterator[Key]:
    """The symbols that a reader of this formula needs to have defined."""
    found = reference(node)
    if found is None:
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.expr):
                yield from symbols_in(child)
        return
    if found.name not in (*_STANDARD, *BINDERS) or found.name == "O":
        yield found.key
    bound = list(symbols_in(found.arguments[1])) if _has_range(found) else []
    for part in found.subscripts + found.arguments:
        yield from (key for key in symbols_in(part) if key not in bound)


def _has_range(found: Reference) -> bool:
    return found.name in BINDERS and len(found.arguments) == 4


@dataclass(frozen=True)
class Definition:
    """A symbol and what it means.

    Its value comes from ``compute``, which is given the scope and the arguments; or else from the
    formula in ``source``, as in ``b = a + n*h``; or else it is arbitrary.
    """

    source: str
    meaning: str = ""
    compute: Callable[..., Any] | None = None

    @property
    def head(self) -> ast.expr:
        """The symbol with its parameters."""
        tree = parse(self.source)
        return tree.left if isinstance(tree, ast.Compare) else tree

    @property
    def body(self) -> ast.expr | None:
        """The formula that defines it, if there is one."""
        tree = parse(self.source)
        return tree.comparators[0] if isinstance(tree, ast.Compare) else None

    @property
    def key(self) -> Key:
        """What it is looked up by."""
        return self._reference.key

    @property
    def parameters(self) -> list[str]:
        """The names of its subscripts and arguments."""
        return [ast.unparse(p) for p in self._reference.subscripts + self._reference.arguments]

    def symbols(self) -> Iterator[Key]:
        """The other symbols that the definition mentions."""
        own = set(symbols_in(self.head))
        for tree in filter(None, [self.body, *inline_formulas(self.meaning)]):
            yield from (key for key in symbols_in(tree) if key not in own)

    @property
    def _reference(self) -> Reference:
        if (found := reference(self.head)) is None:
            raise ValueError(f"{self.source!r} defines no symbol")
        return found


class Scope:
    """Definitions, and the values that they give to formulas. A later definition wins."""

    def __init__(self, definitions: Iterable[Definition]) -> None:
        self.definitions = {definition.key: definition for definition in definitions}
        self._values: dict[tuple[Key, tuple[sympy.Expr, ...]], sympy.Expr] = {}

    def extended(self, *definitions: Definition) -> "Scope":
        """A scope with more definitions, or other ones."""
        return Scope([*self.definitions.values(), *definitions])

    def __call__(self, source: str, **bound: Any) -> sympy.Expr:
        """The value of a formula, with some names bound to values."""
        return self.value(parse(source), {name: exact(value) for name, value in bound.items()})

    def value(self, node: ast.expr, bound: Mapping[str, sympy.Expr] = {}) -> sympy.Expr:
        """The value of a tree."""
        match node:
            case ast.Constant(number):
                return exact(number)
            case ast.List([inner]):
                return self.value(inner, bound)
            case ast.UnaryOp(ast.USub(), inner):
                return -self.value(inner, bound)
            case ast.BinOp(left, op, right):
                return _OPERATORS[type(op)](self.value(left, bound), self.value(right, bound))
            case ast.Name(name) if name in bound:
                return bound[name]
        if (found := reference(node)) is None:
            raise ValueError(f"{ast.unparse(node)} has no value")
        if _has_range(found):
            return self._over_range(found, bound)
        arguments = tuple(self.value(x, bound) for x in found.subscripts + found.arguments)
        if found.name in _STANDARD:
            return _STANDARD[found.name](*arguments)
        if (found.key, arguments) not in self._values:
            self._values[found.key, arguments] = self._apply(self.definitions[found.key], arguments)
        return self._values[found.key, arguments]

    def _apply(self, definition: Definition, arguments: tuple[sympy.Expr, ...]) -> sympy.Expr:
        if definition.compute:
            return exact(definition.compute(self, *arguments))
        if definition.body:
            bound = dict(zip(definition.parameters, arguments, strict=True))
            return self.value(definition.body, bound)
        # An arbitrary function has an independent value at each point.
        points = [sympy.expand(argument) for argument in arguments]
        return sympy.Symbol(f"{definition.key[0]}{points or ''}")

    def _over_range(self, found: Reference, bound: Mapping[str, sympy.Expr]) -> sympy.Expr:
        body, variable, *limits = found.arguments
        low, high = (self.value(limit, bound) for limit in limits)

        def at(point: sympy.Expr) -> sympy.Expr:
            return self.value(body, {**bound, ast.unparse(variable): point})

        x = sympy.Dummy()
        if found.name == "integral":
            return integral(at(x), x, low, high)
        if found.name == "product":
            return sympy.Mul(*map(at, sympy.Range(low, high + 1)))
        if high.is_Integer:
            return sympy.Add(*map(at, sympy.Range(low, high + 1)))
        return sympy.summation(at(x), (x, low, high))


def integral(f: sympy.Expr, x: sympy.Symbol, low: sympy.Expr, high: sympy.Expr) -> sympy.Expr:
    """The exact integral; a polynomial is spared SymPy's general search."""
    if not f.is_polynomial(x):
        return sympy.integrate(f, (x, low, high))
    antiderivative = sympy.Poly(f, x).integrate().as_expr()
    return antiderivative.subs(x, high) - antiderivative.subs(x, low)


def exact(number: Any) -> sympy.Expr:
    """Any real number, or decimal text, as SymPy's exact one."""
    if isinstance(number, sympy.Basic):
        return number
    value = to_rational(number)
    return sympy.Rational(int(value.numerator), int(value.denominator))
