"""Polynomials: recognising them, and integrating them exactly."""

import math
from functools import reduce
from operator import mul
from typing import Any

from flint import acb, fmpq_poly
from gmpy2 import mpq

from exactquad.arithmetic.balls import precision, to_fmpq
from exactquad.arithmetic.gauss_nodes import gauss_nodes
from exactquad.arithmetic.rational import to_fraction
from exactquad.budget import afford, tick
from exactquad.errors import InputError, OutOfTime
from exactquad.formula.constants.parameters import why_always_undefined
from exactquad.formula.constants.questions import settled
from exactquad.formula.evaluate.balls import ball_function, ball_value
from exactquad.formula.evaluate.exact import length, rational_value
from exactquad.formula.functions.lowering import lower
from exactquad.formula.reading import Formula
from exactquad.formula.tree import Call, Name, Node, call, holds_name, is_constant, substitute
from exactquad.limits import MAX_EXACT_BITS, MAX_EXPONENT

_MOST_BITS = 10**8  # of all the coefficients together
_MOST_SYMBOLIC_DEGREE = 200
_MOST_TERMS = 2000
_SECONDS_PER_TERM = 0.002  # that SymPy takes


class _NotPolynomial(Exception):
    pass


def as_polynomial(node: Node) -> fmpq_poly | None:
    """A lowered tree in one name, multiplied out; None if it is no polynomial or too vast."""
    try:
        return _expand(node)
    except _NotPolynomial:
        return None


def exact_integral(formula: Formula, a: Node, b: Node) -> Any:
    """The integral of a polynomial, as a Fraction or a SymPy expression; None for anything else."""
    if degree_bound(formula.lowered, formula.variable) == math.inf:
        return None
    low, high = rational_value(lower(a)), rational_value(lower(b))
    polynomial = None if formula.parameters else as_polynomial(formula.lowered)
    if polynomial is None or low is None or high is None:
        return _symbolic_integral(formula, a, b)
    if polynomial.degree() * (max(length(low), length(high)) - 1) > MAX_EXACT_BITS:
        return None
    antiderivative = polynomial.integral()
    difference = antiderivative(to_fmpq(high)) - antiderivative(to_fmpq(low))
    return to_fraction(mpq(int(difference.p), int(difference.q)))


def degree_bound(node: Node, variable: str) -> float:
    """A bound on the degree in the variable, from the shape alone; inf if it is no polynomial."""
    if is_constant(node):
        return 0
    match node:
        case Name(text):
            return int(text == variable)
        case Call("add" | "neg", terms):
            return max([degree_bound(term, variable) for term in terms])
        case Call("mul", factors):
            return sum([degree_bound(factor, variable) for factor in factors])
        case Call("div", (top, bottom)) if not holds_name(bottom, variable):
            return degree_bound(top, variable)
        case Call("pow", (base, exponent)):
            power = rational_value(exponent)
            if power is not None and power >= 0 and power.denominator == 1:
                return degree_bound(base, variable) * max(int(power), 1)
    return math.inf if holds_name(node, variable) else 0


def _terms(node: Node) -> int:
    """A bound on the number of terms, once the tree is multiplied out."""
    match node:
        case Call("add" | "neg", terms):
            return sum(map(_terms, terms))
        case Call("mul" | "div", factors):
            return math.prod(map(_terms, factors))
        case Call("pow", (base, exponent)) if power := rational_value(exponent):
            return math.comb(min(_terms(base), _MOST_TERMS) - 1 + int(abs(power)), int(abs(power)))
    return 1


def _symbolic_integral(formula: Formula, a: Node, b: Node) -> Any:
    tree = formula.lowered
    if degree_bound(tree, formula.variable) > _MOST_SYMBOLIC_DEGREE or _terms(tree) > _MOST_TERMS:
        return None
    try:
        afford(_SECONDS_PER_TERM * _terms(tree), "multiplying the polynomial out")
    except OutOfTime:
        if formula.parameters:
            raise
        return None  # a rule may yet give its digits
    import sympy

    from exactquad.arithmetic.masks import masked, unmasked
    from exactquad.formula.evaluate.symbolic import (
        CHECK_BITS,
        confirm,
        sympys_errors_refused,
        to_masked,
    )

    def by_balls(values: dict[str, Node]) -> acb:
        others = {name: value for name, value in values.items() if name != x.text}
        f, low, high = (lower(substitute(tree, others)) for tree in (integrand, a, b))
        return _in_balls(f, low, high, CHECK_BITS)

    x = Name("variable", sympy.Dummy())  # no parameter can have this name
    integrand = formula.at(x)
    whole = call("add", integrand, a, b)
    if why_always_undefined(whole):
        return None
    try:
        with sympys_errors_refused(whole):
            f, low, high = map(to_masked, (integrand, a, b))
            terms = sympy.Poly(f, x.symbol, domain="EX").terms()
            total = sum(c * (high ** (k + 1) - low ** (k + 1)) / (k + 1) for (k,), c in terms)
            value = unmasked(masked(sympy.expand_mul(total)))
        confirm(value, whole, by_balls)
    except InputError:
        return None
    return value


def _in_balls(polynomial: Node, a: Node, b: Node, bits: int) -> acb:
    """The integral without SymPy: Gauss–Legendre on n points is exact to degree 2n − 1."""
    n = int(degree_bound(polynomial, "variable")) // 2 + 1
    for extra in (64, 512, 4096):
        with precision(bits + extra):
            f, low, high = ball_function(settled(polynomial)), ball_value(a), ball_value(b)
            half = (high - low) / 2
            value = half * sum(weight * f(low + half * (1 + x)) for x, weight in gauss_nodes(n))
        if value.rel_accuracy_bits() >= bits:
            break
    return value


def _expand(node: Node) -> fmpq_poly:
    tick()
    match node:
        case Name():
            return fmpq_poly([0, 1])
        case Call("add", terms):
            return sum(map(_expand, terms), fmpq_poly())
        case Call("neg", (inner,)):
            return -_expand(inner)
        case Call("mul", args):
            factors = [_expand(factor) for factor in args]
            _check_size(sum(max(p.degree(), 0) for p in factors), sum(map(_height, factors)))
            return reduce(mul, factors)
        case Call("div", (top, bottom)) if divisor := rational_value(bottom):
            return _expand(top) / to_fmpq(divisor)
        case Call("pow", (base, exponent)):
            power = rational_value(exponent)
            if power is not None and power >= 0 and power.denominator == 1:
                return _power(_expand(base), int(power))
    if (value := rational_value(node)) is None:
        raise _NotPolynomial
    return fmpq_poly([to_fmpq(value)])


def _power(base: fmpq_poly, power: int) -> fmpq_poly:
    _check_size(max(base.degree(), 0) * power, _height(base) * power)
    if base == fmpq_poly([0, 1]):  # FLINT would work out every binomial coefficient first
        return fmpq_poly([1]).left_shift(power)
    return base**power


def _height(polynomial: fmpq_poly) -> int:
    """About log₂ of the coefficients' total size, which adds up under multiplication."""
    total = sum(map(abs, polynomial.numer().coeffs()))
    return int(total * polynomial.denom() - 1).bit_length()


def _check_size(degree: int, height: int) -> None:
    if degree > MAX_EXPONENT or (degree + 1) * height > _MOST_BITS:
        raise _NotPolynomial
