"""Proofs that a form is zero, and balls that show that it is not."""

import math
from collections import defaultdict

from flint import acb, fmpq_mpoly_ctx
from gmpy2 import mpq

from exactquad.arithmetic.balls import NAN, log2_size, precision, to_fmpq
from exactquad.formula.constants.normal_form import Atom, Form, Product, Undecided, powers, times

MOST_BITS = 2**13  # of cancellation, before a question is left undecided
_MOST_SEPARATION_BITS = 2**17
_BITS_FOR_A_SIGN = 8  # and for a rough size


def as_fraction(x: Form) -> tuple[Form, Form]:
    """A numerator with no negative power of a base, and a denominator that is not zero."""
    below = Form.of(1)
    while negative := [(a, r) for p in x.terms for a, r in p if a.name == "base" and r < 0]:
        base = max((a for a, _ in negative), key=_depth)
        power = mpq(math.ceil(max(-r for a, r in negative if a == base)))
        x = sum((times(p, [(base, power)]) * c for p, c in x.terms.items()), Form())
        below *= powers({base: power})
    return x, below


def _depth(a: Atom) -> int:
    if a.name != "base":
        return 0
    return 1 + max((_depth(inner) for p in a.args[0].terms for inner, _ in p), default=0)


def vanishes(x: Form) -> bool:
    """Whether x is proved to be zero. False means only that it is not proved."""
    if x.rational is not None:
        return x.rational == 0
    with precision(64):
        if not x.plain_ball().contains(0):
            return False
    try:
        top = as_fraction(x)[0]
        groups = defaultdict(list)
        for product, c in top.terms.items():
            algebraic = frozenset((a, r) for a, r in product if _is_algebraic(a))
            groups[product - algebraic].append((algebraic, c))
        if all(_algebraic_vanishes(Form(group)) for group in groups.values()):
            return True
        relations = (a.args[0].relation() for a in _atoms(top) if a.name == "implicit")
        return any(r is not None and _divides(as_fraction(r)[0], top) for r in relations)
    except Undecided:
        return False


def _atoms(x: Form) -> set[Atom]:
    """The atoms of a form, and those inside them."""
    own = {a for product in x.terms for a, _ in product}
    return own.union(*(_atoms(inner) for a in own for inner in a.args if isinstance(inner, Form)))


def _is_algebraic(a: Atom) -> bool:
    if a.name == "base":
        return all(_is_algebraic(b) and r > 0 for p in a.args[0].terms for b, r in p)
    return a.name == "integer"


def is_algebraic(x: Form) -> bool:
    """Whether the form is built from radicals alone."""
    return all(_is_algebraic(a) for product in x.terms for a, _ in product)


def _algebraic_vanishes(x: Form) -> bool:
    """Liouville's inequality. Let d·x be an algebraic integer of degree at most n, and let no
    conjugate of x exceed h. The norm of d·x is a whole number, so x = 0 or |x| ≥ (d·h)^−n."""
    if len(x.terms) < 2:
        return not x.terms
    denominator, height = _denominator_and_height(x)
    bits = math.prod(_root_orders(x, {}).values()) * (denominator * height).bit_length()
    if bits > _MOST_SEPARATION_BITS:
        return False
    with precision(bits + height.bit_length() + 128):
        return log2_size(x.plain_ball()) < -bits - 1


def _denominator_and_height(x: Form) -> tuple[int, int]:
    """d and h. Every power of an atom here lies in (0, 1), so the atom's own d and h serve."""
    denominator, height = 1, 0
    for product, c in x.terms.items():
        sizes = [
            _denominator_and_height(a.args[0]) if a.name == "base" else (1, abs(a.args[0]))
            for a, _ in product
        ]
        denominator = math.lcm(denominator, int(c.denominator) * math.prod(d for d, _ in sizes))
        height += int(math.ceil(abs(c))) * math.prod(h for _, h in sizes)
    return denominator, height


def _root_orders(x: Form, orders: dict[Atom, int]) -> dict[Atom, int]:
    """For each atom, the order of the one root of it that all its powers are powers of."""
    for product in x.terms:
        for a, power in product:
            orders[a] = math.lcm(orders.get(a, 1), int(power.denominator))
            if a.name == "base":
                _root_orders(a.args[0], orders)
    return orders


def _divides(divisor: Form, x: Form) -> bool:
    """Whether x is a multiple of the divisor, as polynomials in roots of atoms, none of them 0."""
    products: list[Product] = [*divisor.terms, *x.terms]
    atoms = list({a for product in products for a, _ in product})
    orders = [math.lcm(*(int(dict(p).get(a, mpq(0)).denominator) for p in products)) for a in atoms]
    ring = fmpq_mpoly_ctx.get([f"a{i}" for i in range(len(atoms))])

    def polynomial(form: Form) -> object:
        rows = [
            [int(dict(product).get(a, 0) * order) for a, order in zip(atoms, orders, strict=True)]
            for product in form.terms
        ]
        shifts = [min(0, *column) for column in zip(*rows, strict=True)]  # to clear 1/atom
        if max(abs(power) for row in rows for power in row) > MOST_BITS:
            raise Undecided
        return ring.from_dict(
            {
                tuple(power - shift for power, shift in zip(row, shifts, strict=True)): to_fmpq(c)
                for row, c in zip(rows, form.terms.values(), strict=True)
            }
        )

    return bool(divisor.terms) and polynomial(x) % polynomial(divisor) == 0  # type: ignore[operator]


def enclosure(x: Form, bits: int = _BITS_FOR_A_SIGN) -> acb:
    """A ball with this many correct bits, or an exact zero; failing both, the best one found."""
    with precision(bits + 32):
        z = x.ball()
    if z.is_finite() and z.rel_accuracy_bits() >= bits:
        return z
    if vanishes(x):
        return acb(0)
    try:
        top, bottom = as_fraction(x)  # over one denominator, 1 − tanh 1000 no longer cancels
    except Undecided:
        top, bottom = x, Form.of(1)
    lengths = (abs(c.numerator * c.denominator).bit_length() for c in top.terms.values())
    extra, most = 64, MOST_BITS + 4 * bits + 2 * max(lengths, default=0)
    while True:
        with precision(bits + extra):
            z = top.ball() / bottom.ball()
        if (z.is_finite() and z.rel_accuracy_bits() >= bits) or extra > most:
            break
        extra *= 4
    if z.is_finite() and z.imag.contains(0) and not z.imag.is_zero() and is_real(x):
        return acb(z.real)
    return z if z.is_finite() else NAN


def is_real(x: Form) -> bool:
    """Whether x is proved to be real."""
    try:
        return vanishes(x - x.conjugate())
    except Undecided:
        return False


def is_zero(x: Form) -> bool:
    """Yes, no, or `Undecided`."""
    if (z := enclosure(x)).contains(0) and not z.is_zero():
        raise Undecided
    return bool(z.is_zero())


def sign(x: Form) -> int:
    """The sign of a form that is real, or else `Undecided`."""
    if x.rational is not None:
        return (x.rational > 0) - (x.rational < 0)
    z = enclosure(x)
    if z.is_zero():
        return 0
    if z.real.contains(0) or not (z.imag.is_zero() or is_real(x)):
        raise Undecided
    return 1 if z.real > 0 else -1
