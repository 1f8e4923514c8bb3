"""A formula beside an end, as a sum of terms tᵖ·(log t)^q·g(t).

The sum comes by exact rewriting alone: a positive factor tᵖ can be taken out of any power or
logarithm. It must equal the formula on every panel [0, h] on which all the g are holomorphic, and
not only for small t. That they are is left for balls to show. No part that could lack a value is
dropped, so the formula has one wherever all the g do.
"""

from functools import reduce
from typing import TypeAlias

from flint import acb, arb, ctx
from gmpy2 import mpq

from exactquad.budget import tick
from exactquad.certify.analysis.preparation import polynomial_tree
from exactquad.certify.plain import NotPlain
from exactquad.formula.constants.normal_form import Undecided
from exactquad.formula.constants.questions import is_zero
from exactquad.formula.evaluate.balls import DEFLATED, Mode, ball_function, has_ball_form
from exactquad.formula.evaluate.batches import Batch
from exactquad.formula.evaluate.derivatives import derivative
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.evaluate.polynomial import as_polynomial, degree_bound
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.lowering import defined_by_identity, instance
from exactquad.formula.tree import (
    Call,
    Name,
    Node,
    Number,
    call,
    is_constant,
    rewrite,
    substitute,
    walk,
)

Term: TypeAlias = tuple[mpq, int, Node]  # p, q and g

# Past these, the long way is taken.
_MOST_SHEETS = 6
_MOST_TERMS = 6
_MOST_LOGARITHMS = 6
_MOST_ORDER = 3  # of a zero that only derivatives show
_MOST_DEGREE = 24  # of a polynomial that is multiplied out
_MOST_NODES = 400  # of a tree in which parts are repeated, which can double it at each step
_MOST_SLOPE_NODES = 4000  # of a derivative, which serves only near the end

_ZERO, _ONE = mpq(0), Number(mpq(1))
_T, _PI = Name("t"), Call("pi")
_MAY_BE_INFINITE = ("tan", "cot", "sec", "csc", "coth", "csch", "atanh")


class _Ramified(Exception):
    """A function's argument holds a root of t, of this order."""

    def __init__(self, order: int) -> None:
        self.order = order


def plain_terms(tree: Node, origin: Node | None, side: int) -> tuple[int, list[Term]]:
    """n, and the integrable terms of f·|dx/dt|, for x = origin + side·tⁿ or else x = side/tⁿ."""
    sheets = 1
    while sheets <= _MOST_SHEETS:
        power = mpq(-sheets if origin is None else sheets)
        x: list[Term] = [(power, 0, Number(mpq(side)))]
        if origin is not None and origin != Number(_ZERO):
            x = _sum([(_ZERO, 0, origin), *x])
        try:
            terms = _product(_terms(tree, x), [(power - 1, 0, Number(mpq(sheets)))])
        except _Ramified as root:
            sheets *= root.order
            continue
        terms = [term if term[0] > -1 else _without_zero(term) for term in terms]
        if any(p <= -1 for p, _, _ in terms):
            break
        return sheets, list(map(_with_least_weight, terms))
    raise NotPlain


def _with_least_weight(term: Term) -> Term:
    """A whole power of t is holomorphic too. With no weight left, any rule can serve."""
    p, q, g = term
    return term if q or p.denominator > 1 or is_constant(g) else (_ZERO, 0, _times_power(g, p))


