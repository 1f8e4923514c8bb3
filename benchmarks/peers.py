"""Integrals from the tests and manuals of other libraries, and from textbooks, at 30 digits.

peer_integrals.csv says where each was met. Its truths are from closed forms or from mpmath.
"""

import csv
from pathlib import Path
from statistics import geometric_mean

from benchmarks.libraries import Integral, Trial, trials
from benchmarks.measuring import ratio, show

_DIGITS = 30
_TIMED, _UNTIMED = ("exactquad", "mpmath.quad"), ("acb.integral", "scipy quad")
_RIGHT = {"exactquad": 28, "mpmath.quad": 28, "acb.integral": 28, "scipy quad": 10}  # digits
_PATIENCE = {"exactquad": 30, "mpmath.quad": 5, "acb.integral": 2, "scipy quad": 10}


def _row(family: str, found: dict[str, list[Trial]]) -> list[str]:
    right = {name: [t.digits >= _RIGHT[name] for t in some] for name, some in found.items()}
    pairs = zip(found["mpmath.quad"], found["exactquad"], right["mpmath.quad"], strict=True)
    speeds = [
        theirs.seconds / (ours.seconds or _PATIENCE["exactquad"])
        for theirs, ours, is_right in pairs
        if is_right and theirs.seconds
    ]
    return [
        family,
        str(len(found["exactquad"])),
        *(str(sum(flags)) for flags in right.values()),
        *(str(sum(t.proved for t in found[name])) for name in ("exactquad", "acb.integral")),
        ratio(geometric_mean(speeds)) if speeds else "",
        str(sum(speed < 1 / 5 for speed in speeds)),
    ]


def run() -> None:
    with Path(__file__).with_name("peer_integrals.csv").open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    cases = [Integral(x["integrand"], x["from"], x["to"], x["truth"]) for x in lines]
    found = trials({name: _PATIENCE[name] for name in _TIMED}, cases, _DIGITS)
    for name in _UNTIMED:
        found |= trials({name: _PATIENCE[name]}, cases, _DIGITS, is_timed=False)
    rows = []
    for family in [*sorted({line["family"] for line in lines}), "all"]:
        chosen = [i for i, line in enumerate(lines) if family in (line["family"], "all")]
        rows.append(_row(family, {name: [some[i] for i in chosen] for name, some in found.items()}))
    header = ["family", "cases", *(f"{name} right" for name in _RIGHT), "exactquad proved"]
    show(
        "Peer integrals",
        [*header, "Arb proved", "times faster than mpmath", "5 times slower"],
        rows,
    )
