"""Where a side's shells stop, and what lies beyond them."""

import math
from typing import NamedTuple

import numpy as np

from exactquad.reference.effort import Divergence, Refusal
from exactquad.reference.estimates.floats.extrapolation import extrapolate
from exactquad.reference.estimates.floats.panels import Panels, roughness
from exactquad.reference.estimates.floats.sides import Side

_DEEP = 24  # halvings, beyond which a failure is put down to the limits of floats
_EXTREME = 2.0**60  # beyond this, or its inverse, a sudden zero may be an overflow's
_LAST_SHELL = 10  # halvings above the spacing of floats, so that a shell's nodes are distinct
_TREND = 6  # shells from which growth or decay is judged
_FAINT_NOISE, _LOUD_NOISE = 1e-11, 1e-4  # relative to the function


class Part(NamedTuple):
    """Some of the integral, and ∫|f| over the same points."""

    value: complex
    error: float
    mass: float
    notes: tuple[str, ...] = ()


def shells_that_matter(side: Side, negligible: float) -> tuple[Panels, bool]:
    """Panels for all shells with mass, and whether that mass goes on beyond the last of them."""
    _stop_before_failures(side, negligible)
    (live,) = np.nonzero(side.masses() > negligible)
    if not len(live):
        return Panels(side, 0, 0), False
    first = max(0, int(side.depth(side.t[live[0] - 1]))) if live[0] else 0
    margin = 0 if side.is_tail or side.uses_mpmath or not side.origin else _LAST_SHELL
    deepest = max(0, int(side.horizon) - margin)
    has_died = live[-1] + 1 < len(side.t)
    last = int(side.depth(side.t[live[-1] + 1])) + 1 if has_died else deepest + 1
    panels = Panels(side, min(first, max(0, deepest - _DEEP)), min(last, deepest))
    if (noisy := _where_cancellation_wins(panels, negligible)) is not None:
        side.cut(noisy)
        return Panels(side, panels.first, noisy), True
    return panels, last > deepest


def _stop_before_failures(side: Side, negligible: float) -> None:
    """Deep toward an end, floats overflow or cancel, and the function fails or drops to zero."""
    (live,) = np.nonzero(side.masses() > negligible)
    after = live[-1] + 1 if len(live) else 0
    (failed,) = np.nonzero(np.isnan(side.y[after:]))
    if len(live) and after < len(side.t) and side.y[after] == 0 and not side.is_precise:
        is_extreme = not 1 / _EXTREME < side.t[after] < _EXTREME
        is_sudden = side.masses()[after - 1] > negligible and _is_steady(side, after)
        if is_extreme and is_sudden and side.f.overflows(float(side.x(side.t[after]))):
            failed = np.array([0])
    if len(failed) and (index := after + failed[0]) and side.depth(side.t[index]) > _DEEP:
        is_beside_end = side.is_tail or side.t[index] < side.reach / 2**_DEEP
        if is_beside_end and (failed[0] or _is_steady(side, index)):
            side.cut(float(side.depth(side.t[index - 1])))


def _is_steady(side: Side, index: int) -> bool:
    """Whether the samples before this one have been other than zero for many shells."""
    depth = side.depth(side.t[:index])
    return bool((side.y[:index][depth > depth[-1] - _DEEP] != 0).all())


def _where_cancellation_wins(panels: Panels, negligible: float) -> int | None:
    """The shell at which noise, having grown shell by shell, swamps the function, as it does in
    (1 − cos x)/x² toward 0. Waves come into view more suddenly than that."""
    rows = panels.rows[panels.rows["is_open"] & (panels.rows["error"] > negligible)]
    if len(rows) < _TREND:
        return None
    size = rows["mass"] / (rows["high"] - rows["low"])
    noise = roughness(panels.side, rows["low"], rows["high"], 64) / size
    for k in np.nonzero(noise > _LOUD_NOISE)[0]:
        before = slice(max(0, k - _TREND), k)
        is_gradual = ((noise[before] > _FAINT_NOISE) & (noise[before] < _LOUD_NOISE)).sum() >= 4
        starts_faint = k >= _TREND and noise[:k].min() < 100 * _FAINT_NOISE
        is_unbroken = k >= _TREND and rows["shell"][k] - rows["shell"][k - _TREND] == _TREND
        if is_gradual and starts_faint and is_unbroken:
            return int(rows["shell"][k])
    return None


