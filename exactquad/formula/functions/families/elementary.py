"""Roots, exponentials and logarithms; the circular and hyperbolic functions, and their inverses."""

from flint import acb, arb

from exactquad.formula.functions.cuts import Cut, negative, outside_unit
from exactquad.formula.functions.record import (
    EVERYWHERE,
    BallForm,
    Function,
    Monotone,
    Names,
    Row,
    odd,
)
from exactquad.formula.functions.wide_balls import UNBOUNDED


def _off_unit_cuts(z: acb) -> bool:
    return bool(not z.imag.contains(0) or abs(z.real) < 1)


def _over_one_minus_square(z: acb) -> arb:
    """1/|1 − z²|, which is atanh′ and the square of asin′."""
    return 1 / ((z - 1).abs_lower() * (z + 1).abs_lower())


def _asin_slope(z: acb) -> arb:
    return _over_one_minus_square(z).sqrt() if _off_unit_cuts(z) else UNBOUNDED


def _atanh_slope(z: acb) -> arb:
    return _over_one_minus_square(z) if _off_unit_cuts(z) else UNBOUNDED


def _acosh_slope(z: acb) -> arb:
    is_clear = not z.imag.contains(0) or z.real > 1
    return _over_one_minus_square(z).sqrt() if is_clear else UNBOUNDED


def _sinc_slope(z: acb) -> arb:
    """sinc z is the mean of cos sz for 0 ≤ s ≤ 1, and also sin z/z."""
    height, least = z.imag.abs_upper().cosh(), z.abs_lower()
    return height / 2 if least < 3 else height * (1 + 1 / least) / least


