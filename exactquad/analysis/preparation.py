"""Exact rewritings of a tree that make it easier to bound."""

from flint import fmpq_poly
from gmpy2 import mpq

from exactquad.formula.polynomial import as_polynomial, degree_bound
from exactquad.formula.tree import Call, Name, Node, Number, call, rewrite

_MOST_DEGREE = 200


def prepared(tree: Node, variable: str) -> Node:
    """An equal tree, in which balls see fewer false singular points."""

    def rule(node: Node) -> Node:
        match node:
            case Call("pow", (Call("Abs", args), Number(power))) if power % 2 == 0:
                return call("pow", Call("AbsSquared", args), power / 2)  # it has no kink at 0
            case Call("add") if 2 <= degree_bound(node, variable) <= _MOST_DEGREE:
                return _with_multiple_roots_shown(node, variable)
        return node

    return rewrite(tree, rule)


def _with_multiple_roots_shown(node: Node, variable: str) -> Node:
    """x² − 2x + 1 as (x − 1)². Multiplied out, it cannot be told from zero near its root."""
    if (polynomial := as_polynomial(node)) is None:
        return node
    if polynomial.degree() < 2:
        return polynomial_tree(polynomial, variable)
    if polynomial.gcd(polynomial.derivative()).degree() < 1:
        return node
    content, factors = polynomial.factor()
    powers = (call("pow", polynomial_tree(fmpq_poly(p), variable), k) for p, k in factors)
    return call("mul", mpq(int(content.p), int(content.q)), *powers)


def irreducible_factors(node: Node, variable: str) -> list[Node]:
    """The distinct factors of a polynomial with rational coefficients; else the tree itself."""
    polynomial = as_polynomial(node) if 2 <= degree_bound(node, variable) <= _MOST_DEGREE else None
    if polynomial is None:
        return [node]
    return [polynomial_tree(fmpq_poly(p), variable) for p, _ in polynomial.factor()[1]]


def polynomial_tree(polynomial: fmpq_poly, variable: str) -> Node:
    """The sum of the terms."""
    terms = [
        call("mul", mpq(int(c.p), int(c.q)), call("pow", Name(variable), k) if k else 1)
        for k, c in enumerate(polynomial.coeffs())
        if c
    ]
    return call("add", *terms) if terms else Number(mpq(0))
