"""Many digits: beside Arb's own integration, and how the time grows with the digits."""

import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from statistics import geometric_mean

from benchmarks.libraries import Integral, trials
from benchmarks.measuring import ratio, seconds, show
from benchmarks.problems import CLASSIC

_PRODUCTS = [
    *(Integral(*problem) for problem in CLASSIC[:3]),
    Integral("log(1+x)/(1+x**2)", "0", "1", "pi*log(2)/8"),
]
_GROWING = [Integral(*CLASSIC[i]) for i in (2, 5, 12)]
_PATIENCE = 120
_ROOT = Path(__file__).parent.parent
_RELEASE = "dd6386b"  # version 0.2.0
_SINGULAR = [("besselk(0,x)^3", "oo", 300), ("log(x)*sin(x)/sqrt(x)", "oo", 1000)]
_FIRST_CALL = """
import time
from exactquad import integrate
began = time.process_time()
integrate({0!r}, 0, {1!r}, digits={2}, seconds={3}, method={4!r})
print(time.process_time() - began)
"""


def _time(value: float | None) -> str:
    return f"over {_PATIENCE} s" if value is None else seconds(value)


def _first_call(source: Path | str, case: tuple[str, str, int], method: str) -> float:
    """By the version of exactquad that lies in the folder ``source``."""
    command = [sys.executable, "-c", _FIRST_CALL.format(*case, _PATIENCE, method)]
    return float(subprocess.run(command, cwd=source, capture_output=True, check=True).stdout)


def _beside_the_release() -> None:
    """The release comes from the repository's history, so a shallow clone goes without."""
    archive = subprocess.run(["git", "archive", _RELEASE], cwd=_ROOT, capture_output=True)
    rows = []
    with tempfile.TemporaryDirectory() as release:
        if archive.stdout:
            with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
                files.extractall(release, filter="data")
        for case in _SINGULAR:
            ours, by_nodes = (_first_call(_ROOT, case, method) for method in ("auto", "gauss"))
            row = [case[0], f"{case[2]:,}", seconds(ours), seconds(by_nodes), "not at hand", ""]
            if archive.stdout:
                before = _first_call(release, case, "auto")
                row[-2:] = seconds(before), ratio(before / ours)
            rows.append(row)
    header = ["integrand", "digits", "exactquad", 'method="gauss"', "0.2.0", "times faster"]
    show("From 0 to infinity, beside version 0.2.0", header, rows)


def run() -> None:
    found = trials(dict.fromkeys(("exactquad", "acb.integral"), _PATIENCE), _PRODUCTS, 3000)
    rows, ratios = [], []
    for case, ours, theirs in zip(_PRODUCTS, *found.values(), strict=True):
        ratios.append((theirs.seconds or _PATIENCE) / (ours.seconds or _PATIENCE))
        times = (_time(trial.seconds) for trial in (ours, theirs))
        rows.append([case.integrand, *times, ratio(ratios[-1]), f"{ours.digits:.0f}"])
    rows.append(["geometric mean", "", "", ratio(geometric_mean(ratios)), ""])
    header = ["integrand", "exactquad", "acb.integral", "times faster", "right digits"]
    show("3,000 digits", header, rows)

    runs = [trials({"exactquad": _PATIENCE}, _GROWING, d)["exactquad"] for d in (1000, 10000)]
    rows = []
    for case, few, many in zip(_GROWING, *runs, strict=True):
        growth = ratio(many.seconds / few.seconds) if many.seconds and few.seconds else ""
        rows.append([case.integrand, _time(few.seconds), _time(many.seconds), growth])
    show("From 1,000 to 10,000 digits", ["integrand", "1,000", "10,000", "ratio"], rows)
    _beside_the_release()
