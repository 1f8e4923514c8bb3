"""Trees in numbered variables, and sums, products and powers that tidy themselves.

The variable of axis i is named by the number i, which no formula of a user can hold. Axis 0 is the
innermost. Each step here keeps a function's values, except perhaps where a divisor is zero.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from gmpy2 import mpq

from exactquad.budget import tick
from exactquad.errors import Refusal
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.ball_steps import STEPS
from exactquad.formula.tree import (
    Call,
    Name,
    Node,
    Number,
    call,
    infinite_sign,
    is_constant,
    rewrite,
    substitute,
)

ZERO, ONE = Number(mpq(0)), Number(mpq(1))

KINKED = (*STEPS, "Piecewise")  # the calls that may have a kink or a jump
_MOST_NODES = 200_000


def variable(axis: int) -> Name:
    """The variable of an axis."""
    return Name(str(axis))


@lru_cache(maxsize=2**14)
def held(node: Node) -> frozenset[int]:
    """The axes whose variables the tree holds."""
    if isinstance(node, Name):
        return frozenset([int(node.text)] if node.text.isdigit() else [])
    return frozenset().union(*map(held, getattr(node, "args", ())))


@lru_cache(maxsize=2**14)
def size(node: Node) -> int:
    """The number of nodes, with a part counted each time that it occurs."""
    return 1 + sum(map(size, getattr(node, "args", ())))


def within_size(node: Node) -> Node:
    """The tree, unless a walk through it would keep the clock from being looked at."""
    if size(node) > _MOST_NODES:
        raise Refusal("the changes of variables make the formula too large")
    return node


def parts(node: Node) -> Iterator[Call]:
    """Each distinct call that holds a variable, from the root down."""
    seen, waiting = set(), [node]
    while waiting:
        if isinstance(part := waiting.pop(), Call) and part not in seen and held(part):
            seen.add(part)
            waiting += part.args
            yield part


def put(node: Node, values: Mapping[int, Node]) -> Node:
    """Replace variables by trees, all at once."""
    tick()
    return within_size(substitute(node, {str(axis): value for axis, value in values.items()}))


def replaced(tree: Node, old: Node, new: Node) -> Node:
    """Replace one part wherever it stands."""
    return rewrite(tree, lambda node: new if node == old else node)


def on_own_axes(node: Call) -> Call:
    """The outermost call alone. Each argument that varies is the variable of its position."""
    return Call(
        node.name, tuple(a if is_constant(a) else variable(i) for i, a in enumerate(node.args))
    )


def operands(node: Node, name: str) -> tuple[Node, ...]:
    """The terms of a sum or the factors of a product; anything else is its own only one."""
    return node.args if isinstance(node, Call) and node.name == name else (node,)


def base_and_exponent(node: Node) -> tuple[Node, mpq]:
    """The tree as a rational power, if need be the first."""
    match node:
        case Call("pow", (base, Number(exponent))):
            return base, exponent
    return node, mpq(1)


def total(*terms: Node) -> Node:
    """The sum, with the multiples of one tree gathered."""
    multiples: dict[Node, mpq] = {}
    for term in (part for given in terms for part in operands(given, "add")):
        first, *others = operands(term, "mul")
        is_multiple = isinstance(first, Number)
        base = _joined("mul", others, ONE) if is_multiple else term
        multiples[base] = multiples.get(base, 0) + (first.value if isinstance(first, Number) else 1)
    kept = [base if k == 1 else product(Number(mpq(k)), base) for base, k in multiples.items() if k]
    return _joined("add", kept, ZERO)


def minus(a: Node, b: Node) -> Node:
    """The difference."""
    return ZERO if a == b else total(a, product(Number(mpq(-1)), b))


def product(*factors: Node) -> Node:
    """The product, with the powers of one base gathered, and the exponentials too."""
    number, exponents = mpq(1), []
    powers: dict[Node, mpq] = {}
    for factor in (part for given in factors for part in operands(given, "mul")):
        if isinstance(factor, Number):
            number *= factor.value
        elif isinstance(factor, Call) and factor.name == "exp" and held(factor):
            exponents.append(factor.args[0])
        else:
            base, exponent = base_and_exponent(factor)
            powers[base] = powers.get(base, 0) + exponent
    if not number:
        return ZERO
    others = [base if k == 1 else call("pow", base, k) for base, k in powers.items() if k]
    others += [call("exp", total(*exponents))] if exponents else []
    others.sort(key=lambda factor: len(held(factor)))  # the first products are then the cheapest
    return _joined("mul", others if number == 1 else [Number(number), *others], ONE)


def power(base: Node, exponent: mpq | int) -> Node:
    """The principal power. Only a whole one may pass into a product or another power."""
    exponent = mpq(exponent)
    if exponent == 1:
        return base
    if exponent == 0:
        return ONE
    plain = call("pow", base, exponent)
    if isinstance(base, Number):
        return plain if (value := rational_value(plain)) is None else Number(value)
    if exponent.denominator == 1:
        match base:
            case Call("pow", (inner, Number(first))) if (
                not isinstance(inner, Number) or inner.value
            ):
                return power(inner, first * exponent)
            case Call("mul", factors):
                return product(*(power(factor, exponent) for factor in factors))
            case Call("exp", (argument,)):
                return call("exp", product(Number(exponent), argument))
    return plain


def over(top: Node, bottom: Node) -> Node:
    """The quotient."""
    return product(top, power(bottom, -1))


def monomial(exponents: Iterable[mpq]) -> Node:
    """The product of each variable to its exponent."""
    return product(*(power(variable(axis), k) for axis, k in enumerate(exponents)))


@lru_cache(maxsize=2**12)
def tidy(node: Node) -> Node:
    """An equal tree in which signs, quotients and roots are written as products and powers."""
    if not isinstance(node, Call) or not node.args or infinite_sign(node):
        return node
    args = tuple(map(tidy, node.args))
    match node.name, args:
        case "add", _:
            return total(*args)
        case "mul", _:
            return product(*args)
        case "neg", (inner,):
            return minus(ZERO, inner)
        case "div", (top, bottom):
            return over(top, bottom)
        case "sqrt", (inner,):
            return power(inner, mpq(1, 2))
        case "pow", (base, Number(exponent)):
            return power(base, exponent)
    return Call(node.name, args)


def _joined(name: str, args: list[Node], empty: Node) -> Node:
    return Call(name, tuple(args)) if len(args) > 1 else args[0] if args else empty
