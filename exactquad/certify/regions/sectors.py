"""Sector decomposition: changes of variables that leave a monomial times a regular rest.

Each step replaces a cell by cells with the same total. So the choice of steps affects only the
cost, and whether the rest is regular is proved later, box by box.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from itertools import product as choices

from flint import acb
from gmpy2 import mpq

from exactquad.arithmetic.balls import is_real_ball
from exactquad.budget import tick
from exactquad.certify.regions.algebra import Ring, TooHard
from exactquad.certify.regions.boxes import Box, balls, cube, everywhere, odd_point, on_balls
from exactquad.certify.regions.majorants import is_real_on
from exactquad.certify.regions.monomials import Factored, Factoring, by_logarithms
from exactquad.certify.regions.region import Cell, Region
from exactquad.certify.regions.slicing import sliced_cells, whole_cells
from exactquad.certify.regions.suspects import suspects, vanishing_factors
from exactquad.certify.regions.terms import (
    ONE,
    base_and_exponent,
    held,
    minus,
    monomial,
    parts,
    power,
    product,
    variable,
)
from exactquad.certify.regions.trimming import folded, with_tails_apart
from exactquad.formula.evaluate.balls import Mode
from exactquad.formula.tree import Call, Name, Node, Number, call

# Allowances: the steps that lead to one sector, and all the steps of one cell.
_MOST_DEPTH = 10  # for each axis
_MOST_STEPS = 150  # likewise
_LARGEST_ROOT = 12  # n in u = sⁿ

Face = dict[int, int]  # the axes that are fixed, each at 0 or 1


@dataclass(frozen=True)
class Sector:
    """A cell whose tree is ``factored``. Along the ``steep`` axes, an argument grows without bound.

    The ``suspects`` should not be zero in it. With a ``flaw``, nothing can be proved of it.
    """

    cell: Cell
    factored: Factored
    suspects: tuple[Node, ...] = ()
    steep: frozenset[int] = frozenset()
    flaw: str | None = None


def sectors_of(region: Region, bits: int) -> Iterator[Sector]:
    """Sectors whose integrals add up to that over the region. They suit an aim of so many bits."""
    for part in with_tails_apart(folded(region), bits):
        yield from _sectors_of(part)


def _sectors_of(region: Region) -> Iterator[Sector]:
    cells = whole_cells(region)
    if all(map(_is_smooth, cells)):
        yield from (Sector(cell, Factored((mpq(0),) * cell.axes, cell.tree)) for cell in cells)
        return
    for cell in sliced_cells(region):
        waiting, steps = [(cell.tidied(), 0)], 0
        while waiting:
            part, depth = waiting.pop()
            factoring = Factoring(part.axes)
            sector = _sector(part, factoring)
            may_go_on = depth < _MOST_DEPTH * part.axes and steps < _MOST_STEPS * part.axes
            if may_go_on and (smaller := _step(sector, factoring)):
                waiting += [(each.tidied(), depth + 1) for each in smaller]
                steps += 1
            elif _has_real_limits(part, factoring):
                yield sector
            else:
                yield replace(sector, flaw="a limit is not proved to be real")


def _is_smooth(cell: Cell) -> bool:
    f, limits = on_balls(cell.tree, Mode.SMOOTH), [on_balls(end) for end in cell.limits]

    def holds(box: Box) -> bool:
        xs = balls(box)
        return bool(f(xs).is_finite()) and all(is_real_ball(end(xs)) for end in limits)

    return everywhere(holds, cube(cell.axes), held(cell.tree))


def _sector(cell: Cell, factoring: Factoring) -> Sector:
    factored = factoring.sparingly(cell.tree)
    large = [argument for argument in factoring.arguments if min(argument.exponents) < 0]
    found = [*suspects(factored.rest), *(z for a in large for z in vanishing_factors(a.rest))]
    found += [z for end in cell.limits for z in suspects(_roots_in(factoring.sparingly(end).rest))]
    steep = frozenset(axis for a in large for axis, p in enumerate(a.exponents) if p < 0)
    return Sector(
        cell, factored, tuple(z for z in dict.fromkeys(found) if isinstance(z, Call)), steep
    )


def _roots_in(limit: Node) -> Node:
    """The parts of a limit that could make it complex."""
    risky = (p for p in parts(limit) if p.name == "log" or base_and_exponent(p)[1].denominator > 1)
    return call("add", *risky)


def _has_real_limits(cell: Cell, factoring: Factoring) -> bool:
    rests = (factoring.sparingly(end).rest for end in cell.limits)
    return all(everywhere(partial(is_real_on, z), cube(cell.axes), held(z)) for z in rests)


def _step(sector: Sector, factoring: Factoring) -> list[Cell]:
    """Cells that are nearer to the aim; none if it is reached, or if no step is known."""
    cell = sector.cell
    zeros = [(z, face) for z in sector.suspects for face in _faces_of_zeros(z, cell.axes)]
    for _, face in zeros:
        if far := [axis for axis, end in face.items() if end]:
            return _halved(cell, far[0])
    if roots := _roots(sector.factored.rest):
        return [_without_roots(cell, roots)]
    for z, face in zeros:
        if len(face) > 1:
            return _blown_up(cell, _best_pair(z, cell.axes) or tuple(face))
    for exponents, _ in factoring.arguments:
        if min(exponents) < 0 < max(exponents):
            return _blown_up(
                cell, (exponents.index(min(exponents)), exponents.index(max(exponents)))
            )
    if roots := {a: 2 for a, p in enumerate(sector.factored.exponents) if p.denominator == 2}:
        return [_without_roots(cell, roots)]  # a weight would need twice the nodes
    return _without_deep_logarithm(sector) if _has_real_limits(cell, factoring) else []


def _faces_of_zeros(z: Node, axes: int) -> Iterator[Face]:
    """The largest faces, edges and corners of the cube on which the tree seems to be zero."""
    f, own = on_balls(z), sorted(held(z))
    found: list[Face] = []
    if (whole := f(balls(cube(axes)))).is_finite() and not whole.contains(0):
        return
    if f(odd_point(cube(axes))).is_zero():  # a branch that is 0, which no step would move
        return
    for size in range(1, len(own) + 1):
        for fixed, ends in choices(combinations(own, size), choices((0, 1), repeat=size)):
            tick()
            face = dict(zip(fixed, ends, strict=True))
            if any(larger.items() <= face.items() for larger in found):
                continue
            point = [acb(face.get(axis, x)) for axis, x in enumerate(odd_point(cube(axes)))]
            if (value := f(point)).is_finite() and value.contains(0):
                found.append(face)
                yield face


def _halved(cell: Cell, axis: int) -> list[Cell]:
    """The upper half is reflected, so that its far face comes to 0."""
    half = Number(mpq(1, 2))
    lower = product(half, variable(axis))
    return [cell.changed({axis: x}, half) for x in (lower, minus(ONE, lower))]


def _without_roots(cell: Cell, roots: dict[int, int]) -> Cell:
    slopes = (product(Number(mpq(n)), power(variable(a), n - 1)) for a, n in roots.items())
    return cell.changed({a: power(variable(a), n) for a, n in roots.items()}, product(*slopes))


def _roots(rest: Node) -> dict[int, int]:
    """For each axis with a root in the rest, the n for which u = sⁿ removes it."""
    roots: dict[int, int] = {}
    for base, exponent in map(base_and_exponent, parts(rest)):
        if isinstance(base, Name):
            roots[int(base.text)] = math.lcm(
                roots.get(int(base.text), 1), int(exponent.denominator)
            )
    return {axis: n for axis, n in roots.items() if 1 < n <= _LARGEST_ROOT}


def _blown_up(cell: Cell, axes: tuple[int, ...]) -> list[Cell]:
    """One cell for each of these variables, in which it is the largest of them."""
    return [
        cell.changed(
            {axis: product(variable(largest), variable(axis)) for axis in axes if axis != largest},
            power(variable(largest), len(axes) - 1),
        )
        for largest in axes
    ]


def _best_pair(z: Node, axes: int) -> tuple[int, ...] | None:
    """Two axes that bring the least unlike of a sum's leading monomials closer together."""
    with suppress(TooHard):
        terms = {tuple(map(int, m[:axes])) for m in Ring(axes).quotient(z).top.monoms()}
        if len(terms) > _MOST_STEPS:
            return None
        leading = [a for a in terms if not any(b != a and min(_gap(a, b)) >= 0 for b in terms)]
        if gaps := [_gap(a, b) for a, b in combinations(sorted(leading), 2)]:
            gap = min(gaps, key=lambda g: (max(g) - min(g), g.count(max(g)) + g.count(min(g))))
            return gap.index(min(gap)), gap.index(max(gap))
    return None


def _gap(a: tuple[int, ...], b: tuple[int, ...]) -> list[int]:
    return [p - q for p, q in zip(a, b, strict=True)]


def _without_deep_logarithm(sector: Sector) -> list[Cell]:
    """No weight takes log u out of a divisor or an exponent, but u = exp(1 − 1/s) does."""
    cell, (exponents, rest) = sector.cell, sector.factored
    terms = by_logarithms(rest, held(rest)).values()
    logs = (p for term in terms for p in parts(term) if p.name == "log")
    deep = next((log for log in logs if isinstance(log.args[0], Name)), None)
    if deep is None or min(held(deep)) in sector.steep:
        return []
    (axis,), u = held(deep), deep.args[0]
    logarithm = minus(ONE, power(u, -1))

    def changed(node: Node) -> Node:
        base, k = base_and_exponent(node)
        if node == deep or base == u:
            return logarithm if node == deep else call("exp", product(Number(k), logarithm))
        return Call(node.name, tuple(map(changed, node.args))) if isinstance(node, Call) else node

    tree = product(power(u, -2), changed(product(monomial(exponents), u, rest)))
    return [replace(cell.changed({axis: changed(u)}, ONE), tree=tree, limits=())]
