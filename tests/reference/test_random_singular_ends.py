"""∫F′ = F(b) − F(a), for random F with singular ends, infinite ranges and waves.

SymPy differentiates and mpmath evaluates. Each F is built to tend to zero at its difficult end.
Run this file with two seeds, as in ``python FILE 0 2000``, for a longer trial.
"""

import random
import sys
from collections import Counter

import pytest
import sympy
from mpmath import mp
from sympy import E, Rational, atan, cos, erf, erfc, exp, log, oo, pi, sin, sqrt, tanh

import exactquad as eq

x = sympy.Symbol("x", real=True)


def fraction(rng, most=9):
    return Rational(rng.randint(1, most), rng.randint(1, 4))


def exponent(rng):
    return rng.choice([fraction(rng, 5), fraction(rng, 5), Rational(1, 10 ** rng.randint(1, 6))])


def vanishing_near(rng, t):
    """It tends to 0 as t → 0⁺, and is smooth for 0 < t ≤ 3/2."""
    k, a = fraction(rng), exponent(rng)
    return rng.choice(
        [
            t**a,
            t**a * log(t) ** rng.randint(1, 3),
            t ** (sqrt(2) * a),
            sin(t) ** a * log(k * t),
            (1 - cos(t)) ** a,
            (exp(k * t) - 1) ** a,
            (t - sin(t)) / t**2,
            log(1 + t**a),
            t**t - 1,
            1 / log(t / 2),
            exp(-k / t) / t**2,
            t**a * sin(k / t),
            t**a * cos(k * log(t)),
            t**a * sympy.besselk(0, k * t),
            t * sympy.bessely(Rational(1, 3), t),
            t ** (1 + a) * sympy.gamma(t),
            t**a * sympy.Ci(t),
            sympy.acos(1 - t),
        ]
    )


def vanishing_far(rng, y):
    """It tends to 0 as y → ∞, and is smooth for y ≥ 1/2."""
    k, a = fraction(rng), exponent(rng)
    return rng.choice(
        [
            (y + k) ** -a,
            log(y) ** rng.randint(1, 2) / y**a,
            1 / log(y + 1),
            sqrt(y**2 + k) - y,
            atan(k * y) - pi / 2,
            exp(-k * y) * y**a,
            exp(-k * (y - fraction(rng)) ** 2),
            exp(-sqrt(k * y)) * log(y),
            1 / (exp(k * y) - 1),
            1 / sympy.cosh(k * y) ** 2,
            exp(-k * sympy.cosh(y)),
            sin(k * y) / y**a,
            sin(k * y) * cos(sqrt(2) * y) / (y + 1),
            cos(k * y**2) / y**a,
            sin(y) ** 2 / sqrt(y + k),
            sympy.besselj(rng.randint(0, 2), k * y),
            sympy.besselk(1, k * y),
            sympy.airyai(-y),
            sympy.Si(k * y) - pi / 2,
            erfc(k * y),
            exp(y) * sympy.expint(1, y),
        ]
    )


def mild(rng):
    """Smooth and bounded on the whole real line."""
    k = fraction(rng)
    return rng.choice([k, k, -k, 1 / (k + x**2), atan(k * x) + 2, 2 + tanh(x - k), erf(x) - 2])


def problem(rng):
    """F′, the limits, and F(b) − F(a)."""
    side, c = rng.choice([-1, 1]), rng.choice([0, 0, 1, Rational(-1, 3), pi / 2, sqrt(2), E])
    kind = rng.choice(["near", "near", "far", "far", "inside"])
    if kind == "far":
        end, point = side * oo, side * (1 + fraction(rng) / 3)
        antiderivative = vanishing_far(rng, side * x) * mild(rng)
    elif kind == "near":
        end, point = c, c + side * Rational(rng.randint(1, 6), 4)
        antiderivative = vanishing_near(rng, side * (x - c)) * mild(rng)
    else:
        g = rng.choice([x - c, x**2 - 2, x**3 + x - 1, x - cos(x), sin(2 * x) - Rational(1, 3)])
        antiderivative = g * (g**2) ** ((exponent(rng) - 1) / 2) * mild(rng)
        ends = Rational(-rng.randint(1, 9), 7), Rational(rng.randint(18, 22), 7)
        truth = antiderivative.subs(x, ends[1]) - antiderivative.subs(x, ends[0])
        return antiderivative.diff(x), *ends, truth
    return antiderivative.diff(x), end, point, antiderivative.subs(x, point)


def outcome(seed):
    rng = random.Random(seed)
    f, a, b, truth = problem(rng)
    digits = rng.choice([3, 10, 20, 30, 30, 50])
    try:
        result = eq.integrate(f, a, b, digits=digits)
    except eq.DivergenceError:
        return "wrong", f, a, b
    except eq.IntegrationError as error:
        return "refused", f, a, b, error
    with mp.workdps(150):
        value, true = (mp.mpmathify(sympy.N(z, 150, maxn=2000)) for z in (result.value, truth))
        is_right = abs(value - true) <= result.error + abs(true) * mp.mpf(10) ** -140
    return str(result.status) if is_right else "wrong", f, a, b, result.notes


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_the_truth_lies_in_the_proved_enclosure(seed):
    assert (found := outcome(seed))[0] in ("certified", "exact"), found


if __name__ == "__main__":
    counts = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        counts[(found := outcome(seed))[0]] += 1
        if found[0] not in ("certified", "exact"):
            print(seed, *found, flush=True)
    print(dict(counts))
