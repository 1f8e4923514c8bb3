import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import exactquad as eq

pytestmark = pytest.mark.slow

PROGRAM = [sys.executable, "-m", "exactquad"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
IMPATIENT = """
from exactquad.cli import main, progress
progress._PATIENCE_SECONDS /= 3
main.main()
"""


def test_version():
    assert (
        subprocess.check_output([*PROGRAM, "--version"], text=True)
        == f"exactquad {eq.__version__}\n"
    )


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen([*PROGRAM, "weights", "100003", "--csv"], **PIPES) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(
    "args",
    [
        ["integrate", "exp(sin(1e9 x))", "0", "1"],
        ["tableau", "e^x", "0", "1", "-n", "99999999", "--jobs", "2"],
    ],
)
def test_progress_shows_on_a_terminal_and_ctrl_c_ends_quietly(args):
    import pty

    screen, terminal = pty.openpty()
    settings = {"start_new_session": True, "env": {**os.environ, "TERM": "xterm"}}
    with subprocess.Popen(
        [sys.executable, "-c", IMPATIENT, *args], stderr=terminal, **settings
    ) as process:
        os.close(terminal)  # so that reading fails, and does not hang, if the process ends early
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 4096)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait() == 130
    with suppress(OSError):  # nothing is left to read
        shown += os.read(screen, 65536)
    assert b"Traceback" not in shown


@pytest.mark.parametrize(
    ("args", "unwanted"),
    [
        (["--help"], {"sympy", "numpy", "flint", "gmpy2", "mpmath"}),
        (["tableau", "x^7 - 2x + 10", "0", "10", "-n", "10"], {"sympy", "numpy", "mpmath"}),
        (["tableau", "sin(x)", "pi", "2pi", "-n", "12"], {"sympy", "numpy"}),
        (["integrate", "log(cos(x))", "0", "pi/2"], {"sympy", "numpy"}),
        (["samples", "-"], {"sympy", "matplotlib"}),
    ],
)
def test_easy_paths_load_no_heavy_library(args, unwanted):
    command = [sys.executable, "-X", "importtime", *PROGRAM[1:], *args]
    run = subprocess.run(command, input="0,1\n1,2.5\n", text=True, check=True, **PIPES)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "click" in loaded and not loaded & unwanted
