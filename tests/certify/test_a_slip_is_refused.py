"""A fault planted in a table or in the plan gives a refusal, and not a certificate."""

import pytest

import exactquad as eq
from exactquad.certify import planning
from exactquad.certify.analysis import branches
from exactquad.certify.plain.planning import plain_pieces
from exactquad.formula.functions.catalogue import RECORDS
from exactquad.reference import short_way


def refused(f, a, b, reason):
    with pytest.raises(eq.IntegrationError, match=f"{reason}.*a fault in exactquad"):
        eq.integrate(f, a, b)


def plant(monkeypatch, key, right, wrong):
    record = RECORDS[key]
    rows = tuple(row._replace(formula=row.formula.replace(right, wrong)) for row in record.rows)
    assert rows != record.rows
    monkeypatch.setitem(RECORDS, key, record._replace(rows=rows))


@pytest.mark.parametrize(
    ("f", "a", "b"), [("(Si(x) - pi/2)/x", 1, "oo"), ("Si(x)*sin(10^5*x)", "10^5", "10^6")]
)
def test_a_wrong_row_at_infinity(monkeypatch, f, a, b):
    plant(monkeypatch, ("Si", 1), "/(2*I)", "/(2.001*I)")
    refused(f, a, b, "disagrees with its values")


def test_a_wrong_row_proves_no_divergence(monkeypatch):
    plant(monkeypatch, ("Si", 1), "z*hyper", "1 + z*hyper")
    refused("Si(x)/x", 0, 1, "an expansion of the integrand disagrees")


def test_a_wrong_branch(monkeypatch):
    monkeypatch.setitem(branches._OF_COMPLEX, "im", "(b - a)/(2*I)")
    refused("im(exp(I*x))", 0, 1, "a form of the integrand disagrees")


@pytest.mark.parametrize("change", [list.pop, lambda pieces: pieces.append(pieces[0])])
@pytest.mark.parametrize("index", range(4))
def test_a_piece_that_is_lost_or_doubled(monkeypatch, change, index):
    plan = planning._Planner.plan

    def faulty(self):
        pieces = plan(self)
        pieces = pieces[index:] + pieces[:index]
        change(pieces)
        return pieces

    monkeypatch.setattr(planning._Planner, "plan", faulty)
    monkeypatch.setattr(short_way, "plain_pieces", lambda *args: 2 * plain_pieces(*args))
    refused("log(x)*exp(-x)", 0, "oo", "do not join up")
