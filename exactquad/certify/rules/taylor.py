"""Taylor's series, integrated term by term. It needs no nodes.

If |f| ≤ M on the disc of radius R around c, its coefficients there are at most M/Rⁿ. So within
r = q·R of c, the terms from the N-th on add up to at most M·qᴺ/(1 − q).

The coefficients come from a system of differential equations. That gives a recurrence whose
multipliers are short numbers, so a term costs a few additions' time, at any precision.
"""

from collections.abc import Callable, Iterator
from operator import itemgetter, mul
from typing import Any, NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq_poly

from exactquad.arithmetic.balls import (
    NAN,
    log2_size,
    power_of_two,
    precision,
    to_fmpq,
    to_mpq,
    uncertain,
)
from exactquad.certify import spot_check
from exactquad.certify.analysis.equations import Equation, System, system_of
from exactquad.certify.analysis.integrand import Integrand, around
from exactquad.certify.effort import Goal
from exactquad.certify.rules.ellipse_search import best_ellipse
from exactquad.certify.rules.panels import Holomorphic, Rule
from exactquad.formula.evaluate.balls import ball_value
from exactquad.formula.evaluate.exact import rational_value
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.functions.catalogue import record_of
from exactquad.formula.functions.vocabulary import ELEMENTARY
from exactquad.formula.tree import Call, walk

# These affect cost only.
_BITS_PER_OPERATION = 60  # a node costs as much as (bits/this)² operations of the recurrence
_FEWEST_BITS = 500  # below which setting it up costs more than an elementary formula's nodes
_FEWEST_SPECIAL_BITS = 200  # likewise with special functions, unless one of them is dear
_LEAST_RHO = 3.9  # of an ellipse; within a narrower one, two halves need fewer terms
_CENTRE_BITS = 5  # the centre is the middle, to so many bits of the half-width
_GUARD_BITS = 32
_BLOCK = 128  # terms, which share one precision
_MOST_TRIES = 4  # at ever higher precision


def has_cheap_recurrence(f: Integrand, goal: Goal) -> bool:
    """Whether a term of the series costs less than a value of f at a node."""
    if f.cost * goal.bits < _FEWEST_BITS or has_cheap_nodes(f, goal):
        return False
    affordable = f.cost * (goal.bits / _BITS_PER_OPERATION) ** 2
    return (system := system_of(f.tree)) is not None and system.operations <= affordable


def has_cheap_nodes(f: Integrand, goal: Goal) -> bool:
    """Whether f holds special functions, whose values cost less than setting up a recurrence."""
    if f.cost == 1 or goal.bits >= _FEWEST_SPECIAL_BITS:
        return False
    return not any(_is_dear(node) for node in walk(f.tree) if isinstance(node, Call))


def _is_dear(node: Call) -> bool:
    if node.name in ELEMENTARY or (form := record_of(node).ball) is None:
        return False
    return form.is_dear(list(map(rational_value, node.args)))


def by_taylor_or(rule: Rule) -> Rule:
    """Taylor's series where that is cheaper and the system is regular, and else the other rule."""

    def either(f: Holomorphic, a: arb, b: arb, goal: Goal) -> acb | None:
        if isinstance(f, Integrand) and has_cheap_recurrence(f, goal):
            system = system_of(f.tree)
            assert system is not None
            if (value := _taylor(f, system, a, b, goal)) is None or value.is_finite():
                return value
        return rule(f, a, b, goal)

    return either


def _taylor(f: Integrand, system: System, a: arb, b: arb, goal: Goal) -> acb | None:
    """None if the panel should be split, and not finite if that would not help."""
    half = (b - a) / 2
    unit = power_of_two(log2_size(half) - _CENTRE_BITS)
    centre = ((a + half) / unit).mid().floor() * unit
    if not centre.is_exact():
        return NAN
    offset = abs(a + half - centre)
    shift = fmpq_poly([to_fmpq(to_mpq(centre)), 1])
    equations = [
        Equation(e.divisor(shift), [(j, constant, p(shift)) for j, constant, p in e.terms])
        for e in system.equations
    ]
    if not all(is_stable(e.divisor, half + offset) for e in equations):
        return NAN if _may_vanish(system, Interval(a, b)) else None
    if (ellipse := best_ellipse(f, a, b, goal)) is None:
        return None
    radius = half * (ellipse.rho - 1 / ellipse.rho) / 2 - offset  # of a disc within the ellipse
    if ellipse.rho < _LEAST_RHO or not 0 < (ratio := (half + offset) / radius) < 1:
        return None
    size, fall = ellipse.most * (b - a) / (1 - ratio), -log2_size(ratio)
    excess = max(0, goal.excess(size))
    count = int(excess / fall) + 1
    functions = [f.like(tree) for tree in system.functions]
    if not all(g.is_analytic(around(centre)) for g in functions):
        return NAN
    lost = goal.work - goal.bits
    for _ in range(_MOST_TRIES):
        bits = int(excess) + _GUARD_BITS + lost
        with precision(bits):
            blocks = _antiderivative(equations, [g(centre) for g in functions], count + 1, fall)
            first, value = _increase(blocks, a - centre, b - centre, goal)
        if not value.is_finite():
            break
        if (short := goal.excess(value.rad())) <= 0:
            _check(f, first.derivative(), min(count, _BLOCK - 1), centre, radius, ellipse.most)
            goal.methods.add("taylor")
            return value + uncertain(size * ratio**count)
        lost += int(short) + _GUARD_BITS
    return NAN


