"""Proofs that an integral is zero, because a mirror takes the integrand to its negative.

The mirror is x → a + b − x or, on a half-line from 0, x → 1/x. The integral must exist.
"""

from collections.abc import Sequence

from flint import acb, arb

from exactquad.arithmetic.balls import ROUGH_BITS, precision
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.plan import Piece, Smooth, Weighted
from exactquad.certify.ranges import Range
from exactquad.formula.evaluate.balls import Mode, tight_function
from exactquad.formula.tree import Name, Node, call, substitute

_LOG2_WIDTH = -30  # of the ball on which the identity is tried, beside the range; cost only


def cancels_in_a_mirror(f: Integrand, span: Range, pieces: Sequence[Piece]) -> bool:
    """Whether algebra shows that f and its image add up to zero.

    It does so on one short interval. That is enough if the plan shows f to be real-analytic
    throughout the range.
    """
    if not all(
        isinstance(piece, Weighted) or (isinstance(piece, Smooth) and piece.branch is f)
        for piece in pieces
    ):
        return False
    with precision(ROUGH_BITS + 2 * span.detail):
        if (image := _image(f, span)) is None:
            return False
        x, width = span.probes()[1]
        interval = arb(x, width * arb((1, _LOG2_WIDTH)))
        if interval.is_exact() or not _is_inside(interval, span):
            return False
        total = tight_function(call("add", f.tree, image), Mode.SMOOTH)
        return bool(total(acb(interval)).is_zero())


def _is_inside(x: arb, span: Range) -> bool:
    """Limits that nearly coincide could leave a probe outside, where the identity says nothing."""
    is_above_low = span.low is None or span.low.ball() < x
    return bool(is_above_low and (span.high is None or x < span.high.ball()))


def _image(f: Integrand, span: Range) -> Node | None:
    """The integrand after the change of variable."""
    x = Name(f.variable)
    if (middle := span.middle()) is not None:
        return substitute(f.tree, {x.text: call("add", call("mul", 2, middle), call("neg", x))})
    limit = span.low or span.high
    if (span.low and span.high) or limit is None or not limit.ball().is_zero():
        return None
    return call("div", substitute(f.tree, {x.text: call("div", 1, x)}), call("pow", x, 2))
