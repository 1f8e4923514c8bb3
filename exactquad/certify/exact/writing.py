"""A normal form as a formula that people can read.

The normal form knows waves and angles only as complex exponentials and logarithms. Here they become
sines, cosines and arctangents again. Every step is an identity.
"""

import math
from functools import lru_cache

from flint import arb, fmpq_mat
from gmpy2 import mpq

from exactquad.arithmetic.balls import ROUGH_BITS, precision, to_fmpq
from exactquad.arithmetic.rational import common_unit
from exactquad.certify.exact.identities import Unknown, product, unknowns_in
from exactquad.certify.exact.values import special_value
from exactquad.formula.constants.closed_forms import apply, form_of, guess_rational, inverse, log
from exactquad.formula.constants.normal_form import (
    I_PI,
    MINUS_ONE,
    PI,
    Atom,
    Form,
    I,
    Product,
    Undecided,
    atom,
    exp,
    powers,
)
from exactquad.formula.constants.vanishing import enclosure, is_algebraic, is_real, vanishes
from exactquad.formula.functions.lowering import template
from exactquad.formula.syntax.printing import show
from exactquad.formula.tree import Call, Node, Number, call

_HALF = mpq(1, 2)
_MOST_DEGREE = 16  # of an algebraic number whose reciprocal is written without a fraction bar
COSINES = {  # of these multiples of π
    mpq(0): "1",
    mpq(1, 12): "(sqrt(6) + sqrt(2))/4",
    mpq(1, 6): "sqrt(3)/2",
    mpq(1, 5): "(sqrt(5) + 1)/4",
    mpq(1, 4): "sqrt(2)/2",
    mpq(1, 3): "1/2",
    mpq(2, 5): "(sqrt(5) - 1)/4",
    mpq(5, 12): "(sqrt(6) - sqrt(2))/4",
    mpq(1, 2): "0",
}


def written(z: Form, real: bool = True) -> Node:
    """A lowered tree for the form; with ``real``, in real functions as far as possible."""
    return _sum(in_real_terms(z) if real else z)


def _sum(z: Form) -> Node:
    """Terms with a plus come first. Beyond that the order is fixed by their text."""
    terms = [(c < 0, bool(p), _term(p, abs(c))) for p, c in z.terms.items()]
    terms.sort(key=lambda term: (*term[:2], show(term[2])))
    signed = [call("neg", tree) if is_negative else tree for is_negative, _, tree in terms]
    return Number(mpq(0)) if not signed else signed[0] if len(signed) == 1 else call("add", *signed)


def _term(factors: Product, c: mpq) -> Node:
    above = [_power(a, r) for a, r in factors if r > 0 and a.name != "exp"]
    below = [_power(a, -r) for a, r in factors if r < 0 and a.name != "exp"]
    if (exponent := _exponent(factors)).terms:
        above.append(call("exp", _sum(exponent)))
    top, bottom = _product(c.numerator, above), _product(c.denominator, below)
    return top if bottom == Number(mpq(1)) else call("div", top, bottom)


def _exponent(factors: Product) -> Form:
    return sum((a.args[0] * r for a, r in factors if a.name == "exp"), Form())


def _product(n: int, factors: list[Node]) -> Node:
    factors = sorted(factors, key=_by_length)
    if n != 1 or not factors:
        factors.insert(0, Number(mpq(n)))
    return factors[0] if len(factors) == 1 else call("mul", *factors)


def _by_length(tree: Node) -> tuple[int, str]:
    return len(text := show(tree)), text


def _power(a: Atom, r: mpq) -> Node:
    if a == MINUS_ONE:
        return Call("I") if r == _HALF else call("exp", call("mul", r, Call("I"), Call("pi")))
    tree: Node
    if a.name == "integer":
        tree = Number(mpq(a.args[0]))
    elif a.name == "implicit":
        if not isinstance(a.args[0], Unknown):  # a root that is known only by its equation
            raise Undecided
        tree = a.args[0].name
    elif a.name == "base":
        tree = _sum(a.args[0])
    else:
        tree = Call(a.name, tuple(map(_sum, a.args)))
    return tree if r == 1 else call("sqrt", tree) if r == _HALF else call("pow", tree, r)


def kept(name: str, *args: Form) -> Form:
    """A function's value as an atom, which no identity rewrites."""
    return Form.of(atom(name, args))


@lru_cache(maxsize=1024)
def in_real_terms(z: Form) -> Form:
    """An equal form whose atoms are real, but for i and for special functions."""
    total = Form()
    for factors, c in z.terms.items():
        others = (_real_power(a, r) for a, r in factors if a.name != "exp")
        total += product([_real_exp(in_real_terms(_exponent(factors))), *others]) * c
    return total


def parts(z: Form) -> tuple[Form, Form] | None:
    """The real and imaginary parts of a form in real terms; None if a complex atom is left."""
    with precision(ROUGH_BITS):
        atoms = {(a, r) for p in z.terms for a, r in p} - {(MINUS_ONE, _HALF)}
        if not all(a.ball_power(r).imag.is_zero() for a, r in atoms):
            return None
    real = Form((p, c) for p, c in z.terms.items() if (MINUS_ONE, _HALF) not in p)
    return real, (z - real) * -I


def _real_exp(z: Form) -> Form:
    if not z.terms or (found := parts(z)) is None:
        return exp(z)
    return exp(found[0]) * _turned(found[1])


