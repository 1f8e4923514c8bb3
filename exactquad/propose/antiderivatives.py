"""Rules for antiderivatives: partial fractions, reduction formulas, and integration by parts."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress

from gmpy2 import mpq

from exactquad.certify.exact.identities import product
from exactquad.certify.exact.writing import kept, reciprocal
from exactquad.formula.constants.closed_forms import apply, log
from exactquad.formula.constants.normal_form import PI, Atom, Form, I, exp, powers
from exactquad.formula.constants.vanishing import enclosure, is_real, vanishes
from exactquad.propose.polynomials import (
    ONE,
    Laurent,
    NoRule,
    Polynomial,
    holds,
    laurent,
    partial_fractions,
    polynomial,
    shifted,
)
from exactquad.propose.terms import Reader, by_kernel, shape_of

# For a weight W: (yᵐ·W)′ = Σ c·y^(m + offset)·kernel. This gives each c by its offset, for an m.
Recurrence = Callable[[int], dict[int, Form]]

_HALF = mpq(1, 2)
_ORDINARY_POWER = 7  # an m at which no coefficient of a recurrence is likely to vanish by chance
_MOST_STEPS = 150  # of one search; cost only
# The signs in Z₀′ = ±Z₁ and (z·Z₁)′ = ±z·Z₀.
_BESSEL_SIGNS = {"besselj": (-1, 1), "bessely": (-1, 1), "besseli": (1, 1), "besselk": (-1, -1)}
_BY_PARTS = frozenset(  # these have simpler derivatives
    """log polylog erfc expint Ei Si Ci Shi Chi fresnels fresnelc uppergamma lowergamma asin acos
    asinh acosh""".split()
)
_PRIMITIVES = {"digamma": "loggamma", "airyaiprime": "airyai", "airybiprime": "airybi"}


class Integrator:
    """Finds antiderivatives in the unknown x. Each method raises `NoRule` if it finds none."""

    def __init__(self, reader: Reader, x: Atom) -> None:
        self.reader, self.x, self.y = reader, x, Form.of(x)
        self._known: dict[Form, Form | None] = {}

    def integral(self, z: Form) -> Form:
        """Kernels with the most functions go first, as what parts leave may cancel the others."""
        if z not in self._known:
            if len(self._known) > _MOST_STEPS:
                raise NoRule
            self._known[z] = None  # so that a circle ends
            total, groups = Form(), by_kernel(z, self.x)
            while groups:
                kernel = max(groups, key=self._rank)
                found, rest = self._step(kernel, groups.pop(kernel))
                total += found
                if rest.terms:
                    total += self.integral(sum((k * r for k, r in groups.items()), rest))
                    break
            self._known[z] = total
        if (known := self._known[z]) is None:
            raise NoRule
        return known

    def _rank(self, kernel: Form) -> tuple[int, float]:
        ((p, c),) = kernel.terms.items()
        size = float(abs(enclosure(kernel)).mid())  # any fixed order serves
        return sum(shape_of(p, c, self.x).functions.values()), size

    def _step(self, kernel: Form, rational: Form) -> tuple[Form, Form]:
        """A part of the antiderivative of their product, and what is left to integrate."""
        ((p, c),) = kernel.terms.items()
        shape = shape_of(p, c, self.x)
        if any(count < 0 for count in shape.functions.values()):
            raise NoRule
        if shape.functions:
            return self._with_functions(kernel, rational, shape.functions)
        exponent = polynomial(shape.exponent, self.x)
        bases = [polynomial(base, self.x) or [] for base in shape.powers]
        if exponent is None or not all(bases):
            raise NoRule
        exponent += [Form()] * (3 - len(exponent))
        degree = sum(len(base) - 1 for base in bases)
        if len(exponent) == 3 and not bases:
            rule = self._gaussian if exponent[2].terms else self._exponential
            return rule(kernel, rational, exponent), Form()
        if len(exponent) == 3 and degree == 1 and not exponent[2].terms:
            (power,) = shape.powers.values()
            return self._power(kernel, rational, bases[0], power, exponent), Form()
        is_root = all(power.rational == _HALF for power in shape.powers.values())
        if degree == 2 and is_root and not shape.exponent.terms:
            return self._square_root(kernel, rational), Form()
        raise NoRule

    def _reduced(self, terms: Laurent, y: Form, recurrence: Recurrence) -> tuple[Form, Laurent]:
        """The sum Σ c·yᵐ that a reduction formula takes out, and the terms that it leaves."""
        left, taken = defaultdict(Form, terms), Form()
        offsets = [k for k, c in recurrence(_ORDINARY_POWER).items() if not vanishes(c)]
        for k in [*range(min(terms, default=0), 0), *range(max([0, *terms]), -1, -1)]:
            m = k - (offset := min(offsets) if k < 0 else max(offsets))
            row = recurrence(m)
            goes_below = k >= 0 and (m < 0 or (m == 0 and row[-1].terms))
            if not (vanishes(left[k]) or vanishes(row[offset]) or goes_below):
                c = left[k] * reciprocal(row[offset])
                taken += c * self.reader.power(y, Form.of(m))
                for other in offsets:
                    left[m + other] -= c * row[other]
                del left[k]
        return taken, {k: c for k, c in left.items() if not vanishes(c)}

    def _exponential(self, kernel: Form, rational: Form, exponent: Polynomial) -> Form:
        """R(x)·exp(b·x), where b may be 0."""
        total, b = Form(), exponent[1]
        for r, terms in partial_fractions(rational, self.x).items():
            y = self.y - r
            taken, left = self._reduced(terms, y, lambda m: {-1: Form.of(m), 0: b})
            total += taken * kernel
            if -1 in left:
                total += left[-1] * exp(b * r) * self._exponential_integral(b, y)
        return total

    def _exponential_integral(self, b: Form, y: Form) -> Form:
        """∫ exp(b·y)/y."""
        if not b.terms:
            return log(y)
        if is_real(b * I) and is_real(y):
            sign = _sign(angle := -I * b * y)
            return kept("Ci", angle * sign) + I * kept("Si", angle * sign) * sign
        if is_real(b * y):
            return kept("Ei", b * y)
        return -kept("expint", ONE, -b * y)

    def _gaussian(self, kernel: Form, rational: Form, exponent: Polynomial) -> Form:
        """A polynomial in x and 1/x, times exp(b·x + a·x²)."""
        _, b, a = exponent
        if (terms := laurent(rational, self.x)) is None:
            raise NoRule
        taken, left = self._reduced(terms, self.y, lambda m: {-1: Form.of(m), 0: b, 1: a * 2})
        if -1 in left:
            raise NoRule
        y, pi = self.y + b * reciprocal(a * 2), Form.of(PI)
        if is_real(a * I) and is_real(y):
            sign = _sign(-I * a)
            scale = apply("sqrt", -I * a * sign * 2 * reciprocal(pi))
            wave = kept("fresnelc", scale * y) + I * kept("fresnels", scale * y) * sign
            rest = wave * reciprocal(scale)
        else:
            name, scale = ("erfi", a) if is_real(a) and _sign(a) > 0 else ("erf", -a)
            scale = self.reader.power(scale, Form.of(_HALF))
            rest = kept(name, scale * y) * apply("sqrt", pi) * reciprocal(scale * 2)
        return taken * kernel + left.get(0, Form()) * rest * exp(-b * b * reciprocal(a * 4))

    def _power(
        self, kernel: Form, rational: Form, base: Polynomial, p: Form, exponent: Polynomial
    ) -> Form:
        """A polynomial in y and 1/y, times yᵖ·exp(b·x), where y is linear."""
        r, b = -base[0] * reciprocal(base[1]), exponent[1]
        y = self.y - r
        terms: Laurent = {}
        for pole, part in partial_fractions(rational, self.x).items():
            if not vanishes(pole - r) and min(part) < 0:
                raise NoRule
            whole = [part.get(k, Form()) for k in range(max(part) + 1)]
            terms |= {k: c for k, c in part.items() if k < 0} | dict(enumerate(shifted(whole, r)))
        taken, left = self._reduced(terms, y, lambda m: {-1: p + m, 0: b})
        if not left:
            return taken * kernel
        if left.keys() != {0} or not b.terms or p.rational == _HALF:  # a root leads to erf
            raise NoRule
        constant = kernel * exp(-b * y) * self.reader.power(-b * y, -p)
        if holds(constant, self.x):
            raise NoRule
        rest = left[0] * constant * kept("uppergamma", p + 1, -b * y)
        return taken * kernel + rest * reciprocal(b)

    def _square_root(self, root: Form, rational: Form) -> Form:
        """R(x)·√Q for a quadratic Q, taken as R·Q/√Q."""
        total, square = Form(), root * root
        for r, terms in partial_fractions(rational * square, self.x).items():
            y, (a, b, c) = self.y - r, shifted(polynomial(square, self.x) or [], r)

            def recurrence(m: int, a: Form = a, b: Form = b, c: Form = c) -> dict[int, Form]:
                return {-1: a * m, 0: b * (m + _HALF), 1: c * (m + 1)}

            taken, left = self._reduced(terms, y, recurrence)
            total += taken * root
            if 0 in left:
                total += left[0] * _arc(y, root, a, b, c)
            if -1 in left:  # the same integral, in 1/y
                over = self.reader.power(y, Form.of(-1))
                total -= left[-1] * _arc(over, root * over, c, b, a)
        return total

    def _with_functions(
        self, kernel: Form, rational: Form, functions: dict[Atom, int]
    ) -> tuple[Form, Form]:
        first = next(iter(functions))
        if kernel == Form.of(first) and (found := self._of_one_function(first, rational)):
            return found
        if any(a.name not in _BY_PARTS for a in functions):
            raise NoRule
        for a in sorted(functions, key=self._simpler_first(functions)):
            with suppress(NoRule):
                found = self._by_parts(
                    a, functions[a], kernel * powers({a: -mpq(functions[a])}) * rational
                )
                if len(functions) > 1:  # another choice may serve where this one does not
                    return found[0] + self.integral(found[1]), Form()
                return found
        raise NoRule

    def _simpler_first(self, functions: dict[Atom, int]) -> Callable[[Atom], tuple[object, ...]]:
        return lambda a: (a.name != "log", len(a.args[-1].terms), self._rank(Form.of(a)))

    def _by_parts(self, a: Atom, k: int, rest: Form) -> tuple[Form, Form]:
        """∫ Lᵏ·rest. If ∫ rest = c·L + G, that is c·Lᵏ⁺¹/(k + 1) + G·Lᵏ − k·∫ G·Lᵏ⁻¹·L′."""
        whole, function = self.integral(rest), Form.of(a)
        if a.name == "erfc":  # the rules write erf
            erf = kept("erf", *a.args)
            whole += self._multiple_of(erf, whole) * (ONE - function - erf)
        c = self._multiple_of(function, whole)
        g = whole - c * function
        left = g * function ** (k - 1) * self.reader.derivative(function, self.x) * -k
        return (c * function * mpq(1, k + 1) + g) * function**k, left

    def _multiple_of(self, function: Form, z: Form) -> Form:
        terms = ((Form([term]) * reciprocal(function)) for term in z.terms.items())
        return sum((term for term in terms if not holds(term, self.x)), Form())

    def _of_one_function(self, a: Atom, rational: Form) -> tuple[Form, Form] | None:
        """Where parts would go in a circle, or must go the other way."""
        inner = polynomial(a.args[-1], self.x)
        if a.name in ("log", "polylog"):
            found, left = Form(), rational
            for r, c in self._simple_poles(rational):
                if (higher := self._polylogarithm(a, self.y - r)) is not None:
                    found += higher * c
                    left -= c * self.reader.power(self.y - r, Form.of(-1))
            return (found, self._without_poles(left) * Form.of(a)) if found.terms else None
        if inner is None or len(inner) != 2 or polynomial(rational, self.x) is None:
            return None
        order, z = a.args[0].rational, a.args[-1]
        if a.name in _BESSEL_SIGNS and order in (0, 1):
            sign = _BESSEL_SIGNS[a.name][order == 0]
            if order == 0 and not vanishes(
                shifted(polynomial(rational, self.x) or [], -inner[0] * reciprocal(inner[1]))[0]
            ):
                raise NoRule
            primitive = kept(a.name, Form.of(1 - order), z) * sign
        elif a.name == "polygamma" and order is not None and order > 0:
            primitive = self.reader.apply("polygamma", Form.of(order - 1), z)
        elif a.name in _PRIMITIVES:
            primitive = kept(_PRIMITIVES[a.name], z)
        else:
            return None
        found = primitive * rational * reciprocal(inner[1])
        slope = self.reader.derivative(found, self.x)
        if a.name in _BESSEL_SIGNS and order == 0:  # the record's derivative goes up in order
            outer = self.reader.derivative(rational, self.x) * reciprocal(inner[1])
            return found, primitive * (rational * reciprocal(z) - outer)
        return found, rational * Form.of(a) - slope

    def _simple_poles(self, rational: Form) -> Iterator[tuple[Form, Form]]:
        for r, terms in partial_fractions(rational, self.x).items():
            if -1 in terms:
                yield r, terms[-1]

    def _without_poles(self, rational: Form) -> Form:
        """The same function, with no pole left in it that has cancelled."""
        parts = partial_fractions(rational, self.x).items()
        power = self.reader.power
        terms = (c * power(self.y - r, Form.of(k)) for r, part in parts for k, c in part.items())
        return sum(terms, Form())

    def _polylogarithm(self, a: Atom, y: Form) -> Form | None:
        """∫ L/y, for the logarithm L of a linear function, or for a polylogarithm of c·y or c/y."""
        z, over = a.args[-1], self.reader.power(y, Form.of(-1))
        slope = self.reader.derivative(z, self.x)
        if a.name == "polylog":
            sign = next((s for s in (1, -1) if vanishes(slope * y - z * s)), None)
            return kept("polylog", a.args[0] + 1, z) * sign if sign else None
        if holds(slope, self.x) or vanishes(there := z - slope * y):
            return None
        if len(z.terms) == 1:  # by parts, log x leads to a polylogarithm of a multiple of x
            return None
        w = -slope * y * reciprocal(there)  # so that z is a constant times 1 − w
        if not abs(enclosure(w)) > 1 or (is_real(w) and _sign(w) < 0):
            constant = Form.of(a) - self.reader.log(ONE - w, linear=True)
            found = constant * log(y) - kept("polylog", Form.of(2), w)
        else:
            w = -there * reciprocal(slope) * over
            constant = Form.of(a) - self.reader.log(ONE - w, linear=True) - log(y)
            found = (constant + log(y) * _HALF) * log(y) + kept("polylog", Form.of(2), w)
        if holds(constant, self.x):
            raise NoRule
        return found


def _sign(z: Form) -> int:
    return -1 if enclosure(z).real < 0 else 1


def _arc(y: Form, root: Form, a: Form, b: Form, c: Form) -> Form:
    """∫ dy/root, where root² = a + b·y + c·y²."""
    slope = c * y * 2 + b
    if all(map(is_real, (y, root, b, c))) and _sign(c) < 0:
        sine = slope * reciprocal(apply("sqrt", b * b - a * c * 4)) * -1
        return kept("asin", sine) * reciprocal(apply("sqrt", -c)) * _sign(root)
    scale = apply("sqrt", c)
    return product([log(scale * root * 2 + slope), reciprocal(scale)])
