"""A disc by the power series at its end, as in Frobenius's method. It needs no nodes.

With t = T·σⁿ, the piece is ∫ h dσ from 0 to 1, and h is holomorphic and bounded on a larger disc.
That bounds the tail of its series, as in Taylor's rule. But the system of differential equations
may be singular at σ = 0, so values there do not start its recurrence. Expansions do: they prove
that each function of the system has a Laurent series, and give its first terms.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, islice
from typing import Any, NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq_poly
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_size, power_of_two, precision, to_mpq, uncertain
from exactquad.certify import spot_check
from exactquad.certify.analysis.equations import Equation, system_of
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.places import Place
from exactquad.certify.effort import Goal
from exactquad.certify.ends import End
from exactquad.certify.expansions.coefficients import ball_of
from exactquad.certify.expansions.failures import NoExpansion, TooWide
from exactquad.certify.expansions.scales import Region
from exactquad.certify.plan import Disc
from exactquad.certify.rules.substitutions import OverRoot
from exactquad.certify.rules.taylor import is_stable, plain
from exactquad.formula.evaluate.balls import ball_value
from exactquad.formula.tree import Name, Node, call, substitute

Series = dict[int, Any]  # real or complex balls, by power

# These affect cost only.
_STARTS = (1, 3, 9)  # of the wedges on which the first terms are sought
_FIRST_TERMS = 8
_GUARD_BITS = 64
_BLOCK = 128  # terms, which share one precision


class _Term(NamedTuple):
    """(slope·k + constant) times the k-th coefficient of a function, for k = n − ``back``."""

    function: int
    back: int
    slope: Any
    constant: Any


def by_series_at_end(f: Integrand, disc: Disc, goal: Goal) -> acb | None:
    """The integral over the piece; None if it has no such recurrence."""
    end, sheets = disc.end, disc.sheets
    reach = _reach(disc)
    if (x := _position(end, call("mul", reach, call("pow", Name(f.variable), sheets)))) is None:
        return None
    rate = call("mul", sheets, call("pow", Name(f.variable), -1), x[1])
    h = f.like(call("mul", substitute(f.tree, {f.variable: x[0]}), rate))
    if (system := system_of(h.tree)) is None:
        return None
    over_root, width = OverRoot(f, end, disc.expansion, sheets), ball_of(reach).real.root(sheets)
    most, ratio = over_root.most * width, width / over_root.radius
    if not (ratio < 1 and (rows := _rows(system.equations))):
        return None
    fall = -log2_size(ratio)
    terms = max(_BLOCK, int(goal.excess(most / (1 - ratio)) / fall) + 1)
    with precision(ctx.prec + _GUARD_BITS):
        try:
            starts = [_first_terms(f.like(tree)) for tree in system.functions]
        except NoExpansion:
            return None
        first, total = _summed(_antiderivative(rows, starts), terms, fall, goal)
    inner = end.x(ball_of(reach).real)
    total += f(inner.union(disc.edge)) * (disc.edge - inner) * (1 if end.is_below else -1)
    if not goal.excess(total.rad()) <= 0:
        return None
    with precision(spot_check.BITS):
        rest = uncertain(2 * most / arb(8) ** _BLOCK)
        spot_check.formula(h, lambda s: first.derivative()(acb(s)) + rest, arb(0.125))
    goal.methods.add("taylor")
    return total + uncertain(most * ratio**terms / (1 - ratio))


def _reach(disc: Disc) -> mpq:
    """T: the short fraction that the edge's distance is, but for the rounding of the edge."""
    if disc.end.place is None:
        return disc.end.side / to_mpq(disc.edge)
    t = disc.end.t(disc.edge)
    unit = to_mpq(power_of_two(log2_size(t) - 2 * _GUARD_BITS))
    return round(to_mpq(t) / unit) * unit


def _position(end: End, t: Node) -> tuple[Node, Node] | None:
    """x and |dx/dL|; None if the end has no closed form."""
    if end.place is None:
        return call("div", end.side, t), call("div", 1, t)
    if end.place.node is None:
        return None
    return call("add", end.place.node, call("mul", end.side, t)), t


def _rows(equations: list[Equation]) -> list[list[_Term]] | None:
    """For each function, terms that add up to zero. None unless they give its n-th coefficient
    from those that come before it, with no growth of their rounding."""
    rows = []
    for i, (divisor, terms) in enumerate(equations):
        order = next(k for k, c in enumerate(divisor.coeffs()) if c)
        rest = fmpq_poly(divisor.coeffs()[order:])
        whole = equations[i].denominator
        row = [_Term(i, k, arb(c * whole), 0) for k, c in enumerate(rest.coeffs()) if c]
        for j, constant, p in terms:
            factor, pairs = plain(ball_value(constant)), enumerate(p.coeffs(), 1 - order)
            row += [_Term(j, back, 0, -factor * arb(c * whole)) for back, c in pairs if c]
        is_ahead = any((-term.back, term.function) > (0, i) for term in row)
        if not is_stable(rest, arb(1)) or (is_ahead and i < len(equations) - 1):
            return None
        rows.append(row)
    return rows


def _first_terms(g: Integrand) -> tuple[Series, int]:
    """The coefficients of its Laurent series below some power, and that power."""
    for start in _STARTS:
        region = Region(arb(start), wedge=True, length=_FIRST_TERMS)
        try:
            series = End(Place.at(arb(0)), 1).plain_expansion(g, region)
        except TooWide:
            continue
        if region.sheets() == 1:
            known = {int(mpq(s.p)): plain(ball_of(c)) for s, c in series.terms.items()}
            rest = series.remainder
            return known, int(mpq(rest.scale.p)) if rest else max(known, default=0) + 1
        break
    raise NoExpansion("it is not a series in whole powers")


def _antiderivative(rows: list[list[_Term]], starts: list[tuple[Series, int]]) -> Iterator[Any]:
    """Its coefficients, from the first power on. The last row is its own, and may look ahead."""
    functions = [defaultdict(arb, known) for known, _ in (*starts, ({}, 1))]
    lead = max(0, *(-term.back for term in rows[-1]))
    memory = lead + max(term.back for row in rows for term in row) + 1

    def solve(i: int, n: int) -> None:
        own = rest = arb(0)
        for j, back, slope, constant in rows[i]:
            if back == 0 and j == i:
                own += slope * n + constant
            else:
                rest -= (slope * (n - back) + constant) * functions[j][n - back]
        functions[i][n] = rest / own

    for n in count(min(1 + lead, *(unknown for _, unknown in starts))):
        for i, (_, unknown) in enumerate(starts):
            if n >= unknown:
                solve(i, n)
        if n > lead:
            solve(len(starts), n - lead)
            yield functions[-1][n - lead]
            for series in functions:
                series.pop(n - memory, None)


def _summed(
    coefficients: Iterator[Any], terms: int, fall: float, goal: Goal
) -> tuple[acb_poly, acb]:
    """The first block as a polynomial, and the sum. The terms shrink by ``fall`` bits each."""
    total, first = acb(0), acb_poly()
    for start in range(0, terms, _BLOCK):
        goal.budget.look_at_clock()
        with precision(max(_GUARD_BITS, ctx.prec - int(start * fall))):
            part = sum(block := list(islice(coefficients, _BLOCK)))
        total, first = total + part, first if start else acb_poly([0, *block])
    return first, total
