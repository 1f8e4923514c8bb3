"""Start-up, streaming at large n, and two processes on a costly integrand."""

import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import exactquad as eq
from benchmarks.measuring import in_fresh_process, ratio, seconds, show, timed

_COSTLY = "zeta(1/2 + 1000 I x)"


def _stream(formula: str, n: int) -> list[str]:
    duration, table = timed(lambda: eq.tableau_of(formula, 0, 1, n, digits=30))
    return [formula, f"{n:,}", table.arithmetic, seconds(duration)]


def _start_up() -> None:
    commands = {
        'python -c "import sympy"': ["-c", "import sympy"],
        "exactquad --help": ["-m", "exactquad", "--help"],
        "Example 1": ["-m", "exactquad", "tableau", "x^7 - 2x + 10", "0", "10", "-n", "10"],
        "integrate, 30 digits": ["-m", "exactquad", "integrate", "x log(1 + x)", "0", "1"],
    }
    times = [
        timed(partial(subprocess.check_output, [sys.executable, *args]), 10)[0]
        for args in commands.values()
    ]
    rows = [
        [name, seconds(t), ratio(t / times[0])] for name, t in zip(commands, times, strict=True)
    ]
    show("Whole processes", ["command", "time", "÷ import sympy"], rows)


def run() -> None:
    _start_up()
    rows = []
    for formula in ("x^7 - 2x + 10", "exp(x)", "1/(1 + x^2)"):
        for n in (720_720, 7_207_200):
            cells, memory = in_fresh_process(_stream, formula, n)
            rows.append([*cells, memory])
    show(
        "Streaming a formula on [0, 1]", ["formula", "n", "arithmetic", "time", "peak memory"], rows
    )
    rows = []
    for n in (2520, 25200):
        work = partial(eq.tableau_of, _COSTLY, 1, 2, n, digits=30)
        serial, alone = timed(work)
        with ProcessPoolExecutor(2) as pool:
            parallel, shared = timed(partial(work, executor=pool))
        same = "identical" if alone.columns == shared.columns else "DIFFERENT"
        rows.append([f"{n:,}", seconds(serial), ratio(serial / parallel), same])
    show(f"Two processes on {_COSTLY}", ["n", "serial", "times faster", "result"], rows)
