"""Polynomials whose coefficients are normal forms: factors, roots and partial fractions."""

import math
from collections import Counter, defaultdict
from functools import lru_cache
from typing import TypeAlias

from flint import fmpq_mpoly_ctx, fmpq_poly
from gmpy2 import mpq

from exactquad.arithmetic.balls import to_fmpq
from exactquad.certify.exact.identities import Factors, product, unknowns_of
from exactquad.certify.exact.writing import reciprocal
from exactquad.formula.constants.closed_forms import apply, log
from exactquad.formula.constants.normal_form import I_PI, Atom, Form, exp, powers, times
from exactquad.formula.constants.vanishing import as_fraction, enclosure, is_algebraic, vanishes

Polynomial: TypeAlias = list[Form]  # the constant term first
Laurent: TypeAlias = dict[int, Form]  # by power

# Beyond these a polynomial is left alone, so that FLINT cannot outlast the budget.
_MOST_DEGREE, _MOST_TERMS, _MOST_ATOMS, _MOST_BITS = 200, 200, 12, 4000
_MOST_ROOTS = 12
ONE = Form.of(1)


class NoRule(Exception):
    """No rule fits."""


def holds(z: Form, x: Atom) -> bool:
    """Whether a form depends on the unknown x."""
    return any(x in unknowns_of(a) for p in z.terms for a, _ in p)


def varying_terms(z: Form, x: Atom) -> Form:
    """The terms that depend on it."""
    return Form(term for term in z.terms.items() if holds(Form([term]), x))


def laurent(z: Form, x: Atom, step: mpq = mpq(1)) -> Laurent | None:  # noqa: B008
    """The coefficients of z in powers of x^step, if x occurs in no other way."""
    found: Laurent = defaultdict(Form)
    for p, c in z.terms.items():
        k, rest = dict(p).get(x, mpq(0)) / step, frozenset(f for f in p if f[0] != x)
        if k.denominator > 1 or abs(k) > _MOST_DEGREE or any(x in unknowns_of(a) for a, _ in rest):
            return None
        found[int(k)] += Form([(rest, c)])
    return dict(found)


def polynomial(z: Form, x: Atom, step: mpq = mpq(1)) -> Polynomial | None:  # noqa: B008
    """The same, if no power is negative."""
    if (found := laurent(z, x, step)) is None or min(found, default=0) < 0:
        return None
    return [found.get(k, Form()) for k in range(max(found, default=0) + 1)]


def only_variable(z: Form) -> tuple[Atom, mpq] | None:
    """The one atom of a sum that varies, and a power of it of which the terms hold whole ones."""
    varying = {a for p in z.terms for a, _ in p if unknowns_of(a)}
    if len(varying) != 1 or len(z.terms) == 1:
        return None
    (x,) = varying
    return x, mpq(1, math.lcm(*(int(dict(p).get(x, mpq(0)).denominator) for p in z.terms)))


def shifted(p: Polynomial, r: Form, count: int | None = None) -> Polynomial:
    """The first coefficients of p(r + y), by Horner's scheme."""
    p = list(p)
    for k in range(min(len(p), count or len(p)) if r.terms else 0):
        for j in range(len(p) - 2, k - 1, -1):
            p[j] += r * p[j + 1]
    return p[:count]


@lru_cache(maxsize=1024)
def factorise(z: Form, linear: bool) -> Factors:
    """Factors over the rationals, with every atom as a variable; or linear ones, if possible."""
    counts: Counter[Form] = Counter()
    for part, sign in zip(as_fraction(z), (1, -1), strict=True):
        for factor, k in _over_rationals(part):
            for piece, j in Counter(_linear_factors(factor)).items() if linear else _monic(factor):
                counts[piece] += sign * k * j
    return [(p, k) for p, k in counts.items() if k and p != ONE] or [(ONE, 1)]


def in_lowest_terms(z: Form) -> Form:
    """The same over one denominator, less the factors that cancel."""
    if len(z.terms) > _MOST_TERMS or not any(
        a.name == "base" and r < 0 for p in z.terms for a, r in p
    ):
        return z
    if vanishes(z):
        return Form()
    return product(apply("pow", p, Form.of(k)) for p, k in factorise(z, False))


def square_root(z: Form) -> Form:
    """One of the two. √(a + b) is √((a + d)/2) + √((a − d)/2), if d = √(a² − b²) is rational."""
    a = z.terms.get(frozenset(), mpq(0))
    square = ((z - a) * (z - a)).rational
    if a and square and (d := apply("sqrt", Form.of(a * a - square)).rational) is not None:
        first, second = (apply("sqrt", Form.of((a + k * d) / 2)) for k in (1, -1))
        return first + second if vanishes((first + second) ** 2 - z) else first - second
    return apply("sqrt", z)


def _over_rationals(z: Form) -> Factors:
    atoms = list({a for p in z.terms for a, _ in p})
    bits = max(abs(c.numerator * c.denominator).bit_length() for c in z.terms.values())
    if not 1 < len(z.terms) <= _MOST_TERMS or len(atoms) > _MOST_ATOMS or bits > _MOST_BITS:
        return [(z, 1)]
    columns = [[dict(p).get(a, mpq(0)) for p in z.terms] for a in atoms]
    least = [min(column) for column in columns]
    orders = [math.lcm(*(int((r - min(c)).denominator) for r in c)) for c in columns]
    whole = [[int((r - min(c)) * n) for r in c] for c, n in zip(columns, orders, strict=True)]
    if sum(map(max, whole)) > _MOST_DEGREE:
        return [(z, 1)]
    ring = fmpq_mpoly_ctx.get([f"a{i}" for i in range(len(atoms))])
    terms = zip(zip(*whole, strict=True), map(to_fmpq, z.terms.values()), strict=True)
    content, found = ring.from_dict(dict(terms)).factor()

    def term(exponents: tuple[int, ...]) -> Form:
        return powers({a: mpq(int(e), n) for a, e, n in zip(atoms, exponents, orders, strict=True)})

    factors = [
        (sum((term(e) * mpq(str(c)) for e, c in p.to_dict().items()), Form()), int(k))
        for p, k in found
    ]
    return [(powers(dict(zip(atoms, least, strict=True))) * mpq(str(content)), 1), *factors]


