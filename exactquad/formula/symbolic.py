"""Between trees and SymPy. Expressions are built from objects: no text reaches SymPy's parser."""

from collections.abc import Callable
from typing import Any

import sympy
from gmpy2 import mpq

from exactquad.arithmetic.reading import to_rational
from exactquad.errors import InputError
from exactquad.formula.printing import show
from exactquad.formula.sizes import check_sizes
from exactquad.formula.tree import Call, Foreign, Name, Node, Number, call, is_constant, walk
from exactquad.formula.vocabulary import CONSTANTS, FUNCTIONS

_BUILDERS: dict[str, Callable[..., Any]] = {
    "add": sympy.Add,
    "mul": sympy.Mul,
    "pow": sympy.Pow,
    "neg": lambda x: -x,
    "div": lambda x, y: x / y,
    "lt": sympy.Lt,
    "le": sympy.Le,
    "eq": sympy.Eq,
    "ne": sympy.Ne,
    "True": lambda: sympy.true,
    "False": lambda: sympy.false,
    "Piecewise": lambda *args: sympy.Piecewise(*zip(args[::2], args[1::2], strict=True)),
    "rgamma": lambda x: 1 / sympy.gamma(x),
    "log2": lambda x: sympy.log(x, 2),
    "log10": lambda x: sympy.log(x, 10),
    "log1p": lambda x: sympy.log(1 + x),
    "expm1": lambda x: sympy.exp(x) - 1,
}
_JUMPS = ("floor", "ceiling", "frac", "Mod", "sign", "Heaviside", "Piecewise")
_NAMES = {
    "Add": "add",
    "Mul": "mul",
    "Pow": "pow",
    "Equality": "eq",
    "Unequality": "ne",
    "StrictLessThan": "lt",
    "LessThan": "le",
    "BooleanTrue": "True",
    "BooleanFalse": "False",
    "Pi": "pi",
    "Exp1": "E",
    "ImaginaryUnit": "I",
    "Infinity": "oo",
    "RisingFactorial": "rf",
    "FallingFactorial": "ff",
}


def to_sympy(node: Node) -> Any:
    """The SymPy expression for a tree."""
    check_sizes(node)
    try:
        _confirm_steps(node)
        return _build(node)
    except (TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"{show(node)[:200]} has no exact value: {error}") from None


def _confirm_steps(tree: Node) -> None:
    """SymPy decides a jump from a few digits, so that its floor(tanh(200)) is 1. Balls know."""
    from exactquad.formula.constants import enclose

    for node in walk(tree):
        if isinstance(node, Call) and node.name in _JUMPS and is_constant(node):
            ours, built = enclose(node, 64), _build(node)
            is_open = built.has(sympy.floor, sympy.ceiling, sympy.frac, sympy.Mod)
            if is_open or (ours.is_finite() and not ours.overlaps(enclose(from_sympy(built), 64))):
                raise ValueError(f"SymPy cannot decide {show(node)[:60]}")


def _build(node: Node) -> Any:
    if isinstance(node, Number):
        return sympy.Rational(int(node.value.numerator), int(node.value.denominator))
    if isinstance(node, Name):
        return sympy.Symbol(node.text) if node.symbol is None else node.symbol
    if getattr(node, "name", "") == "Piecewise":  # a branch that is not taken need not exist
        args = []
        for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
            if (truth := _build(condition)) is not sympy.false:
                args += [_build(value), truth]
            if truth is sympy.true:
                break
        return _BUILDERS["Piecewise"](*args) if args else sympy.nan
    args = [_build(argument) for argument in node.args]
    if isinstance(node, Foreign):
        undefined = isinstance(node.function, str)
        return (sympy.Function(node.function) if undefined else node.function)(*args)
    if node.name in _BUILDERS:
        return _BUILDERS[node.name](*args)
    return getattr(sympy, node.name)(*args) if args else getattr(sympy, node.name)


def from_sympy(expression: Any) -> Node:
    """The tree for a SymPy expression. A Float is read as its exact binary value."""
    if isinstance(expression, sympy.Rational | sympy.Float):
        return Number(mpq(to_rational(expression)))
    if isinstance(expression, sympy.Symbol):
        return Name(str(expression), expression)
    if isinstance(expression, sympy.DiracDelta | sympy.SingularityFunction):
        raise InputError(f"{type(expression).__name__} is not a function that samples can see")
    if expression is sympy.S.NegativeInfinity:
        return call("neg", Call("oo"))
    if isinstance(expression, sympy.GreaterThan | sympy.StrictGreaterThan):
        return from_sympy(expression.reversed)
    if isinstance(expression, sympy.Piecewise):
        return Call("Piecewise", tuple(from_sympy(x) for pair in expression.args for x in pair))
    if isinstance(expression, sympy.Mul):
        below = [f for f in expression.args if f.is_Pow and f.exp.is_Integer and f.exp < 0]
        if below:
            above = sympy.Mul(*(f for f in expression.args if f not in below))
            return call("div", from_sympy(above), call("mul", *(from_sympy(1 / f) for f in below)))
    if isinstance(expression, sympy.Pow) and expression.exp is sympy.S.Half:
        return call("sqrt", from_sympy(expression.base))
    kind = type(expression)
    name = _NAMES.get(kind.__name__, kind.__name__)
    least, most = FUNCTIONS.get(name, (0, len(expression.args)))
    known = name in FUNCTIONS or name in CONSTANTS or name in _BUILDERS
    own = str(kind.__module__).startswith("sympy.") and not isinstance(
        expression, sympy.core.function.AppliedUndef
    )
    if known and own and least <= len(expression.args) <= most:
        return Call(name, tuple(map(from_sympy, expression.args)))
    symbols = tuple(sorted(expression.free_symbols, key=str))
    return Foreign(_Template(expression, symbols), tuple(map(from_sympy, symbols)))


class _Template:
    """An expression as a function of its free symbols."""

    def __init__(self, expression: Any, symbols: tuple[Any, ...]) -> None:
        self.expression, self.symbols = expression, symbols

    def __call__(self, *values: Any) -> Any:
        return self.expression.subs(dict(zip(self.symbols, values, strict=True)), simultaneous=True)

    def __str__(self) -> str:
        return str(type(self.expression).__name__)
