"""One integral by each library, timed on its first call in a process of its own."""

import importlib.util
import math
import os
import pickle
import signal
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from benchmarks.measuring import in_fresh_process


class Integral(NamedTuple):
    """``truth`` is a SymPy expression, or a real and an imaginary part."""

    integrand: str
    a: str
    b: str
    truth: str


class Trial(NamedTuple):
    """A call that was stopped has ``seconds`` None. One that failed has no correct ``digits``."""

    seconds: float | None
    digits: float
    proved: bool = False


# The first four classic problems as an expert would write them for Arb.
_BY_HAND: dict[str, Callable[[Any, bool], Any]] = {
    "x*log(1+x)": lambda x, analytic: x * (1 + x).log(analytic=analytic),
    "x**2*atan(x)": lambda x, analytic: x**2 * _atan(x, analytic),
    "exp(x)*cos(x)": lambda x, analytic: x.exp() * x.cos(),
    "atan(sqrt(2+x**2))/((1+x**2)*sqrt(2+x**2))": lambda x, analytic: (
        _atan(r := (2 + x**2).sqrt(analytic=analytic), analytic) / ((1 + x**2) * r)
    ),
}


def _atan(z: Any, analytic: bool) -> Any:
    on_a_cut = analytic and z.real.contains(0) and not abs(z.imag) < 1
    return z * float("nan") if on_a_cut else z.atan()


def has_pari() -> bool:
    """Whether PARI can take part."""
    return importlib.util.find_spec("cypari") is not None


def _exactquad(case: Integral, digits: int) -> Callable[[], Any]:
    import sympy.tensor.tensor  # noqa: F401  (SymPy imports it for its first sum)

    import exactquad.formula.evaluate.symbolic  # noqa: F401  (a symbolic result needs it)
    from exactquad import integrate

    return lambda: integrate(case.integrand, case.a, case.b, digits=digits)


def _lambdified(case: Integral, modules: Any) -> tuple[Any, ...]:
    """The function and the limits, as a user of the library would write them."""
    import sympy

    from exactquad.formula.evaluate.symbolic import to_sympy
    from exactquad.formula.syntax.parser import parse

    f = sympy.lambdify(sympy.Symbol("x"), to_sympy(parse(case.integrand)), modules)
    limits = (sympy.sympify(limit.replace("^", "**"), rational=True) for limit in case[1:3])
    return f, *limits


def _mpmath(case: Integral, digits: int) -> Callable[[], Any]:
    from mpmath import mp

    mp.dps = digits
    f, *limits = _lambdified(case, "mpmath")
    ends = [
        mp.mpf(float(x)) if x.is_infinite else mp.mpmathify(x.evalf(digits + 5)) for x in limits
    ]
    return lambda: mp.quad(f, ends)


def _scipy(case: Integral, digits: int) -> Callable[[], Any]:
    import warnings

    from scipy.integrate import quad

    warnings.simplefilter("ignore")
    f, a, b = _lambdified(case, ["scipy", "numpy"])
    is_complex = " " in case.truth
    return lambda: quad(f, float(a), float(b), epsabs=0, epsrel=1e-12, complex_func=is_complex)[0]


def _arb(case: Integral, digits: int) -> Callable[[], Any]:
    """With no hand-written function, Arb gets exactquad's ball form of the formula."""
    from flint import acb, ctx

    from exactquad.formula.evaluate.balls import Mode, ball_function, ball_value
    from exactquad.formula.functions.lowering import template

    ctx.dps = digits + 5
    value, checked = (
        ball_function(template(case.integrand), m) for m in (Mode.VALUE, Mode.ANALYTIC)
    )
    f = _BY_HAND.get(case.integrand) or (lambda x, analytic: (checked if analytic else value)(x))
    a, b = ball_value(template(case.a)), ball_value(template(case.b))
    return lambda: acb.integral(f, a, b) if (b - a).is_finite() else math.nan


def _pari(case: Integral, digits: int) -> Callable[[], Any]:
    from cypari import pari

    pari.allocatemem(2**30, silent=True)
    pari.set_real_precision(digits)
    formula = case.integrand.replace("**", "^")
    call = f"intnum(x = {case.a}, {case.b.replace('pi', 'Pi')}, {formula})"
    return lambda: pari(f"localprec({digits}); real({call})")


_LIBRARIES = {
    "exactquad": _exactquad,
    "mpmath.quad": _mpmath,
    "acb.integral": _arb,
    "scipy quad": _scipy,
    "PARI intnum": _pari,
}


def _correct_digits(answer: Any, truth: str, digits: int) -> float:
    """Of an integral that is zero, the decimals are counted."""
    import sympy
    from mpmath import mp

    from exactquad.arithmetic.balls import to_mpmath

    mp.dps = digits + 20
    value = getattr(answer, "value", answer)
    if hasattr(value, "rel_accuracy_bits"):
        value = to_mpmath(value) if value.is_finite() else mp.nan
    elif "pari" in type(value).__module__:
        value = str(value).replace(" E", "e")
    elif hasattr(value, "denominator") or hasattr(value, "evalf"):
        value = sympy.N(value, mp.dps)
    parts = (mp.mpmathify(sympy.N(part, mp.dps)) for part in truth.split())
    true = mp.mpc(*parts)
    error = abs(mp.mpmathify(value) - true) / (abs(true) or 1)
    return min(digits, float(-mp.log10(error))) if error < 1 else 0


def _first_call(library: str, case: Integral, digits: int, patience: int) -> Trial:
    """Imports, and turning the formula into the library's function, are not timed."""
    try:
        call = _LIBRARIES[library](case, digits)
        signal.alarm(patience)
        began = time.process_time()
        answer = call()
        seconds = time.process_time() - began
        signal.alarm(0)
        correct = _correct_digits(answer, case.truth, digits)
    except Exception:  # PARI, for one, overflows on some infinite ranges unless told how f decays
        return Trial(math.nan, 0)
    has_ball = (
        library == "acb.integral" and correct > 0 and answer.rad() < 10.0 ** (2 - min(digits, 300))
    )
    return Trial(
        seconds, correct, has_ball or getattr(answer, "status", "estimated") != "estimated"
    )


def _in_child(library: str, case: Integral, digits: int, patience: int) -> Trial:
    """The alarm ends the process, since a library's C code may not look for signals."""
    reader, writer = os.pipe()
    if not os.fork():
        os.write(writer, pickle.dumps(_first_call(library, case, digits, patience)))
        os._exit(0)
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        answer = pipe.read()
    os.wait()
    return pickle.loads(answer) if answer else Trial(None, 0)


def _all(calls: list[tuple[str, Integral, int]], digits: int, share_imports: bool) -> list[Trial]:
    if share_imports:
        _LIBRARIES[calls[0][0]](calls[0][1], digits)
    return [_in_child(library, case, digits, patience) for library, case, patience in calls]


def trials(
    patience: dict[str, int], cases: list[Integral], digits: int, is_timed: bool = True
) -> dict[str, list[Trial]]:
    """By library, each case in a new process, which is stopped after ``patience`` seconds.

    The libraries take turns on each case, since a shared machine's speed drifts. Calls that are not
    timed share the first one's imports.
    """
    calls = [(library, case, most) for case in cases for library, most in patience.items()]
    found = in_fresh_process(_all, calls, digits, not is_timed)[0]
    return {library: found[i :: len(patience)] for i, library in enumerate(patience)}
