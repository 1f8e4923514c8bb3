"""A formula in erfinv(a·x + b), such as a quantile of the normal distribution.

Toward ±1, erfinv has no expansion in powers and logarithms. But it takes (−1, 1) onto the line,
smoothly and rising. So u = erfinv(a·x + b) can be the variable, with |dx/du| = erf′(u)/|a|.
"""

from flint import ctx
from gmpy2 import mpq

from exactquad.arithmetic.balls import precision
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.places import Place
from exactquad.certify.plain import NotPlain
from exactquad.certify.ranges import Range
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.evaluate.polynomial import as_polynomial, degree_bound
from exactquad.formula.functions.lowering import instance
from exactquad.formula.tree import Call, Name, Node, Number, call, rewrite, substitute, walk

_LIMIT_BITS = 64  # beyond the working precision, for the new limits
_U = Name("(u)")  # no variable can have this name


def over_quantile(f: Integrand, span: Range) -> tuple[Integrand, Range] | None:
    """The same integral over u, from left to right; None unless f is of that kind."""
    calls = (node for node in walk(f.tree) if type(node) is Call and not node.is_constant)
    if len(inverses := {node for node in calls if node.name == "erfinv"}) != 1:
        return None
    (inverse,) = inverses
    z = inverse.args[0]
    line = as_polynomial(z) if degree_bound(z, f.variable) == 1 else None
    if line is None or line.degree() != 1:
        return None
    b, a = (mpq(int(c.p), int(c.q)) for c in line.coeffs())
    start, stop = (span.low, span.high) if a > 0 else (span.high, span.low)
    low, high = _limit(start, a, b, -1), _limit(stop, a, b, 1)
    u = Name(f.variable)
    x: Node = call("div", call("add", call("erf", u), -b), a)
    tree = substitute(rewrite(f.tree, lambda n: _U if n == inverse else n), {u.text: x, _U.text: u})
    rate = call("div", instance("2*exp(-z^2)/sqrt(pi)", (u,)), abs(a))
    return f.like(call("mul", tree, rate)), Range.with_limits(low, high)


def _limit(limit: Place | None, a: mpq, b: mpq, side: int) -> Place | None:
    """u at a limit, or None for the infinity on this side."""
    if limit is None or limit.node is None or (x := rational_value(limit.node)) is None:
        raise NotPlain
    if (z := a * x + b) == side:
        return None
    if not abs(z) < 1:
        raise NotPlain
    place = Place(call("erfinv", z) if z else Number(z))
    with precision(ctx.prec + _LIMIT_BITS):
        if not place.ball().is_finite():
            raise NotPlain
    return place