def require_decay(panels: Panels) -> None:
    """Refuse a side whose mass goes on to the end, if its last shells do not shrink."""
    side, last = panels.side, slice(-2 * _TREND, None)
    values, masses, errors = (panels.by_shell(name)[last] for name in ("value", "mass", "error"))
    if len(masses) < 2 * _TREND or _bounded_rest(panels):
        return
    earlier, later = masses[:_TREND].sum(), masses[_TREND:].sum()
    if later < earlier - min(errors.sum(), earlier / 8):
        return
    if abs(values.sum()) < masses.sum() / 2:
        raise Refusal(f"the integrand oscillates without end toward x = {side.name}")
    how = "does not decay fast enough" if side.is_tail else "grows too fast"
    raise Divergence(f"the integral appears to diverge at x = {side.name}: the integrand {how}")


def whole_side(panels: Panels, goes_on: bool) -> Part:
    """The sum of the shells, with the best estimate of the rest if the mass ``goes_on``."""
    side = panels.side
    values, errors, masses = (panels.by_shell(name) for name in ("value", "error", "mass"))

    def part(count: int, rest: complex, error: float, *notes: str) -> Part:
        total = complex(math.fsum(values[:count].real), math.fsum(values[:count].imag)) + rest
        return Part(total, errors[:count].sum() + error, masses[:count].sum() + abs(rest), notes)

    if not goes_on:
        return part(len(values), 0, 0)
    options = []
    if bounded := _bounded_rest(panels):
        options.append(part(len(values), *bounded))
    earlier, later = masses[-2 * _TREND : -_TREND].sum(), masses[-_TREND:].sum()
    is_fast = len(masses) >= 2 * _TREND and later < 0.75 * earlier
    if is_fast and not bounded:  # twice the geometric series of the masses
        options.append(part(len(values), 0, 2 * later * later / (earlier - later)))
    is_wanted = not bounded or bounded[1] > errors.sum() / 4
    if is_wanted and later < earlier and (found := extrapolate(values, errors)):
        count, rest, error = found
        if is_fast or error < abs(rest) / 10**5:  # a slow series must be geometric beyond doubt
            if not bounded and _stops_short_of_pole(side):
                error += masses[-1] + abs(rest - values[count:].sum())
            note = f"The part nearest to x = {side.name} was extrapolated."
            options.append(part(count, rest, error, *([] if bounded and side.origin else [note])))
    if not options:
        raise Refusal(f"the integral converges too slowly at x = {side.name}, if at all")
    return min(options, key=lambda option: option.error)


def _bounded_rest(panels: Panels) -> tuple[complex, float] | None:
    """Between the last shell and a finite end, if the samples there do not grow: their mean and
    their spread, times the width."""
    side, width = panels.side, float(panels.side.distance(panels.last))
    t, y = side.t[side.t <= 2 * width], side.y[side.t <= 2 * width]
    if side.is_tail or not len(y) or np.isnan(y).any():
        return None
    if abs(y[-1]) > 1.25 * abs(y[t >= t[0] / 2]).max() > 0:
        return None
    if side.t[-1] > width / 16 and panels.last > _TREND:  # too few scales to show any growth
        return None
    spread = abs(y - y.mean()).max() + 4 * side.f.epsilon * abs(y).max()
    return complex(y.mean()) * width, float(spread) * width


def _stops_short_of_pole(side: Side) -> bool:
    """Whether the function is large but finite at the end itself, as tan is at the float π/2.
    Extrapolation goes on to the singular point, which is then not quite the end."""
    if side.is_tail or side.offset or not side.origin or side.uses_mpmath:
        return False
    return bool(abs(side.f.one_by_one([side.origin])[0]) >= abs(side.y[-1]))
