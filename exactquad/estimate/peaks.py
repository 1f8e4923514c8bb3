"""Cutting a box at what a grid of samples could miss: narrow peaks, and kinks around small parts.

Tanh-sinh crowds its nodes at the faces, so such a place is seen once it lies on one. It is sought
in a *shape*: a part of the formula, whose logarithm shows the way to a peak from afar.
"""

import heapq
from collections.abc import Iterable, Iterator
from itertools import count, islice
from itertools import product as choices

from flint import acb
from gmpy2 import mpq

from exactquad.arithmetic.balls import log2_radius, log2_size
from exactquad.budget import tick
from exactquad.certify.regions.boxes import Box, ball, balls, cube, halves, on_balls, widest_first
from exactquad.certify.regions.differences import DIVIDED
from exactquad.certify.regions.suspects import suspects
from exactquad.certify.regions.terms import (
    KINKED,
    ONE,
    base_and_exponent,
    held,
    operands,
    parts,
    power,
    product,
    total,
)
from exactquad.errors import Refusal
from exactquad.formula.functions.vocabulary import CONDITIONS
from exactquad.formula.tree import Node, call

Point = list[mpq]

_MOST_BOXES = 64  # into which peaks cut a sector
_SEARCH_BOXES, _SETTLED_BITS = 300, 4  # for balls to close in on a peak, until they are so tight
_MOST_STRIDES = 400  # of one climb
_GRID_POINTS, _MOST_STARTS = 400, 6  # from which the starts of the climbs are picked
# Distances of that grid's points from each face, as shares of the side, in the order of their use.
_FROM_FACE = [mpq(k, 4096) for k in (1270, 410, 1790, 80, 830, 1530, 190, 12, 600, 1)]
_NARROW = mpq(1, 32)  # of a side: a peak that has fallen by half this far away is narrow
_ON_FACE = mpq(1, 2**56)  # of a side: a peak that is this near to a face counts as on it
_LEAST_STRIDE = _ON_FACE / 2**16
_FLAT = 2.0**-12  # in log₂ of the height: a climb ends where every step changes less
_HIGH_POWER = 16  # from which a power is as sharp as an exponential
_FAINT = 2  # times the bits: a peak that is so far below the shape's highest does not count
# A steep argument makes no peak in these, or they have a rule of their own.
_TAME = ("add", "mul", "neg", "div", "pow", "sqrt", "exp", "log", "sin", "cos", DIVIDED)


def cut_at_peaks(tree: Node, axes: int, bits: int) -> list[Box]:
    """Boxes that make up the unit cube, with the peaks and a point of each kink on their faces."""
    boxes = [cube(axes)]
    steps = (part for part in parts(tree) if part.name in KINKED)
    kinks = dict.fromkeys(power(z, -1) for step in steps for z in suspects(step))
    for kink in kinks:  # its shape has a pole all along it, and one point will do
        cuts = ((box, _cut(kink, box, [], bits)) for box in boxes)
        if found := next((cut for cut in cuts if len(cut[1]) > 1), None):
            boxes = _few([box for box in boxes if box != found[0]] + found[1])
    for shape in dict.fromkeys(_shapes(tree)):
        boxes = _few(piece for box in boxes for piece in _pieces(shape, box, bits))
    return boxes


def _few(boxes: Iterable[Box]) -> list[Box]:
    if len(found := list(islice(boxes, _MOST_BOXES + 1))) > _MOST_BOXES:
        raise Refusal("it has too many narrow peaks")
    return found


def _pieces(shape: Node, box: Box, bits: int) -> Iterator[Box]:
    """Cut at one peak after another, until none is left."""
    waiting = [box]
    known: list[Point] = []
    while waiting:
        if len(pieces := _cut(shape, waiting.pop(), known, bits)) == 1:
            yield pieces[0]
        else:
            waiting = _few(waiting + pieces)


def _shapes(tree: Node) -> Iterator[Node]:
    """Exponentials, high powers and their products; reciprocals; and where an argument is small."""
    for part in parts(tree):
        if sharp := [factor for factor in operands(part, "mul") if _is_sharp(factor)]:
            yield product(*sharp)
        if base_and_exponent(part)[1] < 0:
            yield part
        elif part.name not in (*_TAME, *KINKED, *CONDITIONS):
            yield from (power(total(ONE, call("AbsSquared", z)), -1) for z in part.args if held(z))


