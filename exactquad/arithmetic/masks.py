"""Hiding irrational constants from SymPy, which guesses about them from a few digits.

In SymPy 1.14, atanh(9999999/10000000).is_zero is True, and twice its exponential is 2. So algebra
is done with a symbol in the place of each such constant, and nothing is evaluated when the
constants are put back. Rationals, their roots, π, e and i stay: SymPy knows them by rule.
"""

from collections.abc import Callable
from functools import cmp_to_key
from typing import Any

import sympy
from sympy.functions.special.polynomials import OrthogonalPolynomial

# SymPy rewrites these by rules that hold only for a degree of 0, 1, 2, ….
OF_WHOLE_DEGREE = (OrthogonalPolynomial, sympy.assoc_legendre)


class Mask(sympy.AtomicExpr):
    """A symbol that stands for a constant. Masks of one constant are equal, in any process."""

    is_commutative = True
    is_symbol = True
    __slots__ = ("constant",)

    def __new__(cls, constant: sympy.Expr) -> "Mask":
        mask = super().__new__(cls)
        mask.constant = constant
        return mask

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        with_parts_masked = [masked(argument) for argument in self.constant.args]
        return _rebuilt_mask, (self.constant.func, with_parts_masked)

    def _hashable_content(self) -> tuple[sympy.Expr]:
        return (self.constant,)

    def sort_key(self, order: Any = None) -> tuple[Any, ...]:
        return self.class_key(), (1, (sympy.srepr(self.constant),)), sympy.S.One.sort_key(), 1

    @property
    def free_symbols(self) -> set["Mask"]:
        return {self}


def _rebuilt_mask(function: Any, args: list[Any]) -> Mask:
    """Unpickling a SymPy expression evaluates it, which a mask's constant must be spared."""
    return Mask(unevaluated(function, [unmasked(argument) for argument in args]))


def _is_constant(expression: Any) -> bool:
    return all(isinstance(symbol, Mask) for symbol in expression.free_symbols) and not (
        expression.atoms(sympy.core.function.AppliedUndef)
    )


def _is_known_by_rule(expression: Any) -> bool:
    if expression.is_Float:
        return False
    if expression.is_Mul:
        return all(map(_is_known_by_rule, expression.args))
    if expression.is_Pow or isinstance(expression, sympy.exp):
        base, exponent = expression.as_base_exp()
        return bool(exponent.is_Rational and (base.is_Rational or _is_known_by_rule(base)))
    return bool(expression.is_Atom)


def as_argument(expression: Any) -> Any:
    """A masked expression, fit to go into a function: the sign of a sum would be guessed too."""
    if not isinstance(expression, sympy.Expr) or _is_known_by_rule(expression):
        return expression
    return Mask(unmasked(expression)) if _is_constant(expression) else expression


def masked(expression: Any) -> Any:
    """The expression with a `Mask` for each constant that SymPy could misjudge.

    A Float becomes its exact value.
    """
    if expression.is_Float:
        return sympy.Rational(expression)
    if not expression.args or _is_known_by_rule(expression):
        return expression
    if expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
        return expression.func(*map(masked, expression.args))
    if isinstance(expression, OF_WHOLE_DEGREE):
        return Mask(unmasked(expression))
    is_power = isinstance(expression, sympy.exp) or (
        expression.is_Pow and expression.exp.is_Rational
    )
    if isinstance(expression, sympy.Expr) and _is_constant(expression) and not is_power:
        return Mask(unmasked(expression))
    return unevaluated(expression.func, [as_argument(masked(a)) for a in expression.args])


def unmasked(expression: Any) -> Any:
    """The expression with its constants put back, and nothing evaluated."""
    if isinstance(expression, Mask):
        return expression.constant
    if not expression.has(Mask):
        return expression
    return unevaluated(expression.func, [unmasked(argument) for argument in expression.args])


def unevaluated(function: Callable[..., Any], args: list[Any]) -> Any:
    """The call, as it stands. Sums and products are put in the order that SymPy keeps them in."""
    if function in (sympy.Add, sympy.Mul):
        parts = [part for argument in args for part in function.make_args(argument)]  # type: ignore[attr-defined]
        number = function(*(part for part in parts if part.is_Rational))
        others = sympy.Tuple(*(part for part in parts if not part.is_Rational))
        args = sorted(others, key=cmp_to_key(sympy.Basic.compare))
        if number != function() or not args:
            args.insert(0, number)
    try:
        return function(*args, evaluate=False)
    except TypeError:  # a container, which evaluates nothing
        return function(*args)
