"""Reference values beside mpmath, Arb and PARI. Each first call is made in a fresh process."""

import importlib.util
import signal
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import Any

from benchmarks.measuring import in_fresh_process, ratio, seconds, show, timed
from benchmarks.problems import CLASSIC

_PATIENCE = 30  # seconds; a call that is stopped counts as this long, and as not right

# The first four problems as an expert would write them for Arb.
_BY_HAND: list[Callable[[Any, bool], Any]] = [
    lambda x, analytic: x * (1 + x).log(analytic=analytic),
    lambda x, analytic: x**2 * _atan(x, analytic),
    lambda x, analytic: x.exp() * x.cos(),
    lambda x, analytic: _atan(r := (2 + x**2).sqrt(analytic=analytic), analytic) / ((1 + x**2) * r),
]


def _atan(z: Any, analytic: bool) -> Any:
    on_a_cut = analytic and z.real.contains(0) and not abs(z.imag) < 1
    return z * float("nan") if on_a_cut else z.atan()


def _prepare(peer: str, index: int, digits: int) -> Callable[[], Any]:
    """The call to time. Imports, and turning the formula into the peer's function, come before."""
    import sympy
    from mpmath import mp

    formula, a, b, _ = CLASSIC[index]
    if peer == "exactquad":
        from exactquad import integrate

        return lambda: integrate(formula, a, b, digits=digits).value
    if peer == "mpmath.quad":
        mp.dps = digits
        f = sympy.lambdify(sympy.Symbol("x"), sympy.sympify(formula), "mpmath")
        limits = [mp.mpf(a), {"pi/2": mp.pi / 2, "oo": mp.inf}.get(b) or mp.mpf(b)]
        return lambda: mp.quad(f, limits)
    if peer == "acb.integral":
        from flint import acb, arb, ctx

        ctx.dps = digits + 5
        end = arb.pi() / 2 if b == "pi/2" else 1
        return lambda: acb.integral(_BY_HAND[index], 0, end).real.mid()
    from cypari import pari

    pari.allocatemem(2**30, silent=True)
    pari.set_real_precision(digits)
    call = f"intnum(x = {a}, {b.replace('pi', 'Pi')}, {formula.replace('**', '^')})"
    return lambda: pari(f"localprec({digits}); real({call})")


def _within_patience(call: Callable[[], Any]) -> Any:
    def give_up(*_: Any) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(_PATIENCE)
    try:
        return call()
    finally:
        signal.alarm(0)


def _measure(peer: str, index: int, digits: int) -> tuple[float, float, float]:
    """The times of the first and of a repeated call, and the correct digits."""
    import sympy
    from mpmath import mp

    call = _prepare(peer, index, digits)
    if peer != "mpmath.quad":
        mp.dps = digits + 20
    try:
        (first, value), (again, _) = (timed(partial(_within_patience, call)) for _ in range(2))
    except TimeoutError:
        return _PATIENCE, _PATIENCE, 0
    except RuntimeError:  # PARI overflows on some infinite ranges unless told how f decays
        return float("nan"), float("nan"), 0
    mp.dps = digits + 20
    value = mp.mpf(str(value).replace(" E", "e")) if peer == "PARI intnum" else value
    error = abs(value / mp.mpf(sympy.sympify(CLASSIC[index][3]).evalf(digits + 20)) - 1)
    return first, again, min(digits, max(0, float(-mp.log10(error)))) if error else digits


def _beside_arb(index: int, digits: int) -> str:
    """A few milliseconds are easily disturbed, so each side gets the best of three processes."""
    ours, theirs = (
        min(
            in_fresh_process(_measure, peer, index, digits)[0][0]
            for _ in range(3 if digits < 1000 else 1)
        )
        for peer in ("exactquad", "acb.integral")
    )
    return ratio(ours / (1.5 * theirs + 0.002))


def run() -> None:
    peers = {"mpmath.quad": len(CLASSIC), "acb.integral": len(_BY_HAND)}
    if importlib.util.find_spec("cypari"):
        peers["PARI intnum"] = len(CLASSIC)
    rows, by_hand = [], []
    for digits in (30, 100, 1000):
        found: dict[str, list[tuple[float, float, float]]] = {}
        for peer, count in {"exactquad": len(CLASSIC), **peers}.items():
            runs = [in_fresh_process(_measure, peer, index, digits) for index in range(count)]
            found[peer] = [times for times, _ in runs]
            pairs = [
                pair
                for pair in zip(found[peer], found["exactquad"], strict=False)
                if pair[0][0] > 0
            ]
            speeds = [geometric_mean(theirs[k] / ours[k] for theirs, ours in pairs) for k in (0, 1)]
            right = sum(correct >= digits - 2 for *_, correct in found[peer])
            typical = seconds(geometric_mean(theirs[0] for theirs, _ in pairs))
            memory = max((memory for _, memory in runs), key=lambda text: text.rjust(12))
            rows.append(
                [str(digits), peer, typical, *map(ratio, speeds), f"{right} of {count}", memory]
            )
        by_hand.append([str(digits), *(_beside_arb(i, digits) for i in range(len(_BY_HAND)))])
    header = ["digits", "library", "first call", "÷ exactquad, first", "÷ exactquad, repeated"]
    show("The 14 classic integrals", [*header, "right", "peak memory"], rows)
    show(
        "First call ÷ (1.5 × acb.integral by hand + 2 ms)", ["digits", "1", "2", "3", "4"], by_hand
    )