def _is_sharp(node: Node) -> bool:
    is_exponential = getattr(node, "name", "") == "exp"
    return bool(held(node)) and (is_exponential or abs(base_and_exponent(node)[1]) >= _HIGH_POWER)


def _cut(shape: Node, box: Box, known: list[Point], bits: int) -> list[Box]:
    """Cut at a peak that is not yet ``known``, across each axis along which it is narrow."""
    for start in _starts(shape, box):
        top, height = _climbed(shape, start, box)
        if any(_is_outdone(shape, top, height, other, bits) for other in known):
            continue
        if narrow := [a for a in sorted(held(shape)) if _is_narrow(shape, top, height, box, a)]:
            known.append(top)
            pieces = [box]
            for axis in narrow:
                pieces = [half for piece in pieces for half in halves(piece, axis, top[axis])]
            return pieces
    return [box]


def _is_outdone(shape: Node, top: Point, height: float, other: Point, bits: int) -> bool:
    """Whether a peak is faint beside another, or no valley lies between them."""
    theirs = _height(shape, other)
    shares = (mpq(1, 7), mpq(6, 13), mpq(9, 11))
    between = ([a + s * (b - a) for a, b in zip(top, other, strict=True)] for s in shares)
    return height < theirs - _FAINT * bits or all(
        _height(shape, point) >= min(height, theirs) - 1 for point in between
    )


def _is_narrow(shape: Node, top: Point, height: float, box: Box, axis: int) -> bool:
    """Near a face, the nodes are about as close to each other as to the face."""
    low, high = box[axis]
    room = min(top[axis] - low, high - top[axis])
    way = min((high - low) * _NARROW, room / 2)
    return room > (high - low) * _ON_FACE and all(
        _height(shape, _moved(top, axis, side * way)) < height - 1 for side in (-1, 1)
    )


def _starts(shape: Node, box: Box) -> Iterator[Point]:
    """Where balls put the highest peak; then the points of a grid that top their neighbours."""
    f, order = on_balls(shape), count()
    waiting, part = [(0.0, 0, box)], box
    for _ in range(_SEARCH_BOXES):
        tick()
        *_, part = heapq.heappop(waiting)
        value = f(balls(part))
        if value.is_finite() and log2_radius(value) < log2_size(value) - _SETTLED_BITS:
            break
        for half in halves(part, widest_first(part, held(shape))[0]):
            heapq.heappush(waiting, (-log2_size(f(balls(half))), -next(order), half))
    yield [(low + high) / 2 for low, high in part]

    own = held(shape)
    near = _FROM_FACE[: max(1, round(_GRID_POINTS ** (1 / len(own)) / 2))]
    shares = sorted([*near, *(1 - share for share in near)])

    def point(index: tuple[int, ...]) -> Point:
        return [low + (high - low) * shares[i] for (low, high), i in zip(box, index, strict=True)]

    grid = choices(*(range(len(shares) if axis in own else 1) for axis in range(len(box))))
    heights = {index: _height(shape, point(index)) for index in grid}

    def is_top(index: tuple[int, ...]) -> bool:
        beside = ((*index[:a], index[a] + way, *index[a + 1 :]) for a in own for way in (-1, 1))
        return all(heights[index] >= heights[other] for other in beside if other in heights)

    tops = filter(is_top, heights)
    yield from map(point, heapq.nlargest(_MOST_STARTS, tops, heights.__getitem__))


def _climbed(shape: Node, top: Point, box: Box) -> tuple[Point, float]:
    """Step uphill, with ever shorter strides."""
    height, stride = _height(shape, top), _NARROW
    for _ in range(_MOST_STRIDES):
        steps = (
            (a, side * stride * (box[a][1] - box[a][0])) for a in held(shape) for side in (-1, 1)
        )
        moves = [_moved(top, a, way) for a, way in steps if box[a][0] < top[a] + way < box[a][1]]
        around = [(_height(shape, point), point) for point in moves]
        if higher := [pair for pair in around if height < pair[0] < float("inf")]:
            height, top = max(higher)
        elif (stride := stride / 2) < _LEAST_STRIDE or all(
            abs(other - height) < _FLAT for other, _ in around
        ):
            break
    return top, height


def _moved(point: Point, axis: int, way: mpq) -> Point:
    return [*point[:axis], point[axis] + way, *point[axis + 1 :]]


def _height(shape: Node, point: Point) -> float:
    tick()
    return log2_size(on_balls(shape)([acb(ball(x)) for x in point]))
