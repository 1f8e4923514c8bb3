"""Every question about a constant is answered here: by balls, by exact algebra, or not at all.

Balls can show that two numbers differ. Only algebra can show that they are equal. Where neither
does, the answer is None, and no caller may turn that into a proof.
"""

from contextlib import suppress
from functools import lru_cache
from operator import is_not

from flint import acb
from gmpy2 import mpq

from exactquad.arithmetic.balls import NAN, ROUGH_BITS, log2_radius, precision
from exactquad.formula.constants import vanishing
from exactquad.formula.constants.closed_forms import form_of, guess_rational, truth_of
from exactquad.formula.constants.normal_form import I, Undecided, Undefined
from exactquad.formula.constants.sizes import detail_bits
from exactquad.formula.evaluate.balls import ball_value
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.lowering import lower
from exactquad.formula.functions.vocabulary import CONDITIONS
from exactquad.formula.syntax.printing import brief
from exactquad.formula.tree import Call, Node, Number, call, is_constant, rewrite

MOST_EXTRA_BITS = 2**16


def is_settled(z: acb, bits: int, zero_bits: int) -> bool:
    """Whether a ball has ``bits`` correct bits, or holds zero and is narrower than 2^−zero_bits."""
    if not z.is_finite():
        return False
    return log2_radius(z) < -zero_bits if z.contains(0) else z.rel_accuracy_bits() >= bits


def enclose(constant: Node, bits: int) -> acb:
    """A ball with ``bits`` correct bits, or an exact zero.

    What cannot be told from zero gets a tiny ball around it. What has no value, or cannot be shown
    to have one, gets a ball that is not finite.
    """
    lowered = lower(constant)
    with precision(max(bits + 32, ROUGH_BITS)):
        z = ball_value(lowered)
    if z.is_finite() and z.rel_accuracy_bits() >= bits:
        return z
    zero_bits = 4 * bits + 2 * detail_bits(lowered) + 1024
    try:
        if is_settled(z := vanishing.enclosure(form_of(lowered), bits), bits, zero_bits):
            return z
    except Undefined:
        return NAN
    except Undecided:
        lowered = settled(lowered)
    extra = 128
    while extra <= MOST_EXTRA_BITS + 2 * zero_bits:
        with precision(bits + extra):
            z = ball_value(lowered)
        if is_settled(z, bits, zero_bits):
            return z
        if not z.is_finite() and extra > zero_bits:
            break
        extra *= 4
    return NAN


def is_zero(constant: Node) -> bool | None:
    """Whether the constant is zero."""
    if isinstance(constant, Number):
        return not constant.value
    z = enclose(constant, 8)
    return None if z.contains(0) and not z.is_zero() else bool(z.is_zero())


def is_real(constant: Node) -> bool | None:
    """Whether the constant is a real number."""
    return isinstance(constant, Number) or is_zero(call("im", constant))


def sign(constant: Node) -> int | None:
    """−1, 0 or 1 for a real constant."""
    z = enclose(constant, 8)
    if z.is_zero():
        return 0
    if z.real.contains(0) or not (z.imag.is_zero() or is_real(constant)):
        return None
    return 1 if z.real > 0 else -1


@lru_cache(maxsize=1024)
def holds(condition: Node) -> bool | None:
    """Whether a condition on constants is true."""
    try:
        return truth_of(lower(condition))
    except (Undecided, Undefined):
        return None


def rational(constant: Node) -> mpq | None:
    """The constant's value, if it is proved to be rational."""
    lowered = lower(constant)
    if (value := rational_value(lowered)) is not None:
        return value
    with suppress(Undecided, Undefined):
        form = form_of(lowered)
        if form.rational is not None:
            return form.rational
        z = vanishing.enclosure(form, 256)
        guess = guess_rational(z.real) if z.is_finite() and z.imag.contains(0) else None
        if guess is not None and vanishing.vanishes(form - guess):
            return guess
    return None


def settled(tree: Node) -> Node:
    """A lowered tree in which balls no longer meet a constant that they cannot pin down.

    Such a constant is zero, lies on a jump or a cut, or cancels. Whatever algebra can show about it
    and its parts, that they are rational, real or imaginary, is written into the tree.
    """
    if not isinstance(tree, Call):
        return tree
    if not is_constant(tree):
        args = tuple(map(settled, tree.args))
        return Call(tree.name, args) if any(map(is_not, args, tree.args)) else tree
    if tree.name in CONDITIONS:
        return _decided(tree)
    if (value := rational_value(tree)) is not None:
        return Number(value)
    with precision(ROUGH_BITS):
        z = ball_value(tree)
    is_unsure = any(part.contains(0) and not part.is_zero() for part in (z.real, z.imag))
    return rewrite(tree, _decided) if is_unsure or z.rel_accuracy_bits() < 64 else tree


def _decided(node: Node) -> Node:
    if not isinstance(node, Call) or not node.args:
        return node
    if node.name in CONDITIONS:
        return node if (truth := holds(node)) is None else Call(str(truth))
    if (value := rational(node)) is not None:
        return Number(value)
    with suppress(Undecided, Undefined):
        form = form_of(node)
        if node.name in ("Min", "Max"):
            return next(a for a in node.args if form_of(a) == form)
        with precision(ROUGH_BITS):
            z = ball_value(node)
        if z.imag.contains(0) and not z.imag.is_zero() and vanishing.is_real(form):
            return call("re", node)
        if z.real.contains(0) and not z.real.is_zero() and vanishing.is_real(form * I):
            return call("mul", Call("I"), call("im", node))
    return node


def why_undefined(tree: Node) -> str | None:
    """The cause, if a constant that the formula always uses has no value that can be shown."""
    if not isinstance(tree, Call) or tree.name in (*CONDITIONS, "oo"):
        return None
    if is_constant(tree) and enclose(tree, 8).is_finite():
        return None
    parts = () if tree.name == "Piecewise" else tree.args
    if cause := next(filter(None, map(why_undefined, parts)), None):
        return cause
    if tree.name == "div" and is_constant(tree.args[1]) and is_zero(tree.args[1]) is not False:
        verb = "is" if is_zero(tree.args[1]) else "cannot be told from"
        return f"it divides by {brief(tree.args[1])}, which {verb} zero"
    if not is_constant(tree):
        return None
    try:
        form_of(lower(tree))
    except Undefined as error:
        return f"{brief(tree)} is undefined: {error}"
    except Undecided:
        pass
    return f"the value of {brief(tree)} cannot be decided"
