"""A range that is mapped onto the real line, and taken by the trapezoid rule.

Run this file with two seeds, as in ``python FILE 0 2000``, for a longer random trial.
"""

import random
import sys
from collections import Counter

import pytest
from flint import acb, arb
from gmpy2 import mpq
from mpmath import mp

import exactquad as eq
from exactquad.arithmetic.balls import precision
from exactquad.budget import Budget
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.effort import Goal
from exactquad.certify.plain import exponentials
from exactquad.certify.plain.exponentials import in_exponentials
from exactquad.certify.rules.trapezoid import Half, _Side, best_grid, trapezoid
from exactquad.formula.evaluate.balls import ball_function
from exactquad.formula.functions.lowering import template
from exactquad.formula.tree import Number


@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("x^(-x)", 0, 1, lambda: mp.fsum(mp.mpf(n) ** -n for n in range(1, 50))),
        ("log(-log(x))", 1, 0, lambda: mp.euler),
        ("log(3/x)^0.7", 0, 3, lambda: 3 * mp.gamma(mp.mpf(17) / 10)),
        ("sqrt(log(x/2))/x^2", 2, "oo", lambda: mp.sqrt(mp.pi) / 4),
        ("(1 + x^pi)^(-1/2)", 0, "oo", lambda: mp.beta(1 / mp.pi, 0.5 - 1 / mp.pi) / mp.pi),
        ("exp(x + 1/x)", "-oo", 0, lambda: 2 * mp.besselk(1, 2)),
        ("exp(-log(x)^2/18)", 0, "oo", lambda: mp.sqrt(18 * mp.pi * mp.exp(9))),
        ("atan(x)/(x*(x^pi + x^(-pi)))", 0, "oo", lambda: mp.pi / 8),
        ("exp(-x^2 - 1/x^2)", 0, "oo", lambda: mp.sqrt(mp.pi) / 2 / mp.e**2),
    ],
)
def test_known_integrals(f, a, b, truth):
    result = eq.integrate(f, a, b)
    assert (result.status, result.method) == ("certified", "trapezoid")
    with mp.workdps(60):
        assert abs(result.value - truth()) <= result.error


@pytest.mark.parametrize(
    "f", ["x^pi*exp(-x)/(x - 3)", "x^pi*exp(-x)/(x - 10^60)", "x^pi/(1 + x^4)"]
)
def test_a_pole_or_a_slow_tail_is_not_passed_over(f):
    with pytest.raises(eq.DivergenceError):
        eq.integrate(f, 0, "oo")


def test_a_narrow_peak_between_the_nodes_is_counted():
    result = eq.integrate("x^pi*exp(-x) + exp(-10^8*(x - 3)^2)", 0, "oo", digits=15)
    with mp.workdps(40):
        assert abs(result.value - mp.gamma(1 + mp.pi) - mp.sqrt(mp.pi) / 10**4) <= result.error


@pytest.mark.parametrize("bits", [4, 10, 20, 40])
def test_the_rule_is_off_by_less_than_its_bound(bits):
    """The tails are left out of both the bound and the truth, so they hide nothing."""
    f = Integrand(template("1/cosh(x - 1/3)"), "x", Budget(60))
    goal, half = Goal(bits, 128, 0, 0, f.meter), Half(f, arb(bits + 4), arb(0))
    with precision(128):
        grid = best_grid(half, half, goal)
        limits = (v + grid.alpha * v.exp() - grid.beta * (-v).exp() for v in map(arb, grid[2:4]))
        first, last = ((w - arb(1) / 3).sinh().atan() for w in limits)
        error = abs(trapezoid(f, grid, goal).mid() - (last - first))
    assert grid.error / 2**12 < error < grid.error


def test_a_box_holds_the_image_of_its_part_of_the_rectangle():
    rng = random.Random(0)

    class Recorder:
        def bound(self, box):
            self.box = box
            return arb(1)

    for _ in range(100):
        sign, outer, inner = rng.choice([-1, 1]), rng.random() / 4, rng.random() / 4
        side = _Side(Half(f := Recorder(), arb(8), arb(0)), sign, outer, inner)
        xs, ys = (sorted(most * rng.random() ** 2 for _ in range(2)) for most in (5, 1))
        slope = side.bound(*xs, *ys)
        alpha, beta = (outer, inner)[::sign]
        for x, y in [*((x, y) for x in xs for y in ys), (rng.uniform(*xs), rng.uniform(*ys))]:
            v = acb(sign * x, y)
            assert f.box.contains(v + alpha * v.exp() - beta / v.exp())
            assert abs(1 + alpha * v.exp() + beta / v.exp()) < slope


