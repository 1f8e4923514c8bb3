"""Functions of which only values are known, beside scipy.integrate.quad, both by default."""

import math
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
from scipy import integrate, interpolate, stats

import exactquad as eq
from benchmarks.measuring import seconds, show

T = TypeVar("T")
_REPEATS = 3


def _cases() -> list[tuple[str, Callable[[Any], Any], float, float, float]]:
    """Each has a name, the function, the limits, and the integral from a closed form."""
    rng, inf = np.random.default_rng(0), math.inf
    x, y = np.linspace(0, 1, 500), rng.random(500)
    trapezoids = math.fsum(np.diff(x) * (y[1:] + y[:-1]) / 2)
    return [
        ("cosine", np.cos, 0, 1, math.sin(1)),
        ("normal density from −5000", stats.norm(2, 0.25).pdf, -5000, 2, 0.5),
        ("exponential density, scale 1e-15", stats.expon(scale=1e-15).pdf, 0, 1, 1),
        ("gamma density, scale 1e12", stats.gamma(3, scale=1e12).pdf, 0, inf, 1),
        (
            "two peaks, 5000 apart",
            lambda t: stats.norm.pdf(t) + stats.norm.pdf(t, 5000),
            -inf,
            inf,
            2,
        ),
        (
            "Fermi function in joules",
            lambda e: 1 / (1 + np.exp((e - 8e-19) / 4e-21)),
            0,
            inf,
            8e-19,
        ),
        ("box", lambda t: 1 if 700 < t < 705 else 0, 0, 5000, 5),
        ("interpolator, 500 points", interpolate.interp1d(x, y), 0, 1, trapezoids),
        ("beta density, singular ends", stats.beta(0.25, 0.5).pdf, 0, 1, 1),
        ("Pareto density, tail x^−1.03", stats.pareto(1 / 32).pdf, 1, inf, 1),
        ("density behind an if", lambda t: stats.norm.pdf(t) if t > 0 else 0, -inf, inf, 0.5),
        ("float32 results", lambda t: np.exp(-np.float32(t)), 0, inf, 1),
    ]


def _timed(work: Callable[[], T]) -> tuple[float, T]:
    """The least processor time that the work took, and its result."""
    times = []
    for _ in range(_REPEATS):
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    return min(times), result


def _judged(value: float, claimed: float, truth: float, duration: float) -> list[str]:
    """The truth is itself rounded, to half a unit in its last place."""
    off = abs(value - truth)
    covers = "yes" if off <= claimed + math.ulp(truth) / 2 else "NO"
    return [f"{off / truth:.0e}" if off else "0", covers, seconds(duration)]


def run() -> None:
    rows = []
    for name, f, a, b, truth in _cases():
        ours, result = _timed(partial(eq.integrate, f, a, b, trace=False))
        with warnings.catch_warnings(action="ignore"):
            theirs, (value, claimed) = _timed(partial(integrate.quad, f, a, b))
        mine = _judged(float(result), float(result.error), truth, ours)
        rows.append([name, str(result.digits), *mine, *_judged(value, claimed, truth, theirs)])
    columns = ["off by", "error covers it", "time"]
    header = ["function", "digits", *columns, *(f"quad: {column}" for column in columns)]
    show("Opaque functions", header, rows)


if __name__ == "__main__":
    run()
