"""Removable singularities, removed with proof.

Let N and D be holomorphic on a convex set that holds c, and let both vanish at c to order m. By
Taylor's theorem N(x)/(x − c)^m is an average of N⁽ᵐ⁾/m! over the segment from c to x, and likewise
for D. So N/D lies in the quotient of the balls for N⁽ᵐ⁾ and D⁽ᵐ⁾ over that set. Only exact algebra
can show that something vanishes, so SymPy is called in, once balls suggest that it will succeed.
"""

from dataclasses import dataclass
from typing import Any

from flint import acb, ctx

from exactquad.arithmetic.balls import NAN, log2_size, precision
from exactquad.errors import InputError
from exactquad.formula.balls import BallFunction, Compiler, Mode, ball_function, ball_value
from exactquad.formula.constants import is_zero
from exactquad.formula.intervals import as_ball
from exactquad.formula.lowering import lower
from exactquad.formula.tree import (
    Call,
    Foreign,
    Name,
    Node,
    call,
    is_constant,
    names,
    rewrite,
    substitute,
    walk,
)
from exactquad.reference.algebra import as_quotient
from exactquad.reference.effort import Budget, power_of_two
from exactquad.reference.integrand import around

_MOST_ORDER = 24
_MOST_OPERATIONS = 4000


@dataclass(frozen=True)
class _Hole:
    centre: Node
    parts: Node  # N + D, which is finite only where both are holomorphic
    limit: Node  # N⁽ᵐ⁾/D⁽ᵐ⁾


@dataclass(frozen=True)
class _Patch:
    """A foreign function of one argument: the argument itself, with its holes filled."""

    holes: tuple[_Hole, ...]

    def ball_function(self, node: Foreign, mode: Mode, below: Compiler) -> BallFunction:
        direct = below(node.args[0], mode)
        holes = [
            (
                ball_value(hole.centre),
                *(ball_function(t, Mode.ANALYTIC) for t in (hole.parts, hole.limit)),
            )
            for hole in self.holes
        ]

        def function(x: Any) -> acb:
            if (value := direct(x)).is_finite():
                return value
            z = as_ball(x)
            centre, parts, limit = min(holes, key=lambda hole: abs(z - hole[0]).mid())
            hull = z.union(centre)
            return limit(hull) if parts(hull).is_finite() else NAN

        return function


def with_hole_filled(tree: Node, centre: Node, budget: Budget) -> Node:
    """The tree with a patch on each smallest part that has a removable singularity at centre."""
    box = around(ball_value(centre).real)

    def is_analytic(node: Node) -> bool:
        return bool(ball_function(node, Mode.ANALYTIC)(box).is_finite())

    def rule(node: Node) -> Node:
        is_arithmetic = isinstance(node, Call) and node.name in ("add", "mul", "div", "pow")
        if not (is_arithmetic or isinstance(node, Foreign)) or is_analytic(node):
            return node
        top, bottom = as_quotient(node)
        parts = call("add", top, bottom)
        if is_constant(node) or not is_analytic(parts) or not _looks_bounded(node, centre):
            return node
        if (limit := _limit(top, bottom, centre, budget)) is None or not is_analytic(limit):
            return node
        hole = _Hole(centre, parts, limit)
        if isinstance(node, Foreign):
            return Foreign(_Patch((*node.function.holes, hole)), node.args)
        return Foreign(_Patch((hole,)), (node,))

    return rewrite(tree, rule)


def _looks_bounded(node: Node, centre: Node) -> bool:
    depth = ctx.prec
    with precision(min(2 * _MOST_ORDER * depth, 8 * depth + 2**14)):
        f, c = ball_function(node), ball_value(centre)
        far, close = (log2_size(f(c + power_of_two(-k * depth))) for k in (1, 2))
    return close < max(far + 2, -depth)


def _limit(top: Node, bottom: Node, centre: Node, budget: Budget) -> Node | None:
    """N⁽ᵐ⁾/D⁽ᵐ⁾ for the order m of D's zero, if N is proved to vanish to that order too."""
    if any(isinstance(node, Foreign) for part in (top, bottom) for node in walk(part)):
        return None
    import sympy

    from exactquad.formula.symbolic import from_sympy, to_masked

    (variable,) = names(top) | names(bottom)
    x = sympy.Dummy()
    try:
        pair = [to_masked(substitute(part, {variable: Name("", x)})) for part in (top, bottom)]
    except InputError:
        return None
    for _ in range(_MOST_ORDER):
        budget.spend(ball_value(centre))
        values = [substitute(from_sympy(part), {str(x): centre}) for part in pair]
        if not all(map(is_zero, values)):
            break
        pair = [part.diff(x) for part in pair]
        if sum(part.count_ops() for part in pair) > _MOST_OPERATIONS:
            return None
    return lower(call("div", *map(from_sympy, pair)))
