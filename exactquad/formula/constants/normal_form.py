"""Exact algebra on constants: sums of rational multiples of products of powers of atoms.

Every step here is an identity, so a `Form` with no terms is zero. The converse fails: two forms
may be equal for a reason that this algebra does not know. Balls are consulted only to show that
something is not zero, or lies on one side of a cut; where they cannot, `Undecided` is raised.

The atoms are: a prime, −1 and a ``base`` (any other form), each to a rational power below 1; π; the
exponential of one product; a logarithm; a value of any other function; and an `Implicit` number.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, Protocol, TypeAlias

from flint import acb, arb, ctx, fmpz
from gmpy2 import mpq

from exactquad.arithmetic.balls import NAN, ROUGH_BITS, precision, to_fmpq
from exactquad.budget import tick
from exactquad.formula.functions.ball_functions import BALL_CONSTANTS, BALL_FORMS
from exactquad.limits import MAX_EXACT_BITS

_MOST_PRODUCTS = 20_000  # in one multiplication; past it the answer is Undecided
_MOST_FACTORED_BITS, _PRIME_BITS = 2000, 15  # of a number that is factored, and of its factors


class Undecided(Exception):
    """Neither algebra nor balls could settle a question."""


class Undefined(Exception):
    """A constant is proved to have no value. The message names the cause."""


class Implicit(Protocol):
    """A number known by balls and, perhaps, by one form in it that is zero."""

    def ball(self) -> acb: ...

    def relation(self) -> "Form | None": ...


@dataclass(frozen=True)
class Atom:
    """``name`` is the kind of atom, or the function's name."""

    name: str
    args: tuple[Any, ...] = ()
    _balls: dict[int, acb] = field(default_factory=dict, compare=False, repr=False)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.name, self.args))

    def ball(self) -> acb:
        """The value, at the current precision."""
        if ctx.prec not in self._balls:
            tick()
            self._balls[ctx.prec] = self._evaluate()
        return self._balls[ctx.prec]

    def _evaluate(self) -> acb:
        if self.name == "integer":
            return acb(self.args[0])
        if self.name in BALL_CONSTANTS:
            return BALL_CONSTANTS[self.name]()
        values = [argument.ball() for argument in self.args]
        if not all(z.is_finite() for z in values):
            return NAN
        if self.name in ("base", "implicit"):
            return values[0]
        if self.name == "conjugate":
            return values[0].conjugate()
        return BALL_FORMS[self.name, len(values)].evaluate(*values)

    def ball_power(self, power: mpq) -> acb:
        """A power of exp(m) is exp(power·m). Any other is the principal one."""
        if self.name == "exp":
            return (self.args[0].ball() * to_fmpq(power)).exp()
        if self == MINUS_ONE:
            return acb(*arb.sin_cos_pi_fmpq(to_fmpq(power))[::-1])
        return self.ball() ** (int(power) if power.denominator == 1 else acb(to_fmpq(power)))


atom: Callable[..., Atom] = lru_cache(maxsize=4096)(Atom)  # so that each keeps its balls
MINUS_ONE, PI = Atom("integer", (-1,)), Atom("pi")
Product: TypeAlias = frozenset[tuple[Atom, mpq]]
_EMPTY: Product = frozenset()


class Form:
    """An immutable sum: ``terms`` maps each product to its rational coefficient, never zero."""

    def __init__(self, terms: Iterable[tuple[Product, mpq]] = ()) -> None:
        totals: dict[Product, mpq] = {}
        for product, coefficient in terms:
            totals[product] = totals.get(product, 0) + coefficient
        self.terms = {product: c for product, c in totals.items() if c}

    @staticmethod
    def of(value: "Form | Atom | mpq | int") -> "Form":
        """The form for a rational number or an atom."""
        if isinstance(value, Form):
            return value
        if isinstance(value, Atom):
            return powers({value: mpq(1)})
        return Form([(_EMPTY, mpq(value))])

    @property
    def rational(self) -> mpq | None:
        """The value, if the form is plainly a rational number."""
        return None if self.terms.keys() - {_EMPTY} else self.terms.get(_EMPTY, mpq(0))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Form) and self.terms == other.terms

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __add__(self, other: "Form | mpq | int") -> "Form":
        return Form([*self.terms.items(), *Form.of(other).terms.items()])

    def __neg__(self) -> "Form":
        return self * -1

    def __sub__(self, other: "Form | mpq | int") -> "Form":
        return self + -other

    def __mul__(self, other: "Form | mpq | int") -> "Form":
        if not isinstance(other, Form):
            return Form((product, c * other) for product, c in self.terms.items())
        if len(self.terms) * len(other.terms) > _MOST_PRODUCTS:
            raise Undecided
        tick()
        return Form(
            (product, c * d * e)
            for p, c in self.terms.items()
            for q, d in other.terms.items()
            for product, e in times(p, q).terms.items()
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, power: int) -> "Form":
        """For a power that is not negative."""
        if len(self.terms) == 1:
            ((product, c),) = self.terms.items()
            return powers({a: r * power for a, r in product}) * _rational_power(c, power)
        result = Form.of(1)
        for bit in bin(power)[2:]:
            result = result * result * (self if bit == "1" else 1)
        return result

    def ball(self) -> acb:
        """The value at the current precision: exactly real or imaginary, where that is known."""
        z = self.plain_ball()
        if z.is_finite() and not z.imag.is_zero() and z.imag.contains(0) and self._is_real:
            return acb(z.real)
        if z.is_finite() and not z.real.is_zero() and z.real.contains(0) and (self * I)._is_real:
            return acb(0, z.imag)
        return z

    def plain_ball(self) -> acb:
        """The sum of the terms' balls."""
        return sum(
            (
                math.prod((a.ball_power(r) for a, r in product), start=acb(to_fmpq(c)))
                for product, c in self.terms.items()
            ),
            acb(0),
        )

    @cached_property
    def _is_real(self) -> bool:
        try:
            return self.conjugate() == self
        except Undecided:
            return False

    def conjugate(self) -> "Form":
        """The complex conjugate."""
        return sum(
            (
                math.prod((_conjugate(a, r) for a, r in product), start=Form.of(c))
                for product, c in self.terms.items()
            ),
            Form(),
        )