def _terms(node: Node, x: list[Term]) -> list[Term]:
    if is_constant(node):
        return [(_ZERO, 0, node)]
    if not isinstance(node, Call):
        return x
    tick()
    if node.name in _MAY_BE_INFINITE:
        return [(p, q, _short(g)) for p, q, g in _terms(defined_by_identity(node), x)]
    args = [_terms(argument, x) for argument in node.args]
    match node.name, args:
        case "add", _:
            return _sum([term for terms in args for term in terms])
        case "neg", [terms]:
            return [(p, q, call("neg", g)) for p, q, g in terms]
        case "mul", _:
            return reduce(_product, args)
        case "div", [top, bottom]:
            k, h = _factored(bottom)
            return [(p - k, q, g if h == _ONE else call("div", g, h)) for p, q, g in top]
        case "sqrt", [base]:
            return _power(base, mpq(1, 2))
        case "pow", [base, _] if (power := rational_value(node.args[1])) is not None:
            return _power(base, power)
        case "log", [argument]:
            p, g = _factored(argument)
            multiple: list[Term] = [(_ZERO, 1, Number(p))] if p else []
            return multiple if p and g == _ONE else [*multiple, (_ZERO, 0, call("log", g))]
        case "sin" | "cos", [[(0, 0, g)]] if wave := _shifted_wave(node.name, g):
            return [(_ZERO, 0, wave)]
        case "atan", [[(p, 0, g)]] if p < 0 and (sign := _real_sign(g)):
            small = call("atan", _regular([(-p, 0, call("div", 1, g))]))
            return [(_ZERO, 0, call("add", call("mul", mpq(sign, 2), _PI), call("neg", small)))]
    if not has_ball_form(node):
        raise NotPlain
    at_zero = record_of(node).at_zero if all(p > 0 for p, _, _ in args[-1]) else None
    if at_zero and (text := at_zero(list(map(rational_value, node.args)))):
        return _terms(instance(text, node.args), x)
    return [(_ZERO, 0, Call(node.name, tuple(map(_regular, args))))]


def _shifted_wave(name: str, g: Node) -> Node | None:
    """sin(kπ/2 + v) or its cosine as ±sin v or ±cos v, whose value at v = 0 is exact in balls."""
    if (parts := _apart(g)) is None or (turns := _in_half_turns(parts[0])) is None:
        return None
    quarters = 2 * turns + (name == "cos")
    if quarters.denominator > 1:
        return None
    wave = call("cos" if quarters % 2 else "sin", parts[1])
    return call("neg", wave) if quarters % 4 >= 2 else wave


def _apart(g: Node) -> tuple[Node, Node] | None:
    """A constant and the rest, if g is plainly their sum."""
    match g:
        case Call("add", (first, second)) if is_constant(first):
            return first, second
        case Call("mul", (first, second)) if is_constant(first) and (parts := _apart(second)):
            return call("mul", first, parts[0]), call("mul", first, parts[1])
        case Call("div", (first, second)) if is_constant(second) and (parts := _apart(first)):
            return call("div", parts[0], second), call("div", parts[1], second)
    return None


def _in_half_turns(angle: Node) -> mpq | None:
    """The constant over π, if that is plainly rational."""
    polynomial = as_polynomial(rewrite(angle, lambda node: _T if node == _PI else node))
    if polynomial is None or polynomial.degree() != 1 or polynomial[0]:
        return None
    return mpq(int(polynomial[1].p), int(polynomial[1].q))


def _sum(terms: list[Term]) -> list[Term]:
    """Terms that differ by a whole power of t become one."""
    alike: dict[tuple[mpq, int], list[Term]] = {}
    for term in terms:
        alike.setdefault((term[0] % 1, term[1]), []).append(term)
    if len(alike) > _MOST_TERMS or any(q > _MOST_LOGARITHMS for _, q in alike):
        raise NotPlain
    return [some[0] if len(some) == 1 else _merged(some) for some in alike.values()]


def _merged(terms: list[Term]) -> Term:
    least = min(p for p, _, _ in terms)
    return least, terms[0][1], Call("add", tuple([_times_power(g, p - least) for p, _, g in terms]))


def _times_power(g: Node, p: mpq) -> Node:
    """g·tᵖ."""
    return times(g, _T if p == 1 else call("pow", _T, p)) if p else g


def times(g: Node, h: Node) -> Node:
    """The product, without a factor 1."""
    return h if g == _ONE else g if h == _ONE else Call("mul", (g, h))


def _product(left: list[Term], right: list[Term]) -> list[Term]:
    terms = [(p + r, q + s, times(g, h)) for p, q, g in left for r, s, h in right]
    if len(terms) == 1 and not terms[0][1]:
        return terms
    return [(p, q, _short(g)) for p, q, g in _sum(terms)]


