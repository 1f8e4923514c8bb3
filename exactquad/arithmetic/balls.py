"""Arb's balls: working precision, sizes, and exact conversions in and out."""

import copyreg
import math
import threading
from collections.abc import Callable
from typing import Any

from flint import acb, arb, ctx, fmpq
from gmpy2 import mpq

from exactquad.arithmetic.reading import to_rational
from exactquad.errors import TooVast
from exactquad.limits import MAX_PRECISION_BITS

# Arb and mpmath each keep one precision for the whole process, so threads must take turns.
PRECISION_LOCK = threading.RLock()

# For a first look at a constant. One precision for all such looks lets one evaluation serve them.
ROUGH_BITS = 128

MOST_LOG2 = 10**300  # a larger logarithm is cut off here, so that it can be added to a float

_WORD_BITS, _FEW_WORDS = 64, 8
_FLOAT_EXPONENT = 1000  # within it a float holds a power of two, and Arb reads floats fastest
_SHORT_INTEGER_BITS = 62  # that FLINT keeps in one word

NAN = acb(arb.nan(), arb.nan())


class precision:
    """Work at this many bits, and give the caller's precision back afterwards."""

    def __init__(self, bits: int) -> None:
        if bits > MAX_PRECISION_BITS:
            raise TooVast(f"it needs more than the limit of {MAX_PRECISION_BITS:,} bits")
        self._bits = bits

    def __enter__(self) -> None:
        PRECISION_LOCK.acquire()
        self._saved, ctx.prec = ctx.prec, self._bits

    def __exit__(self, *error: object) -> None:
        ctx.prec = self._saved
        PRECISION_LOCK.release()


def accurately(function: Callable[[], acb], bits: float) -> acb:
    """The value with this many correct bits, if a precision up to 32 times the current gives them.

    Arb's series can cancel: K₀ near x = 120 loses over 300 bits.
    """
    for doublings in range(6):
        with precision(ctx.prec << doublings):
            if (value := function()).rel_accuracy_bits() >= bits:
                break
    return value


def power_of_two(exponent: float) -> arb:
    """2^⌊exponent⌋, exactly, however vast."""
    whole = math.floor(exponent)
    return arb(math.ldexp(1, whole)) if abs(whole) < _FLOAT_EXPONENT else arb((1, whole))


def uncertain(size: arb) -> acb:
    """The ball around zero that holds every complex number of at most this size."""
    return acb(arb(0, size), arb(0, size))


def is_real_ball(z: acb) -> bool:
    """Whether it is finite, and its imaginary part is exactly zero."""
    return bool(z.is_finite() and z.imag.is_zero())


def tightest(*balls: acb) -> acb:
    """Of several balls around one number, the finite one with the least radius."""
    return min((z for z in balls if z.is_finite()), key=acb.rad, default=NAN)


def near(x: acb | arb) -> str:
    """A place, for messages."""
    text = str(x.real.mid().str(10, radius=False))
    figures, e, exponent = text.partition("e")
    return (figures.rstrip("0").rstrip(".") if "." in figures else figures) + e + exponent


def bits_for(digits: int) -> int:
    """The bits that hold this many decimal digits."""
    return math.ceil(digits * math.log2(10))


def whole_words(bits: float) -> int:
    """The bits rounded up to machine words: no slower, and more of what is cached can be shared."""
    return _WORD_BITS * math.ceil(bits / _WORD_BITS)


def digits_held(bits: int) -> int:
    """The decimal digits that a number of this many bits is sure to hold."""
    return max(1, int((bits - 1) * math.log10(2)))


def log2_size(x: acb | arb) -> float:
    """log₂ of an upper bound on |x|: −inf for an exact zero, inf for a non-finite ball.

    A logarithm so vast that a float would round it coarsely is an int.
    """
    if not x.is_finite():
        return math.inf
    size = x.abs_upper()
    if 1e-300 < (rough := float(size)) < 1e300:
        return math.log2(rough)
    mantissa, exponent = _man_exp(size)
    if not mantissa:
        return -math.inf
    if abs(exponent) > 2**40:
        return max(-MOST_LOG2, min(exponent + mantissa.bit_length(), MOST_LOG2))
    return math.log2(mantissa) + exponent


