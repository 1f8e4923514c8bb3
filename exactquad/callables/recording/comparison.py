"""The formula against the real function.

The function rounds, and the formula does not. So the formula is evaluated on balls of fewer bits
than the function has: they hold whatever round-off can make of it, cancellation included.
"""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from functools import cache
from typing import Any

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_size, precision, to_ball, to_mpf, uncertain
from exactquad.arithmetic.contexts import global_context
from exactquad.arithmetic.reading import to_rational
from exactquad.budget import tick
from exactquad.callables.calling import ANY_KIND, FLOATS
from exactquad.callables.calling import call as call_function
from exactquad.callables.recording.borders import (
    COMPLEX,
    Border,
    Span,
    bisect,
    is_never_negative,
    threshold,
    varying,
)
from exactquad.callables.recording.domains import cut_borders, signs_of_zero
from exactquad.callables.recording.handlers import CATCHES, OF_FLOATS, edges_of_floats, watching
from exactquad.callables.recording.libraries import JUMPS
from exactquad.callables.recording.paths import NotRecordable, Tape
from exactquad.errors import InputError
from exactquad.formula.evaluate.balls import BallFunction, ball_function
from exactquad.formula.functions.ball_steps import connect
from exactquad.formula.functions.lowering import lower
from exactquad.formula.functions.vocabulary import CONDITIONS
from exactquad.formula.reading import Formula
from exactquad.formula.tree import Call, Name, Node, Number, call, is_constant, rewrite, walk
from exactquad.silence import silence

_SHARP_BITS = 1200  # enough to tell 1 + x from 1 for every float x
_CALL_BITS = 64  # of mpmath while the function runs: no fewer than a double's
_FLOAT_LIKE_BITS = 50  # a sign that these balls decide, doubles decide in the same way
_TRUSTED_SHARE = 0.7  # of a format's bits; SciPy's special functions may lose the others
_ULP_BITS, _MOST_STEPS = 3, 200  # a step may be off by 2³ half-ulps; so many steps are tried
_NEGLIGIBLE_BITS = 400  # below the largest value: what a handler may drop where floats overflow
_NOTICEABLE, _RUINOUS = 1e-6, 0.1  # relative round-off in the function itself
_EXPONENTS = {53: 1000, 24: 120, 11: 13}  # within 2 to ± these, a format has its full precision
_HOLDS = {"lt": (1,), "le": (0, 1), "eq": (0,), "ne": (-1, 1, COMPLEX)}  # signs of right − left

Signs = tuple[int | None, ...]


class _Outcome(Enum):
    AGREES = auto()
    SAYS_NOTHING = auto()  # the point is on a border, or floats overflow or underflow there


class _OnBorder(Exception):
    """The branch that is taken is not the same all around the point."""


