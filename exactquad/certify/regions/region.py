"""An integral over a region, and its parts as integrals over the unit cube."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import acb
from gmpy2 import mpq

from exactquad.arithmetic.balls import near
from exactquad.certify.regions.boxes import on_balls
from exactquad.certify.regions.terms import (
    held,
    minus,
    over,
    power,
    product,
    put,
    tidy,
    total,
    variable,
)
from exactquad.formula.tree import Call, Node, Number, infinite_sign

Limits = tuple[Node, Node]

_UNIT = mpq(1)


@dataclass(frozen=True)
class Region:
    """A lowered ``integrand``, with the ``limits`` and ``names`` of each axis, innermost first.

    ``reach`` is a length that is typical of its infinite ranges.
    """

    integrand: Node
    limits: tuple[Limits, ...]
    names: tuple[str, ...]
    reach: mpq = _UNIT

    @property
    def whole(self) -> Call:
        """The integrand and the limits as the terms of one tree, for questions about them all."""
        return Call("add", (self.integrand, *sum(self.limits, ())))

    @property
    def is_box(self) -> bool:
        """Whether no limit holds a variable."""
        return not any(held(end) for pair in self.limits for end in pair)

    def at(self, point: Sequence[acb]) -> str:
        """A point in words, outermost variable first."""
        values = ("oo" if not z.is_finite() else "0" if z.contains(0) else near(z) for z in point)
        return ", ".join([f"{n} = {x}" for n, x in zip(self.names, values, strict=True)][::-1])


@dataclass(frozen=True)
class Cell:
    """The integral of a ``tree`` over the unit cube. ``place`` is the point of the region.

    It is a part of the whole integral if its ``limits`` are real. It lies within the region, and is
    not cancelled by another cell, where its ``margins`` are positive.
    """

    tree: Node
    place: tuple[Node, ...]
    limits: tuple[Node, ...] = ()
    margins: tuple[Node, ...] = ()

    @property
    def axes(self) -> int:
        """The number of variables."""
        return len(self.place)

    def changed(self, values: Mapping[int, Node], jacobian: Node) -> "Cell":
        """The cell after a change of variables."""
        place, limits, margins = (
            tuple(put(tree, values) for tree in trees)
            for trees in (self.place, self.limits, self.margins)
        )
        return Cell(product(jacobian, put(self.tree, values)), place, limits, margins)

    def tidied(self) -> "Cell":
        """The same cell, with shorter trees."""
        others = (tuple(map(tidy, trees)) for trees in (self.place, self.limits, self.margins))
        return Cell(tidy(self.tree), *others)

    def is_inside_at(self, xs: Sequence[acb]) -> bool:
        """Whether a point of the cube stands for one of the region."""
        values = (on_balls(margin)(xs) for margin in self.margins)
        return all(z.imag.is_zero() and z.real > 0 for z in values)

    def point(self, xs: Sequence[acb]) -> list[acb]:
        """The point of the region for a point of the cube."""
        return [on_balls(coordinate)(xs) for coordinate in self.place]


def cell_between(region: Region, limits: Sequence[Limits], margins: Sequence[Node]) -> Cell:
    """Map each range to [0, 1]. At most one of its ends is infinite, and that goes to 0."""
    finite = tuple(end for pair in limits for end in pair if not infinite_sign(end))
    cell = Cell(region.integrand, tuple(map(variable, range(len(limits)))), finite, tuple(margins))
    reach = Number(region.reach)
    for axis, (low, high) in enumerate(limits):
        u = variable(axis)
        if side := infinite_sign(low) or infinite_sign(high):
            start, way = (high if infinite_sign(low) else low), minus(over(reach, u), reach)
            x = total(start, way) if side > 0 else minus(start, way)
            is_upward = infinite_sign(high) > infinite_sign(low)
            jacobian = product(Number(mpq(1 if is_upward else -1)), reach, power(u, -2))
        else:
            jacobian = minus(high, low)
            x = total(low, product(jacobian, u))
        cell = cell.changed({axis: x}, jacobian)
    return cell