def _conjugate(a: Atom, power: mpq) -> Form:
    """A base or the argument of a logarithm never lies on the cut, so both commute with it."""
    if a == MINUS_ONE:
        return powers({a: -power})
    if a.name == "exp":
        return exp(a.args[0].conjugate() * power)
    with precision(ROUGH_BITS):
        if a.ball().is_finite() and a.ball().imag.is_zero():
            return powers({a: power})
    if a.name == "base":
        return powers({atom("base", (a.args[0].conjugate(),)): power})
    if a.name == "log":
        return powers({atom("log", (a.args[0].conjugate(),)): power})
    if a.name == "conjugate":
        ((product, _),) = a.args[0].terms.items()
        return powers({inner: power for inner, _ in product})
    return powers({atom("conjugate", (Form.of(a),)): power})


def times(p: Product, q: Iterable[tuple[Atom, mpq]]) -> Form:
    """The product of two products."""
    exponents = dict(p)
    for a, power in q:
        exponents[a] = exponents.get(a, 0) + power
    return powers(exponents)


def powers(exponents: dict[Atom, mpq]) -> Form:
    """The product of powers of atoms, with whole powers of integers and bases multiplied out."""
    kept, coefficient, sums = [], mpq(1), []
    for a, power in exponents.items():
        if a.name == "integer" or (a.name == "base" and power >= 1):
            whole = int(math.floor(power))
            power -= whole
            if a.name == "integer":
                coefficient *= _rational_power(mpq(a.args[0]), whole)
            else:
                sums.append(a.args[0] ** whole)
        if power:
            kept.append((a, power))
    return math.prod(sums, start=Form([(frozenset(kept), coefficient)]))


def _rational_power(c: mpq, power: int) -> mpq:
    if abs(c) == 1:
        return c ** (power % 2)
    if max(abs(c.numerator), c.denominator).bit_length() * abs(power) > MAX_EXACT_BITS:
        raise Undecided
    return c**power


I = powers({MINUS_ONE: mpq(1, 2)})  # noqa: E741
I_PI = I * Form.of(PI)


def exp(x: Form) -> Form:
    """exp(r·log a) is a^r, and exp(r·iπ) is (−1)^r. Any other term makes an atom."""
    exponents: dict[Atom, mpq] = {}
    for product, c in x.terms.items():
        unit = Form([(product, mpq(1))])
        only, power = next(iter(product)) if len(product) == 1 else (PI, 0)
        if unit == I_PI:
            exponents[MINUS_ONE] = c
        elif only.name == "log" and power == 1:
            exponents[_as_atom(only.args[0])] = c
        else:
            exponents[atom("exp", (unit,))] = c
    return powers(exponents)


def _as_atom(x: Form) -> Atom:
    """The atom whose logarithm is log x."""
    if x.rational is not None:
        return atom("integer", (int(x.rational),))
    return PI if x == Form.of(PI) else atom("base", (x,))


def log_of_rational(c: mpq) -> Form:
    """The principal logarithm, as a sum over the primes that are easy to find."""
    terms = I_PI if c < 0 else Form()
    for part, sign in ((abs(c.numerator), 1), (c.denominator, -1)):
        small = part.bit_length() < _MOST_FACTORED_BITS
        for prime, count in fmpz(int(part)).factor_smooth(_PRIME_BITS) if small else [(part, 1)]:
            terms += Form.of(atom("log", (Form.of(int(prime)),))) * (sign * int(count))
    return terms
