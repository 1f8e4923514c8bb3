"""The normal form of a constant formula: by the identities and special values of the records."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, reduce

from flint import acb, arb, fmpq
from gmpy2 import mpq

from exactquad.arithmetic.balls import ROUGH_BITS, log2_size, precision, to_mpq
from exactquad.formula.constants import normal_form
from exactquad.formula.constants.normal_form import (
    I_PI,
    MINUS_ONE,
    PI,
    Atom,
    Form,
    I,
    Undecided,
    Undefined,
    atom,
    exp,
    powers,
)
from exactquad.formula.constants.vanishing import (
    enclosure,
    is_algebraic,
    is_real,
    is_zero,
    sign,
    vanishes,
)
from exactquad.formula.functions.ball_functions import BALL_FORMS
from exactquad.formula.functions.catalogue import RECORDS
from exactquad.formula.functions.lowering import argument_names, template
from exactquad.formula.functions.record import Function
from exactquad.formula.tree import Call, Name, Node, Number
from exactquad.limits import MAX_EXACT_BITS

_HALF = mpq(1, 2)
_LEAST_GUESSED_BITS, _MOST_GUESSED_BITS = 64, 4096  # of a ball from which a fraction is guessed
_MOST_STEPS = 500  # of a recurrence that brings an argument to a known one


def form_of(node: Node, values: dict[str, Form] | None = None) -> Form:
    """The form of a lowered tree. Raises `Undefined` or `Undecided` if none can be given."""
    if isinstance(node, Number):
        return Form.of(node.value)
    if isinstance(node, Name) and values:
        return values[node.text]
    if not isinstance(node, Call):
        raise Undecided
    if node.name == "Piecewise":
        for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
            if truth_of(condition, values):
                return form_of(value, values)
        raise Undefined("no condition of Piecewise holds")
    return apply(node.name, *(form_of(argument, values) for argument in node.args))


def truth_of(condition: Node, values: dict[str, Form] | None = None) -> bool:
    """Whether a condition on constants holds."""
    assert isinstance(condition, Call)
    name, args = condition.name, condition.args
    if name in ("True", "False"):
        return name == "True"
    if name in ("And", "Or", "Not"):
        truths = (truth_of(argument, values) for argument in args)
        return all(truths) if name == "And" else any(truths) == (name == "Or")
    gap = form_of(args[1], values) - form_of(args[0], values)
    if name in ("eq", "ne"):
        return is_zero(gap) == (name == "eq")
    if not is_real(form_of(args[0], values)):  # complex numbers have no order
        raise Undecided
    return sign(gap) >= (1 if name == "lt" else 0)


@lru_cache(maxsize=4096)
def apply(name: str, *args: Form) -> Form:
    """The form of a function or an operator at these forms."""
    if name in _OPERATIONS:
        return _OPERATIONS[name](*args)
    key = name, len(args)
    if key in BALL_FORMS and (value := _exact_in_balls(name, args)) is not None:
        return value
    if name == "rgamma":
        return inverse(apply("gamma", *args))
    if key in RECORDS and (value := _by_record(RECORDS[key], args)) is not None:
        return value
    if key == ("erfc", 1) and enclosure(args[0]).real < 0:
        return -apply("erfc", -args[0]) + 2
    value = Form.of(atom(name, args))
    if not enclosure(value, 1).is_finite():
        with precision(64):
            if all(argument.ball().is_exact() for argument in args):
                raise Undefined(f"{name} is singular there")
        raise Undecided
    return value


def _by_record(record: Function, args: tuple[Form, ...]) -> Form | None:
    for point, value_there in record.values:
        if vanishes(args[-1] - _by(point)):
            return _by(value_there, *args)
    if record.identity:
        return _by(record.identity, *args)
    rationals = [argument.rational for argument in args]
    if not record.at_rationals or any(r is None or abs(r) > _MOST_STEPS for r in rationals):
        return None
    known = record.at_rationals(*rationals)
    if isinstance(known, tuple):
        return _by(known[0], *args) + known[1]
    if isinstance(known, str):
        return _by(known, *args)
    return None if known is None else Form.of(known)


def _by(formula: str, *args: Form) -> Form:
    return form_of(template(formula), dict(argument_names(args)) or None)


def _exact_in_balls(name: str, args: tuple[Form, ...]) -> Form | None:
    """A ball of radius zero is its value, as Arb's for J₀(0) and Γ(5) are."""
    with precision(ROUGH_BITS):
        values = [acb(0) if vanishes(argument) else argument.ball() for argument in args]
        if not all(z.is_exact() for z in values):
            return None
        z = BALL_FORMS[name, len(args)].evaluate(*values)
    if z.is_finite() and z.is_exact() and (z.is_zero() or abs(log2_size(z)) < MAX_EXACT_BITS):
        return I * to_mpq(z.imag) + to_mpq(z.real)
    return None


def inverse(x: Form) -> Form:
    """1/x."""
    if is_zero(x):
        raise Undefined("it divides by zero")
    c, exponents = _as_product(x)
    return powers({a: -power for a, power in exponents.items()}) * (1 / c)


