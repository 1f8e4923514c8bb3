"""Looking for mass at every scale that floats have, before anything is integrated."""

import math
import time
from collections.abc import Callable

import numpy as np

from exactquad.estimate.floats.calling import Array, Caller
from exactquad.estimate.floats.sides import Side

_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples, modulo 1, fill an interval evenly in any number
_USUAL, _PHYSICAL = 20, 128  # halvings either side of 1: most problems, and all of SI units
_FIRST, _FAIR = 32, 512  # samples in each band: of the first pass, and of a fair survey
_ON_ARRAYS, _ON_FLOATS, _ON_MPMATH = 2**16, 2**14, 2**11  # in each band, over all the sides
_WHILE_EMPTY = 16  # times as many, while every sample is zero
_BRIEF, _LONG = 0.04, 0.15  # shares of the time: for more than a fair survey, and for that
_LEAP = 1 / 8  # of that share: a pass that is expected to take less may be made longer
_BESIDE = 0.25  # depths between two calls that are timed, so that no cache answers the second
_SLOW_SECONDS, _SLOWER = 0.02, 30  # a call is too slow if it passes both this time and this ratio
_SPIKE = 16  # a sample this many times its two neighbours may be the flank of a narrow peak
_MOST_SPIKES = 32


def survey(sides: list[Side], phase: float, seconds: float) -> bool:
    """Sample ever more densely. Returns whether the time allowed for a fair survey."""
    for side in sides:
        _find_horizon(side)
    began, done, count = time.monotonic(), 0, _FIRST
    while True:
        shares = phase + _GOLDEN * np.arange(done, count)
        shares = np.sort(shares - np.floor(shares))
        for side in sides:
            side.sample(_spread(side, shares))
        is_empty = not any(side.masses.any() for side in sides)
        allowed = seconds * (_LONG if count < _FAIR else _BRIEF * (1 + is_empty))
        most = _full_count(sides[0].f) / len(sides)
        is_enough = count >= max(_FAIR, most * (_WHILE_EMPTY if is_empty else 1))
        each = (time.monotonic() - began) / count
        if is_enough or 2 * count * each > allowed:
            break
        done, count = count, 2 * count
        # Each pass sorts all the samples, so a quick function takes several doublings in one.
        while count < (_FAIR if done < _FAIR else most) and 2 * count * each < _LEAP * allowed:
            count *= 2
    for side in sides:
        _climb_spikes(side)
    return count >= _FAIR


def _full_count(f: Caller) -> int:
    return _ON_MPMATH if f.needs_mpmath else _ON_ARRAYS if f.took_arrays else _ON_FLOATS


def _find_horizon(side: Side) -> None:
    """Walk toward the end, and stop where calls grow slow, as a loop up to x does far out.

    The wall clock is quicker to read. The processor's confirms it, as the machine may be busy.
    """
    samples = []

    def seconds_for_call(depth: float, clock: Callable[[], float] = time.monotonic) -> float:
        t, began = side.distance(np.array([depth])), clock()
        samples.append(side.evaluate(t))
        return clock() - began

    limit = max(_SLOW_SECONDS, _SLOWER * min(map(seconds_for_call, (0, _BESIDE))))
    depth = 0.0
    while depth < side.horizon and (side.is_tail or not side.origin):
        deeper = min(side.horizon, depth + max(1, depth // 4 - 4))  # strides grow from depth 24 on
        is_slow = seconds_for_call(deeper - _BESIDE) > limit
        if is_slow and seconds_for_call(deeper, time.process_time) > limit:
            side.cut(depth)
        depth = deeper
    side.keep(*map(np.concatenate, zip(*samples, strict=True)))
    side.cut(side.horizon)
    side.sample(side.distance(np.array([side.horizon])))


def _spread(side: Side, shares: Array) -> Array:
    """The same number of distances in each band of depths, and evenly along a finite side."""
    one = float(side.depth(1.0))
    bands = [(one - width, one + width) for width in (_USUAL, _PHYSICAL, math.inf)] + [(0, _USUAL)]
    clipped = {(max(low, 0), min(high, side.horizon)) for low, high in bands}
    parts = [side.distance(a + (b - a) * shares) for a, b in sorted(clipped) if a < b]
    even = side.reach * (1 + shares if side.is_tail else 1 - shares)
    return np.concatenate([*parts, even[side.depth(even) <= side.horizon]])


def _climb_spikes(side: Side) -> None:
    """However low a spike is, sample either side of it until the top is in view."""
    for _ in range(_MOST_SPIKES):
        size = side.sizes
        (spikes,) = np.nonzero(size[1:-1] > _SPIKE * np.maximum(size[:-2], size[2:]))
        spikes = spikes[:_MOST_SPIKES] + 1
        if not len(spikes):
            return
        side.sample(np.concatenate([side.t[spikes] / 2 + side.t[spikes + k] / 2 for k in (-1, 1)]))
