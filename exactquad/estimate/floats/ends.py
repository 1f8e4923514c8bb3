"""Where a side's shells stop, and what lies beyond them."""

import math
from typing import NamedTuple

import numpy as np

from exactquad.errors import Divergence, Refusal
from exactquad.estimate.floats.calling import Array
from exactquad.estimate.floats.extrapolation import extrapolate
from exactquad.estimate.floats.panels import Panels, roughness
from exactquad.estimate.floats.sides import Side

_DEEP = 24  # halvings, beyond which a failure is put down to the limits of floats
# |log₂ t| at which a sudden zero may be an overflow's, and at which it is taken for one.
_FAR, _ABSURD = 60, 150
_LAST_SHELL = 11  # halvings above the spacing of floats, so that a shell's nodes are distinct
_UNDERFLOW = 2.0**-1000  # smaller values are about to lose their bits
_LEVEL = 1e-4  # shells that fall by less, and ever less, tend to a constant
_TREND = 6  # shells from which growth or decay is judged
_FAST = (
    0.75  # if so many shells have at most this share of those before, the rest has a plain bound
)
_GEOMETRIC = 1e-5  # of the rest of a slow series: the error up to which it is believed
_STILL = 1.01  # values that rise by a smaller factor over that many shells are bounded
_CLOSING_STEPS = (0, 2, 6, 14, 30)  # shells after which one panel is tried for all the rest
_LOUD = 1e-4  # noise relative to the function, beyond which its values are of no use
_NOISE_RISE, _NOISE_STEP = 2**17, 2**7  # cancellation: at least this in all, at most this a shell


class Part(NamedTuple):
    """Some of the integral, and ∫|f| over the same points."""

    value: complex
    error: float
    mass: float
    is_extrapolated: bool = False


def shells_that_matter(side: Side, negligible: float) -> tuple[Panels, bool]:
    """Panels for all shells with mass, and whether that mass goes on beyond the last of them."""
    _stop_before_failures(side, negligible)
    masses = side.masses
    if side.horizon > 2 * _DEEP and len(masses):
        final, earlier = masses[-1], masses[side.count_to(side.depth_at(-1) - _DEEP) :].max()
        if final > earlier / 2 and abs(side.y[-1]) > np.finfo(float).tiny:
            negligible = min(negligible, final / 4)  # however small, this may diverge
    is_live = masses > negligible
    if not (after := _after_last(is_live)):
        return Panels(side, 0, 0), False
    margin = 0 if side.is_tail or side.uses_mpmath or not side.origin else _LAST_SHELL
    deepest = max(1, int(side.horizon) - margin)
    before = int(is_live.argmax()) - 1
    first = max(0, min(int(side.depth_at(before)), deepest - _DEEP)) if before >= 0 else 0
    last = int(side.depth_at(after)) + 1 if after < len(masses) else deepest + 1
    goes_on, last = last > deepest, min(last, deepest)
    if (panels := _closed_early(side, first, last)) is not None:
        goes_on = False
    elif goes_on:  # what seems to be mass may be noise, so nothing before it is left out
        panels, negligible = Panels(side, 0, last), 0
    else:
        panels = Panels(side, first, last)
    if (noisy := _where_cancellation_wins(panels, negligible)) is not None:
        side.cut(noisy)
        return Panels(side, panels.first, noisy), True
    if goes_on and _is_bounded(side):
        return Panels(side, first, last, closes=True), False
    return panels, goes_on


def _closed_early(side: Side, first: int, last: int) -> Panels | None:
    """Panels whose last fits all the way to a finite end, which spares shells."""
    if side.is_tail or not _is_bounded(side):
        return None
    for depth in (first + step for step in _CLOSING_STEPS if first + step < last - 1):
        closing = Panels(side, depth, depth + 1, closes=True)
        if not closing.rows["is_open"].any():
            return closing if depth == first else Panels(side, first, depth + 1, closes=True)
    return None


def _is_bounded(side: Side) -> bool:
    """Whether the samples nearest to a finite end have stopped growing."""
    start, stop = (side.count_to(side.depth_at(-1) - back * _TREND) for back in (2, 1))
    earlier = abs(side.y[start:stop])
    return not side.is_tail and (start == stop or abs(side.y[-1]) <= _STILL * earlier.max())


def _stop_before_failures(side: Side, negligible: float) -> None:
    """Deep toward an end, floats overflow or cancel, and the function fails or drops to zero."""
    is_live = side.masses > negligible
    after, after_normal = _after_last(is_live), _after_last(is_live & (side.sizes > _UNDERFLOW))
    if 0 < after_normal < after and side.t[after_normal - 1] > 2.0**_ABSURD:
        side.cut(side.depth_at(after_normal - 1))
        return
    (failed,) = np.nonzero(np.isnan(side.y[after:]))
    if 1 < after < len(side.t) and side.y[after] == 0 and _is_steady(side, after):
        scale = abs(math.log2(side.t[after]))
        is_absurd = scale > _ABSURD and side.y[after - 1] != side.y[after - 2]
        if is_absurd or (scale > _FAR and side.f.overflows(float(side.x(side.t[after])))):
            failed = np.array([0])
    if not len(failed) or side.depth_at(index := after + failed[0]) <= _DEEP:
        return
    if index and (failed[0] or _is_steady(side, index)):
        side.cut(side.depth_at(index - 1))