def _as_product(x: Form) -> tuple[mpq, dict[Atom, mpq]]:
    """A form that is not zero, as a rational times powers of atoms."""
    if len(x.terms) == 1:
        ((product, c),) = x.terms.items()
        return c, dict(product)
    c, base = _as_base(x)
    return c, {base: mpq(1)}


def _as_base(x: Form) -> tuple[mpq, Atom]:
    """x = c·base, where the base is proved to lie off the negative real axis."""
    c, z = max(map(abs, x.terms.values())), enclosure(x)
    if z.real < 0:
        c = -c
    elif z.imag.contains(0) and not z.real > 0:
        raise Undecided
    return c, atom("base", (x * (1 / c),))


def log(x: Form) -> Form:
    """The sum of the logarithms of the factors, less the whole turns that make it principal."""
    if is_zero(x):
        raise Undefined("it takes the logarithm of zero")
    c, exponents = _as_product(_polar(x))
    total = normal_form.log_of_rational(c)
    for a, power in exponents.items():
        total += _log_of_atom(a) * power
    with precision(64):
        if abs(total.plain_ball().imag) < 3:  # less than π, so it is the principal value
            return total
    return total + I_PI * 2 * _floor_of_real(
        apply("im", total) * inverse(Form.of(PI)) * -_HALF + _HALF
    )


def _log_of_atom(a: Atom) -> Form:
    if a == MINUS_ONE:
        return I_PI
    if a.name == "exp":
        return a.args[0]
    if a.name in ("integer", "pi", "base"):
        return Form.of(atom("log", (Form.of(a),)))
    c, base = _as_base(Form.of(a))
    return normal_form.log_of_rational(c) + _log_of_atom(base)


def _polar(x: Form) -> Form:
    """1 + i as √2·(−1)^(1/4), and the like, so that atan 1 is π/4. A guess, then a proof."""
    if len(x.terms) == 1 or not is_algebraic(x):
        return x
    with precision(ROUGH_BITS):
        z = x.ball()
        angle, square = guess_rational(z.arg() / arb.pi()), guess_rational(abs(z) ** 2)
    if angle is None or not square:
        return x
    guess = exp(normal_form.log_of_rational(square) * _HALF + I_PI * angle)
    return guess if vanishes(x - guess) else x


def guess_rational(x: arb) -> mpq | None:
    """A fraction in the ball that is far too short to lie there by chance.

    Its denominator may take a fifth of the ball's bits; by chance one would take about half.
    """
    bits = min(x.rel_accuracy_bits(), _MOST_GUESSED_BITS)
    if x.contains(0):
        return mpq(0)
    if bits < _LEAST_GUESSED_BITS or abs(log2_size(x)) > bits // 2:
        return None
    middle = to_mpq(x)
    short = Fraction(int(middle.numerator), int(middle.denominator))
    guess = short.limit_denominator(2 ** (bits // 5))
    return mpq(guess) if x.overlaps(arb(fmpq(guess.numerator, guess.denominator))) else None


def _power(base: Form, exponent: Form) -> Form:
    whole = exponent.rational
    if whole is not None and whole.denominator == 1:
        return base ** int(whole) if whole >= 0 else inverse(base) ** int(-whole)
    if not is_zero(base):
        return exp(exponent * log(base))
    if is_zero(exponent):
        return Form.of(1)
    if sign(apply("re", exponent)) > 0:
        return Form()
    raise Undefined("it divides by zero")


def _floor_of_real(x: Form) -> int:
    if x.rational is not None:
        return int(math.floor(x.rational))
    size = log2_size(enclosure(x))
    if size > MAX_EXACT_BITS:
        raise Undecided
    nearest = 0 if size < -2 else int(round(to_mpq(enclosure(x, int(size) + 16).real)))
    if not enclosure(x - nearest).abs_upper() < 1:
        raise Undecided
    return nearest - (sign(x - nearest) < 0)


def _floor(x: Form) -> Form:
    if enclosure(x).imag.is_zero():
        return Form.of(_floor_of_real(x))
    return I * _floor_of_real(apply("im", x)) + _floor_of_real(apply("re", x))


def _abs(x: Form) -> Form:
    return x * sign(x) if is_real(x) else _power(x * x.conjugate(), Form.of(_HALF))


def _larger(x: Form, y: Form) -> Form:
    if not (is_real(x) and is_real(y)):
        raise Undecided
    return x if sign(x - y) >= 0 else y


_OPERATIONS: dict[str, Callable[..., Form]] = {
    "I": lambda: I,
    "add": lambda *terms: sum(terms, Form()),
    "mul": lambda *factors: math.prod(factors, start=Form.of(1)),
    "neg": lambda x: -x,
    "div": lambda x, y: x * inverse(y),
    "pow": _power,
    "exp": exp,
    "log": log,
    "conjugate": Form.conjugate,
    "floor": _floor,
    "Abs": _abs,
    "sign": lambda x: Form.of(sign(x)) if is_real(x) else x * inverse(_abs(x)),
    "Max": lambda *values: reduce(_larger, values),
    "Min": lambda *values: -reduce(_larger, (-x for x in values)),
}
