"""Float arrays beside SciPy, and long files beside NumPy's reader."""

import math
import tempfile
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
from scipy.integrate import romb, simpson

import exactquad as eq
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


def _read(path: Path) -> tuple[float, float]:
    from exactquad.data.integrate import integrate_file
    from exactquad.data.reader import read_samples

    ours, _ = timed(lambda: integrate_file(read_samples(str(path)), ["auto"]))
    theirs, _ = timed(lambda: simpson(np.loadtxt(path, delimiter=",")[:, 1]))
    return ours, theirs


def run() -> None:
    rows = []
    cases = [(23, shape, "youngberg") for shape in _SHAPES]
    for power, shape, rule in (*cases, (23, "eˣ", "auto"), (26, "eˣ", "youngberg")):
        cells, memory = in_fresh_process(_measure, power, shape, rule)
        rows.append([f"2^{power} + 1", shape, rule, *cells, memory])
    header = ["samples", "data", "rule", "time", "÷ romb", "÷ simpson", "romb is off by (ulps)"]
    show("Correctly rounded floats", [*header, "peak memory"], rows)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (10**5, 10**6):
            path, x = Path(folder) / "samples.csv", np.arange(count) / 1000
            np.savetxt(path, np.column_stack([x, np.sin(x)]), ["%.3f", "%.9f"], ",")
            (ours, theirs), memory = in_fresh_process(_read, path)
            rows.append([f"{count:,}", seconds(ours), ratio(ours / theirs), memory])
    show("A CSV file, read exactly", ["rows", "time", "÷ (loadtxt + simpson)", "peak memory"], rows)