def log2_radius(x: acb | arb) -> float:
    """log₂ of an upper bound on the radius."""
    return log2_size(x.rad()) if x.is_finite() else math.inf


def to_fmpq(number: Any) -> fmpq:
    """FLINT's rational for any other."""
    return fmpq(int(number.numerator), int(number.denominator))


def to_mpq(x: arb) -> mpq:
    """The midpoint, exactly."""
    mantissa, exponent = x.mid().man_exp()
    if abs(exponent) > MAX_PRECISION_BITS:  # GMP would abort the process
        raise TooVast(f"it needs {near(x)} as a fraction, which has too many digits")
    return int(mantissa) * mpq(2) ** int(exponent)


def to_ball(number: Any) -> acb:
    """A ball around a number of any kind; binary numbers of any length are read exactly."""
    if isinstance(number, acb | arb):
        return acb(number)
    if isinstance(number, mpq):
        return acb(arb(int(number.numerator)) / int(number.denominator))
    if getattr(number, "imag", 0):
        return acb(to_ball(number.real).real, to_ball(number.imag).real)
    number = getattr(number, "real", number)
    if hasattr(number, "_mpf_") and number._mpf_[1]:
        sign, mantissa, exponent, _ = number._mpf_
        return acb(arb((int(-mantissa if sign else mantissa), int(exponent))))
    value = to_rational(number)
    return acb(int(value.numerator) if value.denominator == 1 else to_fmpq(value))


def to_mpf(x: arb, bits: int | None = None) -> Any:
    """The midpoint as an mpmath number: exact, or rounded to nearest at ``bits``."""
    from mpmath import libmp, mp

    mantissa, exponent = x.mid().man_exp()
    return mp.make_mpf(libmp.from_man_exp(int(mantissa), int(exponent), bits or 0, "n"))


def to_mpmath(z: acb, bits: int | None = None) -> Any:
    """The midpoint as an mpf or mpc. A part that cannot be told from zero becomes zero."""
    from mpmath import mp

    real, imag = (to_mpf(arb(0) if x.contains(0) else x, bits) for x in (z.real, z.imag))
    return mp.make_mpc((real._mpf_, imag._mpf_)) if imag else real


def value_and_error(z: acb) -> tuple[Any, Any]:
    """`to_mpmath` of a ball, and a bound on its distance from all the ball's points."""
    from mpmath import libmp, mp

    parts = [arb(0) if x.contains(0) else x.mid() for x in (z.real, z.imag)]
    error = arb(0, abs(z - acb(*parts))).rad()
    real, imag, bound = [libmp.from_man_exp(*_man_exp(x)) for x in (*parts, error)]
    value = mp.make_mpf(real) if parts[1].is_zero() else mp.make_mpc((real, imag))
    return value, mp.make_mpf(bound)


def _man_exp(x: arb) -> tuple[int, int]:
    """The mantissa and the exponent of an exact number.

    A short one is taken a word at a time. FLINT sets up its long integers when it first needs one,
    which takes longer than the arithmetic of an easy integral.
    """
    if not _SHORT_INTEGER_BITS < (bits := x.bits()) <= _FEW_WORDS * _WORD_BITS:
        mantissa, exponent = x.man_exp()
        return int(mantissa), int(exponent)
    with precision(_SHORT_INTEGER_BITS):
        head = (+x).mid()
    with precision(bits):  # at which the difference is exact
        (high, place), (low, exponent) = _man_exp(head), _man_exp(x - head)
    return (high << (place - exponent)) + low, exponent


def _pack(z: acb) -> tuple[Any, ...]:
    parts = (z.real.mid(), z.real.rad(), z.imag.mid(), z.imag.rad())
    return _unpack, tuple((int(m), int(e)) for m, e in (part.man_exp() for part in parts))


def _unpack(*parts: tuple[int, int]) -> acb:
    return acb(arb(parts[0], parts[1]), arb(parts[2], parts[3]))


# python-flint's balls do not pickle, and sums and tableaux must travel between processes.
copyreg.pickle(acb, _pack)
