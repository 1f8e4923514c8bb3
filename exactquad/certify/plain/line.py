"""A whole range in one sum: exponentials map it onto the real line, for the trapezoid rule.

| Range | x |
|---|---|
| from 0 to ±∞ | ±eʷ |
| from c > 0 to ∞ | c·exp(eʷ) |
| from 0 to c > 0 | c·exp(−eʷ) |
"""

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_size, power_of_two, precision
from exactquad.certify import spot_check
from exactquad.certify.analysis.integrand import Integrand, around
from exactquad.certify.analysis.places import Place
from exactquad.certify.effort import Goal
from exactquad.certify.plain import NotPlain
from exactquad.certify.plain.decay import negligible_tail
from exactquad.certify.plain.exponentials import W, in_exponentials
from exactquad.certify.plain.planning import origin_of
from exactquad.certify.ranges import Range
from exactquad.certify.rules.trapezoid import Half, best_grid, trapezoid
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.tree import Call, Node, Number, call, substitute, walk

# These affect cost only.
_BITS = 64  # the precision of the probes
_PROBES = (0.625, 1.75, 3.25, 4.75, 6.75, 10.25, 16.5, 28.5, 50.5, 92.5)  # values of |w|
_SPARE_BITS = 8  # by which a probe lies below the tolerance, where a cut is tried
_STEEP = 5  # if log|f| grows by this factor between two probes, f dies out doubly exponentially

_ZERO, _ONE = Number(mpq(0)), Number(mpq(1))


def on_the_line(f: Integrand, span: Range, goal: Goal) -> acb:
    """The integral of an elementary f that is real and holomorphic within the range.

    Raises `NotPlain`.
    """
    limit = span.low or span.high
    if limit is None or f.is_plainly_analytic(around(limit.ball())):
        raise NotPlain  # an expansion of the other end alone costs less
    with goal.budget.beside(limit.ball()):
        left, right = _halves(f, span, goal)
        if (grid := best_grid(left, right, goal)) is None:
            raise NotPlain
        return trapezoid(right.f, grid, goal)


def _halves(f: Integrand, span: Range, goal: Goal) -> list[Half]:
    """A few values show the size of the integral, and where to try the cuts."""
    trees, x, stretching = _mapped(f, span)
    left, right = map(f.like, trees)
    with precision(_BITS):
        values = right.values([arb(side * w) for side in (1, -1) for w in _PROBES])
    if not values[0].imag.is_zero():
        raise NotPlain
    spot_check.mapped(f, x, values[0] / stretching)
    largest = max((y.abs_lower() for y in values if y.is_finite()), default=arb(0))
    goal.scale = max(goal.scale, log2_size(largest) - 1)
    count = len(_PROBES)
    return [_half(left, -1, values[count:], goal), _half(right, 1, values[:count], goal)]


def _half(f: Integrand, side: int, values: list[arb], goal: Goal) -> Half:
    small = goal.tolerance / 2**_SPARE_BITS
    i = 1 + max((i for i, y in enumerate(values[:-1]) if not abs(y) < small), default=0)
    cut, tail = negligible_tail(f.tree, side, _PROBES[i], goal)
    shares = [abs(y) / power_of_two(goal.scale) for y in values[i : i + 2]]
    return Half(f, cut, tail, is_steep=cut < _PROBES[-1] and shares[-1] < shares[0] ** _STEEP < 1)


def _mapped(f: Integrand, span: Range) -> tuple[list[Node], arb, arb]:
    """f·|dx/dw| in the forms that suit w → −∞ and w → ∞; and x and |dx/dw| at the first probe."""
    low, high = (limit and origin_of(limit) for limit in (span.low, span.high))
    tree, x, stretching = f.tree, (u := arb(_PROBES[0]).exp()), u
    if low is None and high == _ZERO:
        tree, x = substitute(tree, {f.variable: call("neg", W)}), -u
    elif (low, high) != (_ZERO, None):
        c, k = _start(f, span)
        tree, x = in_exponentials(tree, origin_of(c), k, 1), c.ball() * (k * u).exp()
        stretching = x * u
    return [in_exponentials(tree, _ONE, 1, side) for side in (-1, 1)], x, stretching


def _start(f: Integrand, span: Range) -> tuple[Place, int]:
    """c and k such that x = c·exp(k·u) covers the range for u > 0, if that is likely to pay."""
    low, high = span.low, span.high
    if low is None or not any(map(_is_logarithmic, walk(f.tree))):
        raise NotPlain
    if not (low.node == _ZERO if high else low.ball() > 0):
        raise NotPlain
    return (high, -1) if high else (low, 1)


def _is_logarithmic(node: Node) -> bool:
    """Whether it is a logarithm, or a power that is no root. Without one, expansions are cheap."""
    if not isinstance(node, Call) or node.is_constant:
        return False
    return node.name == "log" or (node.name == "pow" and rational_value(node.args[1]) is None)
