"""Powers, logarithms, exponentials and sines of an expansion."""

from collections.abc import Iterator
from itertools import count, cycle

from flint import acb, arb
from gmpy2 import mpq

from exactquad.arithmetic.balls import to_mpq
from exactquad.certify.expansions.coefficients import (
    Coefficient,
    Irrational,
    ball_of,
    exact,
    from_exact,
    function,
    nearest_integer,
)
from exactquad.certify.expansions.expansion import Bound, Expansion
from exactquad.certify.expansions.failures import Cancelled, NoExpansion, TooWide
from exactquad.certify.expansions.scales import ONE, L, Scale, is_wave, trend
from exactquad.certify.expansions.series import hypergeometric, power_series
from exactquad.formula.constants import normal_form

_MOST_MULTIPLIED = 64  # a higher whole power goes by the binomial series; cost only


def imaginary_unit() -> Irrational:
    """i."""
    return Irrational(acb(0, 1), lambda: normal_form.I)


def _i_pi(turns: int) -> Coefficient:
    return Irrational(acb(0, arb.pi()), lambda: normal_form.I_PI) * turns if turns else mpq(0)


def imaginary_part(z: Expansion) -> Expansion:
    """Im z."""
    if z.real:
        return z.constant(0)
    return (z - z.conjugate()).scaled(imaginary_unit() * mpq(-1, 2)).marked(True)


def real_part(z: Expansion) -> Expansion:
    """Re z."""
    return z if z.real else (z + z.conjugate()).scaled(mpq(1, 2)).marked(True)


def direction(c: Coefficient, u: Expansion) -> acb:
    """A box that holds c·(1 + s·u), for real t and 0 ≤ s ≤ 1."""
    radius = arb(0, u.supremum())
    return ball_of(c) * acb(1 + radius, 0 if u.real else radius)


def principal(z: Expansion) -> tuple[int, Coefficient, Scale, Expansion]:
    """k, c, S and u with log z = iπk + log c + log S + log(1 + u), all principal, for real t."""
    c, scale, u = z.factored()
    if is_wave(scale):
        raise NoExpansion("it winds around a branch point")
    turns = 0
    if ball_of(c).real < 0 and ball_of(c).imag.contains(0):
        turns, c = -1 if imaginary_part(z).sign() < 0 else 1, -c
    box = direction(c, u)
    if not (box.real > 0 or (not turns and not box.imag.contains(0))):
        raise TooWide("it is not yet clear of a branch cut")
    return turns, c, scale, u


def _binomial(u: Expansion, a: Coefficient) -> Expansion:
    """(1 + u)^a."""
    if u.trend == 0:
        return u.within((1 + u.hull()) ** ball_of(a))
    return hypergeometric([-a], [], -u)


def power(z: Expansion, a: Coefficient) -> Expansion:
    """The principal power."""
    whole = nearest_integer(a)
    if whole is not None and 0 <= whole <= _MOST_MULTIPLIED:
        result = z if whole else z.constant(1)
        for bit in bin(whole)[3:]:
            result = result * result * z if bit == "1" else result * result
        return result
    try:
        turns, c, scale, u = principal(z) if whole is None else (0, *z.factored())
    except TooWide:
        raise
    except NoExpansion:
        if z.region.wedge or not (ball_of(a).real > 0 and ball_of(a).imag.is_zero()):
            raise
        if z.majorant is None:
            return z
        size = z.majorant.size ** ball_of(a).real
        return z.bounded_by(Bound(z.majorant.scale.power(exact(a)), size))
    factor = 1 / c if whole == -1 else function("pow", c, a)
    if turns:
        factor = factor * function("exp", _i_pi(turns) * a)
    result = _binomial(u, a).scaled(factor, _allowed(scale.power(exact(a)), z))
    is_positive = not turns and bool(ball_of(a).imag.is_zero())
    return result.marked(z.real and (whole is not None or is_positive))


def _allowed(scale: Scale, z: Expansion) -> Scale:
    if z.region.wedge and (scale.exponent or is_wave(scale)):
        raise NoExpansion("an exponential is unbounded on a wedge")
    return scale


def log(z: Expansion) -> Expansion:
    """The principal logarithm. log L is no scale, but |log L| ≤ 2·√|L| if |L| ≥ ½."""
    turns, c, scale, u = principal(z)
    terms = {inner: from_exact(d) for inner, d in scale.exponent}
    terms[ONE] = function("log", c) + _i_pi(turns)
    if scale.p != 0:
        terms[L] = from_exact(-scale.p)
    log_log = Bound(L.power(mpq(1, 2)), 2 * ball_of(scale.q).abs_upper())
    if u.trend == 0:
        rest = u.within((1 + u.hull()).log())
    else:
        coefficients = (mpq((-1) ** (k + 1), k) if k else mpq(0) for k in count())
        rest = power_series(u, coefficients, lambda n, _: (1 / arb(n), arb(1)))
    return (Expansion(z.region, terms, [log_log]) + rest).marked(z.real and not turns)


def exp(z: Expansion) -> Expansion:
    """The growing terms go into the scale, and the rest into the exponential series."""
    growing = {scale: c for scale, c in z.terms.items() if trend(scale) > 0}
    if (z.remainder and trend(z.remainder.scale) > 0) or any(map(is_wave, growing)):
        return _exp_bounded(z)
    scale = _allowed(_exp_scale({scale: exact(c) for scale, c in growing.items()}), z)
    small = {s: c for s, c in z.terms.items() if s not in growing and s != ONE}
    u = Expansion(z.region, small, [z.remainder], z.real)
    series = u.within(u.hull().exp()) if u.trend == 0 else hypergeometric([], [], u)
    return series.scaled(function("exp", z.terms.get(ONE, mpq(0))), scale).marked(z.real)


def _exp_scale(terms: dict[Scale, object]) -> Scale:
    pairs = frozenset((scale, c) for scale, c in terms.items() if scale != L)
    return Scale(p=-terms.get(L, mpq(0)), exponent=pairs)  # type: ignore[operator]


def _exp_bounded(z: Expansion) -> Expansion:
    """If Re z ≤ k·S, then |exp z| ≤ exp(k·S)."""
    c, scale, u = real_part(z).factored()
    if trend(scale) <= 0 or is_wave(scale):
        raise Cancelled("an exponent is not known well enough")
    if not u.supremum() < 0.25 and u.trend < 0:  # for a bound that is of some use
        raise TooWide("an exponent's leading term does not yet dominate")
    most = to_mpq(direction(c, u).real.upper())
    return z.bounded_by(Bound(_exp_scale({scale: most}), arb(1)), real=z.real)


def sine(z: Expansion, quarter_turns: int) -> Expansion:
    """sin(z + quarter_turns·π/2), for a z that tends to a limit."""
    c = z.terms.get(ONE, mpq(0))
    sin, cos = function("sin", c), function("cos", c)
    derivatives = [sin, cos, -sin, -cos]
    most = ball_of(sin).abs_upper().max(ball_of(cos).abs_upper())

    def coefficients() -> Iterator[Coefficient]:
        factor = mpq(1)
        for k, value in enumerate(cycle(derivatives[quarter_turns:] + derivatives[:quarter_turns])):
            yield value * factor
            factor /= k + 1

    def tail(n: int, _: Coefficient) -> tuple[arb, arb]:
        return most / arb.fac_ui(n), 1 / arb(n + 1)

    return power_series(z.without(ONE), coefficients(), tail).marked(z.real)
