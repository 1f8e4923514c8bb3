"""The rules that each ``method`` stands for."""

from flint import acb, arb

from exactquad.certify.effort import Goal
from exactquad.certify.planning import Wishes
from exactquad.certify.rules.clenshaw_curtis import clenshaw_curtis
from exactquad.certify.rules.gauss import gauss, is_tabulated
from exactquad.certify.rules.panels import Holomorphic
from exactquad.certify.rules.taylor import by_taylor_or
from exactquad.certify.rules.youngberg import youngberg
from exactquad.estimate.stretches import tanh_sinh_panel
from exactquad.estimate.tanh_sinh import tanh_sinh
from exactquad.reference.summation import Strategy

# Gauss–Legendre needs half the points, but its nodes are dear unless they are in the table. They
# pay up to this many bits for an elementary formula, and farther for one that costs more.
_GAUSS_BITS = 160


def _cheapest(f: Holomorphic, a: arb, b: arb, goal: Goal) -> acb | None:
    if goal.bits <= _GAUSS_BITS * f.cost:
        return gauss(f, a, b, goal)
    if (ellipse := clenshaw_curtis.ellipse(f, a, b, goal)) is None:
        return None
    rule = gauss if is_tabulated(ellipse.degree, goal) else clenshaw_curtis
    return rule.integral(f, a, b, goal, ellipse)


STRATEGIES = {
    "auto": Strategy(
        "auto",
        by_taylor_or(_cheapest),
        tanh_sinh,
        Wishes(recurrences=True, plain=True, jagged=True),
        short=True,
    ),
    "youngberg": Strategy("youngberg", youngberg, None),
    "gauss": Strategy("gauss", gauss, None),
    "tanh-sinh": Strategy("tanh-sinh", tanh_sinh_panel, tanh_sinh, Wishes(closed_forms=False)),
}
