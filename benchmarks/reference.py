"""The 14 classic integrals beside mpmath, Arb and PARI, and how the time grows with the digits."""

from statistics import geometric_mean

from benchmarks.libraries import Integral, Trial, has_pari, trials
from benchmarks.measuring import ratio, seconds, show
from benchmarks.problems import CLASSIC

_CASES = [Integral(*problem) for problem in CLASSIC]
_SMOOTH = 4  # the first four, which Arb can take by hand
_PATIENCE = 45


def _best(library: str, cases: list[Integral], digits: int) -> list[Trial]:
    """A few milliseconds are easily disturbed, so short calls get the best of three processes."""
    runs = [trials(library, cases, digits, _PATIENCE) for _ in range(3 if digits < 1000 else 1)]
    return [min(tries, key=lambda t: t.seconds or _PATIENCE) for tries in zip(*runs, strict=True)]


def _row(library: str, theirs: list[Trial], ours: list[Trial], digits: int) -> list[str]:
    """A call that was stopped or failed has no time, and is left out of the ratio."""
    pairs = [
        (their.seconds, our.seconds)
        for their, our in zip(theirs, ours, strict=False)
        if their.seconds and their.seconds > 0 and our.seconds
    ]
    return [
        str(digits),
        library,
        seconds(geometric_mean(their for their, _ in pairs)),
        ratio(geometric_mean(their / our for their, our in pairs)),
        f"{len(pairs)} of {len(theirs)}",
        str(sum(trial.digits >= digits - 2 for trial in theirs)),
        str(sum(trial.proved for trial in theirs)),
    ]


def run() -> None:
    peers = {"mpmath.quad": _CASES, "acb.integral": _CASES[:_SMOOTH]}
    if has_pari():
        peers["PARI intnum"] = _CASES
    rows = []
    for digits in (30, 100, 1000):
        ours = _best("exactquad", _CASES, digits)
        rows.append(_row("exactquad", ours, ours, digits))
        rows += [
            _row(name, _best(name, some, digits), ours, digits) for name, some in peers.items()
        ]
    header = ["digits", "library", "first call", "÷ exactquad", "timed", "right", "proved"]
    show("The 14 classic integrals", header, rows)
    growing = [_CASES[i] for i in (2, 5, 12)]
    times = [trials("exactquad", growing, digits, 600) for digits in (1000, 3000, 10000)]
    show(
        "From 1,000 to 10,000 digits",
        ["integrand", "1,000", "3,000", "10,000"],
        [
            [case.integrand, *(seconds(run[i].seconds or float("inf")) for run in times)]
            for i, case in enumerate(growing)
        ],
    )