@pytest.mark.parametrize(
    "f",
    [
        "(x - 3*x^2)^(1/3) + sqrt(1 - 1/x)",
        "log(2/x - x)*(x^2 + x^pi)^(-sqrt(3))",
        "atan(2*x) - atan(1/x) + (2*x)^x + 2^(-x)",
        "log(-x) + (-x)^E + log(log(x))",
    ],
)
@pytest.mark.parametrize(("k", "side"), [(1, 1), (-1, 1), (1, -1)])
def test_the_rewriting_keeps_the_values_even_on_cuts(f, k, side):
    tree = template(f)
    with precision(128):
        g = ball_function(in_exponentials(tree, Number(mpq(3, 2)), k, side))
        for w in map(acb, (-2.25, 0.125, 1.5)):
            x = 1.5 * (k * w).exp()
            assert abs(g(w) / (ball_function(tree)(x) * x) - 1) < 1e-25


def test_a_slip_in_the_rewriting_leads_to_another_way(monkeypatch):
    monkeypatch.setattr(exponentials, "_sum", lambda terms, side: terms[0])
    result = eq.integrate("x^pi*exp(-x)*(1 + x)", 0, "oo")
    with mp.workdps(60):
        assert abs(result.value - mp.gamma(1 + mp.pi) * (2 + mp.pi)) <= result.error


def problem(rng):
    def number():
        return rng.choice(["1", "2", "3", "1/2", "1/3", "7/5", "sqrt(2)", "pi", "12", "1/20"])

    def part():
        forms = "x^(A)", "1/(A + x^(B))", "log(x)", "log(A + x)", "1/(A + log(x)^2)", "atan(x/(A))"
        forms += "sqrt(A + x^3)", "(1 + x^(A))^(-B)", "exp(-A/x)", "x^(-x/(A))", "(A - x)"
        forms += "1/(x^2 - x + A)", "cos(A*exp(-x))", "tanh(x)", "log(A + 1/x)^2"
        return rng.choice(forms)

    weight, a, b = rng.choice(
        [
            ("exp(-A*x)*x^pi", 0, "oo"),
            ("exp(-A*log(x)^2)", 0, "oo"),
            ("exp(-x^2 - A/sqrt(x))", 0, "oo"),
            ("1/(1 + x^(2*E))", 0, "oo"),
            ("x^x", 0, number()),
            ("log(2/x)^(A)", 0, 2),
            ("log(log(x))/x^4", 1, "oo"),
        ]
    )
    factors = [weight, *(part() for _ in range(rng.randint(0, 2)))]
    return "*".join(g.replace("A", number()).replace("B", number()) for g in factors), a, b


def outcome(seed):
    """The other method goes by expansions and Gauss's rule."""
    rng = random.Random(seed)
    f, a, b = problem(rng)
    try:
        result = eq.integrate(f, a, b, digits=(digits := rng.choice([2, 8, 20, 30])), seconds=2)
        if result.method != "trapezoid":
            return "another way", f, a, b
    except eq.IntegrationError:
        return "another way", f, a, b
    try:
        other = eq.integrate(f, a, b, digits=digits + 10, method="gauss", seconds=2)
    except eq.DivergenceError:
        return "wrong", f, a, b
    except eq.IntegrationError:
        return "unchecked", f, a, b
    with mp.workdps(80):
        agrees = abs(result.value - other.value) <= result.error + other.error
    return "right" if agrees else "wrong", f, a, b


@pytest.mark.slow
def test_random_integrals_agree_with_their_expansions():
    outcomes = [outcome(seed) for seed in range(16)]
    assert [found for found in outcomes if found[0] == "wrong"] == []
    assert sum(found[0] == "right" for found in outcomes) >= 6


if __name__ == "__main__":
    counts = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        counts[(found := outcome(seed))[0]] += 1
        if found[0] in ("wrong", "unchecked"):
            print(seed, *found, flush=True)
    print(dict(counts))