def _monic(z: Form) -> Factors:
    """An algebraic factor of all the coefficients is hidden where √2² has become 2."""
    varying = {a for p in z.terms for a, _ in p if unknowns_of(a)}
    p = polynomial(z, varying.pop()) if len(varying) == 1 else None
    if p is None or len(p) < 3 or len(p[-1].terms) < 2 or not is_algebraic(p[-1]):
        return [(z, 1)]
    return [(p[-1], 1), *_over_rationals(z * reciprocal(p[-1]))]


def _linear_factors(z: Form) -> list[Form]:
    if not (found := only_variable(z)) or found[0].name not in ("implicit", "exp"):
        return [z]
    x, step = found
    if (p := polynomial(z, x, step)) is None:
        return [z]
    try:
        return [p[-1], *(powers({x: step}) - r for r in roots(p))]
    except NoRule:
        return [z]


def roots(p: Polynomial) -> list[Form]:
    """Of a polynomial that is cyclotomic, or at most cubic in a power of its variable."""
    degree = len(p) - 1
    if degree == 1:
        return [-p[0] * reciprocal(p[1])]
    if degree > _MOST_ROOTS:
        raise NoRule
    if degree == 2:
        root = square_root(p[1] * p[1] - p[0] * p[2] * 4)
        return [(root * sign - p[1]) * reciprocal(p[2] * 2) for sign in (1, -1)]
    rationals = [(c * reciprocal(p[-1])).rational for c in p]
    if all(c is not None and c.denominator == 1 for c in rationals):
        n = int(fmpq_poly(list(map(to_fmpq, rationals))).numer().is_cyclotomic())
        if n:
            return [exp(I_PI * mpq(2 * k, n)) for k in range(n) if math.gcd(k, n) == 1]
    if (n := math.gcd(*(k for k, c in enumerate(p) if c.terms))) > 1:
        if n % 2 == 0:
            return [square_root(r) * sign for r in roots(p[::2]) for sign in (1, -1)]
        return [exp((log(r) + I_PI * 2 * k) * mpq(1, n)) for r in roots(p[::n]) for k in range(n)]
    if degree == 3:
        return _cardano(p)
    if degree == 4 and p == p[::-1]:  # a quadratic in y + 1/y
        return [r for s in roots([p[2] - p[0] * 2, p[1], p[0]]) for r in roots([ONE, -s, ONE])]
    raise NoRule


def _cardano(p: Polynomial) -> list[Form]:
    """With the square term shifted away, y³ + b·y + c has the roots w − b/(3w)."""
    over = reciprocal(p[3])
    shift = p[2] * over * mpq(-1, 3)
    c, b = (k * over for k in shifted(p, shift, 2))
    cube = c * mpq(-1, 2) + square_root(c * c * mpq(1, 4) + b**3 * mpq(1, 27))
    if vanishes(cube):
        cube = -c
    sign = -1 if enclosure(cube).real < 0 else 1
    first = apply("pow", cube * sign, Form.of(mpq(1, 3))) * sign
    turn = (apply("sqrt", Form.of(-3)) - 1) * mpq(1, 2)
    ws = (first * turn**k for k in range(3))
    return [shift + w - b * w * w * reciprocal(cube) * mpq(1, 3) for w in ws]


def partial_fractions(z: Form, x: Atom) -> dict[Form, Laurent]:
    """A rational function as Σ c·(x − r)ᵏ, by r and k. The polynomial part goes with r = 0."""
    if (plain := laurent(z, x)) is not None:
        return {Form(): plain}
    orders: dict[Atom, mpq] = {}
    for p in z.terms:
        orders |= {a: max(-r, orders.get(a, 0)) for a, r in p if r < 0 and x in unknowns_of(a)}
    top = polynomial(sum((times(p, orders.items()) * c for p, c in z.terms.items()), Form()), x)
    bottom = polynomial(powers(orders), x)
    if top is None or bottom is None:
        raise NoRule
    poles: Counter[Form] = Counter()
    for a, order in orders.items():
        for r in [Form()] if a == x else roots(polynomial(a.args[0], x) or []):
            poles[next((s for s in poles if vanishes(r - s)), r)] += int(order)
    excess = len(top) - len(bottom)
    quotient = _series(top[::-1], bottom[::-1], excess + 1)
    found = {Form(): {excess - k: c for k, c in enumerate(quotient)}}
    for r, m in poles.items():
        series = _series(shifted(top, r, m), shifted(bottom, r, 2 * m)[m:], m)
        found.setdefault(r, {}).update({k - m: c for k, c in enumerate(series)})
    found = {r: {k: c for k, c in part.items() if not vanishes(c)} for r, part in found.items()}
    return {r: part for r, part in found.items() if part}


def _series(top: Polynomial, bottom: Polynomial, count: int) -> Polynomial:
    """The first coefficients of a quotient of power series."""
    found: Polynomial = []
    for k in range(count):
        known = sum((b * c for b, c in zip(bottom[1:], found[::-1], strict=False)), Form())
        found.append(((top[k] if k < len(top) else Form()) - known) * reciprocal(bottom[0]))
    return found
