"""Exact samples, beside ``sum`` and the literal procedure."""

from fractions import Fraction

import exactquad as eq
from benchmarks.literal import literal_tableau
from benchmarks.measuring import in_fresh_process, ratio, seconds, show, timed


def _measure(n: int, peer: str) -> tuple[float, float, bool]:
    from exactquad.method.extrapolation import coefficients

    h, tableau = Fraction(1, n), eq.tableau
    y = [Fraction(i**7 - 2 * i * n**6 + 10 * n**7, n**7) for i in range(n + 1)]

    def ours() -> Fraction:
        coefficients.cache_clear()
        return Fraction(tableau(y, h).value)

    own_time, value = timed(ours, 3)
    peer_time, _ = (
        timed(lambda: sum(y), 3) if peer == "sum" else timed(lambda: literal_tableau(y, h))
    )
    return own_time, peer_time, value == Fraction(73, 8)


def run() -> None:
    rows = []
    for peer, n in (("sum", 720_720), ("sum", 7_207_200), ("literal", 5040), ("literal", 50_400)):
        (ours, theirs, is_exact), memory = in_fresh_process(_measure, n, peer)
        rows.append(
            [
                f"{n:,}",
                peer,
                seconds(ours),
                ratio(theirs / ours),
                "exact" if is_exact else "WRONG",
                memory,
            ]
        )
    header = ["n", "peer", "time", "times faster", "accuracy", "peak memory"]
    show("Fraction samples of x⁷ − 2x + 10 on [0, 1]", header, rows)
