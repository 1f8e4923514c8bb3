"""Cutting a region along the curves where its integrand is singular or has a kink.

This is a cylindrical decomposition: the curves cut the innermost range, and the places where they
meet or turn back cut the next. It only proposes. A range may be cut at any real function of the
outer variables, since the signed integrals add up, and each cell must then prove itself.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, pairwise
from itertools import product as choices

from flint import acb, arb, fmpq_mpoly
from gmpy2 import mpq

from exactquad.arithmetic.balls import NAN, is_real_ball
from exactquad.budget import tick
from exactquad.certify.regions.algebra import Ring, TooHard, coefficients, factors, times, used
from exactquad.certify.regions.boxes import cube, odd_point, on_balls
from exactquad.certify.regions.monomials import plainer
from exactquad.certify.regions.region import Cell, Limits, Region, cell_between
from exactquad.certify.regions.suspects import suspects, vanishing_factors
from exactquad.certify.regions.terms import (
    KINKED,
    ONE,
    ZERO,
    base_and_exponent,
    held,
    minus,
    parts,
    power,
    product,
    put,
    replaced,
    tidy,
    total,
    variable,
)
from exactquad.formula.tree import Call, Node, Number, call, infinite_sign
from exactquad.limits import MAX_VARIABLES

# Allowances.
_MOST_CURVES = 80  # for one axis
_MOST_TURNS = 40  # of a wave, whose zeros are cut at
_MOST_SLICES = 2**MAX_VARIABLES
_MOST_ELIMINATED = 8  # the degree of a polynomial whose discriminant is taken

_INVERSES = {"exp": "log", "log": "exp", "sinh": "asinh", "atan": "tan", "tanh": "atanh"}


def whole_cells(region: Region) -> list[Cell]:
    """The region with no cut but at 0, in a range that is infinite at both ends."""
    return _cells(region, [[] for _ in region.limits])


def sliced_cells(region: Region) -> list[Cell]:
    """The region, cut wherever a suspect can be solved for a variable."""
    if _is_better_reversed(region):
        count = len(region.limits)
        integrand = put(
            region.integrand, {axis: variable(count - 1 - axis) for axis in range(count)}
        )
        cells = _sliced(replace(region, integrand=integrand, limits=region.limits[::-1]))
        return [replace(cell, place=cell.place[::-1]) for cell in cells]
    return _sliced(region)


def _is_better_reversed(region: Region) -> bool:
    """In a box, a curve such as x = y·exp(y) can be solved for the outermost variable instead."""
    if not region.is_box:
        return False

    def fails(axis: int) -> bool:
        solver = _Solver(axis, _ranges(region), {})
        for suspect in suspects(plainer(region.integrand)):
            solver.solve(suspect)
        return solver.has_failed

    return fails(0) and not fails(len(region.limits) - 1)


def _sliced(region: Region) -> list[Cell]:
    steps = (part for part in parts(region.whole) if part.name in KINKED or _is_root(part))
    kinks = [z for step in steps for z in suspects(plainer(step))]  # even if they cancel
    limits = tuple((plainer(low), plainer(high)) for low, high in region.limits)
    region = replace(region, integrand=plainer(region.integrand), limits=limits)
    waiting, cuts = [*suspects(region.integrand), *kinks], []
    ranges, signs = _ranges(region), _signs(region)
    for axis, pair in enumerate(limits):
        solver = _Solver(axis, ranges, signs)
        for suspect in dict.fromkeys(waiting):
            solver.solve(suspect)
        ends = [end for end in pair if not infinite_sign(end)]
        roots = list(dict.fromkeys(solver.roots))[:_MOST_CURVES]
        waiting = solver.outer + [z for end in (*ends, *roots) for z in suspects(end)]
        waiting += [minus(a, b) for a, b in combinations([*ends, *roots], 2) if roots or waiting]
        waiting += [put(z, {axis: end}) for z in solver.unsolved for end in ends]
        if region.reach == 1 and ZERO in pair and len(ends) == 1:
            roots += [ONE, minus(ZERO, ONE)]  # then x is u or 1/u, and a monomial stays one
        cuts.append(roots)
    try:
        return _cells(region, cuts)
    except TooHard:
        return whole_cells(region)


def _is_root(node: Call) -> bool:
    return node.name == "sqrt" or base_and_exponent(node)[1].denominator > 1


def cells_without_steps(region: Region) -> list[Cell]:
    """Cells in each of which the formula is likely to be one analytic function."""
    has_steps = any(part.name in KINKED for part in parts(region.whole))
    return sliced_cells(region) if has_steps else whole_cells(region)


def _ranges(region: Region) -> list[acb]:
    """For each variable, a ball that holds its values in the region."""
    found = [acb(0)] * len(region.limits)
    for axis, pair in reversed(list(enumerate(region.limits))):
        low, high = (NAN if infinite_sign(e) else on_balls(e)(found) for e in pair)
        found[axis] = acb(low.real.union(high.real))
    return found


def _signs(region: Region) -> dict[int, int]:
    """The variables that seem to keep one sign in the region."""
    found: dict[int, set[bool]] = {}
    for cell in whole_cells(region):
        for corner in choices((2.0**-20, 0.43, 1 - 2.0**-20), repeat=min(cell.axes, 3)):
            us = [acb(corner[axis % 3]) for axis in range(cell.axes)]
            for axis, x in enumerate(cell.point(us)):
                found.setdefault(axis, set()).add(bool(x.real > 0))
    return {axis: 1 if True in seen else -1 for axis, seen in found.items() if len(seen) == 1}


class _Solver:
    """Collects ``roots`` for one variable, and what their number depends on, which is ``outer``."""

    def __init__(self, axis: int, ranges: list[acb], signs: dict[int, int]) -> None:
        self._axis, self._ranges, self._signs = axis, ranges, signs
        self._seen: set[Node] = set()
        self.roots: list[Node] = []
        self.outer: list[Node] = []
        self.unsolved: list[Node] = []
        self.has_failed = False

    def solve(self, suspect: Node) -> None:
        """Look for the zeros of a tree."""
        tick()
        for z in vanishing_factors(tidy(suspect)):
            if self._axis not in held(z):
                self.outer.append(z)
            elif on_balls(z)(self._ranges).abs_lower() > 0:
                continue
            elif z not in self._seen and len(self._seen) < 4 * _MOST_CURVES:
                self._seen.add(z)
                with suppress(TooHard):
                    self._solve_factor(z)

    def _solve_factor(self, z: Node) -> None:
        if branches := self._branches(z):
            for branch in branches:
                self.solve(branch)
            return
        ring = Ring(len(self._ranges))
        for polynomial, _ in factors(ring.quotient(z).top)[1]:
            inner = [i for i in used(polynomial) if self._axis in held(ring.atoms[i])]
            roots = [i for i in inner if getattr(ring.atoms[i], "name", "") == "pow"]
            if not inner:
                self.outer.append(ring.sum(polynomial))
            elif self._has_one_sign(polynomial):
                self.unsolved.append(ring.sum(polynomial))
            elif len(inner) == 1:
                for value in self._zeros(ring, polynomial, inner[0]):
                    self._invert(ring.atoms[inner[0]], value)
            elif roots and len(both := coefficients(polynomial, roots[-1])) == 2:
                conjugate = both[0] - both[1] * ring.generators[roots[-1]]
                self.solve(ring.tree(ring.reduced(times(polynomial, conjugate), ring.one).top))
            else:
                self._give_up(ring.sum(polynomial))

    def _has_one_sign(self, polynomial: fmpq_mpoly) -> bool:
        """Whether its terms show that it is zero nowhere, or only on the region's border."""
        found = set()
        for exponents, c in polynomial.terms():
            signs = (self._signs.get(i, 0) for i, k in enumerate(exponents) if k % 2)
            found.add(math.prod(signs) * (1 if c > 0 else -1))
        has_constant = not any(polynomial.monoms()[-1])
        return found in ({1}, {-1}) and (has_constant or set(used(polynomial)) <= set(self._signs))

    def _give_up(self, z: Node) -> None:
        """A singular point that cannot be solved for is most often on an axis."""
        self.unsolved.append(z)
        self.has_failed = True
        on_axis = put(z, {self._axis: ZERO})
        if not on_balls(on_axis)(self._ranges).abs_lower() > 0:
            self.roots.append(ZERO)
            self.outer.append(on_axis)

    def _branches(self, z: Node) -> list[Node]:
        """The tree with each choice for one of its kinks."""
        for part in parts(z):
            if part.name in ("Abs", "Piecewise") and self._axis in held(part):
                first = part.args[0]
                choices = (first, minus(ZERO, first)) if part.name == "Abs" else part.args[::2]
                return [replaced(z, part, choice) for choice in choices]
        return []

    def _zeros(self, ring: Ring, polynomial: fmpq_mpoly, index: int) -> Iterator[Node]:
        """The values of one generator at which the polynomial is zero, or comes closest to it."""
        terms = coefficients(polynomial, index)
        degree, lead = len(terms) - 1, ring.tree(terms[-1])
        self.outer.append(lead)
        if degree == 1:
            yield ring.tree(*ring.reduced(-terms[0], terms[1]))
        elif all(term.is_zero() for term in terms[1:-1]):
            size = ring.tree(*ring.reduced(-terms[0], terms[-1]))
            other = size if degree % 2 == 0 else minus(ZERO, size)
            yield from (power(size, mpq(1, degree)), minus(ZERO, power(other, mpq(1, degree))))
            yield from self._vertex(ZERO, size) if degree % 2 == 0 else ()
        elif degree == 2:
            c, b, a = terms
            middle = ring.tree(*ring.reduced(-b, 2 * a))
            square = ring.tree(*ring.reduced(times(b, b) - 4 * times(a, c), 4 * times(a, a)))
            reach = power(square, mpq(1, 2))
            yield from (minus(middle, reach), total(middle, reach))
            yield from self._vertex(middle, square)
        else:
            self._give_up(ring.sum(polynomial))
            if polynomial.total_degree() <= _MOST_ELIMINATED and len(used(polynomial)) <= 3:
                self.outer.append(ring.tree(polynomial.discriminant(index)))

    def _vertex(self, middle: Node, square: Node) -> Iterator[Node]:
        """Two roots that are never real may still meet on the real axis, as for x² + y²."""
        corners = (odd_point(cube(len(self._ranges)), turn) for turn in range(3))
        near = (
            [
                z.mid() + z.rad() * (2 * s - 1) if z.is_finite() else s
                for z, s in zip(self._ranges, shares, strict=True)
            ]
            for shares in corners
        )
        if held(square) and not any(on_balls(square)(point).real > 0 for point in near):
            yield middle

    def _invert(self, atom: Node, value: Node) -> None:
        """Solve atom = value."""
        match atom:
            case Call("pow", (base, Number(k))):
                self.solve(minus(base, power(value, 1 / k)))
            case Call(name, (inner,)) if name in _INVERSES:
                self.solve(minus(inner, call(_INVERSES[name], value)))
            case Call("sin" | "cos" as name, (inner,)):
                for angle in self._angles(name, inner, value):
                    self.solve(minus(inner, angle))
            case Call():
                self._give_up(minus(atom, value))
            case _:
                self.roots.append(value)

    def _angles(self, name: str, inner: Node, value: Node) -> Iterator[Node]:
        turns = on_balls(inner)(self._ranges).real / (2 * arb.pi())
        if not (turns.is_finite() and turns.rad() < _MOST_TURNS and abs(turns) < 2**40):
            return
        pi = Call("pi")
        known = {ZERO: mpq(1, 2), ONE: mpq(0), minus(ZERO, ONE): mpq(1)}.get(value)
        offset = plainer(call("acos", value)) if known is None else product(Number(known), pi)
        for k in range(math.floor(float(turns.lower())) - 1, math.ceil(float(turns.upper())) + 1):
            crest = product(Number(2 * k + mpq(name == "sin", 2)), pi)
            yield from (minus(crest, offset), total(crest, offset))


