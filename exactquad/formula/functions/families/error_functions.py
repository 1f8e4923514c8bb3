"""The error functions, and Fresnel's integrals."""

from flint import acb, arb

from exactquad.arithmetic.balls import NAN
from exactquad.formula.functions.cuts import outside_unit
from exactquad.formula.functions.record import BallForm, Function, Monotone, Names, Row


def _erfc(z: acb) -> acb:
    """Far to the right Arb gives only an upper bound, and Kummer's U gives digits."""
    if z.imag.is_zero() and z.real > 10**4 and z.rel_accuracy_bits() > 30:
        return (-z * z).exp() * _erfcx(z)
    return z.erfc()


def _erfcx(z: acb) -> acb:
    if z.real > 10:
        return (z * z).hypgeom_u(0.5, 0.5) / arb.const_sqrt_pi()
    return (z * z).exp() * z.erfc()


def _erfinv(z: acb) -> acb:
    return acb(z.real.erfinv()) if z.imag.is_zero() else NAN


def _erfc_slope(z: acb) -> arb:
    return 2 * (z.imag.abs_upper() ** 2 - z.real.abs_lower() ** 2).exp()


def _erfcx_slope(z: acb) -> arb:
    """erfcx′(z) = −(4/√π)·∫ t·exp(−t² − 2zt) dt. For x ≥ 0, integrating twice by parts bounds it
    by 1.64/|z|². To the left, erfcx(z) = 2·exp(z²) − erfcx(−z)."""
    near = z.abs_lower()
    right = 2 / near**2 if near > 1 else arb(2)
    if z.real > 0:
        return right.min(1 / z.real.lower() ** 2)
    return right + 4 * z.abs_upper() * (z.real.lower() ** 2 - z.imag.abs_lower() ** 2).exp()


def _erfinv_slope(z: acb) -> arb:
    """The Maclaurin series has radius 1 and no negative coefficient, so |z| is the worst case."""
    return (z.abs_upper().erfinv() ** 2).exp()


def _fresnel_rows(small: str, joined: str) -> tuple[Row, ...]:
    below, above = "(1 + I)*erf(sqrt(pi)*(1 - I)*z/2)", "(1 - I)*erf(sqrt(pi)*(1 + I)*z/2)"
    return (Row("0", small), Row("oo", joined.format(below, above)))


_ERFC = "exp(-z^2)/(z*sqrt(pi))"


RECORDS = [
    Function(
        "erf(z)",
        Names("sympy math scipy mpmath", mathematica="Erf"),
        ball=BallForm(acb.erf, slope=_erfc_slope),
        identity="1 - erfc(z)",
        levels=("1 - erfc(z)", "-1 + erfc(-z)"),
        rows=(Row("0", "2*z/sqrt(pi)*hyp1f1(1/2, 3/2, -z^2)"),),
        monotone=Monotone(None, arb.erf),
        bound=1,
        has_waves=True,
        parity=-1,
    ),
    Function(
        "erfc(z)",
        Names(
            "sympy math scipy mpmath",
            scipy="ndtr = erfc(-a/sqrt(2))/2; log_ndtr = log(erfc(-a/sqrt(2))/2)",
            mpmath="ncdf = erfc(-a/sqrt(2))/2; ncdf = erfc((b - a)/(c*sqrt(2)))/2",
            mathematica="Erfc",
        ),
        ball=BallForm(_erfc, slope=_erfc_slope),
        derivative="-2*exp(-z^2)/sqrt(pi)",
        steep=("-z^2", "erfcx(z)"),
        levels=("0 + erfc(z)", "2 - erfc(-z)"),
        rows=(
            Row("0", "1 - erf(z)"),
            Row("oo", f"{_ERFC}*kummer(1/2, 1/2, 0, z^2)", "right"),
            Row("oo", "2 - erfc(-z)", "left"),
            Row("oo", f"{_ERFC}*kummer(1/2, 1/2, 1, -z^2)", "up"),
            Row("oo", f"{_ERFC}*kummer(1/2, 1/2, -1, -z^2)", "down"),
        ),
        monotone=Monotone(None, arb.erfc),
        # erfc z ≤ exp(−z²) for z ≥ 0, and −z² lies below its tangents.
        envelope=lambda x: ((-x * x).exp(), -2 * x) if x > 0 else (arb(2), 0),
        has_waves=True,
    ),
    Function(
        "erfcx(z)",
        Names("scipy", scipy="wofz = erfcx(-I*a)"),
        ball=BallForm(_erfcx, slope=_erfcx_slope),
        identity="exp(z^2)*erfc(z)",
    ),
    Function(
        "erfi(z)",
        Names(
            "sympy scipy mpmath", scipy="dawsn = sqrt(pi)/2*exp(-a^2)*erfi(a)", mathematica="Erfi"
        ),
        ball=BallForm(acb.erfi, slope=lambda z: _erfc_slope(z * acb(0, 1))),
        identity="-I*erf(I*z)",
        monotone=Monotone(None, arb.erfi),
        has_waves=True,
        parity=-1,
    ),
    Function(
        "erfinv(z)",
        Names(
            "sympy scipy mpmath",
            scipy="ndtri = sqrt(2)*erfinv(2*a - 1)",
            mathematica="InverseErf",
            latex=r"\operatorname{erf}^{-1}",
        ),
        ball=BallForm(_erfinv, outside_unit(None, None), slope=_erfinv_slope, real_only=True),
        derivative="sqrt(pi)*exp(erfinv(z)^2)/2",
        # erfc y ≤ exp(−y²) for y ≥ 0.
        rows=(
            Row("1", "at_most(sqrt(-log(1 - z)))", when="(z > 0) & (z < 1)"),
            Row("-1", "-erfinv(-z)"),
        ),
        real_domain=("1 - z", "1 + z"),
        parity=-1,
    ),
    Function(
        "erfcinv(z)",
        Names("sympy scipy", mathematica="InverseErfc", latex=r"\operatorname{erfc}^{-1}"),
        definition="erfinv(1 - z)",
        real_domain=("z", "2 - z"),
    ),
    Function(
        "fresnels(z)",
        Names("sympy mpmath", mathematica="FresnelS"),
        ball=BallForm(
            acb.fresnel_s, slope=lambda z: (arb.pi() * (z.real * z.imag).abs_upper()).exp()
        ),
        derivative="sin(pi*z^2/2)",
        rows=_fresnel_rows("pi*z^3/6*hyper([3/4], [3/2, 7/4], -pi^2*z^4/16)", "({} - {})/(4*I)"),
        phase="z^2",
        has_waves=True,
        parity=-1,
    ),
    Function(
        "fresnelc(z)",
        Names("sympy mpmath", mathematica="FresnelC"),
        ball=BallForm(
            acb.fresnel_c, slope=lambda z: (arb.pi() * (z.real * z.imag).abs_upper()).exp()
        ),
        derivative="cos(pi*z^2/2)",
        rows=_fresnel_rows("z*hyper([1/4], [1/2, 5/4], -pi^2*z^4/16)", "({} + {})/4"),
        phase="z^2",
        has_waves=True,
        parity=-1,
    ),
]