def _short(g: Node, most: int = _MOST_NODES) -> Node:
    """The tree, unless it has too many nodes. The rest of them are not visited."""
    waiting = [g]
    for _ in range(most):
        waiting += getattr(waiting.pop(), "args", ())
        if not waiting:
            return g
    raise NotPlain


def _power(base: list[Term], power: mpq) -> list[Term]:
    if power < 0 or power.denominator > 1:
        p, g = _factored(base)
    elif len(base) == 1 and not base[0][1]:
        p, _, g = base[0]
    elif 0 < power <= _MOST_LOGARITHMS:
        return reduce(_product, [base] * int(power))
    else:
        raise NotPlain
    return [(p * power, 0, g if g == _ONE else call("pow", g, power))]


def _single(terms: list[Term]) -> Term:
    if any(q for _, q, _ in terms):
        raise NotPlain
    if len(terms) > 1:
        raise _Ramified(int((terms[0][0] - terms[1][0]).denominator))
    return terms[0]


def _regular(terms: list[Term]) -> Node:
    """One tree, with no negative or fractional power of t in front."""
    term = _single(terms)
    p, _, g = _without_zero(term) if term[0] < 0 else term
    if p < 0:
        raise NotPlain
    if p.denominator > 1:
        raise _Ramified(int(p.denominator))
    return _times_power(g, p)


def _factored(terms: list[Term]) -> tuple[mpq, Node]:
    p, _, g = _without_zero(_single(terms))
    return p, g


def _without_zero(term: Term) -> Term:
    order, g = _deflated(term[2])
    return term[0] + order, term[1], g


def _deflated(g: Node) -> tuple[int, Node]:
    """k and g/tᵏ, where g is proved to have a zero of the order k or more at t = 0."""
    if not isinstance(g, Call) or g.is_constant:
        return (1, _ONE) if g == _T else (0, g)
    match g:
        case Call("mul", factors):
            orders, rests = zip(*map(_deflated, factors), strict=True)
            return (sum(orders), reduce(times, rests)) if any(orders) else (0, g)
        case Call("neg" | "div" as name, (first, *others)):
            order, rest = _deflated(first)
            return order, Call(name, (rest, *others))
        case Call("sin", (argument,)) if (zero := _deflated(argument))[0]:
            return zero[0], times(zero[1], call("sinc", argument))
        case Call("pow", (base, Number(power))):
            order, rest = _deflated(base) if power > 0 and power.denominator == 1 else (0, base)
            return order * int(power), call("pow", rest, power)
    if not _vanishes(g):
        return 0, g
    if degree_bound(g, _T.text) <= _MOST_DEGREE and (polynomial := as_polynomial(g)):
        order = next(k for k, c in enumerate(polynomial.coeffs()) if c)
        return order, polynomial_tree(polynomial.right_shift(order), _T.text)
    try:
        order, slope = 1, _short(derivative(g), _MOST_SLOPE_NODES)
        while order < _MOST_ORDER and _vanishes(slope):
            order, slope = order + 1, _short(derivative(slope), _MOST_SLOPE_NODES)
    except Undecided:
        raise NotPlain from None
    return order, call(DEFLATED, g, order)


def _vanishes(g: Node) -> bool:
    """Whether g(0) = 0 is proved."""
    (value,) = Batch(g)([arb(0)])
    if value.is_zero() or not (value.is_finite() and value.contains(0)):
        return bool(value.is_zero())
    if is_deflated(g):
        return False  # its t cannot be replaced
    return is_zero(substitute(g, {_T.text: Number(_ZERO)})) is True


def is_deflated(g: Node) -> bool:
    """Whether a part of g has had a zero divided out."""
    return any(type(part) is Call and part.name == DEFLATED for part in walk(g))


def _real_sign(g: Node) -> int:
    """The sign of g, if it is proved real around t = 0; otherwise 0.

    It then stays real, and of that sign, as far as 1/g is holomorphic. A complex g could cross the
    imaginary axis, where atan has its cuts.
    """
    value = ball_function(g, Mode.ANALYTIC)(acb(arb(0, (1, -ctx.prec))))
    return 0 if not value.imag.is_zero() else 1 if value.real > 0 else -1 if value.real < 0 else 0
