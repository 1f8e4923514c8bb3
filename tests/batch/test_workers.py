import json
import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from functools import partial

import pytest
from mpmath import mp

import exactquad as eq

LINES = [("x", 0, b) for b in range(140)]  # enough for batches of two
AREAS = [Fraction(b * b, 2) for b in range(140)]
IMPATIENT = """
from exactquad.cli import main, progress
progress._PATIENCE_SECONDS = 0
main.main()
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and a pseudo-terminal")


class Fatal:
    """An integrand that ends the process which unpickles it."""

    def __reduce__(self):
        return os._exit, (1,)

    def __call__(self, x):
        return x


def values(rows):
    return [row.result and row.result.value for row in rows]


@pytest.mark.slow
@pytest.mark.parametrize(
    "pool",
    [
        partial(ThreadPoolExecutor, 2),
        partial(ProcessPoolExecutor, 1, multiprocessing.get_context("spawn")),
    ],
)
def test_any_executor_gives_the_same_rows(pool):
    table = partial(
        eq.integrate_table,
        [("x^k exp(I x)", 0, 1)],
        values={"k": range(-1, 4)},
        round="double",
        against=0.5,
    )
    with pool() as executor:
        (failed, *shared), (_, *alone) = table(executor=executor), table()
    assert isinstance(failed.failure, eq.DivergenceError)
    assert values(shared) == values(alone)
    assert [(r.rounded, r.against) for r in shared] == [(r.rounded, r.against) for r in alone]


def test_jobs_keeps_the_order(cli):
    run = cli("integrate", "x", 0, "b", "--set", "b=0..139", "--jobs", 2, "--json")
    assert [Fraction(row["value"]) for row in run.json["rows"]] == AREAS
    assert multiprocessing.active_children() == []


@pytest.mark.slow
def test_a_worker_that_dies_loses_no_other_row():
    integrals, expected = list(LINES), list(AREAS)
    for index in (0, 7, 139):
        integrals[index], expected[index] = (Fatal(), 0, 1), None
    rows = eq.integrate_table(integrals, jobs=2)
    assert values(rows) == expected
    assert "worker process died" in str(rows[7].failure)


def test_a_broken_executor_keeps_the_finished_rows():
    with ProcessPoolExecutor(1) as executor:
        rows = eq.integrate_table([*LINES[:3], (Fatal(), 0, 1)], executor=executor)
    assert values(rows) == [*AREAS[:3], None] and "broke the executor" in str(rows[3].failure)
    (row,) = eq.integrate_table(LINES[:1], executor=executor)
    assert isinstance(row.failure, eq.IntegrationError)


def test_a_dead_worker_is_one_kind_of_error_everywhere():
    with ProcessPoolExecutor(1) as executor:
        with pytest.raises(eq.InputError, match="a worker died") as caught:
            eq.sample(Fatal(), 0, 1, 2, executor=executor)
        (row,) = eq.integrate_table(LINES[:1], executor=executor)
    (own,) = eq.integrate_table([(Fatal(), 0, 1)], jobs=2)
    assert type(caught.value) is type(row.failure) is type(own.failure)
    assert isinstance(row.failure, eq.IntegrationError) and row.failure.result is None


@pytest.mark.skipif(multiprocessing.get_start_method() != "fork", reason="workers need the patch")
@pytest.mark.parametrize(
    "task, args, code",
    [
        ("exactquad.executors.follow_parent", ("tableau", "e^x", 0, 1, "-n", 64), 2),
        ("exactquad.batch.rows.solve", ("integrate", "x^k", 0, 1, "--set", "k=1,2"), 3),
        ("exactquad.batch.rows.solve", ("integrate", "x", 0, 1), 3),
    ],
)
def test_a_dead_worker_gives_the_released_exit_code(cli, monkeypatch, task, args, code):
    monkeypatch.setattr(task, lambda *_: os._exit(1))
    run = cli(*args, "--jobs", 2)
    assert run.code == code and "died" in run.out + run.err


def test_an_executor_that_is_shut_down_is_named():
    with ThreadPoolExecutor(1) as executor:
        pass
    with pytest.raises(eq.InputError, match="took no work"):
        eq.sample("x", 0, 1, 2, executor=executor)
    assert "took no work" in str(eq.integrate_table(LINES[:1], executor=executor)[0].failure)


def test_mpmaths_constants_travel():
    constants = [mp.pi, mp.e, mp.euler, mp.catalan, mp.apery, mp.phi, mp.ln2, mp.ln10, mp.degree]
    integrals = [
        *(("1", 0, constant) for constant in constants),
        {"f": "k", "a": 0, "b": 1, "variable": "x", "values": {"k": mp.pi}, "against": mp.pi},
        {"f": "sign(x - e)", "a": 0, "b": 3, "points": (mp.e,)},
        ("1", mp.clone().mpf(0.5), mp.clone().pi),
        ("1", 0, mp.khinchin),
    ]
    *rows, refused = eq.integrate_table(integrals, jobs=2)
    with mp.workdps(40):
        for row, truth in zip(rows, [*constants, mp.pi, 3 - 2 * mp.e, mp.pi - 0.5], strict=True):
            assert row.result.against(mp.nstr(+truth, 25)).verdict == "consistent"
    assert rows[0].b is mp.pi and rows[len(constants)].against.verdict == "equal"
    assert "as a formula" in str(refused.failure)


def test_a_row_that_cannot_be_sent_loses_no_other():
    rows = eq.integrate_table([(lambda x: x, 0, 1), *LINES], jobs=2)
    assert values(rows) == [None, *AREAS] and "module level" in str(rows[0].failure)


@pytest.mark.slow
@posix_only
def test_progress_shows_and_ctrl_c_keeps_the_finished_rows():
    import pty

    screen, terminal = pty.openpty()
    # Each row after the second would take minutes.
    slow = ["exp(sin(k x))", "0", "1", "--set", "k=1,2,1e9,2e9,3e9", "--seconds", "300"]
    command = [sys.executable, "-c", IMPATIENT, "integrate", *slow, "--jobs", "2"]
    with subprocess.Popen(
        [*command, "--method", "gauss", "--json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        start_new_session=True,
        env={**os.environ, "TERM": "xterm"},
    ) as process:
        os.close(terminal)
        shown = b""
        while b"Row 2 of 5" not in shown:
            shown += os.read(screen, 4096)
        os.killpg(process.pid, signal.SIGINT)
        found = json.load(process.stdout)  # ends only when the workers have closed it too
    assert (process.returncode, found["status"]) == (130, "interrupted")
    assert [row["values"]["k"] for row in found["rows"]] == ["1", "2"]
    assert b"Traceback" not in shown + os.read(screen, 65536)
    os.close(screen)
