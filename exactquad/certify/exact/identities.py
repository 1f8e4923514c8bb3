"""Identities between functions, proved near one point by the normal form of constants.

The variable becomes a number of which the algebra knows only balls. What it proves then holds for
every real number in the least of those balls, and so on any stretch around it on which both sides
are real-analytic.
"""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Self, TypeAlias

from flint import acb, arb, ctx
from gmpy2 import mpq

from exactquad.arithmetic.balls import ROUGH_BITS, log2_size, power_of_two, precision
from exactquad.formula.constants import closed_forms
from exactquad.formula.constants.normal_form import I_PI, Atom, Form, Undecided, atom, exp, powers
from exactquad.formula.constants.vanishing import enclosure, is_real, vanishes
from exactquad.formula.functions.catalogue import RECORDS
from exactquad.formula.functions.lowering import argument_names, template
from exactquad.formula.tree import Call, Name, Node, Number, is_constant

Factors: TypeAlias = list[tuple[Form, int]]
# Proposes factors for a form; if the flag is set, linear ones. Their product is checked.
Factorise: TypeAlias = Callable[[Form, bool], Factors]

_MOST_ORDER = 20  # that a recurrence brings down; cost only
# Each lowers a whole order a ≥ 2 (DLMF 10.6.1, 10.29.1).
RECURRENCES = {
    "besselj": "2*(a - 1)/z*besselj(a - 1, z) - besselj(a - 2, z)",
    "bessely": "2*(a - 1)/z*bessely(a - 1, z) - bessely(a - 2, z)",
    "besseli": "besseli(a - 2, z) - 2*(a - 1)/z*besseli(a - 1, z)",
    "besselk": "besselk(a - 2, z) + 2*(a - 1)/z*besselk(a - 1, z)",
}
# The polynomial of degree n + 1 from those of n and n − 1, which are p and q (DLMF 18.9.1).
POLYNOMIALS: dict[str, Callable[..., Form]] = {
    "hermite": lambda n, p, q, z: (z * p - q * n) * 2,
    "legendre": lambda n, p, q, z: (z * p * (2 * n + 1) - q * n) * mpq(1, n + 1),
    "chebyshevt": lambda n, p, q, z: z * p * (2 if n else 1) - q,
    "chebyshevu": lambda n, p, q, z: z * p * 2 - q,
    "gegenbauer": lambda n, p, q, b, z: (z * p * (b + n) * 2 - q * (b * 2 + n - 1)) * mpq(1, n + 1),
    "assoc_laguerre": lambda n, p, q, b, z: (p * (b - z + 2 * n + 1) - q * (b + n)) * mpq(1, n + 1),
}
_MOST_DEGREE = 100
# A function of this order is a simpler one.
AT_ORDERS = {
    ("polylog", 1): "-log(1 - z)",
    ("polylog", 0): "z/(1 - z)",
    ("expint", 0): "exp(-z)/z",
    ("polygamma", 0): "digamma(z)",
}


class Unknown:
    """Any real number close to a ``point`` that is not zero."""

    def __init__(self, name: Name, point: arb) -> None:
        self.name, self._point = name, point.mid()
        self.form = Form.of(atom("implicit", (self,)))

    def ball(self) -> acb:
        """It has some width at every precision, so no ball can single the point out."""
        return acb(arb(self._point, power_of_two(log2_size(self._point) - ctx.prec)))

    def relation(self) -> None:
        """It satisfies no equation."""


@lru_cache(maxsize=4096)
def unknowns_of(a: Atom) -> frozenset[Atom]:
    """The implicit numbers that an atom depends on."""
    if a.name == "implicit":
        return frozenset([a])
    return unknowns_in(*(inner for inner in a.args if isinstance(inner, Form)))


def unknowns_in(*forms: Form) -> frozenset[Atom]:
    """The implicit numbers that any of the forms depends on."""
    return frozenset().union(*(unknowns_of(a) for z in forms for p in z.terms for a, _ in p))


def product(factors: Iterable[Form]) -> Form:
    """The product of forms."""
    return math.prod(factors, start=Form.of(1))


def _exp(z: Form) -> Form:
    """exp(−log x) must be the same form as 1/x, so whole powers of a single term are taken out."""
    total = Form()
    for p, c in exp(z).terms.items():
        whole = {a: math.floor(r) for a, r in p if a.name == "base" and len(a.args[0].terms) == 1}
        outside = (closed_forms.apply("pow", a.args[0], Form.of(n)) for a, n in whole.items())
        total += product([powers({a: r - whole.get(a, 0) for a, r in p}), *outside]) * c
    return total


