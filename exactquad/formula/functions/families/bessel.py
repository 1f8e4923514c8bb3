"""Bessel's functions and their derivatives, and the functions of Hankel and Struve."""

import math
from functools import partial
from itertools import accumulate
from operator import mul

from flint import acb, acb_poly, arb, ctx

from exactquad.arithmetic.balls import NAN, precision, uncertain
from exactquad.errors import InputError
from exactquad.formula.functions.bessel_series import regular_part, second_kind
from exactquad.formula.functions.cuts import Parameters, entire_if_whole, is_natural, negative
from exactquad.formula.functions.local_series import LocalSeries
from exactquad.formula.functions.record import (
    BallForm,
    Envelope,
    Function,
    Monotone,
    Names,
    Row,
    natural,
    swapped,
    whole,
)
from exactquad.formula.functions.wide_balls import UNBOUNDED, WIDE, narrowly, roughly

MOST_DERIVATIVES = 100
_ASYMPTOTIC_U = 0.36  # of the precision: a little over (log 2)/2; cost only
_LONG_SERIES_BITS, _LONG_SERIES_ARGUMENT = 256, 16  # past both, a local series wins; cost only
_HIGH_ORDER = 32  # from here on the series are long, and the asymptotic ones start late; cost only
_MOST_UNWEIGHED_BITS = 4096  # past this, a call must first be weighed against the budget
_MODULUS = "besselj(a, z)^2 + bessely(a, z)^2"


def _has_high_order(parameters: Parameters) -> bool:
    return parameters[0] is not None and abs(parameters[0]) >= _HIGH_ORDER


def _besselk(order: acb, z: acb) -> acb:
    if order.rel_accuracy_bits() < WIDE and z.real > 0:
        return _besselk_of_wide_order(order, z)
    if not order.is_exact() and z.real > 1:
        # The series would magnify the order's rounding by exp(2x), whatever the precision.
        return _around(z.bessel_k(order.mid()), (order - order.mid()).abs_upper(), order, z)
    return z.bessel_k(order)


def _besselk_slope(order: acb, z: acb) -> arb:
    """K_ν′(z) = −∫ cosh t·cosh νt·exp(−z·cosh t) dt, so |K_ν′(z)| ≤ K_(|ν|+1)(x)."""
    if not z.real > 0:
        return UNBOUNDED
    return _scaled_k_of_next_order(order, z) * (-z.real.lower()).exp()


def _scaled_k_of_next_order(order: acb, z: acb) -> arb:
    """At least eˣ·K_(|ν|+1)(x)."""
    return scaled_k_bound((abs(order.real) + 1).upper(), z.real.lower())


def scaled_k_bound(order: arb, x: arb) -> arb:
    """At least eˣ·K_ν(x), for exact x > 0 and ν ≥ 0.

    That is ∫ exp(x − x·cosh t)·cosh νt dt, and cosh t ≥ 1 + t²/2 makes it a Gaussian integral.
    Near 0 it serves that x^ν·K_ν(x) falls from 2^(ν−1)·Γ(ν). Where both are loose, Arb's value
    does: K grows with its order, and is quick at n + ½.
    """
    if 2 * x > order * order:
        return (arb.pi() / (2 * x)).sqrt() * (order * order / (2 * x)).exp()
    if x <= 1:
        return x.exp() * order.gamma() / 2 * (2 / x) ** order
    larger = (order - 0.5).upper().ceil() + 0.5
    return abs(roughly(lambda: acb(x).bessel_k(larger, scaled=True)))


def _besselk_of_wide_order(order: acb, z: acb) -> acb:
    """Arb divides by sin πν."""
    distance = (order - order.mid()).abs_upper() + (z - z.mid()).abs_upper()
    return _around(narrowly(lambda: z.mid().bessel_k(order.mid())), distance, order, z)


def _around(centre: acb, distance: arb, order: acb, z: acb) -> acb:
    """All values of K within a distance of one. The bound on K′ holds for the derivative in ν
    too, as t < cosh t."""
    reach = distance * _besselk_slope(order, z)
    is_real = order.imag.is_zero() and z.imag.is_zero()
    return centre + acb(arb(0, reach), 0 if is_real else arb(0, reach))


