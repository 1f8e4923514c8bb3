"""Boxes in the unit cube, and a tree as a function of one ball for each axis."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, reduce

from flint import acb, arb, ctx
from gmpy2 import mpq

from exactquad.arithmetic.balls import NAN, tightest, to_fmpq
from exactquad.budget import tick
from exactquad.certify.regions.differences import DIVIDED, cancels, taylor_term, written_out
from exactquad.certify.regions.terms import held
from exactquad.formula.evaluate.balls import (
    BallFunction,
    Mode,
    ball_function,
    ball_value,
    compile_top,
    integer_power,
    once_per_argument,
)
from exactquad.formula.evaluate.moduli import may_wind
from exactquad.formula.tree import Call, Name, Node, is_constant

Side = tuple[mpq, mpq]
Box = tuple[Side, ...]
Balls = Sequence[acb]

_WIDE = 4  # a ball with fewer correct bits goes by its ends; cost only
_NARROW = 2.0**-20  # a radius below which Arb's own sinc is tight; cost only
_TRIAL_BOXES, _TRIAL_DEPTH = 200, 10  # the allowance of `everywhere`: boxes, and halvings an axis
# Shares of a side at which nothing special is likely to happen.
_ODD_SHARES = [mpq(k, 1009) for k in (419, 613, 353, 571, 467, 659, 383, 541, 443, 587)]


def cube(axes: int) -> Box:
    """The unit cube."""
    return ((mpq(0), mpq(1)),) * axes


def halves(box: Box, axis: int, at: mpq | None = None) -> tuple[Box, Box]:
    """The two parts of a box that is cut across an axis, by default in the middle."""
    low, high = box[axis]
    at = (low + high) / 2 if at is None else at
    return (*box[:axis], (low, at), *box[axis + 1 :]), (*box[:axis], (at, high), *box[axis + 1 :])


def widest_first(box: Box, axes: Iterable[int]) -> list[int]:
    """The axes in the order of the box's widths."""
    return sorted(axes, key=lambda axis: (box[axis][0] - box[axis][1], axis))


def volume(box: Box) -> arb:
    """The product of the widths."""
    return arb(to_fmpq(reduce(mpq.__mul__, (high - low for low, high in box))))


def ball(x: mpq) -> arb:
    """A rational number as a ball."""
    return arb(to_fmpq(x))


def balls(box: Box) -> list[acb]:
    """A real ball around each side."""
    return [acb(arb(ball((low + high) / 2), ball((high - low) / 2))) for low, high in box]


def odd_point(box: Box, turn: int = 0) -> list[acb]:
    """A point of the box that is on no line of symmetry. Each ``turn`` gives another."""
    shares = (_ODD_SHARES[(axis + 3 * turn) % len(_ODD_SHARES)] for axis in range(len(box)))
    return [acb(ball(low + (high - low) * s)) for (low, high), s in zip(box, shares, strict=True)]


def everywhere(holds: Callable[[Box], bool], box: Box, axes: frozenset[int]) -> bool:
    """Whether a few halvings across these axes give boxes that all pass a test."""
    waiting = [(box, 0)]
    for _ in range(_TRIAL_BOXES):
        tick()
        part, depth = waiting.pop()
        if not holds(part):
            if depth >= _TRIAL_DEPTH * len(axes):
                return False
            waiting += [(half, depth + 1) for half in halves(part, widest_first(part, axes)[0])]
        if not waiting:
            return True
    return False


def sign_on(node: Node, box: Box) -> int | None:
    """1 or −1, if the tree is proved real and of that sign on the whole closed box."""
    f = on_balls(node)
    sign = 1 if f(odd_point(box)).real > 0 else -1

    def has_sign(part: Box) -> bool:
        z = f(balls(part))
        return bool(z.imag.is_zero() and sign * z.real > 0)

    return sign if everywhere(has_sign, box, held(node)) else None


def on_balls(node: Node, mode: Mode = Mode.VALUE) -> Callable[[Balls], acb]:
    """Compile a lowered tree, at the current precision. It takes a ball for each axis."""
    function = _compiled(node, mode, ctx.prec)
    return lambda xs: function([*xs])  # a new list, since values are remembered by its identity


@lru_cache(maxsize=2**12)
def _compiled(node: Node, mode: Mode, bits: int) -> BallFunction:
    def below(part: Node, mode: Mode) -> BallFunction:
        return _compiled(part, mode, bits)

    if is_constant(node):
        value = ball_value(node)
        return lambda xs: value
    if isinstance(node, Name):
        axis = int(node.text)
        return lambda xs: xs[axis]
    assert isinstance(node, Call)
    return once_per_argument(_tighter(node, mode, below) or compile_top(node, mode, below))


