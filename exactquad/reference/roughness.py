"""Where point samples can be trusted.

Samples miss a peak or an oscillation that is narrow beside their spacing. In a formula, such a
feature needs a pole near the axis, or a function like exp or sin whose argument changes quickly.
Both can be seen in the parts of the formula, however small the feature's share of the whole.
"""

import math
from dataclasses import dataclass
from enum import IntEnum

from flint import arb

from exactquad.arithmetic.balls import log2_radius, log2_size
from exactquad.formula.ball_functions import BALL_FORMS
from exactquad.formula.balls import Mode, ball_value
from exactquad.formula.exact import rational_value
from exactquad.formula.intervals import Interval
from exactquad.formula.tree import Call, Node, Number, call, is_constant, walk
from exactquad.formula.vocabulary import CONDITIONS
from exactquad.reference.effort import Goal
from exactquad.reference.integrand import Integrand, square
from exactquad.reference.scan import halves

_LOG2_QUICK = 1.5  # an argument changes quickly if its ball has a radius above 2^this
_LOW_POWER = 6
_OSCILLATING = """
    sin cos tan cot sec csc sinc floor Si Ci fresnels fresnelc besselj bessely airyai airybi
    airyaiprime airybiprime
""".split()


class Texture(IntEnum):
    """What an interval may hold."""

    CALM = 0  # nothing narrower than the interval
    BLURRED = 1  # all parts change slowly, but the balls cannot rule out a kink or a pole nearby
    UNCLEAR = 2  # some part changes quickly, though far from where it would make a feature
    ACTIVE = 3  # a peak or a steep step
    WAVY = 4  # many oscillations


@dataclass(frozen=True)
class _Watched:
    argument: Integrand
    value: Integrand
    oscillates: bool


class Lookout:
    """Judges intervals. ``largest`` is log₂ of the largest argument seen on a calm one."""

    def __init__(self, f: Integrand, goal: Goal) -> None:
        self._f, self._goal = f, goal
        self.largest = -math.inf
        self._watched = [
            _Watched(
                Integrand(argument, f.budget), Integrand(node, f.budget), node.name in _OSCILLATING
            )
            for node in dict.fromkeys(walk(f.tree))
            if isinstance(node, Call)
            for argument in _quick_arguments(node)
        ]

    def texture(self, x: Interval, branch: Integrand | None, depth: float = 0) -> Texture:
        """``branch`` is f's holomorphic form, if any; ``depth`` is the shell that x is."""
        worst, ball, sizes = Texture.CALM, x.ball(), [self.largest]
        for watched in self._watched:
            argument = watched.argument.function(Mode.VALUE)(ball)
            if not log2_radius(argument) <= _LOG2_QUICK:
                argument = watched.argument.on_interval(x, Mode.VALUE)
            if not log2_radius(argument) <= _LOG2_QUICK:
                worst = max(worst, self._quick(watched, x, argument, depth))
            sizes.append(log2_size(argument))
        if worst is Texture.CALM and not self.is_regular(x, branch):
            return Texture.BLURRED
        self.largest = max(sizes) if worst is Texture.CALM else self.largest
        return worst

    def waves(self, x: Interval) -> tuple[float, float]:
        """The least and the most radians through which an oscillating part turns on x."""
        turns = []
        for watched in self._watched:
            change = watched.argument(x.high) - watched.argument(x.low)
            if not (turn := change.real if watched.oscillates else change.imag).is_zero():
                turns.append(2 ** min(log2_size(turn), 1000))
        return min(turns, default=0), max(turns, default=0)

    def has_peak(self, x: Interval) -> bool:
        """Whether a part that does not oscillate may have a peak or a step on x."""
        for watched in self._watched:
            argument = watched.argument.on_interval(x, Mode.VALUE).real
            quick = not watched.oscillates and not log2_radius(argument) <= _LOG2_QUICK
            if quick and self._quick(watched, x, argument, 0) is not Texture.CALM:
                return True
        return False

    def _quick(self, watched: _Watched, x: Interval, argument: arb, depth: float) -> Texture:
        far = 2 * self._goal.bits + 2 * self._goal.detail + 16 * depth
        if _is_flat(watched.value, x, far):
            return Texture.CALM
        if not argument.is_finite():
            return Texture.UNCLEAR
        if watched.oscillates or log2_radius(argument.imag) > _LOG2_QUICK:
            return Texture.WAVY
        return Texture.ACTIVE if argument.abs_lower() < far else Texture.UNCLEAR

    def is_regular(self, x: Interval, branch: Integrand | None, splits: int = 2) -> bool:
        """Whether x is proved free of kinks, and the plane beside it of poles."""
        if (branch is None or branch.is_analytic(square(x))) and (
            branch is self._f or self._f.is_smooth(x)
        ):
            return True
        return splits > 0 and all(self.is_regular(h, branch, splits - 1) for h in halves(x))


