"""The integral of a function to the accuracy of floats."""

import math
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb

from exactquad.arithmetic.balls import near, precision
from exactquad.budget import Budget
from exactquad.certify.ranges import Range
from exactquad.errors import OutOfTime, Refusal
from exactquad.estimate.floats.calling import Caller
from exactquad.estimate.floats.ends import require_decay, shells_that_matter, whole_side
from exactquad.estimate.floats.failures import (
    closed_in,
    require_harmless_failures,
    require_room,
    require_values,
    singular_points,
)
from exactquad.estimate.floats.panels import Panels
from exactquad.estimate.floats.rules import RULES
from exactquad.estimate.floats.sides import Side, sides_of
from exactquad.estimate.floats.survey import survey
from exactquad.estimate.opaque import with_places
from exactquad.silence import silence

_NEGLIGIBLE = 2.0**-64  # of ∫|f|, so that a thousand such shells are less than a rounding error
_MOSTLY_NOISE = 2.0**-8  # of the surveyed mass: if less is left after the cuts, it is judged anew
_TOLERANCE = 2.0**-52
_NOISY = 2.0**10  # epsilons of ∫|f|: an error above this deserves a word
_REFINING = 0.8  # of the time; the rest is for finishing
_WORTH_LOWERING = 1 / 8  # of the whole error
_AMONG_THE_WORST = 1 / 16  # of the largest error: such panels are halved together
_MOST_PANELS = 40_000
_MOST_RESTARTS = 4
_MOST_PEAKS = 8
_RUNGS = (8, 16, 32, 64, 128, 256, 512)  # doublings of the distance from a peak to its end
_SPARSE = "The function is slow, so it was searched for peaks only sparsely."


@dataclass(frozen=True)
class Options:
    """The ``rule`` gives each panel's value. Sides meet at ``share`` of the way between two places,
    so two shares have no sample in common. The work takes at most ``seconds``,
    and the survey a share of ``survey_seconds``.

    A function that ``needs_mpmath`` is called with mpmath numbers only.
    """

    rule: str
    share: float
    seconds: float
    survey_seconds: float
    needs_mpmath: bool


@dataclass(frozen=True)
class Estimate:
    """``mass`` is ∫|f|, and ``peaks`` are points around which it gathers, the heaviest first.

    ``rungs`` lead from those very near an end back to the scale of the range.
    """

    value: complex
    error: float
    mass: float
    peaks: tuple[float, ...]
    rungs: tuple[float, ...]
    has_jumps: bool
    notes: tuple[str, ...]


def float_integral(
    function: Callable[[Any], Any], span: Range, options: Options, budget: Budget
) -> Estimate:
    """From the lower limit to the upper. A singular point that turns up becomes a break point."""
    deadline = time.monotonic() + _REFINING * options.seconds
    span = with_places(span, [0.0])
    found: list[float] = []
    with silence(), precision(128):
        f = Caller(function, span, budget, options.needs_mpmath)
        require_room(f, span)
        if not options.needs_mpmath:
            require_values(f, span)
        for _ in range(_MOST_RESTARTS):
            sides = list(sides_of(f, span, options.share))
            notes = [] if survey(sides, options.share, options.survey_seconds) else [_SPARSE]
            meshes, goes_on = _shells(sides)
            notes += _refine(meshes, deadline)
            tolerance = _TOLERANCE * _total(meshes, "mass")
            if not (points := [x for mesh in meshes for x in singular_points(mesh, tolerance)]):
                if places := ", ".join(near(arb(x)) for x in sorted(found)):
                    notes.append(f"The integrand appears to be singular at x = {places}.")
                return _summed(meshes, goes_on, options.rule, notes)
            span, found = with_places(span, points), found + points
    raise Refusal(f"the samples do not converge near x = {near(arb(found[-1]))}; try a break point")


def _shells(sides: list[Side]) -> tuple[list[Panels], list[bool]]:
    """The first panels of each side, and whether its mass goes on beyond them."""
    meshes, goes_on = [], []
    mass, horizons = max(map(_surveyed_mass, sides)), [side.horizon for side in sides]
    for side in sides:
        panels, is_alive = shells_that_matter(side, _NEGLIGIBLE * mass)
        meshes.append(panels)
        goes_on.append(is_alive)
    # What was cut off as noise must not make all else look negligible.
    is_cut = horizons != [side.horizon for side in sides]
    if is_cut and max(map(_surveyed_mass, sides)) < _MOSTLY_NOISE * mass:
        return _shells(sides)
    for panels, is_alive in zip(meshes, goes_on, strict=True):
        if is_alive:
            require_decay(panels)
    return meshes, goes_on


