"""A bound on an elementary formula within a closed curve, from boxes that cover the curve alone.

Take the parts of the formula from the inside out, and let a part g be holomorphic within the curve.
By the argument principle, g takes a value w there only if its values on the curve meet w or wind
around it. So 1/g is holomorphic if they do neither with 0. And a function of g is holomorphic if
they avoid its cuts, for they cannot wind around a point of a ray without crossing the ray. Once the
whole formula is holomorphic, its modulus is largest on the curve.
"""

from functools import reduce
from itertools import pairwise

from flint import acb, arb

from exactquad.formula.evaluate.balls import DEFLATED, integer_power
from exactquad.formula.evaluate.batches import Batch, Column
from exactquad.formula.functions.ball_functions import BALL_FORMS
from exactquad.formula.tree import Call, Node

_ENTIRE = {"add", "mul", "neg", "exp", "expm1", "sin", "cos", "sinh", "cosh", "sinc", DEFLATED}
# The functions that have poles, each with the entire function whose zeros those are.
_POLES = {
    **dict.fromkeys(("tan", "sec"), acb.cos),
    **dict.fromkeys(("cot", "csc"), acb.sin),
    **dict.fromkeys(("tanh", "sech"), acb.cosh),
    **dict.fromkeys(("coth", "csch"), acb.sinh),
}


def bound_within(f: Batch, boxes: list[acb]) -> arb:
    """A bound on |f| within the curve, which is finite only if f is holomorphic there.

    The curve is its own mirror image in the real axis. Its upper half runs through the boxes in
    turn, from one real point to another. If f is real, its values on the lower half are the
    conjugates, which wind as far again, and avoid the cuts too.
    """
    if not f.is_elementary:
        return arb.pos_inf()
    if not f.has_real_constants:
        boxes = [*boxes, *(z.conjugate(exact=True) for z in reversed(boxes)), boxes[0]]
    for node, args, values in f.steps(boxes):
        if not _is_holomorphic(node, args, values):
            return arb.pos_inf()
    return _hull(values).abs_upper()


def _is_holomorphic(node: Node, args: list[Column], values: Column) -> bool:
    """Whether the part is, given that its arguments are."""
    if node.is_constant or type(node) is not Call:
        return bool(values[0].is_finite())
    if (name := node.name) in _ENTIRE:
        return True
    if name == "div":
        divisors = zip(node.args[1:], args[1:], strict=True)
        return all(_has_no_zero(zs[:1] if part.is_constant else zs) for part, zs in divisors)
    if name in _POLES:
        return _has_no_zero(list(map(_POLES[name], args[0])))
    if name == "pow" and (whole := integer_power(node)) is not None:
        return whole >= 0 or _has_no_zero(args[0])
    cuts, hull = BALL_FORMS["log" if name == "pow" else name, 1].cuts, _hull(args[0])
    for cut in cuts:
        if cut.touches(hull) and any(map(cut.touches, args[0])):
            return False
    return bool(cuts)  # every other function has some


def _hull(balls: Column) -> acb:
    return reduce(acb.union, balls, acb(balls[0]))


def _has_no_zero(boxes: list[acb]) -> bool:
    """A box that is clear of 0 lies in one of four half-planes, which are a quarter turn apart.

    They are numbered anticlockwise from the right one, and −1 stands for none. Neighbours share a
    point, so theirs are not opposite: each step is −1, 0 or 1 quarter turns.
    """
    sides = [
        0 if z.real > 0 else 2 if z.real < 0 else 1 if z.imag > 0 else 3 if z.imag < 0 else -1
        for z in boxes
    ]
    if -1 in sides:
        return False
    quarter_turns = [(after - before + 1) % 4 - 1 for before, after in pairwise(sides)]
    return sum(quarter_turns) == 0
