"""Accuracy on uneven grids, beside the trapezoid rule. The data is made up, and not negative."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.integrate import quad, trapezoid

import exactquad as eq
from benchmarks.measuring import ratio, show

Floats = NDArray[np.float64]
Case = tuple[Floats, Floats, float]  # x, y and the true integral

_HOURS = np.array([0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 10, 12, 16, 24, 36, 48, 72])


def _curve(rng: Generator) -> Callable[[Floats], Floats]:
    """A smooth function on [0, 1]."""
    a, c = rng.uniform(1, 6), rng.uniform(0.2, 0.8)
    curves: list[Callable[[Floats], Floats]] = [
        lambda x: np.exp(-a * x),
        lambda x: 1.1 + np.sin(2 * a * x + 6 * c),
        lambda x: np.exp(-((1.5 * a * (x - c)) ** 2)),
        lambda x: 1 / (1 + (1.5 * a * (x - c)) ** 2),
        lambda x: np.log(1 + a * x),
        lambda x: x**2 * np.exp(-2 * a * x),
    ]
    return curves[rng.integers(len(curves))]


def _grid(rng: Generator, n: int) -> Floats:
    """Steps that are random, jittered, growing, in bursts, or even but for lost samples."""
    kinds = [
        rng.exponential(size=n),
        rng.uniform(0.6, 1.4, n),
        np.geomspace(1, rng.uniform(3, 30), n),
        np.where(rng.random(n) < 0.25, 0.03, 1) * rng.uniform(0.5, 1.5, n),
        np.where(np.arange(n) == n // 3, 3, rng.geometric(0.85, n)),
    ]
    x = np.append(0, np.cumsum(kinds[rng.integers(len(kinds))]))
    return x / x[-1]


def _sampled(rng: Generator, n: int, noise: float) -> Case:
    f, x = _curve(rng), _grid(rng, n)
    y = f(x) + rng.normal(0, noise * f(x).max(), n + 1) * np.sqrt(f(x) / f(x).max())
    return x, abs(y), quad(f, 0, 1, epsabs=1e-14, epsrel=1e-13)[0]


def _dosing(rng: Generator) -> Case:
    """A drug's level in the blood, on a clinic's schedule, exact or with an assay's error."""
    x = np.sort([0, *rng.choice(_HOURS[1:], rng.integers(7, 15), replace=False)])
    uptake, loss = rng.uniform(0.6, 3), rng.uniform(0.04, 0.4)
    y = (np.exp(-loss * x) - np.exp(-uptake * x)) * rng.lognormal(0, rng.choice([0, 0.08]), len(x))
    return x, y, np.expm1(-uptake * x[-1]) / uptake - np.expm1(-loss * x[-1]) / loss


def _thrust(rng: Generator) -> Case:
    """A rocket motor's spike, plateau and tail, read off a chart with more points at the ends."""
    spike, slope, end = rng.uniform(0, 1), rng.uniform(-0.6, 0.4), rng.uniform(0.8, 0.92)

    def f(t: Floats) -> Floats:
        burn = 1 + slope * t + spike * np.exp(-t / 0.05)
        return -np.expm1(-t / 0.01) * burn / (1 + np.exp((t - end) / 0.02))

    parts = [(0, 0.08), (0.08, end - 0.05), (end - 0.05, 1)]
    x = np.sort([0, 1, *(t for a, b in parts for t in rng.uniform(a, b, rng.integers(4, 10)))])
    return x, f(x) * rng.lognormal(0, 0.02, len(x)), quad(f, 0, 1, points=[0.05, end])[0]


FAMILIES: dict[str, Callable[[Generator], Case]] = {
    "smooth": lambda rng: _sampled(rng, int(rng.integers(15, 150)), 0),
    "noisy": lambda rng: _sampled(rng, int(rng.integers(15, 150)), 10 ** rng.uniform(-3, -1)),
    "sparse": lambda rng: _sampled(rng, int(rng.integers(4, 15)), rng.choice([0, 0.02])),
    "dosing": _dosing,
    "thrust": _thrust,
}


@dataclass(frozen=True)
class Safety:
    """A count, two shares of the cases, and the medians of two ratios."""

    negative: int
    much_worse: float  # five times worse than the trapezoid rule, and 2% off
    covered: float
    overstated: float
    gain: float  # the trapezoid rule's error over this rule's


def against_trapezoid(family: str, count: int, seed: int, rule: str = "auto") -> Safety:
    """Integrate ``count`` random cases of the family."""
    rng, cases = np.random.default_rng(seed), []
    for _ in range(count):
        x, y, truth = FAMILIES[family](rng)
        result = eq.integrate_samples(y, x, rule=rule)
        off = [
            max(abs(value - truth), truth * 2.0**-52) for value in (result.value, trapezoid(y, x))
        ]
        cases.append((result.value, result.error, truth, *off))
    value, estimate, truths, ours, theirs = np.array(cases).T
    return Safety(
        int((value < 0).sum()),
        float(np.mean((ours > 5 * theirs) & (ours > 0.02 * truths))),
        float(np.mean(ours <= estimate)),
        float(np.median(estimate / ours)),
        float(np.median(theirs / ours)),
    )


def run() -> None:
    rows = []
    for rule in ("auto", "simpson"):
        for family in FAMILIES:
            found = against_trapezoid(family, 2000, 2031, rule)
            shares = (f"{found.much_worse:.1%}", f"{found.covered:.1%}")
            ratios = (ratio(found.overstated), ratio(found.gain))
            rows.append([rule, family, str(found.negative), *shares, *ratios])
    header = ["negative", "much worse", "error covered", "estimate ÷ error", "gain"]
    show("Uneven grids, beside the trapezoid rule", ["rule", "data", *header], rows)
