"""Ball forms of the functions with kinks and jumps, and of conditions.

Each takes ``smooth`` first. If it is set, a ball that may hold a kink or a jump comes back
non-finite. Otherwise the result encloses the values on all sides. An argument that is exact on a
ball of some width is constant there, so it makes no kink wherever it lies.
"""

from collections.abc import Callable, Iterable
from functools import reduce

from flint import acb, arb

from exactquad.arithmetic.balls import NAN

Truth = bool | None  # None: true for part of the ball, or not known


class Unordered(Exception):
    """A condition asks which of two numbers is less, and they are not known to be real."""


def _abs(smooth: bool, z: acb) -> acb:
    return NAN if smooth and z.contains(0) and not z.is_exact() else acb(abs(z))


def _sign(smooth: bool, z: acb) -> acb:
    if smooth and z.contains(0) and not z.is_exact():
        return NAN
    return acb(z.real.sgn()) if z.imag.is_zero() else z.sgn()


def _floor(smooth: bool, z: acb) -> acb:
    if not z.imag.is_zero():
        return _floor(smooth, acb(z.real)) + _floor(smooth, acb(z.imag)) * acb(0, 1)
    return NAN if smooth and z.contains_integer() and not z.is_exact() else acb(z.real.floor())


def _max(smooth: bool, *values: acb) -> acb:
    if not all(z.imag.is_zero() for z in values):
        return NAN
    if not smooth:
        return acb(reduce(arb.max, (z.real for z in values)))
    top = max(range(len(values)), key=lambda i: values[i].real.mid())
    others = values[:top] + values[top + 1 :]
    return (
        values[top] if all(values[top].real > z.real or values[top] == z for z in others) else NAN
    )


def _without_kinks(function: Callable[[acb], acb]) -> Callable[[bool, acb], acb]:
    """These are smooth along the real axis, though not holomorphic."""
    return lambda smooth, z: function(z)


STEPS: dict[str, Callable[..., acb]] = {
    "Abs": _abs,
    "sign": _sign,
    "floor": _floor,
    "Max": _max,
    "Min": lambda smooth, *values: -_max(smooth, *(-z for z in values)),
    "re": _without_kinks(lambda z: acb(z.real)),
    "im": _without_kinks(lambda z: acb(z.imag)),
    "conjugate": _without_kinks(acb.conjugate),
    "AbsSquared": _without_kinks(lambda z: acb(z.real * z.real + z.imag * z.imag)),
}


def compare(name: str, sign: acb) -> Truth:
    """Whether left <, ≤, = or ≠ right (lt, le, eq, ne), given the sign of right − left."""
    if sign.is_zero():
        return name in ("le", "eq")
    if sign.contains(0):
        return None
    if name in ("eq", "ne"):
        return name == "ne"
    return bool(sign.real > 0) if sign.imag.is_zero() else None


def connect(name: str, truths: Iterable[Truth]) -> Truth:
    """And, Or, Not, True and False, in three-valued logic."""
    values = list(truths)
    if name in ("True", "False"):
        return name == "True"
    if name == "Not":
        return None if values[0] is None else not values[0]
    decisive = name == "Or"
    if decisive in values:
        return decisive
    return None if None in values else not decisive


def connect_in_part(name: str, truths: Iterable[Callable[[], Truth]]) -> Truth:
    """The same, where a part may be `Unordered`. That does no harm if the others decide."""
    values, flaw = [], None
    for truth in truths:
        try:
            values.append(truth())
        except Unordered as error:
            values.append(None)
            flaw = error
        if (name, values[-1]) in (("And", False), ("Or", True)):
            break
    if (whole := connect(name, values)) is None and flaw:
        raise flaw
    return whole
