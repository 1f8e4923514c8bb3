"""Tighter values on wide balls, for the functions whose series in Arb cancel.

By the mean value theorem f(z) lies within r·max|f′| of f(m), on a convex set of radius r around
m on which f is holomorphic. A record's slope bounds |f′| on a box, and is infinite unless the box
is clear of f's cuts. In the slopes, x and y are the real and imaginary parts of z.
"""

from collections.abc import Callable
from functools import partial, reduce

from flint import acb, arb, ctx

from exactquad.arithmetic.balls import NAN, accurately, precision, tightest, uncertain
from exactquad.formula.functions.cuts import off_negative_axis
from exactquad.formula.functions.record import Function

WIDE = 24  # a ball with fewer correct bits than this is worth the second bound; cost only
_ROUGH_BITS = 64
_ASYMPTOTIC = 0.7  # of the precision: from log 2 of it on, Arb takes an asymptotic series
_BITS_PER_UNIT = 7  # of x: more than twice the 2·log₂ e that cancel
UNBOUNDED = arb.pos_inf()


def narrowly(function: Callable[[], acb]) -> acb:
    """The value, at a precision at which its ball is not wide."""
    return accurately(function, WIDE)


def roughly(function: Callable[[], acb]) -> acb:
    """The same from a low precision, which serves for a bound."""
    with precision(_ROUGH_BITS):
        return narrowly(function)


def tightened(record: Function, evaluate: Callable[..., acb]) -> Callable[..., acb]:
    """The ball form, with the narrowest of Arb's bound, the mean value bound, and that on |f|."""
    assert record.ball
    own, most = _by_slope(record, evaluate), record.ball.most
    if most is None:
        return own

    def function(*args: acb) -> acb:
        if (value := own(*args)).rel_accuracy_bits() > 0 or args[-1].imag.is_zero():
            return value
        return tightest(value, uncertain(most(*args)))

    return function


def _by_slope(record: Function, evaluate: Callable[..., acb]) -> Callable[..., acb]:
    assert record.ball
    slope, is_real_only, cancels = record.ball.slope, record.ball.real_only, record.ball.cancels
    if slope is None:
        return evaluate
    is_slow, quick = record.ball.slow_when_wide, record.ball.quick
    index, monotone = record.arity + record.variable, record.monotone

    def function(*args: acb) -> acb:
        z, parameters = args[index], args[:index] + args[index + 1 :]
        is_real = z.imag.is_zero()
        if z.rel_accuracy_bits() >= WIDE and (is_real or not is_real_only):
            if quick and is_real and (value := quick(*args)) is not None:
                return value
            if cancels and is_real and ctx.prec / 8 < z.real < ctx.prec * _ASYMPTOTIC:
                return _without_cancellation(evaluate, slope, *args)
            return evaluate(*args)
        if any(parameter.rel_accuracy_bits() < WIDE for parameter in parameters):
            return evaluate(*args)

        def at(point: arb | acb) -> acb:
            # At a low precision Arb takes the asymptotic series, in which nothing cancels.
            how = roughly if cancels and z.rel_accuracy_bits() < WIDE else narrowly
            return how(lambda: function(*args[:index], acb(point), *args[index + 1 :]))

        is_real = is_real and all(parameter.imag.is_zero() for parameter in parameters)
        if is_real and monotone and not monotone.real and monotone.holds(z.real, parameters):
            return at(z.real.lower()).union(at(z.real.upper()))
        centre = z.real.mid() if z.imag.contains(0) or is_real_only else z.mid()
        reach = ((z - centre).abs_upper() * slope(*args)).upper()
        if not reach.is_finite():
            return evaluate(*args)
        # Off its cuts, each of these functions has a real derivative on the real axis.
        value = at(centre) + acb(arb(0, reach), 0 if is_real else arb(0, reach))
        # Arb may take long over a wide ball, and gain little.
        if value.rel_accuracy_bits() > 0 or (is_slow and value.is_finite() and not is_real):
            return value
        return tightest(evaluate(*args), value)

    return function


def _without_cancellation(
    evaluate: Callable[..., acb], slope: Callable[..., arb], *args: acb
) -> acb:
    """If a series loses half its bits, Arb integrates instead, which takes minutes at 1,000 digits.
    So the midpoint gets enough bits for the series, and the slope covers the radius.

    A rounded parameter may still cost those bits. Arb integrates only for real arguments, so then
    the point gets a hair of an imaginary radius.
    """
    *parameters, z = args
    with precision(ctx.prec + _BITS_PER_UNIT * int(float(z.real))):
        if all(c.is_exact() for c in parameters):
            value = evaluate(*parameters, z.mid())
        else:
            value = evaluate(*parameters, acb(z.real.mid(), arb(0, (1, -ctx.prec))))
            value = acb(value.real) if all(c.imag.is_zero() for c in parameters) else value
    if z.is_exact():
        return value
    reach = arb(0, z.rad() * slope(*args))
    return value + acb(reach, 0 if value.imag.is_zero() else reach)


def slope_by_equation(z: acb, equation: list[acb], derivative: Callable[[int, acb], acb]) -> arb:
    """A bound on |w′| over a box on which w⁽ⁿ⁾ = Σ aⱼ·w⁽ʲ⁾, for the n coefficients of ``equation``.

    ``derivative(j, point)`` is w⁽ʲ⁾ at a point. With k = Σ |aⱼ|^(1/(n − j)), the largest of the
    |w⁽ʲ⁾|/kʲ grows no faster than exp(k·distance), by Grönwall's inequality.
    """
    n, middle = len(equation), z.mid()
    if not all(a.is_finite() for a in equation):
        return UNBOUNDED
    k = sum(a.abs_upper().root(n - j) for j, a in enumerate(equation) if not a.is_zero())
    k = arb(k).upper()
    sizes = (roughly(partial(derivative, j, middle)).abs_upper() / k**j for j in range(n))
    return k * reduce(arb.max, sizes) * (k * (z - middle).abs_upper()).exp()


def continued(
    z: acb, equation: Callable[[acb], list[acb]], derivative: Callable[[int, acb], acb]
) -> acb:
    """A solution w of a linear equation on a box, from w⁽ʲ⁾ at real points alone.

    The box is widened to its mirror image, and must then avoid the equation's singular points.
    """
    if z.imag.is_zero() and z.rel_accuracy_bits() >= WIDE:
        return derivative(0, z)
    box = acb(z.real, arb(0, z.imag.abs_upper()))
    if not (slope := slope_by_equation(box, equation(box), derivative)).is_finite():
        return NAN
    middle = box.mid()
    return narrowly(partial(derivative, 0, middle)) + uncertain(slope * (box - middle).abs_upper())


def centred(power: Callable[[acb], acb], exponent: acb) -> Callable[[acb], acb]:
    """z ↦ z^exponent. Each product of boxes widens them, so a wide one goes by its slope."""

    def function(z: acb) -> acb:
        own = power(z)
        if z.imag.is_zero() or z.rel_accuracy_bits() >= WIDE or not off_negative_axis(z):
            return own
        middle = z.mid()
        value = power(middle) + exponent * own / z * (z - middle)
        return value if value.rad() < own.rad() else own

    return function
