"""Matching the terms of an integrand on (0, 1) or (0, ∞) with rows of the table."""

from collections.abc import Iterator
from contextlib import suppress

from gmpy2 import mpq

from exactquad.certify.exact.table import Entry
from exactquad.certify.exact.writing import reciprocal, written
from exactquad.formula.constants.closed_forms import apply, log
from exactquad.formula.constants.normal_form import Atom, Form, I
from exactquad.formula.constants.vanishing import enclosure, is_real, vanishes
from exactquad.propose.polynomials import ONE, NoRule, laurent, partial_fractions, polynomial
from exactquad.propose.terms import Reader, Shape, by_kernel, shape_of

_MELLIN = ("besselj", "bessely", "besselk", "airyai", "besselj besselj", "besselk besselk")


def match(z: Form, reader: Reader, x: Atom, high: str) -> tuple[list[Entry], Form]:
    """Entries for as much of z as the table has, and the rest of z."""
    entries, rest = [], Form()
    for kernel, rational in by_kernel(z, x).items():
        if high == "oo" and (found := _residues(kernel, rational, reader, x)):
            entries += found[0]
            rest += found[1]
            continue
        for terms in _spellings(kernel, rational, reader, x):
            with suppress(NoRule):
                entries += [_entry(shape_of(p, c, x), x, high) for p, c in terms.terms.items()]
                break
        else:
            rest += kernel * rational
    return entries, rest


def _spellings(kernel: Form, rational: Form, reader: Reader, x: Atom) -> Iterator[Form]:
    """As it is, and in partial fractions; these also with a power of x kept out of them."""
    if kernel == ONE:
        return
    yield kernel * rational
    for outside in (ONE, reciprocal(Form.of(x))):
        with suppress(NoRule):
            fractions = partial_fractions(rational * reciprocal(outside), x).items()
            terms = (
                _fraction(reader, x, r, k) * c for r, part in fractions for k, c in part.items()
            )
            yield sum(terms, Form()) * kernel * outside


def _fraction(reader: Reader, x: Atom, r: Form, k: int) -> Form:
    return reader.power(Form.of(x) - r, Form.of(k))


def _residues(
    kernel: Form, rational: Form, reader: Reader, x: Atom
) -> tuple[list[Entry], Form] | None:
    """A wave times a rational function. The row also covers the opposite wave, if it is there."""
    ((p, c),) = kernel.terms.items()
    shape = shape_of(p, c, x)
    exponent = polynomial(shape.exponent, x) or []
    if shape.powers or shape.functions or len(exponent) != 2 or not is_real(exponent[1] * I):
        return None
    entries, rest, frequency = [], Form(), exponent[1] * -I
    try:
        fractions = partial_fractions(rational, x)
    except NoRule:
        return None
    for r, part in fractions.items():
        for k, factor in part.items():
            if is_real(r):
                rest += kernel * factor * _fraction(reader, x, r, k)
            elif enclosure(frequency).real > 0:
                entries.append(_valid("residue", factor, frequency, r, Form.of(-k)))
    return entries, rest


def _valid(name: str, factor: Form, *parameters: Form, logs: tuple[int, ...] = ()) -> Entry:
    trees = tuple(written(parameter, real=False) for parameter in parameters)
    if not (entry := Entry(name, written(factor, real=False), trees, logs)).is_valid():
        raise NoRule
    return entry


def _entry(shape: Shape, x: Atom, high: str) -> Entry:
    """Takes the power of x and of its logarithm out of the shape, and goes by what is left."""
    t = Form.of(x)
    a = shape.powers.pop(t, Form()) + 1
    logs = {f.args[0]: shape.functions.pop(f) for f in list(shape.functions) if f.name == "log"}
    k = logs.pop(t, 0)
    if min([k, *shape.functions.values()]) < 0:
        raise NoRule
    if high == "1":
        if shape.functions:
            raise NoRule
        if shape.exponent.terms:
            return _hyperbolic(shape, x, a)
        return _on_unit_range(shape, x, a, k, logs)
    if shape.functions and not (logs or shape.powers):
        return _mellin(shape, x, a, k)
    exponent = laurent(shape.exponent, x)
    if shape.functions or exponent is None:
        raise NoRule
    if not exponent:
        base, power, j = _one_base(shape, logs)
        c, slope = _linear(base, x)
        if j and slope != ONE:
            raise NoRule
        factor = shape.factor * apply("pow", slope, power) * (-1) ** j
        return _valid("beta to infinity", factor, a, -power, c * reciprocal(slope), logs=(k, j))
    if shape.powers or logs:
        raise NoRule
    if exponent.keys() == {1}:
        return _valid("gamma", shape.factor, a, -exponent[1], logs=(k,))
    if exponent.keys() == {1, -1} and not k:
        return _valid("two exponentials", shape.factor, a, -exponent[1], -exponent[-1])
    raise NoRule


def _one_base(shape: Shape, logs: dict[Form, int]) -> tuple[Form, Form, int]:
    """The one base beside x, with its power and that of its logarithm."""
    if len(bases := {*shape.powers, *logs}) != 1:
        raise NoRule
    base = bases.pop()
    return base, shape.powers.get(base, Form()), logs.get(base, 0)


def _linear(z: Form, x: Atom) -> list[Form]:
    if len(found := polynomial(z, x) or []) != 2:
        raise NoRule
    return found


def _on_unit_range(shape: Shape, x: Atom, a: Form, k: int, logs: dict[Form, int]) -> Entry:
    t = Form.of(x)
    fraction = shape.powers.pop(-log(t), Form())
    base, power, j = _one_base(shape, logs) if shape.powers or logs else (ONE - t, Form(), 0)
    c, slope = _linear(base, x)
    if power.rational != -1 or j:
        if base != ONE - t or fraction.terms:
            raise NoRule
        return _valid("beta", shape.factor, a, power + 1, logs=(k, j))
    ratio, b = -slope * reciprocal(c), fraction + k + 1
    factor = shape.factor * reciprocal(c) * (-1) ** k
    if ratio.rational in (1, -1):
        return _valid("hurwitz" if ratio.rational == 1 else "alternating", factor, a, b)
    if not vanishes(a - 1):
        raise NoRule
    return _valid("polylog", factor, b, ratio)


def _hyperbolic(shape: Shape, x: Atom, a: Form) -> Entry:
    """Half of the row's pair of terms. The check tells whether the other half is there."""
    exponent = laurent(shape.exponent, x) or {}
    if shape.powers or exponent.keys() != {1, -1} or exponent[1] != exponent[-1]:
        raise NoRule
    order = -a if enclosure(a).real < 0 else a
    return _valid("cosh", shape.factor * mpq(1, 2), order, -exponent[1])


def _mellin(shape: Shape, x: Atom, a: Form, k: int) -> Entry:
    """Special functions of x itself. A scale inside them is left to a substitution."""
    functions = [f for f, count in shape.functions.items() for _ in range(count)]
    name, orders = " ".join(f.name for f in functions), [p for f in functions for p in f.args[:-1]]
    if any(f.args[-1] != Form.of(x) for f in functions):
        raise NoRule
    if shape.exponent.terms:
        if name != "besselj" or k or a.rational != mpq(1):
            raise NoRule
        return _valid("laplace besselj", shape.factor, -_linear(shape.exponent, x)[1], *orders)
    if name not in _MELLIN:
        raise NoRule
    return _valid(name, shape.factor, a, *orders, logs=(k,) if k else ())