class Algebra:
    """Normal forms of lowered trees, with each name standing for a form.

    What is under a root, a logarithm or a fraction bar is factored first. Otherwise √(1 − x²) and
    √(1 − x)·√(1 + x) would be unrelated atoms.
    """

    def __init__(self, values: dict[str, Form], factorise: Factorise) -> None:
        self.values, self._factorise = values, factorise
        self._known: dict[Node, Form] = {}

    def form(self, node: Node) -> Form:
        """Raises `Undecided` or `Undefined` if there is none."""
        if node not in self._known:
            self._known[node] = self._form(node)
        return self._known[node]

    def _form(self, node: Node) -> Form:
        if is_constant(node):
            return closed_forms.form_of(node)
        match node:
            case Name(text):
                return self.values[text]
            case Call("Piecewise", args):
                for value, condition in zip(args[::2], args[1::2], strict=True):
                    if closed_forms.truth_of(condition, self.values):
                        return self.form(value)
            case Call("div", (top, bottom)):
                return self.form(top) * self._reciprocal(bottom)
            case Call(name, args):
                return self.apply(name, *map(self.form, args))
        raise Undecided

    def _reciprocal(self, node: Node) -> Form:
        """A product is not multiplied out only to be factored again."""
        match node:
            case Call("mul", factors):
                return product(map(self._reciprocal, factors))
            case Call("pow", (base, Number(n))) if n > 0 and n.denominator == 1:
                return self._reciprocal(base) ** int(n)
        return self.power(self.form(node), Form.of(-1))

    def apply(self, name: str, *args: Form) -> Form:
        """The form of a function or an operator at these forms."""
        if name == "pow":
            return self.power(*args)
        if not unknowns_in(*args):
            return closed_forms.apply(name, *args)
        if name == "exp":
            return _exp(args[0])
        if name == "log":
            return self.log(args[0], linear=True)
        record, order = RECORDS.get((name, len(args))), args[0].rational
        if record and record.identity:
            return self.by(record.identity, *args)
        if order is not None and order.denominator == 1:
            if (name, order) in AT_ORDERS:
                return self.by(AT_ORDERS[name, int(order)], *args)
            if name in POLYNOMIALS and 0 <= order <= _MOST_DEGREE:
                p, q = Form.of(1), Form()
                for n in range(int(order)):
                    p, q = POLYNOMIALS[name](n, p, q, *args[1:]), p
                return p
            if name in RECURRENCES and 2 <= order <= _MOST_ORDER:
                return self.by(RECURRENCES[name], *args)
        return closed_forms.apply(name, *args)

    def by(self, formula: str, *args: Form) -> Form:
        """A formula of a table, at these arguments."""
        return self.at(dict(argument_names(args))).form(template(formula))

    def at(self, values: dict[str, Form]) -> Self:
        """The same algebra, with other values for the names."""
        return type(self)(values, self._factorise)

    def power(self, base: Form, exponent: Form) -> Form:
        """The principal power."""
        n = exponent.rational
        is_whole = n is not None and n.denominator == 1
        if (n is not None and is_whole and n >= 0) or vanishes(base):
            return closed_forms.apply("pow", base, exponent)
        if not is_whole:
            return _exp(exponent * self.log(base))
        factors = self._factors(base, False)
        return product(closed_forms.apply("pow", p, exponent * k) for p, k in factors)

    def log(self, z: Form, linear: bool = False) -> Form:
        """The principal logarithm; with ``linear``, as those of linear factors if possible."""
        total = self._log(z, False)
        if not linear:
            return total
        for p, c in list(total.terms.items()):
            for a, r in p if len(p) == 1 else ():
                if a.name == "log" and r == 1:
                    total += (self._log(a.args[0], True) - Form.of(a)) * c
        return total

    def _log(self, z: Form, linear: bool) -> Form:
        """The logarithms of the factors, and the whole turns that make their sum principal."""
        if len(factors := self._factors(z, linear)) == 1 and factors[0][1] == 1:
            return closed_forms.log(z)
        total = sum((closed_forms.log(p) * k for p, k in factors), Form())
        value = enclosure(z, 32)
        if value.real < 0 and value.imag.contains(0) and is_real(z):
            value = acb(value.real)
        with precision(ROUGH_BITS):
            turns = ((value.log() - total.plain_ball()).imag / (2 * arb.pi())).unique_fmpz()
        if turns is None:
            raise Undecided
        return total + I_PI * mpq(2 * int(turns))

    def _factors(self, z: Form, linear: bool) -> Factors:
        if len(z.terms) < 2 or not unknowns_in(z) or vanishes(z):
            return [(z, 1)]
        factors = self._factorise(z, linear)
        top = product(p**k for p, k in factors if k > 0)
        bottom = product(p**-k for p, k in factors if k < 0)
        is_right = not enclosure(bottom).contains(0) and vanishes(z * bottom - top)
        return factors if is_right else [(z, 1)]