class Comparison:
    """Raises `NotRecordable` unless function and formula agree wherever they can be compared."""

    def __init__(self, function: Callable[[Any], Any], formula: Formula, tape: Tape) -> None:
        self._function, self._formula, self._tape = function, formula, tape
        self._bits = int(_TRUSTED_SHARE * tape.bits)
        self._exponent = _EXPONENTS.get(tape.bits, _EXPONENTS[53])
        self._compiled = cache(self._compile)
        self._border = cache(self._make_border)
        self._roundoff: dict[float, float] = {}
        self._leaves_reals, self._largest = False, -math.inf  # the latter is log₂ of a value
        self.oversteps = ""  # a refusal that the caller may waive

    def run(self, points: list[float], ends: tuple[float, float] | None) -> tuple[str, ...]:
        """Compare at the points and around every border. Returns notes."""
        if not points:
            raise NotRecordable("there is no point at which to check its formula")
        low, high = sorted(ends or (points[0], points[-1]))
        self._span = Span(low, high, abs(points[len(points) // 2]) or 1.0)
        if self._tape.catching and ends is None:
            raise NotRecordable(CATCHES)
        domains = varying(self._tape.domains)
        self._domains = [node for node in domains if not is_never_negative(node, low)]
        with _quiet(self._tape.uses_mpmath):
            outcomes = [self._compare(x, is_given=True) for x in points]
            if not self._tape.as_twin and low < high:
                outcomes += self._around_borders() + self._on_cuts() + self._beyond_floats()
            spare = (self._compare(x) for x in _every_scale(low, high))
            if _Outcome.AGREES not in outcomes and _Outcome.AGREES not in spare:
                raise NotRecordable("it has no finite value with which to check its formula")
        return () if self._tape.as_twin else self._roundoff_notes()

    def _on_cuts(self) -> list[_Outcome]:
        """Complex numbers have more cuts to meet, and signed zeros that choose their sides."""
        calls = list(self._tape.cuts)
        is_complex = self._leaves_reals or self._tape.has_complex
        if not calls or not (is_complex or _is_complex(self._tree)):
            return []
        borders = dict.fromkeys(varying(b for node in calls for b in cut_borders(node)))
        self._domains = [
            node
            for node in borders | dict.fromkeys(self._domains)
            if _is_complex(node)
            or any(part in self._tape.cuts for part in walk(node))
            or not is_never_negative(node, self._span.low)
        ]
        self._leaves_reals = False
        outcomes = self._around_borders()
        if not self._leaves_reals or (self._tape.uses_mpmath and not self._tape.has_complex):
            return outcomes
        return self._around_borders([*dict.fromkeys(z for c in calls for z in signs_of_zero(c))])

    def _beyond_floats(self) -> list[_Outcome]:
        """Where a handler may take over, on both sides of each overflow and underflow."""
        if not self._tape.catching:
            return []
        with precision(_FLOAT_LIKE_BITS):
            points, _ = bisect(self._span, [], list(map(Border, edges_of_floats(self._tree))))
        return [self._compare(x) for x in points]

    def _around_borders(self, witnesses: Sequence[Node] = ()) -> list[_Outcome]:
        """Each combination of signs in which a real domain is left must be seen to agree, and
        that for each combination of the signs of the ``witnesses``."""
        comparisons = [c for c in self._tape.comparisons if varying([c])]
        cuts = [cut for cut in map(threshold, comparisons) if cut is not None]
        gaps = [_gap(c) for c in comparisons if threshold(c) is None] + varying(self._tape.jumps)
        if not (cuts or gaps or self._domains):
            return []
        with precision(_FLOAT_LIKE_BITS):
            branches = list(map(Border, gaps))
            points, is_complete = bisect(
                self._span, cuts, list(map(Border, [*self._domains, *witnesses]))
            )
            points = list(dict.fromkeys(points + bisect(self._span, cuts, branches)[0]))
        points += [end for end in (self._span.low, self._span.high) if math.isfinite(end)]
        agreed: set[tuple[Node | None, Signs, Signs]] = set()
        doubtful: dict[tuple[Node | None, Signs, Signs], list[float]] = {}
        for x in points:
            tick()
            signs = tuple(self._sign(node, acb(x)) for node in self._domains)
            has_signed_zero = 0 in signs and self._is_angle_of_zero(x)
            may_be_on_cut = -1 in signs or has_signed_zero
            zeros = tuple(self._sign(node, acb(x)) for node in witnesses if may_be_on_cut)
            try:
                branch = self._branch_at(x)
            except _OnBorder:
                branch = None  # any branch will do
            with precision(_FLOAT_LIKE_BITS):
                is_plain = not may_be_on_cut and all(b.is_clear(acb(x)) for b in branches)
            if is_plain and (branch, signs, zeros) in agreed:
                continue
            if branch and self._compare(x) is _Outcome.AGREES and self._rough_signs(x) == signs:
                if may_be_on_cut and (branch, signs, zeros) not in agreed:
                    self._leaves_reals |= has_signed_zero or self._computes_complex(branch, x)
                agreed |= {(branch, signs, zeros), (None, signs, zeros)}
            elif -1 in signs and None not in signs and 0 not in signs:
                doubtful.setdefault((branch, signs, zeros), []).append(x)
        for places in (places for case, places in doubtful.items() if case not in agreed):
            if inner := [x for x in places if not self._is_rounded_end(x)]:
                raise NotRecordable(f"its formula may not be real at {inner[-1]!r}")
            self.oversteps = f"its formula may not be real at {places[-1]!r}"
        if not is_complete:
            raise NotRecordable("its formula could not be shown to stay real")
        return [_Outcome.AGREES] if agreed else []

    def _is_angle_of_zero(self, x: float) -> bool:
        """Whether the y of some atan2(y, x) is zero all around here, and so may be −0."""
        around = self._around(x)
        angles = (node for node in self._tape.cuts if node.name == "atan2")
        return any(self._sign(node.args[0], around) == 0 for node in angles)

    def _computes_complex(self, branch: Node, x: float) -> bool:
        """It does not where `np.where` merely drops a root of a negative number."""
        names = {node.name for node in self._tape.cuts}
        calls = (node for node in walk(branch) if isinstance(node, Call) and node.name in names)
        values = (self._value(node, acb(x), self._bits) for node in calls)
        is_complex = self._tape.has_complex or _is_complex(branch)
        return is_complex or not all(value.imag.is_zero() for value in values)

    def _is_rounded_end(self, x: float) -> bool:
        span = self._span
        is_at_end = min(x - span.low, span.high - x) <= span.resolution(x)
        return is_at_end and None in self._rough_signs(x)

    def _compare(self, x: float, is_given: bool = False) -> _Outcome:
        tick()
        try:
            branch = self._branch_at(x)
        except _OnBorder:
            return _Outcome.SAYS_NOTHING
        around = self._blurred(x)
        expected = self._value(branch, around, self._bits)
        if not expected.is_finite():
            if (is_given or self._tape.catching) and self._divides_by_zero(branch, x):
                raise NotRecordable(f"it divides by zero at {x!r}, which a formula cannot")
            return _Outcome.SAYS_NOTHING
        if self._tape.uses_mpmath and max(self._sizes(branch, x)) > self._exponent:
            return _Outcome.SAYS_NOTHING  # mpmath has no overflow, and may take for ever instead
        try:
            with watching(self._tape.catching) as caught:
                found = self._call(x)
        except OverflowError:
            return _Outcome.SAYS_NOTHING
        except Exception as error:
            is_vague = expected.contains(0) and not expected.is_zero()
            if is_vague or None in self._rough_signs(x) or self._leaves_floats(self._tree, x):
                return _Outcome.SAYS_NOTHING
            raise NotRecordable(f"it has no value at {x!r} ({error})") from None
        with precision(self._bits):
            margin = abs(expected).upper() * 2.0**-self._bits + arb(2) ** -self._exponent
            agrees = (found - expected + uncertain(margin)).contains(0)
        self._largest = max(self._largest, log2_size(found)) if agrees else self._largest
        if caught:
            is_lost = log2_size(found - expected) < self._largest - _NEGLIGIBLE_BITS
            if set(caught) <= set(OF_FLOATS) and (agrees or is_lost):
                return _Outcome.SAYS_NOTHING
            raise NotRecordable(f"it catches {caught[0].__name__} at {x!r}, which no formula does")
        if agrees and is_given:
            self._measure_roundoff(branch, x, found)
        if agrees:
            return _Outcome.AGREES
        if self._leaves_floats(branch, x):
            return _Outcome.SAYS_NOTHING
        if self._is_within_roundoff(branch, x, found):
            return _Outcome.SAYS_NOTHING
        raise NotRecordable(f"its value at {x!r} is not that of the operations that it performs")

    def _is_within_roundoff(self, branch: Node, x: float, found: acb) -> bool:
        """A ball for exp(1e-13) may be far narrower than the rounding of a float beside 1. So each
        step is rounded in turn, and the effects are added up."""
        steps = [n for n in dict.fromkeys(walk(branch)) if _intermediates(n) and not is_constant(n)]
        true, effects = self._value(branch, acb(x), _SHARP_BITS), arb(0)
        for step in steps[:_MOST_STEPS]:
            tick()
            rounded = call("mul", step, 1 + mpq(2) ** (_ULP_BITS - self._tape.bits))
            tree = rewrite(branch, lambda n, a=step, b=rounded: b if n == a else n)  # type: ignore[misc]
            effects += abs(self._value(tree, acb(x), _SHARP_BITS) - true)
        return bool(abs(found - true) <= effects)

    @property
    def _tree(self) -> Node:
        return self._formula.tree

    def _call(self, x: float) -> acb:
        """With a float or, if the function takes none, with what NumPy or mpmath makes of it."""
        value = call_function(self._function, x, ANY_KIND if self._tape.uses_mpmath else FLOATS)
        value = value.item() if hasattr(value, "item") else value
        with precision(_SHARP_BITS):
            try:
                return to_ball(value)
            except InputError:
                raise ValueError(f"it returns {value!r}") from None

    def _branch_at(self, x: float) -> Node:
        """The formula as it is around x: with the pieces that hold there, and no jump."""
        around = self._around(x)

        def level(jump: Node) -> Node:
            for bits in (2 * self._bits, _SHARP_BITS):
                if (value := self._value(jump, around, bits)).is_exact() and value.imag.is_zero():
                    return Number(to_rational(to_mpf(value.real)))
            raise _OnBorder

        def taken(node: Node) -> Node:
            match node:
                case Call("Mod", (a, b)) if self._tape.jumps:
                    wholes = level(call("floor", call("div", a, b)))
                    return call("add", taken(a), call("neg", call("mul", wholes, taken(b))))
                case Call("frac", (a,)):
                    return taken(call("Mod", a, 1))
                case Call(name) if name in JUMPS and self._tape.jumps:
                    return level(node)
            if not isinstance(node, Call):
                return node
            if node.name != "Piecewise":
                return Call(node.name, tuple(map(taken, node.args)))
            for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
                if holds(condition):
                    return taken(value)
            raise NotRecordable(f"it has no value at {x!r}")

        def holds(condition: Node) -> bool:
            assert isinstance(condition, Call)
            if condition.name not in _HOLDS:
                return bool(connect(condition.name, map(holds, condition.args)))
            is_exact = (cut := threshold(condition)) is not None
            if cut is not None and x != cut:
                is_rising = (x < cut) == isinstance(condition.args[0], Name)
                return (1 if is_rising else -1) in _HOLDS[condition.name]
            sign = self._sign(_gap(condition), acb(x) if is_exact else around)
            if sign is None or (sign == 0 and is_exact):
                raise _OnBorder
            if sign == COMPLEX and condition.name in ("lt", "le"):
                raise NotRecordable(f"it compares a value that is not real, at {x!r}")
            return sign in _HOLDS[condition.name]

        return taken(self._tree) if self._tape.comparisons or self._tape.jumps else self._tree

    def _around(self, x: float) -> acb:
        """The points that cannot be told from x in placing a border."""
        return acb(arb(x, self._span.resolution(x)))

    def _blurred(self, x: float) -> acb:
        """x, to the bits that are trusted."""
        return acb(arb(x, abs(x) * 2.0**-self._bits))

    def _sign(self, expression: Node, x: acb) -> int | None:
        for bits in (2 * self._bits, _SHARP_BITS):
            with precision(bits):
                if (sign := self._border(expression, bits).sign(x)) is not None:
                    return sign
        return None

    def _rough_signs(self, x: float) -> Signs:
        """The signs of the domains, with None for any that round-off could change."""
        with precision(self._bits):
            around = self._blurred(x)
            return tuple(self._border(node, self._bits).sign(around) for node in self._domains)

    def _make_border(self, expression: Node, bits: int) -> Border:
        with precision(bits):
            return Border(expression)

    def _compile(self, tree: Node, bits: int) -> BallFunction:
        with precision(bits):
            return ball_function(lower(tree))

    def _value(self, tree: Node, x: acb, bits: int) -> acb:
        with precision(bits):
            return self._compiled(tree, bits)(x)

    def _sizes(self, tree: Node, x: float) -> Iterator[float]:
        """log₂ of the size of each intermediate result that is not zero."""
        yield 0.0
        for node in dict.fromkeys(walk(tree)):
            for part in _intermediates(node):
                if not (value := self._value(part, acb(x), self._bits)).is_zero():
                    yield log2_size(value)

    def _divides_by_zero(self, tree: Node, x: float) -> bool:
        """All around x, as exp(−1/max(x, 0)) does, which NumPy carries through an infinity."""
        around = self._around(x)
        divisors = (
            node.args[1] for node in walk(tree) if isinstance(node, Call) and node.name == "div"
        )
        return any(self._value(divisor, around, self._bits).is_zero() for divisor in divisors)

    def _leaves_floats(self, tree: Node, x: float) -> bool:
        return any(abs(size) > self._exponent for size in self._sizes(tree, x))

    def _measure_roundoff(self, branch: Node, x: float, found: acb) -> None:
        true = self._value(branch, acb(x), 4 * self._bits)
        if true.rel_accuracy_bits() > self._bits and log2_size(true) > -self._exponent:
            self._roundoff[x] = 0.0 if found == true else float(abs(found / true - 1))

    def _roundoff_notes(self) -> tuple[str, ...]:
        errors = self._roundoff
        if 2 * sum(error > _RUINOUS for error in errors.values()) > len(errors):
            raise NotRecordable("its values are mostly round-off, which a formula does not have")
        if max(errors.values(), default=0) < _NOTICEABLE:
            return ()
        x = max(errors, key=errors.__getitem__)
        return (
            f"At {x:.6g} the function's own round-off changes its value by {errors[x]:.1e} of "
            "itself. The formula, which is what was integrated, has no round-off.",
        )


def _is_complex(tree: Node) -> bool:
    """Whether it may be so, even where no real domain is left."""
    calls = (node for node in walk(lower(tree)) if isinstance(node, Call))
    return any(c.name == "I" or (c.name == "LambertW" and len(c.args) > 1) for c in calls)


def _gap(comparison: Call) -> Node:
    left, right = comparison.args
    return call("add", right, call("neg", left))


def _intermediates(node: Node) -> list[Node]:
    """A product is worked out from the left, and any of its stages may overflow."""
    if not isinstance(node, Call) or node.name in CONDITIONS:
        return []
    if node.name == "mul":
        return [Call("mul", node.args[:count]) for count in range(2, len(node.args) + 1)]
    return [node]


def _every_scale(low: float, high: float) -> Iterator[float]:
    """Points beside each end and beside zero, from moderate distances outwards and inwards."""
    for power in sorted(range(-300, 301, 5), key=abs):
        step = 0.73 * 10.0**power
        yield from (x for x in (low + step, high - step, step, -step) if low < x < high)


@contextlib.contextmanager
def _quiet(uses_mpmath: bool) -> Iterator[None]:
    """No warnings at points that the user did not choose, and mpmath at full width."""
    context = global_context(_CALL_BITS) if uses_mpmath else contextlib.nullcontext()
    with silence(), precision(_CALL_BITS), context:
        yield
