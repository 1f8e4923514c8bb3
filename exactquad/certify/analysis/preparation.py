"""Exact rewritings of a tree that make it easier to bound."""

from collections.abc import Callable

from flint import fmpq_poly
from gmpy2 import mpq

from exactquad.budget import tick
from exactquad.certify.analysis.levels import without_cancelling_limits
from exactquad.certify.analysis.steepness import steep_factors_gathered
from exactquad.formula.evaluate.balls import may_be_complex
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.evaluate.polynomial import as_polynomial, degree_bound
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import instance
from exactquad.formula.tree import Call, Name, Node, Number, call, is_constant, rewrite, walk

_MOST_DEGREE = 200
_STRUVE_FAR = 128  # where its asymptotic series gives 50 digits
_MOST_STRUVE_ORDER = 16


def prepared(tree: Node, variable: str, on_real_axis: bool) -> Node:
    """An equal tree, in which balls see fewer false singular points."""

    def rule(node: Node) -> Node:
        tick()
        match node:
            case Call("pow", (Call("Abs", args), Number(power))) if power % 2 == 0:
                return call("pow", Call("AbsSquared", args), power / 2)  # it has no kink at 0
            case Call("add") if 2 <= degree_bound(node, variable) <= _MOST_DEGREE:
                return _with_multiple_roots_shown(node, variable)
            case Call("add", terms):
                if modulus := _bessel_modulus(terms):
                    return modulus
                rationalised = _rationalised(terms, variable) if on_real_axis else None
                return rationalised or without_cancelling_limits(node, on_real_axis)
            case Call("pow", (Number(-1), Call("floor") as whole)) if (
                on_real_axis and not may_be_complex(whole)
            ):
                return call("cos", call("mul", Call("pi"), whole))  # a wave, and plainly real
            case Call("1F2") if on_real_axis and not node.is_constant:
                return _struve_far_out(node) or node
        return node

    def tidied(total: Node) -> Node:
        is_linear = degree_bound(total, variable) == 1
        return _with_multiple_roots_shown(total, variable) if is_linear else rule(total)

    tree = rewrite(tree, rule)
    has_steep = any(isinstance(node, Call) and record_of(node).steep for node in walk(tree))
    return _outermost_products(tree, tidied) if on_real_axis and has_steep else tree


def _outermost_products(node: Node, tidied: Callable[[Node], Node]) -> Node:
    """From the root down, so that a product is seen whole."""
    if not isinstance(node, Call) or node.is_constant:
        return node
    if node.name in ("mul", "div") and (gathered := steep_factors_gathered(node, tidied)):
        return gathered
    return Call(node.name, tuple(_outermost_products(part, tidied) for part in node.args))


def _bessel_modulus(terms: tuple[Node, ...]) -> Node | None:
    """A sum with J² + Y² in it. Taken apart, their waves would cancel in every ball."""
    for term in terms:
        match term:
            case Call("pow", (Call("besselj", (order, z)), Number(2))) if is_constant(order):
                other = call("pow", call("bessely", order, z), 2)
                if other in terms and not is_constant(z):
                    rest = list(terms)
                    rest.remove(term)
                    rest.remove(other)
                    modulus = call("bessel_modulus", order, z)
                    return call("add", modulus, *rest) if rest else modulus
    return None


def _struve_far_out(node: Call) -> Node | None:
    """Arb has only the power series of Struve's H, which cancels. So it goes by Y (DLMF 11.5.2)."""
    first, second, c = map(rational_value, node.args[:3])
    if (first, second) != (1, mpq(3, 2)) or c is None or not 1 < c < _MOST_STRUVE_ORDER:
        return None
    match node.args[3]:
        case Call("div", (Call("neg", (Call("pow", (x, Number(2))),)), Number(4))) if (
            not may_be_complex(x)
        ):
            far = """gamma(a)*(sqrt(pi)/2*(b/2)^(1/2 - a)*bessely(a - 3/2, b)
                + 2*rgamma(a - 1)/b*struve_integral(a - 2, 1, b))"""
            text = f"Piecewise(({far}, re(b) > {_STRUVE_FAR}), (c, True))"
            return instance(text, (Number(c), x, node))
    return None


def _rationalised(terms: tuple[Node, ...], variable: str) -> Node | None:
    """√(x² + 1) − x as 1/(√(x² + 1) + x), on the side where it cancels."""
    index = next((i for i, term in enumerate(terms) if _signed_root(term)), None)
    if index is None or len(terms) < 2:
        return None
    first, others = terms[index], terms[:index] + terms[index + 1 :]
    second = others[0] if len(others) == 1 else call("add", *others)
    a, b = (
        as_polynomial(square) if degree_bound(square, variable) <= _MOST_DEGREE else None
        for square in (_signed_root(x) or call("pow", x, 2) for x in (first, second))
    )
    if a is None or b is None or not 0 <= (gap := a - b).degree() < a.degree():
        return None
    return instance(
        "Piecewise((c/(a - b), re(a)*re(b) < 0), (a + b, True))",
        (first, second, polynomial_tree(gap, variable)),
    )


def _signed_root(node: Node) -> Node | None:
    """The square of ±√a."""
    match node:
        case Call("neg", (inner,)):
            return _signed_root(inner)
        case Call("sqrt", (square,)) if not is_constant(square):
            return square
        case Call("pow", (square, Number(power))) if 2 * power == 1:
            return square
    return None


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
