"""A search that goes wrong costs little, and the budget holds."""

import multiprocessing
import os
import time
from types import SimpleNamespace

import pytest
from mpmath import mp

import exactquad as eq
from exactquad import budget
from exactquad.batch import rows
from exactquad.certify import closing


def agrees(result, truth, digits=29):
    with mp.workdps(60):
        return abs(result.value / truth() - 1) < mp.mpf(10) ** -digits


def by_angle(f):
    return mp.quad(lambda t: f(mp.sin(t)), mp.linspace(0, mp.pi / 2, 9))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "a", "b", "truth"),
    [
        ("erf(10*x)/sqrt(1 - x^2)", 0, 1, lambda: by_angle(lambda x: mp.erf(10 * x))),
        (
            "erf(1 + 20*sqrt(x))",
            0,
            1,
            lambda: mp.quad(lambda s: 2 * s * mp.erf(1 + 20 * s), [0, 0.2, 1]),
        ),
        ("exp(x)", 0, "10^20", lambda: mp.exp(10**20)),
        (
            "exp(-x^2)",
            "10^10",
            "oo",
            lambda: mp.exp(-(10**20)) / (2 * 10**10) * (1 - mp.mpf(10) ** -20 / 2),
        ),
        ("lerchphi(x, 1, 1/2)", 0, 1, lambda: 4 * mp.log(2)),
        (
            "lerchphi(x, 1/2, 2)",
            0,
            1,
            lambda: mp.nsum(lambda k: 1 / ((k + 1) * mp.sqrt(k + 2)), [0, mp.inf], method="e"),
        ),
        ("legendre(200, x)^2", -1, 1, lambda: mp.mpf(2) / 401),
        ("hermite(40, x)^2*exp(-x^2)", "-oo", "oo", lambda: 2**40 * mp.fac(40) * mp.sqrt(mp.pi)),
        (  # the sum of 1/(n² log n)
            "zeta(300*x + 2) - 1",
            0,
            "oo",
            lambda: mp.mpf("0.605521788882600447699549005207240447303238898") / 300,
        ),
    ],
)
def test_steep_vast_and_wide_are_proved(f, a, b, truth):
    result = eq.integrate(f, a, b)
    assert result.status == "certified" and agrees(result, truth)


def test_a_vast_bound_that_is_kept_still_ends(monkeypatch):
    monkeypatch.setattr(closing, "_MOST_RETREATS", 0)
    result = eq.integrate("erf(10*x)/sqrt(1 - x^2)", 0, 1)
    assert agrees(result, lambda: by_angle(lambda x: mp.erf(10 * x)))


def test_zeta_is_not_asked_for_a_bound_on_a_vast_box():
    result = eq.integrate("zeta(565*x + 2)*x/(exp(x) - 1)", 4, "oo")  # the first factor is 1
    assert agrees(result, lambda: mp.polylog(2, mp.exp(-4)) - 4 * mp.log1p(-mp.exp(-4)))


def test_a_search_that_takes_too_long_leaves_an_estimate(monkeypatch):
    monkeypatch.setattr(budget, "_BETWEEN_LOOKS", 0)
    for share in ("_WEDGE_SHARE", "_REAL_SHARE"):
        monkeypatch.setattr(closing, share, 0)
    result = eq.integrate("log(-log(x - 1))", 1, "1 + 1/E", digits=12)
    assert result.status == "estimated" and agrees(result, lambda: mp.e1(1), 12)
    assert "took too long" in result.notes[0]


@pytest.mark.parametrize(
    ("f", "a", "b"),
    [
        ("floor(exp(x))", "10^12", "10^12 + 1"),
        ("floor(exp(exp(100 + 1/x)))/x^2", 1, "oo"),
        ("exp(exp(x))", 0, 1000),
    ],
)
def test_a_number_too_vast_to_hold_is_refused(f, a, b):
    with pytest.raises(eq.IntegrationError):
        eq.integrate(f, a, b)


@pytest.mark.parametrize(
    ("f", "a", "digits"),
    [
        ("zeta(1/2 + I*x)", 10**20, 30),
        ("lerchphi(x - 3, 1/3, 1/3)", 0, 5000),
        ("hyperu(1/3, 1, x)", -8000, 8000),
    ],
)
def test_a_long_call_into_arb_is_not_begun(f, a, digits):
    with pytest.raises(eq.IntegrationError, match="would run out in one evaluation of"):
        eq.integrate(f, a, a + 1, digits=digits, seconds=30)


@pytest.fixture
def busy_machine(monkeypatch):
    """Each look at the clock takes 10 ms, of which the processor gives the thread an eighth."""
    now = [0.0]

    def monotonic():
        now[0] += 0.01
        return now[0]

    monkeypatch.setattr(
        budget, "time", SimpleNamespace(monotonic=monotonic, thread_time=lambda: now[0] / 8)
    )
    return now


@pytest.mark.parametrize(
    ("f", "b", "options"),
    [
        ("chebyshevt(500, sin(x))*exp(-x)", "oo", {}),
        ("(sin(x) + sin(pi*x) + sin(e*x))^12/(1 + x^2)", "oo", {}),
        ("log(log(x + 3))^-3/(x + 3)/log(x + 3)", "oo", {}),
        ("sin(400*x)/sqrt(x)", 1, {"check": True}),
    ],
)
def test_every_stage_shares_one_budget(busy_machine, f, b, options):
    with pytest.raises(eq.IntegrationError, match="the 4 seconds allowed"):
        eq.integrate(f, 0, b, seconds=4, **options)
    assert busy_machine[0] < 4.1


def test_the_default_budget_waits_for_a_busy_machine(busy_machine):
    result = eq.integrate("abs(sin(x))", 0, "120*pi")
    assert busy_machine[0] > 20 and agrees(result, lambda: 240)


def test_memory_has_a_limit(monkeypatch):
    peaks = iter(range(0, 10**12, 10**9))
    monkeypatch.setattr(budget, "_peak_memory", lambda: next(peaks))
    monkeypatch.setattr(budget, "_BETWEEN_LOOKS", 0)
    with pytest.raises(eq.IntegrationError, match="limit of 2 GB of memory"):
        eq.integrate("sin(x)/x", 0, "oo")


@pytest.mark.skipif(os.name != "posix", reason="needs the system's timers")
@pytest.mark.parametrize(
    ("accident", "reason"),
    [(lambda: time.sleep(600), "cannot be interrupted"), (lambda: os.kill(os.getpid(), 9), "died")],
)
@pytest.mark.slow
def test_the_command_outlives_a_step_that_hangs_or_aborts(cli, monkeypatch, accident, reason):
    monkeypatch.setattr("multiprocessing.Process", multiprocessing.get_context("fork").Process)
    monkeypatch.setattr(rows, "run", lambda *args, **options: accident())
    run = cli("integrate", "x", 0, 1, "--seconds", 0.01 if "cannot" in reason else 600, "--json")
    assert (run.code, run.json["status"]) == (3, "failed") and reason in run.json["reason"]
