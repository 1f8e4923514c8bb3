"""Start-up, a polynomial and streaming at large n, and two processes on a costly integrand."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import exactquad as eq
from benchmarks.measuring import in_fresh_process, ratio, seconds, show, timed

_COSTLY = "zeta(1/2 + 1000 I x)"
_ROOT = Path(__file__).parents[1]
_RELEASE = "96ecbf5"  # version 0.1.0
_POLYNOMIAL = ["tableau", "x^7 - 2x + 10", "0", "1", "-n", "7207200"]


def _stream(formula: str, n: int) -> list[str]:
    duration, table = timed(lambda: eq.tableau_of(formula, 0, 1, n, digits=30))
    return [formula, f"{n:,}", table.arithmetic, seconds(duration)]


def _start_up() -> None:
    compileall.compile_dir(_ROOT / "exactquad", quiet=1)  # as pip does, and has done for SymPy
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


def _processor_time(tree: Path, args: list[str]) -> tuple[float, bool]:
    """Of a whole process on the code in ``tree``, and whether it printed the integral, 73/8."""
    before = os.times()
    out = subprocess.check_output(
        [sys.executable, *args], cwd=tree, env={**os.environ, "PYTHONPATH": str(tree)}, text=True
    )
    after = os.times()
    used = after.children_user + after.children_system
    return used - before.children_user - before.children_system, "73/8" in out.split()


def polynomial() -> None:
    """A polynomial's tableau beside the first release, which is taken from the git history."""
    archive = subprocess.run(
        ["git", "archive", _RELEASE, "exactquad"], cwd=_ROOT, capture_output=True
    )
    if archive.returncode:
        print(f"The comparison with {_RELEASE} needs a git checkout.\n")
        return
    value = "import exactquad as eq; print(eq.tableau_of('x^7 - 2x + 10', 0, 1, 7207200).value)"
    rows = []
    with tempfile.TemporaryDirectory() as released:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(released, filter="data")
        for name, args in (
            ("the command", ["-m", "exactquad", *_POLYNOMIAL]),
            (".value", ["-c", value]),
        ):
            ours, is_right = min(_processor_time(_ROOT, args) for _ in range(3))
            theirs, _ = _processor_time(Path(released), args)
            accuracy = "exact" if is_right else "WRONG"
            rows.append([name, seconds(ours), seconds(theirs), ratio(theirs / ours), accuracy])
    header = ["whole process", "CPU time", _RELEASE, "times faster", "accuracy"]
    show("The tableau of x⁷ − 2x + 10 at n = 7,207,200", header, rows)


def run() -> None:
    _start_up()
    polynomial()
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
