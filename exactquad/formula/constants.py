"""The value of a constant, to as many correct bits as are wanted."""

from typing import Any

from flint import acb

from exactquad.arithmetic.balls import NAN, log2_radius, precision, to_ball
from exactquad.errors import InputError
from exactquad.formula.balls import ball_value
from exactquad.formula.lowering import lower
from exactquad.formula.sizes import detail_bits
from exactquad.formula.tree import Node, is_constant

MOST_EXTRA_BITS = 2**16


def is_settled(z: acb, bits: int, zero_bits: int) -> bool:
    """Whether a ball has ``bits`` correct bits, or holds zero and is narrower than 2^−zero_bits."""
    if not z.is_finite():
        return False
    return log2_radius(z) < -zero_bits if z.contains(0) else z.rel_accuracy_bits() >= bits


def enclose(constant: Node, bits: int) -> acb:
    """A settled ball around a constant, found by raising the precision; non-finite if none is."""
    lowered = lower(constant)
    extra, zero_bits = 32, 4 * bits + 2 * detail_bits(lowered) + 1024
    while extra <= MOST_EXTRA_BITS + 2 * zero_bits:
        with precision(bits + extra):
            z = ball_value(lowered)
        if is_settled(z, bits, zero_bits):
            return z
        if not z.is_finite() and extra > zero_bits:
            break
        extra *= 4
    return NAN


def simplified_value(constant: Node, bits: int) -> acb:
    """The same after SymPy has simplified it, which decides floor(3·(1/3)), sin(π) and poles."""
    from exactquad.arithmetic.symbolic import is_finite
    from exactquad.formula.symbolic import to_sympy

    try:
        expression = to_sympy(constant)
    except InputError:
        return NAN
    return sympy_value(expression, bits) if is_finite(expression) else NAN


def hides_pole(expression: Any) -> bool:
    """Whether a constant in a SymPy expression has no value, as log(log 6 − log 2 − log 3) has not.

    SymPy may not see that a sum is zero, but no ball around zero has an inverse or a logarithm.
    """
    from sympy import Add

    from exactquad.formula.symbolic import from_sympy

    if not expression.has(Add):
        return False
    if not (
        getattr(expression, "is_number", False) and is_constant(tree := from_sympy(expression))
    ):
        return any(map(hides_pole, expression.args))
    lowered = lower(tree)
    for bits in (128, 4096 + 2 * detail_bits(lowered)):
        with precision(bits):
            if ball_value(lowered).is_finite():
                return False
    return True


def sympy_value(expression: Any, bits: int) -> acb:
    """A ball for a SymPy number. For functions unknown to Arb, SymPy's own digits are trusted."""
    from sympy.core.evalf import PrecisionExhausted

    from exactquad.formula.symbolic import from_sympy

    if is_constant(tree := from_sympy(expression)):
        return enclose(tree, bits)
    try:
        parts = expression.evalf(bits // 3 + 10, strict=True).as_real_imag()
    except (PrecisionExhausted, ValueError, ZeroDivisionError):
        return NAN
    if not all(part.is_Float or part.is_zero for part in parts):
        return NAN
    return acb(*(to_ball(part).real for part in parts))