def _is_flat(f: Integrand, x: Interval, far: float) -> bool:
    """Whether a function has levelled off, as e^−x and tanh x do."""
    assert isinstance(f.tree, Call)
    if f.tree.name in ("tanh", "coth", "erf", "erfc"):  # rounding would hide how flat these are
        argument = Integrand(f.tree.args[0], f.budget).on_interval(x, Mode.VALUE)
        return bool(argument.imag.is_zero() and argument.abs_lower() > far)
    return log2_size(f.on_interval(x, Mode.VALUE)) < -far


def _quick_arguments(node: Call) -> list[Node]:
    """What must change slowly for the node to change slowly."""
    if is_constant(node):
        return []
    if node.name == "pow":
        power = rational_value(node.args[1])
        if power is not None and abs(power) <= _LOW_POWER:
            return []
        return [call("mul", node.args[1], call("log", call("Abs", node.args[0])))]
    if node.name == "floor":
        return [call("mul", 16, node.args[0])]
    form = BALL_FORMS.get((node.name, len(node.args)))
    if form is None:
        return []
    return [
        a
        for a in (node.args[:-1] if form.cuts and len(node.args) == 1 else node.args)
        if not is_constant(a)
    ]


def horizon(tree: Node, detail: int) -> int:
    """The binary orders of magnitude within which every feature of the formula should lie.

    Its constants set the scales. A small power stretches them, and so do exp and log.
    """
    calls = [node for node in walk(tree) if isinstance(node, Call) and not is_constant(node)]
    powers = (rational_value(node.args[1]) for node in calls if node.name == "pow")
    stretch = max([1, *(1 / abs(power) for power in powers if power)])
    reach = 12 + 1.5 * detail * float(min(stretch, 1000))
    logs = [node for node in calls if node.name == "log"]
    if logs or any(node.name in ("exp", "cosh", "sinh") for node in calls):
        constants = (
            n for n in walk(tree) if is_constant(n) and getattr(n, "name", "") not in CONDITIONS
        )
        sizes = (log2_size(ball_value(constant)) for constant in constants)
        largest = 2 ** min(max((size for size in sizes if size < math.inf), default=0), 11)
        reach += (3.4 if logs else 1.5) * min(largest, 2000 if logs else 1000)
        if any(inner in logs for log in logs for inner in walk(log.args[0])):
            reach += 1.5 * math.exp(min(largest, 9))
    return int(min(reach, 8000))


def varies_in_logs(tree: Node) -> bool:
    """Whether a logarithm stands in an exponent, so that f has features on the scale of log x."""
    arguments = (
        a
        for node in walk(tree)
        if isinstance(node, Call)
        for a in node.args[-1:]
        if node.name in ("exp", "pow")
    )
    return any(
        getattr(n, "name", "") == "log" and not is_constant(n) for a in arguments for n in walk(a)
    )


def is_plain(tree: Node, detail: int) -> bool:
    """Whether the formula's constants are all of modest size, so that it has only one scale."""
    numbers = (node.value for node in walk(tree) if isinstance(node, Number))
    return detail <= 24 and all(abs(x.numerator) <= 8 and x.denominator <= 8 for x in numbers)
