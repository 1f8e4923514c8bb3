"""`roundoff` at a large n, beside the first release, which is taken from the Git history."""

import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.measuring import ratio, seconds, show

_RELEASE = "96ecbf5"
_ROOT = Path(__file__).parents[1]
_N = 55_440
_REPEATS = 2
_CASES = [
    ("exp(x)", "0", "1"),
    ("1/(1 + x^2)", "0", "1"),
    ("x^7 - 2x + 10", "0", "1"),
    ("sin(x)", "pi", "2pi"),
]
_PROGRAM = """
import sys, time
from exactquad import roundoff
roundoff(*sys.argv[1:4], 2)  # loads the libraries
began = time.process_time()
report = roundoff(*sys.argv[1:4], int(sys.argv[4]))
print(time.process_time() - began, report.value)
"""


def _measure(source: Path, case: tuple[str, ...]) -> tuple[float, str]:
    """The CPU time and the value, in a fresh process that imports the package from ``source``."""
    command = [sys.executable, "-c", _PROGRAM, *case, str(_N)]
    duration, value = subprocess.check_output(command, cwd=source, text=True).split()
    return float(duration), value


def run() -> None:
    archive = subprocess.check_output(["git", "archive", _RELEASE, "exactquad"], cwd=_ROOT)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        for case in _CASES:
            turns = [(_measure(Path(folder), case), _measure(_ROOT, case)) for _ in range(_REPEATS)]
            (before, old), (now, new) = map(min, zip(*turns, strict=True))
            same = "identical" if old == new else "DIFFERENT"
            name = "{} on [{}, {}]".format(*case)
            rows.append([name, seconds(before), seconds(now), ratio(before / now), same])
    header = ["integrand", _RELEASE, "now", "times faster", "value"]
    show(f"roundoff in binary64 at n = {_N:,}, CPU time", header, rows)


if __name__ == "__main__":
    run()
