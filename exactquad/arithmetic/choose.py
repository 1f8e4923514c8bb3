"""The numbers given choose the arithmetic."""

import sys
from collections.abc import Sequence
from decimal import Decimal
from enum import IntEnum
from itertools import chain
from numbers import Complex, Rational
from typing import Any

from exactquad.arithmetic.decimals import DecimalArithmetic
from exactquad.arithmetic.floats import FloatArithmetic
from exactquad.arithmetic.foreign import ForeignArithmetic
from exactquad.arithmetic.protocol import Arithmetic
from exactquad.arithmetic.rational import RationalArithmetic
from exactquad.errors import InputError


class Kind(IntEnum):
    """Kinds of number. In a mixture, the highest decides."""

    RATIONAL = 0
    DECIMAL = 1
    FLOAT = 2
    MPMATH = 3
    SYMBOLIC = 4
    FOREIGN = 5


def kind_of(cls: type) -> Kind:
    """The kind of a type, told without importing the library that it comes from.

    mpmath's intervals and matrices are foreign: they bring operators of their own.
    """
    libraries = {str(base.__module__).partition(".")[0] for base in cls.__mro__}
    if "sympy" in libraries:
        return Kind.SYMBOLIC
    if "mpmath" in libraries and (hasattr(cls, "_mpf_") or hasattr(cls, "_mpc_")):
        return Kind.MPMATH
    if issubclass(cls, Rational | str):
        return Kind.RATIONAL
    if issubclass(cls, Decimal):
        return Kind.DECIMAL
    if issubclass(cls, float | complex) or ("numpy" in libraries and issubclass(cls, Complex)):
        return Kind.FLOAT
    if not (hasattr(cls, "__add__") and hasattr(cls, "__sub__")):
        raise InputError(f"expected a number, not a value of type {cls.__name__}")
    return Kind.FOREIGN


def highest(numbers: Sequence[Any]) -> Any:
    """One of the numbers, of the kind that decides among them."""
    by_type = dict(zip(map(type, numbers), numbers, strict=True))
    return by_type[max(by_type, key=kind_of)]


def choose(*groups: Sequence[Any]) -> Arithmetic:
    """The arithmetic that serves all the numbers in the groups."""
    kinds = {kind_of(cls) for group in groups for cls in set(map(type, group))}
    match max(kinds):
        case Kind.RATIONAL:
            return RationalArithmetic()
        case Kind.DECIMAL:
            return DecimalArithmetic()
        case Kind.FLOAT:
            return FloatArithmetic()
        case Kind.MPMATH:
            from exactquad.arithmetic.multiprecision import MpmathArithmetic

            return MpmathArithmetic.for_numbers(chain(*groups))
        case Kind.SYMBOLIC:
            from exactquad.arithmetic.symbolic import SymbolicArithmetic

            is_rounded = kinds & {Kind.FLOAT, Kind.MPMATH}
            return SymbolicArithmetic(float_bits=sys.float_info.mant_dig if is_rounded else 0)
    return ForeignArithmetic()
