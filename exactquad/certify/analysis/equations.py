"""A system of linear differential equations that an integrand solves, if it has a small one.

The formula is multiplied out into terms: a rational function of x, times a constant, times a
*monomial* in the other parts, such as exp(x)·cos(x). The derivative of a monomial is again a sum of
such terms. If that leads to only a few monomials, they solve Y′ = A(x)·Y with a rational matrix A.
"""

import math
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache, reduce
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from flint import fmpq_poly
from gmpy2 import mpq

from exactquad.arithmetic.balls import to_fmpq
from exactquad.budget import tick
from exactquad.formula.constants.normal_form import Undecided
from exactquad.formula.evaluate.derivatives import derivative
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.families.hypergeometric import ORDERS, in_derivatives
from exactquad.formula.functions.lowering import instance
from exactquad.formula.tree import Call, Name, Node, Number, call, is_constant

Monomial: TypeAlias = frozenset[tuple[Call, int]]  # parts that are not taken apart, and powers

# Past these sizes a rule with nodes is cheaper.
_MOST_MONOMIALS = 24
_MOST_DEGREE = 48
_MOST_ROOT = 16

_ONE: Monomial = frozenset()


class _Ratio(NamedTuple):
    """A rational function."""

    top: fmpq_poly
    bottom: fmpq_poly = fmpq_poly([1])

    def times(self, other: "_Ratio") -> "_Ratio":
        return _reduced(self.top * other.top, self.bottom * other.bottom)

    def plus(self, other: "_Ratio") -> "_Ratio":
        return _reduced(
            self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom
        )


Terms: TypeAlias = dict[Monomial, _Ratio]


class Equation(NamedTuple):
    """divisor(x)·Y′ is the sum of p(x)·constant·Yⱼ, over the triples (j, constant, p)."""

    divisor: fmpq_poly
    terms: list[tuple[int, Node, fmpq_poly]]

    @property
    def denominator(self) -> int:
        """The least multiplier that makes all its polynomials whole."""
        return math.lcm(int(self.divisor.denom()), *(int(p.denom()) for *_, p in self.terms))


class System(NamedTuple):
    """One equation for each of the ``functions``, and a last one for the integrand's integral."""

    functions: list[Node]
    equations: list[Equation]

    @property
    def operations(self) -> int:
        """About the products that one step of a recurrence for its Taylor series takes."""
        return sum(len(e.divisor) + 2 + sum(len(p) for *_, p in e.terms) for e in self.equations)


class _TooLarge(Exception):
    pass


@lru_cache(maxsize=64)
def system_of(tree: Node) -> System | None:
    """It holds wherever the tree and all its functions are holomorphic."""
    try:
        return _Builder().system(tree)
    except (_TooLarge, Undecided, ZeroDivisionError):
        return None


class _Builder:
    def __init__(self) -> None:
        self.monomials: list[Monomial] = []
        self.derivatives: dict[Call, Terms] = {}  # of each part

    def system(self, tree: Node) -> System:
        last, equations = self.equation(_multiplied_out(tree)), []
        for monomial in self.monomials:  # which grows meanwhile
            tick()
            terms = (
                _times(self.derivative(part), {_times_part(monomial, part, -1): _number(power)})
                for part, power in monomial
            )
            equations.append(self.equation(_sum(terms)))
        return System(list(map(_tree, self.monomials)), [*equations, last])

    def equation(self, terms: Terms) -> Equation:
        divisor = reduce(
            lambda a, b: a * b / a.gcd(b), (r.bottom for r in terms.values()), fmpq_poly([1])
        )
        triples = []
        for monomial, ratio in terms.items():
            constant = frozenset(pair for pair in monomial if pair[0].is_constant)
            if (varying := monomial - constant) not in self.monomials:
                self.monomials.append(varying)
            triples.append(
                (self.monomials.index(varying), _tree(constant), ratio.top * divisor / ratio.bottom)
            )
        if len(self.monomials) > _MOST_MONOMIALS or divisor.degree() > _MOST_DEGREE:
            raise _TooLarge
        return Equation(divisor, triples)

    def derivative(self, part: Call) -> Terms:
        if part not in self.derivatives:
            self.derivatives[part] = self._derivative(part)
        return self.derivatives[part]

    def _derivative(self, part: Call) -> Terms:
        """Of the formulas on offer, one that leads to no new function of the same kind."""
        *parameters, z = part.args
        if part.name == "pow" and is_constant(z):  # its usual derivative would be another power
            base = part.args[0]
            return _multiplied_out(call("div", call("mul", z, part, derivative(base)), base))
        if all(map(is_constant, parameters)):
            back = record_of(part).derivative_back
            outer = instance(back, part.args) if back else self._by_its_equation(part)
            terms = _multiplied_out(call("mul", outer, derivative(z))) if outer else {}
            kin = {other for monomial in terms for other, _ in monomial if other.name == part.name}
            if outer and kin <= {part, *self.derivatives}:
                return terms
        return _multiplied_out(derivative(part))

    def _by_its_equation(self, part: Call) -> Node | None:
        """Each derivative of pFq raises its parameters. Its equation gives the n-th by others."""
        *parameters, z = part.args
        values = [value for value in map(rational_value, parameters) if value is not None]
        if part.name not in ORDERS or len(values) < len(parameters):
            return None
        p, q = ORDERS[part.name]
        n = max(p, q + 1)
        upper, lower = ([c - (n - 1) for c in some] for some in (values[:p], values[p:]))
        raised = [call(part.name, *(c + j for c in (*upper, *lower)), z) for j in range(n)]
        if not all(function in self.derivatives for function in raised[:-1]):
            return None
        sides = in_derivatives([0, *(b - 1 for b in lower)]), in_derivatives(upper)
        factors = [  # of the j-th derivative
            call("mul", call("add", left, call("mul", -right, z)), call("pow", z, j))
            for j, (left, right) in enumerate(zip_longest(*sides, fillvalue=0))
        ]
        ratios = [mpq(1)]  # of the j-th derivative to the j-th raised function
        for j in range(n - 1):
            ratios.append(
                ratios[-1] * math.prod(a + j for a in upper) / math.prod(b + j for b in lower)
            )
        others = (call("mul", *triple) for triple in zip(factors, ratios, raised, strict=False))
        return call("div", call("add", *others), call("mul", -ratios[-1], factors[-1]))