def _turned(angle: Form) -> Form:
    """cos + i·sin of a real angle."""
    turns = angle.terms.get(frozenset([(PI, mpq(1))]), mpq(0))
    rest = angle - Form.of(PI) * turns
    unit = _cosine(turns) + I * _cosine(_HALF - turns)
    if not rest.terms:
        return unit
    sign = _sign_of_first(rest)
    return unit * (kept("cos", rest * sign) + I * kept("sin", rest * sign) * sign)


def _sign_of_first(z: Form) -> int:
    """One sign for z and the other for −z, so that both meet as one argument."""
    if not unknowns_in(z):
        return -1 if enclosure(z).real < 0 else 1
    first = max(z.terms, key=lambda p: (len(unknowns_in(Form([(p, mpq(1))]))), _text(p)))
    return -1 if z.terms[first] < 0 else 1


def _text(factors: Product) -> str:
    return show(_term(factors, mpq(1)))


def _cosine(turns: mpq) -> Form:
    """cos(π·turns)."""
    turns = abs((turns + 1) % 2 - 1)
    if turns > _HALF:
        return -_cosine(1 - turns)
    if turns in COSINES:
        return form_of(template(COSINES[turns]))
    if 4 * turns > 1 and (_HALF - turns).denominator <= turns.denominator:
        return kept("sin", Form.of(PI) * (_HALF - turns))
    return kept("cos", Form.of(PI) * turns)


def _real_power(a: Atom, r: mpq) -> Form:
    if a == MINUS_ONE:
        return _turned(Form.of(PI) * r)
    if a.name in ("integer", "implicit") or not a.args:
        return powers({a: r})
    if a.name == "base":
        return _real_root(a, r)
    value = _real_log(a.args[0]) if a.name == "log" else special_value(a)
    if value is None:
        value = kept(a.name, *map(in_real_terms, a.args))
    elif a.name != "log":
        value = in_real_terms(value)
    return value ** int(r) if r > 0 else reciprocal(value) ** int(-r)


def _real_root(a: Atom, r: mpq) -> Form:
    z, whole = in_real_terms(a.args[0]), math.floor(r)
    if (found := parts(z)) is None:
        return powers({a: r})
    real, imag = found
    if vanishes(imag):
        root = apply("pow", real, Form.of(r - whole))
        return (
            root * reciprocal(real) ** -whole
            if not unknowns_in(z)
            else apply("pow", real, Form.of(r))
        )
    if r == whole and not real.terms:
        return (-I * reciprocal(imag)) ** -whole
    if r == whole:
        return ((real - I * imag) * reciprocal(_square_of_modulus(a.args[0]))) ** -whole
    return _real_exp(_real_log(a.args[0]) * r)


def _square_of_modulus(z: Form) -> Form:
    """Multiplied out before it is put in real terms, since sin² + cos² is not known there."""
    if found := parts(in_real_terms(z * z.conjugate())):
        return found[0]
    found = parts(in_real_terms(z))
    assert found is not None
    return found[0] ** 2 + found[1] ** 2


def _real_log(z: Form) -> Form:
    """log|z| + i·arg z, for a z off the negative real axis."""
    if (found := parts(in_real_terms(z))) is None:
        return kept("log", z)
    real, imag = found
    if vanishes(imag):
        return _log_of_positive(real)
    return _log_of_positive(_square_of_modulus(z)) * _HALF + I * _angle(z, real, imag)


def _log_of_positive(x: Form) -> Form:
    """With whole coefficients inside: log(1 + √2/2) is log(2 + √2) − log 2."""
    if len(x.terms) == 1:
        return log(x)
    scale = 1 / common_unit(x.terms.values())
    x *= scale
    if is_algebraic(x) and enclosure(x).real < 1 and is_algebraic(other := reciprocal(x)):
        return -(log(other) if len(other.terms) == 1 else kept("log", other)) - log(Form.of(scale))
    return kept("log", x) - log(Form.of(scale))


def _angle(z: Form, real: Form, imag: Form) -> Form:
    with precision(ROUGH_BITS):
        turns = None if unknowns_in(z) else guess_rational(z.ball().arg() / arb.pi())
    if turns is not None and abs(turns) < 1 and is_real(z * exp(I_PI * -turns)):
        return Form.of(PI) * turns
    x, y = enclosure(real).real, enclosure(imag).real
    if x > 0 and (unknowns_in(imag) or not unknowns_in(real)):
        return _arctangent(imag * reciprocal(real))
    if y.contains(0):
        raise Undecided
    return Form.of(PI) * (_HALF if y > 0 else -_HALF) - _arctangent(real * reciprocal(imag))


def _arctangent(x: Form) -> Form:
    if not x.terms:
        return x
    sign = _sign_of_first(x)
    return kept("atan", x * sign) * sign


@lru_cache(maxsize=1024)
def reciprocal(z: Form) -> Form:
    """1/z; for a sum of radicals, without a fraction bar.

    Its powers are linearly dependent, and Σ cₖ·zᵏ = 0 gives 1/z as a polynomial in z.
    """
    plain = inverse(z)
    if len(z.terms) == 1 or not is_algebraic(z):
        return plain
    known = [Form.of(1), z]
    while len(known) <= _MOST_DEGREE:
        known.append(known[-1] * z)
        products = list({p for power in known for p in power.terms})
        rows = [[to_fmpq(power.terms.get(p, 0)) for power in known] for p in products]
        reduced, rank = fmpq_mat(rows).rref()
        if rank < len(known):
            c = [mpq(str(reduced[k, rank])) for k in range(rank)] + [mpq(-1)]
            first = next(k for k, value in enumerate(c) if value)
            terms = zip(known, c[first + 1 :], strict=False)
            found = sum((power * value for power, value in terms), Form()) * (-1 / c[first])
            return found if vanishes(found * z - 1) else plain
    return plain