def _cells(region: Region, cuts: list[list[Node]]) -> list[Cell]:
    """From the outermost range in, keep the cuts that lie in the range at one point of a slice."""
    count = len(region.limits)
    shares = odd_point(cube(count))
    slices: list[tuple[list[Limits], list[Node], list[acb]]] = [([], [], [acb(0)] * count)]
    for axis in reversed(range(count)):
        low, high = region.limits[axis]
        outer, slices = slices, []
        for limits, margins, point in outer:
            ends = _in_order(low, high, cuts[axis], point)
            for pair in pairwise(ends):
                own = [_margin(low, end, high) for end in pair if end not in (low, high)]
                inside = _inside(pair, point, shares[axis])
                place = [*point[:axis], inside, *point[axis + 1 :]]
                slices.append(([pair, *limits], margins + own, place))
            if len(slices) > _MOST_SLICES:
                raise TooHard
    return [cell_between(region, limits, margins) for limits, margins, _ in slices]


def _value(end: Node, point: Sequence[acb]) -> acb:
    return acb(infinite_sign(end) * arb.pos_inf()) if infinite_sign(end) else on_balls(end)(point)


def _in_order(low: Node, high: Node, cuts: list[Node], point: list[acb]) -> list[Node]:
    if infinite_sign(low) and low == high:
        return []
    a, b = _value(low, point).real, _value(high, point).real
    found: list[tuple[arb, Node]] = []
    for cut in cuts:
        tick()
        z = on_balls(cut)(point)
        is_new = not any(z.real.overlaps(x) for x, _ in found)
        if is_real_ball(z) and is_new and (a < z.real < b or b < z.real < a):
            found.append((z.real, cut))
    found.sort(key=lambda pair: pair[0].mid(), reverse=bool(b < a))
    is_line = infinite_sign(low) and infinite_sign(high)
    return [low, *([cut for _, cut in found] or ([ZERO] if is_line else [])), high]


def _inside(pair: Limits, point: list[acb], share: acb) -> acb:
    low, high = (_value(end, point) for end in pair)
    if side := infinite_sign(pair[0]) or infinite_sign(pair[1]):
        return (high if infinite_sign(pair[0]) else low) + side * share
    return low + (high - low) * share


def _margin(low: Node, cut: Node, high: Node) -> Node:
    """What is positive where the cut lies between the limits."""
    before = Number(mpq(-infinite_sign(low))) if infinite_sign(low) else minus(cut, low)
    after = Number(mpq(infinite_sign(high))) if infinite_sign(high) else minus(high, cut)
    return product(before, after)
