"""A table of 1,000 integrals in one process and in two, timed as whole commands."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.measuring import ratio, seconds, show, timed

_ROWS = 1000
_REPEATS = 3
_TABLES = (
    ("exp(-x^2) cos(k x/100)", "0", "1", 30),
    ("x^(k/100) exp(-x)", "0", "oo", 30),
    ("besselj(0, k x/100)/(1 + x^2)", "0", "1", 100),
)


def _command(f: str, a: str, b: str, digits: int, values: str, jobs: int = 1) -> list[str]:
    options = ["--set", f"k={values}", "--digits", str(digits), "--jobs", str(jobs), "--csv"]
    return [sys.executable, "-m", "exactquad", "integrate", f, a, b, *options]


def _two_commands(table: tuple[str, str, str, int]) -> None:
    """The odd and the even rows side by side: what the machine's two cores give at best."""
    halves = [_command(*table, f"{first}..{_ROWS}..2") for first in (1, 2)]
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(subprocess.check_output, halves))


def run() -> None:
    rows = []
    for table in _TABLES:
        (serial, alone), (parallel, shared) = (
            timed(partial(subprocess.check_output, _command(*table, f"1..{_ROWS}", jobs)), _REPEATS)
            for jobs in (1, 2)
        )
        split = timed(partial(_two_commands, table), _REPEATS)[0]
        f, a, b, digits = table
        times = [
            seconds(serial),
            seconds(parallel),
            ratio(serial / parallel),
            ratio(serial / split),
        ]
        same = "identical" if alone == shared else "DIFFERENT"
        rows.append([f"{f} on [{a}, {b}]", str(digits), *times, same])
    header = [
        "integral",
        "digits",
        "one process",
        "--jobs 2",
        "times faster",
        "two commands",
        "CSV",
    ]
    show(f"A table for k = 1..{_ROWS}", header, rows)


if __name__ == "__main__":
    run()