def _slope_of_waves(order: acb, z: acb) -> arb:
    """For J and Y of a real order, far to the right. Each is at most its Hankel functions,

        √(2/(πz))·exp(±iz + a phase)·∫ e⁻ˢ·s^(μ−½)·(1 ± is/(2z))^(μ−½) ds/Γ(μ + ½), for μ ≥ 0.

    |1 ± is/(2z)| lies between x/|z| and exp(s/(2x)). So for all orders up to μ = |ν| + 1, and with
    them for C′ = (C_(ν−1) − C_(ν+1))/2, a bound is √(2/(πx))·e^|y|·(1 − (μ − ½)/(2x))^(−μ−½).
    """
    x, mu = z.real.lower(), abs(order.real) + 1
    if not (order.imag.is_zero() and 2 * x > mu * mu + 2):
        return UNBOUNDED
    height = (2 / (arb.pi() * x)).sqrt() * (1 - (mu - 0.5) / (2 * x)) ** (-mu - 0.5)
    return height * z.imag.abs_upper().exp()


def _besselj_slope(order: acb, z: acb) -> arb:
    far = _slope_of_waves(order, z)
    return far if far.is_finite() else _bessel_first_kind_slope(order, z, z.imag)


def _bessel_first_kind_slope(order: acb, z: acb, growth: arb) -> arb:
    """|J_ν(z)| ≤ e^|y|, for whole ν, and ≤ |z/2|^ν·e^|y|/Γ(ν + 1) for ν ≥ −½ (DLMF 10.14).

    J_ν′ = (J_(ν−1) − J_(ν+1))/2 = ν·J_ν/z − J_(ν+1). I_ν is the same with x for y.
    """
    nu = order.real
    if not order.imag.is_zero():
        return UNBOUNDED
    if nu.is_integer():
        return growth.abs_upper().exp()
    if not (nu >= -0.5 and z.real > 0):
        return UNBOUNDED
    size = z.abs_lower().union(z.abs_upper())
    power = (z.abs_lower() / 2) ** nu if nu < 0 else (z.abs_upper() / 2) ** nu
    factor = abs(nu) / z.abs_lower() + size / (2 * (nu + 1))
    return power * growth.abs_upper().exp() * (nu + 1).rgamma() * factor


def _besseli(order: acb, z: acb, scaled: bool = False) -> acb:
    """Over a wide real ball Arb may integrate, for seconds. A hair off the axis it does not."""
    if z.real < 0 and order.imag.is_zero() and order.real.is_integer():  # Arb is loose to the left
        mirrored = _besseli(order, -z, scaled) * order.real.cos_pi()
        return mirrored * (-2 * z).exp() if scaled else mirrored
    is_real = order.imag.is_zero() and z.imag.is_zero() and (z.real > 0 or order.real.is_integer())
    if not is_real or z.rel_accuracy_bits() >= WIDE:
        return z.bessel_i(order, scaled=scaled)
    return acb(acb(z.real, arb(0, (1, -ctx.prec))).bessel_i(order, scaled=scaled).real)


def _scaled_i_most(order: acb, z: acb) -> arb:
    """For x > 0 and ν ≥ 0, Poisson's integral (10.32.2) bounds |exp(−z)·I_ν(z)| by (|z|/x)^ν times
    its value at x. That is at most its value for ν = 0, the mean of exp(x·cos θ − x), in which
    1 − cos θ ≥ 2θ²/π². And I_−ν = I_ν + (2/π)·sin πν·K_ν (10.27.2)."""
    x, nu = z.real.lower(), order.abs_upper()
    if not (x > 0 and order.imag.is_zero()):
        return UNBOUNDED
    most = (z.abs_upper() / x) ** nu * (arb.pi() / (8 * x)).sqrt().min(arb(1))
    if order.real >= 0:
        return most
    return most + abs(order.real.sin_pi()) * 2 / arb.pi() * scaled_k_bound(nu, x) * (-2 * x).exp()


def _scaled_i_slope(order: acb, z: acb) -> arb:
    """By Cauchy's estimate, with the radius x/2."""
    radius = z.real.lower() / 2
    return _scaled_i_most(order, z + uncertain(radius)) / radius if radius > 0 else UNBOUNDED


def _bessely_slope(order: acb, z: acb) -> arb:
    """From Schläfli's integrals (DLMF 10.9.7), for x > 0 and real ν:

    |Y_ν′(z)| ≤ e^|y| + (1/π)·∫ exp((|ν| + 1)·t − x·sinh t) dt, and sinh t ≥ cosh t − 1.
    """
    if not (z.real > 0 and order.imag.is_zero()):
        return UNBOUNDED
    if (far := _slope_of_waves(order, z)).is_finite():
        return far
    return z.imag.abs_upper().exp() + _scaled_k_of_next_order(order, z)


