"""Finding every singular point of a formula, by proving the rest of the range free of them."""

from collections.abc import Iterator, Sequence

from flint import arb, ctx

from exactquad.arithmetic.balls import log2_size, precision
from exactquad.formula.intervals import Interval
from exactquad.formula.tree import Call, is_constant, walk
from exactquad.formula.vocabulary import CONDITIONS
from exactquad.reference.effort import OutOfTime, Refusal, near
from exactquad.reference.integrand import Integrand, around
from exactquad.reference.places import Place, guesses

Cluster = list[Interval]  # neighbours that are not yet proved smooth

_MOST_INTERVALS = 2**14
_FEW = 8


def is_singular(f: Integrand, place: Place) -> bool:
    """Whether f fails to be smooth at the place, as far as a high precision can tell."""
    for bits in (ctx.prec, 2 * ctx.prec + 1024):
        with precision(bits):
            x = place.ball()
            if f.is_smooth(Interval.around(around(x).real)):
                return False
    return True


def halves(x: Interval, anchors: Sequence[arb] = ()) -> tuple[Interval, Interval]:
    """Split in the middle or, over many orders of magnitude from 0 or an anchor, geometrically."""
    middle = (x.low + x.high) / 2
    for anchor in (*anchors, 0):
        close, far = sorted((x.low - anchor, x.high - anchor), key=lambda d: abs(d).mid())
        if close * far > 0 and abs(far) > 16 * abs(close):
            middle = anchor + (close * far).sqrt() * (1 if far > 0 else -1)
            break
    return Interval(x.low, middle.mid()), Interval(middle.mid(), x.high)


class Scan:
    """Yields singular places. The caller must `cover` each one before it asks for the next."""

    def __init__(self, f: Integrand, finest: arb, most: int = _MOST_INTERVALS) -> None:
        self.f, self._finest, self._most = f, finest, most
        self._clusters: list[tuple[Cluster, tuple[arb, ...], int]] = []

    def add(self, x: Interval, anchors: tuple[arb, ...]) -> None:
        """Scan this interval too. The ``anchors`` are singular points just outside it."""
        if x.low < x.high and not self.f.is_smooth(x):
            self._clusters.append(([x], anchors, 0))

    def cover(self, done: Interval, anchor: arb) -> None:
        """Leave out an interval around a singular point that has been dealt with."""
        untouched = []
        for cluster, anchors, age in self._clusters:
            if cluster[-1].high < done.low or cluster[0].low > done.high:
                untouched.append((cluster, anchors, age))
                continue
            left = [Interval(x.low, min(x.high, done.low)) for x in cluster if x.low < done.low]
            right = [Interval(max(x.low, done.high), x.high) for x in cluster if x.high > done.high]
            for side, near_it in ((left, (*anchors[:1], anchor)), (right, (anchor, *anchors[-1:]))):
                if side and not (len(side) == 1 and self.f.is_smooth(side[0])):
                    untouched.append((side, near_it, 0))
        self._clusters = untouched

    def __iter__(self) -> Iterator[Place]:
        while self._clusters:
            cluster, anchors, age = self._clusters[-1]
            whole = Interval(cluster[0].low, cluster[-1].high)
            finest = self._finest.max(abs(whole.low) * arb((1, 12 - ctx.prec)))
            place = self._recognise(whole) if age & (age - 1) == 0 or len(cluster) > _FEW else None
            if place is None and whole.high - whole.low <= finest:
                place = self._recognise(whole) or _Bracket(self.f, cluster).place()
            if place is not None:
                yield place
                continue
            if len(cluster) > self._most:
                raise Refusal(
                    f"the integrand cannot be shown to be defined and smooth between x = "
                    f"{near(whole.low)} and {near(whole.high)}"
                )
            self._clusters.pop()
            self._clusters += [(c, anchors, age + 1) for c in _refine(self.f, cluster, anchors)]

    def _recognise(self, x: Interval) -> Place | None:
        constants = [
            node
            for node in walk(self.f.tree)
            if isinstance(node, Call) and node.name not in CONDITIONS and is_constant(node)
        ]
        for guess in guesses(x, constants[:50]):
            place = Place.of(guess)
            if x.low <= place.ball() <= x.high and is_singular(self.f, place):
                return place
        return None


def holds_singular_point(f: Integrand, x: Interval) -> bool:
    """Whether a short search finds one. Balls that are merely too wide never narrow to a point."""
    scan = Scan(f, (x.high - x.low) * arb((1, -48)), most=64)
    scan.add(x, ())
    try:
        return next(iter(scan), None) is not None
    except OutOfTime:
        raise
    except Refusal:
        return False


def _refine(f: Integrand, cluster: Cluster, anchors: Sequence[arb] = ()) -> list[Cluster]:
    """Halve every interval, drop the halves that are smooth, and group the others."""
    groups: list[Cluster] = []
    for half in (half for x in cluster for half in halves(x, anchors)):
        if half.low < half.high and not f.is_smooth(half):
            if not groups or groups[-1][-1].high != half.low:
                groups.append([])
            groups[-1].append(half)
    return groups


class _Bracket:
    """A singular point with no closed form, which is narrowed further on demand."""

    def __init__(self, f: Integrand, cluster: Cluster) -> None:
        self._f, self._cluster = f, cluster

    def place(self) -> Place:
        return Place(self._locate, f"about {near(self._cluster[0].low)}")

    def _locate(self) -> arb:
        wanted = log2_size(self._cluster[0].low) - ctx.prec
        with precision(ctx.prec + 32):
            while True:
                ball = self._cluster[0].low.union(self._cluster[-1].high)
                if log2_size(ball.rad()) <= wanted or len(self._cluster) > 8 * _FEW:
                    return ball
                if not (groups := _refine(self._f, self._cluster)):
                    return ball.mid()  # not quite singular after all
                self._cluster = [x for group in groups for x in group]