def _tighter(node: Call, mode: Mode, below: Callable[..., BallFunction]) -> BallFunction | None:
    """Most balls here are wide and real, and Arb's products of such balls swallow zero."""
    if node.name == DIVIDED:
        return _divided(node, mode, below) if cancels(node) else below(written_out(node), mode)
    if node.name == "sinc":
        inner = below(node.args[0], mode)
        return lambda xs: _sinc(inner(xs))
    if node.name == "mul":
        factors = [below(factor, mode) for factor in node.args]
        return lambda xs: reduce(times, [factor(xs) for factor in factors])
    if node.name == "div" and not may_wind(node.args[1]):
        top, bottom = (below(part, mode) for part in node.args)
        return lambda xs: times(top(xs), whole_power(bottom(xs), -1))
    if node.name == "pow" and (k := integer_power(node)):
        base, plain = below(node.args[0], mode), compile_top(node, mode, below)
        is_short = k == 2 or (k in (-1, -2) and not may_wind(node.args[0]))
        return lambda xs: (
            whole_power(z, k) if (z := base(xs)).imag.is_zero() or is_short else plain(xs)
        )
    return None


def _divided(node: Call, mode: Mode, below: Callable[..., BallFunction]) -> BallFunction:
    """By Hermite and Genocchi, F[z₀, …, zₖ] is a mean of F⁽ᵏ⁾/k! over the points' convex hull."""
    function, *points = node.args
    itself = ball_function(function, Mode.ANALYTIC)
    term = ball_function(taylor_term(function, len(points) - 1), Mode.ANALYTIC)
    plain, places = below(written_out(node), mode), [below(point, mode) for point in points]

    def enclose(xs: Balls) -> acb:
        hull = reduce(acb.union, [place(xs) for place in places])
        mean = term(hull) if hull.is_finite() and itself(hull).is_finite() else NAN
        return tightest(mean, plain(xs))

    return enclose


def _sinc(z: acb) -> acb:
    """It is the mean of cos tz for t in [0, 1], so |sinc′| ≤ cosh(Im z)·min(1/2, |z|/3)."""
    if not z.is_finite():
        return NAN
    if z.rad() < _NARROW:
        return z.sinc()
    middle = z.mid()
    slope = z.imag.abs_upper().cosh() * z.abs_upper().min(arb(1.5)) / 3
    reach = arb(0, ((z - middle).abs_upper() * slope).upper())
    centred = middle.sinc() + acb(reach, 0 if z.imag.is_zero() else reach)
    return tightest(centred, z.sinc())


def times(a: acb, b: acb) -> acb:
    """The product, tight if a factor is real."""
    if a.rel_accuracy_bits() > _WIDE or b.rel_accuracy_bits() > _WIDE:
        return a * b
    if a.imag.is_zero():
        a, b = b, a
    if not (b.imag.is_zero() and a.is_finite() and b.is_finite()):
        return a * b
    low, high, x, y = b.real.lower(), b.real.upper(), a.real, a.imag
    return acb((x * low).union(x * high), y if y.is_zero() else (y * low).union(y * high))


def whole_power(z: acb, k: int) -> acb:
    """zᵏ for k ≠ 0, tight if z is real or k is small."""
    if not z.is_finite():
        return NAN
    if z.rel_accuracy_bits() <= _WIDE:
        if z.imag.is_zero():
            return acb(_real_power(z.real, k))
        if k < 0:
            size = _real_power(z.real, 2) + _real_power(z.imag, 2)
            tight = times(z.conjugate(), acb(_real_power(size, -1)))
            inverse = tightest(tight, 1 / z)
            return inverse if k == -1 else whole_power(inverse, -k)
        if k == 2:
            across = times(acb(z.real), acb(z.imag)).real
            return acb(_real_power(z.real, 2) - _real_power(z.imag, 2), 2 * across)
    return z * z if k == 2 else z**k if k > 0 else (1 / z) ** -k


def _real_power(x: arb, k: int) -> arb:
    """A power is monotone on each side of zero."""
    ends = (x.lower() ** k).union(x.upper() ** k)
    if not x.contains(0):
        return ends
    return ends.union(arb(0)) if k > 0 else arb.nan()
