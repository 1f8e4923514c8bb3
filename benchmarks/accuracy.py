"""Accuracy for a given number of samples: beside Simpson in floats, and beside Romberg exactly."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from mpmath import mp
from scipy.integrate import simpson

import exactquad as eq
from benchmarks.measuring import show

# Each takes the points, and NumPy or mpmath.
_FUNCTIONS: list[tuple[Callable[[Any, Any], Any], float, float]] = [
    (lambda x, lib: lib.sin(x), 0, math.pi),
    (lambda x, lib: lib.exp(x), 0, 1),
    (lambda x, lib: lib.log(1 + x), 0, 1),
    (lambda x, lib: lib.sqrt(x), 0, 1),
    (lambda x, lib: 1 / (1 + x**2), 0, 2),
    (lambda x, lib: 1 / (1 + 25 * x**2), -1, 1),
    (lambda x, lib: lib.exp(-(x**2)), -6, 6),
    (lambda x, lib: lib.exp(-x) * lib.cos(9 * x), 0, 2),
    (lambda x, lib: lib.exp(lib.cos(x)), 0, 2 * math.pi),
    (lambda x, lib: x**3 / (lib.exp(x) - 1), 1, 20),
]


@dataclass(frozen=True)
class Accuracy:
    """Medians of the digits gained and of estimate ÷ error, and two shares of the cases."""

    digits_gained: float
    much_worse: float
    covered: float
    overstated: float


def against_simpson(counts: Iterable[int], rule: str = "auto") -> Accuracy:
    """Errors are floored at 2⁻⁵² of the integral, except in judging what the estimate covers."""
    cases = []
    for f, a, b in _FUNCTIONS:
        with mp.workdps(30):
            truth = mp.quad(lambda x, f=f: f(x, mp), mp.linspace(a, b, 9))
        floor = abs(float(truth)) * 2.0**-52
        for n in counts:
            x = np.linspace(a, b, n + 1)
            result = eq.integrate_samples(f(x, np), x, rule=rule)
            error, theirs = (abs(float(truth - v)) for v in (result.value, simpson(f(x, np), x=x)))
            ours, theirs = max(error, floor), max(theirs, floor)
            cases.append(
                (
                    math.log10(theirs / ours),
                    ours > 10 * theirs,
                    error <= result.error,
                    result.error / ours,
                )
            )
    gained, worse, covered, overstated = np.array(cases).T
    return Accuracy(
        float(np.median(gained)), worse.mean(), covered.mean(), float(np.median(overstated))
    )


def run() -> None:
    rows = []
    for rule in ("auto", "youngberg"):
        found = against_simpson(range(20, 201), rule)
        shares = (f"{found.much_worse:.1%}", f"{found.covered:.1%}")
        rows.append([rule, f"{found.digits_gained:.1f}", *shares, f"{found.overstated:.3g}"])
    header = ["rule", "digits gained", "over 10 times worse", "error covered", "estimate ÷ error"]
    show("Float samples beside Simpson's rule, n = 20…200", header, rows)
    rows = []
    for n in (12, 31, 32, 60, 360, 512, 5040):
        table = eq.tableau_of("exp(x)", 0, 1, n, digits=400)
        with mp.workdps(400):
            ours, theirs = (
                -mp.log10(abs(t.value / (mp.e - 1) - 1)) for t in (table, table.romberg)
            )
        rows.append(
            [str(n), *(f"{float(x):.1f}" for x in (ours, theirs)), f"{float(ours) / (n + 1):.2f}"]
        )
    show(
        "Correct digits for eˣ on [0, 1]",
        ["n", "Youngberg", "Romberg", "Youngberg, per sample"],
        rows,
    )
