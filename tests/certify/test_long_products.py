"""Products of long expansions by polynomials, against the same products term by term."""

import pytest
from flint import arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import precision
from exactquad.certify.expansions import expansion
from exactquad.certify.expansions.coefficients import ball_of, is_zero
from exactquad.certify.expansions.evaluation import expand
from exactquad.certify.expansions.scales import Region, T
from exactquad.formula.functions.lowering import template


def expanded(text):
    t = expansion.Expansion(Region(arb(2), wedge=True, length=24), {T: mpq(1)}, real=True)
    return expand(template(text), t)


@pytest.mark.parametrize(
    "text", ["exp(t)*cos(t)/t", "besselk(1, t)^2", "exp(pi*t^(1/2))*sin(t^(1/3))*log(t)"]
)
def test_both_ways_give_one_product(text, monkeypatch):
    with precision(128):
        quick = expanded(text)
        monkeypatch.setattr(expansion, "convolved", lambda *_: None)
        slow = expanded(text)
        shared = quick.terms.keys() & slow.terms.keys()
        assert len(shared) > 16
        assert all(ball_of(quick.terms[s]).overlaps(ball_of(slow.terms[s])) for s in shared)
        assert all(is_zero(quick.terms[s] - slow.terms[s]) for s in list(slow.terms)[:6])
        assert all(is_zero(c) for s, c in quick.terms.items() if s not in shared)
