"""Evaluating a plan: each piece by its rule, and their sum."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

from flint import acb, arb

from exactquad.arithmetic.balls import near
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.effort import Goal
from exactquad.certify.pieces import integral_over
from exactquad.certify.plan import Approach, Disc, OpenStretch, Piece, Proved, Smooth, Unproved
from exactquad.certify.planning import Wishes, make_plan
from exactquad.certify.ranges import Range
from exactquad.certify.rules.panels import Holomorphic, Rule
from exactquad.errors import Refusal
from exactquad.estimate.open_ends import SampledEnd, estimated_end
from exactquad.estimate.stretches import sampled_stretch
from exactquad.estimate.tanh_sinh import Panel
from exactquad.estimate.window import windowed_end
from exactquad.estimate.zones import Zone, zone_panel

ESTIMATES = ("tanh-sinh", "gauss-legendre", "window")  # the rules that prove nothing
_MOST_LOOSE_SPLITS = 48  # fewer than the halvings after which a panel is too narrow to split


@dataclass(frozen=True)
class Strategy:
    """``rule`` takes the panels of proved pieces. With no ``sampled`` rule, others are refused."""

    name: str
    rule: Rule
    sampled: Callable[[Panel, Goal], acb] | None
    wishes: Wishes = Wishes()  # noqa: RUF009
    is_check: bool = False  # a second opinion, which must share nothing with the first
    short: bool = False  # whether the short way is tried first


@dataclass(frozen=True)
class Part:
    """A piece, the ball for its integral, and the rules that gave it."""

    piece: Piece
    value: acb
    methods: frozenset[str]


def evaluate(f: Integrand, span: Range, strategy: Strategy, goal: Goal) -> list[Part]:
    """Plan the range, and integrate each piece."""
    plan = make_plan(f, span, goal, strategy.wishes, estimated_end)
    if strategy.sampled is None:
        for piece in plan:
            if isinstance(piece, Unproved):
                place = near(piece.low) if isinstance(piece, OpenStretch) else piece.end.name
                raise Refusal(
                    f"the {strategy.name} method cannot serve: nothing is proved at x = {place}: "
                    f"{piece.reason}; try the method auto"
                )
    small_ones_last = sorted(plan, key=lambda piece: isinstance(piece, Approach | Disc))
    parts = [_part(piece, f, strategy, goal) for piece in small_ones_last]
    goal.methods = set().union(*(part.methods for part in parts))
    return parts


def _part(piece: Piece, f: Integrand, strategy: Strategy, goal: Goal) -> Part:
    """Where loose bounds keep a proof from ending, an estimate takes its place."""
    goal.methods = set()
    if isinstance(piece, Smooth) and piece.loose and strategy.sampled:
        try:
            value = integral_over(piece, f, _impatient(strategy.rule), goal)
            return Part(piece, value, frozenset(goal.methods))
        except _TooManySplits:
            goal.methods = set()
            why = "a function runs along a cut where its bounds are too wide"
            piece = OpenStretch(piece.low, piece.high, why)
    return Part(piece, _value(piece, f, strategy, goal), frozenset(goal.methods))


class _TooManySplits(Exception):
    pass


def _impatient(rule: Rule) -> Rule:
    splits = count(1)

    def counted(f: Holomorphic, a: arb, b: arb, goal: Goal) -> acb | None:
        if (value := rule(f, a, b, goal)) is None and next(splits) > _MOST_LOOSE_SPLITS:
            raise _TooManySplits
        return value

    return counted


def _value(piece: Piece, f: Integrand, strategy: Strategy, goal: Goal) -> acb:
    if isinstance(piece, Proved):
        return integral_over(piece, f, strategy.rule, goal)
    assert strategy.sampled is not None
    if isinstance(piece, OpenStretch):
        return sampled_stretch(f, piece.low, piece.high, strategy.sampled, goal)
    if isinstance(piece, SampledEnd):
        zone = Zone.from_edge(piece.end, piece.edge, piece.depth)
        return strategy.sampled(zone_panel(f, zone, piece.edge, goal), goal)

    def between(g: Integrand, a: arb, b: arb, finer: Goal) -> acb:
        wishes = Wishes(principal=strategy.wishes.principal, jagged=strategy.wishes.jagged)
        inner = replace(strategy, wishes=wishes)
        return sum(part.value for part in evaluate(g, Range.between(a, b), inner, finer))

    return windowed_end(f, piece.end, piece.edge, between, goal)
