"""Sampling a formula between two regular points, without missing a peak."""

from collections.abc import Callable, Iterator

from flint import acb, arb

from exactquad.arithmetic.balls import log2_size
from exactquad.certify.analysis.branches import branch_at, runs_along_loose_cut
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.effort import Goal
from exactquad.certify.rules.ellipse_search import best_ellipse
from exactquad.certify.rules.panels import Holomorphic, by_panels
from exactquad.estimate.tanh_sinh import Panel, tanh_sinh
from exactquad.estimate.zones import between
from exactquad.formula.functions.vocabulary import CONDITIONS
from exactquad.formula.tree import Node, is_constant

_MOST_RISE_BITS = 24  # from a panel to the square around it; a steeper rise hints at a peak


def tanh_sinh_panel(f: Holomorphic, a: arb, b: arb, goal: Goal) -> acb | None:
    """Tanh-sinh, on a panel that balls show to hold no narrow feature."""
    return tanh_sinh(between(f, a, b, goal), goal) if best_ellipse(f, a, b, goal) else None


def sampled_stretch(
    f: Integrand, a: arb, b: arb, rule: Callable[[Panel, Goal], acb], goal: Goal
) -> acb:
    """The formula has no holomorphic form, but parts of it do, and they show its peaks."""
    parts = list(_holomorphic_parts(f, f.tree, (a + (b - a) * 0.618).mid()))

    def if_calm(_: Holomorphic, low: arb, high: arb, goal: Goal) -> acb | None:
        half = (high - low) / 2
        square = acb(low + half + arb(0, half), arb(0, half))
        for part in parts:
            level = max(log2_size(part(x)) for x in (low, low + half, high))
            if log2_size(part.bound(square)) > max(level + _MOST_RISE_BITS, -goal.bits):
                return None
        return rule(between(f, low, high, goal), goal)

    return by_panels(f, a, b, if_calm, goal)


def _holomorphic_parts(f: Integrand, node: Node, x: arb) -> Iterator[Integrand]:
    if is_constant(node) or getattr(node, "name", "") in CONDITIONS:
        return
    if not runs_along_loose_cut(node, x) and (branch := branch_at(f.like(node), x)) is not None:
        yield branch
    elif getattr(node, "name", "") != "Piecewise":  # a branch that is not taken may have poles
        for argument in getattr(node, "args", ()):
            yield from _holomorphic_parts(f, argument, x)
