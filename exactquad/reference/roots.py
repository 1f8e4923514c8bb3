"""Branch points that a change of variable removes, such as that of 1/√(1 − x²) at 1.

Put x = c ± t^q, where q clears the denominators of all exponents. A polynomial that vanishes at c
is then a power of t times one that does not, and for t > 0 a power of that product splits into a
whole power of t and a holomorphic rest. So the integral near c can be certified.
"""

import math

from flint import fmpq_poly
from gmpy2 import mpq

from exactquad.arithmetic.balls import to_fmpq
from exactquad.formula.exact import rational_value
from exactquad.formula.polynomial import as_polynomial, degree_bound
from exactquad.formula.tree import Call, Name, Node, call, is_constant, walk
from exactquad.reference.algebra import polynomial_tree

_MOST_ROOT = 24
_MOST_DEGREE = 24


class _Unsuited(Exception):
    pass


def unrooted(tree: Node, variable: str, c: mpq, side: int) -> tuple[Node, int] | None:
    """f(c + side·t^q)·q·t^(q−1), with t under the variable's name, and q; None if that is no help.

    Whether the result is really smooth at t = 0 is for the caller to prove.
    """
    exponents = [_exponent(node) for node in walk(tree) if isinstance(node, Call)]
    q = math.lcm(*(int(power.denominator) for power in exponents if power))
    if not 1 < q <= _MOST_ROOT:
        return None
    x, t = fmpq_poly([to_fmpq(c), *[0] * (q - 1), side]), Name(variable)

    def times_power(k: int, rest: Node) -> Node:
        return call("mul", call("pow", t, k), rest) if k else rest

    def split(node: Node) -> tuple[int, Node]:
        """k and the rest, such that the node is t^k·rest."""
        if is_constant(node):
            return 0, node
        if degree_bound(node, variable) <= _MOST_DEGREE and (polynomial := as_polynomial(node)):
            moved = polynomial(x)
            k = next(i for i, coefficient in enumerate(moved.coeffs()) if coefficient)
            return k, polynomial_tree(moved.right_shift(k), variable)
        if not isinstance(node, Call):
            raise _Unsuited
        orders, rests = zip(*map(split, node.args), strict=True)
        if node.name in ("mul", "neg", "Abs"):
            return sum(orders), Call(node.name, rests)
        if node.name == "div":
            return orders[0] - orders[1], Call("div", rests)
        if (power := _exponent(node)) is not None and (orders[0] * power).denominator == 1:
            return int(orders[0] * power), Call(node.name, rests)
        least = min(orders) if node.name == "add" else 0
        whole = (times_power(k - least, rest) for k, rest in zip(orders, rests, strict=True))
        return least, call(node.name, *whole)

    try:
        k, rest = split(tree)
    except _Unsuited:
        return None
    return (call("mul", q, times_power(k + q - 1, rest)), q) if k + q > 0 else None


def _exponent(node: Call) -> mpq | None:
    if node.name not in ("sqrt", "pow") or is_constant(node):
        return None
    return mpq(1, 2) if node.name == "sqrt" else rational_value(node.args[1])
