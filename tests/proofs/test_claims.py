from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest

import exactquad as eq
from exactquad.cli.command import run
from exactquad.method import error_terms, extrapolation
from proofs import printed, report
from proofs.__main__ import proofs
from proofs.catalogue import CLAIMS

PROGRAM = partial(run, proofs, "python -m proofs")


def test_every_claim_has_its_recorded_verdict_and_the_manual_says_so():
    outcomes = [claim.run() for claim in CLAIMS.values()]
    assert [(o.claim.id, o.working[-1:]) for o in outcomes if not o.is_as_recorded] == []
    assert all(outcome.working for outcome in outcomes)
    assert max(map(len, report.table(outcomes).splitlines())) <= 80
    page = Path(__file__).parents[2] / "docs" / "paper.md"
    assert report.markdown(outcomes) in page.read_text(encoding="utf-8")


def test_every_erratum_says_what_holds_instead():
    qualified = [c for c in CLAIMS.values() if c.recorded not in ("proved", "reproduced")]
    assert [claim.id for claim in qualified if not claim.finding] == []


def wrong_omega(monkeypatch):
    monkeypatch.setattr(extrapolation, "factor", lambda a, b, arithmetic: arithmetic.ratio(a, b))


def wrong_weight(monkeypatch):
    honest = eq.weights
    monkeypatch.setattr(
        eq, "weights", lambda n: [honest(n)[0] + Fraction(1, 10**9), *honest(n)[1:]]
    )


def wrong_bernoulli(index):
    honest = error_terms.bernoulli
    return lambda patch: patch.setattr(
        error_terms, "bernoulli", lambda k: honest(k) * (1 + (k == index))
    )


def wrong_digit(name, old, new):
    return lambda patch: patch.setattr(printed, name, getattr(printed, name).replace(old, new, 1))


@pytest.mark.parametrize(
    ("sabotage", "ids"),
    [
        (wrong_omega, "eq3 eq7 eq8 eq9 table1 general-step closed-form equals-romberg ex1-tableau"),
        (wrong_weight, "simpson three-eighths closed-form"),
        (wrong_bernoulli(4), "eq4 eq5 eq6 simpson bernoulli"),
        (wrong_bernoulli(12), "bernoulli error-constant hidden-squares"),
        (wrong_digit("TABLE_2", "7374", "7375"), "table2"),
        (wrong_digit("TABLE_2", "3802", "3803"), "table2"),
        (wrong_digit("TABLE_3", "7015", "7016"), "table3"),
        (wrong_digit("TABLE_4", "8456", "8457"), "table4"),
        (wrong_digit("EXAMPLE_1_SAMPLES", "2191", "2192"), "ex1-samples"),
    ],
)
def test_a_mistake_turns_the_matching_claims_red(cli, monkeypatch, sabotage, ids):
    sabotage(monkeypatch)
    found = cli(*ids.split(), "--json", program=PROGRAM)
    assert (found.code, found.json["status"]) == (1, "failed")
    assert [c["id"] for c in found.json["claims"] if c["verdict"] == c["recorded"]] == []


def test_one_claim_shows_its_working(cli):
    found = cli("eq3-line4", program=PROGRAM)
    assert found.code == 0
    assert "should be n(U1 − O1)" in found.words and "but it is" in found.words
    (claim,) = cli("eq8", "--json", program=PROGRAM).json["claims"]
    assert {"id", "where", "statement", "verdict", "evidence"} <= claim.keys()
    assert "did you mean table2" in cli("tabel2", program=PROGRAM).err