_LOCAL_Y = LocalSeries(swapped(acb.bessel_y), _bessely_slope, 1)
_LOCAL_K = LocalSeries(_besselk, _besselk_slope, -1)


def _quick(w: LocalSeries, order: acb, z: acb) -> acb | None:
    """Y or K on a narrow real ball, in the first of three ways that suits."""
    is_long = ctx.prec > _LONG_SERIES_BITS and z.real > _LONG_SERIES_ARGUMENT
    if is_long and (value := w(order, z)) is not None:
        return value
    is_far = z.real > _ASYMPTOTIC_U * ctx.prec and abs(order) ** 2 < z.real
    if w is _LOCAL_K and is_far and ctx.prec <= _MOST_UNWEIGHED_BITS:
        # Arb takes the asymptotic series of U sooner than that of K (10.39.6).
        u = (2 * z).hypgeom_u(order + 0.5, 2 * order + 1)
        return arb.const_sqrt_pi() * (-z).exp() * (2 * z) ** order * u
    # The power series cancel, so they get the midpoint, and the slope covers the radius.
    if (middle := second_kind(-w.sign, order, z.real.mid())) is None:
        return None if is_long else w(order, z)  # they cancel most near a whole order
    return acb(middle if z.is_exact() else middle + arb(0, z.rad() * w.slope(order, z)))


def _bessely(order: acb, z: acb) -> acb:
    is_narrow = z.imag.is_zero() and z.rel_accuracy_bits() >= WIDE
    y = _quick(_LOCAL_Y, order, z) if is_narrow else None
    return z.bessel_y(order) if y is None else y


def _modulus(order: acb, z: acb) -> acb:
    return z.bessel_j(order) ** 2 + _bessely(order, z) ** 2


def _modulus_slope(order: acb, z: acb) -> arb:
    """By Nicholson's integral (10.9.30), J² + Y² = (8/π²)·∫ K₀(2z·sinh t)·cosh 2νt dt for x > 0.
    As |K₁(w)| ≤ K₁(Re w), its derivative is at most its size at x."""
    if not (z.real > 0 and order.imag.is_zero()):
        return UNBOUNDED
    x, kinds = acb(z.real.lower()), (swapped(acb.bessel_j), _bessely)

    def half() -> acb:
        products = (w(order, x) * (order / x * w(order, x) - w(order + 1, x)) for w in kinds)
        return sum(products, acb(0))

    return 2 * abs(roughly(half))


def _waves_envelope(order: acb, x: arb) -> Envelope:
    """For J and Y. By Nicholson's integral, J² + Y² falls."""
    return (abs(roughly(lambda: _modulus(order, acb(x)))).sqrt(), 0) if x > 0 else None


def _besselk_envelope(order: acb, x: arb) -> Envelope:
    """eˣ·K_ν(x) falls, as its integral shows."""
    return (scaled_k_bound(order.abs_upper(), x) * (-x).exp(), -1) if x > 0 else None


def _besselk_at_zero(parameters: Parameters) -> str | None:
    """See bessel_series.py."""
    order, first, second = parameters[0], "besselk_part(a, 0, z^2/4)", "besselk_part(a, 1, z^2/4)"
    if order is None or order < 0:
        return None
    if order.denominator > 1:
        return f"(z/2)^(-a)*{first} - (z/2)^a*{second}"
    if order == 0:
        return f"{first} - log(z/2)*{second}"
    return f"(z/2)^(-a)*{first} - (-z/2)^a*log(z/2)*{second}"