def _check(f: Integrand, series: acb_poly, count: int, centre: arb, radius: arb, most: arb) -> None:
    """So many terms must give f's value at an eighth of the radius."""
    rest = uncertain(2 * most / arb(8) ** count)
    x = centre + radius / 8
    with precision(min(ctx.prec, spot_check.BITS)):
        spot_check.formula(f, lambda x: series(acb(x - centre)) + rest, x)


def is_stable(divisor: fmpq_poly, reach: arb) -> bool:
    """Whether the divisor's first term outweighs the others, so that no rounding can grow."""
    first, *others = (abs(arb(c)) * reach**k for k, c in enumerate(divisor.coeffs()))
    return bool(first > sum(others))


def _may_vanish(system: System, x: Interval) -> bool:
    """Whether an equation is singular on the panel, as Bessel's is at 0, where J₀ is not."""
    roots = (root for e in system.equations for root, _ in e.divisor.complex_roots())
    return any(root.overlaps(x.ball()) for root in roots)


class _Step(NamedTuple):
    """n·yₙ is the sum of the ``multipliers`` times what ``earlier`` picks from the history."""

    multipliers: list[Any]
    earlier: Callable[[list[Any]], tuple[Any, ...]]
    divisor: arb


def _steps(equations: list[Equation]) -> list[_Step]:
    """For each n, the history holds n·yₙ of every function, and then yₙ of every function."""
    steps, size = [], len(equations)
    for i, (divisor, terms) in enumerate(equations):
        whole = equations[i].denominator
        first, *others = (divisor * whole).coeffs()
        pairs = [(-2 * size * k + i, arb(-c)) for k, c in enumerate(others, 1) if c]
        for j, constant, p in terms:
            factor = plain(ball_value(constant))
            coefficients = enumerate((p * whole).coeffs())
            pairs += [(-2 * size * k - size + j, factor * arb(c)) for k, c in coefficients if c]
        places = [place for place, _ in pairs]
        # The two further places make `itemgetter` give a tuple, however few there are.
        steps.append(_Step([c for _, c in pairs], itemgetter(*places, -1, -1), arb(first)))
    return steps


def _antiderivative(
    equations: list[Equation], values: list[acb], count: int, fall: float
) -> Iterator[tuple[list[Any], int]]:
    """Its coefficients, in blocks, each with its precision: terms shrink by ``fall`` bits each."""
    steps, zero = _steps(equations), arb(0)
    depth = (
        2
        * len(equations)
        * max(len(p) for e in equations for p in (e.divisor, *(t[2] for t in e.terms)))
    )
    history = [zero] * depth + [*map(plain, values), zero]
    for start in range(0, count, _BLOCK):
        block = [] if start else [zero]
        with precision(bits := max(2 * _GUARD_BITS, ctx.prec - int(start * fall))):
            for n in map(arb, range(start or 1, min(start + _BLOCK, count))):
                slopes = [
                    sum(map(mul, m, earlier(history)), zero) / divisor
                    for m, earlier, divisor in steps
                ]
                history += slopes
                history += [slope / n for slope in slopes]
                block.append(history[-1])
        del history[:-depth]
        yield block, bits


def _increase(
    blocks: Iterator[tuple[list[Any], int]], low: arb, high: arb, goal: Goal
) -> tuple[acb_poly, acb]:
    """The first block as a polynomial, and the series at ``high`` less that at ``low``."""
    total, first = acb(0), None
    for index, (block, bits) in enumerate(blocks):
        goal.budget.look_at_clock()
        with precision(bits):
            polynomial = acb_poly(block)
            upper, lower = (polynomial(acb(x)) * x ** (index * _BLOCK) for x in (high, low))
        total, first = total + upper - lower, first or polynomial
    return first, total


def plain(z: acb) -> arb | acb:
    """Real balls are faster."""
    return z.real if z.imag.is_zero() else z