RECORDS = [
    Function(
        "sqrt(z)",
        Names(EVERYWHERE, mathematica="Sqrt"),
        ball=BallForm(acb.sqrt, negative("I*sqrt(-z)")),
        derivative="1/(2*sqrt(z))",
        identity="z^(1/2)",
        monotone=Monotone(0, arb.sqrt),
        real_domain=("z",),
    ),
    Function("cbrt(z)", Names("sympy mpmath"), definition="z^(1/3)", real_domain=("z",)),
    Function(
        "root(a, b)",
        Names("sympy mpmath"),
        definition="a^(1/b)",
        real_domain=("a",),
    ),
    Function(
        "real_root(a, b)",
        Names("sympy", mathematica="Surd; CubeRoot = real_root(a, 3)"),
        definition="Piecewise((-(-a)^(1/b), (a < 0) & (Mod(b, 2) == 1)), (a^(1/b), True))",
    ),
    Function(
        "exp(z)",
        Names(EVERYWHERE, mathematica="Exp", latex=r"\exp"),
        ball=BallForm(acb.exp),
        derivative="exp(z)",
        monotone=Monotone(None, arb.exp),
        least_modulus=lambda z: z.real.lower().exp(),
        phase="I*z",
        has_waves=True,
    ),
    Function(
        "expm1(z)",
        Names("math numpy scipy mpmath"),
        ball=BallForm(acb.expm1),
        identity="exp(z) - 1",
        monotone=Monotone(None, arb.expm1),
        least_modulus=lambda z: z.real.lower().expm1(),
    ),
    Function(
        "log(z)",
        Names(EVERYWHERE, text="ln", mpmath="ln", mathematica="Log", latex=r"\ln; \log"),
        ball=BallForm(acb.log, negative("log(-z) + I*pi")),
        derivative="1/z",
        monotone=Monotone(0, arb.log),
        real_domain=("z",),
    ),
    Function(
        "log(a, b)",
        Names("sympy math cmath mpmath", mathematica="Log = log(b, a)", latex=r"\log_{#2}(#1)"),
        definition="log(a)/log(b)",
        real_domain=("a", "b"),
    ),
    Function(
        "log2(z)",
        Names("math numpy", mathematica="Log2"),
        definition="log(z)/log(2)",
        real_domain=("z",),
    ),
    Function(
        "log10(z)",
        Names("math cmath numpy mpmath", mathematica="Log10", latex=r"\lg"),
        definition="log(z)/log(10)",
        real_domain=("z",),
    ),
    Function(
        "log1p(z)",
        Names("math numpy scipy mpmath"),
        definition="log(1 + z)",
        real_domain=("1 + z",),
    ),
    # A sine has no pole, but at its crests a divisor like 1 − sin z just touches zero.
    Function(
        "sin(z)",
        Names(EVERYWHERE, mathematica="Sin", latex=r"\sin"),
        ball=BallForm(acb.sin),
        derivative="cos(z)",
        identity="(exp(I*z) - exp(-I*z))/(2*I)",
        bound=1,
        least_modulus=lambda z: z.imag.abs_lower().sinh(),
        suspect_whole="2*z/pi",
        phase="z",
        has_waves=True,
        parity=-1,
        period=("2*pi", (-1, 1, -1, 1)),
    ),
    Function(
        "cos(z)",
        Names(EVERYWHERE, mathematica="Cos", latex=r"\cos"),
        ball=BallForm(acb.cos),
        derivative="-sin(z)",
        identity="(exp(I*z) + exp(-I*z))/2",
        bound=1,
        least_modulus=lambda z: z.imag.abs_lower().sinh(),
        suspect_whole="2*z/pi",
        phase="z",
        has_waves=True,
        parity=1,
        period=("2*pi", (1, -1, 1, -1)),
    ),
    Function(
        "tan(z)",
        Names(EVERYWHERE, mathematica="Tan", latex=r"\tan"),
        ball=BallForm(acb.tan),
        identity="sin(z)/cos(z)",
        suspect_whole="2*z/pi",
        phase="z",
        parity=-1,
        period=("pi", (-1, 0, -1, 0)),
    ),
    Function(
        "cot(z)",
        Names("sympy mpmath", mathematica="Cot", latex=r"\cot"),
        ball=BallForm(acb.cot),
        identity="cos(z)/sin(z)",
        suspect_whole="2*z/pi",
        phase="z",
        parity=-1,
        period=("pi", (-1, 0, -1, 0)),
    ),
    Function(
        "sec(z)",
        Names("sympy mpmath", mathematica="Sec", latex=r"\sec"),
        ball=BallForm(acb.sec),
        identity="1/cos(z)",
        suspect_whole="2*z/pi",
        phase="z",
        parity=1,
        period=("2*pi", (1, -1, 1, -1)),
    ),
    Function(
        "csc(z)",
        Names("sympy mpmath", mathematica="Csc", latex=r"\csc"),
        ball=BallForm(acb.csc),
        identity="1/sin(z)",
        suspect_whole="2*z/pi",
        phase="z",
        parity=-1,
        period=("2*pi", (-1, 1, -1, 1)),
    ),
    Function(
        "sinc(z)",
        Names("sympy mpmath", mathematica="Sinc"),
        ball=BallForm(acb.sinc, slope=_sinc_slope),
        identity="sin(z)/z",
        bound=1,
        phase="z",
        has_waves=True,
        parity=1,
    ),
    Function(
        "sinh(z)",
        Names(EVERYWHERE, mathematica="Sinh", latex=r"\sinh"),
        ball=BallForm(acb.sinh),
        derivative="cosh(z)",
        identity="(exp(z) - exp(-z))/2",
        rows=(Row("0", "z*hyp0f1(3/2, z^2/4)"),),
        monotone=Monotone(None, arb.sinh),
        least_modulus=lambda z: z.real.abs_lower().sinh(),
        has_waves=True,
        parity=-1,
    ),
    Function(
        "cosh(z)",
        Names(EVERYWHERE, mathematica="Cosh", latex=r"\cosh"),
        ball=BallForm(acb.cosh),
        derivative="sinh(z)",
        identity="(exp(z) + exp(-z))/2",
        rows=(Row("0", "hyp0f1(1/2, z^2/4)"),),
        least_modulus=lambda z: z.real.abs_lower().sinh(),
        has_waves=True,
        parity=1,
    ),
    Function(
        "tanh(z)",
        Names(EVERYWHERE, mathematica="Tanh", latex=r"\tanh"),
        ball=BallForm(acb.tanh),
        derivative="sech(z)^2",
        identity="sinh(z)/cosh(z)",
        levels=("1 - 2/(exp(2*z) + 1)", "-1 + 2/(exp(-2*z) + 1)"),
        monotone=Monotone(None, arb.tanh),
        bound=1,
        parity=-1,
    ),
    Function(
        "coth(z)",
        Names("sympy mpmath", mathematica="Coth", latex=r"\coth"),
        ball=BallForm(acb.coth),
        identity="cosh(z)/sinh(z)",
        monotone=Monotone(0, arb.coth),
        suspect_zero="z",
        parity=-1,
    ),
    Function(
        "sech(z)",
        Names("sympy mpmath", mathematica="Sech"),
        ball=BallForm(acb.sech),
        identity="1/cosh(z)",
        bound=1,
        parity=1,
    ),
    Function(
        "csch(z)",
        Names("sympy mpmath", mathematica="Csch"),
        ball=BallForm(acb.csch),
        identity="1/sinh(z)",
        monotone=Monotone(0, arb.csch),
        suspect_zero="z",
        parity=-1,
    ),
    Function(
        "asin(z)",
        Names(
            EVERYWHERE,
            text="arcsin",
            numpy="arcsin",
            mathematica="ArcSin",
            latex=r"\arcsin; \sin^{-1}",
        ),
        ball=BallForm(
            acb.asin, outside_unit("-pi/2 + I*acosh(-z)", "pi/2 - I*acosh(z)"), slope=_asin_slope
        ),
        identity="-I*log(I*z + sqrt(1 - z^2))",
        rows=(Row("0", "z*hyp2f1(1/2, 1/2, 3/2, z^2)"),),
        real_domain=("1 - z", "1 + z"),
        parity=-1,
    ),
    Function(
        "acos(z)",
        Names(
            EVERYWHERE,
            text="arccos",
            numpy="arccos",
            mathematica="ArcCos",
            latex=r"\arccos; \cos^{-1}",
        ),
        ball=BallForm(acb.acos, outside_unit("pi - I*acosh(-z)", "I*acosh(z)"), slope=_asin_slope),
        identity="pi/2 - asin(z)",
        real_domain=("1 - z", "1 + z"),
    ),
    Function(
        "atan(z)",
        Names(
            EVERYWHERE,
            text="arctan",
            numpy="arctan",
            mathematica="ArcTan",
            latex=r"\arctan; \tan^{-1}",
        ),
        ball=BallForm(
            acb.atan,
            outside_unit("-pi/2 - atan(1/z)", "pi/2 - atan(1/z)", True),
            slope=lambda z: _atanh_slope(z * acb(0, 1)),
        ),
        derivative="1/(1 + z^2)",
        identity="I/2*(log(1 - I*z) - log(1 + I*z))",
        rows=(
            Row("0", "z*hyp2f1(1/2, 1, 3/2, -z^2)"),
            Row("oo", "pi/2 - atan(1/z)", "right"),
            odd("atan"),
        ),
        monotone=Monotone(None, arb.atan),
        bound=2,
        parity=-1,
    ),
    Function(
        "acot(z)",
        Names("sympy mpmath", text="arccot", mathematica="ArcCot"),
        definition="Piecewise((pi/2, z == 0), (atan(1/z), True))",
    ),
    Function(
        "asec(z)",
        Names("sympy mpmath", text="arcsec", mathematica="ArcSec", latex=r"\sec^{-1}"),
        definition="acos(1/z)",
        real_domain=("z^2 - 1",),
    ),
    Function(
        "acsc(z)",
        Names("sympy mpmath", text="arccsc", mathematica="ArcCsc", latex=r"\csc^{-1}"),
        definition="asin(1/z)",
        real_domain=("z^2 - 1",),
    ),
    Function(
        "asinh(z)",
        Names(
            EVERYWHERE, text="arcsinh", numpy="arcsinh", mathematica="ArcSinh", latex=r"\sinh^{-1}"
        ),
        ball=BallForm(
            acb.asinh,
            outside_unit("-acosh(I*z) - I*pi/2", "acosh(-I*z) + I*pi/2", True),
            slope=lambda z: _asin_slope(z * acb(0, 1)),
        ),
        identity="log(z + sqrt(z^2 + 1))",
        rows=(Row("0", "z*hyp2f1(1/2, 1/2, 3/2, -z^2)"), odd("asinh")),
        monotone=Monotone(None, arb.asinh),
        parity=-1,
    ),
    # Where one cut lies within another, the inner one comes first.
    Function(
        "acosh(z)",
        Names(
            EVERYWHERE, text="arccosh", numpy="arccosh", mathematica="ArcCosh", latex=r"\cosh^{-1}"
        ),
        ball=BallForm(
            acb.acosh,
            (Cut("-1", -1, along="acosh(-z) + I*pi"), Cut("1", -1, along="I*acos(z)")),
            slope=_acosh_slope,
        ),
        identity="log(z + sqrt(z + 1)*sqrt(z - 1))",
        real_domain=("z - 1",),
    ),
    Function(
        "atanh(z)",
        Names(
            EVERYWHERE, text="arctanh", numpy="arctanh", mathematica="ArcTanh", latex=r"\tanh^{-1}"
        ),
        ball=BallForm(
            acb.atanh,
            outside_unit("atanh(1/z) + I*pi/2", "atanh(1/z) - I*pi/2"),
            slope=_atanh_slope,
        ),
        identity="(log(1 + z) - log(1 - z))/2",
        real_domain=("1 - z", "1 + z"),
        parity=-1,
    ),
    Function(
        "acoth(z)",
        Names("sympy mpmath", text="arccoth", mathematica="ArcCoth", latex=r"\coth^{-1}"),
        definition="atanh(1/z)",
        exceptions="(I*pi/2, z == 0)",
        real_domain=("z^2 - 1",),
    ),
    Function(
        "asech(z)",
        Names(
            "sympy mpmath", text="arcsech", mathematica="ArcSech", latex=r"\operatorname{arsech}"
        ),
        definition="acosh(1/z)",
        real_domain=("z", "1 - z"),
    ),
    Function(
        "acsch(z)",
        Names(
            "sympy mpmath", text="arccsch", mathematica="ArcCsch", latex=r"\operatorname{arcsch}"
        ),
        definition="asinh(1/z)",
    ),
]
