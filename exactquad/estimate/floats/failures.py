"""Points where the function fails, or has a singularity that no break point names."""

import math

import numpy as np
from flint import arb

from exactquad.arithmetic.balls import ROUGH_BITS, near, precision, to_mpf
from exactquad.callables.calling import describe
from exactquad.certify.ranges import Range
from exactquad.errors import InputError, Refusal
from exactquad.estimate.floats.calling import Array, Caller
from exactquad.estimate.floats.panels import Panels
from exactquad.estimate.floats.sides import GROWS, Side

_CLOSE = 64  # spacings of floats: a panel this narrow has closed in on a point
_AWAY = 2**24  # spacings: far enough for even a logarithm to have fallen
_TOWERING = 8  # floats beside a singular point have high values; a stray value stands alone


def require_values(f: Caller, span: Range) -> None:
    """A function that fails at an ordinary point, and not by overflow, is bad input."""
    for x in (float(point) for point, _ in span.probes()):
        f.budget.look_at_clock()
        f.adapt(x)
        if np.isnan(f.one_by_one([x])[0]) and not f.overflows(x):
            reason = f"the integrand cannot be evaluated: {_described(f, x)}"
            raise InputError(reason) from f.failure(x)


def require_room(f: Caller, span: Range) -> None:
    """A range between two neighbouring floats needs a function that can tell its points apart."""
    if not (span.low and span.high):
        return
    with precision(bits := ROUGH_BITS + 2 * span.detail):
        low, high = span.low.ball(), span.high.ball()
        if not high - low < math.ulp(float(low)):
            return
        with f.context(bits) as context:
            y = f.one_by_one([context.convert(to_mpf(x)) for x, _ in span.probes()])
    if len(np.unique(y)) == 1:
        raise Refusal("the limits are closer than two floats, in which the integrand computes")


def require_harmless_failures(side: Side, negligible: float) -> None:
    """The panels take a failure for zero. That is right at a single point, and for an overflow
    beside which the function is negligible, as in 1/cosh(x) beyond x = 710."""
    if not (failed := np.isnan(side.y)).any():
        return
    masses = np.pad(side.masses, 1)
    steps = np.diff(failed.astype(int), prepend=0, append=0)
    for start, stop in zip(np.nonzero(steps > 0)[0], np.nonzero(steps < 0)[0], strict=True):
        t = side.t[start:stop]
        x = float(side.x(t[len(t) // 2]))
        around = side.t[max(start - 1, 0) : stop + 1]
        if len(t) < len(around) and np.ptp(around) <= _CLOSE * side.spacing(t).max():
            continue
        if max(masses[start], masses[stop + 1]) <= negligible:
            is_far_out = side.is_tail and start > 0 and not masses[stop + 1 :].max() > negligible
            if is_far_out or side.f.overflows(x):
                continue
        x = float(side.x(t[0] if masses[start] > negligible else t[len(t) // 2]))
        raise Refusal(f"the integrand has no finite value: {_described(side.f, x)}")


def _described(f: Caller, x: float) -> str:
    error = f.failure(x)
    what = describe(error) if error else "it returned infinity or NaN"
    return f"it failed at x = {near(arb(x))}: {what}"


def closed_in(panels: Panels) -> Array:
    """Which rows have closed in on a point: a jump, or a singularity."""
    low, high = panels.rows["low"], panels.rows["high"]
    return high - low <= _CLOSE * panels.side.spacing(high)


def singular_points(panels: Panels, tolerance: float) -> list[float]:
    """The floats at which panels have closed in on a value that towers over those nearby."""
    side, rows = panels.side, panels.rows
    rows = rows[closed_in(panels) & (rows["error"] > tolerance)]
    points: list[float] = []
    for row in rows[np.argsort(-rows["error"])][:_CLOSE]:
        centre, step = float(side.x(row["low"])), float(side.spacing(row["high"]))
        if any(abs(centre - point) < _AWAY * step for point in points):
            continue
        x = centre + step * np.array([-_AWAY, _AWAY, *range(-2 * _CLOSE, 2 * _CLOSE)])
        size = np.nan_to_num(abs(side.f.at_floats(x)), nan=np.inf)
        if np.inf > np.sort(size[2:])[-_TOWERING] > GROWS * size[:2].max():
            points.append(float(x[2 + size[2:].argmax()]))
    return points
