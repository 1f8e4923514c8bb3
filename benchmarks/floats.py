"""Float arrays beside SciPy."""

import math
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.integrate import romb, simpson

import exactquad as eq
from benchmarks.files import cpu_time
from benchmarks.measuring import in_fresh_process, ratio, seconds, show, timed

_SHAPES = ("eˣ", "noise", "sin 2πx")


def _measure(power: int, shape: str, rule: str) -> list[str]:
    h = 2.0**-power
    y = np.linspace(0, 1, 2**power + 1)
    if shape == "noise":
        np.random.default_rng(0).standard_normal(out=y)
    else:
        np.exp(y, out=y) if shape == "eˣ" else np.sin(2 * np.pi * y, out=y)
    ours, result = timed(partial(eq.integrate_samples, y, dx=h, rule=rule), 7)
    (by_romb, value), (by_simpson, _) = (timed(partial(f, y, dx=h), 7) for f in (romb, simpson))
    # At these sizes the paper's rule is Romberg's, so romb's distance from it is its round-off.
    ulps = abs(Fraction(value) - Fraction(result.value)) / Fraction(math.ulp(result.value))
    off = f"{float(ulps):.2g}" if rule == "youngberg" else ""
    return [seconds(ours), ratio(ours / by_romb), ratio(ours / by_simpson), off]


def _of_rows(grid: str, shape: str) -> list[str]:
    rng = np.random.default_rng(0)
    x = np.linspace(0, 1, 200) if grid == "even" else np.cumsum(rng.uniform(0.5, 1.5, 200)) / 200
    y = np.exp(np.outer(rng.uniform(-3, 3, 5000), x))
    if shape == "noisy":
        y += rng.normal(0, 0.01, y.shape)
    where: dict[str, Any] = {"dx": x[1]} if grid == "even" else {"x": x}
    ours, theirs = (cpu_time(partial(f, y, **where), 5) for f in (eq.integrate_samples, simpson))
    return [seconds(ours), ratio(ours / theirs)]


def run() -> None:
    rows = []
    cases = [(23, shape, "youngberg") for shape in _SHAPES]
    for power, shape, rule in (*cases, (23, "eˣ", "auto"), (26, "eˣ", "youngberg")):
        cells, memory = in_fresh_process(_measure, power, shape, rule)
        rows.append([f"2^{power} + 1", shape, rule, *cells, memory])
    header = ["samples", "data", "rule", "time", "÷ romb", "÷ simpson", "romb is off by (ulps)"]
    show("Correctly rounded floats", [*header, "peak memory"], rows)
    rows = [[*case, *_of_rows(*case)] for case in product(("even", "uneven"), ("smooth", "noisy"))]
    show("An array of 5,000 rows of 200", ["grid", "data", "time", "÷ simpson"], rows)