def _multiplied_out(node: Node) -> Terms:
    if isinstance(node, Name):
        return {_ONE: _Ratio(fmpq_poly([0, 1]))}
    if (value := rational_value(node)) is not None:
        return {_ONE: _number(value)} if value else {}
    if not isinstance(node, Call):
        raise _TooLarge
    match None if node.is_constant else node:
        case Call("add", terms):
            return _sum(map(_multiplied_out, terms))
        case Call("neg", (inner,)):
            return _times({_ONE: _number(-1)}, _multiplied_out(inner))
        case Call("mul", factors):
            return reduce(_times, map(_multiplied_out, factors))
        case Call("div", (top, bottom)):
            return _times(_multiplied_out(top), _power(_multiplied_out(bottom), -1))
        case Call("sqrt", (base,)):
            return _multiplied_out(call("pow", base, mpq(1, 2)))
        case Call("pow", (base, exponent)) if (power := rational_value(exponent)) is not None:
            if power.denominator == 1:
                return _power(_multiplied_out(base), int(power))
            if power.denominator <= _MOST_ROOT:
                root = call("pow", base, mpq(1, power.denominator))
                return _power({frozenset([(root, 1)]): _number(1)}, int(power.numerator))
    # A parameter such as 1 + 1 − 1 must be seen to be 1.
    plain = (a if (value := rational_value(a)) is None else Number(value) for a in node.args)
    return {frozenset([(Call(node.name, tuple(plain)), 1)]): _number(1)}


def _number(value: mpq | int) -> _Ratio:
    return _Ratio(fmpq_poly([to_fmpq(value)]))


def _reduced(top: fmpq_poly, bottom: fmpq_poly) -> _Ratio:
    if bottom.degree() > 0 and (common := top.gcd(bottom)).degree() > 0:
        top, bottom = top / common, bottom / common
    if max(top.degree(), bottom.degree()) > _MOST_DEGREE:
        raise _TooLarge
    return _Ratio(top, bottom)


def _sum(parts: Iterable[Terms]) -> Terms:
    total: Terms = {}
    for part in parts:
        for monomial, ratio in part.items():
            total[monomial] = total[monomial].plus(ratio) if monomial in total else ratio
    if len(total) > 2 * _MOST_MONOMIALS:
        raise _TooLarge
    return {monomial: ratio for monomial, ratio in total.items() if ratio.top}


def _times(left: Terms, right: Terms) -> Terms:
    return _sum(_term(m, n, r.times(s)) for m, r in left.items() for n, s in right.items())


def _term(m: Monomial, n: Monomial, ratio: _Ratio) -> Terms:
    """Whole powers of a root are multiplied out, so that 1 + √g² is 1 + g."""
    powers = Counter(dict(m))
    powers.update(dict(n))
    wholes = []
    for part, power in powers.items():
        if (
            part.name == "pow"
            and isinstance(root := part.args[1], Number)
            and root.value.numerator == 1
        ):
            whole, powers[part] = divmod(power, int(root.value.denominator))
            wholes += [_power(_multiplied_out(part.args[0]), whole)] if whole else []
    return reduce(_times, wholes, {frozenset(pair for pair in powers.items() if pair[1]): ratio})


def _times_part(monomial: Monomial, part: Call, power: int) -> Monomial:
    pairs = ((other, k + power if other == part else k) for other, k in monomial)
    return frozenset(pair for pair in pairs if pair[1])


def _power(base: Terms, power: int) -> Terms:
    if abs(power) > _MOST_DEGREE or (power < 0 and len(base) != 1):
        raise _TooLarge
    if power < 0:
        ((monomial, ratio),) = base.items()
        inverse = frozenset((part, -k) for part, k in monomial)
        base = _term(inverse, _ONE, _Ratio(ratio.bottom, ratio.top))
    return reduce(_times, [base] * abs(power)) if power else {_ONE: _number(1)}


def _tree(monomial: Monomial) -> Node:
    factors = [part if power == 1 else call("pow", part, power) for part, power in monomial]
    return factors[0] if len(factors) == 1 else call("mul", 1, *factors)
