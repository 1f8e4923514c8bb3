"""A ball around the integral over each kind of proved piece."""

from flint import acb, arb

from exactquad.arithmetic.balls import uncertain
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.effort import Goal
from exactquad.certify.plan import (
    Approach,
    Decayed,
    Disc,
    Enclosed,
    Folded,
    Jagged,
    Proved,
    Series,
    Smooth,
    Weighted,
    WeightedTerm,
)
from exactquad.certify.rules.fejer import fejer, power_integrals
from exactquad.certify.rules.frobenius import by_series_at_end
from exactquad.certify.rules.gauss import gauss, is_tabulated
from exactquad.certify.rules.jagged import over_breaks
from exactquad.certify.rules.panels import Rule, by_panels
from exactquad.certify.rules.substitutions import OverLogarithm, OverRoot
from exactquad.certify.rules.waves import may_have_waves, turning_waves
from exactquad.formula.evaluate.balls import ball_value


def integral_over(piece: Proved, f: Integrand, rule: Rule, goal: Goal) -> acb:
    """The ``rule`` takes the panels, if the piece has any."""
    match piece:
        case Smooth(low, high, branch, anchors):
            rule = turning_waves(rule) if may_have_waves(branch.tree) else rule
            return by_panels(branch, low, high, rule, goal, anchors)
        case Jagged():
            return over_breaks(f, piece, goal)
        case Weighted(_, edge, _, reach, terms):
            with goal.budget.beside(edge):
                return sum((goal.meet(_of_term(term, reach, goal)) for term in terms), acb(0))
        case Approach(end, edge, cut, expansion):
            g, start = OverLogarithm(f, end, expansion), expansion.region.start
            return by_panels(g, -end.t(edge).log(), cut, rule, goal, [start])
        case Disc(end, edge, sheets, expansion, by_recurrence):
            if by_recurrence and (total := by_series_at_end(f, piece, goal)) is not None:
                return goal.meet(total)
            h = OverRoot(f, end, expansion, sheets)
            return by_panels(h, arb(0), end.t(edge).root(sheets), rule, goal)
        case Series(expansion=expansion, value=value):
            goal.methods |= {"series"} if expansion.terms else set()
            return value
        case Folded(integrand=h, pieces=pieces, error=error):
            goal.methods.add("fold")
            return sum((integral_over(part, h, rule, goal) for part in pieces), uncertain(error))
        case Enclosed(value=value) | Decayed(value=value):
            return value


def _of_term(term: WeightedTerm, reach: arb, goal: Goal) -> acb:
    p, q, g, ellipse = term
    if ellipse is None:
        goal.methods.add("series")
        return ball_value(g.tree) * power_integrals(p, q, reach, reach.log())[-1]
    has_no_weight = not (p or q)
    rule = gauss if has_no_weight and is_tabulated(ellipse.degree, goal) else fejer(p, q, reach)
    return rule.integral(g, arb(0), reach, goal, ellipse)
