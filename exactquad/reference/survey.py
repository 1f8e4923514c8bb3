"""The survey of a singular or infinite end: shell by shell, before any estimate is trusted.

Distance from the end is δ, and shell j holds the δ from 2^−(j+1) to 2^−j times the reach. Every
shell is examined down to the formula's horizon, and ever fewer beyond it. The survey tells where
point samples may take over, how deep they must go, and whether the integral exists at all.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

from flint import acb, arb

from exactquad.arithmetic.balls import log2_size, precision
from exactquad.formula.intervals import Interval
from exactquad.reference.branches import branch_at
from exactquad.reference.effort import Divergence, Goal, Refusal, near, power_of_two
from exactquad.reference.ends import End, Oscillating, Zone
from exactquad.reference.integrand import Integrand
from exactquad.reference.roughness import Lookout, Texture, horizon, is_plain, varies_in_logs
from exactquad.reference.scan import halves, holds_singular_point

_OFF_GRID = 0.7390851332151607  # where in its shell a sample lies: no round number
_DEEPEST = 2**17  # where each bit of depth costs a bit of precision
_VANISHED = -(2.0**48)  # a log₂ so low that a float no longer shows it falling
_LATE = 2**30
_CALLABLE_HORIZON = 16


@dataclass(frozen=True)
class _Shell:
    depth: int
    sample: acb  # f·δ at one point
    texture: Texture
    bound: float  # log₂ of a bound on ∫|f|; in calm, the sample stands in for it

    @property
    def mass(self) -> float:
        return log2_size(self.sample)

    def is_blind(self, small: float) -> bool:
        return self.texture is Texture.BLURRED or (bool(self.texture) and self.bound >= small)

    def beyond(self, size: float) -> float:
        """What this and all deeper shells may add up to, if they fall as slowly as 1/depth²."""
        return size + math.log2(self.depth + 2) + 2


def survey(f: Any, end: End, goal: Goal) -> Zone:
    """Survey an end of a formula or, by samples alone, of a callable."""
    surveyor = _Surveyor(f, end, goal)
    shells: list[_Shell] = []
    for depth in surveyor.depths():
        shell = surveyor.shell(depth)
        if not shell.sample.is_finite() and (depth > surveyor.horizon or not surveyor.lookout):
            break
        is_lost = shell.sample.contains(0) and shell.mass > goal.scale + goal.bits
        if depth > surveyor.horizon and is_lost and shell.texture is not Texture.WAVY:
            break
        shells.append(shell)
        # A tiny term may outlast the others and diverge, so the search goes on below negligible.
        if depth >= surveyor.least_depth and _has_died_down(
            shells, goal.negligible - surveyor.horizon
        ):
            return surveyor.zone(shells)
    if _has_died_down(shells, goal.negligible, patience=2):
        return surveyor.zone(shells)
    raise _verdict([shell for shell in shells if shell.sample.is_finite()], end, f)


def _has_died_down(shells: list[_Shell], small: float, patience: int = 6) -> bool:
    """Small and falling, by the bounds; or for longer by the samples, if the bounds lag."""

    def falls(last: list[_Shell], size: Callable[[_Shell], float]) -> bool:
        sizes = [s.beyond(size(s)) for s in last]
        is_noise = last[-1].sample.contains(0)
        return max(sizes) < small and (
            is_noise or all(a > b or a < _VANISHED for a, b in pairwise(sizes))
        )

    return falls(shells[-2:], lambda s: s.bound) or falls(shells[-patience:], lambda s: s.mass)


def _verdict(shells: list[_Shell], end: End, f: Any) -> Refusal:
    if failure := getattr(f, "failure", None):
        return Refusal(
            f"the integrand is not yet negligible toward x = {end.name}, where {failure}"
        )
    if len(shells) < 8:
        return Refusal(f"the integrand has no finite value near x = {end.name}")
    last = shells[-8:]
    turns = any((a.sample * b.sample.conjugate()).real < 0 for a in shells[-24:] for b in last[-1:])
    if any(s.texture is Texture.WAVY for s in last) and (turns or last[-1].sample.contains(0)):
        return Oscillating(
            f"the integrand oscillates without end toward x = {end.name}, and its absolute value "
            "is not integrable there"
        )
    # Far enough out, shares that fall like 1/depth add up without bound too.
    first, final = (
        abs(s.sample) * (s.depth if last[0].depth > 2**60 else 1) for s in (last[0], last[-1])
    )
    if not final < first * (1 - power_of_two(-50)) and not turns and not final.contains(0):
        how = "does not decay fast enough" if end.place is None else "grows too fast"
        return Divergence(f"the integral diverges at x = {end.name}: the integrand {how}")
    return Refusal(f"the integral converges too slowly at x = {end.name}, if at all")


class _Surveyor:
    def __init__(self, f: Any, end: End, goal: Goal) -> None:
        self.f, self.end, self.goal = f, end, goal
        self.lookout = Lookout(f, goal) if isinstance(f, Integrand) else None
        self.horizon = horizon(f.tree, goal.detail) if self.lookout else _CALLABLE_HORIZON
        self.horizon += max(0, int(log2_size(end.reach))) if end.place else 0
        self.in_logs = bool(self.lookout) and varies_in_logs(f.tree)
        self.least_depth = _LATE if self.in_logs and end.is_free() else self.horizon
        self.offset = 0  # the bits of x that the place itself takes up
        if end.place and not end.is_free():
            self.offset = max(0, int(log2_size(end.place.ball() / end.reach)))
        self.branch = None
        if self.lookout:
            with precision(goal.work + 4 * self.horizon):
                self.branch = branch_at(f, end.x(self._delta(self.horizon) * _OFF_GRID))

    def depths(self) -> Iterator[int]:
        deepest = _DEEPEST if self.end.place and self.end.place.node else 16 * self.goal.bits
        if self.lookout and self.end.is_free():
            deepest = 2 ** min(2 * self.goal.bits + 32, 900)
        elif not self.lookout:
            deepest = 128 * self.goal.bits
        yield from range(depth := self.horizon + 1)
        while depth < max(deepest, 2 * self.horizon):
            yield (depth := depth + depth // 4 if depth < _DEEPEST else 4 * depth)

    def shell(self, depth: int) -> _Shell:
        sample = self.goal.meet(self._sample(depth))
        texture, bound = Texture.CALM, log2_size(sample)
        if self.lookout and sample.is_finite():
            with self._precision_for(depth):
                x = self._interval(depth)
                texture = self.lookout.texture(x, self.branch, depth)
                if texture is not Texture.CALM:
                    bound = self._bound(x, splits=3)
        elif self.lookout:
            texture = Texture.UNCLEAR
        return _Shell(depth, sample, texture, bound)

    def zone(self, shells: list[_Shell]) -> Zone:
        small = self.goal.negligible
        blind = len(shells)  # from here on, no shell could be bounded
        while blind and shells[blind - 1].is_blind(small):
            blind -= 1
        unbounded = (i for i in range(blind, len(shells)) if shells[i].bound == math.inf)
        # A shell may be unbounded for a good reason: a pole, which must not be passed over.
        poles = (i + 1 for i in islice(unbounded, 8) if self._holds_pole(shells[i].depth))
        blind = next(poles, blind)
        rough = [
            i
            for i, s in enumerate(shells)
            if s.texture and s.bound >= small
            if i < blind
            or s.texture is Texture.ACTIVE
            or (s.texture is Texture.WAVY and s.mass >= small)
        ]
        sizes = [s.beyond(s.mass if i >= blind else s.bound) for i, s in enumerate(shells)]
        matter = [i for i, size in enumerate(sizes) if size >= small]
        first, last = (
            min(found[-1] + 1, len(shells) - 1) if found else 0 for found in (rough, matter)
        )
        if (
            rough
            and shells[rough[-1]].texture is Texture.WAVY
            and shells[rough[-1]].depth > self._wavy_from(shells) + 22
        ):
            raise Oscillating(
                f"the integrand oscillates without end toward x = {self.end.name}, and dies down "
                "too slowly for every oscillation to be followed"
            )
        if blind < len(shells):
            with self._precision_for(shells[blind].depth):
                edge = near(self.end.x(self._delta(shells[blind].depth)))
            self.goal.notes.append(
                f"From x = {edge} toward {self.end.name} the integrand could not be bounded, so "
                "the estimate rests on samples there."
            )
        plain = self.lookout is not None and blind == len(shells) and self.lookout.largest <= 4
        plain = plain and is_plain(self.f.tree, self.goal.detail)
        stop = self._crossing(shells, sizes, last)
        return Zone(shells[first].depth, stop, plain, min(stop, self.horizon) * self.in_logs)

    def _crossing(self, shells: list[_Shell], sizes: list[float], i: int) -> float:
        """Where the sizes fall to negligible. Between two shells that is interpolated, but only
        where three show the sizes to fall in a straight line."""
        if i < 2 or not all(map(math.isfinite, sizes[i - 2 : i + 1])):
            return shells[i].depth
        (a, b, c), (u, v, w) = (s.depth for s in shells[i - 2 : i + 1]), sizes[i - 2 : i + 1]
        before, after = (v - u) / (b - a), (w - v) / (c - b)
        if after >= 0 or abs(before - after) > abs(after) / 20:
            return c
        return min(c, b + (self.goal.negligible - 8 - v) / after)

    @staticmethod
    def _wavy_from(shells: list[_Shell]) -> int:
        return next(s.depth for s in shells if s.texture is Texture.WAVY)

    def _precision_for(self, depth: int) -> AbstractContextManager[None]:
        return precision(64 + self.offset + (depth if depth < _DEEPEST else depth.bit_length()))

    def _interval(self, depth: int) -> Interval:
        return Interval.around(*(self.end.x(self._delta(j)) for j in (depth, depth + 1)))

    def _holds_pole(self, depth: int) -> bool:
        with self._precision_for(depth):
            return holds_singular_point(self.f, self._interval(depth))

    def _delta(self, depth: int) -> arb:
        return self.end.reach.mid() * power_of_two(-depth)

    def _sample(self, depth: int) -> acb:
        """A few correct bits of f·δ, whatever cancels; or a ball that shows it to be negligible."""
        goal, cheap = self.goal, depth >= _DEEPEST
        bits = 64 + self.offset + (2 * depth.bit_length() if cheap else depth)
        floor = goal.negligible - goal.bits - 2 * self.horizon
        if not self.lookout:
            bits = goal.work + self.offset
        for _ in range(2 if cheap else 5):
            with precision(bits):
                delta = (self._delta(depth) * _OFF_GRID).mid()
                sample = self.end.value(self.f, delta) * delta
            if sample.rel_accuracy_bits() > 4 or log2_size(sample) < floor:
                break
            if bits > 2 * _DEEPEST:
                break
            bits = 3 * bits + (goal.work - goal.bits)
        return sample

    def _bound(self, x: Interval, splits: int) -> float:
        bound = self.f.bound(x)
        if bound < self.goal.negligible or not splits:
            return bound
        low = self._bound(halves(x)[0], splits - 1)
        if low >= self.goal.negligible:
            return bound
        return min(bound, max(low, self._bound(halves(x)[1], splits - 1)) + 1)