def _struve_integral(c: acb, sign: acb, z: acb) -> acb:
    """∫₀^∞ exp(−zs)·(1 + s²)^c ds, which is what H has beyond Y (11.5.2); for the sign +1 only.

    n ≥ c terms of the binomial series leave at most the next, which integrates with x for z.
    """
    x, is_wide = z.real.lower(), z.rel_accuracy_bits() < WIDE
    if not (sign == 1 and x > 0 and c.imag.is_zero()):
        return NAN
    if is_wide or x > 0.7 * ctx.prec + 4 * abs(c):  # its least term is about exp(−x)
        n = _struve_terms(float(c.real), float(x.min(arb(2**60))), is_wide)
        if not c.real <= n:
            return NAN
        factors = ((c.real - k) * (4 * k + 2) for k in range(n))
        *coefficients, following = accumulate(factors, mul, initial=arb(1))
        rest, inverse = arb(0, following / x ** (2 * n + 1)), 1 / z
        total = acb_poly(coefficients)(inverse * inverse) * inverse
        return total + acb(rest, 0 if z.imag.is_zero() else rest)
    if not abs(z) < 4 * ctx.prec:  # the power series would take too long
        return NAN
    order, middle = c + 0.5, z.mid()
    with precision(ctx.prec + 2 * int(float(z.abs_upper()))):  # the series of H cancels by exp|z|
        first = (-middle * middle / 4).hypgeom([1], [1.5, c + 2]) * middle / (2 * c + 2)
        second = middle.bessel_y(order) * arb.const_sqrt_pi() * (c + 1).gamma() / 2
        value = first - second * (middle / 2) ** -order
    # Its derivative is at most ∫ s·exp(−xs)·exp(2cs) ds, as 1 + s² ≤ exp(2s) for c ≥ 0.
    slope = 1 / (x - 2 * c.real.max(arb(0))).max(arb(0)) ** 2
    reach = arb(0, (z - middle).abs_upper() * slope)
    return value + acb(reach, 0 if z.imag.is_zero() else reach)


def _struve_terms(c: float, x: float, is_wide: bool) -> int:
    """How many terms of its asymptotic series are of use."""
    n, fall, enough = 0, 0.0, 0 if is_wide else ctx.prec
    while n <= c or (fall < enough and 2 * n <= x):
        fall -= math.log2(abs(c - n) * (4 * n + 2) / (x * x) or 2.0**-1000) if enough else 0
        n += 1
    return n


def _by_k(sign: str) -> str:
    """Hankel's functions, as K on the imaginary axis (10.27.8)."""
    return f"(exp(-I*pi*a/2)*besselk(a, -I*z) {sign} exp(I*pi*a/2)*besselk(a, I*z))"


def _first_kind_rows(name: str, other: str, sign: str, far_right: str) -> tuple[Row, ...]:
    return (
        Row("any", f"{name}(-a, {sign}z)", when=f"{whole('a')} & (re(a) < 0)"),
        Row("0", f"(z/2)^a*rgamma(a + 1)*hyp0f1(a + 1, {sign}z^2/4)"),
        Row("oo", far_right, "right"),
        Row("oo", f"exp(I*pi*a/2)*{other}(a, -I*z)", "up"),
        Row("oo", f"exp(-I*pi*a/2)*{other}(a, I*z)", "down"),
        Row("oo", f"(-1)^a*{name}(a, -z)", "left", whole("a")),
    )


def _derivatives(kind: str, below: int, above: int, mpmath: str = "") -> list[Function]:
    """The first derivative, and that of the order c. With these signs, C′ is half of
    below·C_(ν−1) + above·C_(ν+1), and higher ones follow by the binomial theorem (10.6.7, 10.29.5).
    """
    name, letter = f"bessel{kind}prime", kind.upper()

    def definition(parameters: Parameters) -> str:
        order = parameters[2] if parameters[2:] else 1
        if order is None or not is_natural(order) or order > MOST_DERIVATIVES:
            raise InputError(
                f"the third argument of {name} must be a whole number from 0 to {MOST_DERIVATIVES}"
            )
        n = int(order)
        weights = (math.comb(n, k) * below ** (n - k) * above**k for k in range(n + 1))
        terms = (f"({w})*bessel{kind}(a + ({2 * k - n}), b)" for k, w in enumerate(weights))
        return f"({' + '.join(terms)})/{2**n}"

    names = Names(text=f"{kind}vp", scipy=f"{kind}vp", reserved=False)
    first = Function(
        f"{name}(a, b)",
        names._replace(latex=f"{letter}'_{{#1}}(#2)"),
        definition=definition,
        has_order=True,
        real_domain=("a", "b"),
    )
    return [first, first._replace(call=f"{name}(a, b, c)", names=names._replace(mpmath=mpmath))]


