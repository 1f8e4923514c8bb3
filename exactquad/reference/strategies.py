"""The rules that each ``method`` stands for."""

from flint import acb, arb

from exactquad.reference.effort import Goal
from exactquad.reference.estimates.stretches import tanh_sinh_panel
from exactquad.reference.estimates.tanh_sinh import tanh_sinh
from exactquad.reference.planning import Wishes
from exactquad.reference.rules.clenshaw_curtis import clenshaw_curtis
from exactquad.reference.rules.gauss import gauss
from exactquad.reference.rules.panels import Holomorphic
from exactquad.reference.rules.youngberg import youngberg
from exactquad.reference.summation import Strategy

_GAUSS_BITS = 600  # above this, Gauss–Legendre's nodes cost more than they save


def _cheapest(f: Holomorphic, a: arb, b: arb, goal: Goal) -> acb | None:
    return (gauss if goal.bits <= _GAUSS_BITS else clenshaw_curtis)(f, a, b, goal)


STRATEGIES = {
    "auto": Strategy("auto", _cheapest, tanh_sinh),
    "youngberg": Strategy("youngberg", youngberg, None),
    "gauss": Strategy("gauss", gauss, None),
    "tanh-sinh": Strategy("tanh-sinh", tanh_sinh_panel, tanh_sinh, Wishes(closed_forms=False)),
}
