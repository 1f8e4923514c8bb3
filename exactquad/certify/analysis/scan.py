"""Finding every singular point of a formula, by proving the rest of the range free of them."""

from bisect import bisect, insort
from collections import deque
from collections.abc import Iterator, Sequence
from functools import cached_property

from flint import arb, ctx

from exactquad.arithmetic.balls import near, precision
from exactquad.certify.analysis.integrand import Integrand, around
from exactquad.certify.analysis.places import Place
from exactquad.certify.analysis.suspects import Suspect, candidates, lone_jump, suspects
from exactquad.certify.effort import MorePrecision
from exactquad.formula.evaluate.intervals import Interval
from exactquad.formula.tree import walk

_MANY_PLACES = 16  # from here on, a jump is taken on less evidence
_CROWDED = 64  # with so many intervals waiting, it pays to ask whether f has any value there
OFF_CENTRE = 0.4921875  # a split seldom lands on a round number, where singular points lie


class Unresolved(Exception):
    """A part of the range is not proved smooth, and no singular point is found in it."""


def is_singular(f: Integrand, place: Place) -> bool:
    """Whether f fails to be smooth at the place, as far as a high precision can tell."""
    for bits in (ctx.prec, 2 * ctx.prec + 512):
        with precision(bits):
            if f.is_smooth(Interval.around(around(place.ball()).real)):
                return False
    return True


def _bits_for_a_value(f: Integrand, x: arb) -> int | None:
    """A precision at which f has a finite ball; None if even a high one gives none."""
    for bits in (ctx.prec, 2 * ctx.prec, 4 * ctx.prec, 32 * ctx.prec):
        with precision(bits):
            if f(x).is_finite():
                return bits
    return None


def why_unresolved(f: Integrand, x: arb) -> str:
    """The end of a refusal at a point."""
    if _bits_for_a_value(f, x):
        return f"the integrand cannot be shown to be defined and smooth near x = {near(x)}"
    orders = (n for n in walk(f.tree) if getattr(n, "name", "") in ("lt", "le", "Min", "Max"))
    values = (f.like(side)(x) for node in orders for side in getattr(node, "args", ()))
    is_unordered = any(z.is_finite() and not z.imag.contains(0) for z in values)
    cause = ": it puts complex numbers in order" if is_unordered else ""
    return f"the integrand has no finite value at x = {near(x)}{cause}"


def split_point(x: Interval, anchors: Sequence[arb] = (), share: float = 0.5) -> arb:
    """The middle or, for an interval that is long beside its distance from an anchor or from 0,
    the geometric mean of those distances."""
    for anchor in (*anchors, 0):
        close, far = sorted((x.low - anchor, x.high - anchor), key=lambda d: abs(d).mid())
        if close * far > 0 and abs(far) > 4 * abs(close):
            return (anchor + (close * far).sqrt() * (1 if far > 0 else -1)).mid()
    return (x.low + (x.high - x.low) * share).mid()


class Scan:
    """Whatever lies between the ``blocks`` when a scan ends is proved smooth."""

    def __init__(self, f: Integrand, most_waiting: int = 2**14) -> None:
        self.f, self._most_waiting = f, most_waiting
        self.blocks: list[Interval] = []  # ascending; they overlap in their ends at most

    @cached_property
    def _suspects(self) -> list[Suspect]:
        return suspects(self.f)

    def set_aside(self, block: Interval) -> None:
        """Leave this part out."""
        insort(self.blocks, block)

    def neighbours(self, x: arb) -> tuple[arb | None, arb | None]:
        """The nearest edges of blocks, below and above a point that is in none."""
        i = bisect(self.blocks, x.mid(), key=lambda block: block.low)
        above = self.blocks[i].low if i < len(self.blocks) else None
        return self.blocks[i - 1].high if i else None, above

    def outside_blocks(self, x: Interval) -> list[Interval]:
        """The parts of an interval that are not set aside."""
        parts, start = [], x.low
        for block in self.blocks[max(0, bisect(self.blocks, x.low, key=lambda b: b.low) - 1) :]:
            if block.low >= x.high:
                break
            if block.low > start:
                parts.append(Interval(start, block.low))
            start = max(start, block.high)
        return [*parts, Interval(start, x.high)] if start < x.high else parts

    def findings(self, x: Interval, negligible: arb) -> Iterator[Place | Interval]:
        """Singular places, and intervals on which ∫|f| is proved below ``negligible`` or that are
        too short to split. The caller must set each aside before it asks for the next."""
        waiting, crowded = deque([(x, 0)]), _CROWDED
        while waiting:
            whole, depth = waiting.popleft()
            if (parts := self.outside_blocks(whole)) != [whole]:
                waiting.extendleft((part, depth) for part in parts)
            elif self.f.is_smooth(whole):
                continue
            elif (size := abs(self.f.enclosure(whole)) * (whole.high - whole.low)) < negligible:
                yield whole
            elif place := self._jump(whole) or self._singular_place(whole, depth):
                yield place
                waiting.append((whole, 0))
            else:
                middle = split_point(whole, share=OFF_CENTRE)
                halves = Interval(whole.low, middle), Interval(middle, whole.high)
                can_split = whole.low < middle < whole.high and depth < 2 * ctx.prec
                if len(waiting) > crowded:
                    crowded *= 2
                    self._require_a_value(middle)
                if len(waiting) > self._most_waiting or not (can_split or size.is_finite()):
                    raise Unresolved(why_unresolved(self.f, middle))
                if can_split:
                    waiting += [(half, depth + 1) for half in halves]
                else:
                    yield whole

    def _require_a_value(self, x: arb) -> None:
        """Splitting is of no use where even a point has no finite ball."""
        if (bits := _bits_for_a_value(self.f, x)) is None:
            raise Unresolved(why_unresolved(self.f, x))
        if bits > ctx.prec:
            raise MorePrecision(bits)

    def _jump(self, x: Interval) -> Place | None:
        return lone_jump(self._suspects, x) if len(self.blocks) > _MANY_PLACES else None

    def _singular_place(self, x: Interval, depth: int) -> Place | None:
        places = candidates(self._suspects, x, with_guesses=depth % 3 == 0)
        return next((place for place in places if is_singular(self.f, place)), None)