RECORDS = [
    Function(
        "besselj(a, z)",
        Names(
            "sympy mpmath",
            scipy="jv; j0 = besselj(0, a); j1 = besselj(1, a)",
            mpmath="j0 = besselj(0, a); j1 = besselj(1, a)",
            mathematica="BesselJ",
            latex="J_{#1}(#2)",
        ),
        ball=BallForm(
            swapped(acb.bessel_j),
            negative("exp(I*pi*a)*besselj(a, -z)"),
            entire_if_whole,
            slope=_besselj_slope,
            is_dear=_has_high_order,
        ),
        derivative="a*besselj(a, z)/z - besselj(a + 1, z)",
        derivative_back="besselj(a - 1, z) - a*besselj(a, z)/z",
        rows=_first_kind_rows("besselj", "besseli", "-", f"{_by_k('-')}/(pi*I)"),
        parity_by_order=True,
        envelope=_waves_envelope,
        phase="z",
        has_waves=True,
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function(
        "bessely(a, z)",
        Names(
            "sympy mpmath",
            scipy="yv; yn; y0 = bessely(0, a); y1 = bessely(1, a)",
            mathematica="BesselY",
            latex="Y_{#1}(#2)",
        ),
        ball=BallForm(
            swapped(acb.bessel_y),
            negative("exp(-I*pi*a)*bessely(a, -z) + 2*I*cos(pi*a)*besselj(a, -z)"),
            slope=_bessely_slope,
            quick=partial(_quick, _LOCAL_Y),
            is_dear=_has_high_order,
        ),
        derivative="a*bessely(a, z)/z - bessely(a + 1, z)",
        derivative_back="bessely(a - 1, z) - a*bessely(a, z)/z",
        rows=tuple(Row(at, f"-{_by_k('+')}/pi", "right") for at in ("0", "oo")),
        envelope=_waves_envelope,
        phase="z",
        has_waves=True,
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function(
        "besseli(a, z)",
        Names(
            "sympy mpmath",
            numpy="i0 = besseli(0, a)",
            scipy="""iv; i0 = besseli(0, a); i1 = besseli(1, a);
            i0e = exp(-Abs(a))*besseli(0, a); i1e = exp(-Abs(a))*besseli(1, a);
            ive = exp(-Abs(re(b)))*besseli(a, b);
            spherical_in = sqrt(pi/2)*besseli(a + 1/2, b)/sqrt(b)""",
            mathematica="BesselI",
            latex="I_{#1}(#2)",
        ),
        ball=BallForm(
            _besseli,
            negative("exp(I*pi*a)*besseli(a, -z)"),
            entire_if_whole,
            slope=lambda order, z: _bessel_first_kind_slope(order, z, z.real),
            is_dear=_has_high_order,
        ),
        derivative="a*besseli(a, z)/z + besseli(a + 1, z)",
        derivative_back="besseli(a - 1, z) - a*besseli(a, z)/z",
        rows=_first_kind_rows(
            "besseli",
            "besselj",
            "",
            """(exp(z)*kummer(a + 1/2, 2*a + 1, -1, 2*z)
        + I*exp(I*pi*a)*exp(-z)*kummer(a + 1/2, 2*a + 1, 0, 2*z))/sqrt(2*pi*z)""",
        ),
        steep=("z", "besseli_scaled(a, z)"),
        parity_by_order=True,
        monotone=Monotone(0, when=lambda order: order.real >= 0),
        # I_ν ≤ I₀ for ν ≥ 0 (10.37), and I₀(x) is a mean of exp(x·cos θ).
        envelope=lambda order, x: (x.exp(), 1) if x > 0 and order.real >= 0 else None,
        has_waves=True,
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function(
        "besselk(a, z)",
        Names(
            "sympy mpmath",
            scipy="""kv; kn; k0 = besselk(0, a); k1 = besselk(1, a);
            k0e = exp(a)*besselk(0, a); k1e = exp(a)*besselk(1, a);
            kve = exp(b)*besselk(a, b);
            spherical_kn = sqrt(pi/2)*besselk(a + 1/2, b)/sqrt(b)""",
            mathematica="BesselK",
            latex="K_{#1}(#2)",
        ),
        ball=BallForm(
            _besselk,
            negative("exp(-I*pi*a)*besselk(a, -z) - I*pi*besseli(a, -z)"),
            slope=_besselk_slope,
            cancels=True,
            quick=partial(_quick, _LOCAL_K),
            is_dear=_has_high_order,
        ),
        derivative="a*besselk(a, z)/z - besselk(a + 1, z)",
        derivative_back="-besselk(a - 1, z) - a*besselk(a, z)/z",
        rows=(
            Row("any", "besselk(-a, z)", when="re(a) < 0"),
            Row("0", "besselk_whole(a, z)", when=natural("a")),
            Row("0", "sqrt(pi)*exp(-z)*(2*z)^a*hyperu(a + 1/2, 2*a + 1, 2*z)"),
            Row("oo", "sqrt(pi/2)*z^(-1/2)*exp(-z)*kummer(a + 1/2, 2*a + 1, 0, 2*z)"),
        ),
        monotone=Monotone(0),
        envelope=_besselk_envelope,
        at_zero=_besselk_at_zero,
        has_waves=True,
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function("besselk_part(a, b, z)", ball=BallForm(regular_part)),
    Function(
        "besseli_scaled(a, z)",
        ball=BallForm(
            partial(_besseli, scaled=True),
            negative("exp(-z)*exp(I*pi*a)*besseli(a, -z)"),
            entire_if_whole,
            slope=_scaled_i_slope,
            most=_scaled_i_most,
        ),
        derivative="(a/z - 1)*besseli_scaled(a, z) + besseli_scaled(a + 1, z)",
        derivative_back="besseli_scaled(a - 1, z) - (a/z + 1)*besseli_scaled(a, z)",
        identity="exp(-z)*besseli(a, z)",
    ),
    Function(  # J² + Y², in which the waves cancel
        "bessel_modulus(a, z)",
        ball=BallForm(_modulus, negative(_MODULUS), slope=_modulus_slope, slow_when_wide=True),
        identity=_MODULUS,
        rows=(
            Row(
                "oo",
                "2/(pi*z)*kummer(a + 1/2, 2*a + 1, 0, 2*I*z)*kummer(a + 1/2, 2*a + 1, 0, -2*I*z)",
                "right",
            ),
        ),
        monotone=Monotone(0),
    ),
    *_derivatives("j", 1, -1, mpmath="besselj"),
    *_derivatives("y", 1, -1, mpmath="bessely"),
    *_derivatives("i", 1, 1, mpmath="besseli"),
    *_derivatives("k", -1, -1),  # mpmath 1.3 ignores the `derivative` of its besselk
    Function(
        "hankel1(a, z)",
        Names("sympy scipy mpmath", mathematica="HankelH1", latex="H_{#1}^{(1)}(#2)"),
        definition="besselj(a, z) + I*bessely(a, z)",
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function(
        "hankel2(a, z)",
        Names("sympy scipy mpmath", mathematica="HankelH2", latex="H_{#1}^{(2)}(#2)"),
        definition="besselj(a, z) - I*bessely(a, z)",
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function(
        "jn(a, z)",
        Names("sympy", scipy="spherical_jn", mathematica="SphericalBesselJ", latex="j_{#1}(#2)"),
        definition="sqrt(pi/2)*besselj(a + 1/2, z)/sqrt(z)",
        exceptions="(1, (z == 0) & (a == 0)), (0, (z == 0) & (re(a) > 0))",
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function(
        "yn(a, z)",
        Names("sympy", scipy="spherical_yn", mathematica="SphericalBesselY", latex="y_{#1}(#2)"),
        definition="sqrt(pi/2)*bessely(a + 1/2, z)/sqrt(z)",
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function(
        "struve_integral(a, b, z)",
        ball=BallForm(_struve_integral, negative()),
        derivative="(1 - z*struve_integral(a + 1, b, z))/(2*a + 2)",
        derivative_back="(2*a*struve_integral(a - 1, b, z) - (2*a + 1)*struve_integral(a, b, z))/z",
    ),
    Function(
        "struveh(a, z)",
        Names("mpmath", scipy="struve", mathematica="StruveH", latex=r"\mathbf{H}_{#1}(#2)"),
        definition="2*(z/2)^(a + 1)*rgamma(a + 3/2)/sqrt(pi)*hyper([1], [3/2, a + 3/2], -z^2/4)",
        has_order=True,
        real_domain=("a", "z"),
    ),
    Function(
        "struvel(a, z)",
        Names("mpmath", scipy="modstruve", mathematica="StruveL", latex=r"\mathbf{L}_{#1}(#2)"),
        definition="2*(z/2)^(a + 1)*rgamma(a + 3/2)/sqrt(pi)*hyper([1], [3/2, a + 3/2], z^2/4)",
        has_order=True,
        real_domain=("a", "z"),
    ),
]
