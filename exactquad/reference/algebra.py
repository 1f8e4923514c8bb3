"""Exact rewritings of a tree that make it easier to bound."""

from flint import fmpq_poly
from gmpy2 import mpq

from exactquad.formula.balls import integer_power
from exactquad.formula.polynomial import as_polynomial, degree_bound
from exactquad.formula.tree import Call, Foreign, Name, Node, Number, call, is_constant, rewrite

_MOST_DEGREE = 200
_ONE = Number(mpq(1))
_QUOTIENTS = {
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "coth": ("cosh", "sinh"),
    "csch": (None, "sinh"),
}


def with_multiple_roots_shown(tree: Node, variable: str) -> Node:
    """Write x² − 2x + 1 as (x − 1)². Multiplied out, it cannot be told from zero near its root."""

    def rule(node: Node) -> Node:
        is_sum = isinstance(node, Call) and node.name == "add"
        if not is_sum or not 2 <= degree_bound(node, variable) <= _MOST_DEGREE:
            return node
        if (polynomial := as_polynomial(node)) is None:
            return node
        if polynomial.degree() < 2:
            return polynomial_tree(polynomial, variable)
        if polynomial.gcd(polynomial.derivative()).degree() < 1:
            return node
        content, factors = polynomial.factor()
        powers = (call("pow", polynomial_tree(fmpq_poly(p), variable), k) for p, k in factors)
        return call("mul", mpq(int(content.p), int(content.q)), *powers)

    return rewrite(tree, rule)


def polynomial_tree(polynomial: fmpq_poly, variable: str) -> Node:
    """The sum of the terms."""
    terms = [
        call("mul", mpq(int(c.p), int(c.q)), call("pow", Name(variable), k) if k else 1)
        for k, c in enumerate(polynomial.coeffs())
        if c
    ]
    return call("add", *terms) if terms else Number(mpq(0))


def as_quotient(node: Node) -> tuple[Node, Node]:
    """A numerator and a denominator with no division left outside the arguments of functions."""
    if is_constant(node):
        return node, _ONE
    match node:
        case Foreign(_, (patched,)):
            return as_quotient(patched)
        case Call("neg", (inner,)):
            top, bottom = as_quotient(inner)
            return call("neg", top), bottom
        case Call("mul", factors):
            tops, bottoms = zip(*map(as_quotient, factors), strict=True)
            return _product(*tops), _product(*bottoms)
        case Call("div", (above, below)):
            (a, b), (c, d) = as_quotient(above), as_quotient(below)
            return _product(a, d), _product(b, c)
        case Call("add", terms):
            tops, bottoms = zip(*map(as_quotient, terms), strict=True)
            crossed = (_product(t, *bottoms[:i], *bottoms[i + 1 :]) for i, t in enumerate(tops))
            return call("add", *crossed), _product(*bottoms)
        case Call("pow", (base, _)) if (power := integer_power(node)) is not None:
            top, bottom = as_quotient(base)[:: 1 if power >= 0 else -1]
            return call("pow", top, abs(power)), call("pow", bottom, abs(power))
        case Call(name, args) if name in _QUOTIENTS:
            upper, under = _QUOTIENTS[name]
            return Call(upper, args) if upper else _ONE, Call(under, args)
    return node, _ONE


def _product(*factors: Node) -> Node:
    kept = [factor for factor in factors if factor != _ONE] or [_ONE]
    return kept[0] if len(kept) == 1 else call("mul", *kept)


def rational_tail(tree: Node, variable: str) -> tuple[Node, int] | None:
    """For a rational f that is integrable at infinity: f(1/u)/u², which is analytic at u = 0.

    Also a k such that every pole of f lies well within |x| < 2^k, by Fujiwara's bound.
    """
    parts = as_quotient(tree)
    if any(degree_bound(part, variable) > _MOST_DEGREE for part in parts):
        return None
    top, bottom = map(as_polynomial, parts)
    if top is None or not bottom or (gap := bottom.degree() - top.degree() - 2) < 0:
        return None
    *rest, leading = (abs(int(c)) for c in bottom.numer().coeffs())
    sizes = [c.bit_length() - leading.bit_length() + 1 for c in reversed(rest)]
    reach = 1 + max([0, *(-(-size // k) for k, size in enumerate(sizes, 1))])
    above, below = (fmpq_poly(p.coeffs()[::-1]) for p in (top, bottom))
    trees = polynomial_tree(above.left_shift(gap), variable), polynomial_tree(below, variable)
    return call("div", *trees), reach
