"""Refusing constants that no computer could write down, before anything tries to."""

import math

from exactquad.arithmetic.balls import ROUGH_BITS, log2_size, precision
from exactquad.errors import InputError
from exactquad.formula.evaluate.balls import ball_value
from exactquad.formula.evaluate.exact import NotRational, TooLong, rational_function
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import lower
from exactquad.formula.functions.vocabulary import CONDITIONS
from exactquad.formula.syntax.printing import brief
from exactquad.formula.tree import Call, Node, Number, is_constant, walk
from exactquad.limits import MAX_EXPONENT, MAX_PARAMETER

_MOST_BITS = (MAX_EXPONENT + 1) * math.log2(10)


def check_sizes(tree: Node) -> None:
    """Refuse a vast constant, exponent or order. Inner nodes go first, so each test is cheap."""
    with precision(ROUGH_BITS):
        for node in walk(tree):
            if not isinstance(node, Call) or node.name in CONDITIONS:
                continue
            if node.name == "pow" and node.args[0] != Call("E"):
                _at_most(MAX_EXPONENT, node.args[1], "exponent", node)
            if record_of(node).has_order:
                _at_most(MAX_PARAMETER, node.args[0], "order", node)
            if node.args and is_constant(node):
                _check_constant(node)


def _at_most(limit: int, node: Node, role: str, parent: Node) -> None:
    if isinstance(node, Number) and abs(node.value) <= limit:
        return
    if is_constant(node) and ball_value(lower(node)).abs_lower() > limit:
        raise InputError(f"the {role} in {brief(parent, 40)} is past the limit of {limit:,}")


def _check_constant(node: Node) -> None:
    lowered = lower(node)
    try:
        rational_function(lowered)(None)
        too_long = False
    except (NotRational, ZeroDivisionError) as error:
        too_long = isinstance(error, TooLong)
    size = abs(log2_size(ball_value(lowered)))
    if too_long or _MOST_BITS < size < math.inf:
        raise InputError(f"{brief(node, 40)} is past the limit of {MAX_EXPONENT:,} digits")


def detail_bits(tree: Node) -> int:
    """How many binary orders of magnitude the constants of a lowered tree span.

    A formula with small constants has no feature at a very fine scale or very far away. This
    number says how far to look for one, and how much cancellation to expect.
    """
    if isinstance(tree, Number):
        return (abs(tree.value.numerator) * tree.value.denominator).bit_length()
    inner = sum(map(detail_bits, getattr(tree, "args", ())))
    if isinstance(tree, Call) and tree.name not in CONDITIONS and is_constant(tree):
        with precision(ROUGH_BITS):
            size = abs(log2_size(ball_value(tree)))
        return max(inner, int(size) if size < _MOST_BITS else 0)
    return inner
