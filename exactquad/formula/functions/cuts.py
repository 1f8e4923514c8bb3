"""Branch cuts: the rays across which a function jumps."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import acb, arb
from gmpy2 import mpq

Parameters = list[mpq | None]  # the arguments; None unless a rational constant


@dataclass(frozen=True)
class Cut:
    """A ray from a branch point to infinity, in the ``direction`` −1 or +1 along one axis.

    ``start`` is the branch point's place on that axis. The ray lies in the plane of the last
    argument or, if given, of the formula ``of`` in the arguments a, b, c. ``along`` is a
    holomorphic formula for the values on the cut, where one is known; z is the last argument.
    It is ``loose`` if its bounds on boxes may be so wide that a proof by it never ends.
    There is no cut where the formula ``unless`` is a positive constant.
    """

    start: str
    direction: int
    imaginary: bool = False
    of: str | None = None
    along: str | None = None
    unless: str | None = None
    loose: bool = False

    def touches(self, z: acb) -> bool:
        """Whether the ball may meet the cut."""
        along, across = (z.imag, z.real) if self.imaginary else (z.real, z.imag)
        if not across.contains(0):
            return False
        start = _STARTS[self.start]()
        return not (along > start if self.direction < 0 else along < start)

    def may_start_at(self, z: acb) -> bool:
        """Whether the ball may hold the branch point."""
        start = _STARTS[self.start]()
        return bool(z.overlaps(acb(0, start) if self.imaginary else acb(start)))

    def carries(self, z: acb) -> bool:
        """Whether the ball lies exactly on the cut, away from the branch point."""
        along, across = (z.imag, z.real) if self.imaginary else (z.real, z.imag)
        start = _STARTS[self.start]()
        beyond = along < start if self.direction < 0 else along > start
        return bool(beyond and across.is_zero())


_STARTS: dict[str, Callable[[], arb | int]] = {
    "0": lambda: 0,
    "1": lambda: 1,
    "-1": lambda: -1,
    "-1/e": lambda: -arb(-1).exp(),
}


def negative(
    along: str | None = None, of: str | None = None, loose: bool = False
) -> tuple[Cut, ...]:
    """The commonest cut: the negative real axis."""
    return (Cut("0", -1, of=of, along=along, loose=loose),)


def from_one(
    along: str | None = None, of: str | None = None, loose: bool = False
) -> tuple[Cut, ...]:
    """The real axis from 1 up."""
    return (Cut("1", 1, of=of, along=along, loose=loose),)


def outside_unit(left: str | None, right: str | None, imaginary: bool = False) -> tuple[Cut, ...]:
    """An axis, but for its part from −1 to 1."""
    return Cut("-1", -1, imaginary, along=left), Cut("1", 1, imaginary, along=right)


def off_negative_axis(z: acb) -> bool:
    """Whether the ball is clear of the commonest cut."""
    return bool(z.real > 0 or not z.imag.contains(0))


def is_natural(parameter: mpq | None) -> bool:
    """Whether it is 0, 1, 2, …."""
    return parameter is not None and parameter.denominator == 1 and parameter >= 0


def entire_if_whole(parameters: Parameters) -> tuple[Cut, ...] | None:
    """No cut, if the order is a whole number."""
    order = parameters[0]
    return () if order is not None and order.denominator == 1 else None


def entire_if_natural(parameters: Parameters) -> tuple[Cut, ...] | None:
    """No cut, if the order is 0, 1, 2, …."""
    return () if is_natural(parameters[0]) else None