def _surveyed_mass(side: Side) -> float:
    """A low guess at ∫|f|: between two samples, the smaller counts."""
    heights = np.minimum(side.sizes[1:], side.sizes[:-1])
    heights *= np.diff(side.t)  # not by `@`, which would wake the threads of BLAS
    return min(abs(float(heights.sum())), sys.float_info.max)


def _total(meshes: list[Panels], field: str) -> float:
    return sum(float(mesh.rows[field].sum()) for mesh in meshes)


def _refine(meshes: list[Panels], deadline: float) -> list[str]:
    """Halve the worst panels, until their errors are small beside those that cannot be lowered."""
    with suppress(OutOfTime):
        while time.monotonic() < deadline:
            errors = [mesh.rows["error"] * mesh.rows["is_open"] for mesh in meshes]
            lowerable = sum(float(error.sum()) for error in errors)
            if not lowerable > _WORTH_LOWERING * _total(meshes, "error"):
                return []
            if sum(map(len, errors)) > _MOST_PANELS:
                return ["The integrand has too many waves or kinks for all to be resolved."]
            worst = max(error.max(initial=0) for error in errors)
            for mesh, error in zip(meshes, errors, strict=True):
                if (chosen := error > _AMONG_THE_WORST * worst).any():
                    mesh.halve(chosen)
    return ["The time ran out; more seconds may give more digits."]


def _noise_notes(meshes: list[Panels], error: float) -> list[str]:
    mesh = max(meshes, key=lambda mesh: mesh.rows["error"].max(initial=0))
    if min(error, _total(meshes, "error")) <= _NOISY * mesh.side.f.epsilon * _total(meshes, "mass"):
        return []
    x = arb(float(mesh.side.x(mesh.rows["high"][mesh.rows["error"].argmax()])))
    return [f"The samples are noisy, or vary too fast to resolve, most of all near x = {near(x)}."]


def _summed(meshes: list[Panels], goes_on: list[bool], rule: str, notes: list[str]) -> Estimate:
    mass = _total(meshes, "mass")
    for mesh in meshes:
        mesh.hand_back_samples()
        require_harmless_failures(mesh.side, _TOLERANCE * mass)
        if rule in RULES:
            mesh.apply(*RULES[rule]())
    parts = [whole_side(mesh, is_alive) for mesh, is_alive in zip(meshes, goes_on, strict=True)]
    value = complex(*(math.fsum(getattr(p.value, k) for p in parts) for k in ("real", "imag")))
    error, mass = sum(part.error for part in parts), sum(part.mass for part in parts)
    if not math.isfinite(error + mass):
        raise Refusal("the integral is too large for floats, in which the integrand computes")
    # Below the normal floats, a value is only good to the smallest of them.
    error += sum(math.ulp(0.0) * (1 + mesh.rows["high"].max(initial=0)) for mesh in meshes)
    peaks = sorted((peak for mesh in meshes for peak in _peaks(mesh)), reverse=True)[:_MOST_PEAKS]
    places, rungs = tuple(x for _, x, _ in peaks), tuple(x for *_, xs in peaks for x in xs)
    notes = notes + _noise_notes(meshes, error)
    ends = (m.side.name for m, part in zip(meshes, parts, strict=True) if part.is_extrapolated)
    if names := ", ".join(dict.fromkeys(ends)):
        notes.append(f"The integral was extrapolated toward x = {names}.")
    has_jumps = any(closed_in(mesh).any() for mesh in meshes)
    return Estimate(value, error, mass, places, rungs, has_jumps, tuple(notes))


def _peaks(mesh: Panels) -> list[tuple[float, float, list[float]]]:
    """The mass of each shell that outweighs its neighbours, a point amid it, and its rungs."""
    side, masses = mesh.side, np.pad(mesh.by_shell("mass"), 1)
    (tops,) = np.nonzero((masses[1:-1] > masses[:-2]) & (masses[1:-1] >= masses[2:]))
    peaks = []
    for k in tops:
        rows = mesh.rows[mesh.rows["shell"] == mesh.first + k]
        row = rows[rows["mass"].argmax()]
        t, depth = row["low"] / 2 + row["high"] / 2, 0 if side.is_tail else mesh.first + k
        rungs = [float(side.x(t * 2.0**up)) for up in _RUNGS if up + _RUNGS[0] < depth]
        peaks.append((masses[k + 1], float(side.x(t)), rungs))
    return peaks
