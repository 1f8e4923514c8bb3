"""A whole range as one piece: exponentials map it onto the real line, for the trapezoid rule.

| Range | x |
|---|---|
| from 0 to ±∞ | ±eʷ |
| from c > 0 to ∞ | c·exp(eʷ) |
| from 0 to c > 0 | c·exp(−eʷ) |
"""

from collections.abc import Sequence
from dataclasses import replace

from flint import arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_size
from exactquad.certify import spot_check
from exactquad.certify.analysis.integrand import Integrand, around
from exactquad.certify.analysis.places import Place
from exactquad.certify.effort import Goal
from exactquad.certify.plain import NotPlain
from exactquad.certify.plain.decay import negligible_tail
from exactquad.certify.plain.exponentials import W, in_exponentials
from exactquad.certify.plain.planning import origin_of
from exactquad.certify.plan import Decayed, Line
from exactquad.certify.ranges import Range
from exactquad.certify.rules.trapezoid import Half, best_grid
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.tree import Call, Node, Number, call, substitute, walk

# These affect cost only.
_MOST_BITS = 200  # of a goal; for more, other rules need fewer nodes
_PROBES = (0.625, 1.75, 3.25, 4.75, 6.75, 10.25, 16.5, 28.5, 50.5, 92.5)  # values of |w|
_SPARE_BITS = 8  # by which a probe lies below the tolerance, where a cut is tried
_STEEP = 5  # if log|f| grows by this factor between two probes, f dies out doubly exponentially

_ZERO, _ONE = Number(mpq(0)), Number(mpq(1))


def on_the_line(f: Integrand, span: Range, tails: Sequence[Decayed], goal: Goal) -> Line:
    """The one piece of a range within which f is real and holomorphic. Raises `NotPlain`.

    The whole line needs no map, but both its ``tails``, the lower one first.
    """
    if f.cost > 1 or goal.bits > _MOST_BITS:
        raise NotPlain
    goal = replace(goal)  # what is learnt of the scale here is only a guess
    low = span.low.ball() if span.low else arb.neg_inf()
    high = span.high.ball() if span.high else arb.pos_inf()
    with goal.budget.beside(low if span.low else arb(0)):
        if span.low or span.high:
            left, right = _halves(f, span, goal)
        elif len(tails) == 2:
            left, right = (Half(f, abs(tail.edge), tail.value.abs_upper()) for tail in tails)
        else:
            raise NotPlain
        if (grid := best_grid(left, right, goal)) is None:
            raise NotPlain
    return Line(low, high, right.f, grid)


def _halves(f: Integrand, span: Range, goal: Goal) -> list[Half]:
    """A few values show the size of the integral, and where to try the cuts."""
    trees, x, stretching = _mapped(f, span)
    forms = dict(zip((-1, 1), map(f.like, trees), strict=True))
    values = {side: forms[1].values([arb(side * w) for w in _PROBES]) for side in forms}
    if not all(y.is_finite() and y.imag.is_zero() for y in (values[-1][0], values[1][0])):
        raise NotPlain
    spot_check.mapped(f, x, values[1][0] / stretching)
    largest = max(y.abs_lower() for row in values.values() for y in row if y.is_finite())
    goal.scale = max(goal.scale, log2_size(largest) - 1)
    halves = []
    for side, form in forms.items():
        falls = [goal.scale - log2_size(y) for y in values[side]]
        large = [i for i, fall in enumerate(falls[:-1]) if fall < goal.bits + _SPARE_BITS]
        i = max(large, default=0) + 1
        cut, tail = negligible_tail(form.tree, side, _PROBES[i], goal)
        is_steep = cut < _PROBES[-1] and max(falls[i : i + 2]) > _STEEP * falls[i] > 0
        halves.append(Half(form, cut, tail, is_steep))
    return halves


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
    covers = low.node == _ZERO if high else low.ball() > 0
    if not covers or f.is_analytic(around(low.ball())):
        raise NotPlain
    return (high, -1) if high else (low, 1)


def _is_logarithmic(node: Node) -> bool:
    """Whether it is a logarithm, or a power that is no root. Without one, expansions are cheap."""
    if not isinstance(node, Call) or node.is_constant:
        return False
    return node.name == "log" or (node.name == "pow" and rational_value(node.args[1]) is None)
