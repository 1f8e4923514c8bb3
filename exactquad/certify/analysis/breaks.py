"""Finding thousands of kinks and jumps at once.

A *switch* is a function that decides between branches: the argument of a floor, a sign or an
absolute value, or the gap between two things that are compared. A *break* is a point where a switch
crosses one of its *levels*: zero or, for a floor, any whole number.

The range is cut into *cells*, on which every branch is proved holomorphic, and each switch is
proved either to avoid its levels or to be strictly monotone. In the second case it crosses each
level between its two end values exactly once. What is not such a cell is left to the scan.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, reduce
from itertools import combinations
from operator import sub
from typing import NamedTuple

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import NAN, log2_size, power_of_two, precision, uncertain
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.scan import OFF_CENTRE, split_point
from exactquad.certify.plan import Jagged
from exactquad.formula.constants.normal_form import Undecided
from exactquad.formula.evaluate.balls import BallFunction, Mode, compile_top, tight_function
from exactquad.formula.evaluate.derivatives import derivative
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.functions.lowering import instance
from exactquad.formula.tree import Call, Name, Node, call, is_constant, walk

_COMPARISONS = ("lt", "le", "eq", "ne", "Min", "Max")
_BRANCHING = ("floor", "sign", "Abs", "Min", "Max", "Piecewise")

# These affect cost only.
_MOST_DEPTH = 32  # halvings of a part
_FREE_CELLS, _CELLS_PER_BREAK = 160, 32  # the allowance of the search
_MOST_LEVELS = 48  # in one cell, so that a straight line is a good first guess
_MOST_BREAKS = 1024  # in one piece
_MARGIN = 0.618 / 2**20  # of a part, left to the scan at each end, where a break often lies
_GUARD_BITS = 32
_MOST_NEWTON_STEPS = 24

_LOST = arb.pos_inf()


class _Switch(NamedTuple):
    g: Integrand
    slope: Integrand
    is_floor: bool


class _Crossings(NamedTuple):
    """In the ``cell``, |g′| is at least ``least_slope``, and g takes each of the ``levels``."""

    switch: _Switch
    cell: Interval
    least_slope: arb
    levels: list[arb]
    guesses: list[arb]


def jagged_pieces(f: Integrand, parts: list[Interval], negligible: arb) -> Iterator[Jagged]:
    """Pieces within the parts, each with all its breaks."""
    if not (switches := _switches(f)):
        return
    for run in _runs(_cells(f, switches, parts, negligible)):
        groups = ([c for c in run if c.switch is switch] for switch in switches)
        located = [_located(group) for group in groups if group]
        if (slack := max(slack for _, slack in located)).is_finite():
            breaks = sorted(point for points, _ in located for point in points)
            yield Jagged(run[0].cell.low, run[-1].cell.high, breaks, slack)


def bound_on_branches(f: Integrand, x: Interval) -> Callable[[arb], arb]:
    """For a distance: a bound on each branch, within that distance of where f follows it on x. It
    is finite only if they are all holomorphic there.

    A floor or a sign counts as an unknown constant among its values on x. That would make
    g − ⌊g⌋ vast; but it lies in [0, 1] on the axis, and moves by at most max|g′|·distance.
    """

    def below(node: Node, mode: Mode) -> BallFunction:
        if not _has_branches(node):
            return tight_function(node, mode)
        assert isinstance(node, Call)
        if _is_flat(node):
            values = f.like(node).enclosure(x)
            return lambda z: values
        if node.name == "Abs":  # its argument is a switch, and so proved real
            return below(call("mul", call("sign", *node.args), *node.args), mode)
        if node.name in _BRANCHING:
            choices = [below(a, mode) for a in node.args[:: 2 if node.name == "Piecewise" else 1]]
            return lambda z: _union([choice(z) for choice in choices])
        if node.name == "add" and (fraction := _fractional_part(node.args)):
            g, others = fraction
            own, slope, rest = (below(t, mode) for t in (g, derivative(g), call("add", 0, *others)))
            return lambda z: (
                rest(z) + arb(0.5, 0.5) + uncertain(slope(z).abs_upper() * z.imag.rad())
                if own(z).is_finite()
                else NAN
            )
        return compile_top(node, mode, below)

    on_box = below(f.tree, Mode.ANALYTIC)

    def bound(distance: arb) -> arb:
        f.meter.spend(x.low)
        return on_box(x.ball() + uncertain(distance)).abs_upper()

    return bound


def _fractional_part(terms: tuple[Node, ...]) -> tuple[Node, list[Node]] | None:
    """A g for which g and −⌊g⌋ are among the terms, and the other terms."""
    for g in terms:
        if not is_constant(g) and (whole := call("neg", call("floor", g))) in terms:
            others = list(terms)
            others.remove(g)
            others.remove(whole)
            return g, others
    return None


@lru_cache(maxsize=256)
def _has_branches(node: Node) -> bool:
    return any(
        isinstance(n, Call) and n.name in _BRANCHING and not n.is_constant for n in walk(node)
    )


@lru_cache(maxsize=256)
def _compares(node: Node) -> bool:
    """Then it may have no value, though all its branches have."""
    return any(isinstance(n, Call) and n.name in _COMPARISONS for n in walk(node))


@lru_cache(maxsize=256)
def _is_flat(node: Node) -> bool:
    """Whether it is constant between breaks."""
    if not isinstance(node, Call):
        return not isinstance(node, Name)
    return node.name in ("floor", "sign", "lt", "le", "eq", "ne") or all(map(_is_flat, node.args))


def _union(values: list[acb]) -> acb:
    return reduce(acb.union, values) if all(z.is_finite() for z in values) else NAN


def _switches(f: Integrand) -> list[_Switch]:
    """All of them; or none, if one has no known derivative, as when it has breaks itself."""
    found: dict[tuple[Node, bool], None] = {}
    for node in walk(f.tree):
        if isinstance(node, Call) and node.name in _COMPARISONS:
            gaps = (instance("a - b", pair) for pair in combinations(node.args, 2))
            found |= dict.fromkeys((gap, False) for gap in gaps)
        elif isinstance(node, Call) and node.name in ("floor", "sign", "Abs"):
            found[node.args[0], node.name == "floor"] = None
    try:
        return [
            _Switch(f.like(g), f.like(derivative(g)), is_floor)
            for g, is_floor in found
            if not is_constant(g)
        ]
    except Undecided:
        return []


def _cells(
    f: Integrand, switches: list[_Switch], parts: list[Interval], negligible: arb
) -> Iterator[list[_Crossings] | None]:
    """From left to right: the crossings in each cell, and None for what is left to the scan."""
    waiting = [(x, 0, False) for part in reversed(parts) if (x := _without_margins(part))]
    allowance = _FREE_CELLS
    while waiting and (allowance := allowance - 1):
        x, depth, is_regular = waiting.pop()
        if depth == 0:  # a gap lies before each part
            yield None
        if depth % 4 == 0 and _is_negligible(f, x, negligible):
            yield None
            continue
        is_regular = is_regular or _is_regular(f, switches, x)
        if is_regular and (crossings := _crossings(switches, x)) is not None:
            allowance += _CELLS_PER_BREAK * len(crossings)
            yield crossings
        elif depth < _MOST_DEPTH and x.low < (middle := split_point(x, share=OFF_CENTRE)) < x.high:
            halves = Interval(middle, x.high), Interval(x.low, middle)
            waiting += [(half, depth + 1, is_regular) for half in halves]
        else:
            yield None


def _without_margins(x: Interval) -> Interval | None:
    margin = (x.high - x.low) * _MARGIN
    inside = Interval((x.low + margin).mid(), (x.high - margin).mid())
    return inside if x.low < inside.low < inside.high < x.high else None


def _is_negligible(f: Integrand, x: Interval, negligible: arb) -> bool:
    """One value is quicker than all, and mostly settles it."""
    most = negligible / (x.high - x.low)
    return bool(abs(f(x.low)) < most and abs(f.enclosure(x)) < most)


def _is_regular(f: Integrand, switches: list[_Switch], x: Interval) -> bool:
    """Whether f has a value throughout, and nothing but breaks keeps it from being holomorphic."""
    return bool(
        all(switch.g.is_analytic(x.ball()) for switch in switches)
        and bound_on_branches(f, x)(arb(0)).is_finite()
        and (not _compares(f.tree) or f.enclosure(x).is_finite())
    )


def _crossings(switches: list[_Switch], x: Interval) -> list[_Crossings] | None:
    """None unless the interval is proved to be a cell."""
    found, ball = [], x.ball().real
    for switch in switches:
        if not ((values := switch.g(ball)).is_finite() and values.imag.is_zero()):
            return None
        if not _may_be_level(switch, values):
            continue
        slope = switch.slope(ball).real
        if not slope.abs_upper() < 2 * slope.abs_lower():  # then Newton's method converges too
            return None
        first, last = switch.g(x.low).real, switch.g(x.high).real
        if _may_be_level(switch, acb(first)) or _may_be_level(switch, acb(last)):
            return None
        least, most = sorted(y.mid().floor() if switch.is_floor else y.sgn() for y in (first, last))
        if not (least.is_exact() and most.is_exact() and most - least <= _MOST_LEVELS):
            return None
        if least < most:
            wholes = range(int(least.unique_fmpz()) + 1, int(most.unique_fmpz()) + 1)
            levels = list(map(arb, wholes)) if switch.is_floor else [arb(0)]
            rate = (x.high - x.low) / (last - first)
            guesses = [(x.low + (level - first) * rate).mid() for level in levels]
            found.append(_Crossings(switch, x, slope.abs_lower(), levels, guesses))
    return found


def _may_be_level(switch: _Switch, y: acb) -> bool:
    return bool(not y.is_finite() or (y.contains_integer() if switch.is_floor else y.contains(0)))


def _runs(cells: Iterator[list[_Crossings] | None]) -> Iterator[list[_Crossings]]:
    """The crossings of cells that follow each other with no gap."""
    run: list[_Crossings] = []
    count = 0
    for crossings in cells:
        run += crossings or []
        count += sum(len(c.levels) for c in crossings or [])
        if run and (crossings is None or count >= _MOST_BREAKS):
            yield run
            run, count = [], 0
    if run:
        yield run


def _located(group: list[_Crossings]) -> tuple[list[arb], arb]:
    """Points by Newton's method, and how far each may be from its break; infinite if it fails.

    By the mean value theorem, a point of the cell is within |g − level|/min|g′| of the crossing.
    """
    g, slope, _ = group[0].switch
    points = [x for c in group for x in c.guesses]
    levels = [level for c in group for level in c.levels]
    owners = [c for c in group for _ in c.levels]
    slack = power_of_two(log2_size(group[0].cell.low.union(group[-1].cell.high)) - ctx.prec)
    with precision(ctx.prec + _GUARD_BITS):
        for _ in range(_MOST_NEWTON_STEPS):
            misses = list(map(sub, _real_values(g, points), levels))
            if all(abs(y) < slack * c.least_slope for y, c in zip(misses, owners, strict=True)):
                pairs = zip(points, owners, strict=True)
                return points, slack if all(
                    c.cell.low < x < c.cell.high for x, c in pairs
                ) else _LOST
            steps = zip(points, misses, _real_values(slope, points), strict=True)
            points = [(x - y / rate).mid() for x, y, rate in steps]
    return points, _LOST


def _real_values(g: Integrand, points: list[arb]) -> list[arb]:
    return [y if type(y) is arb else y.real for y in g.values(points)]
