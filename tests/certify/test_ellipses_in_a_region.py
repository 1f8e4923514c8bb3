"""An ellipse that is had by formula lies within its wedge or disc, and its bound holds on it."""

import random

import pytest
from flint import acb, arb

from exactquad.arithmetic.balls import precision
from exactquad.budget import Budget
from exactquad.certify.analysis.integrand import Integrand
from exactquad.certify.analysis.places import Place
from exactquad.certify.ends import End
from exactquad.certify.expansions.scales import Region
from exactquad.certify.rules import substitutions
from exactquad.certify.rules.substitutions import OverLogarithm, OverRoot
from exactquad.formula.functions.lowering import template

START = arb(1.25)


@pytest.fixture(autouse=True)
def also_too_wide(monkeypatch):
    monkeypatch.setattr(substitutions, "_SHARES", (0.3, 0.99, 1.05, 2))


def arguments(text):
    f, end = Integrand(template(text), "x", Budget(60)), End(Place.at(arb(0)), 1)
    return f, end, end.expansion(f, Region(START, True, 4))


def rims(g, a, b):
    """Points on each ellipse that has a finite bound, with that bound."""
    for rho, most in g.ellipses(arb(a), arb(b)):
        for k in range(24) if most.is_finite() else ():
            z = rho * acb(k / 12).exp_pi_i()
            yield (a + b) / 2 + (b - a) / 4 * (z + 1 / z), most


def test_on_a_wedge():
    rng = random.Random(0)
    with precision(80):
        g = OverLogarithm(*arguments("log(x)^2/(sqrt(x)*(1 + x))"))
        lows = [1.25 + 2 ** rng.uniform(-2, 5) for _ in range(30)]
        pairs = [pair for a in lows for pair in rims(g, a, a * 2 ** rng.uniform(0.1, 4))]
        assert len(pairs) >= 30 * 2 * 24
        for u, most in pairs:
            assert u.real > START and abs(u.imag) < u.real
            assert abs(u * u * (-u / 2).exp() / (1 + (-u).exp())) < most


def test_on_a_disc():
    with precision(80):
        g = OverRoot(*arguments("exp(sqrt(x))"), 2)
        pairs = [
            pair for panel in ((0, 0.125), (0, 0.5), (0.25, 0.375)) for pair in rims(g, *panel)
        ]
        assert len(pairs) == 3 * 2 * 24
        for s, most in pairs:
            assert abs(s) < (-START / 2).exp() and abs(2 * s * s.exp()) < most