def _after_last(marks: Array) -> int:
    """The index after the last mark, or 0 if there is none."""
    return len(marks) - int(marks[::-1].argmax()) if marks.any() else 0


def _is_steady(side: Side, index: int) -> bool:
    """Whether the samples before this one have been other than zero for many shells."""
    return bool((side.y[side.count_to(side.depth_at(index - 1) - _DEEP) : index] != 0).all())


def _where_cancellation_wins(panels: Panels, negligible: float) -> int | None:
    """The shell at which noise, having grown shell by shell, swamps the function, as it does in
    (1 − cos x)/x² toward 0. Waves come into view more suddenly than that."""
    rows = panels.rows[panels.rows["is_open"] & (panels.rows["error"] > negligible)]
    rows = rows[rows["mass"] / (rows["high"] - rows["low"]) > _UNDERFLOW]
    if len(rows) < _TREND:
        return None
    size = rows["mass"] / (rows["high"] - rows["low"])
    noise = roughness(panels.side, rows["low"], rows["high"], 64) / size
    noise = np.maximum(noise, panels.side.f.epsilon)
    steps = noise[1:] / noise[:-1]
    goes_on = (np.diff(rows["shell"]) == 1) & (steps > 1 / 16) & (steps < _NOISE_STEP)
    start = 0
    for k, continues in enumerate([*goes_on, False]):
        has_risen = k - start >= _TREND - 2 and noise[k] > _NOISE_RISE * noise[start]
        if has_risen and (noise[k] > _LOUD or not continues):
            return int(rows["shell"][k]) + 1
        start = start if continues else k + 1
    return None


def _last_two_runs(masses: Array) -> tuple[float, float]:
    return masses[-2 * _TREND : -_TREND].sum(), masses[-_TREND:].sum()


def require_decay(panels: Panels) -> None:
    """Refuse a side whose mass goes on to the end, if its last shells do not shrink."""
    side, last = panels.side, slice(-3 * _TREND, None)
    values, masses, errors = (panels.by_shell(name)[last] for name in ("value", "mass", "error"))
    if len(masses) < 2 * _TREND:
        return
    earlier, later = _last_two_runs(masses)
    drop, drop_before = earlier - later, masses[:_TREND].sum() - earlier
    levels_off = drop < min(drop_before / 2, _LEVEL * later)
    if drop > min(errors[-2 * _TREND :].sum(), earlier / 8) and not levels_off:
        return
    if abs(values.sum()) < masses.sum() / 2:
        raise Refusal(f"the integrand oscillates without end toward x = {side.name}")
    how = "does not decay fast enough" if side.is_tail else "grows too fast"
    raise Divergence(f"the integral appears to diverge at x = {side.name}: the integrand {how}")


def whole_side(panels: Panels, goes_on: bool) -> Part:
    """The sum of the shells, with the best estimate of the rest if the mass ``goes_on``."""
    side = panels.side
    values, errors, masses = (panels.by_shell(name) for name in ("value", "error", "mass"))

    def part(count: int, rest: complex, error: float) -> Part:
        total = complex(math.fsum(values[:count].real), math.fsum(values[:count].imag)) + rest
        return Part(
            total, errors[:count].sum() + error, masses[:count].sum() + abs(rest), bool(rest)
        )

    if not goes_on:
        return part(len(values), 0, 0)
    options = []
    earlier, later = _last_two_runs(masses)
    if is_fast := len(masses) >= 2 * _TREND and later < _FAST * earlier:
        options.append(part(len(values), 0, 2 * later * (later / (earlier - later))))
    if found := masses[-1] < masses[-_TREND:][0] and extrapolate(values, errors):
        count, rest, error = found
        # A slow series must be geometric beyond doubt, or its rest of no account.
        if is_fast or error < max(_GEOMETRIC * abs(rest), side.f.epsilon * masses.sum()):
            if _stops_short_of_pole(side):
                error += abs(rest - values[count:].sum())
            options.append(part(count, rest, error))
    if not options:
        raise Refusal(f"the integral converges too slowly at x = {side.name}, if at all")
    return min(options, key=lambda option: option.error)


def _stops_short_of_pole(side: Side) -> bool:
    """Whether the function is large but finite at the end itself, as tan is at the float π/2.
    Extrapolation goes on to the singular point, which is then not quite the end."""
    if not side.is_limit or side.offset or not side.origin or side.uses_mpmath:
        return False
    return bool(abs(side.f.one_by_one([side.origin])[0]) >= abs(side.y[-1]))
