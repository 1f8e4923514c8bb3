"""Whatever the short way proves of a random elementary formula, the long way must agree with.

`python tests/reference/test_random_short_ways.py FIRST LAST` tries more seeds.
"""

import random
import sys
from collections import Counter

import pytest
from mpmath import mp

import exactquad as eq
from exactquad.budget import Budget
from exactquad.certify.analysis.integrand import Integrand
from exactquad.formula.functions.vocabulary import ELEMENTARY
from exactquad.reference.easy import read_easy
from exactquad.reference.integrate import run
from exactquad.reference.short_way import by_short_way

CONSTANTS = ("1", "2", "3", "1/2", "1/3", "(-1)", "pi", "7/5", "1/20", "I", "sqrt(2)")
POWERS = ("2", "3", "-1", "-2", "1/2", "-1/2", "1/3", "3/2", "x")
RANGES = ("0 1", "-1 1", "0 pi/2", "1/3 2", "2 -1/2", "0 oo", "1 oo", "-oo oo", "-oo 0", "0 40")
WEIGHTS = ("exp(-x^2)", "1/(1 + x^2)^2", "sech(x)", "exp(-x^2)*log(x^2)")


def formula(rng, depth):
    if not depth:
        return rng.choice(["x", "x", "x^2", f"(x + {rng.choice(CONSTANTS)})", "(1 - x)"])
    u, kind = formula(rng, depth - 1), rng.random()
    if kind < 0.4:
        return f"{rng.choice(ELEMENTARY)}({u})"
    if kind < 0.55:
        return f"({u})^({rng.choice(POWERS)})"
    v = rng.choice([formula(rng, rng.randrange(depth)), rng.choice(CONSTANTS)])
    return f"(({v}) {rng.choice('+-*/')} ({u}))"


def trial(seed):
    rng = random.Random(seed)
    f, (a, b) = formula(rng, rng.randint(1, 4)), rng.choice(RANGES).split()
    f += f"*{rng.choice(WEIGHTS)}" if "oo" in a + b else ""
    digits = rng.choice([5, 15, 30, 30, 60])
    if (easy := read_easy(f, a, b)) is None:
        return "not easy"
    with (budget := Budget(60)):
        short = by_short_way(Integrand(easy.lowered, "x", budget), easy.span, digits)
    if short is None:
        return "not short"
    try:
        long = run(f, a, b, digits=digits, short=False)
    except eq.IntegrationError as error:
        assert not isinstance(error, eq.DivergenceError), (f, a, b)
        return "only short"
    with mp.workdps(digits + 30):
        assert abs(short.value - long.value) <= short.error + long.error, (f, a, b, digits)
    return "agree"


@pytest.mark.slow
def test_the_two_ways_agree():
    assert Counter(map(trial, range(120)))["agree"] >= 30


if __name__ == "__main__":
    print(Counter(map(trial, range(*map(int, sys.argv[1:])))))
